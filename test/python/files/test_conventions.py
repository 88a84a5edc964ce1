"""Every tool's transforms, on oblique grids of both handednesses, through the command line and Python.

The image holds its own RAS positions, so a result shows where it was read. nitransforms, fslpy and SimpleITK
write the files or say what they mean; SPM's and FreeSurfer's are written from their own formulas.
"""

from pathlib import Path

import nibabel as nib
import nitransforms
import numpy as np
import pytest
import scipy.io
import SimpleITK as sitk
from both import both_refuse, by_both, only_if_trusted
from fsl.data.image import Image
from fsl.transform import flirt, fnirt, nonlinear
from nibabel.affines import apply_affine, from_matvec
from scenes import centred, rigid, save
from scipy.spatial.transform import Rotation
from transform_files import by_nitransforms, write

LINEAR = {"method": "linear", "reference": "fixed.nii"}
MOTION = [np.eye(4), rigid((1, -2, 3), (0.5, 1, -1)), rigid((-3, 1, 2), (-1, 0.3, 2))]


def positions(shape, affine):
    return apply_affine(affine, np.moveaxis(np.indices(shape), 0, -1))


class Pair:
    def __init__(self, moving_hand, fixed_hand):
        self.moving = centred((20, 21, 22), [3 * moving_hand, 3.1, 3.3], [7, -5, 11])
        self.fixed = centred((9, 8, 7), [2 * fixed_hand, 2.2, 2.5], [-9, 4, 6])
        self.points = positions((9, 8, 7), self.fixed)
        save("moving.nii", positions((20, 21, 22), self.moving).astype("f4"), self.moving)
        save("fixed.nii", np.zeros((9, 8, 7), "f4"), self.fixed)
        self.moved = apply_affine(rigid(), self.points)
        self.warped = self.moved + np.sin(self.points[..., ::-1] / 9)

    def by_nitransforms(self, form):
        return by_nitransforms(form, rigid(), "fixed.nii", "moving.nii")

    def field(self, name, values, **header):
        image = nib.Nifti1Image(values.astype("f4"), self.fixed)
        for key, value in header.items():
            image.header[key] = value
        image.to_filename(name)
        return name

    def fnirt(self, kind):
        images = {"src": Image("moving.nii"), "ref": Image("fixed.nii")}
        spaces = {"srcSpace": "world", "refSpace": "world", "defType": "absolute"}
        field = fnirt.toFnirt(
            nonlinear.DeformationField(self.warped, header=images["ref"].header, **images, **spaces)
        )
        return field.data if field.deformationType == kind else nonlinear.convertDeformationType(field, kind)


@pytest.fixture(params=[(1, 1), (1, -1), (-1, 1), (-1, -1)], ids=str)
def pair(request):
    return Pair(*request.param)


def text(name, *parts):
    lines = [
        each if isinstance(each, str) else "\n".join(" ".join(map(str, row)) for row in each)
        for each in parts
    ]
    Path(name).write_text("\n".join(lines) + "\n")
    return name


def as_matrix_offset(name):
    return text(name, Path(name).read_text().replace("AffineTransform", "MatrixOffsetTransformBase"))


def register_dat(pair):
    def to_tkr(name):
        image = nib.load(name)
        header = nib.MGHImage(image.dataobj, image.affine).header
        return header.get_vox2ras_tkr() @ np.linalg.inv(image.affine)

    matrix = to_tkr("moving.nii") @ rigid() @ np.linalg.inv(to_tkr("fixed.nii"))
    return text("register.dat", "0042", "3.0", "3.3", "0.15", matrix, "round")


def flirt_with_a_scaled_sform(pair):
    image = nib.load("moving.nii", mmap=False)
    image = nib.Nifti1Image(image.get_fdata(dtype="f4"), None, image.header)
    image.header.set_zooms((2.7, 2.9, 3, 1))
    image.to_filename("moving.nii")
    assert nib.load("moving.nii").header.get_zooms()[0] == pytest.approx(2.7)
    return text(
        "x.mat",
        flirt.toFlirt(np.linalg.inv(rigid()), Image("moving.nii"), Image("fixed.nii"), "world", "world"),
    )


MATRICES = {
    **{form: lambda pair, form=form: pair.by_nitransforms(form) for form in ("itk", "fsl", "lta", "afni")},
    **{form: lambda _, form=form: write(f"x.{form}", rigid()) for form in ("h5", "mat")},
    "matrix offset": lambda _: as_matrix_offset(write("x.tfm", rigid())),
    "register.dat": register_dat,
    "pixdim": flirt_with_a_scaled_sform,
    "mrtrix": lambda _: text("x.txt", "# command_history: mrregister a b", rigid()[:3]),
    "inverse": lambda _: f"[{write('x.tfm', np.linalg.inv(rigid()))},1]",
}


@pytest.mark.parametrize("kind", MATRICES)
def test_a_matrix(pair, kind):
    read_at = by_both("moving.nii", transform=MATRICES[kind](pair), **LINEAR)
    np.testing.assert_allclose(read_at, pair.moved, atol=5e-3)


def test_a_bare_matrix_is_what_the_user_says(pair):
    read_at = by_both("moving.nii", transform=text("x.txt", rigid()), transform_format="world", **LINEAR)
    np.testing.assert_allclose(read_at, pair.moved, atol=1e-3)


FIELDS = {
    "ants": lambda p: (
        p.field("w.nii", ((p.warped - p.points) * [-1, -1, 1])[..., None, :], intent_code=1007),
        "auto",
    ),
    "spm": lambda p: (p.field("y_t1.nii", p.warped[..., None, :], descrip="Deformation"), "auto"),
    "mrtrix": lambda p: (p.field("w.nii", p.warped), "world"),
    "niftyreg": lambda p: (
        p.field(
            "w.nii",
            (p.warped - p.points)[..., None, :],
            intent_code=1007,
            intent_name="NREG_TRANS",
            intent_p1=1,
        ),
        "auto",
    ),
    "fnirt": lambda p: (p.field("w.nii", p.fnirt("relative"), intent_code=2006), "auto"),
    "convertwarp": lambda p: (p.field("w.nii", p.fnirt("absolute")), "fsl"),
}


@pytest.mark.parametrize("kind", FIELDS)
def test_a_field(pair, kind):
    name, told = FIELDS[kind](pair)
    if told != "auto":
        both_refuse("transform-format", "moving.nii", transform=name, **LINEAR)
    read_at = by_both("moving.nii", transform=name, transform_format=told, **LINEAR)
    np.testing.assert_allclose(read_at, pair.warped, atol=1e-3)


def test_a_warp_and_its_inverse_cancel(pair):
    name, _ = FIELDS["spm"](pair)
    read_at = by_both("moving.nii", transform=[name, f"[{name},1]"], **LINEAR)
    np.testing.assert_allclose(read_at, pair.points, atol=1e-3)


@pytest.mark.parametrize(
    "transform",
    [
        sitk.Euler3DTransform([4, 5, 6], 0.1, -0.05, 0.07, [1, 0, -1]),
        sitk.Similarity3DTransform(1.1, [0, 0.6, 0.8], 0.1, [1, 2, 0], [3, 0, 1]),
        sitk.TranslationTransform(3, [1, 2, 3]),
        sitk.AffineTransform([1, 0.1, 0, 0, 0.9, 0, 0.2, 0, 1], [1, 0, 2], [5, -4, 3]),
    ],
    ids=lambda each: each.GetName(),
)
def test_itks_own_types(transform):
    expected = np.apply_along_axis(transform.TransformPoint, -1, Pair(1, 1).points * [-1, -1, 1]) * [
        -1,
        -1,
        1,
    ]
    np.testing.assert_allclose(
        by_both("moving.nii", transform=write("x.tfm", transform), **LINEAR), expected, atol=1e-3
    )


def mcflirt(pair):
    Path("mats").mkdir()
    for i, each in enumerate(MOTION):
        image = Image("moving.nii")
        text(f"mats/MAT_{i:04}", flirt.toFlirt(np.linalg.inv(each), image, image, "world", "world"))
    return "mats"


def motion_by_nitransforms(form):
    image = nib.load("moving.nii").slicer[..., 0]
    nitransforms.linear.LinearTransformsMapping(MOTION, reference=image).to_filename(
        "m.txt", fmt=form, moving=image
    )
    return "m.txt"


def spm_parameters(pair):
    """SPM turns clockwise about x and z, and the other way about y, in that order from the left."""
    backs = [np.linalg.inv(each) for each in MOTION]
    angles = [Rotation.from_matrix(each[:3, :3]).as_euler("XYZ") * [-1, 1, -1] for each in backs]
    return text("rp_bold.txt", [[*each[:3, 3], *turns] for each, turns in zip(backs, angles, strict=True)])


def spm_mat(pair, name, **how):
    places = [np.linalg.inv(each) @ pair.moving @ from_matvec(np.eye(3), [-1] * 3) for each in MOTION]
    scipy.io.savemat(name, {"M": 1, "mat": np.stack([0 * places[0], *places[1:]], -1)}, **how)
    return name


MOTIONS = {
    "fmriprep": lambda _: as_matrix_offset(motion_by_nitransforms("itk")),
    "mcflirt": mcflirt,
    "afni": lambda _: motion_by_nitransforms("afni"),
    "spm parameters": spm_parameters,
    "spm mat": lambda pair: spm_mat(pair, "other.mat", do_compression=True),
    "spm mat beside": lambda pair: spm_mat(pair, "moving.mat") and None,
}


@pytest.mark.parametrize("kind", MOTIONS)
def test_motion(pair, kind):
    name = MOTIONS[kind](pair)
    read_at = by_both("moving.nii", **LINEAR, **({"motion": name} if name else {}))
    for i, each in enumerate(MOTION):
        np.testing.assert_allclose(read_at[..., i], apply_affine(each, pair.points)[..., i], atol=5e-3)


@pytest.mark.parametrize(
    ("cause", "option", "make"),
    [
        ("mcflirt -mats", "motion", lambda _: text("bold.par", np.zeros((3, 6)))),
        ("2 motion transforms", "motion", lambda _: text("rp_a.txt", np.zeros((2, 6)))),
        (
            "motion transform 0 is a warp",
            "motion",
            lambda _: text(
                "b.tfm",
                "#Insight Transform File V1.0",
                "Transform: BSplineTransform_double_3_3",
                "Parameters:" + " 0 1 2 3" * 48,
                "FixedParameters: 4 4 4 -90 -90 -90 60 60 60 1 0 0 0 1 0 0 0 1",
            ),
        ),
        ("goes with", "transform", lambda _: text("rp_a.txt", np.zeros((3, 6)))),
        ("lta_convert", "transform", lambda _: text("t.xfm", "MNI Transform File")),
        ("transformix", "transform", lambda _: text("t.txt", '(Transform "EulerTransform")')),
        ("Deformations", "transform", lambda p: spm_mat(p, "a_sn.mat")),
        ("fnirtfileutils", "transform", lambda p: p.field("c.nii", p.points, intent_code=2007)),
        (
            "transform-format",
            "transform",
            lambda p: p.field("w.nii", p.warped[..., None, :], intent_code=1007),
        ),
        (
            "needs 6",
            "transform",
            lambda _: text(
                "e.tfm", "Transform: Euler3DTransform_double_3_3", "Parameters: 0", "FixedParameters: 0 0 0"
            ),
        ),
        (
            "folds",
            "transform",
            lambda p: f"[{p.field('y.nii', 9 * np.sin(p.points / 3), intent_name='Mapping')},1]",
        ),
        ("No such file", "transform", lambda _: "absent.nii"),
    ],
)
def test_what_cannot_be_read_is_refused_alike(cause, option, make):
    both_refuse(cause, "moving.nii", **LINEAR, **{option: make(Pair(1, 1))})


def test_doubtful_files_are_refused_alike():
    pair = Pair(-1, -1)
    name = text("x.txt", "# by hand", np.loadtxt(pair.by_nitransforms("fsl")))
    both_refuse("no comments", "moving.nii", transform=name, **LINEAR)
    read_at = by_both("moving.nii", transform=name, transform_format="fsl", **LINEAR)
    np.testing.assert_allclose(read_at, pair.moved, atol=5e-3)
    scipy.io.savemat("moving.mat", {"mat": np.stack([pair.moving] * 2, -1)})
    np.testing.assert_allclose(only_if_trusted("moving.mat", "moving.nii", **LINEAR), pair.points, atol=1e-3)
