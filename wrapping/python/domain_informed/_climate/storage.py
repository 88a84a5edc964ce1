"""The type and the fill of a result that the core has made in floats, with NaN where it has no value."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.options import output_type
from .values import DEFAULT_FILLS, RANGE_ENDS


def _integers(values: NDArray[Any], dtype: np.dtype[Any], fill: int | None, name: str) -> NDArray[Any]:
    whole, limits = np.rint(values), np.iinfo(dtype)
    beyond = whole[(whole < limits.min) | (whole >= float(limits.max + 1))]
    if beyond.size:
        raise ValueError(
            f"the type {dtype} cannot hold {name}, which reaches {beyond[0]:g}; give a wider type"
        )
    if fill is not None and (whole == fill).any():
        raise ValueError(
            f"in the type {dtype}, {fill} would mark the missing cells of {name}, but is one of its values; "
            "give another fill, or a wider type"
        )
    result = np.nan_to_num(whole).astype(dtype)
    result[np.isnan(whole)] = fill or 0
    return np.asarray(result)


class Storage:
    def __init__(self, options: Mapping[str, Any]) -> None:
        self.dtype, self._fill = output_type(options.get("type", np.float32)), options.get("fill")
        self.is_integer = self.dtype.kind != "f"
        if self.is_integer and self._fill is not None:
            limits = np.iinfo(self.dtype)
            if not (limits.min <= self._fill <= limits.max and float(self._fill).is_integer()):
                raise ValueError(f"the integer type {self.dtype} cannot hold a fill of {self._fill}")

    def for_floats(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options that give what this takes."""
        rest = {key: value for key, value in options.items() if key not in ("type", "fill")}
        return rest | ({"type": np.result_type(self.dtype, np.float32)} if "type" in options else {})

    def _converted(self, values: Any, name: str) -> tuple[Any, int | None]:
        """With the number that marks missing cells in an integer type, if there may be any."""
        if not self.is_integer:
            filled = values if self._fill is None else np.where(np.isnan(values), self._fill, values)
            return filled.astype(self.dtype, copy=False), None
        is_lazy, fill = hasattr(values, "map_blocks"), None
        if is_lazy or np.isnan(values).any():
            fill = int(DEFAULT_FILLS[self.dtype.str[1:]] if self._fill is None else self._fill)
        convert = partial(_integers, dtype=self.dtype, fill=fill, name=name)
        meta = np.empty((0,) * values.ndim, self.dtype)
        return values.map_blocks(convert, meta=meta) if is_lazy else convert(values), fill

    def of_array(self, values: NDArray[Any], name: str) -> Any:
        converted, fill = self._converted(np.atleast_1d(values), name)
        if fill is not None and self._fill is None:
            raise ValueError(f"{name} has no value at some points, so an integer type needs a fill")
        return converted.reshape(values.shape)

    def of_result(self, result: Any, name: str) -> Any:
        converted, fill = self._converted(result.data, name)
        result = result.copy(deep=False, data=converted)
        if self.is_integer:  # a valid range and a fill value must have the type of the values
            result.attrs = {key: value for key, value in result.attrs.items() if key not in RANGE_ENDS}
            result.attrs |= {} if fill is None else {"_FillValue": self.dtype.type(fill)}
            result.encoding.pop("_FillValue", None)
        return result
