"""A small folded head with a known truth, and a scanner for it. The fine voxels are 1 mm wide."""

import domain_informed as di
import numpy as np
from nibabel.affines import from_matvec
from scipy import ndimage

FWHM = 2.3548


def smooth_noise(shape, sigma, seed):
    noise = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), sigma)
    return noise / noise.std()


class Head:
    """Grey and white matter in air, sampled by voxels of `voxel` mm."""

    def __init__(self, side=48, voxel=2, axes=3):
        shape, self.voxel = (side,) * axes, voxel
        self.offsets = np.moveaxis(np.indices(shape), 0, -1) - (side - 1) / 2
        depth = 0.36 * side + 2 * smooth_noise(shape, 3, 0) - np.linalg.norm(self.offsets, axis=-1)
        brain, white = np.clip(depth + 0.5, 0, 1), np.clip(depth - 4, 0, 1)
        self.maps, self.inside = [brain - white, white], brain > 0.5
        self.drift = 1 + 0.08 * smooth_noise(shape, 5, 1)
        self.truth = self.uptake(4, 1)
        affine = from_matvec(voxel * np.eye(axes), [(voxel - 1) / 2] * axes)
        self.geometry = {"affine": affine, "domain_affine": np.eye(axes + 1)}

    def uptake(self, grey, white):
        return (grey * self.maps[0] + white * self.maps[1]) * self.drift

    def means(self, fine, voxel):
        split = fine.reshape([n for length in fine.shape for n in (length // voxel, voxel)])
        return split.mean(tuple(range(1, 2 * fine.ndim, 2)))

    def scan(self, width=0, noise=0.05, truth=None, seed=2):
        """`width` is that of the point spread. `noise` is white, and may be a function of the clean scan."""
        blurred = ndimage.gaussian_filter(self.truth if truth is None else truth, np.divide(width, FWHM))
        clean = self.means(blurred, self.voxel)
        return clean + (noise(clean) if callable(noise) else noise) * smooth_noise(clean.shape, 0, seed)

    def krige(self, scan, function=di.resample, **options):
        """Keeps the report and its verdict."""
        self.report = {}
        options = {"method": "krige", "report": self.report, **self.geometry, **options}
        result = function(scan, options.pop("maps", self.maps), **options)
        self.verdict = self.report["verdict"]
        return result

    def linear(self, scan, **options):
        return di.resample(scan, self.maps, method="linear", **self.geometry | options)

    def error(self, values, truth=None, where=True):
        return np.sqrt(np.mean((values - (self.truth if truth is None else truth))[self.inside & where] ** 2))
