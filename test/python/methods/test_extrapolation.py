"""Values where the nearest sample is missing."""

import dask.array as da
import domain_informed as di
import numpy as np
import pytest
from both import both_refuse
from head import Head
from scenes import assert_same
from scipy import ndimage

METHODS = ["dili", "unmix", "krige", "linear", "cubic"]


def sea_only(side=96):
    head = Head(side, axes=2)
    scan = head.scan(noise=0, truth=10 * head.drift)
    return head, np.where(head.means(head.inside, 2) > 0, np.nan, scan)


@pytest.mark.filterwarnings("ignore:.*maps")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("reach", [0, 1, 3])
def test_values_reach_that_many_samples_and_no_further(method, reach):
    head, scan = sea_only()
    values = di.resample(scan, head.maps, method=method, extrapolate=reach, **head.geometry)
    near = ndimage.maximum_filter(np.isfinite(scan), 2 * reach + 1)
    assert np.array_equal(np.isfinite(values), np.kron(near, np.ones((2, 2), bool)))
    assert np.nanmean(np.abs(values - 10 * head.drift)) < 0.15


def test_a_gap_takes_the_nearest_value_and_the_fill_lies_beyond():
    samples = np.array([2, 4, -1, -1, -1, -1, -1, 8.0])
    geometry = {"affine": np.eye(2), "reference": (8,), "reference_affine": np.eye(2)}
    values = di.resample(samples, method="linear", missing=-1, extrapolate=2, fill=99, **geometry)
    assert values.tolist() == [2, 4, 4, 4, 99, 8, 8, 8]


def test_krige_neither_falls_to_its_mean_nor_claims_certainty_far_from_samples():
    head = Head(160, axes=2)
    scan = head.scan(noise=0.01, truth=head.truth + head.offsets[..., 0] / 4)
    scan[30:] = np.nan
    values = head.krige(scan, extrapolate=100)
    errors = head.krige(scan, di.uncertainty, extrapolate=100)
    assert abs(values[-1, 0] - values[70, 0]) < 0.3 * abs(np.nanmean(scan) - values[70, 0])
    assert errors[80:].min() > errors[:50].mean()


@pytest.mark.parametrize("method", ["dili", "unmix"])
def test_pieces_give_what_the_whole_does(method):
    head, scan = sea_only()
    options = {"method": method, "extrapolate": 5, **head.geometry}
    lazy = di.resample(da.from_array(scan), head.maps, chunks=16, **options)
    assert_same(lazy.compute(), di.resample(scan, head.maps, **options), jumps=method == "dili")


def test_the_reach_has_limits(scene):
    both_refuse("must be 0 to 100", "in.nii.gz", domain="grey.nii.gz", extrapolate=-1)
