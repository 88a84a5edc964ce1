"""Where the cells of a field lie: gaps between them, their bounds, and the poles."""

import domain_informed as di
import numpy as np
import pytest
import xarray as xr
from fields import COARSE, FINE, ISLAND, bounded, on_globe, plane


@pytest.mark.parametrize("dropped", [[7], [3, 4, 5, 6, 8, 9, 10], [1, 2]])
@pytest.mark.parametrize("dim", ["lat", "lon"])
def test_dropped_rows_are_missing_ones(dim, dropped):
    image = COARSE.drop_isel({dim: dropped})
    expected = di.resample(image.reindex_like(COARSE), reference=FINE, method="linear")
    assert expected.isnull().any()
    for each in (image, image[::-1, ::-1].chunk()):
        xr.testing.assert_allclose(di.resample(each, reference=FINE, method="linear"), expected)


def test_a_grid_that_changes_its_spacing_has_no_gap():
    image = plane(np.r_[30:40:0.5, 40:62:3], np.r_[0, 5, 10, 15:25:0.5, 25, 27, 31, 39])
    xr.testing.assert_allclose(di.resample(image, reference=FINE, method="linear"), FINE)


def test_coordinates_at_the_edges_of_their_cells_only_label_them():
    def labelled(field, half):
        lat, lon = field.lat.values, field.lon.values
        moved = on_globe(field.values, lat - half, lon + half, name="tas")
        return bounded(
            moved, lat=np.append(lat - half, lat[-1] + half), lon=np.append(lon - half, lon[-1] + half)
        )

    labelled(COARSE, 1).isel(lat=slice(None, None, -1)).to_netcdf("in.nc")
    labelled(FINE, 0.25).to_netcdf("grid.nc")
    part = xr.load_dataset("in.nc").tas[:, :-1]
    turned = part.assign_coords(lon=part.lon.copy(data=part.lon - 360))
    for image in ("in.nc", part, turned):
        result = di.resample(image, reference="grid.nc", method="linear")
        np.testing.assert_allclose(result[:, :-2], FINE[:, :-2], atol=1e-4)
        np.testing.assert_array_equal(result.lat, FINE.lat - 0.25)
    at_points = di.sample(part.assign_attrs(cell_methods="area: point"), None, [[10, 40]], method="linear")
    np.testing.assert_allclose(at_points, 250 + 41 + 9 / 2)


def test_a_sample_is_the_mean_over_its_bounds():
    edges = np.array([30, 31, 36, 37.5, 43, 44, 51, 53, 60])
    image = bounded(plane((edges[:-1] + edges[1:]) / 2, COARSE.lon.values), lat=edges)
    north = ISLAND.copy(data=np.broadcast_to(ISLAND.lat.values[:, None] > 43, ISLAND.shape).astype("f4"))
    shares = di.fractions(image, north)[:, 5, 0]
    np.testing.assert_allclose(shares, edges[:-1] >= 43, atol=0.07)


def test_bounds_tell_a_gap_but_not_that_a_field_was_thinned():
    image = bounded(COARSE, lat=np.arange(30.0, 61, 2))
    image.drop_isel(lat=[5, 6]).to_netcdf("gap.nc")
    result = di.resample("gap.nc", reference=FINE, method="linear")
    np.testing.assert_array_equal(result.isnull().any("lon"), (FINE.lat > 40) & (FINE.lat < 44))
    image.thin(lat=2).to_netcdf("thin.nc")
    xr.testing.assert_allclose(di.resample("thin.nc", reference=FINE, method="linear"), FINE)


def test_bounds_that_miss_their_coordinates_are_refused():
    bounded(COARSE, lat=np.arange(40.0, 71, 2)).to_netcdf("in.nc")
    with pytest.raises(ValueError, match=r"the bounds of 'lat' of 'in\.nc' are not a pair around"):
        di.resample("in.nc", reference=FINE, method="linear")


def test_a_spacing_stays_on_the_globe():
    image = plane(np.arange(90.0, -91, -2.5), np.arange(0.0, 360, 2.5))
    result = di.resample(image, spacing=1, method="linear")
    np.testing.assert_allclose(result.lat, np.arange(89.5, -90, -1), atol=1e-9)
    np.testing.assert_allclose(result[:, 9], 250 + result.lat + result.lon[9] / 2, atol=1e-4)
