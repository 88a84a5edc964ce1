"""Fine images with a known truth, and the ways in which they and their maps are degraded."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import domain_informed
import nibabel as nib
import numpy as np
from nilearn import datasets
from numpy.typing import NDArray
from scipy import ndimage
from scipy.io import netcdf_file

Array = NDArray[Any]
NCAR = Path("/usr/share/ncarg/data/nug")
WIDTH_OVER_SIGMA = np.sqrt(8 * np.log(2))


@dataclass(frozen=True)
class Case:
    name: str
    truth: Array
    maps: list[Array]
    mask: Array  # where errors are counted
    spacing: tuple[float, ...] = (1, 1, 1)
    t1: Array | None = None  # for the rival that needs one


@dataclass(frozen=True)
class Condition:
    name: str
    factor: int = 3
    noise: float = 0  # over the standard deviation of the truth in the mask
    grain: float = 0  # the noise's full width at half maximum, in fine voxels
    shift: float = 0  # of the maps, in fine voxels, along the diagonal
    align: bool = False
    binary: bool = False  # the maps keep only their largest subdomain
    blur: float = 0  # the scanner's, as a full width at half maximum in fine voxels
    misstated: float = 0  # what a method is told of the blur, less the truth


def _cropped(name: str, truth: Array, maps: list[Array], mask: Array) -> Case:
    box = tuple(slice(length // 12 * 12) for length in truth.shape)  # so that 2, 3 and 4 divide it
    return Case(name, truth[box].astype("f4"), [each[box].astype("f4") for each in maps], mask[box])


def scans(folder: Path) -> Iterator[Case]:
    """Each .nii.gz in the folder is its own truth, but for the maps gm, wm and csf, and the guide t1."""
    files = {path.name.removesuffix(".nii.gz"): path for path in sorted(folder.glob("*.nii.gz"))}
    tissues = [files.pop("gm"), files.pop("wm"), *([files.pop("csf")] if "csf" in files else [])]
    guide = files.pop("t1", None)
    for name, path in files.items():
        image = nib.load(path)
        shares = domain_informed.fractions(image, tissues, background="add").get_fdata()[..., :-1]
        brain = ndimage.binary_erosion(shares.sum(-1) > 0.5)
        box = ndimage.find_objects(ndimage.binary_dilation(brain, iterations=8).astype(int))[0]
        guided = domain_informed.fractions(image, guide=guide).get_fdata()[..., :-1] if guide else None
        onto: dict[str, Any] = {"reference": image, "method": "linear", "output_sampling": "mean"}
        t1 = domain_informed.resample(guide, **onto).get_fdata()[box] if guide else None
        for label, maps in ((name, shares), (f"{name}, T1 as guide", guided)):
            if maps is not None:
                case = _cropped(
                    label, image.get_fdata()[box], list(np.moveaxis(maps[box], -1, 0)), brain[box]
                )
                fitted = None if t1 is None else t1[tuple(map(slice, case.truth.shape))]
                yield replace(case, spacing=image.header.get_zooms(), t1=fitted if maps is guided else None)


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


def pet(brain: Case) -> Case:
    """Uptake is 4 in grey matter and 1 in white, each varies slowly, and a lesion is not in the maps."""
    grey, white = brain.maps
    drifts = ndimage.gaussian_filter(np.random.default_rng(5).normal(size=(2, *grey.shape)), (0, 7, 7, 7))
    uptakes = 1 + 0.12 * drifts / drifts.std()
    lesion = sum((x - at) ** 2 for x, at in zip(np.indices(grey.shape), (44, 50, 36), strict=True)) < 30
    inner = ndimage.binary_erosion(np.ones(grey.shape), iterations=6)
    return Case(
        "PET", 4 * grey * uptakes[0] + white * uptakes[1] + 2 * lesion, brain.maps, brain.mask & inner
    )


def block_means(fine: Array, factor: int) -> Array:
    blocks = [n for length in fine.shape for n in (length // factor, factor)]
    return np.asarray(fine.reshape(blocks).mean(tuple(range(1, len(blocks), 2))))


def degrade(case: Case, condition: Condition) -> tuple[Array, list[Array]]:
    """The coarse image, as means over blocks, and the maps that a method is given."""
    fine = ndimage.gaussian_filter(case.truth, condition.blur / WIDTH_OVER_SIGMA)
    coarse = block_means(fine, condition.factor)
    white = np.random.default_rng(1).normal(size=coarse.shape)
    noise = ndimage.gaussian_filter(white, condition.grain / WIDTH_OVER_SIGMA / condition.factor)
    coarse += condition.noise * case.truth[case.mask].std() * noise / noise.std()

    maps = case.maps
    if condition.binary:
        maps = [(tissues(case) == j).astype("f4") for j in range(len(maps))]
    step = condition.shift / np.sqrt(fine.ndim)
    return coarse, [ndimage.shift(each, step, order=1, mode="nearest") for each in maps]
