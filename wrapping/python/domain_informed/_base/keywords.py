"""The types of the keywords. `./run keywords` writes this file from the core's table of options."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any, Literal, TypedDict

Method = Literal["auto", "dili", "unmix", "krige", "linear", "cubic"]


class ForAnything(TypedDict, total=False):
    align: bool
    judge: bool
    trust_inputs: bool
    labels: Any
    guide: Any
    covariate: Any
    point_spread: float | Sequence[float] | Literal["auto"]
    exact_point_spread: bool
    denoise: bool
    variance: Any
    series: Literal["auto", "together", "apart"]
    sampling: Literal["mean", "point", "auto"]
    regions: Any
    table: str | os.PathLike[str] | None
    region_names: Any
    relative_to: str | int | Sequence[str | int] | None
    mask: Any
    missing: float | Literal["none"] | None
    subdomain_values: str | os.PathLike[str] | None
    fractions: str | os.PathLike[str] | None
    save_alignment: str | os.PathLike[str] | None
    report: str | os.PathLike[str] | dict[str, Any] | None
    sidecar: str | os.PathLike[str] | None
    domain_transform: Any
    transform_format: Literal["auto", "itk", "fsl", "world", "afni", "spm"]
    domain_scale: float | Sequence[float] | None
    group: str | Sequence[str | int | Sequence[int]] | None
    guide_levels: int
    background: Literal["auto", "add", "none"]
    order: Literal[1, 3]
    fit_radius: int
    ridge: float
    deconvolve: bool
    clamp: bool
    gamma: float
    adaptation: Literal["maximal", "minimal"]
    tolerance: float


class ForValues(TypedDict, total=False):
    extrapolate: int
    fill: float | None
    minimum: float | None
    maximum: float | None
    motion: Any
    motion_format: Literal["auto", "itk", "fsl", "world", "afni", "spm"]


class ForGrid(TypedDict, total=False):
    conserve: bool
    uncertainty: str | os.PathLike[str] | None
    preview: str | os.PathLike[str] | None
    spacing: float | Sequence[float] | None
    output_sampling: Literal["auto", "point", "mean"]
