"""The module, run by Slicer's own logic on its own nodes."""

import contextlib
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import ctk_cli
import domain_informed
import nibabel as nib
import numpy as np
import pytest
from both import flags
from domain_informed._base.options import TABLE, to_settings
from matplotlib.image import imread
from nibabel.affines import apply_affine
from scenes import BIN, ROOT, Scene, assert_same, rigid

MODULE = BIN / "DomainInformedResample"


@pytest.fixture(scope="module")
def parameters():
    with MODULE.with_suffix(".xml").open() as stream:
        return {each.identifier(): each for each in ctk_cli.CLIModule(stream=stream).parameters()}


@pytest.fixture(scope="module")
def ran(tmp_path_factory):
    """The scene, with what came back from each run in Slicer's logic."""
    folder = tmp_path_factory.mktemp("slicer")
    with contextlib.chdir(folder):
        scene = Scene()
        scene.segments = [scene.labels == 1, scene.labels == 2, np.indices(scene.fine_shape)[0] < 12]
        points = apply_affine(scene.fine_affine, np.argwhere(np.ones(scene.fine_shape)))
        np.savez("scene.npz", **vars(scene), rigid=rigid(), points=points)
        subprocess.run([sys.executable, Path(__file__).with_name("slicer_scene.py"), MODULE], check=True)
    sizes = np.sum(scene.segments, (1, 2, 3))  # where segments overlap, the smaller keeps its voxels
    scene.kept = [mask & ~np.array(scene.segments)[sizes < mask.sum()].any(0) for mask in scene.segments]
    scene.results = {path.stem: np.load(path) for path in folder.glob("*.npz")}
    return scene


def completed(ran, name):
    result = ran.results[name]
    assert (result["status"], result["errors"]) == ("Completed", "")
    np.testing.assert_allclose(result["affine"], ran.fine_affine, atol=1e-4)
    return result


def call(**chosen):
    chosen = {name: value for name, value in chosen.items() if value is not None}
    return subprocess.run([MODULE, *flags(chosen)], capture_output=True, text=True)


def test_the_descriptor_is_the_same_beside_the_module_and_from_it(parameters):
    printed = subprocess.run([MODULE, "--xml"], capture_output=True, text=True, check=True).stdout
    assert printed.startswith("<?xml")
    assert printed == MODULE.with_suffix(".xml").read_text()
    assert ElementTree.fromstring(printed).findtext("version") == domain_informed.__version__
    assert all(each.label and len(each.description) > 20 for each in parameters.values())


def test_the_descriptor_keeps_every_released_parameter(parameters):
    released = """inputVolume outputVolume method align map1 map2 map3 map4 segmentation guide pointspread
        pointspreads exactpointspread denoise judge report savealignment subdomainvalues fractions
        inputSequence outputSequence sequenceFile mask missing referenceVolume transform domainTransform fill
        background mapScale guidelevels groups order sampling fitradius ridge deconvolve clamp gamma
        adaptation tolerance"""
    assert set(released.split()) <= set(parameters)


def test_the_descriptor_has_the_defaults_and_choices_of_the_table_and_sliders_within_its_ranges(parameters):
    for row in (each for each in TABLE.values() if each.kind == "parameter"):
        parameter = parameters[row.name.replace("-", "")]
        assert row.initial in (parameter.default, [parameter.default])
        assert list(map(str, parameter.elements or [])) == row.choices
        for end in ("minimum", "maximum") if parameter.constraints else ():
            value = type(parameter.default)(getattr(parameter.constraints, end))
            for method in TABLE["method"].choices:
                to_settings({"method": method, row.name: value})


@pytest.mark.parametrize("method", ["dili", "unmix"])
def test_a_volume_maps_and_a_transform_come_back_in_place(ran, method):
    assert_same(completed(ran, method)["values"], ran.expected(method, rigid()))


@pytest.mark.parametrize("name", ["grid", "bulk", "inverse grid", "inverse bulk"])
def test_a_warp_moves_points_as_in_slicer(ran, name):
    result = completed(ran, name)
    expected = ran.expected(transform=lambda _: result["moved"].T, to_maps=np.linalg.inv(rigid()))
    assert_same(result["values"], expected, 5e-3, jumps=True)  # Slicer inverts to 0.001 mm


def test_a_warp_needs_no_inverted_clone(ran):
    assert_same(completed(ran, "default")["values"], completed(ran, "inverted clone")["values"])


def test_a_label_map_masks_the_input(ran):
    values = completed(ran, "mask")["values"]
    assert values[values != -3].min() > 0.5


def test_a_segmentation_gives_a_table_node_with_its_names(ran):
    result = ran.results["table"]
    assert (result["status"], result["errors"]) == ("Completed", "")
    assert list(result["name"]) == ["segment 0", "segment 1", "segment 2"]
    atlas = nib.Nifti1Image(np.select(ran.kept, [1, 2, 3]).astype("u1"), ran.fine_affine)
    expected = domain_informed.table(nib.Nifti1Image(ran.samples, ran.affine), regions=atlas, relative_to=3)
    for column in ("value", "error", "ratio"):
        np.testing.assert_allclose(result[column].astype(float), expected[column], rtol=0.02)


def test_a_segmentation_or_a_label_map_alone_gives_a_table_with_its_names(ran):
    for name in ("segments", "label map", "label atlas"):
        assert (ran.results[name]["status"], ran.results[name]["errors"]) == ("Completed", "")
    assert sorted(ran.results["segments"]["name"]) == ["segment 0", "segment 1", "segment 2"]
    assert (
        list(ran.results["label map"]["name"])
        == list(ran.results["label atlas"]["name"])
        == ["grey", "white"]
    )


def test_the_uncertainty_comes_back_as_a_volume_and_the_verdict_as_text(ran):
    result = completed(ran, "uncertainty")
    image, maps = (
        nib.Nifti1Image(ran.samples, ran.affine),
        [nib.Nifti1Image(m, ran.fine_affine) for m in ran.maps],
    )
    with pytest.warns(UserWarning, match="verdict") as caught:
        assert_same(result["values"], domain_informed.uncertainty(image, maps).get_fdata())
    assert str(caught[0].message).startswith(f"verdict: {str(result['verdict'])[:40]}")
    assert len(str(result["verdict"])) > 40


def test_twelve_controls_are_open():
    sections = ElementTree.parse(MODULE.with_suffix(".xml")).findall("parameters")
    opened = [name.text for each in sections if not each.get("advanced") for name in each.findall("*/name")]
    assert len(opened) == 12
    assert {"transform", "pointspread", "table"} < set(opened)


def test_an_error_reaches_slicer(ran):
    assert ran.results["no maps"]["status"] == "Completed with errors"
    assert "there are no maps" in str(ran.results["no maps"]["errors"])


@pytest.mark.parametrize("route", ["clone", "file"])
def test_a_sequence_with_overlapping_segments_keeps_its_index(ran, route):
    result = completed(ran, route)
    assert_same(result["values"], ran.expected(maps=ran.kept, samples=ran.series[..., 2]))
    assert (result["index"], list(result["times"])) == ("delay", [0, 2.5, 5])


def test_progress_is_tagged(scene):
    done = call(inputVolume="in.nii.gz", outputVolume="out.nrrd", map1="grey.nii.gz")
    progress = [float(each) for each in re.findall("<filter-progress>(.*)</filter-progress>", done.stdout)]
    assert progress == sorted(progress)
    assert len(progress) > 2
    assert progress[-1] == 1
    assert done.stdout.startswith("<filter-start>")
    assert done.stdout.endswith("</filter-end>\n")


def test_a_file_name_cannot_pass_for_progress(scene):
    name = Path("labels.nii.gz").rename("<filter-end>.nii.gz")
    done = call(inputVolume="in.nii.gz", outputVolume="out.nrrd", map1=name, trustinputs=True)
    assert (done.returncode, done.stderr, done.stdout.count("<filter-end>")) == (0, "", 1)
    assert "warning" in done.stdout


@pytest.mark.parametrize(
    ("cause", "change"),
    [
        ("maps or a segmentation", {"map1": None}),
        ("one input", {"inputSequence": "series.nii.gz"}),
        ("same kind", {"outputVolume": None}),
        ("'--gama' was not expected", {"gama": 3}),
        ("must be a number, not '3mm'", {"gamma": "3mm"}),
        ("must be a whole number", {"fitradius": 2.5}),
        ("must be true or false, not 'never'", {"deconvolve": "never"}),
    ],
)
def test_a_wrong_choice_is_named_on_stderr(scene, cause, change):
    done = call(**{"inputVolume": "in.nii.gz", "outputVolume": "out.nrrd", "map1": "grey.nii.gz"} | change)
    assert done.returncode == 1
    assert cause in done.stderr
    assert not Path("out.nrrd").exists()


@pytest.mark.parametrize(
    ("ticked", "words"), [(False, ["false", "No", "off", "0", "-1"]), (True, ["TRUE", "yes", "on", "2", ""])]
)
def test_a_box_takes_the_words_that_the_command_line_does(tool, scene, ticked, words):
    expected = domain_informed.resample("in.nii.gz", "grey.nii.gz", method="unmix", deconvolve=ticked).dataobj
    for word in words:
        options = {"method": "unmix", "deconvolve": word}
        assert_same(tool("in.nii.gz", "--domain", "grey.nii.gz", *flags(options)), expected)
        assert (
            call(inputVolume="in.nii.gz", outputVolume="out.nii", map1="grey.nii.gz", **options).returncode
            == 0
        )
        assert_same(nib.load("out.nii").dataobj, expected)


def test_the_catalogue_entry_has_its_keys_and_icon():
    folder = ROOT / "wrapping/slicer"
    assert {"$schema", "category", "scm_url"} <= set(
        json.loads((folder / "DomainInformedInterpolation.json").read_text())
    )
    for address in re.findall(r'URLS? "http.*/raw/main/(.*)"', (ROOT / "CMakeLists.txt").read_text()):
        assert (ROOT / address).is_file()
    assert imread(folder / "DomainInformedInterpolation.png").shape[:2] == (128, 128)


def test_only_utf8_reaches_the_log(scene):
    name = os.fsdecode(b"caf\xe9.nii")
    nib.Nifti1Image(scene.samples, None).to_filename(name)  # with no geometry, which is warned of by its name
    for image in (name, "no-" + name):
        command = [BIN / "DomainInformedResample", "--method", "linear", "--spacing", "1", image, "o.nii"]
        assert (
            "caf\ufffd.nii"
            in subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout.decode()
        )


def test_the_catalogue_entry_keeps_to_its_schema():
    """These are the rules of version 1.0.1, which allows no other keys."""
    entry = json.loads((ROOT / "wrapping/slicer/DomainInformedInterpolation.json").read_text())
    kinds = dict.fromkeys(
        ("$schema", "category", "scm_url", "scm_revision", "scm_type", "build_subdirectory"), str
    )
    kinds |= {"build_dependencies": list, "enabled": bool, "tier": int}
    assert entry["$schema"].endswith("/slicer-extension-catalog-entry-schema-v1.0.1.json#")
    assert {"category", "scm_url"} <= entry.keys()
    assert all(type(value) is kinds[key] for key, value in entry.items())
    assert entry["tier"] in (1, 3, 5)
    assert entry["build_subdirectory"] == "."  # only a superbuild has another
