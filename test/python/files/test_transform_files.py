"""nitransforms and SimpleITK write the files, and say where they move points."""

from pathlib import Path

import nibabel as nib
import nitransforms
import numpy as np
import oracle
import pytest
import SimpleITK as sitk
from scenes import as_sitk_transform, assert_same, rigid, save
from transform_files import acting, by_nitransforms, warp_field, write

UNMIX = ("--method", "unmix")


@pytest.mark.parametrize("form", ["tfm", "mat", "h5", "itk", "fsl", "lta"])
def test_each_form_of_an_affine_gives_the_same_result_and_inverts(tool, scene, form):
    expected, ours = scene.expected(transform=rigid()), form in ("tfm", "mat", "h5")
    name = write(f"x.{form}", rigid()) if ours else by_nitransforms(form, rigid())
    assert_same(tool("in.nii.gz", *scene.options, *UNMIX, "--transform", name), expected)
    back = np.linalg.inv(rigid())
    name = write(f"x.{form}", back) if ours else by_nitransforms(form, back, "in.nii.gz", "grey.nii.gz")
    assert_same(tool("in.nii.gz", *scene.options, *UNMIX, "--transform", f"[{name}, 1]"), expected)
    assert "warning" not in tool.messages


def test_an_fsl_matrix_for_a_left_handed_image(tool, scene):
    nib.load("in.nii.gz").slicer[::-1].to_filename("left.nii")
    name = Path(by_nitransforms("fsl", rigid(), moving="left.nii")).rename("flirt.mat")
    assert_same(
        tool("left.nii", *scene.options, *UNMIX, "--transform", name), scene.expected(transform=rigid())
    )


def test_a_voxel_to_voxel_lta(tool, scene):
    lines = Path(by_nitransforms("lta", rigid(), "in.nii.gz", "grey.nii.gz")).read_text().splitlines()[1:]
    first = next(i for i, line in enumerate(lines) if line.split() == ["1", "4", "4"]) + 1
    matrix = np.linalg.inv(scene.fine_affine) @ np.linalg.inv(rigid()) @ scene.affine
    lines[first : first + 4] = [" ".join(map(str, row)) for row in matrix]
    Path("v.lta").write_text("\n".join("type = 0" if line.startswith("type") else line for line in lines))
    assert_same(
        tool("in.nii.gz", *scene.options, *UNMIX, "--transform", "v.lta"), scene.expected(transform=rigid())
    )
    backwards = tool("in.nii.gz", *scene.options, *UNMIX, "--transform", "[v.lta,1]")
    assert_same(backwards, scene.expected(transform=rigid()))
    assert "given backwards" in tool.messages


@pytest.mark.parametrize("form", ["itk", "fsl", "lta"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_text_survives_a_byte_order_mark_and_windows_line_ends(tool, scene, form, encoding):
    path = Path(by_nitransforms(form, rigid()))
    expected = tool("in.nii.gz", *scene.options, "--transform", path)
    path.write_text(path.read_text(), encoding=encoding, newline="\r\n")
    np.testing.assert_array_equal(tool("in.nii.gz", *scene.options, "--transform", path), expected)


@pytest.mark.parametrize("name", ["x.tfm", "x.h5"])
def test_centred_rigid_and_b_spline_transforms_in_a_composite(tool, scene, name):
    spline = sitk.BSplineTransformInitializer(sitk.ReadImage("grey.nii.gz"), [2, 2, 2])
    spline.SetParameters(np.random.default_rng(1).normal(0, 2, len(spline.GetParameters())))
    both = sitk.CompositeTransform([sitk.Euler3DTransform([4, 5, 6], 0.1, -0.05, 0.07, [1, 0, -1]), spline])
    options = "--transform", write(name, both), "--domain-transform", write("i.tfm", np.eye(4))
    assert_same(tool("in.nii.gz", *scene.options, *UNMIX, *options), scene.expected(transform=acting(both)))


@pytest.mark.parametrize("method", ["dili", "unmix"])
def test_bold_to_t1_to_mni_with_maps_in_t1_space(tool, scene, method):
    sitk.WriteImage(warp_field(), "warp.nii.gz")
    to_t1, to_bold = rigid((-2, 5, 1), (0.5, 1, -1)), rigid()
    chain = [
        as_sitk_transform(to_bold),
        as_sitk_transform(to_t1),
        sitk.DisplacementFieldTransform(warp_field()),
    ]
    expected = scene.expected(method, acting(sitk.CompositeTransform(chain)), np.linalg.inv(to_bold))
    options = [*scene.options, "--method", method, "--reference", "grey.nii.gz", "--transform", "warp.nii.gz"]
    options += ["--transform", write("affine.mat", to_t1), "--transform", write("bold.tfm", to_bold)]
    assert_same(tool("in.nii.gz", *options, "--domain-transform", "[bold.tfm,1]"), expected)

    options[-1] = by_nitransforms("fsl", to_bold)
    assert_same(tool("in.nii.gz", *options, "--domain-transform", "[x.fsl,1]"), expected)


def test_a_warp_as_the_domain_transform(tool, scene):
    sitk.WriteImage(warp_field(), "warp.nrrd")
    warp, d = acting(sitk.DisplacementFieldTransform(warp_field())), scene.domain()
    d.sample_to_map = lambda x: oracle.moving(np.linalg.inv(scene.fine_affine))(
        warp(oracle.moving(scene.affine)(x))
    )
    scene.domain = lambda *_: d
    assert_same(
        tool("in.nii.gz", *scene.options, *UNMIX, "--domain-transform", "warp.nrrd"), scene.expected()
    )


def test_without_a_domain_transform_a_warp_is_inverted(tool, scene):
    field = sitk.Resample(
        warp_field(),
        [40] * 3,
        sitk.Transform(),
        sitk.sitkLinear,
        [-40] * 3,
        [2] * 3,
        useNearestNeighborExtrapolator=True,
    )
    inverse = sitk.InvertDisplacementField(field, 50, 1e-4, 1e-5, False)
    sitk.WriteImage(field, "warp.nrrd")
    sitk.WriteImage(inverse, "back.nrrd")
    options = "in.nii.gz", *scene.options, *UNMIX, "--transform", "warp.nrrd"
    assert_same(tool(*options), tool(*options, "--domain-transform", "back.nrrd"), 0.03)


def test_motion_is_composed_after_the_transform_and_moves_the_maps_too(tool, scene):
    motion = [rigid((i, -i, 2 * i), (0.3 * i, 0, 1 - i)) for i in range(3)]
    nitransforms.linear.LinearTransformsMapping(motion).to_filename("motion.txt", fmt="itk")
    result = tool(
        "series.nii.gz",
        *scene.options,
        *UNMIX,
        "--motion",
        "motion.txt",
        "--transform",
        write("x.tfm", rigid()),
    )
    for i in range(3):
        assert_same(
            result[..., i], scene.expected(transform=motion[i] @ rigid(), samples=scene.series[..., i])
        )
    tool.refuses("3 motion transforms for 1 volume", "in.nii.gz", *scene.options, "--motion", "motion.txt")
    tool.refuses("--motion", "in.nii.gz", *scene.options, "--transform", "motion.txt")


ITK = "#Insight Transform File V1.0\nTransform: {}\nParameters: {}\nFixedParameters: {}\n"
AFFINE = "AffineTransform_double_3_3"


@pytest.mark.parametrize(
    ("cause", "text"),
    [
        ("no transform", ""),
        ("not a transform file", "hello"),
        ("no inverse", ITK.format(AFFINE, "1 0 0 0 0 0 0 0 1 0 0 0", "0 0 0")),
        ("needs 12", ITK.format(AFFINE, "1 0 0 0 1 0", "0 0 0")),
        ("fixed parameters", ITK.format(AFFINE, "1 0 0 0 1 0 0 0 1 0 0 0", "")),
        ("'0,5' is not a finite number", ITK.format(AFFINE, "1 0 0 0 1 0 0 0 1 0,5 0 0", "0 0 0")),
        ("'nan' is not a finite number", ITK.format(AFFINE, "1 0 0 0 1 0 0 0 1 nan 0 0", "0 0 0")),
        ("not supported", ITK.format("MagicTransform_double_3_3", "1", "0")),
        ("dimension 2", ITK.format("AffineTransform_double_2_2", "1 0 0 1 0 0", "0 0")),
        (
            "parameters",
            ITK.format("BSplineTransform_double_3_3", "0", "9000 9000 9000 0 0 0 1 1 1 1 0 0 0 1 0 0 0 1"),
        ),
        ("4 rows", "1 0 0 0\n0 1 0 0\n0 0 1 0\n"),
        ("last row", "1 0 0 0\n0 1 0 0\n0 0 1 0\n5 6 7 1\n"),
        ("ends before", "type = 1\nnxforms = 1\n1 4 4\n1 0 0 0\n"),
    ],
)
def test_a_damaged_text_transform_is_refused(tool, scene, cause, text):
    Path("x.txt").write_text(text)
    tool.refuses(cause, "in.nii.gz", *scene.options, "--transform", "x.txt")


@pytest.mark.parametrize("name", ["x.mat", "x.h5"])
def test_a_truncated_binary_transform_is_refused_in_one_line(tool, scene, name):
    path = Path(write(name, rigid()))
    path.write_bytes(path.read_bytes()[:100])
    tool.refuses(name, "in.nii.gz", *scene.options, "--quiet", "--transform", name)
    assert tool.messages.count("\n") == 1


def test_an_image_that_is_not_an_itk_field_is_refused(tool, scene):
    tool.refuses("displacement field", "in.nii.gz", *scene.options, "--transform", "grey.nii.gz")
    tool.refuses(
        "--transform-format",
        "in.nii.gz",
        *scene.options,
        "--transform",
        save("fnirt.nii", scene.series, scene.affine),
    )
