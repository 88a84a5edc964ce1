"""Small fields on the globe, and NCAR's sample data."""

import subprocess
from pathlib import Path

import numpy as np
import xarray as xr
from scenes import output

NCAR = Path("/usr/share/ncarg/data/nug")
TAS, PERCENT = NCAR / "tas_rectilinear_grid_2D.nc", NCAR / "sftlf_mod1_rectilinear_grid_2D.nc"
LABELS = NCAR.parent / "cdf/landsea.nc"
EUROPE, EUROPE_LAND = NCAR / "tas_rotated_grid_EUR11.nc", NCAR / "FR-LAND_regional_model_0.11deg.nc"


def on_globe(values, lat, lon, **rest):
    coordinates = [("lat", lat, {"units": "degrees_north"}), ("lon", lon, {"units": "degrees_east"})]
    return xr.DataArray(values, coordinates, **rest)


def plane(lat, lon, name="tas", **attrs):
    """Linear interpolation restores it exactly."""
    return on_globe(250 + np.add.outer(lat, np.divide(lon, 2)), lat, lon, name=name, attrs=attrs)


def bounded(field, **edges):
    """A Dataset with these edges as its bounds."""
    dataset = field.to_dataset().copy(deep=True)
    for dim, each in edges.items():
        dataset[f"{dim}_bnds"] = (dim, "nv"), np.column_stack([each[:-1], each[1:]])
        dataset[dim].attrs["bounds"] = f"{dim}_bnds"
    return dataset


def described_by_cdo(name):
    done = subprocess.run(["cdo", "-s", "griddes", name], capture_output=True, text=True, check=True)
    assert not done.stderr
    return done.stdout


def by_cdo(operator, source):
    output("cdo", "-s", "-b", "F64", operator, source, "by_cdo.nc")
    return xr.load_dataset("by_cdo.nc")


#: A region in cells of 2 degrees, and one within it in cells of half a degree.
COARSE = plane(np.arange(31.0, 60, 2), np.arange(1.0, 40, 2))
FINE = plane(np.arange(32.25, 58, 0.5), np.arange(2.25, 38, 0.5))
#: An island in that region, on a grid that has the same edges.
ISLAND = plane(np.arange(30.25, 60, 0.5), np.arange(0.25, 40, 0.5), "land")
ISLAND.values = (np.hypot(*np.ix_(ISLAND.lat - 44.3, ISLAND.lon - 19.4)) < 9).astype("f4")
