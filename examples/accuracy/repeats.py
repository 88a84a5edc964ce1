"""repeats.py FOLDER...: scores each half of a real run against the other, for docs/accuracy.md.

A folder has half1, half2, variance1, variance2, gm, wm and csf, as .nii.gz. The halves' noises are
independent, so their mean squared difference, less the noise's variance, is a squared error.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import domain_informed as di
import nibabel as nib
import numpy as np
from cases import WIDTH_OVER_SIGMA, Array, block_means
from scipy import ndimage

TITLES = "best Gaussian | denoised | with its variance | intervals hold | restored, over cubic"


def row(folder: Path) -> str:
    first = nib.load(folder / "half1.nii.gz")
    halves = np.array([nib.load(folder / f"half{i}.nii.gz").get_fdata() for i in (1, 2)])
    variances = [folder / f"variance{i}.nii.gz" for i in (1, 2)]
    maps = [folder / f"{name}.nii.gz" for name in ("gm", "wm", "csf")]
    brain = di.fractions(first, maps, background="add").get_fdata()[..., -1] < 0.1
    noise = np.mean(np.subtract(*halves)[brain] ** 2) / 2

    def error(results: Any) -> float:
        return float(np.sqrt(np.mean((results - halves[::-1])[:, brain] ** 2) / noise - 1))

    def ours(function: Callable[..., Any], half: int, factor: int = 1, **options: Any) -> Array:
        affine = first.affine @ nib.affines.from_matvec(factor * np.eye(3), [(factor - 1) / 2] * 3)
        image = nib.Nifti1Image(block_means(halves[half], factor), affine)
        return np.asarray(function(image, maps, reference=first, **options).dataobj)

    sigmas = [
        width / WIDTH_OVER_SIGMA / np.array(first.header.get_zooms()) for width in np.arange(2, 14, 0.5)
    ]
    smoothed = min(error(ndimage.gaussian_filter(halves, [0, *sigma])) for sigma in sigmas)
    blind = error([ours(di.resample, i, denoise=True) for i in (0, 1)])
    denoised, sigma = (
        np.array([ours(function, i, denoise=True, variance=variances[i]) for i in (0, 1)])
        for function in (di.resample, di.uncertainty)
    )
    others = np.array([nib.load(each).get_fdata() for each in variances[::-1]])
    held = np.mean(((denoised - halves[::-1]) ** 2 < 1.96**2 * (sigma**2 + others))[:, brain])
    restored, cubic = (error([ours(di.resample, i, 2, method=m) for i in (0, 1)]) for m in ("auto", "cubic"))
    cells = f"{smoothed:.2f} | {blind:.2f} | {error(denoised):.2f} | {held:.0%} | {restored / cubic:.2f}"
    return f"| {folder.name} | {cells} |"


if __name__ == "__main__":
    print(f"| Scan | {TITLES} |", "|---" * 6 + "|", *(row(Path(each)) for each in sys.argv[1:]), sep="\n")
