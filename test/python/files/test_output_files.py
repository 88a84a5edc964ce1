"""The rules by which files are written, which the shell and Python share."""

import json
import os
import subprocess
import sys
import threading
from pathlib import Path

import domain_informed as di
import numpy as np
import pytest
import SimpleITK as sitk
from both import both_refuse, flags
from scenes import ANY_VERDICT, BIN, assert_same, save

pytestmark = ANY_VERDICT


@pytest.fixture(autouse=True)
def _a_coast(_in_own_folder):
    land = np.random.default_rng(0).random((24, 24)) < 0.5
    save("land.nii", land.astype("f4"), np.eye(4))
    coarse = np.array([[3, 0, 0, 1], [0, 3, 0, 1], [0, 0, 1, 0], [0, 0, 0, 1.0]])
    save("in.nii", (10 + 20 * land).reshape(8, 3, 8, 3).mean((1, 3)), coarse)


def by_shell(**options):
    command = [BIN / "domain-informed-resample", "in.nii", "out.nii", "--domain=land.nii", "--force"]
    return subprocess.run([*command, *flags(options)], capture_output=True, text=True)


def by_python(**options):
    call = f"import domain_informed; domain_informed.resample('in.nii', 'land.nii', **{options!r})"
    return subprocess.run([sys.executable, "-c", call], capture_output=True, text=True)


each_front_end = pytest.mark.parametrize("run", [by_shell, by_python])


@each_front_end
@pytest.mark.parametrize("exists", [True, False])
def test_a_link_stays_and_its_target_is_written(run, exists):
    Path("elsewhere").mkdir()
    if exists:
        Path("elsewhere/real.json").write_text("old")
    Path("link.json").symlink_to("elsewhere/real.json")
    assert run(report="link.json").returncode == 0
    assert Path("link.json").is_symlink()
    assert json.loads(Path("elsewhere/real.json").read_text())["format"] == 1
    assert os.listdir("elsewhere") == ["real.json"]


@each_front_end
def test_a_report_can_go_to_a_pipe(run):
    assert json.loads(run(report="/dev/stdout").stdout)["format"] == 1


@pytest.mark.parametrize("other", ["p.png", "./p.png", "here/p.png", "link.json"])
def test_two_outputs_cannot_share_a_file(other):
    Path("here").symlink_to(".")
    Path("link.json").symlink_to("p.png")
    both_refuse("two outputs", "in.nii", domain="land.nii", preview="p.png", report=other)
    assert not Path("p.png").exists()


@each_front_end
@pytest.mark.parametrize("spoilt", ["p.png", "a.tfm"])
def test_a_commit_that_fails_midway_leaves_every_target_as_it_was(run, spoilt):
    """The run waits for a reader of the pipe, just before its files take their names."""
    names = {"preview": "p.png", "save_alignment": "a.tfm"}
    (other,) = set(names.values()) - {spoilt}
    Path(other).write_text("old")
    os.mkfifo("pipe")
    before = set(os.listdir())

    def spoil():
        while sum(each.stat().st_size > 0 for each in Path().glob(".partial-*")) < 2:
            threading.Event().wait(0.01)
        Path(spoilt).mkdir()
        Path("pipe").read_bytes()

    threading.Thread(target=spoil, daemon=True).start()
    done = run(align=True, report="pipe", **names)
    assert (done.returncode, "Is a directory" in done.stderr) == (1, True)
    assert set(os.listdir()) == before | {spoilt}
    assert Path(other).read_text() == "old"


@each_front_end
@pytest.mark.parametrize("mode", [0o600, 0o640, 0o666, 0o400])
def test_a_replaced_file_keeps_its_mode_and_is_private_until_then(run, mode):
    """The run waits for a reader of the pipe, while its temporary files exist."""
    Path("p.png").touch()
    Path("p.png").chmod(mode)
    os.mkfifo("pipe")
    seen = []

    def watch():
        while not seen:
            partial = [each for each in Path().glob(".partial-*") if each.read_bytes().startswith(b"\x89PNG")]
            seen.extend(each.stat().st_mode & 0o777 for each in partial)
            threading.Event().wait(0.01)
        Path("pipe").read_bytes()

    threading.Thread(target=watch, daemon=True).start()
    assert run(method="dili", preview="p.png", report="pipe").returncode == 0
    assert Path("p.png").stat().st_mode & 0o777 == mode
    assert seen[0] in (0o600, mode)  # its owner's alone until it is closed


@each_front_end
@pytest.mark.parametrize("whole", [True, False])
def test_the_report_names_no_folders(run, whole):
    (folder := Path("O'Neil/the Roes' scans")).mkdir(parents=True)
    np.savetxt(folder / "shift.mat", np.eye(4))
    name = str((folder.absolute() if whole else folder) / "shift.mat")
    assert run(method="dili", transform=name, report="r.json").returncode == 0
    report = Path("r.json").read_text()
    assert "'shift.mat'" in report
    assert not any(part in report for part in ("Neil", "Roes", Path.cwd().name))


def test_python_raises_the_systems_error_with_the_name():
    Path("old.png").write_text("kept")
    before = set(os.listdir())
    with pytest.raises(FileNotFoundError, match=r"absent/report\.json"):
        di.resample("in.nii", "land.nii", preview="old.png", report="absent/report.json")
    assert (set(os.listdir()), Path("old.png").read_text()) == (before, "kept")


@pytest.mark.parametrize("suffix", [".nii.gz", ".mgz", ".nrrd", ".mhd"])
def test_python_writes_the_further_images_that_the_shell_does(tool, scene, suffix):
    def values(name):
        return tool(name, "--method", "linear", "--reference", "in.nii.gz")

    options = {"method": "unmix", "domain": "grey.nii.gz"}
    tool("series.nii.gz", *flags(options | {"fractions": "f.nii", "subdomain_values": "v.nii"}))
    di.resample("series.nii.gz", **options, fractions=f"f{suffix}", subdomain_values=Path(f"v{suffix}"))
    assert_same(values(f"f{suffix}").squeeze(), values("f.nii"), 1e-4)
    assert_same(values(f"v{suffix}").squeeze(), values("v.nii"), 1e-4)


@pytest.mark.parametrize(
    ("image", "options"),
    [
        ("scan.mhd", {"fractions": "scan.nhdr"}),
        ("scan.nhdr", {"fractions": "scan.mhd"}),
        ("in.nii.gz", {"fractions": "in.nii.gz"}),
        ("in.nii.gz", {"fractions": "link.nii.gz"}),
        ("in.nii.gz", {"report": "in.json"}),
        ("in.nii.gz", {"transform": "[t.tfm,1]", "align": True, "save_alignment": "t.tfm"}),
    ],
)
def test_no_output_replaces_a_file_that_an_input_needs(scene, image, options):
    if image.startswith("scan"):
        sitk.WriteImage(sitk.ReadImage(save("copy.nii", scene.samples, scene.affine)), image)
    sitk.WriteTransform(sitk.AffineTransform(3), "t.tfm")
    Path("in.json").write_text("{}")
    Path("link.nii.gz").symlink_to("grey.nii.gz")
    before = {each: each.read_bytes() for each in Path().iterdir()}
    both_refuse("that an input needs", image, domain="grey.nii.gz", **options)
    assert {each: each.read_bytes() for each in Path().iterdir()} == before


def test_a_report_with_the_inputs_name_is_no_sidecar_to_keep(scene, tool):
    for method in ("dili", "unmix"):
        tool("in.nii.gz", *scene.options, "--method", method, "--report", "in.json")
    assert "fit_radius" in Path("in.json").read_text()
