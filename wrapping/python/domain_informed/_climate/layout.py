"""Where the fields of a call lie: each becomes an array on an even grid, with warps between those grids."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.libraries import need
from .._base.options import TABLE, to_settings
from .._base.space import FLIP
from .axes import TURN, Arc, Axis, affine_of, space_of, warp_between, wrapped
from .cf import Field
from .results import fresh
from .values import RANGE_ENDS

#: Samples beyond a method's own reach, for the rim and for an alignment.
MARGIN = 4


def taken(array: Any, indices: Sequence[NDArray[np.intp]]) -> Any:
    """Along the first axes. It is a view unless the order is broken."""
    for axis, index in enumerate(indices):
        steps = set(np.diff(index).tolist()) or {1}
        end = index[-1] + min(steps)
        part = slice(index[0], end if end >= 0 else None, min(steps)) if steps in ({1}, {-1}) else index
        array = array[(slice(None),) * axis + (part,)]
    return array


def respaced(target: Field, spacing: Any, on_globe: bool) -> Field:
    """The target's extent, direction and names, with the grid that the core makes for this spacing."""
    stored = [target.coordinates(i) for i in range(len(target.dims))]
    if on_globe and (arc := Arc.of(stored[0])):
        stored[0] = wrapped(stored[0], arc.west)
        stored[0] += target.coordinates(0)[stored[0].argmin()] - stored[0].min()
    west = stored[0].min() if on_globe and not arc else None
    old = _whole([Axis.of(each, None if i else west, target.cells.get(i)) for i, each in enumerate(stored)])
    sizes = np.atleast_1d(spacing).astype(float).tolist()
    if on_globe:
        old[1] = old[1].within_the_poles()
    grid = space_of(old).grid.with_spacing(sizes)
    affine, xr, axes = FLIP @ np.array(grid.affine), need("xarray", "a DataArray"), []
    for i, dim in enumerate(target.dims):
        values = affine[i, 3] + affine[i, i] * np.arange(grid.size[i])
        attrs = {key: value for key, value in fresh(target.data[dim].attrs).items() if key not in RANGE_ENDS}
        axes.append((dim, values[:: -1 if stored[i][0] > stored[i][-1] else 1], attrs))
    return replace(target, data=xr.DataArray(np.broadcast_to(0, grid.size[: len(axes)]), axes), cells={})


def _whole(axes: Sequence[Axis]) -> list[Axis]:
    """Levels are often far from even, so only x and y can have gaps."""
    return [each.without_gaps() if i < 2 else each for i, each in enumerate(axes)]


class Layout:
    """`maps` is the first of the fields that share the maps' grid, and `target` has the output's, if any."""

    def __init__(
        self,
        image: Field,
        maps: Field | None,
        target: Field | None,
        on_globe: bool,
        settings: Mapping[str, Any],
    ) -> None:
        self._on_globe = on_globe
        # All longitudes are brought beside the image's region, or else the target's.
        arcs = [Arc.of(each.coordinates(0)) for each in (image, target or image) if on_globe]
        self.arc = next(filter(None, arcs), Arc())
        self.target = _whole(self._axes_of(target)) if target else []
        halo = to_settings(settings).reach(space_of(_whole(self._axes_of(image))).grid)[0] + MARGIN
        self.image = self._round_the_globe(
            image, self.target[0].values[[0, -1]] if target else (0, TURN), halo
        )
        if settings["method"] in TABLE["sampling"].methods and settings.get("sampling") != "point":
            self.image = [
                each if each.cells is None else each.with_edges(on_globe and i == 1)
                for i, each in enumerate(self.image)
            ]
        if on_globe:
            self.image[1] = self.image[1].to_the_poles()
        self.transform = warp_between(self.target, self.image)
        self.geometry: dict[str, Any] = {"affine": affine_of(self.image)}
        if target:
            self.geometry["reference_affine"] = affine_of(self.target)
        if maps:
            x, west = self.image[0], self.arc.west
            span = min(x.values[0] - x.step, west), max(x.values[-1] + x.step, west + TURN)
            self.maps = self._round_the_globe(maps, span, 0)
            self.geometry["domain_affine"] = affine_of(self.maps)
            self.geometry["domain_transform"] = warp_between(self.image, self.maps) or np.eye(4)

    def _axes_of(self, field: Field) -> list[Axis]:
        wests = [self.arc.west_for(Arc.of(field.coordinates(0))) if self._on_globe else None, None, None]
        return [field.axis(i, wests[i]) for i in range(len(field.dims))]

    def _round_the_globe(self, field: Field, span: Any, halo: int) -> list[Axis]:
        axes = self._axes_of(field)
        if self._on_globe and Arc.of(field.coordinates(0)) is None:
            axes[0] = axes[0].repeated(span[0], span[1], halo)
        return _whole(axes)

    def on_grid_of(self, model: Field, axes: Sequence[Axis], field: Field) -> Any:
        """The values of `field` on `axes`, which are those of `model`."""
        pairs = list(zip(*(self._axes_of(replace(each, cells={})) for each in (model, field)), strict=True))
        if not all(theirs.agrees_with(own) for theirs, own in pairs):
            raise ValueError(f"{field.name} must be on the grid of {model.name}")
        indices = [
            own.sources[theirs.places[axis.sources]] for axis, (theirs, own) in zip(axes, pairs, strict=True)
        ]
        return taken(field.data.transpose(*field.dims, ...).data, indices)

    def samples(self, model: Field, field: Field) -> Any:
        """The values of a field that is on the grid of the image, which is `model`. Gaps are missing."""
        array = self.on_grid_of(model, self.image, field)
        for i, axis in enumerate(self.image):
            if axis.absent:
                is_absent = np.isin(np.arange(len(axis.values)), axis.absent)
                array = np.where(is_absent.reshape(-1, *[1] * (array.ndim - i - 1)), np.float32("nan"), array)
        return array
