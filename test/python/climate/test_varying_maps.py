"""Maps and masks that vary with depth or time, and the other fields that lie beside an image."""

import domain_informed as di
import numpy as np
import pytest
import xarray as xr
from fields import COARSE, ISLAND

pytestmark = pytest.mark.filterwarnings("ignore:verdict. the maps do not help")
DEPTH = xr.DataArray([0.0, 50, 900], dims="depth", attrs={"units": "m", "positive": "down"})
#: The island widens with depth.
RADIUS = xr.DataArray([5, 8, 11], {"depth": DEPTH})
ROCK = (np.hypot(ISLAND.lat - 44.3, ISLAND.lon - 19.4) < RADIUS).astype("f4").drop_attrs(deep=False)
DAYS = xr.DataArray([0.0, 3], {"time": xr.date_range("2000-01-01", periods=2)})


def averaged(field):
    return field.coarsen(lat=4, lon=4).mean()


@pytest.mark.parametrize("lazy", [False, True])
def test_each_level_follows_its_own_map(lazy):
    truth = (280 + DAYS + 6 * ROCK).transpose("time", "depth", "lat", "lon")
    image, seen = averaged(truth), []
    options = {"method": "krige"}
    result = di.resample(image.chunk(time=1) if lazy else image, ROCK, progress=seen.append, **options)
    assert bool(result.chunks) == lazy
    xr.testing.assert_allclose(result.compute(), truth, rtol=0, atol=0.01)
    assert seen == sorted(seen)
    assert seen[-1] == 1
    at_point = di.sample(image, ROCK, [19.25, 51.25], **options)
    np.testing.assert_allclose(at_point, [[280, 286, 286], [283, 289, 289]], atol=0.01)


def test_a_stack_of_maps_may_vary_along_two_dimensions_and_be_empty_in_one_slice():
    rock = xr.concat([ROCK, ROCK.shift(depth=1, fill_value=0)], DAYS.time)
    truth = (280 + 6 * rock).transpose("depth", "lat", "lon", "time")
    for maps in (rock, xr.concat([rock, 1 - rock], "kind")):
        with pytest.warns(UserWarning, match="empty|do not help|cannot tell"):
            result = di.resample(averaged(truth), maps, method="krige")
        xr.testing.assert_allclose(result, truth, rtol=0, atol=0.01)


@pytest.mark.parametrize("options", [{}, {"fill": -1}, {"missing": 999, "extrapolate": 1}])
def test_a_mask_may_vary(options):
    is_sea = averaged(ROCK) == 0
    image = (COARSE + DAYS + RADIUS).where(is_sea, 1e4)
    options = {"reference": ISLAND, "method": "cubic", **options}
    levels = [di.resample(image.isel(depth=i), mask=is_sea.isel(depth=i), **options) for i in range(3)]
    expected = xr.concat(levels, "depth").transpose(*image.dims)
    assert expected.max() < 350
    resampler = di.Resampler(image, mask=is_sea, **options)
    for result in (di.resample(image.chunk(depth=2), mask=is_sea.chunk(), **options), resampler(image)):
        xr.testing.assert_allclose(result, expected, rtol=1e-5)


def test_maps_that_do_not_follow_the_series_are_refused():
    image = COARSE + RADIUS
    for cause, maps, options in [
        ("varies along 'level', which is no dimension of the image", ROCK.rename(depth="level"), {}),
        ("'depth' has 2 steps in map 0, but 3 in the image", ROCK[..., :2], {}),
        ("the coordinates 'depth' of map 0 differ", ROCK[..., ::-1], {}),
        ("only one report, but the maps vary along 'depth'", ROCK, {"report": {}}),
    ]:
        with pytest.raises(ValueError, match=cause):
            di.resample(image, maps, **options)
    for function in (di.Resampler, di.fractions, di.verdict):
        with pytest.raises(ValueError, match="the maps vary along 'depth', which only resample"):
            function(image, ROCK)


@pytest.mark.parametrize("method", ["unmix", "krige"])
def test_elevation_restores_a_lapse_rate(method):
    height = ISLAND * (900 + 800 * np.sin(2.1 * ISLAND.lat) * np.cos(1.7 * ISLAND.lon))
    truth = 285 + 3 * ISLAND - 0.0065 * height
    options = {"method": method} | ({"ridge": 1e-6} if method == "unmix" else {})
    assert abs(di.resample(averaged(truth), ISLAND, **options) - truth).max() > 3
    for each in (height, height.T[::-1].chunk(30)):
        result = di.resample(averaged(truth), ISLAND, covariate=each, **options)
        assert abs(result - truth).max() < (0.3 if method == "krige" else 1.5)


@pytest.mark.parametrize("method", ["dili", "krige"])
def test_a_field_of_the_sea_reaches_the_fine_coast(method):
    sea = averaged(285 + 0 * ISLAND + 0.1 * ISLAND.lat).where(averaged(ISLAND) < 0.5)
    assert di.resample(sea, ISLAND, method=method).where(ISLAND == 0, 0).isnull().any()
    for image in (sea, sea.chunk(5)):
        result = di.resample(image, ISLAND, method=method, extrapolate=1, chunks=30)
        assert (abs(result - 285 - 0.1 * ISLAND.lat).where(ISLAND == 0, 0) < 0.2).all()
