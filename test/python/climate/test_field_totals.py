"""Conserving on the sphere. The means expected are by the formula for a cell's area, or by cdo."""

import domain_informed as di
import numpy as np
import pytest
import xarray as xr
from fields import COARSE, EUROPE_LAND, FINE, ISLAND, TAS, bounded, by_cdo, on_globe
from projected import lambert, polar, regular, rotated

pytestmark = pytest.mark.filterwarnings(
    "ignore:verdict. the maps do not help", "ignore:verdict. cannot tell whether"
)


def shares(coarse, fine):
    """Of each coarse interval, in each fine one."""
    shared = np.minimum.outer(coarse[1:], fine[1:]) - np.maximum.outer(coarse[:-1], fine[:-1])
    return shared.clip(0) / np.diff(coarse)[:, None]


def means(values, coarse, fine):
    """Each grid is its edges of latitude and longitude."""
    rows = shares(*(np.sin(np.radians(each[0])) for each in (coarse, fine)))
    return rows @ np.asarray(values) @ sum(shares(coarse[1], fine[1] + turn) for turn in (-360, 0, 360)).T


def noise(lat, lon):
    values = 0.9 * np.random.default_rng(0).random((len(lat) - 1, len(lon) - 1))
    return on_globe(values, (lat[1:] + lat[:-1]) / 2, (lon[1:] + lon[:-1]) / 2, name="pr")


@pytest.mark.parametrize("method", ["linear", "dili", "unmix", "krige"])
def test_every_cell_of_the_globe_keeps_its_mean(method):
    """The image has rows at the poles, and the output's seam runs through one of its columns."""
    coarse = np.arange(-97.5, 98, 15).clip(-90, 90), np.arange(-7.5, 360, 15)
    fine = np.arange(-90.0, 91, 4), np.arange(-180.0, 181, 4)
    image, land = noise(*coarse).assign_coords(lat=np.arange(-90.0, 91, 15)), noise(*fine)
    result = di.resample(image, land, method=method, conserve=True)
    np.testing.assert_allclose(means(result, coarse, fine), image, atol=1e-4)
    assert abs(means(di.resample(image, land, method=method), coarse, fine) - image).max() > 0.01
    lazy = di.resample(image.chunk(), land, method=method, conserve=True)
    xr.testing.assert_allclose(lazy, result, rtol=0, atol=1e-4)


def test_the_bounds_of_both_grids_count_and_rain_stays_above_its_minimum():
    coarse = np.array([50, 55, 63, 68, 77, 81, 90.0]), np.array([0, 9, 15, 26, 32, 40.0])
    fine = 50 + 40 * np.linspace(0, 1, 41) ** 1.2, np.cumsum([0] + [0.7, 1.3] * 20)
    rain = (noise(*coarse) - 0.4).clip(0).assign_attrs(valid_min=0.0)
    for name, field, (lat, lon) in (("in.nc", rain, coarse), ("grid.nc", noise(*fine), fine)):
        bounded(field, lat=lat, lon=lon).to_netcdf(name)
    result = di.resample("in.nc", reference="grid.nc", method="cubic", conserve=True)
    np.testing.assert_allclose(means(result, coarse, fine), rain, atol=1e-5)
    assert result.min() == 0


def test_cdo_finds_a_global_models_values_again():
    image = xr.load_dataset(TAS).tas[:2]
    di.resample(image, reference=regular(0.75, 0)[0], method="cubic", conserve=True).to_netcdf("fine.nc")
    np.testing.assert_allclose(by_cdo(f"remapcon,{TAS}", "fine.nc").tas, image, atol=2e-3)


@pytest.mark.parametrize("kind", [rotated, lambert, polar])
def test_cells_of_other_projections_count_by_their_area_on_the_sphere(kind):
    """A cell's area is that between its corners, which the grid's own formula gives."""
    image, target = kind(16, 24)[0], kind(1, 24)[0]
    image.values = np.random.default_rng(0).random(image.shape)
    lon, lat = np.radians(kind(1, 24.5)[1:])
    corners = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1)
    diagonals = corners[1:, 1:] - corners[:-1, :-1], corners[1:, :-1] - corners[:-1, 1:]
    areas = target.copy(data=np.linalg.norm(np.cross(*diagonals), axis=-1))
    result = di.resample(image, reference=target, method="cubic", conserve=True)
    totals, whole, flat = (each.coarsen(x=16, y=16).mean() for each in (result * areas, areas, result))
    np.testing.assert_allclose(totals / whole, image, atol=2e-5)
    assert abs(flat.values - image.values).max() > 5e-4


def test_values_at_points_cannot_be_conserved():
    with pytest.raises(ValueError, match="whose cell_methods say 'point'"):
        di.resample(COARSE.assign_attrs(cell_methods="time: mean area: point"), ISLAND, conserve=True)
    di.resample(
        COARSE.assign_attrs(cell_methods="area: mean time: point"),
        reference=FINE,
        method="linear",
        conserve=True,
    )


def test_cdo_finds_them_again_from_a_regional_models_grid():
    image = xr.load_dataset(TAS).isel(time=[0])
    grid = xr.load_dataset(EUROPE_LAND).thin(rlat=4, rlon=4)
    di.resample(image, reference=grid, method="cubic", conserve=True).to_netcdf("fine.nc")
    errors = (by_cdo(f"remapcon,{TAS}", "fine.nc").tas - image.tas).sel(lat=slice(35, 65), lon=slice(0, 30))
    assert abs(errors.values).max() < 0.03


@pytest.mark.parametrize(
    ("image", "target"),
    [(rotated(8, 24), regular(3, 0)), (regular(6, 0), polar(0.5, 12))],
    ids=["globe", "pole"],
)
def test_an_output_across_the_seam_of_another_projection_is_refused(image, target):
    with pytest.raises(ValueError, match="conserve cannot keep the means"):
        di.resample(
            image[0].copy(data=image[0].values + 1), reference=target[0], method="linear", conserve=True
        )
