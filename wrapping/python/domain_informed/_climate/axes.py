"""The coordinates along one axis of a field: their order, their spacing, and longitudes that wrap round."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.space import FLIP, Matrix, Space, as_affine
from .._transforms import Rectilinear

TURN, POLE = 360.0, 90.0
#: Longitudes this close are one: a few roundings of 360 in float32.
SAME_LONGITUDE = 1e-4
#: A step is a gap if it is this many times those around it. One dropped row doubles a regular axis's step.
GAP, GAP_IF_REGULAR = 10, 1.9
#: Rows to put into one gap.
MOST_IN_GAP = 10_000


@dataclass(frozen=True, eq=False)
class Axis:
    """Rising coordinates, and how they relate to those of the field as it is stored."""

    values: NDArray[np.float64]
    sources: NDArray[np.intp]  # for each value, its index in the field
    places: NDArray[np.intp]  # for each index in the field, that of its value
    absent: Sequence[int] = ()  # the values that the field has no sample for, whose source is a neighbour
    #: For each value, where its cell starts and ends, as distances from it. None if there are no bounds.
    cells: NDArray[np.float64] | None = None
    edges: NDArray[np.float64] | None = None  # if they are to count, rather than lie halfway between values

    @staticmethod
    def of(stored: NDArray[Any], west: float | None = None, cells: NDArray[np.float64] | None = None) -> Axis:
        """Longitudes are brought into the turn that starts at `west`."""
        values = np.asarray(stored, dtype=float)
        if cells is not None and _off_centre(cells).mean() > 0.5:  # the coordinates only label the cells
            values, cells = values + cells.mean(1), cells - cells.mean(1, keepdims=True)
        values = values if west is None else wrapped(values, west)
        order = np.argsort(values, kind="stable")
        is_new = np.diff(values[order], prepend=-np.inf) > (0 if west is None else SAME_LONGITUDE)
        sources, places = order[is_new], (np.cumsum(is_new) - 1)[np.argsort(order)]
        return Axis(values[sources], sources, places, cells=None if cells is None else cells[sources])

    @property
    def step(self) -> float:
        return float(np.ptp(self.values) / (len(self.values) - 1)) if len(self.values) > 1 else 1.0

    @property
    def evened(self) -> NDArray[np.float64]:
        return np.linspace(self.values[0], self.values[-1], len(self.values))

    def agrees_with(self, other: Axis) -> bool:
        return self._alike(self.values, other.values)

    def _alike(self, first: NDArray[np.float64], second: NDArray[np.float64]) -> bool:
        """But for the rounding of a file that holds them in float32."""
        rounding = 2 * np.finfo(np.float32).eps * max(np.abs(self.values).max(), TURN)
        return first.shape == second.shape and np.allclose(
            first, second, rtol=0, atol=min(rounding, self.step / 100)
        )

    def repeated(self, low: float, high: float, halo: int) -> Axis:
        """Longitudes that go round the globe, from `low` to `high` and `halo` samples beyond each."""
        count = len(self.values)
        turns, rest = np.divmod(np.array([low, high]) - self.values[0], TURN)
        ends = turns.astype(int) * count + np.searchsorted(
            self.values - self.values[0], rest + SAME_LONGITUDE
        )
        turn, index = np.divmod(np.arange(ends[0] - 1 - halo, ends[1] + 1 + halo), count)
        places = (self.places - index[halo]) % count + halo
        cells = None if self.cells is None else self.cells[index]
        return Axis(self.values[index] + TURN * turn, self.sources[index], places, cells=cells)

    def cropped(self, low: float, high: float, halo: int) -> Axis:
        """From `low` to `high`, and `halo` samples beyond each. Those that are left out have no place."""
        first, last = np.searchsorted(self.values, [low, high])
        part = slice(max(first - 1 - halo, 0), last + 1 + halo)
        cells = None if self.cells is None else self.cells[part]
        return Axis(self.values[part], self.sources[part], self.places - part.start, cells=cells)

    def without_gaps(self) -> Axis:
        """Rows that were dropped from the field are put back, as absent ones."""
        steps = np.diff(self.values)
        if self.cells is not None and len(steps):
            gaps, widths = steps - self.cells[:-1, 1] + self.cells[1:, 0], np.ptp(self.cells[:-1], axis=1)
            is_open = np.abs(gaps) > widths / 10
            if is_open.mean() < 0.5 and (gaps[is_open] > 0).all():
                return self._filled(gaps * is_open, widths, self.cells[:-1, 1])
            # Cells that do not adjoin, as after thinning a field, tell no more than their centres do.
            return replace(self, cells=None).without_gaps()
        if len(steps) < 3:
            return self
        # The shorter of two steps on each side, since a lone row may lie between two gaps.
        pairs = np.fmin(np.append(np.nan, steps), np.append(steps, np.nan))
        nearby = np.fmax(np.append(np.nan, pairs[:-2]), np.append(pairs[2:], np.nan))
        usual = np.sort(steps)[(len(steps) - 1) // 2]
        is_regular = np.isclose(steps, usual, rtol=0.05, atol=0).mean() > 0.5
        limits = np.where(is_regular & (nearby < 1.05 * usual), GAP_IF_REGULAR, GAP)
        is_gap = steps > limits * np.maximum(nearby, usual)
        return self._filled(np.where(is_gap, steps - nearby, 0), nearby, nearby / 2)

    def _filled(self, gaps: NDArray[Any], widths: NDArray[Any], starts: NDArray[Any]) -> Axis:
        """Each value but the last has a gap that `starts` so far after it, to fill with cells this wide."""
        counts = np.where(gaps > 0, np.clip(np.round(gaps / widths), 1, MOST_IN_GAP), 0).astype(int)
        before = np.repeat(np.arange(len(gaps)), counts)
        shares = (np.arange(len(before)) - (np.cumsum(counts) - counts)[before] + 0.5) / counts[before]
        made = np.outer(gaps[before] / counts[before], [-0.5, 0.5])
        return Axis(
            np.insert(self.values, before + 1, self.values[before] + starts[before] + shares * gaps[before]),
            np.insert(self.sources, before + 1, self.sources[before + (shares > 0.5)]),
            self.places + np.searchsorted(before, self.places),
            (before + 1 + np.arange(len(before))).tolist(),
            None if self.cells is None else np.insert(self.cells, before + 1, made, axis=0),
        )

    def with_edges(self, is_latitude: bool) -> Axis:
        """For samples that are means over their cells. Each lies well within its own."""
        if len(self.values) < 2:
            return self
        if self.cells is None:
            padded = np.concatenate([self._beyond[:1], self.values, self._beyond[1:]])
            edges = (padded[:-1] + padded[1:]) / 2
            if is_latitude:
                edges[[0, -1]] = np.where(self._meets_poles, [-POLE, POLE], edges[[0, -1]])
        else:
            edges = np.append(self.values + self.cells[:, 0], self.values[-1] + self.cells[-1, 1])
        edges = np.clip(edges, -POLE, POLE) if is_latitude else edges
        cells = np.column_stack([edges[:-1], edges[1:]]) - self.values[:, None]
        return replace(self, values=self.values + _off_centre(cells) * cells.mean(1), edges=edges)

    @property
    def _beyond(self) -> NDArray[np.float64]:
        """The next value at each end."""
        return np.asarray(2 * self.values[[0, -1]] - self.values[[1, -2]])

    @property
    def _meets_poles(self) -> NDArray[np.bool_]:
        """Whether each end is the last latitude before a pole."""
        return np.asarray(self._beyond * [-1, 1] > POLE - SAME_LONGITUDE)

    def to_the_poles(self) -> Axis:
        """Latitudes whose last row is the last before a pole hold its values as far as the pole."""
        values = self.values
        if len(values) < 2:
            return self
        south, north = map(int, (np.abs(values[[0, -1]]) < POLE) & self._meets_poles)

        def extended(inner: NDArray[np.float64]) -> NDArray[np.float64]:
            """By mirroring it at its ends, or at the outer edges if those count."""
            if self.edges is None:
                beyond = self._beyond
            else:
                beyond = 2 * self.edges[[0, -1]] - inner[[0, -1] if inner is values else [1, -2]]
            return np.concatenate([beyond[:south], inner, beyond[1 : 1 + north]])

        return Axis(
            extended(values),
            np.pad(self.sources, (south, north), "edge"),
            self.places + south,
            [each + south for each in self.absent],
            edges=None if self.edges is None else extended(self.edges),
        )

    def within_the_poles(self) -> Axis:
        """As many even cells, over the part of these latitudes' extent that is on the globe."""
        south, north = self.values[[0, -1]] + [-self.step / 2, self.step / 2]
        if len(self.values) < 2 or max(-south, north) <= POLE:
            return self
        points = np.linspace(max(south, -POLE), min(north, POLE), 2 * len(self.values) + 1)
        return Axis.of(points[1::2])

    def knots(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Coordinates, and where they lie on the even grid."""
        if self.edges is None:
            return self.values, self.evened
        places = np.arange(1, len(self.edges))
        coordinates, half = np.insert(self.edges, places, self.values), self.step / 2
        return coordinates, np.linspace(self.values[0] - half, self.values[-1] + half, len(coordinates))

    @property
    def is_even(self) -> bool:
        return self._alike(*self.knots())


def _off_centre(cells: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Whether each coordinate is outside the middle half of its cell. A Gaussian latitude is within that."""
    return np.asarray(np.abs(cells.mean(1)) > np.ptp(cells, axis=1) / 4)


def wrapped(longitudes: NDArray[np.float64], west: float | NDArray[Any]) -> NDArray[np.float64]:
    return longitudes - TURN * np.floor((longitudes - west + SAME_LONGITUDE) / TURN)


@dataclass(frozen=True)
class Arc:
    """A range of longitudes."""

    middle: float = TURN / 2
    width: float = TURN

    @staticmethod
    def of(longitudes: NDArray[Any]) -> Arc | None:
        """None if they go round the globe: no gap is 1.5 times as wide as all the others."""
        values = Axis.of(longitudes, 0).values
        gaps = np.diff(values, append=values[0] + TURN)
        if len(gaps) > 2 and gaps.max() < 1.5 * np.sort(gaps)[-2]:
            return None
        return Arc(float(values[gaps.argmax()] + (gaps.max() + TURN) / 2) % TURN, TURN - float(gaps.max()))

    @property
    def west(self) -> float:
        """Of the turn that has the same middle."""
        return self.middle - TURN / 2

    def west_for(self, other: Arc | None) -> float:
        """Of the turn that puts `other` beside this arc. It stays whole, unless both its ends are here."""
        if other is None:
            return self.west
        nearest = Arc(float(wrapped(np.array(other.middle), self.west)), other.width)
        meets_twice = TURN - abs(nearest.middle - self.middle) < (self.width + other.width) / 2
        return self.west if meets_twice else nearest.west


def affine_of(axes: Sequence[Axis]) -> Matrix:
    """Of the even grid that has the same ends. The coordinates stand for RAS."""
    affine = np.diag([*(each.step for each in axes), 1])
    affine[:-1, -1] = [each.values[0] for each in axes]
    return affine


def space_of(axes: Sequence[Axis]) -> Space:
    return Space(
        tuple(len(each.values) for each in axes), FLIP @ as_affine(affine_of(axes), "the coordinates")
    )


def rectilinear(pairs: Sequence[Sequence[NDArray[np.float64]]]) -> Rectilinear:
    """From knots and their counterparts along each axis, in RAS."""
    knots, counterparts = (
        [(FLIP[i, i] * pair[side])[:: int(FLIP[i, i])].tolist() for i, pair in enumerate(pairs)]
        for side in (0, 1)
    )
    return Rectilinear(knots, counterparts)


def warp_between(first: Sequence[Axis], second: Sequence[Axis]) -> list[Rectilinear]:
    """From the even grid of `first` to that of `second`. No axes stand for the coordinates themselves."""
    return [
        rectilinear([each.knots()[::way] for each in axes])
        for axes, way in ((first, -1), (second, 1))
        if not all(each.is_even for each in axes)
    ]
