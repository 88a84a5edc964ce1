"""Transforms of any kind, as a list of links that can be pickled and handed to the core."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.libraries import library_of, need
from .._base.options import to_settings
from .._base.space import FLIP, Matrix, Space, as_affine
from .._kinds import Image, wrap
from .files import PointFunction, Record, Source, record_of


class Warp(ABC):
    """Each process builds it once."""

    @abstractmethod
    def build(self) -> _core.Transform: ...

    @cached_property
    def built(self) -> _core.Transform:
        return self.build()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "built"}


@dataclass(eq=False)
class Field(Warp):
    displacements: NDArray[Any]
    space: Space

    def build(self) -> _core.Transform:
        return _core.Transform.field(self.displacements, self.space.grid)


@dataclass(eq=False)
class Rectilinear(Warp):
    knots: list[list[float]]
    counterparts: list[list[float]]

    def build(self) -> _core.Transform:
        return _core.Transform.rectilinear(self.knots, self.counterparts)


@dataclass(eq=False)
class Spline(Warp):
    record: Record

    def build(self) -> _core.Transform:
        return _core.from_records(Source(), [self.record])


@dataclass(eq=False)
class File(Warp):
    item: bytes
    settings: Mapping[str, Any]
    place: int
    length: int
    ends: Sequence[Space]
    source: Source = field(default_factory=Source)
    quiet: bool = False

    def build(self) -> _core.Transform:
        frames, quiet, self.quiet = [each.frame for each in self.ends], self.quiet, True
        settings = to_settings(self.settings)
        return _core.read_link(self.source, settings, self.item, self.place, self.length, frames, quiet)


Chain = list[Matrix | Warp | PointFunction]


def to_transform(chain: Chain) -> _core.Transform:
    whole = _core.Transform.affine(np.eye(4).tolist())
    for link in chain:
        if isinstance(link, Warp):
            whole = whole.then(link.built)
        elif isinstance(link, PointFunction):
            whole = whole.then(_core.Transform.function(link, False))
        else:
            whole = whole.then(_core.Transform.affine(link.tolist()))
    return whole


def _from_toolkit(transform: Any, image: Space) -> Chain:
    simple = "SimpleITK" in library_of(transform)
    dimension = transform.GetDimension() if simple else transform.GetInputSpaceDimension()
    if dimension > 3:
        raise ValueError(f"the transform has dimension {dimension}, but the image has {len(image.shape)}")
    _core.require_dimension(dimension, image.grid)
    function = PointFunction(transform, dimension)
    if transform.IsLinear() and (matrix := _core.Transform.function(function, True).matrix):
        return [np.array(matrix)]
    transform = transform.Downcast() if simple else need("itk", "an itk transform").down_cast(transform)
    if hasattr(transform, "GetNthTransform"):
        last_first = reversed(range(transform.GetNumberOfTransforms()))
        return [link for i in last_first for link in _from_toolkit(transform.GetNthTransform(i), image)]
    if hasattr(transform, "GetDisplacementField"):
        given = wrap(transform.GetDisplacementField(), "a displacement field")
        return [Field(np.array(given.voxels(), order="K"), given.space)]  # the transform may not outlive it
    if hasattr(transform, "GetTransformDomainMeshSize") and (not simple or transform.GetOrder() == 3):
        return [Spline(record_of("BSplineTransform", dimension, transform))]
    return [function]


def _is_row(thing: Any) -> bool:
    return (
        isinstance(thing, list | tuple | np.ndarray)
        and len(thing) > 0
        and np.isscalar(thing[0])
        and not isinstance(thing[0], str)
    )


def flattened(transform: Any) -> Iterator[Any]:
    if isinstance(transform, list | tuple) and not (transform and _is_row(transform[0])):
        for part in transform:
            yield from flattened(part)
    elif transform is not None:
        yield transform


def to_chain(
    transform: Any, name: str, image: Space, ras: bool, ends: Sequence[Space], settings: Mapping[str, Any]
) -> Chain:
    """`ends` are the fixed image, the moving one, and any that lies between two transforms."""
    chain: Chain = []
    parts = list(flattened(transform))
    for place, part in enumerate(parts):
        if isinstance(part, str | os.PathLike):
            file = File(os.fsencode(part), settings, place, len(parts), ends)
            chain.append(np.array(file.built.matrix) if file.built.matrix else file)
        elif isinstance(part, Warp):
            chain.append(part)
        elif library_of(part) & {"SimpleITK", "itk"} and hasattr(part, "TransformPoint"):
            chain += _from_toolkit(part, image)
            _core.check_qforms([each.frame for each in ends], len(parts), to_settings(settings))
        else:
            matrix = as_affine(part, name)
            if len(part) < 4 and image.size[len(part) - 1] > 1:
                raise ValueError(f"{name} is {len(part)}x{len(part)}, too small for the image's dimension")
            chain.append(FLIP @ matrix @ FLIP if ras else matrix)
    return chain


def to_motion(given: Any, image: Image, settings: Mapping[str, Any]) -> list[Matrix]:
    """From a file, a list, or with neither from what SPM has left beside the image's own file."""
    space = image.space
    if isinstance(given, str | os.PathLike) or (given is None and image.path):
        path, volumes = os.fsencode(image.path if given is None else given), prod(image.series)
        motion: list[Any] = _core.read_motion(
            Source(), to_settings(settings), path, given is None, space.frame, volumes
        )
    else:
        chains = [
            to_chain(each, "motion", space, image.ras, [space, space], settings)
            for each in ([] if given is None else given)
        ]
        motion = [to_transform(each).matrix for each in chains]
    if None in motion or (given is not None and not motion):
        raise ValueError("motion must have a linear transform for each volume")
    return [np.array(each) for each in motion]
