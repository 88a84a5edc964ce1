"""Images on voxels that are finer than their resolution."""

import dask.array as da
import numpy as np
import pytest
from head import Head, smooth_noise
from nibabel.affines import from_matvec
from scenes import assert_same
from scipy import fft, ndimage


def finer(head, scan, factor, kind):
    """The scan on voxels `factor` times finer, and their affine."""
    size = head.voxel / factor
    affine = {"affine": from_matvec(size * np.eye(scan.ndim), [(size - 1) / 2] * scan.ndim)}
    if kind == "linear":
        return ndimage.zoom(scan, factor, order=1, grid_mode=True, mode="nearest"), affine
    shape = [round(factor * length) for length in scan.shape]
    return fft.idctn(fft.dctn(scan, norm="forward"), s=shape, norm="forward"), affine


@pytest.mark.parametrize(("factor", "kind"), [(2, "linear"), (2, "zero-filled"), (1.5, "zero-filled")])
def test_a_finer_image_is_restored_nearly_as_well_as_the_native_one(factor, kind):
    head = Head(60, 2)
    scan, options = head.scan(6, 0.1), {"point_spread": 6, "denoise": True}
    native = head.error(head.krige(scan, **options))
    image, affine = finer(head, scan, factor, kind)
    restored = head.krige(image, **options, **affine)
    assert head.verdict["maps_help"]
    assert min(head.verdict["bin_size"]) > 1
    assert head.error(restored) < max(1.3 * native, 0.3 * head.error(head.linear(scan)))


def test_a_smooth_image_that_the_maps_do_not_explain_keeps_its_voxels():
    head, image = Head(), smooth_noise((24,) * 3, 2, 3)
    with pytest.warns(UserWarning, match="do not help"):
        head.krige(image)
    assert head.verdict["bin_size"] == [1, 1, 1]


@pytest.mark.parametrize("factor", [1.5, 2])
def test_dask_blocks_have_the_bins_of_the_whole(factor):
    head = Head(420, 3, axes=2)
    image, affine = finer(head, head.scan(8), factor, "zero-filled")
    affine |= {"point_spread": 8}
    image[50:54, 80:90] = np.nan
    whole = head.krige(image, **affine)
    assert min(head.verdict["bin_size"][:2]) > 1
    assert_same(head.krige(da.from_array(image), chunks=110, **affine).compute(), whole, 1e-4)
