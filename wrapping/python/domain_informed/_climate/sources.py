"""NetCDF files, and the variables that a DataArray names but does not carry: its grid mapping and bounds."""

from __future__ import annotations

import os
import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.libraries import need
from .._base.messages import note
from .._base.options import to_settings
from .._kinds.storage import require_file
from .axes import TURN, wrapped

EXTRA = "'domain-informed[xarray]'"
#: Held while a file is open. netCDF is not safe in threads, and xarray guards only the reading of values.
FILES = threading.RLock()


def refuse_unless_trusted(cause: str, trusted: bool) -> None:
    _core.refuse_unless_trusted(
        os.fsencode(cause), to_settings({"method": "linear", "trust-inputs": trusted})
    )


def _whole(dataset: Any, path: Path) -> Any:
    """netCDF reads zeros past the end of a classic file that was cut short."""
    stored = (each.size * np.dtype(each.encoding["dtype"]).itemsize for each in dataset.variables.values())
    if _core.read_bytes(os.fsencode(path), 3) == b"CDF" and sum(stored) > path.stat().st_size:
        dataset.close()
        raise OSError("the file is truncated")
    return dataset


def open_dataset(path: Path, **how: Any) -> Any:
    xr = need("xarray", f"reading '{path.name}'", EXTRA)
    require_file(path)
    try:
        with suppress(ValueError):  # times in such units as months stay numbers
            return _whole(xr.open_dataset(path, decode_timedelta=False, **how), path)
        return _whole(xr.open_dataset(path, decode_times=False, **how), path)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot read '{path}': {error}") from error


def link(variable: Any, attribute: str) -> str:
    """xarray holds an attribute that names other variables in either of two places."""
    return str({**variable.encoding, **variable.attrs}.get(attribute, "")).strip()


def mapping_name(data: Any) -> str:
    """The attribute may list several, each with its coordinates, as in "osgb: x y wgs84: lat lon"."""
    listed = re.findall(r"(\S+):\s+(\S+)", text := link(data, "grid_mapping"))
    names = [name for name, first in listed if first in data.dims] + [name for name, _ in listed]
    return str([*names, text][0])


def is_mapping(variable: Any) -> bool:
    return bool({"grid_mapping_name", "crs_wkt", "spatial_ref"} & set(variable.attrs))


@contextmanager
def holder_of(data: Any) -> Iterator[Any]:
    """The file that a DataArray is from, if it names a variable that xarray has left there. Or else None."""
    names = {mapping_name(data), *(link(each, "bounds") for each in data.coords.values())}
    source, stored = Path(data.encoding.get("source", "")), None
    if names - {"", *data.coords} and source.is_file():
        with suppress(ValueError):
            stored = open_dataset(source)
    try:
        yield stored
    finally:
        if stored is not None:
            stored.close()


def as_scalar(mapping: Any) -> Any:
    """Only a grid mapping's attributes count, though some files give it a dimension."""
    return (), np.int32(0), mapping.attrs


def with_mapping(data: Any, holder: Any) -> Any:
    name = mapping_name(data)
    if holder is None or name in data.coords or name not in holder.variables:
        return data
    return data.assign_coords({name: as_scalar(holder[name])})


def cells_of(
    coordinate: Any, holder: Any, is_longitude: bool, where: str, trusted: bool
) -> NDArray[np.float64] | None:
    """Where each cell starts and ends (CF 7.1), as distances from its coordinate. The `coordinate` may be a
    part of the holder's."""
    name, dim = link(coordinate, "bounds"), coordinate.name
    if not name:
        return None

    def keys(values: Any) -> list[float]:
        exact = np.asarray(values, float)
        return list(np.round(exact % TURN, 3) if is_longitude else exact)

    has_them = holder is not None and name in holder.variables and dim in holder.variables
    rows = {key: row for row, key in enumerate(keys(holder[dim]))} if has_them else {}
    if not all(key in rows for key in keys(coordinate)):
        note(f"the bounds of {where} are not at hand, so its coordinates are taken for centres")
        return None
    bounds, stored = holder[name], holder[dim]
    if bounds.ndim == 2 and stored.dims[0] in bounds.dims and bounds.size == 2 * stored.size:
        cells = bounds.transpose(*stored.dims, ...).values.astype(float) - stored.values[:, None]
        cells = np.sort(wrapped(cells, -TURN / 2) if is_longitude else cells)
        slack = np.diff(cells) / 100
        if (slack > 0).all() and (cells * [-1, 1] > -slack).all():
            return np.asarray(cells[[rows[key] for key in keys(coordinate)]])
    refuse_unless_trusted(
        f"the bounds of {where} are not a pair around each coordinate, so one of the two is wrong; to go by "
        "the coordinates alone, delete their attribute 'bounds'",
        trusted,
    )
    return None
