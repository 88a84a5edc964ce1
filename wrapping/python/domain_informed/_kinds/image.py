"""What every kind of image offers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import replace
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.space import Space, four_axes, joined, readable

Allocated = tuple[Any, NDArray[Any]]


def known_fields(keys: Iterable[str], value_of: Callable[[str], Any]) -> dict[str, str]:
    """Those that describe a Slicer segmentation or mark statistics or labels. Others may hold anything."""
    starts = ("Segment", "intent_code", "descrip", "BRICK_STAT", "VALUE_LABEL", "ATLAS_LABEL")
    return {
        key: str(value_of(key)).encode(errors="replace").decode() for key in keys if key.startswith(starts)
    }


class Image(ABC):
    space: Space
    series: tuple[int, ...]  # the lengths of any axes that are not in space
    ras = False  # whether matrices and points that go with this kind of image are RAS
    lazy = False
    reverses_axes = False  # whether its library's arrays have their axes in the order z, y, x
    usual_type: Any = np.float32  # of a result
    path = ""  # if it came from a file

    @property
    def name(self) -> str:
        return f"'{self.path}'" if self.path else ""

    @property
    def source(self) -> str:
        """The file that it was read from, by this package or by the user."""
        return self.path

    def fields(self) -> dict[str, str]:
        """The keys and values of its header."""
        return {}

    def forget_marks(self) -> None:  # noqa: B027, since most kinds of result carry none
        """From now on, a result does not get what the header says of the values."""

    def for_gifti(self) -> dict[str, Any]:
        """The `intent` of each volume and the `seconds` between two, once it is on a surface."""
        return {}

    @abstractmethod
    def array(self) -> Any:
        """The voxels, with the axes in space first."""

    @abstractmethod
    def allocate(self, space: Space, series: tuple[int, ...], dtype: np.dtype[Any]) -> Allocated:
        """A new image of this kind, and a writable view of it with its axes as in `array`."""

    def voxels(self) -> Any:
        return four_axes(self.array() if self.lazy else readable(self.array()), len(self.space.shape))


def empty_array(shape: tuple[int, ...], series: tuple[int, ...], dtype: np.dtype[Any]) -> NDArray[Any]:
    """Rows run along x, and each volume is in one piece."""
    return np.empty((*shape, prod(series)), dtype, order="F").reshape(shape + series)


class ToolkitImage(Image):
    """What SimpleITK and itk share: arrays in z, y, x order, and a series as components or a fourth axis."""

    reverses_axes = True

    def _describe(self, geometry: tuple[Any, Any, Any, Any], components: int | None) -> None:
        size, origin, spacing, _ = geometry
        if len(size) > 4 or (len(size) == 4 and components):
            raise ValueError("an image can have three dimensions in space and one more for a series")
        self.space = joined(*geometry)
        self._time = (origin[3], spacing[3]) if len(size) == 4 else None
        self.series = (components,) if components else tuple(size[3:])

    def _in_order(self, array: NDArray[Any], has_components: bool) -> NDArray[Any]:
        return np.moveaxis(array.T, 0, -1) if has_components else array.T

    def _geometry(self, space: Space, series: tuple[int, ...]) -> tuple[list[int], Any, Any, Any, int]:
        """Size, origin, spacing and direction, and the number of components, or 0 for scalars."""
        if self._time is None or series != self.series:
            return list(space.shape), *space.split(), prod(series) if series else 0
        origin, spacing, direction = replace(space, shape=space.size).split()
        with_time = np.eye(4)
        with_time[:3, :3] = direction
        return [*space.size, *series], [*origin, self._time[0]], [*spacing, self._time[1]], with_time, 0
