"""A field's values: which are missing, and what range they may have (CF 2.5.1 and 8.1)."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.libraries import need
from .._base.messages import warn
from .sources import refuse_unless_trusted

#: The attributes that give a valid range, and which of its ends each has.
RANGE_ENDS = {"valid_range": [0, 1], "valid_min": [0], "valid_max": [1]}
#: What netCDF leaves in a cell that was never written, if the variable names no fill value.
DEFAULT_FILLS = {"i1": -127, "i2": -32767, "i4": 1 - 2**31, "i8": 2 - 2**63, "f4": 15 * 2.0**119}
DEFAULT_FILLS |= {"u1": 255, "u2": 65535, "u4": 2**32 - 1, "u8": 2**64 - 2, "f8": 15 * 2.0**119}
#: The types in which that is taken for missing. In a byte, any number may be a value.
UNWRITTEN = ("i2", "u2", "i4", "f4", "f8")
#: What rasters from rasterio name their fill value in. The last has one for each band.
NO_DATA = ("nodata", "fill_value", "nodatavals")
FLAGS = ("flag_values", "flag_meanings")
COMPRESSION = ("zlib", "complevel", "shuffle")


def valid_range(attrs: Mapping[str, Any]) -> NDArray[np.float64]:
    """The two ends, of a field that has been decoded. One that is not given is infinite."""
    ends = np.array([-np.inf, np.inf])
    for key, which in RANGE_ENDS.items():
        ends[which] = attrs.get(key, ends[which])
    return ends


def with_range(attrs: Mapping[str, Any], ends: NDArray[Any]) -> dict[str, Any]:
    """The attributes with this valid range, in the form that they had it in if that can hold it."""
    rest = {key: value for key, value in attrs.items() if key not in RANGE_ENDS}
    if "valid_range" in attrs and np.isfinite(ends).all():
        return rest | {"valid_range": ends}
    return rest | {
        key: end for key, end in zip(("valid_min", "valid_max"), ends, strict=True) if np.isfinite(end)
    }


def _unpacked(stored: Any, encoding: Mapping[str, Any]) -> NDArray[np.float64]:
    values = np.asarray(stored)
    if values.dtype.kind == "i" and str(encoding.get("_Unsigned")).lower() == "true":
        values = values.astype(f"u{np.dtype(encoding['dtype']).itemsize}")
    scale, offset = np.ravel(encoding.get("scale_factor", 1))[0], np.ravel(encoding.get("add_offset", 0))[0]
    return np.asarray(values.astype(float) * scale + offset)


def _range_of(data: Any, encoding: Mapping[str, Any], name: str, trusted: bool) -> NDArray[np.float64]:
    """In the units of the unpacked values."""
    given = {key: np.ravel(data.attrs[key]) for key in RANGE_ENDS if key in data.attrs}
    stored, ends, fault = np.dtype(encoding.get("dtype", data.dtype)), valid_range({}), ""
    for key, numbers in given.items():
        if numbers.dtype.kind not in "iuf" or len(numbers) != len(RANGE_ENDS[key]):
            fault = f"its {key} is {data.attrs[key]!r}"
        elif numbers.dtype.kind in "iu" and numbers.itemsize < 4 and stored.kind == "f":
            warn(f"the valid range of {name} is ignored: it is for integers, and the packing has been lost")
            return valid_range({})
        elif numbers.dtype.kind == "f" and stored.kind in "iu":  # unpacked already, as in NCEP's files
            ends[RANGE_ENDS[key]] = numbers
        else:
            order = 1 if _unpacked(1, encoding) > _unpacked(0, encoding) else -1
            ends[::order][RANGE_ENDS[key]] = _unpacked(numbers, encoding)
    if fault or not ends[0] <= ends[1]:
        cause = fault or f"its ends are {ends}"
        refuse_unless_trusted(
            f"the valid range of {name} makes no sense: {cause}; mend or delete it", trusted
        )
        return valid_range({})
    return ends


def _masked(
    values: NDArray[Any], ends: Any, marks: Any, slack: float, name: str, trusted: bool
) -> NDArray[Any]:
    """The `marks` stand for no value. `slack` allows for the rounding of unpacked values."""
    dtype = np.result_type(values.dtype, np.float32)
    with np.errstate(over="ignore"):
        (low, high), *spans = np.array(
            np.array([ends, *([each, each] for each in marks)]) + slack * np.array([-1, 1]), dtype
        )
    is_marked = np.zeros(values.shape, bool)
    for first, last in spans:
        is_marked |= (values >= first) & (values <= last)
    outside = ((values < low) | (values > high)) & ~is_marked
    if len(np.unique(values[outside])) > 2:  # too many for fill values
        refuse_unless_trusted(
            f"{name} has values outside its valid range, {ends[0]:g} to {ends[1]:g}, which makes them "
            "missing. If that range is stale, as after a change of units, delete the attribute",
            trusted,
        )
    outside |= is_marked
    return np.where(outside, np.nan, values.astype(dtype, copy=False)) if outside.any() else values


def _take_marks(attrs: dict[str, Any], encoding: Mapping[str, Any], ends: Any, name: str) -> list[float]:
    """The numbers that xarray does not know for missing, unpacked. Their attributes are removed."""
    marks: list[float] = []
    for key in (key for key in NO_DATA if key in attrs):
        try:
            numbers = np.unique(np.array(attrs.pop(key), float))
        except ValueError as error:
            raise ValueError(f"the {key} of {name} is not a number: {error}") from error
        if len(numbers) > 1:
            raise ValueError(f"the bands of {name} differ in their {key}; resample each on its own")
        marks += _unpacked(numbers, encoding).tolist()
    # Flags beyond the valid range only tell why a cell has no value, as for the land in a field of sea ice.
    flags = np.ravel(attrs.get("flag_values", []))
    flags = _unpacked(flags, encoding) if flags.dtype.kind in "iuf" else np.empty(0)
    if flags.size and ((flags < ends[0]) | (flags > ends[1])).all():
        marks += flags.tolist()
        for key in FLAGS:
            attrs.pop(key, None)
    return [each for each in marks if not np.isnan(each)]


def decoded(data: Any, name: str, trusted: bool) -> Any:
    """Missing values become NaN, and packed values and their valid range are unpacked. Of the encoding,
    only what also suits the result is kept."""
    if data.chunks is None:
        _core.require_memory(float(data.nbytes), "a field that is not opened in chunks")
    xr = need("xarray", "a DataArray")
    bare = xr.Dataset({"field": (data.dims, data.data, data.attrs)})
    field = xr.decode_cf(bare, decode_times=False, decode_timedelta=False, decode_coords=False)["field"]
    encoding = field.encoding | data.encoding
    result = data.copy(deep=False, data=field.data)
    result.attrs = field.attrs
    result.encoding = {key: encoding[key] for key in ("grid_mapping", *COMPRESSION) if key in encoding}
    if result.dtype.kind not in "iuf":
        return result

    stored, ends = np.dtype(encoding.get("dtype", result.dtype)), _range_of(result, encoding, name, trusted)
    fill, marks = encoding.get("_FillValue"), _take_marks(result.attrs, encoding, ends, name)
    is_written = stored.str[1:] in UNWRITTEN and (stored.kind == "f" or "source" in encoding)
    if fill is None and is_written and "_Unsigned" not in encoding:
        marks.append(float(_unpacked(DEFAULT_FILLS[stored.str[1:]], encoding)))
    if fill is not None and stored.kind == "f" and 1e10 < abs(fill) < 1e38:  # which no result comes near
        result.encoding["_FillValue"] = fill
    result.attrs = with_range(result.attrs, ends)
    if marks or np.isfinite(ends).any():
        slack = abs(np.diff(_unpacked([0, 1], encoding))[0]) / 2 if stored.kind in "iu" else 0
        mask = partial(_masked, ends=ends, marks=marks, slack=slack, name=name, trusted=trusted)
        floats = np.result_type(result.dtype, np.float32)
        lazy = hasattr(result.data, "map_blocks")
        values = result.data.astype(floats).map_blocks(mask, dtype=floats) if lazy else mask(result.data)
        result = result.copy(deep=False, data=values)
    return result
