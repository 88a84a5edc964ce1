"""What ./run package makes, used where nothing else is installed. Run by ./run test-package."""

import os
import re
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from pathlib import Path

import nibabel as nib
import numpy as np
import pytest
import tomllib
from scenes import ROOT, output

DIST, BARE = ROOT / "build/dist", ROOT / "build/bare"
USE = Path(__file__).with_name("use_wheel.py")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
PIP = [sys.executable, "-m", "pip", "install", "--quiet"]
#: These make it compile far sooner.
UNOPTIMISED = [f"--config-settings=cmake.{each}" for each in ("build-type=None", "define.DII_UNITY_BUILD=ON")]


def only(pattern):
    (path,) = DIST.glob(pattern)
    return path


def oldest(requirements):
    return [each.replace(">=", "==") for each in requirements]


@pytest.fixture(autouse=True)
def _in_the_bare_root(monkeypatch):
    with tempfile.TemporaryDirectory(prefix="a folder ", dir=BARE / "tmp") as folder:
        monkeypatch.chdir(folder)
        yield


def bare(*command):
    """Runs in the current folder, within the bare root. The loader needs /proc to find $ORIGIN."""
    user = [f"--setuid={os.getuid()}", f"--setgid={os.getgid()}"]
    enter = ["unshare", f"--root={BARE}", f"--wd=/{Path.cwd().relative_to(BARE)}", "--mount-proc", *user]
    return output(*["sudo"][: os.getuid()], *enter, "/usr/bin/env", "-i", "PATH=/usr/bin", *command)


def restores_a_step(command):
    """`command` gives the words that resample one file with one map."""
    land = np.broadcast_to((np.arange(24) < 10)[:, None, None], (24, 12, 12)).astype("f4")
    coarse = np.diag([3.0, 3, 3, 1])
    coarse[:3, 3] = 1
    nib.Nifti1Image(land, np.eye(4)).to_filename("land.nii.gz")
    nib.Nifti1Image(10 + 20 * land[1::3, 1::3, 1::3], coarse).to_filename("in.nii.gz")
    Path("out.nii.gz").unlink(missing_ok=True)
    bare(*command("in.nii.gz", "out.nii.gz", "land.nii.gz"))
    np.testing.assert_allclose(nib.load("out.nii.gz").get_fdata()[10:], 10, atol=0.01)
    np.testing.assert_allclose(nib.load("out.nii.gz").get_fdata()[:10], 30, atol=0.01)


def as_slicer_calls(*module):
    dili = [*module, "--method", "dili"]
    return lambda image, out, land: [*dili, "--inputVolume", image, "--outputVolume", out, "--map1", land]


def test_the_root_has_nothing_to_build_with():
    packages = bare("dpkg-query", "--show")
    assert "python3" in packages
    assert not re.search(r"-dev\b|g\+\+|cmake|hwy|insight|hdf5|isal", packages)


@pytest.mark.parametrize("numpy", [["numpy"], oldest(PROJECT["project"]["dependencies"])], ids=["new", "old"])
def test_the_wheel_needs_only_numpy(numpy):
    wheel = only("*manylinux*.whl")
    output(*PIP, "--only-binary=:all:", "--target=site", wheel, *numpy)
    shutil.copy(USE, ".")
    assert numpy[0].partition("==")[2] in bare("PYTHONPATH=site", "python3", "-BWerror", USE.name)
    assert "--covariate FILE" in bare(
        "PYTHONPATH=site", "python3", "-B", "site/bin/domain-informed", "--help"
    )
    assert any(name.endswith("licenses/nanobind/LICENSE") for name in zipfile.ZipFile(wheel).namelist())


def test_the_archive_runs_wherever_it_is_put_and_keeps_to_its_own_libraries():
    output("tar", "xf", only("*linux*.tar.gz"))
    next(Path().glob("domain-informed-*")).rename("moved")
    Path("decoys").mkdir()
    for library in Path("moved/lib").iterdir():
        Path("decoys", library.name).write_text("not a library" * 100)
    program = ["LD_LIBRARY_PATH=decoys", "moved/bin/domain-informed-resample"]
    options = ["--method", "dili", "--preview", "p.png"]
    restores_a_step(lambda image, out, land: [*program, image, out, "--domain", land, *options])
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    restores_a_step(as_slicer_calls(program[0], "moved/bin/DomainInformedResample"))
    assert (
        bare("moved/bin/DomainInformedResample", "--xml")
        == Path("moved/bin/DomainInformedResample.xml").read_text()
    )


def test_the_sdist_installs_with_the_oldest_tools_that_it_names():
    sdist = only("domain_informed-*.tar.gz")
    with tarfile.open(sdist) as files:
        assert not [name for name in files.getnames() if "/build/" in name]
    output(sys.executable, "-m", "venv", "clean")
    output("clean/bin/pip", "install", *oldest(PROJECT["build-system"]["requires"]))
    output("clean/bin/pip", "install", "--no-build-isolation", *UNOPTIMISED, sdist)
    output("clean/bin/python", "-IWerror", USE)


def test_a_git_url_installs_even_without_highway_and_warns_once():
    shutil.copytree(ROOT, "copy", ignore=shutil.ignore_patterns("build", ".*"))
    for arguments in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
        output("git", "-c", "user.name=test", "-c", "user.email=test@example.org", *arguments, cwd="copy")
    output(sys.executable, "-m", "venv", "clean")
    url, without = f"git+{Path('copy').resolve().as_uri()}", {"CMAKE_ARGS": "-DDII_USE_HIGHWAY=OFF"}
    output("clean/bin/pip", "install", *UNOPTIMISED, url, env=os.environ | without)
    said = output("clean/bin/python", "-IWalways", USE, "without-highway", stderr=subprocess.STDOUT)
    assert said.count("built without Highway") == 1


def test_the_slicer_extension_builds_and_runs_with_only_what_slicer_ships():
    version = re.search(r"slicer-core(==.*)", (ROOT / "tools/requirements.txt").read_text())[1]
    output(*PIP, "--no-deps", "--target=sdk", f"slicer-core-sdk{version}")
    shipped = Path("sdk/slicer_core_sdk/content/third_party").resolve()
    (config,) = shipped.rglob("ITKConfig.cmake")
    targets = config.with_name("ITKTargets.cmake")  # it names a path of the machine that built it
    targets.write_text(targets.read_text().replace("/usr/lib64/libm.so", "m"))
    # The SDK has Slicer's ITK, but not the CMake files of the application. These stand in for them.
    Path("empty.cmake").touch()
    Path("SlicerConfig.cmake").write_text(
        "foreach(name USE_FILE EXTENSION_GENERATE_CONFIG EXTENSION_CPACK)\n"
        '  set(Slicer_${name} "${CMAKE_CURRENT_LIST_DIR}/empty.cmake")\n'
        "endforeach()\n"
        "set(Slicer_CLIMODULES_BIN_DIR cli-modules)\n"
        "set(Slicer_INSTALL_CLIMODULES_BIN_DIR cli-modules)\n"
    )
    found = [f"-DSlicer_DIR={Path.cwd()}", f"-DITK_DIR={config.parent}", f"-DCMAKE_PREFIX_PATH={shipped}"]
    output(
        "cmake",
        "-GNinja",
        "-S",
        ROOT,
        "-Bout",
        *found,
        "-DDII_UNITY_BUILD=ON",
        "-DCMAKE_CXX_FLAGS=-D_GLIBCXX_USE_CXX11_ABI=0",
    )
    output("cmake", "--build", "out")
    output("cmake", "--install", "out", "--prefix", "installed")
    installed = {path.name for path in Path("installed").rglob("*") if path.is_file()}
    assert installed == {"DomainInformedResample", "DomainInformedResample.xml"}
    folders = {str(path.parent.relative_to(Path.cwd())) for path in shipped.rglob("lib*.so*")}
    launcher = "LD_LIBRARY_PATH=" + ":".join(folders)
    restores_a_step(as_slicer_calls(launcher, "installed/cli-modules/DomainInformedResample"))
