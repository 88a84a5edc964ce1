"""A direction is interpolated as the two components of a unit vector, so that it can pass through north."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.messages import note, warn
from .._base.options import output_type
from .axes import TURN
from .cf import Field
from .values import valid_range

#: Options that speak of the field's own values, and mean nothing for an angle.
NOT_FOR_ANGLES = ("minimum", "maximum", "conserve")


def is_direction(field: Field) -> bool:
    """By CF's standard names, or by the units and long names of files that have none."""
    names = ("standard_name", "long_name", "units")
    standard, long, units = (str(field.data.attrs.get(key, "")).lower() for key in names)
    return bool(
        re.search("_(from|to)_direction(_|$)|^direction_of_|_azimuth_angle$", standard)
        or re.fullmatch("degrees?[ _]true", units)
        or (re.search(r"\bdirection\b", long) and re.fullmatch("deg(rees?)?|rad(ians?)?", units))
    )


class Directions:
    """`options` are those for the components."""

    def __init__(self, field: Field, options: Mapping[str, Any]) -> None:
        note(f"{field.name} is a direction, and is interpolated as an angle")
        for name in NOT_FOR_ANGLES:
            if options.get(name) is not None and options[name] is not False:
                warn(f"{name} is not applied to {field.name}, which is a direction")
        self._given = options
        own = ("missing", "fill", "type", *NOT_FOR_ANGLES)
        self.options = {key: value for key, value in options.items() if key not in own}

    @staticmethod
    def _turn(field: Field) -> float:
        return 2 * np.pi if str(field.data.attrs.get("units")).lower().startswith("rad") else TURN

    def split(self, angles: Any, field: Field) -> Any:
        """The components are a new last axis."""
        if (missing := self._given.get("missing")) is not None:
            angles = np.where(angles == missing, np.nan, angles)
        radians = angles.astype(np.float32) * (2 * np.pi / self._turn(field))
        return np.stack([np.cos(radians), np.sin(radians)], -1)

    def joined(self, components: Any, field: Field) -> Any:
        """In the turn that starts at 0, or at the low end of the field's valid range if that is below."""
        turn, low = self._turn(field), float(valid_range(field.data.attrs)[0])
        start = low if -turn <= low < 0 else 0
        angles = (
            np.arctan2(components[..., 1], components[..., 0]) * (turn / 2 / np.pi) - start
        ) % turn + start
        dtype, fill = output_type(self._given.get("type", np.float32)), self._given.get("fill")
        if dtype.kind != "f":
            angles = np.clip(np.round(angles), np.iinfo(dtype).min, np.iinfo(dtype).max)
            fill = fill or 0
        return (angles if fill is None else np.where(np.isnan(angles), fill, angles)).astype(dtype)
