"""An output of integers holds its values and marks its missing voxels, or is refused."""

import dask.array as da
import domain_informed as di
import nibabel as nib
import numpy as np
import pytest
from both import both_refuse, by_both
from scenes import save

AFFINE = np.diag([2.0, 2, 2, 1])
NOISE = np.random.default_rng(0).random((9, 8, 7), "f4")
SAME = {"method": "linear", "reference": "in.nii"}


@pytest.mark.parametrize(
    ("kind", "low", "high", "fill"),
    [("int16", 0, 3e5, 0), ("uint16", -900, 2000, 0), ("uint8", 1000, 1040, 7), ("int32", -1e12, 0, -1)],
)
def test_nifti_holds_a_rising_series_by_a_slope_and_any_other_output_is_refused(tool, kind, low, high, fill):
    series = low + (high - low) * np.stack([NOISE / 100, NOISE], -1)
    save("in.nii", series, AFFINE)
    words = "--method", "linear", "--reference", save("wide.nii", np.zeros((10, 8, 7), "u1"), AFFINE)
    words += "--type", kind, f"--fill={fill}"
    result = tool("in.nii", *words)
    assert tool.image.get_data_dtype() == kind
    step = tool.image.dataobj.slope
    assert step <= max(1, 6.1 * (max(high, fill) - min(low, fill)) / 2 ** np.iinfo(kind).bits)
    np.testing.assert_allclose(result[:9], series, atol=step / 2, rtol=1e-6)
    np.testing.assert_array_equal(result[9], fill)
    tool.refuses("beyond the range", "in.nii", *words, output="out.nrrd")
    with pytest.raises(ValueError, match="beyond the range"):
        di.resample("in.nii", type=kind, **SAME)
    with pytest.raises(ValueError, match="beyond the range"):
        di.resample(da.from_array(series), method="linear", spacing=1, type=kind).compute()


def test_samples_that_are_left_out_or_held_to_bounds_need_no_slope():
    save("in.nii", np.where(NOISE < 0.1, -9999, 255.4 * NOISE), AFFINE)
    expected = np.where(NOISE < 0.1, 0, np.round(255.4 * NOISE))
    for option in ({"missing": -9999}, {"minimum": 0}):
        result = by_both("in.nii", type="uint8", **SAME, **option)
        assert result.dtype == np.uint8
        np.testing.assert_array_equal(result, expected)


@pytest.mark.parametrize("method", ["cubic", "unmix"])
@pytest.mark.parametrize(("low", "high", "side"), [(1, 255, 2), (3, 250, 4)])
def test_ringing_is_clamped_without_a_word(method, low, high, side):
    cube = np.pad(np.full((side,) * 3, high, "u1"), 6 - side // 2, constant_values=low)
    maps = save("map.nii", np.full((24,) * 3, 0.5, "f4"), np.eye(4))
    exact = by_both(save("in.nii", cube, AFFINE), domain=maps, method=method)
    assert (exact.min() < -1) == (method == "cubic")  # which alone does not keep the sign
    assert exact.max() > 256
    result = by_both("in.nii", domain=maps, method=method, type="uint8")
    np.testing.assert_allclose(result, exact.clip(0, 255), atol=0.501)


def test_a_tissue_that_is_far_brighter_than_any_sample_is_not_clamped():
    thin = np.arange(60) % 12 == 1
    samples = np.round(600 * thin.reshape(20, 3).mean(1)).astype("u1")
    assert di.resample(samples, thin, method="unmix").max() > 400
    with pytest.raises(ValueError, match="beyond the range"):
        di.resample(samples, thin, method="unmix", type="uint8")
    assert di.resample(samples, thin, method="unmix", type="uint8", maximum=255).max() == 255


@pytest.mark.parametrize("bounds", [{}, {"maximum": 100}])
def test_missing_voxels_take_a_fill_that_marks_them(bounds):
    holed = np.where(NOISE < 0.1, np.nan, np.round(100 * NOISE))
    save("in.nii", holed, AFFINE)
    options = {"type": "int32", **SAME, **bounds}
    both_refuse("missing values", "in.nii", **options)
    for fill in (-1, 2**24 + 1):
        expected = np.nan_to_num(holed.astype(float), nan=fill)
        np.testing.assert_array_equal(by_both("in.nii", fill=fill, **options), expected)
    np.testing.assert_array_equal(by_both("in.nii", missing=np.nan, **options), np.nan_to_num(holed))


def test_what_the_output_does_not_reach_is_no_loss():
    samples = np.full((9, 8, 7), 5, "f4")
    samples[8, 0, 0], samples[8, 7, 6] = np.nan, 1e6
    part = nib.Nifti1Image(samples[:4], AFFINE)
    result = di.resample(nib.Nifti1Image(samples, AFFINE), method="linear", reference=part, type="uint8")
    np.testing.assert_array_equal(result.dataobj, 5)


@pytest.mark.parametrize("fill", [-1, 256, np.nan])
def test_a_fill_that_the_type_cannot_hold_is_refused(fill):
    both_refuse("cannot hold a", save("in.nii", NOISE, AFFINE), type="uint8", fill=fill, **SAME)
