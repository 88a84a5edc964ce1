"""A measured variance of the noise. test_krige.py holds the result to the formulas."""

import dask.array
import domain_informed as di
import numpy as np
import pytest
from both import both_refuse
from head import Head, smooth_noise
from scenes import ANY_VERDICT, assert_same, save
from scipy import ndimage

MAPS = ["grey.nii.gz", "white.nii.gz"]


class Activation(Head):
    """Two active patches of grey matter, in noise that is uneven and shared by neighbours."""

    def __init__(self, side=64, axes=3):
        super().__init__(side, axes=axes)
        centre = np.eye(axes)[0] * side / 3
        near = sum(np.exp(-((self.offsets - each) ** 2).sum(-1) / 120) for each in (centre, -centre))
        self.truth = 4 * near * self.maps[0]
        self.clean = self.means(self.truth, 2)
        self.variance = 0.2 * np.exp(smooth_noise(self.clean.shape, 2, 5))
        self.noisy = self.repeat(6)

    def repeat(self, seed):
        return self.clean + np.sqrt(self.variance) * smooth_noise(self.clean.shape, 0.55, seed)

    def denoised(self, scan, function=di.resample, **options):
        onto = {"reference": self.clean.shape, "reference_affine": self.geometry["affine"]}
        return function(scan, self.maps, denoise=True, **self.geometry, **onto, **options)


def test_with_its_variance_an_activation_is_denoised_better_than_by_any_gaussian():
    head = Activation()
    best = min(np.std(ndimage.gaussian_filter(head.noisy, s) - head.clean) for s in np.arange(0.5, 4, 0.25))
    errors = head.denoised(head.noisy, variance=head.variance) - head.clean
    assert errors.std() < 0.8 * best
    sigma = head.denoised(head.noisy, di.uncertainty, variance=head.variance)
    assert np.mean(np.abs(errors) < 1.96 * sigma) > 0.9


def test_the_correlation_of_neighbours_is_learnt():
    head = Activation()
    noise = smooth_noise(head.clean.shape, 0.55, 6)
    learnt = di.Resampler(
        head.noisy, head.maps, variance=head.variance, **head.geometry
    )._outcome.hyperparameters
    assert learnt["correlations"] == pytest.approx([np.mean(noise[1:] * noise[:-1])] * 3, abs=0.07)


def test_a_voxel_whose_variance_is_0_or_nan_is_missing():
    head = Activation(96, axes=2)
    head.variance[10, 10], head.variance[30, 20] = 0, np.nan
    results = []
    for wild in (0.5, 1e4):
        head.noisy[10, 10] = head.noisy[30, 20] = wild
        results.append(head.denoised(head.noisy, variance=head.variance, fill=np.nan))
    assert np.argwhere(np.isnan(results[0])).tolist() == [[10, 10], [30, 20]]
    assert_same(*results)


@ANY_VERDICT
def test_a_series_has_one_variance_or_one_for_each_volume():
    head = Activation(96, axes=2)
    series = np.stack([head.noisy, head.repeat(7)], -1)
    shared = head.denoised(series, variance=head.variance)
    assert_same(shared, head.denoised(series, variance=np.stack([head.variance] * 2, -1)), 1e-5)
    own = head.denoised(series * [1, 10], variance=head.variance[..., None] * [1, 100], series="apart")
    assert np.std(own[..., 1] / 10 - head.clean) < 1.2 * np.std(shared[..., 1] - head.clean)


@ANY_VERDICT
def test_dask_gives_the_same():
    head = Activation(400, axes=2)
    lazy = head.denoised(dask.array.from_array(head.noisy, 100), variance=head.variance, chunks=70)
    assert_same(lazy.compute(), head.denoised(head.noisy, variance=head.variance), 1e-3)


@ANY_VERDICT
def test_it_serves_a_surface():
    head = Activation()
    circle = np.exp(1j * np.linspace(0, 2 * np.pi, 200))
    inner, outer = (
        31.5 + np.stack([r * circle.real, r * circle.imag, 0 * circle.real], -1) for r in (19, 23)
    )
    truth = 4 * np.exp(-((21 * np.abs(circle.real) - 64 / 3) ** 2 + (21 * circle.imag) ** 2) / 120)
    errors = [
        np.std(
            di.project(head.noisy, head.maps, outer, inner, 0, denoise=True, **head.geometry, **more) - truth
        )
        for more in ({"variance": head.variance}, {})
    ]
    assert errors[0] < 0.8 * errors[1]


def test_a_variance_that_cannot_be_the_images_is_refused(scene):
    usual = np.full(scene.samples.shape, 0.01, "f4")
    for cause, values, affine in [
        ("cannot be negative", -usual, scene.affine),
        ("the image's own grid", usual, scene.affine @ np.diag([1.1, 1, 1, 1])),
        ("the image's own grid", usual[1:], scene.affine),
        ("one for each", np.stack([usual] * 2, -1), scene.affine),
    ]:
        both_refuse(cause, "in.nii.gz", domain=MAPS, variance=save("v.nii", values, affine))
    both_refuse("variance needs", "in.nii.gz", domain=MAPS, variance="v.nii", method="unmix")
    both_refuse(
        "check its units", "in.nii.gz", domain=MAPS, variance=save("v.nii", 1e4 * usual, scene.affine)
    )
