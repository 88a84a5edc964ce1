"""What a new user does: install, and run the examples and the docs as they are written."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nibabel as nib
import numpy as np
import pytest
from matplotlib.image import imread
from scenes import BIN, ROOT


def output(*command, **how):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **how)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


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
    Path("source/probe.cxx").write_text(
        '#include "vtkDomainInformedProbeFilter.h"\n'
        "int main() { vtkDomainInformedProbeFilter::New()->Delete(); }"
    )
    output("cmake", "-GNinja", "-Ssource", "-Bout", f"-DCMAKE_PREFIX_PATH={Path('prefix').resolve()}")
    output("cmake", "--build", "out")
    assert np.array(output("out/step-edge").split(), float) == pytest.approx([30] * 6 + [10] * 7, abs=1e-3)
    output("out/probe")
    assert "domain-informed-resample" in output("prefix/bin/domain-informed-resample", "--version")


USE = """
import importlib.util, numpy, domain_informed
assert not any(map(importlib.util.find_spec, ["itk", "SimpleITK", "nibabel", "dask"]))
print(*domain_informed.resample(numpy.array([30, 30, 10, 10]), numpy.arange(12) < 5).round(2))
print(domain_informed._core.vector_instructions())
"""


def use_in_clean_environment(requirement, **variables):
    output(sys.executable, "-m", "venv", "clean")
    output("clean/bin/pip", "install", requirement, env=os.environ | variables)
    values, instructions = output("clean/bin/python", "-I", "-c", USE).splitlines()
    assert list(map(float, values.split())) == [30] * 5 + [10] * 7
    return instructions


def test_the_wheel_installs_with_numpy_alone():
    assert "slower" not in use_in_clean_environment(*(ROOT / "build/wheel").glob("*.whl"))


def test_a_git_url_installs_even_without_highway_and_says_it_is_slower():
    shutil.copytree(ROOT, "copy", ignore=shutil.ignore_patterns("build", ".*"))
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
        output("git", "-c", "user.name=test", "-c", "user.email=test@example.org", *arguments, cwd="copy")
    url = f"git+{Path('copy').resolve().as_uri()}"
    assert "slower" in use_in_clean_environment(url, CMAKE_ARGS="-DDII_USE_HIGHWAY=OFF")


def test_the_python_manual_runs_as_written():
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    Path("manual.py").write_text("\n".join(blocks))
    output(sys.executable, "manual.py")
    assert nib.load("motor_1mm.nii.gz").shape == (197, 233, 189)


def test_the_motor_contrast_example_runs():
    output(sys.executable, ROOT / "examples/motor_contrast.py")
    assert nib.load("motor_1mm.nii.gz").get_fdata().max() > 7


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
    for name in ("demo", "paper-figure-1", "paper-figure-2", "surface"):
        assert imread(f"images/{name}.png")[..., :3].std() > 0.1
