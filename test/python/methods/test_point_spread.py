"""The search for the point spread, and what is said of it."""

import domain_informed as di
import numpy as np
import pytest
from both import both_refuse
from head import Head, smooth_noise


@pytest.fixture(scope="module")
def head():
    return Head()


@pytest.mark.parametrize("told", ["auto", 7])
def test_the_width_is_found_with_its_error(head, told):
    restored = head.krige(scan := head.scan(6), point_spread=told, denoise=True)
    assert head.verdict["point_spread"] == pytest.approx([6] * 3, rel=0.03)
    assert head.verdict["point_spread_status"] == "found"
    assert 0 < head.verdict["point_spread_error"] < 0.03
    assert head.error(restored) < head.error(head.linear(scan)) / 4


@pytest.mark.parametrize(("told", "used", "said"), [(3, 3, "a wider one fits"), (12, 6, "too sharp")])
def test_a_width_that_is_far_off_is_warned_of_and_only_narrowed(head, told, used, said):
    with pytest.warns(UserWarning, match=said):
        head.krige(head.scan(6), point_spread=told)
    assert head.verdict["point_spread"] == pytest.approx([used] * 3, rel=0.03)


def test_noise_alone_leaves_the_stated_width(head):
    with pytest.warns(UserWarning, match="verdict"):
        head.krige(smooth_noise((24,) * 3, 0, 5), point_spread=5)
    assert head.verdict["point_spread"] == pytest.approx([5] * 3)
    assert head.verdict["point_spread_status"] == "not_pinned_down"


@pytest.mark.parametrize("axial", [2, 0])
@pytest.mark.filterwarnings("ignore:the image is too sharp")
def test_the_axial_width_is_refined_on_its_own(head, axial):
    widths, turn = np.where(np.arange(3) == axial, 7, 5), np.eye(4)[[0, 1, 2, 3] if axial else [1, 2, 0, 3]]
    head.krige(
        head.scan(widths), point_spread=7.5, **{key: turn @ each for key, each in head.geometry.items()}
    )
    assert head.verdict["point_spread"] == pytest.approx(widths, rel=0.05)


def test_auto_is_refused_where_it_cannot_work(scene):
    options = {"domain": ["grey.nii.gz"], "point_spread": "auto"}
    both_refuse("method krige; leave out", "in.nii.gz", method="unmix", **options)
    both_refuse("cannot be exact", "in.nii.gz", method="krige", exact_point_spread=True, **options)
    both_refuse("must be in numbers or auto, not 'wide'", "in.nii.gz", **options | {"point_spread": "wide"})
    with pytest.raises(TypeError, match="unknown option"):
        di.resample("in.nii.gz", "grey.nii.gz", method="krige", auto_point_spread=True)
