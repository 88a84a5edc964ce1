"""What a call with no option gives: the method that is chosen, and what it leaves alone."""

import domain_informed as di
import numpy as np
import pytest
from both import both_refuse
from head import FWHM, Head, smooth_noise
from nibabel.affines import from_matvec
from scipy import ndimage


@pytest.fixture(scope="module")
def head():
    return Head()


def method_of(image, maps, function=di.resample, **options):
    function(image, maps, report=(report := {}), **options)
    return report["parameters"]["method"]


@pytest.mark.parametrize(
    ("options", "method"),
    [
        ({}, "krige"),
        ({"gamma": 10}, "dili"),
        ({"gamma": 20, "order": 3}, "krige"),
        ({"ridge": 0.1}, "unmix"),
        ({"sampling": "mean"}, "krige"),
        ({"sampling": "point", "order": 1}, "unmix"),
        ({"denoise": True}, "krige"),
    ],
)
def test_an_option_chooses_its_method(options, method):
    flat = Head(axes=2)
    assert method_of(flat.scan(), flat.maps, **flat.geometry, **options) == method


def test_every_function_has_the_same_default():
    flat = Head(axes=2)
    scan, points = flat.scan(), np.argwhere(flat.inside)
    fine = di.resample(scan, flat.maps, method="krige", **flat.geometry)
    np.testing.assert_array_equal(di.resample(scan, flat.maps, **flat.geometry), fine)
    np.testing.assert_allclose(di.Resampler(scan, flat.maps, **flat.geometry)(scan), fine, atol=1e-4)
    np.testing.assert_allclose(
        di.sample(scan, flat.maps, points, **flat.geometry), fine[flat.inside], atol=1e-4
    )
    assert method_of(scan, flat.maps, di.subdomain_values, **flat.geometry) == "krige"


def test_too_few_samples_to_learn_from_get_the_papers_method():
    land = np.arange(12) < 5
    np.testing.assert_allclose(
        di.resample(np.array([30, 30, 10, 10]), land), np.where(land, 30, 10), atol=0.01
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "dili", "denoise": True}, "denoise needs"),
        ({"method": "krige", "ridge": 0.5}, "ridge needs"),
        ({"method": "cubic", "align": True}, "align needs"),
        ({"denoise": True, "gamma": 5}, "denoise rules out"),
    ],
)
def test_an_option_that_the_method_lacks_is_refused(scene, options, cause):
    both_refuse(cause, "in.nii.gz", domain="grey.nii.gz", **options)


@pytest.mark.filterwarnings("ignore:verdict")
def test_a_smooth_image_is_not_sharpened(head):
    truth = ndimage.gaussian_filter(head.truth, 2.5)
    scan = head.scan(noise=0.005, truth=truth)
    cubic = di.resample(scan, head.maps, method="cubic", **head.geometry)
    fine = head.krige(scan, method="auto")
    assert head.verdict["point_spread"] == [0, 0, 0]
    assert head.verdict["bin_size"] == [1, 1, 1]
    assert head.error(fine, truth) < 1.05 * head.error(cubic, truth)


def test_unrelated_maps_give_about_a_spline_and_one_verdict(head):
    truth = smooth_noise(head.truth.shape, 2, 5)
    scan = head.scan(noise=0.01, truth=truth)
    cubic = di.resample(scan, head.maps, method="cubic", **head.geometry)
    with pytest.warns(UserWarning, match="do not help.*about a spline's") as caught:
        fine = head.krige(scan, method="auto")
    assert head.error(fine, truth) < 1.05 * head.error(cubic, truth)
    assert len(caught) == 1
    assert not any("verdict" in note for note in head.report["notes"])


def test_a_stated_width_is_never_widened(head):
    with pytest.warns(UserWarning, match="wider one fits"):
        head.krige(head.scan(7), point_spread=4)
    np.testing.assert_allclose(head.verdict["point_spread"], 4)
    assert head.verdict["point_spread_status"] == "wider_fits"


def test_a_stated_width_is_never_widened_for_regions(head):
    atlas = (head.maps[1] > 0.5).astype("u1")
    options = {"regions": atlas, "point_spread": 4, **head.geometry}
    exact = di.table(head.scan(7), head.maps, exact_point_spread=True, **options)
    with pytest.warns(UserWarning, match="wider one fits"):
        np.testing.assert_allclose(di.table(head.scan(7), head.maps, **options)["value"], exact["value"])


def test_a_width_that_the_image_does_not_show_is_refused(head):
    scan = head.scan(truth=smooth_noise(head.truth.shape, 0, 3), noise=1)
    with pytest.raises(ValueError, match=r"point spread.*give the scanner's width"):
        head.krige(scan, point_spread="auto")


def test_a_volume_unlike_its_series_is_learnt_apart():
    flat = Head(96, axes=2)
    series = np.stack([flat.scan(noise=1 if t == 5 else 0.03, seed=t) for t in range(32)], -1)
    auto, together, apart = (
        flat.krige(series, denoise=True, series=each) for each in ("auto", "together", "apart")
    )
    assert flat.error(together[..., 5]) > 1.5 * flat.error(apart[..., 5])
    assert flat.error(auto[..., 5]) < 1.1 * flat.error(apart[..., 5])
    np.testing.assert_array_equal(np.delete(auto, 5, -1), np.delete(together, 5, -1))


@pytest.mark.parametrize("units", [(1000, 1000), (0.009, 0.014)])
def test_the_maps_may_be_in_other_units_than_the_image(units):
    flat, scaling = Head(96, 4, axes=2), np.diag([*units, 1])
    scan = flat.scan(truth=ndimage.gaussian_filter(flat.truth, 1.2), noise=0.01)
    same = flat.krige(scan)
    assert flat.verdict["softness"] > 0.5
    placed = {"domain_affine": scaling, "domain_transform": scaling, "reference_affine": np.eye(3)}
    np.testing.assert_allclose(flat.krige(scan, reference=same.shape, **placed), same, atol=2e-3)


def test_a_further_map_is_0_beyond_its_extent():
    import nibabel as nib

    box = np.zeros((24, 24, 24), "f4")
    box[9:15, 6:12, 12:18] = 1
    maps = [nib.Nifti1Image(1 - box, np.eye(4)), nib.Nifti1Image(box, np.eye(4)).slicer[9:15, 6:12, 12:18]]
    image = nib.Nifti1Image(np.ones((8, 8, 8), "f4"), from_matvec(3 * np.eye(3), [1, 1, 1]))
    expected = box.reshape(8, 3, 8, 3, 8, 3).mean((1, 3, 5))
    np.testing.assert_allclose(di.fractions(image, maps).dataobj[..., 1], expected, atol=1e-6)


def test_what_lies_past_an_atlas_does_not_bias_its_table():
    x, y = np.indices((120, 120))
    atlas = np.where((abs(y - 60) < 40) & (x < 100), 1 + (x > 52), 0).astype("u1")
    truth = np.where(
        (x < 40) & (abs(y - 60) < 34), 30.0, np.array([1.0, 5, 8])[atlas]
    )  # the atlas ends before a hot organ
    scan = ndimage.gaussian_filter(truth, 8 / FWHM).reshape(60, 2, 60, 2).mean((1, 3))
    placed = {
        "affine": from_matvec(2 * np.eye(2), [0.5, 0.5]),
        "domain_affine": from_matvec(np.eye(2), [40, 0]),
    }
    with pytest.warns(UserWarning, match="the part in view"):
        table = di.table(scan, regions=atlas[40:], point_spread=8, exact_point_spread=True, **placed)
    np.testing.assert_allclose(table["value"], [5, 8], rtol=0.02)


@pytest.mark.parametrize("options", [{}, {"denoise": True}, {"point_spread": 5}])
def test_metres_and_kilometres_give_one_result(options):
    flat = Head(96, 4, axes=2)
    scan = flat.scan(options.get("point_spread", 2))

    def in_units(unit):
        geometry = {key: np.diag([unit, unit, 1]) @ each for key, each in flat.geometry.items()}
        widths = {"point_spread": unit * options.get("point_spread", 0)}
        return flat.krige(scan, **options | widths | geometry)

    np.testing.assert_allclose(in_units(1000), in_units(1), atol=2e-3)
