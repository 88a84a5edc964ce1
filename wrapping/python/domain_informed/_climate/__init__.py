"""Turns a call on DataArrays into one on arrays with affines, and its result into a DataArray."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.libraries import need
from .._base.options import BESIDE, keywords_of, listed, settings_in, to_settings
from .._base.space import FLIP
from .axes import TURN, Arc, Axis, affine_of, space_of, warp_between, wrapped
from .cf import ON_GLOBE, Field, is_field, is_time, read_field, shared_kind
from .results import fresh, labelled, result_dims
from .values import RANGE_ENDS

#: These would place images that their coordinates have placed already.
NOT_FOR_FIELDS = ("affine", "domain_affine", "reference_affine", "transform", "domain_transform", "motion")
#: Samples beyond a method's own reach, for the rim and for an alignment.
MARGIN = 4


def has_fields(image: Any, domain: Any, reference: Any, options: Mapping[str, Any]) -> bool:
    given = [image, *listed(domain), reference, *map(options.get, BESIDE)]
    if any(map(is_field, given)):
        return True
    if options.get("axes") is not None:
        raise ValueError("axes is for DataArrays and NetCDF files")
    return False


def _taken(array: Any, indices: Sequence[NDArray[np.intp]]) -> Any:
    """Along the first axes. It is a view unless the order is broken."""
    for axis, index in enumerate(indices):
        steps = set(np.diff(index).tolist()) or {1}
        end = index[-1] + min(steps)
        taken = slice(index[0], end if end >= 0 else None, min(steps)) if steps in ({1}, {-1}) else index
        array = array[(slice(None),) * axis + (taken,)]
    return array


def _array_of(field: Field, axes: Sequence[Axis]) -> Any:
    return _taken(field.data.transpose(*field.dims, ...).data, [each.sources for each in axes])


def _as_map(field: Field, image: Field, scaled: bool) -> Field:
    data = field.data.squeeze([dim for dim in field.others if field.data.sizes[dim] == 1], drop=True)
    field = replace(field, data=data)
    for dim in field.others:
        if dim in image.data.dims or is_time(field, dim):
            raise ValueError(f"{field.name} varies along '{dim}', but must be the same for the whole series")
    if scaled and data.attrs.get("units") in ("%", "percent"):
        # A mask that was divided by 100, or thresholded, still has these units.
        return replace(field, data=data.where(data.max() < 1.001, data / 100))
    return field


def _respaced(target: Field, spacing: Any, on_globe: bool) -> Field:
    """The target's extent, direction and names, with the grid that the core makes for this spacing."""
    stored = [target.coordinates(i) for i in range(len(target.dims))]
    if on_globe and (arc := Arc.of(stored[0])):
        stored[0] = wrapped(stored[0], arc.west)
        stored[0] += target.coordinates(0)[stored[0].argmin()] - stored[0].min()
    elif on_globe:
        stored[0] = stored[0][np.sort(Axis.of(stored[0], stored[0].min()).sources)]
    sizes = np.atleast_1d(spacing).astype(float).tolist()
    grid = space_of([Axis.of(each) for each in stored]).grid.with_spacing(sizes)
    affine, xr, axes = FLIP @ np.array(grid.affine), need("xarray", "a DataArray"), []
    for i, dim in enumerate(target.dims):
        values = affine[i, 3] + affine[i, i] * np.arange(grid.size[i])
        attrs = {key: value for key, value in fresh(target.data[dim].attrs).items() if key not in RANGE_ENDS}
        axes.append((dim, values[:: -1 if stored[i][0] > stored[i][-1] else 1], attrs))
    return replace(target, data=xr.DataArray(np.broadcast_to(0, grid.size[: len(axes)]), axes))


def _read_beside(image: Field, domain: Any, options: Mapping[str, Any]) -> list[tuple[str, Field]]:
    """The maps, labels, guide and mask, each with its keyword."""
    given = [("domain", f"map {i}", each) for i, each in enumerate(listed(domain))]
    given += [(role, f"the {role}", options[role]) for role in BESIDE if options.get(role) is not None]
    unscaled, names = options.get("domain_scale") is None, options.get("axes")
    return [
        (role, _as_map(read_field(each, name, names), image, role == "domain" and unscaled))
        for role, name, each in given
    ]


class Fields:
    """`image`, `maps`, `reference`, `transform` and `options` are the arguments for arrays."""

    def __init__(
        self,
        image: Any,
        domain: Any,
        method: str,
        transform: Any,
        options: Mapping[str, Any],
        reference: Any = None,
        onto_grid: bool = False,
    ) -> None:
        for name in NOT_FOR_FIELDS:
            if {**options, "transform": transform}.get(name) is not None:
                raise ValueError(f"{name} is not for DataArrays, which lie where their coordinates say")
        if options.get("regions") is not None:
            raise ValueError("regions are not for DataArrays; give their values as arrays")
        for name in keywords_of("output image"):
            if options.get(name) is not None:
                raise ValueError(f"{name} is not for DataArrays; call domain_informed.{name}")
        options = {**options, "axes": listed(options.get("axes"))}
        self.options = dict(options)
        self._names, spacing = self.options.pop("axes", None), self.options.pop("spacing", None)
        self._field = field = read_field(image, "the image", self._names)
        if self._names and set(self._names) != set(field.dims):
            raise ValueError(
                f"axes must be among the image's dimensions {field.data.dims}, not {self._names}"
            )
        beside = _read_beside(field, domain, options)
        grids = [each for role, each in beside if role != "mask"]
        if reference is not None:
            grids.insert(0, read_field(reference, "the reference", self._names, grid_only=True))
        if onto_grid and not grids and spacing is None:
            raise ValueError(
                "there are no maps to take the output grid from; give domain, reference or spacing"
            )
        masks = [each for role, each in beside if role == "mask"]
        self._on_globe = shared_kind([field, *grids, *masks]) in ON_GLOBE
        target = grids[0] if onto_grid and grids else field
        self._target = target if spacing is None else _respaced(target, spacing, self._on_globe)

        self._place_image(to_settings(settings_in(method, options)), onto_grid)
        self._place_beside(beside)
        self.transform = warp_between(self._target_axes if onto_grid else [], self._axes)
        self.reference = space_of(self._target_axes).shape
        if onto_grid:
            self.options["reference_affine"] = affine_of(self._target_axes)
            self.options["chunks"] = self._chunks(options.get("chunks"))

    def _place_image(self, settings: _core.Settings, onto_grid: bool) -> None:
        # All longitudes are brought beside the image's region, or else the target's.
        arcs = [Arc.of(each.coordinates(0)) for each in (self._field, self._target) if self._on_globe]
        self._arc = next(filter(None, arcs), Arc())
        self._target_axes = self._axes_of(self._target)
        halo = settings.reach(space_of(self._axes_of(self._field)).grid)[0] + MARGIN
        span = self._target_axes[0].values[[0, -1]] if onto_grid else (0, TURN)
        self._axes = self._round_the_globe(self._field, span, halo)
        if self._on_globe:
            self._axes[1] = self._axes[1].to_the_poles()
        self.image, self.options["affine"] = _array_of(self._field, self._axes), affine_of(self._axes)

    def _place_beside(self, beside: Sequence[tuple[str, Field]]) -> None:
        self.maps, first = [], next((each for role, each in beside if role != "mask"), None)
        if first:
            x, west = self._axes[0], self._arc.west
            axes = self._round_the_globe(
                first, (min(x.values[0] - x.step, west), max(x.values[-1] + x.step, west + TURN)), 0
            )
            self.options["domain_affine"] = affine_of(axes)
            self.options["domain_transform"] = warp_between(self._axes, axes) or np.eye(4)
        for role, each in beside:
            grid = (first, axes) if first and role != "mask" else (self._field, self._axes)
            if role == "domain":
                self.maps.append(self._on_grid_of(*grid, each))
            else:
                self.options[role] = self._on_grid_of(*grid, each)

    def _axes_of(self, field: Field) -> list[Axis]:
        wests = [self._arc.west_for(Arc.of(field.coordinates(0))) if self._on_globe else None, None, None]
        return [Axis.of(field.coordinates(i), wests[i]) for i in range(len(field.dims))]

    def _round_the_globe(self, field: Field, span: Any, halo: int) -> list[Axis]:
        axes = self._axes_of(field)
        if self._on_globe and Arc.of(field.coordinates(0)) is None:
            axes[0] = axes[0].repeated(span[0], span[1], halo)
        return axes

    def _on_grid_of(self, model: Field, axes: Sequence[Axis], field: Field) -> Any:
        """The values of `field` on `axes`, which are those of `model`."""
        pairs = list(zip(self._axes_of(model), self._axes_of(field), strict=True))
        if not all(theirs.agrees_with(own.values) for theirs, own in pairs):
            raise ValueError(f"{field.name} must be on the grid of {model.name}")
        return _array_of(
            field,
            [
                replace(axis, sources=own.sources[theirs.places[axis.sources]])
                for axis, (theirs, own) in zip(axes, pairs, strict=True)
            ],
        )

    def _chunks(self, given: Any) -> Any:
        """From lengths by name, or in the order of the result's dimensions."""
        if isinstance(given, list | tuple):
            given = dict(zip(result_dims(self._field, self._target), given, strict=True))
        if not isinstance(given, Mapping):
            return given
        order = [*self._target.dims, *self._field.others[: len(self._field.others) == 1]]
        if unknown := set(given) - {*order, *self._field.others}:
            raise ValueError(
                f"chunks names {sorted(map(str, unknown))}, which the result has no dimension for"
            )
        return {order.index(dim): length for dim, length in given.items() if dim in order}

    def with_fill(self) -> dict[str, Any]:
        """The options. Beyond the image a field is missing, if its type allows, since 0 is a value."""
        is_float = np.dtype(self.options.get("type", np.float32)).kind == "f"
        return ({"fill": np.nan} if is_float else {}) | self.options

    def points(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        moved = points.copy()
        if self._on_globe and points.ndim:
            moved[..., 0] = wrapped(points[..., 0], self._arc.west)
        return moved

    def another(self, image: Any) -> tuple[Field, Any]:
        """A further field on the image's grid, and its array."""
        field = read_field(image, "the image", self._names)
        prepared = replace(self._field, name="the image that the geometry was prepared for")
        shared_kind([prepared, field])
        return field, self._on_grid_of(prepared, self._axes, field)

    def on_target(self, array: Any, field: Field | None = None) -> Any:
        field = field or self._field
        return self._labelled(array, field, self._target, self._target_axes)

    def as_uncertainty(self, array: Any) -> Any:
        """The field's other attributes, such as its valid range, do not hold of a standard deviation."""
        result = self.on_target(array)
        result.attrs = {key: value for key, value in result.attrs.items() if key in ("units", "grid_mapping")}
        return result.rename("uncertainty")

    def by_subdomain(self, array: Any, series: bool) -> Any:
        """Values on the image's own grid, with subdomains last."""
        field = self._field
        if not series:
            bare = field.data.isel(dict.fromkeys(field.others, 0), drop=True)
            field = replace(field, data=bare.drop_attrs(deep=False).rename("fractions"))
        return self._labelled(array, field, field, self._axes, "subdomain")

    def _labelled(self, array: Any, field: Field, target: Field, axes: Sequence[Axis], *last: str) -> Any:
        return labelled(_taken(array, [each.places for each in axes]), field, target, last)
