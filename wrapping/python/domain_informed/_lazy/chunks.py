"""Dask's arrays, and their parts."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Any

import dask.array as da
import numpy as np
from dask.blockwise import Blockwise
from dask.graph_manipulation import bind

from .._base.space import four_axes
from .._kinds import Image

#: With their halos, blocks this long need some tens of megabytes each.
BLOCK_LENGTH = 128


def as_dask(voxels: Any) -> Any:
    return voxels if isinstance(voxels, da.Array) else da.from_array(voxels, chunks=BLOCK_LENGTH, name=False)


def afresh(image: Image, after: Any = None) -> Any:
    """Its voxels, by tasks of their own, which start only `after` any others. Dask's `bind`
    breaks a graph that holds task objects, as slices and reshapes do, so such a one is shared."""
    if not image.lazy:
        return as_dask(image.voxels())
    array = image.array()
    listed = (layer for layer in array.dask.layers.values() if not isinstance(layer, Blockwise))
    is_plain = not any(hasattr(task, "dependencies") for layer in listed for task in layer.values())
    return four_axes(bind(array, after) if is_plain else array, len(image.space.shape))


def pieces_of(array: Any) -> list[Any]:
    return list(array.to_delayed(optimize_graph=False).ravel())


def part_of(array: Any, index: tuple[slice, ...]) -> Any:
    return pieces_of(array[index].rechunk(-1))[0]


def slices_of(lengths: Sequence[int]) -> list[slice]:
    return [slice(a, b) for a, b in itertools.pairwise(itertools.accumulate(lengths, initial=0))]


def chunks_of(given: Any, axes: int, shape: tuple[int, ...], volumes: int, dtype: np.dtype[Any]) -> Any:
    """Along x, y, z and time, from any of Dask's forms for the `axes` in space, with or without time."""
    if isinstance(given, dict):
        named = {axis + (axes + (shape[3] > 1)) * (axis < 0): length for axis, length in given.items()}
        given = [named.get(i, BLOCK_LENGTH if i < axes else volumes) for i in range(axes + 1)]
    elif not isinstance(given, list | tuple | np.ndarray):
        given = [BLOCK_LENGTH if given is None else given] * axes
    lengths = list(given) * (axes if len(given) == 1 else 1)
    if len(lengths) not in (axes, axes + 1):
        raise ValueError(
            f"chunks needs an entry for each of the {axes} axes in space, and may have one for time"
        )
    wanted = (*(*lengths[:axes], 1, 1)[:3], (*lengths, volumes)[axes])
    return da.core.normalize_chunks(wanted, shape, dtype=dtype)
