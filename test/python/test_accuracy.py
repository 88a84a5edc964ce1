"""The accuracy that the docs promise, on the real T1 that nilearn ships."""

import cases
import pytest
from methods import BLUR_METHODS, METHODS, relative_errors

COMPARED = {name: METHODS[name] for name in ("linear", "cubic", "unmix", "unmix deconvolved")}


@pytest.fixture(scope="module")
def brain():
    return cases.icbm_t1()


@pytest.mark.parametrize("factor", [2, 3, 4])
def test_unmixing_beats_cubic_splines(brain, factor):
    errors = relative_errors(brain, cases.Condition("", factor=factor), COMPARED)
    assert errors["unmix"] <= 0.9 * errors["cubic"]


@pytest.mark.parametrize("shift", [1, 2])
def test_misregistered_maps_cost_little_against_linear(brain, shift):
    assert relative_errors(brain, cases.Condition("", shift=shift), COMPARED)["unmix"] <= 1.05


def test_unrelated_maps_cost_little_and_deconvolving_helps_a_smooth_signal(brain):
    errors = relative_errors(cases.unrelated(brain), cases.Condition(""), COMPARED)
    assert errors["unmix deconvolved"] < errors["unmix"] <= 1.05


def test_stating_the_point_spread_helps_a_blurred_image(brain):
    errors = relative_errors(brain, cases.Condition("", blur=3), BLUR_METHODS)
    assert errors["unmix, point spread"] < 0.95 * errors["unmix"]
