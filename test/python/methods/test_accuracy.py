"""The accuracy that the docs promise, on the real T1 that nilearn ships."""

import cases
import pytest
from cases import Condition
from methods import METHODS, ours, relative_errors, restore_all

COMPARED = METHODS | {"unmix deconvolved": ours("unmix", deconvolve=True)}


@pytest.fixture(scope="module")
def brain():
    return cases.icbm_t1()


def errors_of(case, condition, methods=COMPARED):
    return relative_errors(case, restore_all(case, condition, methods))


@pytest.mark.parametrize("factor", [2, 3, 4])
def test_krige_beats_unmix_which_beats_splines(brain, factor):
    errors = errors_of(brain, Condition("", factor=factor))
    assert errors["krige"] < errors["unmix"] <= 0.9 * errors["no maps"] < 0.9 * errors["cubic"]


@pytest.mark.parametrize("shift", [1, 2])
def test_misregistered_maps_cost_little_against_linear(brain, shift):
    errors = errors_of(brain, Condition("", shift=shift))
    assert max(errors["unmix"], errors["krige"]) <= 1.05


def test_unrelated_maps_cost_little_and_deconvolving_helps_a_smooth_signal(brain):
    with pytest.warns(UserWarning, match="do not help"):
        errors = errors_of(cases.unrelated(brain), Condition(""))
    assert errors["unmix deconvolved"] < errors["unmix"] <= 1.05
    assert errors["krige"] < errors["cubic"]


def test_stating_the_point_spread_restores_simulated_pet(brain):
    methods = METHODS | {"untold": ours("unmix", point_spread=0)}
    errors = errors_of(cases.pet(brain), Condition("", factor=2, blur=6, noise=0.15, grain=4), methods)
    assert errors["krige"] < 0.22
    assert errors["unmix"] < 0.7 * errors["untold"]
