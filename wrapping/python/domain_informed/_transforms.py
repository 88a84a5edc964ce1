"""Transforms of any kind, as a list of links that can be pickled and handed to the core."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._images import adapt, library_of, need
from ._space import FLIP, Matrix, Space, as_affine


@dataclass(frozen=True, eq=False)
class Field:
    displacements: NDArray[Any]
    space: Space


@dataclass(frozen=True)
class PointFunction:
    """A transform that only its own library can apply, a point at a time."""

    transform: Any
    dimension: int

    def __call__(self, point: list[float]) -> list[float]:
        return [*self.transform.TransformPoint(point[: self.dimension]), *point[self.dimension :]]


Chain = list[Matrix | Field | PointFunction]


def to_transform(chain: Chain) -> _core.Transform:
    whole = _core.Transform.affine(np.eye(4).tolist())
    for link in chain:
        if isinstance(link, Field):
            whole = whole.then(_core.Transform.field(link.displacements, link.space.grid))
        elif isinstance(link, PointFunction):
            whole = whole.then(_core.Transform.function(link, False))
        else:
            whole = whole.then(_core.Transform.affine(link.tolist()))
    return whole


def _field(image: Any) -> Field:
    adapted = adapt(image, "a displacement field")
    return Field(np.array(adapted.voxels(), order="K"), adapted.space)  # the transform may not outlive it


def _tabulated(transform: Any, space: Space) -> Field:
    """A SimpleITK warp at the voxels of `space`, which is far quicker than asking for each."""
    import SimpleITK as sitk

    origin, spacing, direction = space.split()
    geometry = space.shape, origin, spacing, direction.ravel().tolist()
    return _field(sitk.TransformToDisplacementField(transform, sitk.sitkVectorFloat64, *geometry))


def _from_toolkit(transform: Any, image: Space, only_at: Space | None) -> Chain:
    simple = "SimpleITK" in library_of(transform)
    dimension = transform.GetDimension() if simple else transform.GetInputSpaceDimension()
    if dimension > 3 or (dimension < 3 and image.size[2] > 1):
        raise ValueError(f"the transform has dimension {dimension}, but the image has {len(image.shape)}")
    function = PointFunction(transform, dimension)
    if transform.IsLinear() and (matrix := _core.Transform.function(function, True).matrix):
        return [np.array(matrix)]
    transform = transform.Downcast() if simple else need("itk", "an itk transform").down_cast(transform)
    if hasattr(transform, "GetNthTransform"):
        last_first = reversed(range(transform.GetNumberOfTransforms()))
        return to_chain(
            [transform.GetNthTransform(i) for i in last_first], "transform", image, False, only_at
        )
    if hasattr(transform, "GetDisplacementField"):
        return [_field(transform.GetDisplacementField())]
    if simple and only_at is not None and len(only_at.shape) == dimension:
        return [_tabulated(transform, only_at)]
    return [function]


def to_chain(transform: Any, name: str, image: Space, ras: bool, only_at: Space | None = None) -> Chain:
    """`only_at` promises that the chain will be applied to the voxels of that grid alone."""
    if transform is None:
        return []
    if isinstance(transform, str | os.PathLike):
        try:
            transform = need("SimpleITK", "reading a transform").ReadTransform(os.fspath(transform))
        except RuntimeError as error:
            raise ValueError(f"cannot read '{transform}' as an ITK transform: {error}") from error
    if library_of(transform) & {"SimpleITK", "itk"} and hasattr(transform, "TransformPoint"):
        return _from_toolkit(transform, image, only_at)
    if isinstance(transform, list | tuple) and not (transform and _is_row(transform[0])):
        chain: Chain = []
        for part in transform:
            chain += to_chain(part, name, image, ras, None if chain else only_at)
        return chain
    matrix = as_affine(transform, name)
    if len(transform) < 4 and image.size[len(transform) - 1] > 1:
        raise ValueError(f"{name} is {len(transform)}x{len(transform)}, too small for the image's dimension")
    return [FLIP @ matrix @ FLIP if ras else matrix]


def _is_row(thing: Any) -> bool:
    return isinstance(thing, list | tuple | np.ndarray) and len(thing) > 0 and np.isscalar(thing[0])
