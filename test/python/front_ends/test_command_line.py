import os
import pty
import resource
import signal
import subprocess
import time
from pathlib import Path

import nibabel as nib
import numpy as np
import oracle
import pytest
import SimpleITK as sitk
from matplotlib.image import imread
from scenes import BIN, assert_same, save


def flags(options):
    return [word for name, value in options.items() for word in ("--" + name.replace("_", "-"), value)]


@pytest.mark.parametrize("options", [{}, {"gamma": 5, "adaptation": "minimal"}, {"tolerance": 0.1}])
def test_dili_follows_the_formulas_on_oblique_grids(tool, scene, options):
    assert_same(
        tool("in.nii.gz", *scene.options, "--method", "dili", *flags(options)),
        scene.expected("dili", **options),
        1e-4,
        jumps=True,
    )


@pytest.mark.parametrize(
    "options", [{}, {"order": 1, "sampling": "point"}, {"fit_radius": 12, "ridge": 0.001}]
)
def test_unmix_follows_the_formulas_on_oblique_grids(tool, scene, options):
    result = tool("in.nii.gz", *scene.options, "--method", "unmix", *flags(options))
    assert_same(result, scene.expected(**options), 1e-4)


def test_subdomain_values_follow_the_formulas(tool, scene):
    tool("series.nii.gz", *scene.options, "--method", "unmix", "--subdomain-values", "values.nii")
    values = nib.load("values.nii")
    expected = np.concatenate(
        [oracle.subdomain_values(scene.series[..., i], scene.domain()) for i in range(3)]
    )
    assert_same(values.get_fdata(), np.moveaxis(expected, 0, -1), 1e-4)
    np.testing.assert_allclose(values.affine, scene.affine, atol=1e-5)


@pytest.mark.parametrize(
    ("method", "interpolator"), [("linear", sitk.sitkLinear), ("cubic", sitk.sitkBSpline)]
)
def test_the_plain_methods_equal_simpleitk_and_need_no_maps(tool, scene, method, interpolator):
    expected = sitk.Resample(
        sitk.ReadImage("in.nii.gz"), sitk.ReadImage("grey.nii.gz"), sitk.Transform(), interpolator, -1
    )
    result = tool("in.nii.gz", "--reference", "grey.nii.gz", "--method", method, "--fill", -1)
    assert_same(result, sitk.GetArrayFromImage(expected).T, 1e-4)


def test_a_series_is_resampled_volume_by_volume_and_keeps_its_timing(tool, scene):
    image = nib.Nifti1Image(scene.series, scene.affine)
    image.header.set_xyzt_units("mm", "msec")
    image.header["pixdim"][4] = 720
    image.to_filename("timed.nii")
    for suffix in (".nrrd", ".mgz"):  # and through the other formats that can hold a time step
        tool("timed.nii", "--spacing", 3, "--method", "linear", output="between" + suffix)
        tool("between" + suffix, *scene.options)
        assert (tool.image.header.get_zooms()[3], tool.image.header.get_xyzt_units()) == (720, ("mm", "msec"))
    result = tool("timed.nii", *scene.options, "--method", "unmix", output="out.nii.gz")
    assert (tool.image.header.get_zooms()[3], tool.image.header.get_xyzt_units()) == (720, ("mm", "msec"))
    assert_same(result[..., 2], scene.expected(samples=scene.series[..., 2]), 1e-4)


def test_the_result_does_not_depend_on_the_threads(tool, scene):
    results = [tool("series.nii.gz", *scene.options, "--threads", n) for n in (1, 5)]
    np.testing.assert_array_equal(*results)


def test_integers_are_rounded_and_clamped(tool, scene):
    save("big.nii", 400 * scene.samples - 50, scene.affine)
    exact = tool("big.nii", *scene.options).astype(float)
    result = tool("big.nii", *scene.options, "--type", "uint8", "--minimum", 0, "--maximum", 255)
    assert result.dtype == np.uint8
    np.testing.assert_array_equal(result, np.floor(exact + 0.5).clip(0, 255))


def test_spacing_keeps_the_field_of_view(tool, scene):
    assert tool("in.nii.gz", *scene.options, "--spacing", "2,2.2,0.6").shape == (15, 14, 52)
    corner = [-0.5, -0.5, -0.5, 1]
    np.testing.assert_allclose(tool.image.affine @ corner, scene.fine_affine @ corner, atol=1e-4)


def test_the_preview_shows_a_difference_only_for_a_method_that_makes_one(tool, scene):
    coloured = {}
    for method in ("linear", "unmix"):
        tool("in.nii.gz", *scene.options, "--method", method, "--preview", "out.png")
        picture = imread("out.png")
        coloured[method] = (np.ptp(picture[40:-100, -picture.shape[1] // 5 + 8 :], axis=2) > 0.2).mean()
    assert coloured["linear"] == 0
    assert coloured["unmix"] > 0.05


@pytest.mark.parametrize(
    ("cause", "options"),
    [
        ("gamma", ["--gamma", 0]),
        ("gamma", ["--gamma", "nan"]),
        ("order", ["--method", "unmix", "--order", 2]),
        ("one of auto, dili, unmix", ["--method", "best"]),
        ("mean sampling", ["--method", "unmix", "--sampling", "point", "--deconvolve"]),
        ("unmix or krige", ["--method", "dili", "--subdomain-values", "v.nii"]),
        ("two outputs", ["--method", "unmix", "--subdomain-values", "refused.nii.gz"]),
        ("not both", ["--labels", "labels.nii.gz"]),
        ("--group needs", ["--group", 1]),
        ("spacing", ["--spacing", 0]),
        ("does not fit in memory", ["--spacing", 0.01]),
        ("cannot hold", ["--type", "int16", "--fill", "nan"]),
        ("No such file", ["--domain", "absent.nii", "--preview", "p.png"]),
        ("No such file", ["--preview", "absent/p.png"]),
        ("'p.jpg', must end in .png", ["--preview", "p.jpg"]),
        ("--save-alignment needs --align", ["--save-alignment", "a.tfm"]),
        ("'a.mat', must end in .tfm or .txt", ["--align", "--save-alignment", "a.mat"]),
        ("--nonsense", ["--nonsense"]),
        ("must be a number, not ''", ["--missing", ""]),
    ],
)
def test_bad_options_are_refused_by_name(tool, scene, cause, options):
    tool.refuses(cause, "in.nii.gz", *scene.options, *options)


def test_maps_that_are_absent_elsewhere_or_flat_are_refused(tool, scene):
    tool.refuses("no maps", "in.nii.gz")
    far = scene.fine_affine + np.outer([500, 0, 0, 0], [0, 0, 0, 1])
    tool.refuses("maps do not overlap", "in.nii.gz", "--domain", save("far.nii", scene.maps[0], far))
    tool.refuses("does not overlap", "in.nii.gz", *scene.options, "--reference", "far.nii")
    flat = save("flat.nii", scene.maps[0, ..., 0], scene.fine_affine)
    tool.refuses("dimension", "in.nii.gz", "--domain", flat)
    tool.refuses("dimension", flat, *scene.options)


def test_little_coverage_is_warned_of_even_when_quiet(tool, scene):
    tool("in.nii.gz", *scene.options, "--quiet", "--ridge", 1)
    assert tool.messages == ""
    tool(save("part.nii", scene.samples[:3, :3], scene.affine), *scene.options, "--quiet", "--ridge", 1)
    assert "covered by the input" in tool.messages
    save("part.nii", scene.maps[0, :9, :9], scene.fine_affine)
    tool("in.nii.gz", "--domain", "part.nii", "--reference", "grey.nii.gz")
    assert "covered by the maps" in tool.messages


def test_an_existing_file_needs_force_and_survives_a_failed_run(tool, scene):
    Path("kept.nii").write_text("precious")
    tool.refuses("--force", "in.nii.gz", *scene.options, output="kept.nii")
    Path("cut.nii.gz").write_bytes(Path("series.nii.gz").read_bytes()[:-2000])
    tool.refuses("truncated", "cut.nii.gz", *scene.options, "--force", output="kept.nii")
    assert Path("kept.nii").read_text() == "precious"


@pytest.mark.parametrize(
    "words",
    [
        "in.nii.gz --domain grey.nii.gz white.nii.gz",
        "--domain grey.nii.gz white.nii.gz in.nii.gz",
        "--domain grey.nii.gz white.nii.gz --quiet in.nii.gz",
        "--domain grey.nii.gz labels.nii.gz white.nii.gz in.nii.gz",
        "in.nii.gz --guide grey.nii.gz white.nii.gz",
    ],
)
@pytest.mark.parametrize("force", [[], ["--force"]])
def test_a_forgotten_output_replaces_no_input(tool, scene, words, force):
    before = {each: each.read_bytes() for each in Path().iterdir()}
    assert tool.run(*words.split(), *force).returncode == 1
    assert "put INPUT and OUTPUT first" in tool.messages
    assert "--force" not in tool.messages
    assert {each: each.read_bytes() for each in Path().iterdir()} == before


@pytest.mark.parametrize("output", ["out.nii", "out.nii.gz", "out.mhd"])
def test_running_out_of_space_leaves_nothing(tool, scene, output):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    tool.refuses("cannot write", "in.nii.gz", *scene.options, output=output, limits=small_files)


@pytest.mark.parametrize("interrupt", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_nothing(scene, interrupt):
    save("long.nii", np.tile(scene.series, 300), scene.affine)
    before = set(Path().iterdir())
    command = [
        BIN / "domain-informed-resample",
        "long.nii",
        "out.nii.gz",
        *scene.options,
        "--spacing",
        "0.3",
        "--quiet",
    ]
    with subprocess.Popen(command) as process:
        while process.poll() is None and not any(
            path.stat().st_size for path in set(Path().iterdir()) - before
        ):
            time.sleep(0.01)
        process.send_signal(interrupt)
    assert process.returncode == -interrupt
    assert set(Path().iterdir()) == before


def test_a_terminal_gets_a_progress_bar_and_a_pipe_does_not(tool, scene):
    ours, theirs = pty.openpty()
    subprocess.run(
        [BIN / "domain-informed-resample", "in.nii.gz", "o.nii", *scene.options], stderr=theirs, check=True
    )
    assert b"#] 100%" in os.read(ours, 1 << 16)
    tool("in.nii.gz", *scene.options)
    assert "%" not in tool.messages
