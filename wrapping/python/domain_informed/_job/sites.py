"""An output that is at points, or at the vertices of surfaces, rather than on a grid."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.options import listed
from .._base.space import FLIP, Matrix, Space
from .._kinds import Image
from .._kinds.files import encoded
from .._kinds.surfaces import Surface, as_surface, in_scanner_space, to_gifti

UNCERTAINTY = "uncertainty"


def _placed(points: Any, image: Image) -> tuple[Matrix, tuple[int, ...]]:
    """A row for each point, in LPS; and the shape that they came in."""
    given, axes = np.asarray(points, dtype=float), len(image.space.shape)
    if axes == 1 and given.ndim < 2:
        given = given[..., None]
    if given.ndim == 0 or given.shape[-1] not in (axes, 3):
        raise ValueError(f"points must have the shape (..., {axes}), not {given.shape}")
    flat = np.zeros((int(np.prod(given.shape[:-1])), 3))
    flat[:, : given.shape[-1]] = given.reshape(-1, given.shape[-1])
    return flat * (FLIP.diagonal()[:3] if image.ras else 1), given.shape[:-1]


class Points:
    def __init__(self, image: Image, points: Any) -> None:
        self._image = image
        self._points, self._shape = _placed(points, image)

    @property
    def space(self) -> Space:
        return Space((len(self._points),), np.eye(4))

    def describe(self, job: _core.Job, resampler: _core.Resampler | None) -> None:
        job.request.set_points(self._points)

    def result(self, main: NDArray[Any], others: Mapping[str, Any]) -> Any:
        return main.reshape(self._shape + self._image.series)


def _as_mesh(given: Any) -> tuple[Any, Any] | None:
    """The vertices and the triangles of a pair such as nibabel gives."""
    if not isinstance(given, list | tuple) or len(given) != 2:
        return None
    if not all(isinstance(each, np.ndarray | list | tuple) and len(each) > 0 for each in given):
        return None
    if not all(np.ndim(each[0]) == 1 for each in given):
        return None
    vertices, triangles = sorted(map(np.asarray, given), key=lambda each: each.dtype.kind in "iu")
    if triangles.dtype.kind not in "iu":
        return None
    if triangles.min() < 0 or triangles.max() >= len(vertices):
        raise ValueError(
            "a pair with an array of integers is taken for vertices and triangles, but the triangles name "
            "vertices that there are not; give two surfaces as arrays of floats"
        )
    return vertices, triangles


def _parts(given: Any) -> dict[Any, Any] | None:
    """The surfaces of something that holds several, by their keys or their places."""
    given = getattr(given, "parts", given)  # of nilearn's PolyMesh
    if isinstance(given, Mapping):
        return dict(given)
    if not isinstance(given, list | tuple) or not given or _as_mesh(given):
        return None
    is_vertex = np.ndim(given[0]) < 2 and np.asarray(given[0]).dtype.kind in "iuf"
    return None if is_vertex else dict(enumerate(given))


def _require_pair(outer: Surface, inner: Surface) -> None:
    if outer.structure and inner.structure and outer.structure != inner.structure:
        raise ValueError(f"the surfaces do not pair up: they are {outer.structure} and {inner.structure}")
    _core.require_pairs(outer.points, inner.points)
    if outer.triangles is not None and inner.triangles is not None:
        first, second = (np.sort(each.triangles, axis=-1) for each in (outer, inner))
        if not (
            np.array_equal(first, second)
            or np.array_equal(np.unique(first, axis=0), np.unique(second, axis=0))
        ):
            raise ValueError("the surfaces do not pair up: their triangles differ")


class Vertices(Points):
    """Several surfaces are put end to end, so that the image is solved once for all of them."""

    def __init__(
        self, image: Image, outer: Any, inner: Any, subdomain: int | str | None, uncertainty: Any, fill: Any
    ) -> None:
        self._image, self._subdomain = image, "" if subdomain is None else str(subdomain)
        outers, inners = _parts(outer), _parts(inner)
        if inner is not None and (outers and set(outers)) != (inners and set(inners)):
            raise ValueError(
                "the surfaces do not pair up: give an inner one for each outer one, in the same way"
            )
        self._keys, self._is_list = outers and list(outers), isinstance(outer, list | tuple)
        self._surfaces = [self._read(each, "outer") for each in (outers or {0: outer}).values()]
        self._points = np.concatenate([each.points for each in self._surfaces])
        given = [] if inner is None else [inners[key] if inners else inner for key in outers or [0]]
        self._inners = [self._read(each, "inner") for each in given]
        self._fill = np.nan if fill is None else float(fill)

        self._returns_uncertainty = uncertainty is True
        self._paths = [] if isinstance(uncertainty, bool) else [*map(os.fsdecode, listed(uncertainty))]
        if self._paths and (
            len(self._paths) != len(self._surfaces) or not all(each.endswith(".gii") for each in self._paths)
        ):
            raise ValueError("uncertainty must be True, or for each surface a name that ends in .gii")

    def _read(self, given: Any, name: str) -> Surface:
        if surface := as_surface(given, name):
            return surface
        given, triangles = _as_mesh(given) or (given, None)
        if np.asarray(given).dtype.kind not in "iuf":
            raise TypeError(
                f"{name} must be a path, GIFTI, a mesh of nilearn, vtkPolyData or an array of points, "
                f"not {type(given).__name__}"
            )
        points, shape = _placed(given, self._image)
        if len(shape) != 1:
            raise ValueError(f"{name} must have a row for each vertex, but its shape is {np.shape(given)}")
        return Surface(points, triangles)

    def describe(self, job: _core.Job, resampler: _core.Resampler | None) -> None:
        count = len(self._surfaces)
        placed = in_scanner_space(self._surfaces + self._inners, job, resampler)
        outers, inners = placed[:count], placed[count:]
        for i, each in enumerate(inners):
            _require_pair(first := outers[i], each)
            self._surfaces[i] = replace(first, structure=first.structure or each.structure)
        job.request.set_points(
            *(np.concatenate([s.points for s in side]) for side in (outers, inners) if side)
        )
        job.fills = [self._fill] * prod(self._image.series)
        job.request.subdomain = self._subdomain
        job.in_memory |= {UNCERTAINTY} if self._returns_uncertainty else set()
        if self._paths:
            job.set_file(UNCERTAINTY, os.fsencode(self._paths[0]))

    def _split(self, values: NDArray[Any]) -> list[tuple[Surface, NDArray[Any]]]:
        ends = np.cumsum([len(each.points) for each in self._surfaces])
        return list(zip(self._surfaces, np.split(values, ends[:-1]), strict=True))

    def encode(self, values: NDArray[Any]) -> list[tuple[bytes, bytes]]:
        """The names and the contents of the files of the uncertainty."""
        images = [to_gifti(part, surface.structure) for surface, part in self._split(values)]
        return [each for pair in zip(self._paths, images, strict=True) for each in encoded(*pair)]

    def _as_given(self, values: NDArray[Any], about: Mapping[str, Any]) -> Any:
        parts = [
            to_gifti(part, surface.structure, **about) if surface.gives_gifti else part
            for surface, part in self._split(values)
        ]
        if not self._keys:
            return parts[0]
        return parts if self._is_list else dict(zip(self._keys, parts, strict=True))

    def result(self, main: NDArray[Any], others: Mapping[str, Any]) -> Any:
        values = self._as_given(main, self._image.for_gifti())
        return (values, self._as_given(others[UNCERTAINTY], {})) if self._returns_uncertainty else values
