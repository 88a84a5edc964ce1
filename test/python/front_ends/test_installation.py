"""What a new user does: install, and run the examples and the docs as they are written."""

import os
import re
import shutil
import sys
from pathlib import Path

import nibabel as nib
import numpy as np
import pytest
import SimpleITK as sitk
import xarray as xr
from head import Head
from matplotlib.image import imread
from scenes import BIN, ROOT, examples_in, output, save


def test_an_outside_project_finds_the_installed_package():
    output("cmake", "--install", ROOT / "build", "--prefix", "prefix")
    headers = Path("prefix/include/DomainInformedInterpolation")
    included = {
        name for each in headers.rglob("*.h*") for name in re.findall('#include "(dii/.*)"', each.read_text())
    }
    assert included == {each.relative_to(headers).as_posix() for each in headers.glob("dii/**/*.h")}
    shutil.copytree(ROOT / "examples/find_package", "source")
    with open("source/CMakeLists.txt", "a") as project:
        project.write("find_package(DomainInformedInterpolation REQUIRED COMPONENTS VTK)\n")
        project.write("add_executable(probe probe.cxx)\n")
        project.write("target_link_libraries(probe DomainInformedInterpolation::VTK)\n")
        project.write(examples_in("docs/cpp.md", "cmake"))
        project.write("add_executable(manual manual.cxx)\n")
        project.write("get_target_property(libraries mine LINK_LIBRARIES)\n")
        project.write("target_link_libraries(manual ${libraries})\n")
    Path("source/mine.cxx").write_text(examples_in("README.md", "cpp"))
    for name, page in (("manual", "docs/cpp.md"), ("probe", "docs/vtk.md")):
        setting = Path(__file__).with_name(f"{name}.cxx.in").read_text()
        Path(f"source/{name}.cxx").write_text(setting.replace("@EXAMPLES@", examples_in(page, "cpp")))
    output("cmake", "-GNinja", "-Ssource", "-Bout", f"-DCMAKE_PREFIX_PATH={Path('prefix').resolve()}")
    output("cmake", "--build", "out")
    assert np.array(output("out/step-edge").split(), float) == pytest.approx([30] * 6 + [10] * 7, abs=1e-3)
    assert float(output("out/probe")) == pytest.approx(4, rel=0.01)

    head = Head(32)
    save("bold.nii.gz", head.scan().astype("f4"), head.geometry["affine"])
    tissues = sitk.GetImageFromArray(np.stack([each.T for each in head.maps], -1).astype("f4"), isVector=True)
    tissues.SetDirection(np.diag([-1.0, -1, 1]).ravel())
    sitk.WriteImage(tissues, "tissues.nrrd")
    output("out/mine")
    assert head.error(nib.load("fine.nii.gz").get_fdata()) < 0.3 * head.error(head.linear(head.scan()))
    for name, values in {"grey": head.maps[0], "white": head.maps[1], "atlas": 17.0 * head.inside}.items():
        save(f"{name}.nii", values.astype("f4"), np.eye(4))
    mean, _, _, mismatch = output("out/manual").split()
    assert 3.5 < float(mean) < 8  # it is told of a blur that the scan lacks
    assert float(mismatch) < 0.01
    assert "domain-informed-resample" in output("prefix/bin/domain-informed-resample", "--version")


def run_examples_of(page):
    Path("manual.py").write_text(examples_in(page, "python"))
    output(sys.executable, "manual.py")


def test_the_python_manual_runs_as_written():
    run_examples_of("docs/python.md")
    assert nib.load("fine.nii.gz").shape == (197, 233, 189)


def test_the_climate_page_runs_as_written_and_krige_beats_its_rivals():
    run_examples_of("docs/climate.md")
    assert xr.load_dataset("tas_europe.nc").tas.notnull().sum() == 12 * 438 * 450
    is_sea = xr.load_dataset("/usr/share/ncarg/data/cdf/landsea.nc").LSMASK == 0
    reached = xr.load_dataarray("sea_1deg.nc").notnull().all("time")
    assert reached.sum() == (reached & is_sea).sum() > 0.999 * is_sea.sum()
    commands = examples_in("docs/climate.md", "sh")
    output(
        "bash",
        "-euc",
        commands,
        env=os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"},
    )
    assert xr.load_dataset("tas_shell.nc").tas.equals(xr.load_dataset("tas_europe.nc").tas)

    coasts, with_elevation, drifts = (
        np.array([row.split("|")[2:-1] for row in table.splitlines()[2:]], float)
        for table in output(sys.executable, ROOT / "examples/accuracy/climate.py", ".").split("\n\n")
    )
    assert (coasts[:, -1] < coasts[:, :-1].min(1)).tolist() == [True, True]
    assert with_elevation[0, -2:].max() < 0.8 * with_elevation[0, :-2].min()  # over Europe
    assert drifts[:, -1].max() < 0.01 < drifts[:, :-1].min()


def test_the_demo_and_the_figures_run_and_unmixing_wins_on_the_phantom():
    table = output(BIN / "domain-informed-demo", "demo")
    errors = {
        row[0]: np.array(row[1:], float)
        for row in re.findall(r"^(\w+) +([\d.]+) +([\d.]+)$", table, re.MULTILINE)
    }
    assert errors["dili"][0] < 0.9 * errors["cubic"][0]
    assert (errors["unmix"] < 0.9 * errors["cubic"]).all()

    Path("bin").symlink_to(BIN)
    output(sys.executable, ROOT / "examples/figures.py", ".", "images")
    for name in ("first-result", "cortex", "europe", "demo", "paper-figure-1", "paper-figure-2", "surface"):
        assert imread(f"images/{name}.png")[..., :3].std() > 0.1


def test_pythons_type_hints_follow_the_table_of_options():
    written = (ROOT / "wrapping/python/domain_informed/_base/keywords.py").read_text()
    assert output(sys.executable, ROOT / "tools/keywords.py") == written, "call ./run keywords"
