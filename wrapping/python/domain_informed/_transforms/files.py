"""Lends Python's libraries to the core's readers of transform files."""

from __future__ import annotations

import os
import tempfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.libraries import need
from .._kinds import NibabelImage, adapt
from .._kinds.files import IMAGE_SUFFIXES

#: A transform as ITK stores it: its type, its parameters and its fixed parameters.
Record = tuple[str, NDArray[np.float64], NDArray[np.float64]]
Kept = TypeVar("Kept")


@dataclass(frozen=True)
class PointFunction:
    """A transform that only its own library can apply, a point at a time."""

    transform: Any
    dimension: int

    def __call__(self, point: list[float]) -> list[float]:
        return [*self.transform.TransformPoint(point[: self.dimension]), *point[self.dimension :]]


def record_of(name: str, dimension: int, transform: Any) -> Record:
    both = transform.GetParameters(), transform.GetFixedParameters()
    return f"{name}_double_{dimension}_{dimension}", np.fromiter(both[0], float), np.fromiter(both[1], float)


def _by_h5py(path: str) -> list[Record]:
    import h5py

    def numbers(group: Any, kind: str) -> NDArray[np.float64]:
        """Older versions of ITK misspelt the names."""
        names = [name for name in (f"Transform{kind}", f"Tranform{kind}") if name in group]
        return np.ascontiguousarray(group[names[0]][()] if names else [], float).ravel()

    records: list[Record] = []
    with h5py.File(path, "r") as file:
        while (group := file.get(f"TransformGroup/{len(records)}")) is not None:
            if "TransformType" not in group:
                return []
            kind = bytes(np.ravel(group["TransformType"][()])[0]).decode("ascii", "replace")
            records.append((kind, numbers(group, "Parameters"), numbers(group, "FixedParameters")))
    return records


def _by_simple_itk(path: str) -> list[Record]:
    """It cannot read Slicer's inverse warps, or lists."""
    whole = need("SimpleITK", "without h5py, reading an .h5 transform").ReadTransform(path).Downcast()
    if not hasattr(whole, "FlattenTransform"):
        return [record_of(whole.GetName(), whole.GetDimension(), whole)]
    parts = [whole.GetNthTransform(i).Downcast() for i in range(whole.GetNumberOfTransforms())]
    return [("Composite", np.empty(0), np.empty(0))] + [
        record_of(each.GetName(), each.GetDimension(), each) for each in parts
    ]


def _new_transform(kind: str) -> Any:
    """SimpleITK makes most of ITK's types only from a file."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "t.tfm").write_text(f"#Insight Transform File V1.0\nTransform: {kind}\n")
        return need("SimpleITK", f"reading a {kind}").ReadTransform(os.path.join(folder, "t.tfm"))


class Source:
    """The core's TransformSource. It keeps what it reads, so that Dask's workers need not see the files."""

    def __init__(self) -> None:
        self._kept: dict[tuple[str, Any], Any] = {}

    def _once(self, key: tuple[str, Any], read: Callable[[], Kept]) -> Kept:
        if key not in self._kept:
            self._kept[key] = read()
        kept: Kept = self._kept[key]
        return kept

    def start(self, path: bytes, most: int) -> bytes:
        return self._once(("start", (path, most)), lambda: _core.read_bytes(path, most))

    def field(self, path: bytes) -> tuple[Any, ...] | None:
        def read() -> tuple[Any, ...]:
            self.start(path, 0)  # for the core's refusal
            image = adapt(os.fsdecode(path), "a field")
            facts: tuple[Any, ...] = 0, 0, b"", b""
            if isinstance(image, NibabelImage) and image.space.codes:
                facts = tuple(
                    image.header[key].item() for key in ("intent_code", "intent_p1", "intent_name", "descrip")
                )
            return image.space, np.array(image.voxels(), order="K"), len(image.series) == 1, *facts

        if not os.fsdecode(path).lower().endswith(IMAGE_SUFFIXES):
            return None
        space, *rest = self._once(("field", path), read)
        return space.frame, *rest

    def hdf5(self, path: bytes) -> list[Record]:
        name, read = os.fsdecode(path), _by_h5py if find_spec("h5py") else _by_simple_itk
        try:
            return self._once(("hdf5", path), lambda: read(name))
        except (OSError, RuntimeError, KeyError, IndexError, TypeError) as error:
            raise ValueError(f"'{name}': it is corrupt, or not an ITK transform file: {error}") from error

    def inflated(self, stored: bytes) -> bytes:
        try:
            return zlib.decompress(stored)
        except zlib.error:
            return b""

    def counts_of(self, kind: str) -> tuple[int, int] | None:
        try:
            transform = _new_transform(kind)
        except RuntimeError:
            return None
        return len(transform.GetParameters()), len(transform.GetFixedParameters())

    def by_itk(self, kind: str, parameters: Sequence[float], fixed: Sequence[float]) -> _core.Transform:
        transform = _new_transform(kind)
        try:
            transform.SetFixedParameters(fixed)
            transform.SetParameters(parameters)
        except RuntimeError as error:
            raise ValueError(f"ITK refuses the transform: {error}") from error
        return _core.Transform.function(
            PointFunction(transform, transform.GetDimension()), transform.IsLinear()
        )
