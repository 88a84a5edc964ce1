"""Units, headers, masks and labels, through the command line and Python."""

import gzip
from pathlib import Path

import dask.array as da
import domain_informed as di
import nibabel as nib
import nrrd
import numpy as np
import pytest
import SimpleITK as sitk
from both import both_refuse, by_both
from matplotlib.image import imread
from scenes import ANY_VERDICT, FLIP, assert_same, save

MAPS = ["grey.nii.gz", "white.nii.gz"]
NIBABEL = Path(nib.__file__).parent / "tests/data"


@pytest.mark.parametrize(("unit", "millimetres"), [("microns", 1e-3), ("cm", 10)])
def test_nrrd_units(scene, unit, millimetres):
    lps = (FLIP @ scene.affine)[:3] / millimetres
    header = {"space": "LPS", "space origin": lps[:, 3], "space directions": lps[:, :3].T}
    nrrd.write("in.nrrd", scene.samples, header | {"space units": [unit] * 3})
    result = by_both("in.nrrd", domain=MAPS, method="unmix")
    assert_same(result, scene.expected())


def test_a_nrrd_with_no_space_has_a_unit_for_each_axis(scene):
    for unit, spacing in (("mm", 20), ("cm", 2), ("furlong", 1)):
        nrrd.write(f"{unit}.nrrd", scene.samples, {"spacings": [spacing] * 3, "units": [unit] * 3})
    assert_same(by_both("cm.nrrd", method="linear", reference="mm.nrrd"), scene.samples)


@pytest.mark.parametrize(
    "header",
    [{"space": "LPS", "space directions": np.eye(3), "space units": ["ft"] * 3}, {"units": ["ft"] * 3}],
)
def test_an_unknown_unit_is_refused(tool, scene, header):
    nrrd.write("in.nrrd", scene.samples, header)
    tool.refuses("unit of length", "in.nrrd", "--method", "linear", "--spacing", 1)
    with pytest.raises(ValueError, match="unit of length"):
        di.resample("in.nrrd", method="linear", spacing=1)


def test_plain_analyze_is_refused_unless_the_user_has_placed_it(scene):
    placed = nib.AnalyzeImage(scene.samples, scene.affine)
    assert_same(di.resample(placed, MAPS, method="unmix").dataobj, scene.expected())
    placed.to_filename("a.img")
    both_refuse("plain Analyze", "a.hdr", method="linear", spacing=1)
    with pytest.raises(ValueError, match="plain Analyze"):
        di.resample(nib.load("a.img"), method="linear", spacing=1)


def test_mgz_labels_with_an_intent_and_petsurfers_numbers(scene):
    nib.MGHImage(np.int32([258, 172, 174])[scene.labels], scene.fine_affine).to_filename("a.mgh")
    Path("a.mgz").write_bytes(gzip.compress(b"\0\0\1" + Path("a.mgh").read_bytes()[3:]))
    report, options = {}, {"method": "unmix", "group": "freesurfer"}
    result = by_both("in.nii.gz", ["left out"], labels="a.mgz", **options)
    assert_same(result, scene.expected(maps=[scene.labels == 1, scene.labels == 2]))
    with pytest.warns(UserWarning):
        di.resample("in.nii.gz", labels="a.mgz", report=report, **options)
    assert report["subdomains"] == ["grey matter", "white matter", "background"]
    save("b.nii", np.int16([4, 3, 7001])[scene.labels], scene.fine_affine)
    by_both("in.nii.gz", ["left out", "do not know label 7001"], labels="b.nii", **options)


def test_freesurfers_690_and_691_are_white_matter(scene):
    save("a.nii", np.int16([690, 3, 691])[scene.labels], scene.fine_affine)
    result = by_both("in.nii.gz", ["left out"], labels="a.nii", group="freesurfer", method="unmix")
    assert_same(result, scene.expected(maps=[scene.labels == 1]))


def test_nifti_forms_and_cifti(scene):
    image = nib.Nifti1Image(scene.samples, scene.affine)
    image.set_qform(scene.fine_affine, 1)
    image.to_filename("two.nii")
    assert_same(by_both("two.nii", ["disagree"], domain=MAPS, method="unmix"), scene.expected())
    nib.Nifti1Image(scene.samples, None).to_filename("none.nii")
    both_refuse("neither a qform", "none.nii", method="linear", spacing=0.5)
    axes = nib.cifti2.ScalarAxis(["a"]), nib.cifti2.BrainModelAxis.from_mask(np.ones(4), name="cortex_left")
    nib.Cifti2Image(np.ones((1, 4), "f4"), axes).to_filename("a.dscalar.nii")
    both_refuse("CIFTI", "a.dscalar.nii", domain=MAPS)


@pytest.mark.parametrize(
    "name", ["small.mnc", "minc1_4d.mnc", "example4d+orig.HEAD", "phantom_EPI_asc_CLEAR_2_1.PAR"]
)
def test_formats_that_only_nibabel_reads(name, request):
    stored = nib.load(NIBABEL / name)
    if name.endswith(".PAR"):
        request.addfinalizer(stored.dataobj.file_like.close)
    expected = np.moveaxis(stored.get_fdata(), 0, -1) if "minc1_4d" in name else stored.get_fdata()
    for given in (NIBABEL / name, stored):
        result = di.resample(given, method="linear", reference=given)
        np.testing.assert_allclose(result.affine, stored.affine, atol=1e-4)
        assert_same(result.get_fdata(), expected, 1e-5 * expected.max())


@pytest.mark.parametrize("sharp", [False, True])
def test_a_modulated_map_keeps_its_scale(scene, sharp):
    scene.maps[0] = scene.maps[0].round() if sharp else scene.maps[0]
    scene.maps[0, 4:9, 5:9, 5] = 1.8
    save("mwc1.nii", scene.maps[0], scene.fine_affine)
    modulated = by_both("in.nii.gz", ["modulated"], domain=["mwc1.nii", MAPS[1]], method="unmix")
    assert_same(modulated, by_both("in.nii.gz", domain=["mwc1.nii", MAPS[1]], method="unmix", domain_scale=1))


@pytest.mark.parametrize("method", ["dili", "unmix", "krige"])
def test_masked_zeros_neither_ring_nor_leak(scene, method):
    inside = np.pad(np.ones((7, 6, 5), "u1"), 2)
    options = {"domain": MAPS, "method": method, "warns": ["cannot tell"] * (method == "krige")}
    save("cbf.nii", np.float32(50) * inside, scene.affine)
    where = sitk.Resample(
        sitk.ReadImage(save("mask.nii", inside, scene.affine)),
        sitk.ReadImage(MAPS[0]),
        interpolator=sitk.sitkNearestNeighbor,
    )
    expected = np.where(sitk.GetArrayFromImage(where).T, 50, -7.0)
    for masking in ({}, {"missing": 0}, {"mask": "mask.nii"}):
        assert_same(by_both("cbf.nii", fill=-7, **options, **masking), expected)
    assert_same(by_both("cbf.nii", fill=-7, type="int16", missing=0, **options), expected)


def test_a_nan_inside_a_mask_stays_nan_in_memory_and_with_dask():
    samples, land = np.array([1, 1, np.nan, 1, 9, 9]), np.arange(18) < 5
    for given in (samples, da.from_array(samples)):
        result = di.resample(given, land, mask=samples != 9, fill=-1, method="unmix", chunks=7)
        assert_same(np.asarray(result), np.repeat([1, 1, np.nan, 1, -1, -1], 3))
    values = di.subdomain_values(samples, land, missing=9)
    assert_same(values[:, 0], np.array([1, 1, np.nan, 1, np.nan, np.nan]))


def test_a_mask_that_misses_the_image_is_refused(scene):
    both_refuse("every sample", "in.nii.gz", domain=MAPS, mask=save("m.nii", 0 * scene.samples, scene.affine))


def test_a_glob_of_maps_may_come_before_or_after_the_images(scene, tool):
    save("csf.nii", 1 - scene.maps.sum(0), scene.fine_affine)
    maps, ends = ["--domain", *MAPS, "csf.nii"], ["in.nii.gz", "o.nii"]
    for words in (maps + ends, ends + maps, [*maps[:3], "--force", *ends, "--domain", "csf.nii"]):
        assert tool.run("--method", "unmix", *words, "--threads", 1).returncode == 0, tool.messages
        assert_same(nib.load("o.nii").get_fdata(), scene.expected())
        Path("o.nii").unlink()
    assert tool.run("in.nii.gz", *maps, "--force").returncode == 1  # the last map is not taken for the output
    assert "cannot tell INPUT and OUTPUT" in tool.messages


def test_a_glob_that_matches_two_files_is_refused_as_such(scene, tool):
    for words in (
        ["in.nii.gz", "o.nii", "--mask", *MAPS],
        ["in.nii.gz", "--table", "t.tsv", "--force", "--regions", *MAPS],
    ):
        assert tool.run(*words).returncode == 1
        assert "takes one file, but 'grey.nii.gz' is followed by 'white.nii.gz'" in tool.messages


@ANY_VERDICT
def test_python_draws_the_command_lines_preview(scene, tool):
    tool("in.nii.gz", *scene.options, "--preview", "a.png")
    di.resample("in.nii.gz", MAPS, preview="b.png")
    same = (imread("a.png") == imread("b.png")).all(-1)
    assert 0.98 < same.mean() < 1  # the fonts differ


def test_values_that_are_all_large_are_refused_only_near_the_limit_of_float(scene):
    by_both(save("a.nii", np.float32(1e24 * scene.samples), scene.affine), domain=MAPS, method="unmix")
    both_refuse(
        "too large",
        save("a.nii", np.float32(1e37 * scene.samples), scene.affine),
        domain=MAPS,
        method="unmix",
    )
