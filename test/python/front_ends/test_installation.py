"""What a new user does: install, and run the examples and the docs as they are written."""

import os
import re
import shutil
import sys
from pathlib import Path

import nibabel as nib
import numpy as np
import pytest
import xarray as xr
from matplotlib.image import imread
from scenes import BIN, ROOT, output, save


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
        lines = re.search(r"```cmake\n(.*?)```", (ROOT / "docs/cpp.md").read_text(), re.DOTALL)[1]
        project.write(lines)
    Path("source/mine.cxx").write_text(
        '#include "itkDomainInformedReport.h"\n#include "itkImageFileReader.h"\n'
        "int main() { std::cout << itk::DomainInformedReport()"
        ' << itk::ReadImage<itk::Image<float, 3>>("in.nii")->GetSpacing(); }'
    )
    Path("source/probe.cxx").write_text(
        '#include "vtkDomainInformedProbeFilter.h"\n'
        "int main() { vtkDomainInformedProbeFilter::New()->Delete(); }"
    )
    output("cmake", "-GNinja", "-Ssource", "-Bout", f"-DCMAKE_PREFIX_PATH={Path('prefix').resolve()}")
    output("cmake", "--build", "out")
    assert np.array(output("out/step-edge").split(), float) == pytest.approx([30] * 6 + [10] * 7, abs=1e-3)
    output("out/probe")
    save("in.nii", np.ones((2, 2, 2), "f4"), np.diag([2, 3, 4, 1]))
    assert output("out/mine") == "[2, 3, 4]"
    assert "domain-informed-resample" in output("prefix/bin/domain-informed-resample", "--version")


def run_examples_of(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    Path("manual.py").write_text("\n".join(blocks))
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
    (commands,) = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/climate.md").read_text(), re.DOTALL)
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
