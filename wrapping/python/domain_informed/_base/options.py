"""The keyword options. All but a few are rows of the core's table, which has their defaults and limits."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .. import _core
from .keywords import ForAnything, ForGrid, ForValues
from .libraries import need


class Row(NamedTuple):
    name: str
    kind: str
    scope: int  # 0 for any call, 1 for those that give values, 2 for those that give a grid
    initial: Any
    choices: list[str]
    methods: list[str]
    help: str


#: These are named arguments of the functions that take them.
NAMED = ("method", "domain", "reference", "transform")
TABLE = {row[0].replace("-", "_"): Row(*row) for row in _core.OPTIONS}


def keywords_of(*kinds: str) -> list[str]:
    return [keyword for keyword, row in TABLE.items() if row.kind.startswith(kinds) and keyword not in NAMED]


#: The keywords that give images, other than the domain and the reference.
BESIDE = keywords_of("input image")
#: Those of them that go with the image, and not with the maps.
WITH_IMAGE = ("mask", "variance")


class DomainOptions(ForAnything, total=False):
    axes: Sequence[str] | None
    affine: ArrayLike | None
    domain_affine: ArrayLike | None


class SampleOptions(DomainOptions, ForValues, total=False):
    type: DTypeLike | int
    progress: bool | Callable[[float], None]


class ResampleOptions(SampleOptions, ForGrid, total=False):
    reference_affine: ArrayLike | None
    chunks: Any


def require_known(options: Iterable[str], allowed: Any) -> None:
    scope = [DomainOptions, SampleOptions, ResampleOptions].index(allowed)
    known = {*allowed.__annotations__, *(key for key in keywords_of("") if TABLE[key].scope <= scope)}
    for name in set(options) - known:
        raise TypeError(f"unknown option '{name}'; the options are {', '.join(sorted(known))}")


def listed(things: Any) -> list[Any]:
    return [] if things is None else list(things) if isinstance(things, list | tuple) else [things]


def _plain(keyword: str, value: Any) -> Any:
    """In a form that the core takes, and that can be pickled."""
    row = TABLE[keyword]
    if row.kind.startswith(("output", "input text")):
        if not isinstance(value, str | bytes | os.PathLike):
            way_out = "; the function `uncertainty` returns it" if row.name == "uncertainty" else ""
            raise TypeError(f"{keyword} must be a path, not {type(value).__name__}{way_out}")
        return os.fsencode(value)
    if row.name == "relative-to":
        return [str(each) for each in np.atleast_1d(np.array(value, object))]
    if row.name == "group":
        return [
            ",".join(map(str, np.atleast_1d(part))) for part in ([value] if isinstance(value, str) else value)
        ]
    if (
        row.kind == "setting"
        and not isinstance(row.initial, str | int)
        and (row.name, str(value)) != ("missing", "none")
    ):
        try:
            return np.atleast_1d(value).astype(float).tolist() if row.initial == [] else float(value)
        except (TypeError, ValueError) as error:
            raise type(error)(f"{keyword} must be a number, not {value!r}") from None
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value


def kept_in_memory(keyword: str, value: Any) -> bool:
    return keyword == "report" and isinstance(value, dict)


def _is_setting(keyword: str, value: Any) -> bool:
    row = TABLE[keyword]
    if keyword == "region_names":
        return isinstance(value, str | bytes | os.PathLike)
    if row.kind.startswith(("input image", "input transform")) or (
        isinstance(value, Mapping) and keyword == "report"
    ):
        return False
    return row.kind == "parameter" or not (value is None or (row.choices and value == ""))


def settings_in(method: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """By the names of their rows. None is the default of anything but a method's parameter."""
    given = {"method": method, **options}
    return {
        TABLE[key].name: _plain(key, value)
        for key, value in given.items()
        if key in TABLE and _is_setting(key, value)
    }


def to_settings(values: Mapping[str, Any]) -> _core.Settings:
    settings = _core.Settings()
    for name, value in values.items():
        settings.set(name, value)
    settings.validate()
    return settings


def thread_count(threads: int | None) -> int:
    if threads is None:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not isinstance(threads, int | np.integer):
        raise TypeError(f"threads must be an integer: {threads!r}")
    if threads < 1:
        raise ValueError(f"threads must be 1 or more, not {threads}")
    return int(threads)


def _from_pixel_id(number: int) -> str:
    """NumPy's name for the components of one of SimpleITK's pixel types."""
    name = need("SimpleITK", "a type that is a number").GetPixelIDValueAsString(number)
    found = re.fullmatch(r"(?:vector of )?(\d+)-bit (?:(u)nsigned integer|signed integer|(float))", name)
    if not found:
        raise TypeError(
            f"type must be an integer type, float32 or float64, not SimpleITK's {number} ({name})"
        )
    return f"{found[2] or ''}{found[3] or 'int'}{found[1]}"


def output_type(dtype: Any) -> np.dtype[Any]:
    dtype = _from_pixel_id(dtype) if isinstance(dtype, int) else dtype
    result: np.dtype[Any] = np.dtype(dtype).newbyteorder("=")
    if result.kind not in "iu" and result not in (np.float32, np.float64):
        raise TypeError(f"type must be an integer type, float32 or float64, not {result}")
    return result
