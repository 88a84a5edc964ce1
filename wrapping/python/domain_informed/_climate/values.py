"""A field's values: which are missing, and what range they may have (CF 2.5.1 and 8.1)."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.libraries import need
from .._base.messages import warn

#: The attributes that give a valid range, and which of its ends each has.
RANGE_ENDS = {"valid_range": [0, 1], "valid_min": [0], "valid_max": [1]}
#: What netCDF leaves in a cell that was never written, if the variable names no fill value.
UNWRITTEN = {"i2": -32767, "u2": 65535, "i4": -2147483647, "f4": 15 * 2.0**119, "f8": 15 * 2.0**119}
COMPRESSION = ("zlib", "complevel", "shuffle")


def is_component(data: Any) -> bool:
    """Of a horizontal vector: by its standard name, or else by the names that CMIP and ERA5 have for them."""
    if name := data.attrs.get("standard_name"):
        return bool(re.search("(^|_)(x|y|(east|west|north|south)ward)(_|$)", str(name)))
    return bool(re.fullmatch(r"[uv](a|as|o|wnd|\d*)|tau[uv]", str(data.name), re.IGNORECASE))


def is_categorical(data: Any) -> bool:
    """Its numbers are flags or classes (CF 3.5), so a number between two of them means nothing."""
    return bool({"flag_values", "flag_masks"} & set(data.attrs))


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


def _range_of(data: Any, encoding: Mapping[str, Any], name: str) -> NDArray[np.float64]:
    """In the units of the unpacked values."""
    given = {key: np.ravel(data.attrs[key]) for key in RANGE_ENDS if key in data.attrs}
    stored, ends, fault = np.dtype(encoding.get("dtype", data.dtype)), valid_range({}), ""
    for key, numbers in given.items():
        if numbers.dtype.kind not in "iuf" or len(numbers) != len(RANGE_ENDS[key]):
            fault = f"its {key} is {data.attrs[key]!r}"
        elif numbers.dtype.kind in "iu" and numbers.itemsize < 4 and stored.kind == "f":
            fault = "it is for packed integers, and the packing has been lost"
        elif numbers.dtype.kind == "f" and stored.kind in "iu":  # unpacked already, as in NCEP's files
            ends[RANGE_ENDS[key]] = numbers
        else:
            order = 1 if _unpacked(1, encoding) > _unpacked(0, encoding) else -1
            ends[::order][RANGE_ENDS[key]] = _unpacked(numbers, encoding)
    if fault or not ends[0] <= ends[1]:
        warn(f"the valid range of {name} is ignored: {fault or f'its ends are {ends}'}")
        return valid_range({})
    return ends


def _masked(values: NDArray[Any], ends: Any, unwritten: float, slack: float, name: str) -> NDArray[Any]:
    """`slack` allows for the rounding of unpacked values."""
    dtype = np.result_type(values.dtype, np.float32)
    with np.errstate(over="ignore"):
        low, high, first, last = np.array(
            [*ends, unwritten, unwritten] + slack * np.array([-1, 1] * 2), dtype
        )
    is_unwritten = (values >= first) & (values <= last)
    outside = ((values < low) | (values > high)) & ~is_unwritten
    if len(np.unique(values[outside])) > 2:  # too many for fill values
        warn(
            f"{name} has values outside its valid range, {ends[0]:g} to {ends[1]:g}, which count as "
            "missing. If that range is stale, as after a change of units, delete the attribute"
        )
    outside |= is_unwritten
    return np.where(outside, np.nan, values.astype(dtype, copy=False)) if outside.any() else values


def decoded(data: Any, name: str) -> Any:
    """Missing values become NaN, and packed values and their valid range are unpacked. Of the encoding,
    only what also suits the result is kept."""
    xr = need("xarray", "a DataArray")
    bare = xr.Dataset({"field": (data.dims, data.data, data.attrs)})
    field = xr.decode_cf(bare, decode_times=False, decode_timedelta=False, decode_coords=False)["field"]
    encoding = field.encoding | data.encoding
    result = data.copy(deep=False, data=field.data)
    result.attrs = field.attrs
    result.encoding = {key: encoding[key] for key in ("grid_mapping", *COMPRESSION) if key in encoding}
    if result.dtype.kind not in "iuf":
        return result

    stored, ends = np.dtype(encoding.get("dtype", result.dtype)), _range_of(result, encoding, name)
    fill, unwritten = encoding.get("_FillValue"), np.nan
    if fill is None and (stored.kind == "f" or "source" in encoding) and "_Unsigned" not in encoding:
        unwritten = float(_unpacked(UNWRITTEN.get(stored.str[1:], np.nan), encoding))
    if fill is not None and stored.kind == "f" and 1e10 < abs(fill) < 1e38:  # which no result comes near
        result.encoding["_FillValue"] = fill
    result.attrs = with_range(result.attrs, ends)
    if np.isfinite([*ends, unwritten]).any():
        slack = abs(np.diff(_unpacked([0, 1], encoding))[0]) / 2 if stored.kind in "iu" else 0
        mask = partial(_masked, ends=ends, unwritten=unwritten, slack=slack, name=name)
        floats = np.result_type(result.dtype, np.float32)
        lazy = hasattr(result.data, "map_blocks")
        values = result.data.astype(floats).map_blocks(mask, dtype=floats) if lazy else mask(result.data)
        result = result.copy(deep=False, data=values)
    return result
