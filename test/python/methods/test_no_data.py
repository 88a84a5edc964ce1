"""What one pass finds in each volume: marks for no data, a mask of zeros, its sign and its offset."""

import warnings

import dask.array as da
import domain_informed as di
import numpy as np
import pytest
import xarray as xr
from head import Head, smooth_noise
from scipy import ndimage

METHODS = ["dili", "unmix", "krige"]
FLAT = Head(96, axes=2)
UNBOUNDED = {"minimum": -np.inf, "maximum": np.inf}


def run(scan, method="krige", maps=FLAT.maps, function=di.resample, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "verdict")
        return np.asarray(function(scan, maps, method=method, **FLAT.geometry | options))


def masked():
    """A scan with zeros around it, in a winding channel and in a hole; and those that connect to its edge."""
    scan = (FLAT.scan() + 1) * (FLAT.means(FLAT.inside, 2) > 0.5)
    scan[:14, 24], scan[13, 24:28], scan[22:24, 22:24], scan[14, 28] = 0, 0, 0, 0
    parts = ndimage.label(scan == 0)[0]
    return scan, parts == parts[0, 0]


@pytest.mark.parametrize("method", METHODS)
def test_zeros_that_connect_to_the_edge_are_left_out(method):
    scan, outside = masked()
    assert ((scan == 0) & ~outside).sum() == 5
    expected = run(scan, method, mask=~outside, missing="none", fill=-1)
    np.testing.assert_array_equal(run(scan, method, fill=-1), expected)
    assert (expected == -1).sum() == 4 * outside.sum()
    assert not (run(scan, method, missing="none", fill=-1) == -1).any()


def test_the_mask_is_that_of_a_flood_from_the_edge():
    for seed in range(6):
        scan = np.maximum(smooth_noise((9, 14, 11), 0.7, seed) + 0.3, 0)
        parts = ndimage.label(np.pad(scan == 0, 1, constant_values=True))[0]
        found = di.resample(scan, np.ones(scan.shape) / 2, method="dili", fill=np.nan)
        np.testing.assert_array_equal(np.isnan(found), (parts == parts[0, 0, 0])[1:-1, 1:-1, 1:-1])


def test_the_zeros_of_counts_are_data():
    counts = np.random.default_rng(0).poisson(0.15 * FLAT.means(FLAT.truth, 2))
    np.testing.assert_array_equal(run(counts, denoise=True), run(counts, denoise=True, missing="none"))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("mark", [-9999, -32768, 1e20, -3.4028235e38, 9.96921e36])
def test_a_mark_for_no_data_is_left_out(method, mark):
    scan = FLAT.scan().astype("f4")
    scan[20:22, 15] = mark
    np.testing.assert_array_equal(run(scan, method), run(scan, method, mask=scan != np.float32(mark)))


@pytest.mark.parametrize(("scale", "value"), [(-2000, -9999), (1e20, 1e20)])
def test_a_value_among_others_is_no_mark(scale, value):
    scan = scale * FLAT.scan()
    scan[20, 15] = value
    np.testing.assert_array_equal(run(scan, "dili"), run(scan, "dili", missing="none"))


@pytest.mark.parametrize(("method", "order"), [("linear", 1), ("cubic", 3)])
def test_the_plain_methods_take_every_sample_as_it_is(method, order):
    scan = masked()[0]
    scan[20, 15] = -9999
    expected = ndimage.map_coordinates(scan, (np.indices((96, 96)) - 0.5) / 2, order=order, mode="mirror")
    np.testing.assert_allclose(run(scan, method)[1:-1, 1:-1], expected[1:-1, 1:-1], atol=0.01)


def test_a_value_that_would_overflow_is_refused():
    with pytest.raises(ValueError, match="too large"):
        run(np.where(masked()[1], 1e37, 1), missing="none")


@pytest.mark.parametrize("role", ["guide", "covariate", "domain"])
@pytest.mark.parametrize("mark", [-32768, 1e20])
def test_a_mark_in_a_fine_image_is_missing_too(role, mark):
    def with_void(void):
        fine = FLAT.maps[0] + (0 if role == "domain" else 2 * FLAT.maps[1] + 1)
        fine[:8], fine[40, 40] = void, void
        return (
            run(FLAT.scan(), maps=fine) if role == "domain" else run(FLAT.scan(), maps=None, **{role: fine})
        )

    np.testing.assert_array_equal(with_void(mark), with_void(np.nan))


@pytest.mark.parametrize("method", ["unmix", "krige"])
def test_each_volume_keeps_its_sign(method):
    noisy = FLAT.scan(noise=0.5)
    series = np.stack([np.abs(noisy), noisy], -1)
    free, held = run(series, method, **UNBOUNDED), run(series, method, fill=-5)
    assert free[..., 0].min() < -0.1
    np.testing.assert_array_equal(held, np.stack([np.maximum(free[..., 0], 0), free[..., 1]], -1))


def test_a_probability_stays_one():
    share = FLAT.means(np.roll(FLAT.maps[1], 1, 0), 2)
    assert run(share, **UNBOUNDED).max() > 1.02
    assert (run(share).min(), run(share).max()) == (0, 1)


@pytest.mark.parametrize(("least", "is_held"), [(0, True), (0.01, False)])
def test_a_field_keeps_its_sign_only_if_it_reaches_0(least, is_held):
    def field(values):
        centres = (np.arange(len(values)) + 0.5) * 24 / len(values)
        return xr.DataArray(
            values,
            [("lat", centres, {"units": "degrees_north"}), ("lon", centres, {"units": "degrees_east"})],
        )

    rain = np.maximum(5 * smooth_noise((48, 48), 1, 4), least)
    fine = di.resample(field(rain), field(FLAT.maps[0]), method="unmix")
    assert np.isfinite(fine).all()
    assert fine.min() == 0 if is_held else fine.min() < 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("offset", [1e3, -1e9])
def test_a_signal_survives_any_offset(method, offset):
    scan, outside = masked()
    scan[~outside] += 0.5
    plain = run(scan, method, type="f8", **UNBOUNDED)
    raised = run(np.where(outside, 0, scan + offset), method, type="f8")
    np.testing.assert_allclose(raised, np.where(plain == 0, 0, plain + offset), rtol=0, atol=2e-3)


def test_a_table_sees_the_same_samples():
    scan, outside = masked()
    scan[22:24, 22:24], scan[14, 28], scan[30, 30] = 2, 2, -9999
    options = {"regions": (1 + (FLAT.maps[1] > 0.5)) * FLAT.inside, **FLAT.geometry}
    valid = ~outside & (scan > 0)
    expected = di.table(scan, FLAT.maps, mask=valid, missing="none", **options)["value"]
    found = di.table(np.where(valid, scan + 1e8, scan), FLAT.maps, **options)["value"]
    np.testing.assert_allclose(found - 1e8, expected, atol=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_blocks_of_dask_know_of_the_whole_volume(method):
    scan = masked()[0]
    scan[30, 30] = -9999
    lazy = run(da.from_array(scan, 7), method, chunks=(14, 48), fill=-1)
    np.testing.assert_allclose(lazy, run(scan, method, fill=-1), atol=1e-3)


def test_dask_learns_from_a_bounded_part_of_a_large_volume(monkeypatch):
    from domain_informed._lazy import tasks

    # The coast lies in one corner, and the image is open sea elsewhere.
    land = np.zeros((3200, 3000), "f4")
    land[-400:, -400:] = smooth_noise((400, 400), 4, 0) > 0
    truth = 280 + 5 * land
    scan = truth.reshape(1600, 2, 1500, 2).mean((1, 3))
    scan += np.random.default_rng(0).normal(0, 0.02, scan.shape)
    sizes, readable = [], tasks.readable
    monkeypatch.setattr(tasks, "readable", lambda array: sizes.append(array.size) or readable(array))
    lazy = di.resample(da.from_array(scan, 400), da.from_array(land, 800), chunks=400)
    np.testing.assert_allclose(lazy[-400:, -400:].compute(), truth[-400:, -400:], atol=0.2)
    assert scan.size not in sizes
    assert max(sizes) < 0.6 * land.size
