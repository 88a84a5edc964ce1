"""How krige treats the volumes of a series."""

import dask.array as da
import domain_informed as di
import numpy as np
import pytest
from head import Head
from scenes import assert_same


@pytest.fixture(scope="module")
def head():
    return Head(voxel=3)


def test_volumes_that_are_learnt_together_go_through_one_linear_filter(head):
    first, second = head.scan(seed=3), head.scan(truth=head.uptake(3, 2), seed=4)
    series = np.stack([first, second, 2 * first - second, 0 * first, 0 * first + 7], -1)
    result = np.moveaxis(head.krige(series, series="together"), -1, 0)
    assert_same(result[2], 2 * result[0] - result[1], 1e-3)  # the rounding of float, on values of 4
    assert not result[3].any()
    assert_same(result[4], np.full(result[4].shape, 7))


def dynamic(head):
    """The truths and the frames of a scan that starts empty, and whose contrast turns round."""
    frames = [(0, 0, 0), (0.1, 0.02, 0.05), (1, 0.3, 0.1), (4, 1, 0.05), (1, 3, 0.1)]
    truths = np.stack([head.uptake(grey, white) for grey, white, _ in frames], -1)
    scans = [head.scan(6, noise, truths[..., t], seed=t) for t, (*_, noise) in enumerate(frames)]
    return truths, np.stack(scans, -1)


def test_each_frame_of_a_dynamic_scan_is_as_good_as_it_is_alone(head):
    truths, scans = dynamic(head)
    whole = head.krige(scans, point_spread=6.5, denoise=True)
    assert (head.report["series"], head.report["studied_volumes"][0]) == ("apart", 3)
    assert any("learnt apart" in each for each in head.report["notes"])
    assert head.verdict["point_spread"] == pytest.approx([6] * 3, rel=0.04)
    assert not whole[..., 0].any()
    for t in (1, 2, 4):
        alone = head.krige(scans[..., t], point_spread=6, exact_point_spread=True, denoise=True)
        assert head.error(whole[..., t], truths[..., t]) < 1.15 * head.error(alone, truths[..., t])


def test_a_dynamic_scan_is_aligned_by_its_clear_frames_and_dask_gives_the_same(head):
    scans = dynamic(head)[1]
    moved = head.geometry["affine"] + np.outer([1.5, -1, 1, 0], [0, 0, 0, 1])
    options = {"affine": moved, "align": True, "point_spread": 6, "denoise": True}
    whole = head.krige(scans, **options)
    centre = np.array([-23.5, -23.5, 23.5, 1])
    assert head.report["alignment"] @ centre - centre == pytest.approx([-1.5, 1, 1, 0], abs=0.2)
    lazy = head.krige(da.from_array(scans, (8, 16, 16, 2)), chunks=(30, 48, 48), **options)
    assert_same(lazy.compute(), whole, 1e-4)


@pytest.mark.parametrize(
    ("odd", "found"), [(None, "together"), (0, "apart"), (19, "apart"), (10, "together")]
)
def test_an_m0_among_many_volumes_is_noticed(odd, found):
    head = Head(96, 3, axes=2)
    series = np.stack([head.scan(seed=t) * (10 if t == odd else 1) for t in range(20)], -1)
    results = head.krige(series) / (1 + 9 * (np.arange(20) == odd))
    errors = [head.error(each) for each in np.moveaxis(results, -1, 0)]
    assert max(errors) < 1.5 * np.median(errors)
    assert head.report["series"] == found


@pytest.mark.parametrize("options", [{}, {"denoise": True}])
def test_a_volume_gets_the_same_among_others_as_alone_whatever_their_gaps(options):
    head = Head(42)
    series = np.stack([head.scan(noise=0.02, seed=seed) for seed in range(11)], -1)
    series[3:6, 4:9, 5, ::3] = series[:7, :7, :7, 4] = np.nan
    options = {"method": "krige", "series": "together", **options, **head.geometry}
    resampler = di.Resampler(series, head.maps, **options)
    alone = np.stack([resampler(series[..., i]) for i in range(11)], -1)
    np.testing.assert_array_equal(di.resample(series, head.maps, **options), alone)
