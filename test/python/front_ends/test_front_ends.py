"""One set of scenes through all five front ends. Values and warnings agree, and follow the formulas."""

import re
import subprocess
import warnings
from pathlib import Path

import domain_informed as di
import nibabel as nib
import nrrd
import numpy as np
import pytest
from both import flags
from head import Head
from scenes import BIN, assert_same, rigid, save
from transform_files import write

MAPS = ["grey.nii.gz", "white.nii.gz"]


def oblique(scene):
    return {"domain": MAPS}, {}, []


def rounded_three_to_one(scene):
    """The files hold the origins in float. The expected values are from the exact grids."""
    for name, spacing in (("affine", 3), ("fine_affine", 1)):
        origin = np.array([-91.37, -128.21, 77.77]) + (spacing - 1) / 2
        setattr(scene, name, nib.affines.from_matvec(spacing * np.eye(3), origin))
    save("in.nii.gz", scene.samples, scene.affine)
    for name, each in zip(MAPS, scene.maps, strict=True):
        save(name, each, scene.fine_affine)
    return {"domain": MAPS}, {}, []


def labels(scene):
    options = {"labels": "labels.nii.gz", "group": ["1", "2", "7"]}
    return options, {"maps": [scene.labels == 1, scene.labels == 2]}, ["no voxel has a label of the group 7"]


def cropped_segmentation(scene):
    box, whole = np.s_[5:20, 6:21, 7:22], np.zeros_like(scene.labels)
    whole[box] = scene.labels[box]
    affine = np.diag([-1, -1, 1, 1]) @ scene.fine_affine @ nib.affines.from_matvec(np.eye(3), [5, 6, 7])
    header = {"space": "LPS", "space origin": affine[:3, 3], "space directions": affine[:3, :3].T}
    nrrd.write("s.seg.nrrd", whole[box], header | {"Segmentation_ReferenceImageExtentOffset": "5 6 7"})
    return {"labels": "s.seg.nrrd"}, {"maps": [whole == 1, whole == 2]}, ["covered by the maps"]


def missing_samples(scene):
    scene.samples[3:6, 4:, 2] = np.nan
    save("in.nii.gz", scene.samples, scene.affine)
    return {"domain": MAPS}, None, []


def transformed(scene):
    return {"domain": MAPS, "transform": write("x.tfm", rigid())}, {"transform": rigid()}, []


def doubtful_maps(scene):
    save("half.nii", scene.maps[1, ::2], scene.fine_affine @ np.diag([2, 1, 1, 1]))
    options = {"domain": ["labels.nii.gz", "half.nii"], "transform": write("x.tfm", rigid(shift=(27, 0, 0)))}
    return options | {"trust_inputs": True}, None, ["covered by the input", "looks like labels"]


def overlapping_maps(scene):
    save("lesion.nii", (scene.maps[1] > 0.7).astype("f4"), scene.fine_affine)
    return {"domain": [*MAPS, "lesion.nii"], "trust_inputs": True}, None, ["the maps overlap"]


def masked(scene):
    scene.samples[2, 3:5] = -1
    save("in.nii.gz", scene.samples, scene.affine)
    inside = np.indices(scene.shape)[1] < 7
    return (
        {"domain": MAPS, "missing": -1, "mask": save("mask.nii", inside.astype("u1"), scene.affine)},
        None,
        [],
    )


def extrapolated(scene):
    options, *rest = masked(scene)
    return options | {"extrapolate": 2}, *rest


def bounded(scene):
    return {"domain": MAPS, "minimum": 0.2, "maximum": 0.7}, None, []


def conserved(scene):
    return {"domain": MAPS, "conserve": True, "minimum": 0, "maximum": 5}, None, []


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def by_command_line(options):
    done = run(BIN / "domain-informed-resample", "in.nii.gz", "cli.nii", *flags(options))
    return nib.load("cli.nii").get_fdata(), re.findall("^warning: (.*)", done.stderr, re.MULTILINE)


def by_slicer(options):
    names = {"labels": "segmentation", "reference": "referenceVolume", "point_spread": "pointspread"}
    chosen = {names.get(name, name.replace("_", "")): value for name, value in options.items()}
    chosen |= {f"map{i + 1}": name for i, name in enumerate(chosen.pop("domain", []))}
    chosen |= {"groups": ";".join(chosen.pop("group"))} if "group" in chosen else {}
    chosen |= {"pointspread": 0, "autopointspread": True} if chosen.get("pointspread") == "auto" else {}
    done = run(
        BIN / "DomainInformedResample", "--inputVolume=in.nii.gz", "--outputVolume=s.nii", *flags(chosen)
    )
    return nib.load("s.nii").get_fdata(), re.findall("^warning: (.*)", done.stdout, re.MULTILINE)


def by_python(options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = di.resample("in.nii.gz", **options)
    return result.get_fdata(), [str(each.message) for each in caught if each.category is UserWarning]


def by_pipeline(toolkit, options):
    done = run(BIN / "run-pipeline", toolkit, "in.nii.gz", "out.raw", *flags(options))
    values = np.fromfile("out.raw", "f4").reshape(
        nib.load(options.get("reference") or options["guide"]).shape, order="F"
    )
    return values, re.findall(r"^(?:WARNING: \w+|vtk\w+ \(\w+\)): (.*)", done.stderr, re.MULTILINE)


def unspelt(messages):
    """Without the names of files and options, which each front end has its own way."""
    names = r"""'[^']*'|"[^"]*"|map \d|--[\w-]+|Set\w+|\w*point_spread"""
    names += r"""|\b(domain|labels|guide)(?= takes| a segm| an anat)"""
    return sorted(re.sub(names, "_", each) for each in messages)


@pytest.mark.parametrize("method", ["dili", "unmix"])
@pytest.mark.parametrize(
    "arrange",
    [
        oblique,
        rounded_three_to_one,
        labels,
        cropped_segmentation,
        missing_samples,
        transformed,
        masked,
        extrapolated,
        bounded,
        conserved,
        doubtful_maps,
        overlapping_maps,
    ],
)
def test_all_front_ends_agree(scene, arrange, method):
    options, formulas, causes = arrange(scene)
    options |= {"method": method, "reference": "grey.nii.gz"}
    values, said = by_command_line(options)
    if formulas is not None:
        assert_same(values, scene.expected(method, **formulas), 1e-4, jumps=method == "dili")
    assert np.isnan(values).any() == (arrange is missing_samples)
    assert len(said) == len(causes)
    assert all(any(cause in each for each in said) for cause in causes)
    assert_the_others_agree(options, values, said)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "krige", "domain": MAPS},
        {"method": "krige", "domain": MAPS, "denoise": True, "point_spread": 3, "align": True},
        {"method": "krige", "domain": MAPS, "reference": "in.nii.gz"},
        {"method": "krige", "domain": MAPS, "reference": "in.nii.gz", "output_sampling": "point"},
        {"method": "krige", "domain": MAPS, "point_spread": "auto", "sampling": "point"},
        {"method": "krige", "domain": MAPS[:1], "covariate": "t1.nii"},
        {"method": "unmix", "guide": "t1.nii", "align": True},
        {"domain": MAPS, "variance": "variance.nii", "denoise": True, "method": "krige"},
    ],
)
def test_all_front_ends_learn_the_same(scene, options):
    t1 = save("t1.nii", 3 * scene.maps[0] + scene.maps[1], scene.fine_affine)
    options = {"reference": t1} | options
    save(
        "in.nii.gz",
        0.02 * scene.samples + di.fractions("in.nii.gz", MAPS, background="add").get_fdata() @ [3, 1, 0],
        rigid((0, 0, 1), (1, 0, -1)) @ scene.affine,
    )
    save("variance.nii", 1e-4 * (1 + scene.samples**2), nib.load("in.nii.gz").affine)
    values, said = by_command_line(options)
    truth = nib.load(t1).get_fdata()
    if "align" in options:
        assert np.abs(values - truth)[4:-4, 4:-4, 4:-4].mean() < 0.2
    assert_the_others_agree(options, values, said, 1e-3)


def test_the_shortest_call_gives_one_image_which_beats_a_spline():
    head = Head()
    save("in.nii.gz", (head.scan(noise=0.02) + 1).astype("f4"), head.geometry["affine"])
    options = {"guide": save("t1.nii", (60 * head.maps[0] + 100 * head.maps[1]).astype("f4"), np.eye(4))}
    values, said = by_command_line(options)
    assert not said
    assert_the_others_agree(options, values, said, 1e-4)
    spline = di.resample("in.nii.gz", reference="t1.nii", method="cubic").get_fdata()
    assert head.error(values - 1) < 0.7 * head.error(spline - 1)


def test_all_front_ends_give_the_same_uncertainty(scene):
    options = {"method": "krige", "domain": MAPS, "reference": MAPS[0], "uncertainty": "u.nii"}
    by_command_line(options)
    expected = nib.load("u.nii", mmap=False).get_fdata()
    assert np.nanmin(expected) > 0
    for run_in in (by_slicer, by_python):
        Path("u.nii").unlink()
        run_in(options)
        assert_same(nib.load("u.nii", mmap=False).get_fdata(), expected, 1e-3)
    for toolkit in ("itk", "vtk"):
        assert_same(by_pipeline(toolkit, options)[0], expected, 1e-3)


def assert_the_others_agree(options, values, said, tolerance=1e-5):
    others = by_slicer(options), by_python(options), by_pipeline("itk", options), by_pipeline("vtk", options)
    for their_values, they_said in others:
        assert_same(their_values, values, tolerance)
        assert unspelt(they_said) == unspelt(said)
