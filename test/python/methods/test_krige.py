"""krige's numbers, against the formulas of docs/method.md."""

from functools import partial

import domain_informed as di
import numpy as np
import oracle
import pytest
from head import Head
from nibabel.affines import from_matvec
from scenes import assert_same
from scipy import ndimage

MARGIN = 24  # fine voxels of the maps beyond the image, so that no blur reaches their edge


class Blobs:
    """Three subdomains on a grid three times as fine as the samples', with values that drift within each."""

    def __init__(self, shape, spacing):
        self.random, self.shape, self.spacing = np.random.default_rng(3), shape, np.array(spacing)
        n, self.fine = len(shape), tuple(3 * length + 2 * MARGIN for length in shape)
        shares = np.exp(60 * self.smooth(2))
        self.maps = shares / shares.sum(0)
        self.truth = (self.maps * ((10 * self.smooth(9).T / self.smooth(9).std() / 4 + [60, 20, 5]).T)).sum(0)
        self.geometry = {
            "affine": from_matvec(np.diag(spacing)),
            "domain_affine": from_matvec(np.diag(spacing) / 3, -(MARGIN + 1) * self.spacing / 3),
        }
        self.onto = {
            "reference": tuple(3 * length for length in shape),
            "reference_affine": from_matvec(np.diag(spacing) / 3, -self.spacing / 3),
        }
        self.inside = (..., *[slice(MARGIN, -MARGIN)] * n)

    def smooth(self, sigma):
        return ndimage.gaussian_filter(
            self.random.normal(size=(3, *self.fine)), [0] + [sigma] * len(self.fine)
        )

    def blurred(self, fine, sigmas):
        """`sigmas` are in samples."""
        return ndimage.gaussian_filter(fine, 3 * np.array(sigmas), axes=range(-len(self.shape), 0))

    def scanned(self, fine, sigmas, sampling="mean"):
        seen = self.blurred(fine, sigmas)[self.inside]
        if sampling == "point":
            return seen[(..., *[slice(1, None, 3)] * len(self.shape))]
        split = seen.reshape(
            *seen.shape[: -len(self.shape)], *(n for length in self.shape for n in (length, 3))
        )
        return split.mean(tuple(range(-1, -2 * len(self.shape), -2)))


def learnt_from(samples, maps, **options):
    report = {}
    statistics = di.Resampler(
        samples, maps, method="krige", report=report, **options
    )._outcome.hyperparameters
    return report["verdict"]["softness"], {name: np.squeeze(values) for name, values in statistics.items()}


@pytest.mark.parametrize(("shape", "spacing"), [((23, 17), (3, 2)), ((9, 8, 10), (2, 3, 2.5))])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"denoise": True},
        {"point_spread": 5.5},
        {"sampling": "point"},
        {"variance": 1},
        {"variance": 1, "denoise": True},
    ],
)
def test_the_result_is_the_posterior_mean_for_the_statistics_that_were_learnt(shape, spacing, options):
    scene, sampling = Blobs(shape, spacing), options.get("sampling", "mean")
    samples = scene.scanned(scene.truth, options.get("point_spread", 0) / 2.3548 / scene.spacing, sampling)
    noise = samples / 30 if "point_spread" in options or "variance" in options else 1
    samples += scene.random.normal(size=shape) * noise
    options = options | {"variance": noise**2} if "variance" in options else options
    samples[2:5, 3:6] = np.nan
    samples[6:8, 6:8] += 8  # a spot
    softness, learnt = learnt_from(samples, list(scene.maps), **options, **scene.geometry, **scene.onto)
    assert (learnt["peak"] > 0) == ("point_spread" in options) or len(
        shape
    ) == 2  # one block is too few to tell

    maps = scene.blurred(scene.maps, softness / scene.spacing)
    f, d = scene.scanned(maps, learnt["spread"][: len(shape)], sampling), maps[scene.inside]
    x = (np.indices(d.shape[1:]).reshape(len(shape), -1) - 1) / 3
    expected, sigma = oracle.krige(
        samples,
        f,
        spacing,
        learnt,
        d.reshape(3, -1),
        x,
        "denoise" in options,
        sampling,
        options.get("variance"),
    )
    expected[np.isnan(samples[tuple(np.round(x).astype(int))])] = np.nan
    result = di.resample(samples, list(scene.maps), method="krige", **options, **scene.geometry, **scene.onto)
    in_float = len(shape) == 3 and "point_spread" not in options
    assert_same(result.ravel(), expected, 5e-3 if in_float else 2e-3)  # of values from 5 to 60
    result = di.uncertainty(samples, list(scene.maps), **options, **scene.geometry, **scene.onto)
    np.testing.assert_allclose(result.ravel(), sigma + 0 * expected, rtol=2e-3)


def test_point_samples_of_sharp_edges_are_passed_through_and_restored():
    head = Head(voxel=3)
    head.truth += 1
    points = head.truth[1::3, 1::3, 1::3]
    restored = head.krige(points, sampling="point")
    assert_same(restored[1::3, 1::3, 1::3], points, 0.03)  # blending the blocks costs a little
    unmixed = di.resample(points, head.maps, method="unmix", sampling="point", **head.geometry)
    assert head.error(restored) < head.error(unmixed)


@pytest.mark.parametrize("power", [0, 0.5, 1])
def test_noise_that_grows_with_the_signal_is_learnt_and_leaves_the_width_right(power):
    head = Head()
    scan = head.scan(5, lambda clean: 0.15 * np.maximum(clean, 0.06) ** power)
    assert learnt_from(scan, head.maps, point_spread=5, **head.geometry)[1]["noise_power"] == pytest.approx(
        power, abs=0.1
    )
    head.krige(scan, point_spread=5)
    assert head.verdict["point_spread"] == pytest.approx([5] * 3, rel=0.06)


@pytest.mark.parametrize(("width", "height"), [(0, 1), (6, 3)])
def test_denoising_keeps_more_of_a_lesion_than_linear_interpolation_does(width, height):
    head = Head(96)
    lesion = np.linalg.norm(head.offsets - [20, 3, -2], axis=-1) < 5
    healthy, ill = (head.scan(width, 0.2, truth) for truth in (head.truth, head.truth + height * lesion))
    kept = np.subtract(*(head.krige(scan, point_spread=width, denoise=True) for scan in (ill, healthy)))
    assert kept[lesion].mean() > max(0.6 * height, head.linear(ill - healthy)[lesion].mean() * (width > 0))


@pytest.mark.parametrize("options", [{}, {"denoise": True}])
@pytest.mark.parametrize("function", [partial(di.resample, method="krige"), di.uncertainty])
def test_a_small_output_has_the_values_of_the_whole(function, options):
    scene = Blobs((70, 60), (3, 3))
    samples = scene.scanned(scene.truth, [0, 0]) + scene.random.normal(size=scene.shape)
    run = partial(function, samples, list(scene.maps), **options, **scene.geometry)
    part = run(reference=(20, 31), reference_affine=from_matvec(np.eye(2), [99, 69]))
    assert_same(part, run(**scene.onto)[100:120, 70:101], 2e-5)
