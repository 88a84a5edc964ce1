"""NumPy and Dask arrays."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.libraries import library_of
from .._base.space import Space
from .image import Allocated, Image, empty_array


class ArrayImage(Image):
    ras = True

    def __init__(self, array: Any, space: Space) -> None:
        self._array = array
        self.space = space
        self.series = tuple(array.shape[len(space.shape) :])
        self.lazy = "dask" in library_of(array)

    def array(self) -> Any:
        return self._array

    def allocate(self, space: Space, series: tuple[int, ...], dtype: np.dtype[Any]) -> Allocated:
        array = empty_array(space.shape, series, dtype)
        return array, array


def is_array(thing: object) -> bool:
    return isinstance(thing, np.ndarray) or ("dask" in library_of(thing) and hasattr(thing, "chunks"))
