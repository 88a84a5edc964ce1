"""Grids in LPS space, and arrays with the axes (x, y, z, volume): the only forms the core sees."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core

Matrix = NDArray[np.float64]

#: Between RAS and LPS, either way.
FLIP = np.diag([-1.0, -1.0, 1.0, 1.0])


@dataclass(frozen=True, eq=False)
class Space:
    shape: tuple[int, ...]  # one to three lengths, as the image declares them
    affine: Matrix  # from voxel indices to LPS
    codes: tuple[int, int] | None = None  # NIfTI's qform and sform codes
    voxel_size: tuple[float, ...] | None = None  # NIfTI's pixdim
    start: tuple[int, ...] | None = None  # the index that itk gives the first voxel
    itk_differs: bool = False  # whether ITK goes by a qform that puts it elsewhere

    @property
    def size(self) -> tuple[int, ...]:
        return (*self.shape, 1, 1)[:3]

    @property
    def grid(self) -> _core.Grid:
        return _core.Grid(self.size, self.affine.tolist())

    @property
    def frame(self) -> _core.Frame:
        return _core.Frame(self.grid, self.voxel_size, self.itk_differs)

    def on(self, grid: _core.Grid) -> Space:
        moved = replace(
            self, shape=tuple(grid.size[: len(self.shape)]), affine=np.array(grid.affine), voxel_size=None
        )
        return moved if self.start is None or moved.matches(self) else replace(moved, start=None)

    def crop(self, box: Sequence[slice]) -> Space:
        shift = np.eye(4)
        shift[:3, 3] = [part.start for part in box]
        return Space(tuple(part.stop - part.start for part in box), np.array(self.grid.affine) @ shift)

    def divided(self, shape: Sequence[int]) -> Space:
        """The same field of view, in another number of voxels."""
        target = Space(tuple(shape), np.eye(4))
        ratio = np.divide(self.size, target.size)
        target.affine[:3] = np.column_stack([np.diag(ratio), (ratio - 1) / 2])
        return replace(target, affine=self.affine @ target.affine)

    def matches(self, other: Space) -> bool:
        change = np.linalg.solve(self.grid.affine, other.grid.affine)
        return self.size == other.size and np.allclose(change, np.eye(4), rtol=0, atol=1e-3)

    def split(self) -> tuple[list[float], list[float], Matrix]:
        """Origin, spacing and direction, as ITK and VTK hold them."""
        n = len(self.shape)
        spacing = np.linalg.norm(self.affine[:3, :n], axis=0)
        return self.affine[:n, 3].tolist(), spacing.tolist(), self.affine[:n, :n] / spacing


def as_affine(matrix: ArrayLike, name: str) -> Matrix:
    """A homogeneous matrix of one to three dimensions, as 4x4."""
    try:
        given = np.asarray(matrix, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a matrix, not {type(matrix).__name__}") from None
    if given.shape not in ((2, 2), (3, 3), (4, 4)):
        raise ValueError(
            f"{name} must be a 4x4 matrix (3x3 in 2D, 2x2 in 1D), but its shape is {given.shape}"
        )
    n = len(given) - 1
    if not np.isfinite(given).all() or not np.allclose(given[n], np.eye(n + 1)[n], atol=1e-5):
        raise ValueError(f"{name} must be finite, and its last row must be 0, ..., 0, 1")
    affine = np.eye(4)
    affine[:n, :n], affine[:n, 3] = given[:n, :n], given[:n, n]
    return affine


def joined(size: Sequence[int], origin: ArrayLike, spacing: ArrayLike, direction: ArrayLike) -> Space:
    """The first three axes of an image of ITK or VTK."""
    n = min(len(size), 3)
    affine = np.eye(4)
    affine[:n, :n] = (np.reshape(direction, (len(size), -1)) * np.asarray(spacing))[:n, :n]
    affine[:n, 3] = np.asarray(origin)[:n]
    return Space(tuple(int(length) for length in size[:n]), affine)


def four_axes(array: Any, spatial: int) -> Any:
    """Gives an array that starts with `spatial` axes in space the axes (x, y, z, volume)."""
    array = array[(slice(None),) * spatial + (None,) * (3 - spatial)]
    if array.ndim > 4:
        return array.reshape(*array.shape[:3], -1)
    return array if array.ndim == 4 else array[..., None]


def readable(array: Any) -> NDArray[Any]:
    """The array itself if the core can read it in place, else the cheapest copy that it can."""
    if np.ma.isMaskedArray(array):
        array = np.ma.filled(array.astype(np.result_type(array.dtype, np.float32)), np.nan)
    voxels: NDArray[Any] = np.asarray(array)
    if voxels.dtype.kind not in "biuf":
        raise TypeError(f"voxels must be real numbers, not {voxels.dtype}")
    if voxels.dtype.kind == "b":
        return voxels.view(np.uint8)
    if voxels.dtype.kind == "f" and voxels.itemsize not in (4, 8):
        return voxels.astype(np.float32)
    if not voxels.dtype.isnative or any(step % voxels.itemsize for step in voxels.strides):
        return voxels.astype(voxels.dtype.newbyteorder("="))
    return voxels
