"""A direction is interpolated as the two components of a unit vector, so that it can pass through north."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import _core
from .._base.messages import note, warn
from .axes import TURN
from .cf import Field
from .values import valid_range

#: Options that speak of the field's own values, and mean nothing for an angle.
NOT_FOR_ANGLES = ("minimum", "maximum", "conserve")


def _without_marks(angles: Any) -> Any:
    """The core would see only the sine and the cosine of a mark for no data."""
    beyond = np.unique(angles[np.abs(angles) > TURN])
    marks = [each for each in beyond if _core.is_mark_beside(float(each), TURN)]
    return np.where(np.isin(angles, marks), np.nan, angles)


class Directions:
    """`options` are those for the components."""

    def __init__(self, field: Field, options: Mapping[str, Any]) -> None:
        note(f"{field.name} is a direction, and is interpolated as an angle")
        for name in NOT_FOR_ANGLES:
            if options.get(name) is not None and options[name] is not False:
                warn(f"{name} is not applied to {field.name}, which is a direction")
        self._missing = options.get("missing")
        self.options = {
            key: value for key, value in options.items() if key not in ("missing", *NOT_FOR_ANGLES)
        } | {"minimum": -np.inf, "maximum": np.inf}

    @staticmethod
    def _turn(field: Field) -> float:
        return 2 * np.pi if str(field.data.attrs.get("units")).lower().startswith("rad") else TURN

    def split(self, angles: Any, field: Field) -> Any:
        """The components are a new last axis."""
        if self._missing != "none":
            angles = angles if self._missing is None else np.where(angles == self._missing, np.nan, angles)
            is_lazy = hasattr(angles, "map_blocks")
            angles = angles.map_blocks(_without_marks) if is_lazy else _without_marks(angles)
        radians = angles.astype(np.float32) * (2 * np.pi / self._turn(field))
        return np.stack([np.cos(radians), np.sin(radians)], -1)

    def joined(self, components: Any, field: Field) -> Any:
        """In the turn that starts at 0, or at the low end of the field's valid range if that is below."""
        turn, low = self._turn(field), float(valid_range(field.data.attrs)[0])
        start = low if -turn <= low < 0 else 0
        return (
            np.arctan2(components[..., 1], components[..., 0]) * (turn / 2 / np.pi) - start
        ) % turn + start
