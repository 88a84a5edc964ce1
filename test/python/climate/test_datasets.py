"""A whole Dataset in and out. cdo and netCDF4 are the judges of what is saved."""

import dask
import domain_informed as di
import netCDF4
import numpy as np
import pytest
import xarray as xr
from cluster import local_cluster
from dask.callbacks import Callback
from fields import COARSE, EUROPE, FINE, ISLAND, NCAR, TAS, bounded, by_cdo, described_by_cdo, plane
from projected import regular, smooth
from scenes import ANY_VERDICT

pytestmark = ANY_VERDICT


def linear(image, reference=FINE, **options):
    return di.resample(image, reference=reference, method="linear", **options)


@pytest.fixture
def model():
    """Hybrid levels, a scalar coordinate, an ancillary field, and a variable on no grid."""
    data = bounded(COARSE, lat=np.arange(30.0, 61, 2), lon=np.arange(0.0, 41, 2))
    data["time"] = "time", [15.0, 45], {"units": "days since 2000-01-01", "calendar": "360_day"}
    data["time_bnds"] = ("time", "nv"), [[0.0, 30], [30, 60]]
    data.time.attrs["bounds"] = "time_bnds"
    data["lev"] = "lev", [0.9, 0.5], {"formula_terms": "ap: ap b: b ps: ps", "positive": "down"}
    data["ap"], data["b"] = ("lev", [0.0, 100]), ("lev", [0.9, 0.5])
    data["ps"], data["spread"] = 300 * COARSE.variable, COARSE.variable / 100
    data["ta"] = ("time", "lev", "lat", "lon"), np.add.outer([[0, 1], [2, 3]], COARSE.values)
    data.tas.attrs = {"ancillary_variables": "spread", "cell_methods": "lat: lon: mean"}
    data.attrs = {"source": "a model", "nominal_resolution": "250 km", "geospatial_lat_min": 31.0}
    data["height"] = (), 2.0, {"standard_name": "height", "units": "m", "axis": "Z"}
    data.tas.attrs["coordinates"] = "height"
    data.to_netcdf("in.nc", unlimited_dims=["time"])


@pytest.mark.usefixtures("model")
@pytest.mark.parametrize("how", [{}, {"decode_coords": "all"}, {"chunks": {"time": 1}}])
def test_every_field_is_resampled_and_all_else_is_kept(how):
    with xr.open_dataset("in.nc", **how) as data:
        before = data.copy(deep=True)
        result = linear(data, FINE.rename(lat="y", lon="x")[::-1])
        xr.testing.assert_identical(data, before)
        assert bool(result.ta.chunks) == ("chunks" in how)
        result.to_netcdf("out.nc")
    assert "ybounds" in described_by_cdo("out.nc")
    with netCDF4.Dataset("in.nc") as old, netCDF4.Dataset("out.nc") as new:
        assert set(new.variables) ^ set(old.variables) == {
            name + end for name in ("x", "y", "lat", "lon") for end in ("", "_bnds")
        }
        for name in ("time", "time_bnds", "lev", "ap", "b", "height"):
            np.testing.assert_array_equal(new[name], old[name])
        fine = FINE.values[::-1]
        for name, values in {"ps": 300 * fine, "ta": np.add.outer([[0, 1], [2, 3]], fine)}.items():
            np.testing.assert_allclose(new[name], values, rtol=1e-6)
        np.testing.assert_array_equal(new[new["y"].bounds], np.add.outer(new["y"], [0.25, -0.25]))
        np.testing.assert_array_equal(new[new["x"].bounds], np.add.outer(new["x"], [-0.25, 0.25]))
        assert (new["time"].bounds, new["time"].calendar) == ("time_bnds", "360_day")
        assert new["lev"].formula_terms == old["lev"].formula_terms
        assert (new["tas"].ancillary_variables, new["tas"].cell_methods) == ("spread", "y: x: mean")
        assert [name for name, each in new.variables.items() if hasattr(each, "coordinates")] == ["tas"]
        assert vars(new) == {"source": "a model"}
        assert new.dimensions["time"].isunlimited()


def test_a_dataset_gives_a_dataset_and_a_field_a_field():
    lone = bounded(COARSE, lat=np.arange(30.0, 61, 2), lon=np.arange(0.0, 41, 2))
    assert isinstance(linear(lone), xr.Dataset)
    assert isinstance(linear(lone.tas), xr.DataArray)
    np.testing.assert_array_equal(linear(lone).tas, linear(lone.tas))


def test_what_cannot_be_interpolated_is_left_out_with_a_warning():
    flags = (COARSE > 300).astype("i1").assign_attrs(flag_values=[0, 1], flag_meanings="cold warm")
    data = xr.Dataset({"tas": COARSE.assign_attrs(cell_measures="area: area"), "area": COARSE, "kind": flags})
    with pytest.warns(UserWarning, match="leaves out 'area', 'kind', 'zonal', which cannot"):
        result = linear(data.assign(zonal=COARSE.mean("lon")))
    assert (set(result), result.tas.attrs) == ({"tas", "lat_bnds", "lon_bnds"}, {})
    with pytest.raises(ValueError, match="'kind' is marked as holding labels"):
        linear(data[["kind"]])


def test_the_bounds_are_the_targets_own_or_else_end_at_the_poles():
    model = xr.load_dataset(TAS).isel(time=0)
    result = linear(smooth(*regular(10, 0)).to_dataset(), TAS)
    for name in ("lat_bnds", "lon_bnds"):
        np.testing.assert_allclose(result[name], model[name], atol=1e-8)
    result = linear(model, plane(np.arange(-90.0, 91, 30), np.arange(-180.0, 180, 30)))
    np.testing.assert_array_equal(result.lat_bnds, np.add.outer(result.lat.values, [-15, 15]).clip(-90, 90))
    np.testing.assert_array_equal(result.lon_bnds, np.add.outer(result.lon.values, [-15, 15]))


def test_bounds_close_round_the_globe_where_the_steps_do_not():
    lon = np.arange(-3.0, 353, 7)
    result = linear(xr.load_dataset(TAS).isel(time=0), plane(np.array([0.0, 7]), lon))
    edges = [-8, *(lon[1:] - 3.5), 352]
    np.testing.assert_array_equal(result.lon_bnds, np.column_stack([edges[:-1], edges[1:]]))


def test_staggered_fields_meet_on_one_grid_and_other_datasets_are_refused():
    data = xr.Dataset(
        {"tas": COARSE, "uas": plane(COARSE.lat.values, np.arange(0.0, 41, 2)).rename(lon="slon")}
    )
    np.testing.assert_allclose(linear(data).uas, FINE, rtol=1e-6)
    for cause, each, options in [
        ("holds no field to resample; cannot tell which", xr.Dataset({"a": ("i", [1.0, 2])}), {}),
        ("'tos' is on a curvilinear grid", xr.load_dataset(NCAR / "tos_ocean_bipolar_grid.nc"), {}),
        ("only one report, but the Dataset holds 'tas', 'uas'", data, {"report": {}}),
        ("two different 'lat'", data.rename(lat="y").assign(count=("lat", [1, 2])), {}),
    ]:
        with pytest.raises(ValueError, match=cause):
            di.resample(each, ISLAND, **options)


def test_a_regional_models_file_leaves_its_rotated_pole_behind():
    linear(xr.load_dataset(EUROPE), regular(0.5, 4)[0]).to_netcdf("out.nc")
    result = xr.load_dataset("out.nc")
    assert not {"rotated_pole", "rlat", "grid_mapping"} & {*result.variables, *result.tas.attrs}
    np.testing.assert_allclose(result.tas, by_cdo("remapbil,out.nc", EUROPE).tas, atol=2e-3)


@pytest.mark.filterwarnings("ignore:verdict. the maps do not help")
def test_a_cluster_writes_what_is_computed_in_memory():
    """From latitudes and longitudes to a rotated pole, with elevation and conservation."""
    land, height = (
        xr.load_dataset(NCAR / f"{name}_regional_model_0.11deg.nc").thin(rlat=4, rlon=4)
        for name in ("FR-LAND", "HSURF")
    )
    options = {"method": "krige", "covariate": height, "conserve": True}
    with local_cluster(), xr.open_dataset(TAS, chunks={"time": 6}) as data:
        di.resample(data, land, **options).to_netcdf("out.nc")
    expected = di.resample(xr.load_dataset(TAS), land, **options)
    np.testing.assert_allclose(
        xr.load_dataset("out.nc").tas, expected.tas, rtol=0, atol=1e-3, equal_nan=False
    )


@pytest.mark.filterwarnings("ignore:verdict. the maps do not help")
def test_a_series_is_not_read_ahead_while_krige_studies_it():
    smooth(*regular(10, 0)).expand_dims(time=60).to_netcdf("in.nc")
    held = []

    def count(key, result, graph, state, worker):
        held.append(sum(isinstance(each, np.ndarray) and each.size > 100 for each in state["cache"].values()))

    with xr.open_dataset("in.nc", chunks={"time": 1}) as data, Callback(posttask=count):
        result = di.resample(data, ISLAND, method="krige").f
        for scheduler in ("threads", "synchronous"):
            with dask.config.set(scheduler=scheduler, num_workers=2):
                result.to_netcdf("out.nc")
    assert 0 < max(held) < 30
