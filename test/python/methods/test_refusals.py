"""Inputs that would give a wrong result. Those told by a judgement go through if they are trusted."""

import domain_informed as di
import nibabel as nib
import numpy as np
import pytest
from both import both_refuse, only_if_trusted
from head import Head, smooth_noise
from nibabel.affines import from_matvec
from scenes import assert_same, save

MAPS = ["grey.nii.gz", "white.nii.gz"]


def test_labels_are_no_maps(scene):
    only_if_trusted("looks like labels", "in.nii.gz", domain="labels.nii.gz", method="dili")


def test_an_anatomical_image_is_no_map(scene):
    save("t1.nii", (900 * scene.maps[0] + 1500 * scene.maps[1] + 200).astype("f4"), scene.fine_affine)
    only_if_trusted("guide an anatomical image", "in.nii.gz", domain="t1.nii", method="dili")


def test_maps_that_overlap_share_their_voxels_only_if_trusted(scene):
    lesion = (scene.maps[1] > 0.7).astype("f4")
    maps = [*MAPS, save("lesion.nii", lesion, scene.fine_affine)]
    only_if_trusted("the maps overlap", "in.nii.gz", domain=maps, method="dili")


def test_a_covariate_must_cover_the_maps(scene):
    save("corner.nii", 1 + scene.maps[0, :10, :10], scene.fine_affine)
    only_if_trusted("covariate covers only", "in.nii.gz", domain=MAPS, covariate="corner.nii", method="unmix")


def test_an_image_with_no_clear_place_is_left_where_it_is_only_if_trusted(scene):
    values = only_if_trusted("align", "in.nii.gz", domain=MAPS, method="unmix", align=True)
    assert_same(values, di.resample("in.nii.gz", MAPS, method="unmix").get_fdata())


def test_bounds_in_other_units_clamp_only_if_trusted(scene):
    values = only_if_trusted("beyond the bounds", "in.nii.gz", domain=MAPS, method="dili", minimum=5, fill=5)
    assert (values == 5).all()


def test_a_width_that_is_not_pinned_down_is_used_only_if_trusted():
    head = Head(axes=2)
    scan = head.scan(truth=smooth_noise(head.truth.shape, 0, 3), noise=1)
    with pytest.raises(ValueError, match=r"give the scanner's width.*trust_inputs"):
        head.krige(scan, point_spread="auto")
    with pytest.warns(UserWarning, match=r"give the scanner's width|verdict"):
        head.krige(scan, point_spread="auto", trust_inputs=True)
    assert head.verdict["point_spread_status"] in ("at_limit", "not_pinned_down")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"domain": MAPS, "guide_levels": 3}, "guide"),
        ({"guide": MAPS[0], "domain_scale": 255}, "domain"),
        ({"domain": MAPS, "method": "dili", "ridge": 0.5}, "ridge needs"),
        ({"domain": MAPS, "method": "dili", "conserve": True, "minimum": 0.2}, "widen the bounds"),
    ],
)
def test_what_is_no_judgement_is_refused_even_if_trusted(scene, options, cause):
    both_refuse(cause, "in.nii.gz", trust_inputs=True, **options)


def test_a_mask_must_leave_something(scene):
    nib.Nifti1Image(np.zeros((40, 40, 40), "u1"), from_matvec(np.eye(3), [-20] * 3)).to_filename("none.nii")
    both_refuse("mask", "in.nii.gz", domain=MAPS, mask="none.nii", trust_inputs=True)
