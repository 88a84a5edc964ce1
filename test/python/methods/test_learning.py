"""What is found out from the image: the alignment, the point spread, a guide's levels and the verdict."""

import json
from pathlib import Path

import cases
import dask.array as da
import domain_informed as di
import nibabel as nib
import numpy as np
import pytest
import SimpleITK as sitk
from head import Head, smooth_noise
from nibabel.affines import apply_affine, from_matvec
from nilearn import datasets
from scenes import FLIP, assert_same, rigid, save
from scipy import ndimage

SHAPE = (24, 28, 24)
FINE = from_matvec(np.eye(3), -(3 * np.array(SHAPE) - 1) / 2)
COARSE = FINE @ from_matvec(3 * np.eye(3), [1, 1, 1])
GEOMETRY = {"affine": COARSE, "domain_affine": FINE}


@pytest.fixture(scope="module")
def brain():
    return cases.icbm_t1()


def scanned(fine, width=0):
    blurred = ndimage.gaussian_filter(fine, np.divide(width, 2.3548))
    return blurred.reshape(SHAPE[0], 3, SHAPE[1], 3, SHAPE[2], 3).mean((1, 3, 5))


def noisy(samples, deviation):
    return samples + deviation * np.random.default_rng(0).normal(size=samples.shape)


def distance(first, second):
    points = apply_affine(COARSE, np.argwhere(np.ones(SHAPE)))
    return np.sqrt(((apply_affine(first, points) - apply_affine(second, points)) ** 2).sum(1).mean())


@pytest.mark.parametrize("seed", range(5))
def test_align_recovers_a_seeded_offset_and_leaves_a_registered_head(brain, seed):
    random = np.random.default_rng(seed)
    offset = rigid(random.uniform(-1.7, 1.7, 3), random.uniform(-5.5, 5.5, 3)) if seed else np.eye(4)
    report = {}
    geometry = GEOMETRY | {"affine": offset @ COARSE}
    di.sample(noisy(scanned(brain.truth), 0.01), brain.maps, [0, 0, 0], align=True, report=report, **geometry)
    assert distance(FLIP @ report["alignment"] @ FLIP, offset) < 0.3


@pytest.mark.parametrize(("seed", "scale"), [(0, 1), (1, 1e-15), (2, 1e15)])
def test_align_finds_a_head_that_was_never_registered_at_any_scale_of_values(seed, scale):
    loaders = datasets.load_mni152_gm_template, datasets.load_mni152_wm_template
    maps = [load().get_fdata()[:196, :232, :188] for load in loaders]
    scan = (3 * maps[0] + maps[1]).reshape(49, 4, 58, 4, 47, 4).mean((1, 3, 5))
    directions = np.random.default_rng(seed).normal(size=(2, 3))
    turn, shift = directions / np.linalg.norm(directions, axis=1)[:, None] * [[20], [30]]
    fine, offset, report = from_matvec(np.eye(3), [-98, -116, -94]), rigid(turn, shift), {}
    affine = offset @ fine @ from_matvec(4 * np.eye(3), [1.5] * 3)
    options = {"method": "unmix", "align": True, "report": report, "affine": affine, "domain_affine": fine}
    di.sample(scale * noisy(scan, 0.1), maps, [0, 0, 0], **options)
    assert distance(FLIP @ report["alignment"] @ FLIP, offset) < 0.5


@pytest.mark.parametrize("method", ["dili", "unmix", "krige"])
def test_a_series_is_aligned_however_noisy_its_first_frames_are(brain, method):
    clean, offset, report = scanned(brain.truth), rigid((1, 0, -1), (4, -3, 2)), {}
    series = [np.random.default_rng(i).normal(0, 50, SHAPE) for i in range(5)] + [noisy(clean, 0.02)]
    geometry = GEOMETRY | {"affine": offset @ COARSE}
    di.sample(
        np.stack(series, -1), brain.maps, [0, 0, 0], method=method, align=True, report=report, **geometry
    )
    assert distance(FLIP @ report["alignment"] @ FLIP, offset) < 0.4


def test_under_a_point_spread_a_guides_noise_stays_out_of_the_result():
    head = Head()
    clean = 60 * head.maps[0] + 100 * head.maps[1]
    scan, deep = head.scan(6, 0.02), ndimage.binary_erosion(head.maps[1] == 1, iterations=3)
    grains = []
    for guide in (clean, clean + 4 * smooth_noise(clean.shape, 0, 9)):
        result = di.resample(scan, guide=guide, point_spread=6, **head.geometry)
        grains.append((result - ndimage.gaussian_filter(result, 1))[deep].std())
    # The uptake changes by 3 over 40 of the guide, so its noise of 4 would print at up to 0.3.
    assert grains[1] < grains[0] + 0.04


@pytest.mark.parametrize("shift", [(1, 1), (-1, 1)])
@pytest.mark.parametrize("factor", [2, 3])
def test_an_aligned_slice_is_as_good_as_a_registered_one(brain, factor, shift):
    truth, maps = brain.truth[..., 36], [each[..., 36] for each in brain.maps]
    samples = noisy(truth.reshape(72 // factor, factor, 84 // factor, factor).mean((1, 3)), 0.01)
    errors = []
    for offset in ((0, 0), shift):
        affine = from_matvec(factor * np.eye(2), np.add(offset, (factor - 1) / 2))
        values = di.resample(
            samples, maps, method="krige", align=any(offset), affine=affine, domain_affine=np.eye(3)
        )
        errors.append(np.linalg.norm((values - truth)[3:-3, 3:-3]))
    assert errors[1] < 1.08 * errors[0]


@pytest.mark.parametrize("method", ["dili", "unmix", "krige"])
def test_the_saved_alignment_is_a_motion_that_gives_the_same_result(brain, tool, method):
    series = np.multiply.outer(scanned(brain.truth), [1, 1.1][: 1 if method == "dili" else 2])
    save("in.nii", series, rigid((1, 0, -2), (2, -3, 1)) @ COARSE)
    options = ["--method", method, "--domain", save("maps.nii", np.stack(brain.maps, -1), FINE)]
    aligned = tool("in.nii", *options, "--align", "--save-alignment", "found.tfm")
    assert np.linalg.norm(sitk.ReadTransform("found.tfm").TransformPoint((0, 0, 0))) > 3
    assert_same(aligned, tool("in.nii", *options, "--motion", "found.tfm"), 1e-4, jumps=method == "dili")


def test_unrelated_maps_move_nothing_and_are_said_not_to_help(brain):
    report = {}
    with pytest.warns(UserWarning) as caught:
        samples = scanned(cases.unrelated(brain).truth)
        di.sample(samples, brain.maps, [0, 0, 0], align=True, trust_inputs=True, report=report, **GEOMETRY)
    assert report["alignment"] == np.eye(4).tolist()
    assert not report["verdict"]["maps_help"]
    for cause in ("no clear place", "do not help"):
        assert any(cause in str(each.message) for each in caught)


def test_the_verdict_tells_registered_maps_from_misplaced_ones(brain):
    samples = noisy(scanned(brain.truth), 0.02)
    verdict = di.verdict(samples, brain.maps, **GEOMETRY)
    assert verdict["maps_help"]
    assert verdict["error_ratio"] < 0.6
    assert verdict["noise"] == pytest.approx(0.02, rel=0.2)
    with pytest.warns(UserWarning, match="do not help"):
        di.verdict(samples, [np.roll(each, 15, (0, 1, 2)) for each in brain.maps], **GEOMETRY)


@pytest.mark.parametrize(("method", "told", "slack"), [("krige", 1.15, 0.03), ("unmix", 1, 0.16)])
def test_a_point_spread_for_each_axis_recovers_the_uptake(brain, method, told, slack):
    widths, report = np.array([6, 6, 8]), {}
    samples = noisy(scanned(4 * brain.maps[0] + brain.maps[1], widths), 0.02)
    options = {"method": method, "point_spread": told * widths, "report": report}
    values = di.subdomain_values(samples, brain.maps, **options, **GEOMETRY)
    assert values[..., 0][scanned(brain.maps[0]) > 0.5].mean() == pytest.approx(4, rel=slack)
    assert report["verdict"]["point_spread"] == pytest.approx(widths, rel=0.05)
    assert report["verdict"]["maps_help"]


def test_fractions_are_the_means_over_each_voxel(brain, tool):
    expected = np.stack([scanned(each) for each in (*brain.maps, 1 - sum(brain.maps))], -1)
    assert_same(di.fractions(expected[..., 0], brain.maps, background="add", **GEOMETRY), expected, 5e-3)
    options = "--domain", save("maps.nii", np.stack(brain.maps, -1), FINE), "--background", "add"
    tool(save("in.nii", expected[..., 0], COARSE), *options, "--fractions", "f.nii")
    assert_same(nib.load("f.nii").get_fdata(), expected, 5e-3)


def test_a_guide_is_hats_between_its_percentiles():
    ramp = np.linspace(0, 100, 3000)
    hats = np.stack([np.interp(ramp, np.linspace(1, 99, 4), row) for row in np.eye(4)], -1)
    assert_same(di.fractions(np.zeros(1000), guide=ramp), hats.reshape(1000, 3, 4).mean(1), 0.01)


@pytest.mark.parametrize("flaw", ["artefact", "background"])
def test_a_flaw_does_not_spoil_a_guides_levels(brain, flaw):
    guide, samples = brain.truth.copy(), scanned(brain.truth)
    expected = di.fractions(samples, guide=np.pad(guide, ((0, 0), (0, 0), (0, 6))), **GEOMETRY)
    extra = np.zeros((*guide.shape[:2], 6 if flaw == "artefact" else 900), "f4")
    if flaw == "artefact":
        extra[:40, :40] = 50 * guide.max()  # 2% of the voxels
    else:
        extra = np.abs(noisy(extra, 0.005))
    assert_same(di.fractions(samples, guide=np.dstack([guide, extra]), **GEOMETRY), expected, 0.05)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "krige"},
        {"method": "krige", "point_spread": 4, "denoise": True},
        {"method": "unmix", "align": True},
    ],
)
def test_dask_learns_once_and_its_blocks_equal_the_whole(brain, options):
    series = noisy(np.stack([scanned(brain.truth)] * 2, -1), 0.01)
    series[3:6, 10:20, 5] = np.nan
    options = options | GEOMETRY | {"guide": brain.truth, "affine": rigid((0, 1, 0), (1, 0, 2)) @ COARSE}
    lazy = di.resample(da.from_array(series, (12, 14, 24, 1)), chunks=(25, 84, 40), **options)
    in_float = options["method"] == "krige" and "point_spread" not in options
    assert_same(lazy.compute(), di.resample(series, **options), 2e-4 if in_float else 1e-5)


def test_the_report_is_numbered_json_in_which_names_stay_text(scene, tool):
    name = 'a "b"\\\n<c>é.nii.gz'
    Path("grey.nii.gz").rename(name)
    tool("in.nii.gz", "--domain", name, "--method", "unmix", "--ridge", 0.5, "--report", "r.json")
    report = json.loads(Path("r.json").read_text())
    released = {"format", "parameters", "subdomains", "verdict", "alignment", "notes", "warnings"}
    assert set(report) == released | {
        "series",
        "studied_volumes",
        "statistic",
        "version",
        "inputs",
        "methods",
    }
    assert (report["format"], report["parameters"]["ridge"], report["alignment"]) == (1, 0.5, None)
    assert any(name in each for each in report["notes"])
    released = {"error_ratio", "maps_help", "noise", "point_spread", "softness"}
    added = {"point_spread_status", "point_spread_error", "outliers", "bin_size"}
    assert set(report["verdict"]) == released | added
    assert f"warning: {report['warnings'][0]}" in tool.messages
    assert "verdict: " in tool.messages


def test_a_noisy_guide_is_softened_on_evidence_that_is_too_weak_for_maps():
    head = Head(160, axes=2)
    guide, scan = head.truth + 1.5 * smooth_noise(head.truth.shape, 0, 3), head.scan(noise=0.3)
    head.krige(scan, maps=None, guide=guide)
    softness, levels = head.verdict["softness"], [float(s.split()[-1]) for s in head.report["subdomains"]]
    head.krige(scan, maps=[np.interp(guide, levels, each) for each in np.eye(4)])
    assert softness > head.verdict["softness"]
