"""The keyword options. Defaults and limits of the methods are the core's."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from . import _core

Method = Literal["dili", "unmix", "krige", "linear", "cubic"]
Format = Literal["auto", "itk", "fsl", "world", "afni", "spm"]


class MethodOptions(TypedDict, total=False):
    background: Literal["auto", "add", "none"]
    guide_levels: int
    align: bool
    judge: bool
    gamma: float
    adaptation: Literal["maximal", "minimal"]
    tolerance: float
    order: Literal[1, 3]
    sampling: Literal["mean", "point"]
    fit_radius: int
    ridge: float
    clamp: bool
    deconvolve: bool
    point_spread: float | Sequence[float]
    exact_point_spread: bool
    denoise: bool


class DomainOptions(MethodOptions, total=False):
    axes: Sequence[str] | None
    affine: ArrayLike | None
    domain_affine: ArrayLike | None
    domain_scale: float | Sequence[float] | None
    domain_transform: Any
    transform_format: Format
    mask: Any
    missing: float | None
    labels: Any
    guide: Any
    report: str | os.PathLike[str] | dict[str, Any] | None
    save_alignment: str | os.PathLike[str] | None
    group: str | Sequence[str | int | Sequence[int]] | None


class SampleOptions(DomainOptions, total=False):
    motion: str | os.PathLike[str] | Sequence[Any] | None
    motion_format: Format
    fill: float
    type: DTypeLike
    progress: bool | Callable[[float], None]


class ResampleOptions(SampleOptions, total=False):
    reference_affine: ArrayLike | None
    spacing: float | Sequence[float] | None
    chunks: Any
    preview: str | os.PathLike[str] | None


def require_known(options: Iterable[str], allowed: Any) -> None:
    for name in set(options) - set(allowed.__annotations__):
        raise TypeError(f"unknown option '{name}'; the options are {', '.join(allowed.__annotations__)}")


def parameters_in(method: str, options: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in {"method": method, **options}.items() if name in _core.PARAMETERS}


def to_settings(values: Mapping[str, Any]) -> _core.Settings:
    settings = _core.Settings()
    for name, value in values.items():
        setattr(settings, name, value.tolist() if isinstance(value, np.generic | np.ndarray) else value)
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


def output_type(dtype: DTypeLike, fill: float) -> np.dtype[Any]:
    result = np.dtype(dtype).newbyteorder("=")
    if result.kind not in "iu" and result not in (np.float32, np.float64):
        raise TypeError(f"type must be an integer type, float32 or float64, not {result}")
    _core.check_fill(np.empty((1, 1, 1, 1), result), fill)
    return result
