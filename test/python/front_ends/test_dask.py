import dask.array as da
import domain_informed as di
import numpy as np
import pytest
import SimpleITK as sitk
import zarr
from cluster import local_cluster
from scenes import ANY_VERDICT, assert_same, centred, rigid
from scipy import ndimage
from transform_files import warp_field

pytestmark = ANY_VERDICT


def make(shape, volumes, factor=3):
    random = np.random.default_rng(0)
    series = random.random((*shape, volumes), dtype="f4")
    grey = ndimage.zoom(random.random([n // 2 for n in shape], dtype="f4"), 2 * factor, order=1)
    maps = [(255 * grey).astype("u1"), (1 - grey) * (grey < 0.7)]
    geometry = {
        "affine": centred(shape, [factor] * 3, [2, -3, 4]),
        "domain_affine": centred(grey.shape, [1] * 3, [0] * 3),
    }
    return series, maps, geometry


def assert_equal_within_range(lazy, eager):
    assert_same(lazy, eager, 1e-5)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "dili"},
        {"method": "unmix"},
        {"method": "unmix", "order": 1, "clamp": True, "point_spread": 4},
        {
            "method": "unmix",
            "deconvolve": True,
            "motion": [rigid((0, 0, i), (3 * i, 0, 0)) for i in range(3)],
        },
        {"method": "cubic", "transform": rigid(shift=(40, 0, 0)), "fill": -1},
        {"transform": sitk.DisplacementFieldTransform(warp_field()), "domain_transform": np.eye(4)},
    ],
)
@pytest.mark.parametrize("gaps", [False, True])
def test_blocks_with_halos_equal_the_whole(options, gaps):
    series, maps, geometry = make((70, 8, 6), 3)
    series[20:45, 2:] = np.nan if gaps else 0
    lazy = di.resample(da.from_array(series, (16, 4, 6, 2)), maps, chunks=(40, 15, 18), **geometry, **options)
    assert lazy.numblocks == (6, 2, 1, 2)
    assert_equal_within_range(lazy.compute(), di.resample(series, maps, **geometry, **options))


def test_labels_and_the_background_are_settled_over_all_blocks():
    labels = np.ones((90, 12), "u1")
    labels[30:, 5:], labels[-1, -1] = 7, 0
    image = np.random.default_rng(1).random((30, 4))
    lazy = di.resample(da.from_array(image, 7), labels=da.from_array(labels, 20), chunks=16)
    assert_equal_within_range(lazy.compute(), di.resample(image, labels=labels))


def test_nothing_is_computed_until_asked():
    def refuse(block):
        raise AssertionError("computed")

    image, maps = (da.ones(n, chunks=5).map_blocks(refuse, meta=np.empty(0)) for n in (10, 30))
    lazy = di.resample(image, maps)
    assert lazy.shape == (30,)
    with pytest.raises(AssertionError, match="computed"):
        lazy.compute()


def test_a_cluster_writes_a_zarr_larger_than_a_workers_memory(tmp_path):
    limit = 600_000_000
    series, maps, geometry = make((64, 64, 64), 24)
    geometry |= {"domain_scale": 255}  # or smooth noise passes for an anatomical image
    da.from_array(series, (32, 32, 32, 4)).to_zarr(tmp_path / "in.zarr")
    for i, each in enumerate(maps):
        da.from_array(each, 64).to_zarr(tmp_path / f"{i}.zarr")
    with local_cluster(memory_limit=limit):
        stored = [da.from_zarr(tmp_path / f"{i}.zarr") for i in range(2)]
        lazy = di.resample(da.from_zarr(tmp_path / "in.zarr"), stored, method="unmix", chunks=96, **geometry)
        assert lazy.nbytes > limit
        lazy.to_zarr(tmp_path / "out.zarr")
    written, resampler = (
        zarr.open(tmp_path / "out.zarr"),
        di.Resampler(series, maps, method="unmix", **geometry),
    )
    for first in range(0, 24, 4):
        assert (
            np.abs(written[..., first : first + 4] - resampler(series[..., first : first + 4])).max() < 1e-5
        )


@pytest.mark.parametrize(
    ("chunks", "blocks"),
    [
        ("auto", (1, 1, 1, 1)),
        (-1, (1, 1, 1, 1)),
        ((9, 6, -1, 1), (2, 3, 1, 4)),
        ({0: 6}, (3, 1, 1, 1)),
        (((10, 8), 18, 9), (2, 1, 2, 1)),
    ],
)
def test_chunks_in_dasks_forms_and_progress(chunks, blocks):
    series, maps, geometry = make((6, 6, 6), 4)
    seen = []
    lazy = di.resample(
        da.from_array(series), maps, method="unmix", chunks=chunks, progress=seen.append, **geometry
    )
    assert (lazy.numblocks, seen) == (blocks, [])
    assert_equal_within_range(lazy.compute(), di.resample(series, maps, method="unmix", **geometry))
    assert (len(seen), seen[-1]) == (np.prod(blocks), 1)


def test_chunks_by_axis_for_a_single_image():
    lazy = di.resample(da.ones((10, 10)), np.ones((30, 30)), chunks={0: (20, 10), -1: 15}, background="add")
    assert lazy.chunks == ((20, 10), (15, 15))
