"""Whether an output voxel is its centre or its mean."""

import dask.array as da
import domain_informed as di
import numpy as np
import pytest
from head import Head
from scenes import assert_same


@pytest.mark.parametrize("axes", [2, 3])
def test_krige_gives_large_voxels_the_mean_of_the_fine_ones(axes):
    head = Head(axes=axes)
    fine = head.krige(scan := head.scan())
    assert_same(head.krige(scan, spacing=3), head.means(fine, 3), 1e-4)
    assert_same(head.krige(scan, spacing=3, output_sampling="point"), fine[(slice(1, None, 3),) * axes], 1e-4)


@pytest.mark.parametrize("method", ["dili", "unmix", "linear"])
def test_the_other_methods_give_the_centre_unless_asked(method):
    head = Head(voxel=1 if method == "linear" else 2)
    options = {"method": method, **head.geometry}
    fine = di.resample(scan := head.scan(), head.maps, **options)
    assert_same(
        di.resample(scan, head.maps, spacing=3, **options), fine[1::3, 1::3, 1::3], jumps=method == "dili"
    )
    options |= {"spacing": 3, "output_sampling": "mean"}
    assert_same(di.resample(scan, head.maps, **options), head.means(fine, 3), jumps=method == "dili")
    lazy = di.resample(da.from_array(scan), head.maps, chunks=7, **options)
    assert_same(lazy.compute(), head.means(fine, 3), jumps=method == "dili")


def test_the_centre_says_whether_a_voxel_has_a_value():
    samples = np.array([1, 2, 6, 4, np.nan, 5, np.nan, 7, 9, 3])
    means = di.resample(
        samples,
        method="linear",
        output_sampling="mean",
        affine=np.eye(2),
        reference=(4,),
        reference_affine=np.array([[3, 1], [0, 1]]),
        fill=-1,
    )
    assert_same(means, np.array([3, np.nan, 8, -1]))
