"""The verdict, and the warnings that name what is wrong with an image or its maps."""

import numpy as np
import pytest
from both import by_both
from head import Head, smooth_noise
from scenes import save


@pytest.fixture(scope="module")
def head():
    return Head(60)


@pytest.mark.parametrize("smoothness", [0, 0.8])
def test_right_maps_help_noisy_pet_and_wrong_ones_do_not(head, smoothness):
    options = {"point_spread": 6, "exact_point_spread": True, "denoise": True}
    clean, noise = head.scan(6, 0), smooth_noise((30,) * 3, smoothness, 4)
    scan = clean + (1 if smoothness else 2) * noise
    assert head.error(head.krige(scan, **options)) < head.error(head.linear(scan)) / 2
    assert head.verdict["maps_help"]
    with pytest.warns(UserWarning, match="do not help"):
        head.krige(clean + 0.2 * noise, maps=[np.roll(each, 11, (0, 1, 2)) for each in head.maps], **options)
    assert head.verdict["maps_help"] is False


@pytest.mark.parametrize("cause", ["too few valid samples", "mostly noise", "empty or constant"])
def test_it_says_when_it_cannot_tell(head, cause):
    scan = head.scan(noise=100) if "noise" in cause else np.full((30,) * 3, np.nan if "few" in cause else 3)
    scan[15, 15, 4:6] = head.scan()[15, 15, 4:6] if "few" in cause else 3
    with pytest.warns(UserWarning, match=f"cannot tell.*{cause}"):
        head.krige(scan)
    assert head.verdict["maps_help"] is None
    assert any(each.startswith("verdict: cannot tell") for each in head.report["warnings"])


@pytest.mark.parametrize("value", [0, np.nan])
def test_an_empty_image_is_named_as_the_cause(scene, value):
    save("empty.nii", np.full(scene.shape, value, "f4"), scene.affine)
    by_both("empty.nii", ["the image is empty"], domain="grey.nii.gz", method="dili")
    by_both("empty.nii", ["cannot tell", "the image is empty"], domain="grey.nii.gz", method="krige")


def test_an_empty_map_is_named_as_the_cause(scene):
    save("none.nii", 0 * scene.maps[0], scene.fine_affine)
    by_both("in.nii.gz", ["'none.nii': a map is empty", "same throughout"], domain="none.nii", method="krige")
    save("stack.nii", np.stack([scene.maps[0], 0 * scene.maps[0]], -1), scene.fine_affine)
    by_both("in.nii.gz", ["'stack.nii': a map is empty"], domain="stack.nii", domain_scale=1, method="dili")
