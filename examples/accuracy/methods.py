"""Each method restores a coarse array onto the grid of its maps."""

from collections.abc import Callable
from typing import Any

import cv2
import domain_informed
import numpy as np
import SimpleITK as sitk
from cases import Array, Case, Condition, degrade

Method = Callable[[Array, list[Array], Case, Condition], Array]


def error(result: Array, case: Case) -> float:
    return float(np.sqrt(np.mean((result - case.truth)[case.mask] ** 2)))


def by_itk(interpolator: int) -> Method:
    """A kernel is a product over the axes, so two at a time give the same result, and far sooner for sinc."""

    def restore_planes(array: Array, factors: list[int]) -> Array:
        origin = [(factor - 1) / 2 for factor in factors]
        size = [array.shape[-1] * factors[0], array.shape[-2] * factors[1]]
        planes = []
        for plane in array.reshape(-1, *array.shape[-2:]):
            image = sitk.GetImageFromArray(plane)
            image.SetSpacing(factors)
            image.SetOrigin(origin)
            planes.append(
                sitk.GetArrayFromImage(
                    sitk.Resample(image, size, sitk.Transform(2, sitk.sitkIdentity), interpolator)
                )
            )
        return np.reshape(planes, (*array.shape[:-2], size[1], size[0]))

    def restore(coarse: Array, maps: list[Array], case: Case, condition: Condition) -> Array:
        # ITK's windowed sinc does not sum to 1, so a large mean would swamp its other errors.
        level = float(coarse.mean())
        array = coarse - level
        if array.ndim == 3:
            array = restore_planes(array.T, [condition.factor, 1]).T
        return restore_planes(array, [condition.factor] * 2) + level

    return restore


def guided(coarse: Array, maps: list[Array], case: Case, condition: Condition) -> Array:
    """OpenCV's guided filter on the cubic result, slice by slice, with its settings chosen by the truth."""
    smooth = by_itk(sitk.sitkBSpline)(coarse, maps, case, condition)
    guide = np.stack(maps if len(maps) == 1 else [*maps, 1 - np.sum(maps, 0)], -1)
    # OpenCV takes a guide of 0 to 255; on a smaller one it rounds small covariances away.
    planes = list(
        zip(255 * guide.reshape(-1, *guide.shape[-3:]), smooth.reshape(-1, *smooth.shape[-2:]), strict=True)
    )
    results = [
        np.reshape([cv2.ximgproc.guidedFilter(g, s, radius, 255**2 * eps) for g, s in planes], smooth.shape)
        for radius in (1, 2, 4)
        for eps in (1e-4, 1e-2)
    ]
    return min(results, key=lambda result: error(result, case))


def ours(told_of_blur: bool = False, **options: Any) -> Method:
    def restore(coarse: Array, maps: list[Array], case: Case, condition: Condition) -> Array:
        spread: dict[str, Any] = {"point_spread": condition.blur} if told_of_blur else {}
        return np.asarray(domain_informed.resample(coarse, maps, background="add", **options, **spread))

    return restore


METHODS: dict[str, Method] = {
    "nearest": by_itk(sitk.sitkNearestNeighbor),
    "linear": by_itk(sitk.sitkLinear),
    "cubic": by_itk(sitk.sitkBSpline),
    "sinc": by_itk(sitk.sitkLanczosWindowedSinc),
    "guided": guided,
    "dili": ours(),
    "dili minimal": ours(adaptation="minimal"),
    "unmix": ours(method="unmix"),
    "unmix order 1": ours(method="unmix", order=1),
    "unmix deconvolved": ours(method="unmix", deconvolve=True),
}

BLUR_METHODS: dict[str, Method] = {
    **{name: METHODS[name] for name in ("linear", "cubic", "unmix", "unmix deconvolved")},
    "unmix, point spread": ours(True, method="unmix"),
    "unmix, both": ours(True, method="unmix", deconvolve=True),
}


def restore_all(case: Case, condition: Condition, methods: dict[str, Method]) -> dict[str, Array]:
    coarse, maps = degrade(case, condition)
    return {name: method(coarse, maps, case, condition) for name, method in methods.items()}


def relative_errors(case: Case, condition: Condition, methods: dict[str, Method]) -> dict[str, float]:
    """RMS errors over that of linear interpolation."""
    errors = {name: error(result, case) for name, result in restore_all(case, condition, methods).items()}
    return {name: value / errors["linear"] for name, value in errors.items() if name != "linear"}
