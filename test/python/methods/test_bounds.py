"""A minimum and a maximum."""

import domain_informed as di
import numpy as np
import pytest
from both import both_refuse, by_both
from scenes import assert_same

MAPS = ["grey.nii.gz", "white.nii.gz"]


def test_values_are_held_but_the_fill_is_not(scene):
    expected, inside = scene.expected("unmix"), scene.expected("dili") > 0
    assert (expected[inside] < 0.1).any() and (expected > 0.9).any()
    values = by_both("in.nii.gz", domain=MAPS, method="unmix", minimum=0.1, maximum=0.9, fill=-5)
    assert_same(values, np.where(inside, expected.clip(0.1, 0.9), -5))


@pytest.mark.parametrize("dtype", ["f4", "f8", "i2"])
def test_rounding_does_not_cross_a_bound(dtype):
    geometry = {"affine": np.eye(2), "spacing": 0.5, "type": dtype, "method": "cubic"}
    values = di.resample(
        np.array([270, 270, 275, 275, 280, 280.0]), minimum=273.15, maximum=276.6, **geometry
    )
    assert 273.15 <= float(values.min()) <= 274 and 276 <= float(values.max()) <= 276.6


def test_points_and_series_are_held_and_missing_samples_stay_missing():
    series = np.array([[0, 0, 9, 0, 0, np.nan], [9, 9, 0, 9, 9, 9]]).T
    values = di.sample(series, None, [[0.6], [5]], method="cubic", affine=np.eye(2), minimum=0, maximum=9)
    assert_same(values, np.array([[0, 9], [np.nan, 9]]), 1e-2)


def test_bounds_that_cannot_be_meant(scene):
    both_refuse("no value lies between", "in.nii.gz", domain=MAPS, minimum=2, maximum=1)
    both_refuse("no value lies between", "in.nii.gz", domain=MAPS, minimum=np.nan)
    both_refuse("beyond the bounds", "in.nii.gz", domain=MAPS, minimum=273)
