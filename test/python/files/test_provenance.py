"""What the report says of where a result came from."""

import json
from pathlib import Path

import domain_informed as di
from head import Head
from scenes import rigid
from transform_files import write


def test_the_inputs_are_named_by_role_and_without_folders(scene, tool):
    Path("patient").mkdir()
    moved = write("patient/x.tfm", rigid())
    options = ["--method", "dili", "--transform", f"[{moved},1]", "--report", "r.json"]
    tool(Path("in.nii.gz").resolve(), *scene.options, *options)
    report = json.loads(Path("r.json").read_text())
    named = [
        ("input", "in.nii.gz"),
        ("domain", "grey.nii.gz"),
        ("domain", "white.nii.gz"),
        ("transform", "x.tfm"),
    ]
    assert [(each["role"], each["file"]) for each in report["inputs"]] == named
    assert report["version"] == di.__version__


def test_the_methods_say_what_was_done_and_nothing_else():
    head = Head()
    head.krige(head.scan(5), point_spread=5, exact_point_spread=True, denoise=True)
    assert [each["file"] for each in head.report["inputs"]] == [None] * 3
    for words in (di.__version__, "kriging", "3 classes", "5.0 mm FWHM", "noise was removed", "Behjat"):
        assert words in head.report["methods"]
    head.krige(head.scan())
    assert not any(words in head.report["methods"] for words in ("FWHM", "noise", "registered", "Regional"))
