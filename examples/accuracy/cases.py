"""Fine images with a known truth, and the ways in which they and their maps are degraded."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import nibabel as nib
import numpy as np
from nilearn import datasets
from numpy.typing import NDArray
from scipy import ndimage
from scipy.io import netcdf_file

Array = NDArray[Any]
NCAR = Path("/usr/share/ncarg/data/nug")


@dataclass(frozen=True)
class Case:
    name: str
    truth: Array
    maps: list[Array]
    mask: Array  # where errors are counted


@dataclass(frozen=True)
class Condition:
    name: str
    factor: int = 3
    noise: float = 0  # over the standard deviation of the truth in the mask
    shift: float = 0  # of the maps, in fine voxels, along the diagonal
    maps: str = "own"  # or "sharp", "soft"
    blur: float = 0  # the scanner's, as a full width at half maximum in fine voxels


def _cropped(name: str, truth: Array, maps: list[Array], mask: Array) -> Case:
    box = tuple(slice(length // 12 * 12) for length in truth.shape)  # so that 2, 3 and 4 divide it
    return Case(name, truth[box].astype("f4"), [each[box].astype("f4") for each in maps], mask[box])


def phantom(folder: Path) -> Case:
    truth, grey, white = (
        nib.load(folder / f"{name}.nii.gz").get_fdata() for name in ("truth", "grey", "white")
    )
    return _cropped("phantom", truth, [grey, white], ndimage.binary_dilation(grey + white > 0, iterations=2))


def icbm_t1() -> Case:
    loaders = (
        datasets.load_mni152_template,
        datasets.load_mni152_gm_template,
        datasets.load_mni152_wm_template,
    )
    t1, grey, white = (load(resolution=1).get_fdata()[24:96, 72:156, 72:144] for load in loaders)
    return _cropped("ICBM T1", t1, [grey, white], grey + white > 0.5)


def coastal_temperature() -> Case:
    air = netcdf_file(NCAR / "tas_rotated_grid_EUR11.nc", mmap=False).variables
    surface = netcdf_file(NCAR / "FR-LAND_regional_model_0.11deg.nc", mmap=False).variables
    rows, columns = (
        [np.abs(surface[axis][:] - x).argmin() for x in air[axis][:]] for axis in ("rlat", "rlon")
    )
    land = surface["FR_LAND"][0][np.ix_(rows, columns)]
    coast = ndimage.distance_transform_edt((land < 0.02) | (land > 0.98)) <= 2
    return _cropped("coastal temperature", air["tas"][0, 0], [land], coast)


def unrelated(brain: Case) -> Case:
    """Smooth noise, under the maps of a brain."""
    field = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=brain.truth.shape), 2)
    return replace(brain, name="unrelated signal", truth=field.astype("f4"))


def tissues(case: Case) -> Array:
    """The index of the largest map; the background comes last."""
    return np.asarray(np.argmax([*case.maps, 1 - np.sum(case.maps, 0)], 0))


def activation(brain: Case) -> Case:
    """An amplitude of 1 in the grey matter of a few balls, 10 mm in radius, and 0 everywhere else."""
    grey = tissues(brain) == 0
    centres = np.zeros(grey.shape, bool)
    centres[tuple(np.random.default_rng(0).permutation(np.argwhere(brain.maps[0] > 0.9))[:8].T)] = True
    distance = ndimage.distance_transform_edt(~centres)
    return Case("activation", (grey & (distance <= 10)).astype("f4"), brain.maps, distance <= 10)


def degrade(case: Case, condition: Condition) -> tuple[Array, list[Array]]:
    """The coarse image, as means over blocks, and the maps that a method is given."""
    fine = ndimage.gaussian_filter(case.truth, condition.blur / np.sqrt(8 * np.log(2)))
    blocks = [n for length in fine.shape for n in (length // condition.factor, condition.factor)]
    coarse = fine.reshape(blocks).mean(tuple(range(1, len(blocks), 2)))
    coarse += (
        condition.noise * case.truth[case.mask].std() * np.random.default_rng(1).normal(size=coarse.shape)
    )

    maps = case.maps
    if condition.maps == "sharp":
        maps = [(tissues(case) == j).astype("f4") for j in range(len(maps))]
    if condition.maps == "soft":
        maps = [ndimage.gaussian_filter(each, 1) for each in maps]
    step = condition.shift / np.sqrt(fine.ndim)
    return coarse, [ndimage.shift(each, step, order=1, mode="nearest") for each in maps]
