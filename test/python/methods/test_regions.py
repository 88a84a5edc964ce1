"""Regional values, their errors, and the image with their steps."""

import dask.array as da
import domain_informed as di
import nibabel as nib
import numpy as np
import pandas as pd
import PIL.Image
import pytest
from atlas import Parcelled
from both import both_refuse, by_both
from head import smooth_noise
from scenes import assert_same, rigid, save
from scipy import ndimage

EXACT = {"point_spread": 5, "exact_point_spread": True}


@pytest.fixture
def head(_in_own_folder):
    return Parcelled()


def test_the_table_is_least_squares_and_the_shell_writes_the_same(head, tool):
    scan = head.scan(5, 0.2)
    scan[5:9, 8:12, 10] = np.nan
    table = pd.DataFrame(di.table(head.saved(scan), **head.files, **EXACT, relative_to=[11, "12"]))
    expected, covariance = head.least_squares(scan, 5)
    assert list(table.label) == head.labels
    assert list(table.subdomain) == ["white.nii"] + ["grey.nii"] * 8
    np.testing.assert_allclose(table.value, expected[:-1], rtol=0.005)
    np.testing.assert_allclose(table.error, 0.2 * np.sqrt(covariance.diagonal()[:-1]), rtol=0.35)
    sizes = np.sum(head.columns[:-1], (1, 2, 3))
    np.testing.assert_allclose(table.size_mm3, sizes, rtol=0.01)
    np.testing.assert_allclose(
        table.ratio, expected[:-1] / np.average(expected[1:3], weights=sizes[1:3]), rtol=0.005
    )
    weights = [head.means(each, 2)[np.isfinite(scan)] for each in head.columns[:-1]]
    np.testing.assert_allclose(
        table.uncorrected, [np.average(scan[np.isfinite(scan)], weights=w) for w in weights], rtol=0.005
    )

    before = nib.load("white.nii").get_fdata().copy()
    words = "in.nii --domain grey.nii white.nii --regions atlas.nii --point-spread 5 --exact-point-spread"
    assert tool.run(*words.split(), "--table", "t.csv", "--relative-to", "11-12", "--force").returncode == 0
    assert "warning" not in tool.messages
    pd.testing.assert_frame_equal(
        pd.read_csv("t.csv"), table.assign(name=np.nan), rtol=1e-6, check_dtype=False
    )
    assert_same(nib.load("white.nii").get_fdata(), before, 0)


@pytest.mark.parametrize("axes", [2, 3])
@pytest.mark.parametrize("grain", [0, 1])
def test_the_errors_are_those_of_repeated_scans_whose_noise_follows_the_counts(axes, grain):
    head = Parcelled(40 if axes == 3 else 120, axes)
    clean = head.scan(5, 0)
    series = np.stack(
        [clean + 0.2 * np.sqrt(clean) * smooth_noise(clean.shape, grain, i) for i in range(40)], -1
    )
    table = di.table(series, head.maps, regions=head.atlas, **EXACT, **head.geometry)
    assert list(table["volume"]) == list(np.repeat(range(40), len(head.labels)))
    scores = (table["value"].reshape(40, -1) - head.values) / table["error"].reshape(40, -1)
    assert 0.85 < np.sqrt(np.mean(scores**2)) < (1.45 if grain else 1.2)


@pytest.mark.parametrize("told", [5.5, 6, "auto"])
def test_the_point_spread_is_found(head, told):
    di.table(head.saved(head.scan(5, 0.1)), **head.files, point_spread=told, report=(report := {}))
    verdict = report["verdict"]
    assert verdict["point_spread_status"] == "found"
    assert abs(verdict["point_spread"][0] / 5 - 1) < 3 * verdict["point_spread_error"] < 0.03


def test_a_point_spread_that_is_not_found_says_so(head):
    with pytest.warns(UserWarning, match="a wider one fits"):
        di.table(head.saved(head.scan(8, 0.1)), **head.files, point_spread=2)
    table = di.table(head.saved(np.full((20,) * 3, 7)), **head.files, point_spread=5)
    np.testing.assert_allclose(table["value"], 7, rtol=1e-3)


@pytest.mark.parametrize("method", ["unmix", "krige"])
def test_the_image_gains_the_steps(head, method):
    options = {"method": method, "domain": head.files["domain"], "point_spread": 5}
    options |= {"denoise": True} if method == "krige" else {}
    image = head.saved(head.scan(5, 0.05))
    stepped = by_both(image, regions="atlas.nii", subdomain_values="own.nii", **options)
    assert head.error(stepped) < 0.4 * head.error(di.resample(image, **options).get_fdata())
    inside = np.argwhere(ndimage.binary_erosion(head.atlas == 18))
    np.testing.assert_allclose(nib.load("own.nii").get_fdata()[(*(inside // 2).T, 0)].mean(), 6, rtol=0.02)
    np.testing.assert_allclose(
        di.project(image, outer=inside, regions="atlas.nii", **options).mean(), 6, rtol=0.02
    )
    prepared = di.Resampler(image, regions="atlas.nii", **options)
    assert_same(prepared(image).get_fdata(), stepped)


def test_the_uncertainty_holds_the_truth(head):
    options = {**head.files, "method": "krige", "denoise": True, **EXACT, "uncertainty": "u.nii"}
    values = di.resample(head.saved(head.scan(5, 0.3)), **options).get_fdata()
    scores = ((values - head.truth) / nib.load("u.nii").get_fdata())[head.inside]
    assert np.mean(np.abs(scores) < 1.96) > 0.9
    assert scores.std() > 0.3


def test_an_atlas_alone_on_any_grid_under_a_transform_and_motion(head):
    hard = [head.atlas == label for label in [*head.labels, 0]]
    fine = np.tensordot([*head.values, 0.2], hard, 1)
    motion, turn = [rigid((0, 3 * i, 0), (i, 0, 0)) for i in (0, 1)], rigid((2, 0, 3), (0, -1, 0))
    moved = [
        ndimage.affine_transform(fine, np.linalg.inv(each @ turn), order=1, mode="nearest") for each in motion
    ]
    image = head.saved(np.stack([head.scan(5, 0, each) for each in moved], -1))
    turned = nib.load("atlas.nii").as_reoriented([[2, -1], [0, 1], [1, -1]])
    table = di.table(image, regions=turned, transform=turn, motion=motion, **EXACT)
    np.testing.assert_allclose(table["value"], [*head.values] * 2, rtol=0.003)
    np.testing.assert_allclose(table["size_mm3"][:9], np.sum(hard[:-1], (1, 2, 3)))


def test_an_atlas_that_is_coarser_than_the_maps_or_goes_with_labels_or_a_guide(head):
    image = head.saved(head.scan(5, 0))
    coarse = nib.load("atlas.nii").slicer[::2, ::2, ::2]
    np.testing.assert_allclose(
        di.table(image, head.files["domain"], regions=coarse, **EXACT)["value"], head.values, rtol=0.12
    )
    alone = di.table(image, regions="atlas.nii", **EXACT)["value"]
    grouped = di.table(image, regions="atlas.nii", labels="atlas.nii", group=["11-18", 2], **EXACT)
    np.testing.assert_allclose(grouped["value"], alone, rtol=1e-3)
    guide = head.save_fine("t1.nii", head.truth)
    np.testing.assert_allclose(
        di.table(image, regions="atlas.nii", guide=guide, **EXACT)["value"], alone, rtol=0.05
    )


def test_freesurfers_labels_give_its_tissues(head):
    right = head.offsets[..., 0] > 0
    aseg = np.select([head.atlas == 2, head.atlas > 2], [np.where(right, 41, 2), 1000 + head.atlas], 24)
    table = di.table(head.saved(head.scan()), regions=head.save_fine("aseg.nii", aseg.astype("i2")))
    assert table["subdomain"] == ["white matter", "CSF", "white matter"] + ["grey matter"] * 8


def test_poor_regions_are_named_and_spoil_no_other(head):
    atlas, where = head.atlas.copy(), np.argwhere(head.atlas == 11)
    atlas[tuple(where[len(where) // 2])] = 50
    stripes = (atlas == 12) & (head.offsets[..., 1] > -4) & (np.abs(head.offsets[..., 2] + 6) < 4)
    atlas[stripes] = 60 + np.indices(atlas.shape).sum(0)[stripes] % 2
    atlas[1:3, 1:3, -3:] = 70
    scan = head.scan(
        5, 0.05, np.tensordot([*head.values, 0.2], [head.atlas == each for each in [*head.labels, 0]], 1)
    )
    options = {"regions": head.save_fine("poor.nii", atlas), "region_names": {50: "tiny"}, **EXACT}
    with pytest.warns(UserWarning) as caught:
        values = di.resample(head.saved(scan[..., :17]), method="unmix", table="t.tsv", **options).get_fdata()
    said, table = (
        "\n".join(str(each.message) for each in caught),
        pd.read_csv("t.tsv", sep="\t", index_col="label"),
    )
    assert "another: regions 50 (tiny), 60, 61" in said
    assert "out of view, masked or missing: region 70" in said
    assert table.value.isna()[70]
    assert (table.error[[50, 60, 61]] > 10 * table.error[11]).all()
    np.testing.assert_allclose(table.value[head.labels], head.values, rtol=0.02)
    assert -1 < values.min() < values.max() < 8


def test_a_mask_keeps_its_samples_out(head):
    scan, mask = head.scan(5, 0), np.indices((20,) * 3)[0] < 16
    table = di.table(head.saved(np.where(mask, scan, 1e4)), **head.files, **EXACT, mask=mask)
    np.testing.assert_allclose(table["value"], head.values, rtol=0.005)


def test_what_cannot_be_done_or_has_no_effect_is_refused(head):
    image, maps = head.saved(head.scan()), {"domain": head.files["domain"]}
    many = head.save_fine("many.nii", np.arange(40**3, dtype="i4").reshape(40, 40, 40) % 2002)
    both_refuse("more than 2000 labels", image, regions=many, table="t.tsv")
    strewn = head.save_fine("strewn.nii", np.random.default_rng(0).integers(1, 400, (40,) * 3, "i2"))
    both_refuse("so scattered", image, regions=strewn, table="t.tsv")
    both_refuse("whole numbers", image, regions="grey.nii", table="t.tsv")
    both_refuse("no label but 0", image, regions=head.save_fine("0.nii", 0 * head.atlas), table="t.tsv")
    far = save("far.nii", head.atlas, rigid(shift=(500, 0, 0)))
    both_refuse("regions do not overlap the maps", image, regions=far, table="t.tsv", **maps)
    both_refuse("table needs", image, table="t.tsv", method="linear", **head.files)
    both_refuse("must end in .tsv or .csv", image, table="t.xlsx", **head.files)
    both_refuse("asks for '8'", image, table="t.tsv", relative_to="2,8", **head.files)
    both_refuse("steps only with", image, method="dili", **head.files)
    both_refuse("has no effect without", image, method="unmix", relative_to="2", **head.files)
    with pytest.raises(ValueError, match="cannot be lazy"):
        di.resample(da.zeros((20,) * 3), regions=head.atlas, method="unmix")


@pytest.mark.parametrize("frames", [1, 4])
def test_the_preview_has_the_table_below_any_slices(head, frames):
    image = head.saved(head.scan(5)[..., None] * np.arange(1, frames + 1))
    di.table(image, **head.files, **EXACT, preview="alone.png")
    di.resample(image, **head.files, **EXACT, method="unmix", table="t.tsv", preview="both.png")
    alone, both = (np.asarray(PIL.Image.open(name)).astype(int) for name in ("alone.png", "both.png"))
    assert len(both) > len(alone) + 900
    np.testing.assert_array_equal(both[-len(alone) :, : alone.shape[1]], alone)
    rows = np.flatnonzero((np.ptp(alone[:, :1320], axis=-1) > 100).any(1))
    assert (462 - rows.max()) / (462 - rows.min()) == pytest.approx(1 / 6 / frames, abs=0.02)
