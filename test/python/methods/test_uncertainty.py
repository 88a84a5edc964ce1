"""The uncertainty must hold the truth, and be no wider than it needs."""

import dask.array as da
import domain_informed as di
import nibabel as nib
import numpy as np
import PIL.Image
import pytest
import xarray as xr
from both import both_refuse
from head import Head, smooth_noise
from scenes import assert_same


def with_uncertainty(head, scan, **options):
    values = head.krige(scan, uncertainty="u.nii", **options)
    return values, nib.load("u.nii", mmap=False).get_fdata()


@pytest.mark.parametrize("axes", [2, 3])
@pytest.mark.parametrize("options", [{}, {"denoise": True}, {"denoise": True, "point_spread": 5}])
def test_the_intervals_hold_the_truth(axes, options):
    head = Head(48 if axes == 3 else 240, axes=axes)
    truth = head.truth + 0.15 * smooth_noise(head.truth.shape, 2, 7)
    scan = head.scan(options.get("point_spread", 0), 0.1, truth)
    values, sigma = with_uncertainty(head, scan, **options)
    assert_same(values, head.krige(scan, **options), 0)
    scores = ((values - truth) / sigma)[head.inside]
    assert np.mean(np.abs(scores) < 1.96) > 0.9
    assert scores.std() > 0.2  # the model expects more fine detail than this truth has


def test_it_is_nan_where_there_is_no_value_and_wide_around_a_wild_sample():
    head = Head(voxel=3)
    scan = head.scan()
    scan[3, 4, 5], scan[8, 8, 8] = np.nan, 20
    values, sigma = with_uncertainty(
        head, np.stack([scan, 0 * scan], -1), reference=(52, 48, 48), reference_affine=np.eye(4), fill=np.nan
    )
    assert np.isnan(values[48:]).all()
    np.testing.assert_array_equal(np.isnan(sigma), np.isnan(values))
    assert sigma[25, 25, 25, 0] > 10 * np.nanmedian(sigma[..., 0])
    assert np.nanmax(sigma[..., 1]) == 0


def test_only_krige_has_one(scene):
    both_refuse("krige", "in.nii.gz", domain=["grey.nii.gz"], method="unmix", uncertainty="u.nii")
    with pytest.raises(ValueError, match="needs method krige"):
        di.uncertainty(da.zeros((4, 4)), np.ones((8, 8)), method="dili")


def test_the_function_gives_what_the_file_has_and_dask_too():
    head = Head(240, axes=2)
    series = np.stack([head.scan(), 3 * head.scan(seed=5)], -1)
    expected = with_uncertainty(head, series, spacing=3)[1][:, :, 0]
    assert_same(head.krige(series, di.uncertainty, spacing=3), expected, 0)
    assert_same(head.krige(da.from_array(series), di.uncertainty, spacing=3, chunks=13).compute(), expected)


def test_that_of_a_field_keeps_only_its_units():
    head = Head(axes=2)
    fine, coarse = ({"x": at, "y": at} for at in (np.arange(48), 2 * np.arange(24) + 0.5))
    field = xr.DataArray(head.scan(), coarse, attrs={"units": "K", "valid_min": -1})
    sigma = di.uncertainty(field, [xr.DataArray(each, fine) for each in head.maps], axes=["x", "y"])
    assert (sigma.name, sigma.attrs) == ("uncertainty", {"units": "K"})
    assert_same(sigma.values, head.krige(field.values, di.uncertainty), 1e-4)


@pytest.mark.parametrize("method", ["dili", "krige"])
def test_the_preview_shows_a_frame_with_counts_and_any_uncertainty(method):
    head = Head(axes=2)
    options = {"method": method, "preview": "p.png", **head.geometry} | (
        {"uncertainty": "u.nii"} if method == "krige" else {}
    )
    di.resample(np.stack([0 * head.scan(), head.scan()], -1), head.maps, **options)
    picture = np.asarray(PIL.Image.open("p.png"))[40:350]
    panels = np.split(picture[:, 8:], 6 if method == "krige" else 5, axis=1)
    assert all(each[:, :320].std((0, 1)).max() > 20 for each in panels)
