"""Each method restores a coarse array onto the grid of the truth."""

from collections.abc import Callable
from itertools import product
from typing import Any

import domain_informed
import numpy as np
from cases import Array, Case, Condition, block_means, degrade
from nibabel.affines import from_matvec
from scipy import ndimage

Method = Callable[[Array, list[Array], Case, Condition], Array]


def spline(order: int, keeps_means: bool = False) -> Method:
    """SciPy's. A cubic spline has given means over the voxels if its coefficients are those of order 4."""

    def restore(coarse: Array, maps: list[Array], case: Case, condition: Condition) -> Array:
        if order > 1:
            coarse = ndimage.spline_filter(coarse, order + keeps_means, mode="reflect")
        options = {"order": order, "mode": "reflect", "prefilter": False, "grid_mode": True}
        return np.asarray(ndimage.zoom(coarse, condition.factor, **options))

    return restore


def non_local(coarse: Array, maps: list[Array], case: Case, condition: Condition) -> Array:
    """Upsampling after Manjon et al., "MRI superresolution using self-similarity and image priors" (2010).

    Each voxel becomes the mean of those near it that are alike in the T1 and in their patch of the estimate.
    The means over the coarse voxels are then put right. Both images are scaled to run to 255.
    """
    if case.t1 is None:
        return np.full(case.truth.shape, np.nan)
    unit, block = np.percentile(coarse, 99.9) / 255, np.ones([condition.factor] * coarse.ndim, "f4")
    t1 = np.float32(255 * case.t1 / np.percentile(case.t1, 99.9))
    fine = np.kron(np.float32(coarse / unit), block)
    for h in (32, 16, 8, 4, 2):
        sums, weights = np.zeros((2, *fine.shape), "f4")
        for offset in product(range(-3, 4), repeat=fine.ndim):
            other, its_t1 = (np.roll(each, offset, range(fine.ndim)) for each in (fine, t1))
            patch = 3**fine.ndim * ndimage.uniform_filter((fine - other) ** 2, 3)
            weight = np.exp(-((t1 - its_t1) ** 2 + patch / 256) / h**2)
            sums, weights = sums + weight * other, weights + weight
        fine = sums / weights
        fine += np.kron(np.float32(coarse / unit - block_means(fine, condition.factor)), block)
    return np.asarray(fine * unit)


def ours(method: Any, **options: Any) -> Method:
    def restore(coarse: Array, maps: list[Array], case: Case, condition: Condition) -> Array:
        n, factor = coarse.ndim, condition.factor
        fine = np.diag([*case.spacing[:n], 1.0])
        told: dict[str, Any] = {
            "affine": fine @ from_matvec(factor * np.eye(n), [(factor - 1) / 2] * n),
            "domain_affine": fine,
            "align": condition.align,
            "denoise": method == "krige" and condition.noise > 0,
            "point_spread": 0 if method == "dili" else condition.blur + condition.misstated,
        }
        result = domain_informed.resample(
            coarse, maps, method=method, background="add", fill=np.nan, **told | options
        )
        # An aligned result lies where the maps do, so it is moved back onto the truth.
        back = -round(condition.shift / np.sqrt(n)) if condition.align else 0
        return np.asarray(np.roll(result, back, tuple(range(n))))

    return restore


METHODS: dict[str, Method] = {
    "linear": spline(1),
    "cubic": spline(3),
    "no maps": spline(3, keeps_means=True),
    **{name: ours(name) for name in ("dili", "unmix", "krige")},
}


def restore_all(case: Case, condition: Condition, methods: dict[str, Method]) -> dict[str, Array]:
    coarse, maps = degrade(case, condition)
    return {name: method(coarse, maps, case, condition) for name, method in methods.items()}


def relative_errors(case: Case, results: dict[str, Array]) -> dict[str, float]:
    """RMS errors over that of linear interpolation."""
    errors = {name: np.linalg.norm((result - case.truth)[case.mask]) for name, result in results.items()}
    return {name: float(value / errors["linear"]) for name, value in errors.items() if name != "linear"}
