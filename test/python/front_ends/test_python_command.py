"""The command that the Python package installs."""

import json
import resource
import signal
import subprocess
import sys
import time
import tracemalloc
from pathlib import Path

import nibabel as nib
import numpy as np
import pandas as pd
import pytest
import SimpleITK as sitk
import xarray as xr
from domain_informed._base.options import TABLE
from domain_informed._command import run
from domain_informed._command.arguments import parse
from fields import COARSE, FINE, ISLAND, TAS, by_cdo, plane
from scenes import output, save

COMMAND = Path(sys.executable).with_name("domain-informed")
TRUTH = (280 + 6 * ISLAND).rename("tas")


@pytest.fixture(autouse=True)
def _files(_in_own_folder):
    TRUTH.coarsen(lat=4, lon=4).mean().to_netcdf("in.nc")
    ISLAND.to_netcdf("land.nc")
    FINE.to_netcdf("grid.nc")


def contents():
    return {each: each.is_file() and each.read_bytes() for each in Path().iterdir()}


def test_a_models_file_comes_out_as_from_cdo():
    output(COMMAND, TAS, "out.nc", "--reference", "grid.nc", "--method", "linear")
    result, peer = xr.load_dataset("out.nc"), by_cdo("remapbil,grid.nc", TAS)
    xr.testing.assert_allclose(result.tas, peer.tas, rtol=0, atol=1e-3)
    np.testing.assert_array_equal(result.time_bnds, peer.time_bnds)
    assert result.history.endswith(f"--method linear\n{xr.load_dataset(TAS).history}")


def test_every_option_has_a_flag_and_the_names_may_come_last():
    flags = output(COMMAND, "--help").split()
    assert {row.name for row in TABLE.values() if f"--{row.name}" not in flags} == set()
    words = "--fill -1e20 --spacing 1,2 --point-spread auto --group 3,42 --group 2 --clamp --domain a b c d"
    assert parse(words.split()) == {
        **{"input": "c", "output": "d", "domain": ["a", "b"], "fill": -1e20, "spacing": [1, 2]},
        **{"point_spread": "auto", "group": ["3,42", "2"], "clamp": True},
    }


@pytest.mark.parametrize("name", ["o.nii.gz", "o.nrrd"])
def test_an_image_gets_what_the_other_command_gives(scene, tool, name, capsys):
    words = ["series.nii.gz", name, *scene.options, "--spacing", "2", "--missing", "none", "--sidecar"]
    words += ["--table", "t.tsv", "--report", "r.json", "--uncertainty", "u.nii"]
    assert tool.run(*words).returncode == 0

    def results():
        images = [sitk.GetArrayFromImage(sitk.ReadImage(each)) for each in (name, "u.nii")]
        report = json.loads(Path("r.json").read_text())
        texts = [Path("o.json").read_text(), report["inputs"], report["methods"]]
        return [*images, pd.read_csv("t.tsv", sep="\t")["value"]], texts

    (numbers, texts), before = results(), contents()
    assert run(words) == 1
    assert "--force" in capsys.readouterr().err
    assert contents() == before
    assert run([*words, "--force"]) == 0
    assert results()[1] == texts
    for ours, theirs in zip(results()[0], numbers, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-4)


def test_a_forgotten_output_does_not_cost_a_map(scene, capsys):
    before = contents()
    assert run(["--force", "--domain", "labels.nii.gz", "grey.nii.gz", "in.nii.gz"]) == 1
    assert "OUTPUT seems to be missing" in capsys.readouterr().err
    assert contents() == before


def test_further_outputs():
    words = "in.nc out.nc --domain land.nc --method krige --conserve --report report.json"
    further = "--uncertainty sigma.nc --fractions shares.nc --subdomain-values own.nc --preview look.png"
    assert run([*words.split(), *further.split()]) == 0
    np.testing.assert_allclose(xr.load_dataset("out.nc").tas, TRUTH, atol=0.1)
    np.testing.assert_allclose(
        xr.load_dataarray("shares.nc")[..., 0], ISLAND.coarsen(lat=4, lon=4).mean(), atol=0.03
    )
    np.testing.assert_allclose(xr.load_dataarray("own.nc")[7, 5], [286, 280], atol=0.1)
    assert xr.load_dataarray("sigma.nc").shape == ISLAND.shape
    assert json.loads(Path("report.json").read_text())["verdict"]["maps_help"]
    assert len(contents()) == 9


def test_a_long_series_goes_in_pieces():
    steps = xr.DataArray(np.arange(150.0), dims="time")
    (steps + COARSE).to_dataset(name="tas").to_netcdf("in.nc", unlimited_dims=["time"])
    assert run(["--reference", "grid.nc", "--method", "linear", "in.nc", "out.nc"]) == 0
    np.testing.assert_allclose(xr.load_dataset("out.nc").tas, steps + FINE, rtol=1e-6)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("in.nc old.nc", "'old.nc' exists already; use --force"),
        ("in.nc in.nc --force", "would replace a file that an input needs"),
        ("in.nc link.nc --force", "would replace a file that an input needs"),
        ("in.nc out.nc --report land.nc --force", "would replace a file that an input needs"),
        ("in.nc out.nc --report out.nc", "'out.nc' is named for two outputs"),
        ("in.nc absent/out.nc", "cannot write 'absent/out.nc': No such file"),
        ("in.nc . --force", "cannot write '.': Is a directory"),
        ("in.nc out.nii", "the name 'out.nii' must end in .nc"),
        ("in.nii out.nc", "both must be NetCDF"),
        ("absent.nc out.nc", "there is no file 'absent.nc'"),
        ("old.nc out.nc", "cannot read 'old.nc'"),
        ("in.nc", "INPUT and OUTPUT are required"),
        ("in.nc out.nc --metod krige", "unrecognized arguments: --metod"),
        ("in.nc out.nc --method best", "(--method) must be one of"),
        ("in.nc out.nc --mask in.nc --mask land.nc", "--mask takes one file"),
        ("in.nc out.nc --inner lh.white", "--inner needs --outer"),
        ("in.nii out.gii --outer lh.pial --spacing 2", "--spacing is not for surfaces"),
        ("in.nc out.nc --method dili --uncertainty sigma.nc", "--uncertainty needs --method krige"),
        (
            "in.nc old.nc --force --fractions f.nc --conserve --method unmix --point-spread 3",
            "with --point-spread",
        ),
    ],
)
def test_a_refusal_names_its_cause_and_changes_no_file(words, cause, capsys):
    Path("old.nc").write_text("old")
    Path("link.nc").symlink_to("land.nc")
    before = contents()
    assert run([*words.split(), "--domain", "land.nc"]) == 1
    assert cause in capsys.readouterr().err.rpartition("error: ")[2]
    assert contents() == before


def test_groups_are_not_dropped(capsys):
    COARSE.to_netcdf("in.nc", mode="a", group="forecast/surface")
    assert run(["in.nc", "out.nc", "--domain", "land.nc", "--method", "linear"]) == 1
    assert "has groups ('forecast')" in capsys.readouterr().err
    assert not Path("out.nc").exists()


def test_the_history_names_no_folder():
    (folder := Path("smith j").absolute()).mkdir()
    ISLAND.to_netcdf(folder / "mask.nc")
    assert run(["./in.nc", str(folder / "o.nc"), f"--domain={folder}/mask.nc", "--method", "linear"]) == 0
    assert xr.load_dataset(folder / "o.nc").history.endswith(" in.nc o.nc --domain=mask.nc --method linear")


def test_a_grid_that_cannot_fit_is_refused_before_it_is_made(capsys):
    tracemalloc.start()
    status = run(["in.nc", "out.nc", "--spacing", "5e-6", "--method", "linear"])
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert status == 1
    assert "an output of 8000000 by 6000000 cells does not fit in memory" in capsys.readouterr().err
    assert most < 8 * 6_000_000  # which the coordinates of one axis would take


def test_calls_in_several_threads_may_read_files():
    program = """
import domain_informed as di
from concurrent.futures import ThreadPoolExecutor

def highest(_):
    return round(float(di.resample("in.nc", reference="grid.nc", method="linear", threads=1).max()))

print(*set(ThreadPoolExecutor(6).map(highest, range(60))))
"""
    assert output(sys.executable, "-c", program).strip() == "286"


def test_force_replaces_the_file_that_a_link_points_to():
    Path("link.nc").symlink_to("grid.nc")
    assert run(["in.nc", "link.nc", "--domain", "land.nc", "--force"]) == 0
    assert Path("link.nc").is_symlink()
    assert xr.load_dataset("grid.nc").tas.shape == ISLAND.shape


def test_a_full_disk_or_a_signal_leaves_no_file():
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))

    plane(np.arange(31, 59, 0.05), np.arange(1, 39, 0.05)).to_netcdf("large.nc")
    COARSE.expand_dims(time=2000).to_netcdf("long.nc")
    before = contents()
    words = [COMMAND, "long.nc", "grid.nc", "--force", "--reference", "large.nc", "--method", "cubic"]
    full = subprocess.run(words, preexec_fn=limit, capture_output=True, text=True)
    assert (full.returncode, contents()) == (1, before)
    assert full.stderr.startswith("error: cannot write 'grid.nc'")
    with subprocess.Popen(words) as process:
        while process.poll() is None and not any(each.stat().st_size for each in Path().glob(".partial-*")):
            time.sleep(0.01)
        process.terminate()
    assert (process.returncode, contents()) == (128 + signal.SIGTERM, before)


def test_a_signal_ends_the_command_while_xarray_holds_its_lock():
    program = """
import signal, sys
from xarray.backends import netCDF4_
from domain_informed._command import main

def interrupted(*_, **__):
    netCDF4_.NETCDF4_PYTHON_LOCK.acquire()
    signal.raise_signal(signal.SIGTERM)

netCDF4_.NetCDF4DataStore.prepare_variable = interrupted
sys.exit(main())
"""
    before = contents()
    done = subprocess.run([sys.executable, "-c", program, "in.nc", "o.nc", "--domain", "land.nc"], timeout=60)
    assert (done.returncode, contents()) == (128 + signal.SIGTERM, before)


def test_a_surface_gets_grey_matters_own_value():
    grey = np.float32(np.abs(np.indices((24, 24, 24))[0] - 10.5) < 2)
    coarse = nib.affines.from_matvec(3 * np.eye(3), [1, 1, 1])
    save("in.nii", (1 + 3 * grey).reshape(8, 3, 8, 3, 8, 3).mean((1, 3, 5)), coarse)
    save("grey.nii", grey, np.eye(4))
    for name, x in (("lh.pial.gii", 12), ("lh.white.gii", 9)):
        points = np.float32([[x, 8, 8], [x, 14, 8], [x, 8, 14]])
        nib.GiftiImage(darrays=[nib.gifti.GiftiDataArray(points, "pointset")]).to_filename(name)
    words = (
        "in.nii out.gii --domain grey.nii --outer lh.pial.gii --inner lh.white.gii --uncertainty sigma.gii"
    )
    assert run(words.split()) == 0
    np.testing.assert_allclose(nib.load("out.gii").agg_data(), [4] * 3, atol=0.05)
    assert nib.load("sigma.gii").meta["AnatomicalStructurePrimary"] == "CortexLeft"


def test_a_replaced_file_keeps_its_mode():
    for name in ("out.nc", "r.json"):
        Path(name).touch()
        Path(name).chmod(0o640)
    assert (
        run(["in.nc", "out.nc", "--spacing", "1", "--method", "linear", "--report", "r.json", "--force"]) == 0
    )
    assert [Path(name).stat().st_mode & 0o777 for name in ("out.nc", "r.json")] == [0o640] * 2
    assert xr.load_dataset("out.nc").tas.shape == (30, 40)
