"""The module, called by Slicer's rules on files that Slicer's own classes write and read."""

import json
import re
import subprocess
import sys
from pathlib import Path
from typing import get_args, get_type_hints
from xml.etree import ElementTree

import ctk_cli
import domain_informed
import numpy as np
import pytest
from matplotlib.image import imread
from scenes import BIN, ROOT, assert_same, rigid

MODULE = BIN / "DomainInformedResample"


@pytest.fixture(scope="module")
def parameters():
    with MODULE.with_suffix(".xml").open() as stream:
        return {each.identifier(): each for each in ctk_cli.CLIModule(stream=stream).parameters()}


def mrml(*arguments):
    subprocess.run([sys.executable, Path(__file__).with_name("slicer_scene.py"), *arguments], check=True)


@pytest.fixture
def nodes(scene):
    scene.segments = [scene.labels == 1, scene.labels == 2, np.indices(scene.fine_shape)[0] < 12]
    np.savez("scene.npz", **vars(scene), to_parent=np.linalg.inv(rigid()))
    mrml("write")
    return scene


def call(parameters, **chosen):
    """Booleans go only when true, other values always, and nodes only when they are set."""
    command = [MODULE]
    for name, parameter in parameters.items():
        value = chosen.pop(name, parameter.default)
        value = ",".join(map(str, value)) if isinstance(value, list) else value
        if parameter.typ == "boolean":
            command += [parameter.longflag] * bool(value)
        elif value is not None or parameter.typ == "string":
            command += [parameter.longflag, str("" if value is None else value)]
    assert not chosen
    return subprocess.run(command, capture_output=True, text=True)


def load(done, name):
    assert (done.returncode, done.stderr) == (0, "")
    mrml("read", name)
    return np.load("result.npz")


def test_the_descriptor_is_the_same_beside_the_module_and_from_it(parameters):
    printed = subprocess.run([MODULE, "--xml"], capture_output=True, text=True, check=True).stdout
    assert printed.startswith("<?xml")
    assert printed == MODULE.with_suffix(".xml").read_text()
    assert ElementTree.fromstring(printed).findtext("version") == domain_informed.__version__
    assert all(each.label and len(each.description) > 20 for each in parameters.values())


def test_the_descriptor_and_pythons_types_follow_the_parameter_table(parameters):
    table, settings = domain_informed._core.PARAMETERS, domain_informed._core.Settings()
    types = {
        "method": domain_informed._options.Method,
        **get_type_hints(domain_informed._options.MethodOptions),
    }
    assert set(types) == set(table)
    for name, choices in table.items():
        parameter = parameters[name.replace("_", "")]
        assert getattr(settings, name) in (parameter.default, [parameter.default])
        assert list(map(str, parameter.elements or [])) == choices
        assert not choices or list(map(str, get_args(types[name]))) == choices
        for end in ("minimum", "maximum") if parameter.constraints else ():
            limited = domain_informed._core.Settings()
            setattr(limited, name, type(parameter.default)(getattr(parameter.constraints, end)))
            for limited.method in table["method"]:
                limited.validate()


@pytest.mark.parametrize("method", ["dili", "unmix"])
def test_a_volume_maps_and_a_transform_come_back_in_place(parameters, nodes, method):
    unused = {"order": 1} if method == "dili" else {"gamma": 0}
    files = {
        "inputVolume": "volume.nrrd",
        "map1": "map0.nrrd",
        "map3": "map1.nrrd",
        "transform": "transform.h5",
    }
    Path("out.nrrd").touch()
    done = call(parameters, outputVolume="out.nrrd", method=method, **files, **unused)
    result = load(done, "out.nrrd")
    assert_same(result["values"], nodes.expected(method, rigid()))
    np.testing.assert_allclose(result["affine"], nodes.fine_affine, atol=1e-4)

    progress = [float(each) for each in re.findall("<filter-progress>(.*)</filter-progress>", done.stdout)]
    assert progress == sorted(progress)
    assert len(progress) > 2
    assert progress[-1] == 1
    assert done.stdout.startswith("<filter-start>")
    assert done.stdout.endswith("</filter-end>\n")


def test_a_sequence_with_overlapping_segments_keeps_its_times(parameters, nodes):
    files = {
        "inputSequence": "sequence.nrrd",
        "segmentation": "segments.seg.nrrd",
        "referenceVolume": "map0.nrrd",
    }
    result = load(
        call(parameters, outputSequence="out-sequence.nrrd", method="unmix", **files), "out-sequence.nrrd"
    )
    assert_same(result["values"], nodes.expected(maps=nodes.segments, samples=nodes.series[..., 2]))
    assert list(result["times"]) == [0, 2.5, 5]
    np.testing.assert_allclose(result["affine"], nodes.fine_affine, atol=1e-4)


def test_a_file_name_cannot_pass_for_progress(parameters, scene):
    name = Path("labels.nii.gz").rename("<filter-end>.nii.gz")
    done = call(parameters, inputVolume="in.nii.gz", outputVolume="out.nrrd", map1=name)
    assert (done.returncode, done.stderr, done.stdout.count("<filter-end>")) == (0, "", 1)
    assert "warning" in done.stdout


@pytest.mark.parametrize(
    ("cause", "change"),
    [
        ("maps or a segmentation", {"map1": None}),
        ("one input", {"inputSequence": "series.nii.gz"}),
        ("same kind", {"outputVolume": None}),
    ],
)
def test_a_wrong_choice_is_named_on_stderr(parameters, scene, cause, change):
    done = call(
        parameters, **{"inputVolume": "in.nii.gz", "outputVolume": "out.nrrd", "map1": "grey.nii.gz"} | change
    )
    assert done.returncode == 1
    assert cause in done.stderr
    assert not Path("out.nrrd").exists()


def test_the_extension_builds_against_a_stand_in_for_slicers_build_tree():
    folder = ROOT / "wrapping/slicer"
    assert {"$schema", "category", "scm_url"} <= set(
        json.loads((folder / "DomainInformedInterpolation.json").read_text())
    )
    assert imread(folder / "DomainInformedInterpolation.png").shape[:2] == (128, 128)
    Path("empty.cmake").touch()
    settings = dict.fromkeys(
        ["USE_FILE", "EXTENSION_GENERATE_CONFIG", "EXTENSION_CPACK"], Path("empty.cmake").resolve()
    )
    settings |= dict.fromkeys(["CLIMODULES_BIN_DIR", "INSTALL_CLIMODULES_BIN_DIR"], "cli-modules")
    Path("SlicerConfig.cmake").write_text(
        "".join(f"set(Slicer_{name} {value})\n" for name, value in settings.items())
    )
    for command in (
        ["-GNinja", f"-S{folder}", "-Bout", f"-DSlicer_DIR={Path.cwd()}"],
        ["--build", "out", "-j2"],
        ["--install", "out", "--prefix", "prefix"],
    ):
        done = subprocess.run(["cmake", *command], capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
    assert sorted(path.name for path in Path("prefix").rglob("*.*")) == ["DomainInformedResample.xml"]
    assert Path("prefix/cli-modules/DomainInformedResample").exists()
