"""A change of projection as the core takes it: a table of displacements over one field's even grid."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.space import FLIP
from .._transforms import Field as Displacements
from .._transforms import Warp
from .axes import Axis, rectilinear, space_of, warp_between
from .projections import Conversion
from .sources import refuse_unless_trusted

#: A table is refined until interpolating it is right to within this share of a cell, or until it is this big.
TOLERANCE, MOST_NODES = 0.02, 1 << 20
#: Cells beyond each side that a table covers.
RIM = 2
#: What a node takes while a table is made: ten pairs of doubles.
BYTES_IN_NODE = 160


def _nodes(axis: Axis, parts: int) -> NDArray[np.float64]:
    """On the even grid. Its own points are among them."""
    indices = np.arange(-RIM * parts, (len(axis.values) + RIM - 1) * parts + 1) / parts
    return float(axis.values[0]) + axis.step * indices


def _points(axes: Sequence[Axis], nodes: Sequence[NDArray[np.float64]]) -> NDArray[np.float64]:
    """The coordinates of points of the even grid."""
    coordinates = []
    for axis, each in zip(axes, nodes, strict=True):
        knots, even = axis.knots()
        coordinates.append(np.interp(each, even, knots) + each - np.clip(each, even[0], even[-1]))
    return np.array(np.meshgrid(*coordinates, indexing="ij"))


def footprint(axes: Sequence[Axis], convert: Conversion) -> NDArray[np.float64]:
    """Where points from all over a grid go. Its axes are x and y, then those of the grid."""
    nodes = [_nodes(each, 1) for each in axes]
    return convert(_points(axes, [np.linspace(each[0], each[-1], 256) for each in nodes]))


def _error(indices: NDArray[np.float64], sizes: NDArray[np.intp], everywhere: bool) -> float:
    """Of interpolating between nodes that go to these indices of a grid, judged by second differences."""
    worst = 0.0
    for rows in (indices, indices.swapaxes(1, 2)):
        three = np.array([rows[:, :-2], rows[:, 1:-1], rows[:, 2:]])
        low, high = (three.min(0), three.max(0)) if everywhere else (three[1], three[1])
        counts = ((high > -1) & (low < sizes)).all(0)
        worst = max(worst, np.abs(three[0] - 2 * three[1] + three[2])[:, counts].max(initial=0) / 8)
    return worst


def displacements(nodes: Sequence[NDArray[np.float64]], moved: NDArray[np.float64]) -> Warp:
    """It takes each point of the grid that has these even `nodes` to where that has `moved`."""
    shifts = np.moveaxis(moved - np.meshgrid(*nodes, indexing="ij"), 0, -1) * FLIP.diagonal()[:2]
    return Displacements(shifts[:, :, None], space_of([Axis.of(each) for each in nodes]))


def tabulated(
    first: Sequence[Axis],
    convert: Conversion,
    second: Sequence[Axis],
    everywhere: bool,
    conserves: bool = False,
    trusted: bool = False,
) -> list[Warp]:
    """From the even grid of `first` to that of `second`. It is exact at the points of the first. Unless it
    must hold `everywhere`, a point that is far outside the second may go astray."""
    start, step, sizes = (
        np.reshape(each, (2, 1, 1))
        for each in zip(*((axis.values[0], axis.step, len(axis.values)) for axis in second), strict=True)
    )
    parts = 1
    while True:
        nodes = [_nodes(each, parts) for each in first]
        _core.require_memory(BYTES_IN_NODE * float(len(nodes[0]) * len(nodes[1])), "the change of projection")
        moved = convert(_points(first, nodes))
        moved = np.where(np.isnan(moved), start - 1e3 * sizes * step, moved)
        error = _error((moved - start) / step, sizes, everywhere)
        if error < TOLERANCE or 4 * moved[0].size > MOST_NODES:
            break
        parts *= 2
    # Across a seam of longitudes, interpolation would sweep through the whole grid. So with a jump anywhere,
    # each point takes its nearest node. Beyond the table it always does.
    held, jumps = [], error > max(0.5, sizes[0].item() / 16)
    if jumps and not everywhere and np.median(np.hypot(*np.gradient(moved[1]))) > 2 * step[1].item():
        refuse_unless_trusted(
            "the image lies across a seam of the maps' projection, so only part of their detail is used; "
            "bring them into the image's projection first",
            trusted,
        )
    if jumps and conserves:
        raise ValueError(
            "conserve cannot keep the means, since the output reaches across the seam of the image's "
            "longitudes or beyond its projection; give a reference that covers less"
        )
    for each in nodes:
        flats = np.add.outer(each, np.array([-0.4999, 0.4999]) * (each[1] - each[0]))
        ends = np.array([flats[0, 0], each[0], each[-1], flats[-1, 1]]), np.repeat(each[[0, -1]], 2)
        held.append((flats.ravel(), np.repeat(each, 2)) if jumps else ends)
    return [rectilinear(held), displacements(nodes, moved), *warp_between([], second)]
