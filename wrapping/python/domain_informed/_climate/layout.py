"""Where the fields of a call lie: each becomes an array on an even grid, with warps between those grids."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.libraries import need
from .._base.options import to_settings
from .._base.space import FLIP
from .._transforms import Warp
from .areas import to_equal_area
from .axes import TURN, Arc, Axis, affine_of, space_of, warp_between, wrapped
from .cf import Field
from .projections import Conversion, conversion
from .results import fresh
from .tables import footprint, tabulated
from .values import RANGE_ENDS
from .vectors import Turning

#: Samples beyond a method's own reach, for the rim and for an alignment.
MARGIN = 4
#: Degrees by which a global output runs on past its seam, to conserve a field in another projection.
PAST_THE_SEAM = 45.0
#: What a coordinate takes while its axis is laid out, and a cell of a lazy result in Dask's graph, which has
#: about 10 kB for each block.
BYTES_IN_COORDINATE, BYTES_IN_LAZY_CELL = 128, 0.01


def _taken_along(array: Any, index: NDArray[np.intp], axis: int) -> Any:
    steps = set(np.diff(index).tolist()) or {1}
    end = index[-1] + min(steps)
    part = slice(index[0], end if end >= 0 else None, min(steps)) if steps in ({1}, {-1}) else index
    return array[(slice(None),) * axis + (part,)]


def taken(array: Any, indices: Sequence[NDArray[np.intp]]) -> Any:
    """Along the first axes. It is a view unless the order is broken."""
    for axis, index in enumerate(indices):
        take = partial(_taken_along, index=index, axis=axis)
        if hasattr(array, "map_blocks") and array.numblocks[axis] == 1:
            # Unlike a slice, this leaves a graph whose reading can be held back until it is needed.
            chunks = (*array.chunks[:axis], (len(index),), *array.chunks[axis + 1 :])
            array = array.map_blocks(take, chunks=chunks, meta=np.empty((0,) * array.ndim, array.dtype))
        else:
            array = take(array)
    return array


def require_room(size: Sequence[int], image: Field) -> None:
    """For the image's result on a grid of this size, before anything is made for that."""
    volumes = prod(image.data.sizes[dim] for dim in image.others)
    in_cell = BYTES_IN_LAZY_CELL if image.data.chunks else np.float32().itemsize * volumes
    needed = BYTES_IN_COORDINATE * sum(size) + in_cell * prod(size)
    _core.require_memory(float(needed), f"an output of {' by '.join(map(str, size))} cells")


def respaced(target: Field, spacing: Any, image: Field) -> Field:
    """The target's extent, direction and names, with the grid that the core makes for this spacing."""
    stored = [target.coordinates(i) for i in range(len(target.dims))]
    if arc := _arc_of(target):
        stored[0] = wrapped(stored[0], arc.west)
        stored[0] += target.coordinates(0)[stored[0].argmin()] - stored[0].min()
    west = stored[0].min() if target.on_globe and not arc else None
    old = _whole([Axis.of(each, None if i else west, target.cells.get(i)) for i, each in enumerate(stored)])
    sizes = np.atleast_1d(spacing).astype(float).tolist()
    if target.on_globe:
        old[1] = old[1].within_the_poles()
    grid = space_of(old).grid.with_spacing(sizes)
    require_room(grid.size[: len(old)], image)
    affine, xr, axes = FLIP @ np.array(grid.affine), need("xarray", "a DataArray"), []
    for i, dim in enumerate(target.dims):
        values = affine[i, 3] + affine[i, i] * np.arange(grid.size[i])
        attrs = {key: value for key, value in fresh(target.data[dim].attrs).items() if key not in RANGE_ENDS}
        axes.append((dim, values[:: -1 if stored[i][0] > stored[i][-1] else 1], attrs))
    return replace(target, data=xr.DataArray(np.broadcast_to(0, grid.size[: len(axes)]), axes), cells={})


def _whole(axes: Sequence[Axis]) -> list[Axis]:
    """Levels are often far from even, so only x and y can have gaps."""
    return [each.without_gaps() if i < 2 else each for i, each in enumerate(axes)]


def _with_edges(field: Field, axes: Sequence[Axis], always: bool) -> list[Axis]:
    """Unless they `always` count, only the edges that the field's bounds give."""
    return [
        each.with_edges(field.on_globe and i == 1) if always or each.cells is not None else each
        for i, each in enumerate(axes)
    ]


def _past_the_seam(field: Field, axes: Sequence[Axis], degrees: float) -> list[Axis]:
    """A field that goes round the globe runs on for these degrees at each end, and for at least a cell."""
    x, *rest = axes
    if field.on_globe and _arc_of(field) is None:
        x = x.repeated(x.values[0], x.values[-1], int(min(degrees, TURN) / x.step) + 1)
    return [x, *rest]


def _conserving(target: Field, axes: Sequence[Axis], degrees: float) -> list[Axis]:
    """The core keeps the mean only of a cell that the output covers whole, so none may lie at its seam."""
    return _with_edges(target, _past_the_seam(target, axes, degrees), always=True)


def _arc_of(field: Field) -> Arc | None:
    """None for a field that goes round the globe, or that has no longitudes."""
    return Arc.of(field.coordinates(0)) if field.on_globe else None


def _axes_of(field: Field, arc: Arc | None) -> list[Axis]:
    """Longitudes are brought beside the arc."""
    west = (arc or Arc()).west_for(_arc_of(field)) if field.on_globe else None
    return [field.axis(i, None if i else west) for i in range(len(field.dims))]


def _round_the_globe(field: Field, arc: Arc, span: Any, halo: int) -> list[Axis]:
    axes = _axes_of(field, arc)
    if field.on_globe and _arc_of(field) is None:
        axes[0] = axes[0].repeated(span[0], span[1], halo)
    return axes


def _arc_under(field: Field, points: NDArray[np.float64]) -> Arc:
    """The field's own, or else that of the points, unless they go most of the way round."""
    longitudes = points[0][np.isfinite(points[0])]
    arc = Arc.of(longitudes) if field.on_globe and longitudes.size else None
    return _arc_of(field) or (arc if arc and arc.width < 0.75 * TURN else Arc())


def _into(field: Field, arc: Arc, convert: Conversion) -> Conversion:
    """The conversion, with its longitudes beside the arc."""

    def beside(points: NDArray[np.float64]) -> NDArray[np.float64]:
        x, y = convert(points)
        return np.array([wrapped(x, arc.west), y])

    return beside if field.on_globe else convert


def bounds_of(field: Field) -> dict[str, NDArray[np.float64]]:
    """For each dimension in space, the field's own, or else halfway between its coordinates. Each pair runs
    the way that the coordinates do (CF 7.1)."""
    found = {}
    axes = _whole(_axes_of(replace(field, cells={}), _arc_of(field)))
    for i, axis in enumerate(_past_the_seam(field, axes, 0)):
        stored, edges = field.coordinates(i).astype(float), axis.with_edges(field.on_globe and i == 1).edges
        if i in field.cells:
            cells = field.cells[i]
        elif edges is not None:
            cells = (np.column_stack([edges[:-1], edges[1:]]) - axis.values[:, None])[axis.places]
        else:
            continue
        falls = len(stored) > 1 and np.median(np.diff(stored)) < 0
        found[field.dims[i]] = (stored[:, None] + cells).round(9)[:, :: -1 if falls else 1]
    return found


def on_grid_of(model: Field, axes: Sequence[Axis], field: Field) -> Any:
    """The values of `field` on `axes`, which are those of `model`."""
    pairs = list(
        zip(*(_axes_of(replace(each, cells={}), _arc_of(model)) for each in (model, field)), strict=True)
    )
    if conversion(field, model) or not all(theirs.agrees_with(own) for theirs, own in pairs):
        raise ValueError(f"{field.name} must be on the grid of {model.name}")
    indices = [
        own.sources[theirs.places[axis.sources]] for axis, (theirs, own) in zip(axes, pairs, strict=True)
    ]
    return taken(field.data.transpose(*field.dims, ...).data, indices)


class Layout:
    """`maps` is the first of the fields that share the maps' grid, and `target` has the output's, if any."""

    def __init__(
        self, image: Field, maps: Field | None, target: Field | None, settings: Mapping[str, Any]
    ) -> None:
        own = _whole(_axes_of(image, _arc_of(image)))
        halo = max(to_settings(settings).reach(space_of(own).grid)[:2]) + MARGIN
        to_image = conversion(target, image) if target else None
        self.turning = Turning(image, target, to_image) if target and to_image else None
        self._conserves = bool(target and settings.get("conserve"))
        if self._conserves and image.has_points:
            raise ValueError(f"conserve has no meaning for {image.name}, whose cell_methods say 'point'")
        if target and to_image:
            self._lay_under(image, target, to_image, halo)
        else:
            # All longitudes are brought beside the image's region, or else the target's.
            self.arc = _arc_of(image) or _arc_of(target or image) or Arc()
            self.target = _whole(_axes_of(target, self.arc)) if target else []
            if target and self._conserves:
                self.target = _conserving(target, self.target, halo * own[0].step)
            span = self.target[0].values[[0, -1]] if target else (0, TURN)
            self.image = _whole(_round_the_globe(image, self.arc, span, halo))
        averages = to_settings(settings).uses("sampling") and settings.get("sampling") != "point"
        if averages or self._conserves:
            self.image = _with_edges(image, self.image, always=self._conserves)
        if image.on_globe:
            self.image[1] = self.image[1].to_the_poles()
        self.transform: Sequence[Warp] = (
            tabulated(
                self.target,
                _into(image, self.arc, to_image),
                self.image,
                everywhere=True,
                conserves=self._conserves,
            )
            if to_image
            else warp_between(self.target, self.image)
        )
        self.geometry: dict[str, Any] = {"affine": affine_of(self.image), "is_field": True}
        if target:
            self.geometry["reference_affine"] = affine_of(self.target)
        if target and self._conserves:
            self.geometry["to_equal_area"] = to_equal_area(target, self.target)
        if maps:
            self._lay_maps(image, maps)

    def _lay_under(self, image: Field, target: Field, to_image: Conversion, halo: int) -> None:
        """Of the image, only the part under a target in another projection is kept."""
        self.target = _whole(_axes_of(target, _arc_of(target)))
        if self._conserves:
            self.target = _conserving(target, self.target, PAST_THE_SEAM)
        points = footprint(self.target, to_image)
        self.arc = arc = _arc_under(image, points)
        self.image = _round_the_globe(image, arc, arc.middle + np.array([-0.5, 0.5]) * arc.width, halo)
        points[0] = wrapped(points[0], arc.west) if image.on_globe else points[0]
        for i, each in enumerate(points if np.isfinite(points).all() else []):
            slack = max(
                np.abs(np.diff(each, axis=axis)).max() for axis in (0, 1)
            )  # a pole may lie between points
            self.image[i] = self.image[i].cropped(each.min() - slack, each.max() + slack, halo)
        self.image = _whole(self.image)

    def _lay_maps(self, image: Field, maps: Field) -> None:
        warp: Sequence[Warp]
        if to_maps := conversion(image, maps):
            arc = _arc_under(maps, footprint(self.image, to_maps))
            self.maps = _whole(_round_the_globe(maps, arc, (arc.west, arc.west + TURN), 0))
            warp = tabulated(
                self.image, _into(maps, arc, to_maps), self.maps, everywhere=False, trusted=maps.trusted
            )
        else:
            x, west = self.image[0], self.arc.west
            span = min(x.values[0] - x.step, west), max(x.values[-1] + x.step, west + TURN)
            self.maps = _whole(_round_the_globe(maps, self.arc, span, 0))
            warp = warp_between(self.image, self.maps)
        self.geometry |= {"domain_affine": affine_of(self.maps), "domain_transform": warp or np.eye(4)}

    def samples(self, model: Field, field: Field) -> Any:
        """The values of a field that is on the grid of the image, which is `model`. Gaps are missing."""
        array = on_grid_of(model, self.image, field)
        for i, axis in enumerate(self.image):
            if axis.absent:
                is_absent = np.isin(np.arange(len(axis.values)), axis.absent)
                array = np.where(is_absent.reshape(-1, *[1] * (array.ndim - i - 1)), np.float32("nan"), array)
        return array
