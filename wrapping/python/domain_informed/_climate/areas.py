"""The areas of cells on the sphere, as the core takes them to conserve: a warp that makes areas true."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .._transforms import Warp
from .axes import POLE, Axis, rectilinear, warp_between
from .cf import Field
from .projections import Conversion, on_sphere, to_degrees
from .tables import RIM, displacements

#: Knots in each row of latitudes, and nodes along each axis of a map projection.
KNOTS_IN_ROW, NODES = 32, 256


def _of_latitudes(axis: Axis) -> Warp:
    """The area between two parallels goes as the difference of their sines. Beyond a pole there is none."""
    rows = axis.knots()[0]
    within = np.interp(np.arange(KNOTS_IN_ROW * len(rows)) / KNOTS_IN_ROW, np.arange(len(rows)), rows)
    knots = np.unique(np.append(within, POLE * np.array([-2, -1, 1, 2])).round(9))
    return rectilinear([[np.empty(0)] * 2, [knots, np.sin(np.radians(knots.clip(-POLE, POLE)))]])


def _of_projection(axes: Sequence[Axis], convert: Conversion) -> Warp:
    """Each line along y is stretched by the area that a unit of the map has there."""
    nodes = [
        np.linspace(each.knots()[0][0] - RIM * each.step, each.knots()[0][-1] + RIM * each.step, NODES)
        for each in axes[:2]
    ]
    points = np.array(np.meshgrid(*nodes, indexing="ij"))
    along_x, along_y = np.gradient(on_sphere(convert(points)), axis=(0, 1))
    areas = np.linalg.norm(np.cross(along_x, along_y), axis=-1)
    areas = np.nan_to_num(areas / np.nanmean(areas), nan=1)
    stretched = (np.cumsum(areas, 1) - areas / 2) * (nodes[1][1] - nodes[1][0])
    return displacements(nodes, np.array([points[0], nodes[1][0] + stretched]))


def to_equal_area(field: Field, axes: Sequence[Axis]) -> list[Warp]:
    """From the even grid of the field's `axes`. A field in no known projection is taken to be flat."""
    warps: list[Warp] = [*warp_between(axes, [])]
    if field.on_globe:
        return [*warps, _of_latitudes(axes[1])]
    try:
        return [*warps, _of_projection(axes, to_degrees(field))] if field.mapping else warps
    except ValueError as error:
        raise ValueError(f"conserve needs the areas of the cells, but {error}") from error
