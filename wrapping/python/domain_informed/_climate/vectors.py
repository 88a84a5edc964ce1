"""Components of a vector along a grid's own axes. Where the grids turn against each other, they turn too."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.messages import note
from .._core import ValueKind
from .axes import POLE
from .cf import GEOGRAPHIC, Field
from .projections import Conversion, on_sphere, probes, to_degrees
from .sources import refuse_unless_trusted

#: Grids turn against each other if that moves a vector by this share of its length, or by 0.6 degrees.
LEAST_TURN = 0.01
#: The words that tell a pair's standard names apart, and the axis of each.
AXES = {"x": 0, "y": 1, "grid_eastward": 0, "grid_northward": 1}
#: What CMIP, ERA5, NCEP, COSMO and the ocean models call a component: a u or a v, and the rest of its name.
USUAL_NAME = re.compile(r"(tau|10|100)?([uv])(a|as|o|wnd|grd|vel|\d*m?)(_\w+)?", re.IGNORECASE)


def _by_usual_name(field: Field) -> re.Match[str] | None:
    """For a field with no standard name. cfgrib writes "unknown" for none."""
    is_named = field.data.attrs.get("standard_name", "unknown") != "unknown"
    return None if is_named else USUAL_NAME.fullmatch(str(field.data.name))


def component_in(field: Field) -> tuple[str, int] | None:
    """The name of its vector, and its axis. GRIB's flag tells of winds that have no standard name."""
    if field.holds == ValueKind.COMPONENT:
        name = str(field.data.attrs["standard_name"]).lower()
        if word := re.search(rf"(?<![^_])({'|'.join(AXES)})(?![^_])", name):
            return f"{name[: word.start()]}*{name[word.end() :]}", AXES[word[0]]
    if field.data.attrs.get("GRIB_uvRelativeToGrid") == 1 and (usual := _by_usual_name(field)):
        return usual.expand(r"\1*\3\4"), "uv".index(usual[2].lower())
    return None


def pairs_in(fields: Mapping[str, Field]) -> list[tuple[str, str]]:
    """Their names, x first. Several of one vector, as at several heights, pair up if their own names differ
    only as u and v or x and y do."""
    found = {name: each for name, field in fields.items() if (each := component_in(field))}
    pairs = []
    for name, (vector, _) in ((name, each) for name, each in found.items() if each[1] == 0):
        partners = [key for key, each in found.items() if each == (vector, 1)]
        if len(partners) > 1 or list(found.values()).count((vector, 0)) > 1:
            alike = str.maketrans("vyVY", "uxUX")
            partners = [key for key in partners if key.translate(alike) == name.translate(alike)]
        if len(partners) == 1 and set(fields[name].others) == set(fields[partners[0]].others):
            pairs.append((name, partners[0]))
    return pairs


def _axes_at(field: Field, points: NDArray[np.float64]) -> NDArray[np.float64]:
    """For x and for y, the unit vector in space along which it rises at each of the field's points."""
    steps, convert = np.array([field.axis(i).step / 100 for i in (0, 1)]), to_degrees(field)
    if field.on_globe:  # at a pole itself, x has no direction
        points = np.array([points[0], points[1].clip(2 * steps[1] - POLE, POLE - 2 * steps[1])])
    shifts = np.diag(steps)[..., None, None]
    axes = np.array([on_sphere(convert(points + by)) - on_sphere(convert(points - by)) for by in shifts])
    return np.asarray(axes / np.linalg.norm(axes, axis=-1, keepdims=True))


class Turning:
    """From the image's axes to the target's."""

    def __init__(self, image: Field, target: Field, to_image: Conversion) -> None:
        self._image, self._target, self._to_image = image, target, to_image

    def _matrices(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """Rows and columns come first. The axes of a projection need not be at right angles."""
        old, new = _axes_at(self._image, self._to_image(points)), _axes_at(self._target, points)
        along, skew = np.einsum("i...k,j...k->ij...", new, old), (new[0] * new[1]).sum(-1)
        return np.asarray((along - skew * along[::-1]) / (1 - skew**2))

    def check_alone(self, field: Field) -> None:
        """For a field that comes without a partner."""
        if not (component_in(field) or _by_usual_name(field)):
            return
        change = self._matrices(probes(self._target)[1]) - np.eye(2)[..., None, None]
        if not (np.abs(change) > LEAST_TURN).any():
            return
        if component_in(field):
            raise ValueError(
                f"{field.name} is a component of a vector along its grid's axes, and the grids turn against "
                "each other. Resample a Dataset that holds both components, so that they can be turned"
            )
        if field.kind == GEOGRAPHIC or field.data.attrs.get("GRIB_uvRelativeToGrid") == 0:
            note(f"{field.name} is named like a component of a vector, and still points east or north")
        else:
            refuse_unless_trusted(
                f"{field.name} is named like a component of a vector, and the grids turn against each other, "
                "but it is not known to follow its grid's axes. Give each component a standard_name: x_wind "
                "and y_wind are turned, and eastward_wind and northward_wind need not be",
                field.trusted,
            )

    def turned(self, x: Any, y: Any) -> list[Any]:
        """Two DataArrays on the target's grid."""
        points = np.array(np.meshgrid(*map(self._target.coordinates, (0, 1)), indexing="ij"), float)
        pair = []
        for each, row in zip((x, y), self._matrices(points).astype(x.dtype), strict=True):
            first, second = (type(x.variable)(self._target.dims, factors) for factors in row)
            values = (x.variable * first + y.variable * second).transpose(*each.dims)
            pair.append(each.copy(deep=False, data=values.data))
        return pair
