"""Fields on projected grids, placed by the formulas for a sphere."""

import numpy as np
import xarray as xr
from fields import on_globe

RADIUS = 6371.0


POLE = {"grid_mapping_name": "rotated_latitude_longitude"}
POLE |= {"grid_north_pole_latitude": 39.25, "grid_north_pole_longitude": -162.0}


def grid(x, y, mapping, degrees, names="projection_{}_coordinate", units="km"):
    """A DataArray of zeros, and the longitudes and latitudes of its cells."""
    axes = [
        (dim, each, {"standard_name": names.format(dim, angle), "units": units})
        for dim, angle, each in (("y", "latitude", y), ("x", "longitude", x))
    ]
    field = xr.DataArray(np.zeros((len(y), len(x))), axes, name="f", attrs={"grid_mapping": "crs"})
    return field.assign_coords(crs=((), 0, mapping)), *np.degrees(degrees(*np.meshgrid(x, y)))


def regular(step, half):
    x, y = (np.arange(step / 2 - each, each, step) for each in ((half, half) if half else (180, 90)))
    x, y = (x + 18, y + 51) if half else (x + 180, y)
    return on_globe(np.zeros((len(y), len(x))), y, x, name="f"), *np.meshgrid(x, y)


def rotated(step, half):
    def degrees(x, y):
        x, y, tilt = np.radians(x), np.radians(y), np.radians(90 - 39.25)
        ahead = np.cos(tilt) * np.cos(y) * np.cos(x) - np.sin(tilt) * np.sin(y)
        up = np.sin(tilt) * np.cos(y) * np.cos(x) + np.cos(tilt) * np.sin(y)
        return np.radians(18) + np.arctan2(np.cos(y) * np.sin(x), ahead), np.arcsin(up)

    steps = np.arange(step / 2 - half, half, step)
    return grid(steps, steps, POLE, degrees, "grid_{1}", "degrees")


def lambert(step, half, east=400):
    """One parallel that is not the origin's, and a false easting in km: pyproj alone misreads both."""

    def degrees(x, y):
        parallel, origin = np.radians([40, 51])
        n = np.sin(parallel)
        scale = RADIUS * np.cos(parallel) * np.tan(np.pi / 4 + parallel / 2) ** n / n
        x, y = x - east, scale / np.tan(np.pi / 4 + origin / 2) ** n - y
        lat = 2 * np.arctan((scale / np.hypot(x, y)) ** (1 / n)) - np.pi / 2
        return np.radians(18) + np.arctan2(x, y) / n, lat

    mapping = {
        "grid_mapping_name": "lambert_conformal_conic",
        "standard_parallel": 40.0,
        "false_easting": east,
    }
    mapping |= {"latitude_of_projection_origin": "51", "longitude_of_central_meridian": 18.0}
    steps = 111 * np.arange(step / 2 - half, half, step)
    return grid(steps + east, steps, mapping | {"earth_radius": 1000 * RADIUS}, degrees)


def polar(step, half):
    def degrees(x, y):
        return np.arctan2(x, -y) - np.pi / 4, np.pi / 2 - 2 * np.arctan(np.hypot(x, y) / 2 / RADIUS)

    mapping = {"grid_mapping_name": "polar_stereographic", "latitude_of_projection_origin": 90.0}
    mapping |= {"straight_vertical_longitude_from_pole": -45.0, "earth_radius": 1000 * RADIUS}
    steps = 111 * np.arange(step / 2 - half, half, step)
    return grid(steps, steps[::-1], mapping, degrees)


def smooth(field, lon, lat):
    """It changes by about 1 in a degree, and has no seam."""
    lon, lat = np.radians([lon, lat])
    return field.copy(data=57 * (np.cos(lat) * np.cos(lon - 1) + np.sin(lat)))
