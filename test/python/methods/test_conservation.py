"""The result's mean over each input voxel."""

import dask.array as da
import domain_informed as di
import numpy as np
import pytest
from both import both_refuse
from head import Head, smooth_noise
from nibabel.affines import apply_affine, from_matvec
from scenes import assert_same

MAPS = ["grey.nii.gz", "white.nii.gz"]


def rain(head):
    return head.means(5 * np.maximum(smooth_noise(head.truth.shape, 5, 3) - 0.3, 0), head.voxel)


@pytest.mark.parametrize("method", ["dili", "unmix", "krige", "cubic"])
@pytest.mark.parametrize("axes", [2, 3])
def test_means_are_kept_at_no_cost_in_accuracy(method, axes):
    head = Head(voxel=3, axes=axes)
    scan, options = head.scan(noise=0.001), {"method": method, **head.geometry}
    kept = di.resample(scan, head.maps, conserve=True, **options)
    assert_same(head.means(kept, 3), scan, 1e-5)
    assert head.error(kept) < 1.02 * head.error(di.resample(scan, head.maps, **options))


def test_the_cells_do_not_show():
    head = Head(96, voxel=6, axes=2)
    scan = head.means(smooth_noise((96, 96), 5, 0), 6)
    steps = np.abs(
        np.diff(di.resample(scan, head.maps, method="cubic", conserve=True, **head.geometry), axis=0)
    )
    assert steps[5::6].mean() < 1.1 * (steps[4::6].mean() + steps[6::6].mean()) / 2


@pytest.mark.parametrize("bounds", [{"minimum": 0}, {"minimum": 0, "maximum": 4}])
def test_a_dry_cell_stays_dry(bounds):
    head = Head(96, voxel=4, axes=2)
    scan = rain(head).clip(0, bounds.get("maximum"))
    values = di.resample(scan, head.maps, method="unmix", conserve=True, **bounds, **head.geometry)
    assert values.min() == 0 and values.max() <= bounds.get("maximum", np.inf)
    assert not values[np.kron(scan == 0, np.ones((4, 4), bool))].any()
    assert_same(head.means(values, 4), scan, 1e-5)


def test_voxels_that_straddle_cells_count_by_their_shares_in_any_order_of_axes():
    scan = smooth_noise((12, 12), 1, 0)
    turned = from_matvec(np.array([[0, -0.4], [0.4, 0]]), [11.3, -0.3])
    geometry = {"affine": np.eye(3), "reference": (30, 30), "reference_affine": turned}
    values = di.resample(scan, method="linear", conserve=True, **geometry)
    fifths = np.kron(values.T[::-1], np.ones((2, 2)))
    assert_same(fifths.reshape(12, 5, 12, 5).mean((1, 3)), scan, 1e-5)


@pytest.mark.filterwarnings("ignore:only .* is covered")
def test_a_rotated_output_keeps_the_cells_that_it_covers_whole():
    scan, turn = smooth_noise((20, 20), 0.7, 0), np.array([[0.8, -0.6], [0.6, 0.8]])
    placed = from_matvec(0.3 * turn, [8, 2])
    geometry = {"affine": np.eye(3), "reference": (36, 36), "reference_affine": placed, "method": "linear"}
    values = di.resample(scan, conserve=True, **geometry)
    points = (np.indices((720, 720)).reshape(2, -1).T + 0.5) / 20 - 0.5
    cells = np.ravel_multi_index(np.rint(apply_affine(placed, points)).astype(int).T, scan.shape)
    counts = np.bincount(cells, minlength=400)
    sums = np.bincount(cells, np.kron(values, np.ones((20, 20))).ravel(), 400)
    whole = counts * (0.3 / 20) ** 2 > 0.998
    assert whole.sum() > 60
    assert np.abs(sums[whole] / counts[whole] - scan.ravel()[whole]).max() < 0.01
    assert np.abs(values - di.resample(scan, **geometry)).max() < 2


def test_missing_cells_series_and_pieces():
    head = Head(160, axes=2)
    series = np.stack([rain(head), head.scan(noise=0), np.zeros((80, 80))], -1)
    series[10:14, 20:30] = np.nan
    options = {"method": "unmix", "conserve": True, "minimum": 0, **head.geometry}
    values = di.resample(series, head.maps, **options)
    for i in range(3):
        assert_same(head.means(values[..., i], 2), series[..., i], 1e-5)
    assert_same(di.resample(da.from_array(series), head.maps, chunks=50, **options).compute(), values, 1e-4)


@pytest.mark.parametrize(
    "options",
    [
        {"point_spread": 4},
        {"denoise": True},
        {"sampling": "point"},
        {"spacing": 6},
    ],
)
def test_it_is_refused_where_it_has_no_meaning(scene, options):
    both_refuse("has no meaning", "in.nii.gz", domain=MAPS, method="krige", conserve=True, **options)


def test_a_mean_that_cannot_be_kept_is_refused(scene):
    both_refuse("widen the bounds", "in.nii.gz", domain=MAPS, method="dili", conserve=True, minimum=0.2)


def onto(steps, shift=0, **options):
    """From cells of 1, onto voxels that start `shift` from the cells' corner."""
    scan, placed = (
        smooth_noise((12, 12), 1, 0),
        from_matvec(np.diag(steps), np.divide(steps, 2) - 0.5 + shift),
    )
    geometry = {"reference": [int((12 - shift) / each + 1e-9) for each in steps], "reference_affine": placed}
    return scan, di.resample(scan, method="cubic", conserve=True, affine=np.eye(3), **geometry, **options)


@pytest.mark.parametrize(
    ("steps", "shift"), [((0.8, 0.8), 0), ((0.25, 1.1), 0), ((1.0, 1.0), 0.4), ((0.7, 0.5), 0)]
)
def test_voxels_of_nearly_the_cells_size_are_refused(steps, shift):
    with pytest.raises(ValueError, match="conserve makes the result ring"):
        onto(steps, shift)


@pytest.mark.parametrize("steps", [(1, 1), (1, 0.5), (2 / 3, 2 / 3)])
def test_voxels_that_nest_or_are_small_enough_keep_the_means(steps):
    scan, values = onto(steps)
    sixths = np.kron(values, np.ones([round(6 * each) for each in steps]))
    assert_same(sixths.reshape(12, 6, 12, 6).mean((1, 3)), scan, 1e-4)


def test_trusted_voxels_of_nearly_the_cells_size_keep_them_too():
    with pytest.warns(UserWarning, match="ring"):
        scan, values = onto((0.75, 0.75), trust_inputs=True)
    assert_same(np.kron(values, np.ones((3, 3))).reshape(12, 4, 12, 4).mean((1, 3)), scan, 1e-4)


def test_a_sample_beyond_the_bounds_is_no_fault_outside_the_output():
    scan = np.ones((20, 20))
    scan[19, 19] = -5
    onto = {"reference": (16, 16), "reference_affine": from_matvec(np.eye(2) / 2, [-0.25, -0.25])}
    values = di.resample(scan, method="linear", conserve=True, minimum=0, affine=np.eye(3), **onto)
    assert_same(values, np.ones((16, 16)))
