"""Transform files that could give a plausible wrong image, through the command line and Python."""

from functools import partial
from pathlib import Path

import dask.array as da
import domain_informed as di
import nibabel as nib
import numpy as np
import pytest
import SimpleITK as sitk
from both import both_refuse, by_both, only_if_trusted
from fsl.data.image import Image
from fsl.transform import flirt
from nibabel.affines import from_matvec
from scenes import as_sitk_transform, assert_same, rigid, save
from scipy import ndimage
from scipy.spatial.transform import Rotation

AFFINE = from_matvec(3 * np.eye(3), [-9, -12, -6])
RAMP = np.tensordot(np.float32([1, 3, 9]), np.indices((8, 8, 8), "f4"), 1)
INNER = (slice(1, -1),) * 3


@pytest.fixture(autouse=True)
def _ramp(_in_own_folder):
    save("in.nii", RAMP, AFFINE)


def written(text, name="t.txt"):
    Path(name).write_text(text, "utf-8")
    return name


def gain(warns=(), image="in.nii", **options):
    """How much the ramp rises, which is 1, 3 and 9 for a voxel along each axis."""
    rise = (by_both(image, warns, **{"method": "linear", "reference": "in.nii"} | options) - RAMP)[INNER]
    assert np.ptp(rise) < 1e-3
    return pytest.approx(rise.mean(), abs=1e-3)


@pytest.mark.parametrize(
    "row",
    [
        "1 0 0 \u22121.5",
        "1\u00a00\u20090\u202f\u20131.5\u200b",
        "0x1p+0 1e-400 +.0 -0X1.8P0",
        "[[1., 0., 0., -15E-1],",
    ],
)
def test_numbers_as_they_are_printed_and_pasted(row):
    assert (
        gain(transform=written(row + "\n0 1 0 0;\n[0 0 1 0]\n0 0 0 1\n]"), transform_format="world") == -0.5
    )


@pytest.mark.parametrize(
    ("word", "shown"),
    [("1\u20442", "1\u2044<U+2044>2"), ("1\x1b", "1<U+001B>"), ("0,5", "0,5"), ("inf", "inf")],
)
def test_a_refusal_shows_the_character(word, shown):
    both_refuse(
        f"'{shown}' is not", "in.nii", method="linear", transform=written(f"1 0 0 {word}\n0 1 0 0\n0 0 1 0")
    )


@pytest.mark.parametrize("head", ["# 3dAllineate parameters:\n", ""])
@pytest.mark.parametrize("option", ["transform", "motion"])
def test_afnis_parameters_are_no_matrix(head, option):
    file = written(head + "0.3 -0.4 2 0.2 -0.3 0.1 1.01 0.99 1.02 0.01 -0.01 0.02\n")
    both_refuse("AFNI's parameters", "in.nii", method="linear", spacing=3, **{option: file})


@pytest.mark.parametrize("degrees", [(20, 0), (40, 35), (45, 0)])
def test_afni_straightens_steep_images_as_a_whole(degrees):
    """AFNI 25 calls each of these grids LPI, and has this matrix for a move of (1, -0.5, 0.25) voxels."""
    save("in.nii", RAMP, from_matvec(3 * Rotation.from_euler("xz", degrees, degrees=True).as_matrix()))
    assert gain(transform=written("1 0 0 -3 0 1 0 1.5 0 0 1 0.75\n")) == 1 - 1.5 + 2.25


def test_a_b_spline_moves_the_planes_at_its_limit():
    save("inner.nii", RAMP[INNER], AFFINE @ from_matvec(np.eye(3), [1, 1, 1]))
    spline = sitk.BSplineTransform(3)
    spline.SetTransformDomainDirection(np.diag([-1.0, -1, 1]).ravel())
    spline.SetTransformDomainOrigin([6 - 1e-5, 9 - 1e-5, -3 + 1e-5])
    spline.SetTransformDomainPhysicalDimensions([15 - 2e-5] * 3)
    spline.SetParameters([0] * 128 + [2] * 64)
    sitk.WriteTransform(spline, "t.tfm")
    assert_same(by_both("in.nii", method="linear", reference="inner.nii", transform="t.tfm"), RAMP[INNER] + 6)


POSITIONS = nib.affines.apply_affine(AFFINE, np.moveaxis(np.indices(RAMP.shape), 0, -1))


def field(values, description="", intent=0):
    """These values, and 2 mm more along z."""
    values = np.float32(values + np.array([0, 0, 2]))
    image = nib.Nifti1Image(values[..., None, :] if intent else values, AFFINE)
    image.header["descrip"], image.header["intent_code"] = description, intent
    image.to_filename("f.nii")
    return "f.nii"


@pytest.mark.parametrize("description", ["MRtrix version: 3.0.3", ""])
def test_positions_and_displacements_in_ras(description):
    for values in (POSITIONS, 0 * POSITIONS + [3, 0, 0]):
        expected = 6 + (values is not POSITIONS)
        assert gain(transform=field(values, description), transform_format="world") == expected
    options = {"method": "linear", "spacing": 3, "transform_format": "world"}
    only_if_trusted(
        "may be displacements", "in.nii", transform=field(0.4 * POSITIONS, description), **options
    )


def test_a_flag_beats_a_description_and_a_comment():
    name = field(0 * POSITIONS + [3, 0, 0], "Deformation (SyN)", 1007)
    both_refuse("may be displacements", "in.nii", method="linear", spacing=3, transform=name)
    assert gain(transform=name, transform_format="itk") == 5
    name = written("# was mrtrix's\n1 0 0 3\n0 1 0 0\n0 0 1 0\n0 0 0 1\n")
    assert gain(transform=name) == 1
    assert gain(transform=name, transform_format="itk") == -1


def test_a_warp_that_folds_in_one_place_is_not_inverted():
    values = POSITIONS.copy()
    values[4, 4, 4, 0] += 4
    name = f"[{field(values, 'Deformation')},1]"
    only_if_trusted("folds in a few places", "in.nii", method="linear", spacing=3, transform=name)


@pytest.mark.parametrize(
    ("source", "destination", "backwards"),
    [(12, 8, True), (6, 12, True), (8, 12, False), (12, 6, False), (8, 8, False)],
)
def test_one_end_of_an_lta_tells_its_direction(source, destination, backwards):
    save("six.nii", RAMP[INNER], AFFINE @ from_matvec(np.eye(3), [1, 1, 1]))
    text = "type = 1\nnxforms = 1\nmean = 0 0 0\nsigma = 1\n1 4 4\n1 0 0 0\n0 1 0 0\n0 0 1 2\n0 0 0 1\n"
    for end, n in (("src", source), ("dst", destination)):
        text += f"{end} volume info\nvalid = 1\nfilename = x\nvolume = {n} {n} {n}\nvoxelsize = 3 3 3\n"
        text += "xras = 1 0 0\nyras = 0 1 0\nzras = 0 0 1\ncras = 3 0 6\n"
    result = by_both("in.nii", method="linear", reference="six.nii", transform=written(text))
    assert_same(result, RAMP[INNER] + (6 if backwards else -6))
    if (source, destination) == (12, 8):  # with one grid for both images, nothing tells
        both_refuse("may be backwards", "in.nii", method="linear", reference="in.nii", transform="t.txt")
        assert gain(transform="[t.txt,1]") == 6


@pytest.mark.filterwarnings("ignore:.*using the sform")
@pytest.mark.parametrize("option", ["transform", "motion"])
def test_an_itk_transform_is_refused_where_itk_goes_by_another_form(option):
    image = nib.Nifti1Image(RAMP, AFFINE)
    image.set_qform(rigid() @ AFFINE, 1)
    image.to_filename("two.nii")
    sitk.WriteTransform(as_sitk_transform(rigid((0, 0, 0), (0, 0, 2))), "t.tfm")
    both_refuse("by its qform", "two.nii", method="linear", spacing=3, **{option: "t.tfm"})
    assert gain(["disagree", "by its qform"], "two.nii", trust_inputs=True, **{option: "t.tfm"}) == 6
    assert gain(["disagree"], "two.nii", **{option: written("1 0 0 0 0 1 0 0 0 0 1 2")}) == 6
    image.set_sform(AFFINE, "scanner")
    image.to_filename("two.nii")
    assert gain(["disagree"], "two.nii", **{option: "t.tfm"}) == 6


@pytest.mark.parametrize(
    ("last", "strange"),
    [("1.2e-03\n", False), ("1.2e-03", False), ("1.2\n", True), ("0.1\n", False), ("0.1", True)],
)
def test_motion_that_no_head_makes(last, strange):
    save("run.nii", np.stack([RAMP] * 3, -1), AFFINE)
    motion = written(f"0 0 0 0 0 0\n0.1 0 0 0 0 0\n0.2 0 0 0 0 {last}", "rp_run.txt")
    run = partial(only_if_trusted, "at volume 2 the head jumps") if strange else by_both
    run("run.nii", method="linear", spacing=3, motion=motion)


def test_a_mask_moves_with_the_head():
    head = np.pad(np.ones((3, 4, 4), "f4"), ((1, 4), (2, 2), (2, 2)))
    run = np.stack([np.roll(np.where(head, 5, 99), i, 0) for i in range(3)], -1).astype("f4")
    options = {"method": "linear", "reference": "in.nii", "mask": save("mask.nii", head, AFFINE)}
    options["motion"] = written("".join(f"1 0 0 {-3 * i} 0 1 0 0 0 0 1 0\n" for i in range(3)))
    expected = np.stack([5 * head] * 3, -1)
    assert_same(by_both(save("run.nii", run, AFFINE), **options), expected)
    assert_same(
        di.resample(da.from_array(run, (8, 8, 8, 1)), affine=AFFINE, chunks=4, **options).compute(), expected
    )


@pytest.mark.parametrize("format", ["itk", "fsl"])
def test_a_backwards_transform_is_told_from_the_image(format):
    random = np.random.default_rng(0)
    tissue = np.float32(ndimage.gaussian_filter(random.normal(size=(60, 60, 60)), 3) > 0)
    scan = 1 + tissue[:54].reshape(18, 3, 20, 3, 20, 3).mean((1, 3, 5)) + random.normal(0, 0.1, (18, 20, 20))
    moved = rigid((3, -2, 4), (2, -3, 2))
    save("map.nii", tissue, np.eye(4))
    save("scan.nii", np.float32(scan), moved @ from_matvec(3 * np.eye(3), [1, 1, 1]))
    if format == "itk":
        sitk.WriteTransform(as_sitk_transform(moved), "right.txt")
        sitk.WriteTransform(as_sitk_transform(np.linalg.inv(moved)), "wrong.txt")
    else:
        matrix = flirt.toFlirt(np.linalg.inv(moved), Image("scan.nii"), Image("map.nii"), "world", "world")
        np.savetxt("right.txt", matrix)
        np.savetxt("wrong.txt", np.linalg.inv(matrix))
    by_both("scan.nii", domain="map.nii", method="unmix", transform="right.txt")
    only_if_trusted("may be backwards", "scan.nii", domain="map.nii", method="unmix", transform="wrong.txt")
