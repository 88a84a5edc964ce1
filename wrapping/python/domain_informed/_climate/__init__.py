"""Turns a call on DataArrays into one on arrays with affines, and its result into a DataArray."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.options import BESIDE, WITH_IMAGE, keywords_of, listed, settings_in, to_settings
from .axes import Axis, wrapped
from .beside import left_out, read_beside
from .cf import Field, is_field, read_field
from .directions import Directions
from .layout import Layout, on_grid_of, require_room, respaced, taken
from .projections import placed_together, portable_mapping
from .results import labelled, result_dims
from .runs import in_turn, require_one_run
from .storage import Storage
from .values import valid_range

#: These would place images that their coordinates have placed already.
NOT_FOR_FIELDS = ("affine", "domain_affine", "reference_affine", "transform", "domain_transform", "motion")
PREPARED = "the image that the geometry was prepared for"
#: Of a lazy result that has two axes in space. With its volumes, a block is up to 64 MB.
BLOCK_LENGTH = 1024
#: Stands for the samples that a varying mask leaves out, unless the user has a missing value.
LEFT_OUT = float(np.finfo(np.float32).min)
BOUNDS = ("minimum", "maximum")
#: The image, the maps and the options, for a call on arrays.
Arguments = tuple[Any, list[Any], dict[str, Any]]


def has_fields(image: Any, domain: Any, reference: Any, options: Mapping[str, Any]) -> bool:
    given = [image, *listed(domain), reference, *map(options.get, BESIDE)]
    if any(map(is_field, given)):
        return True
    if options.get("axes") is not None:
        raise ValueError("axes is for DataArrays and NetCDF files")
    return False


def _stored(array: Any, axes: Sequence[Axis]) -> Any:
    """In the order of the field that has these axes."""
    return taken(array, [each.places for each in axes])


class Fields:
    """`reference` and `transform` are arguments for arrays. `whole` and `in_slices` give the others."""

    def __init__(
        self,
        image: Any,
        domain: Any,
        method: str,
        transform: Any,
        options: Mapping[str, Any],
        reference: Any = None,
        onto_grid: bool = False,
        repeated: bool = False,
    ) -> None:
        # Further fields may have valid ranges of their own, but the core's bounds are set once.
        self._holds_afterwards = repeated and not options.get("conserve")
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
        self._given, names, spacing = options, self.options.pop("axes"), self.options.pop("spacing", None)
        field = read_field(image, "the image", options)
        _core.require_interpolable(field.holds, os.fsencode(field.name))
        if names and set(names) != set(field.dims):
            raise ValueError(f"axes must be among the image's dimensions {field.data.dims}, not {names}")
        beside = read_beside(field, domain, options)
        if reference is not None:
            beside.insert(0, ("reference", read_field(reference, "the reference", options, grid_only=True)))
        field, *placed = placed_together([field, *(each for _, each in beside)])
        beside = [(role, each) for (role, _), each in zip(beside, placed, strict=True)]
        grids = [each for role, each in beside if role not in WITH_IMAGE]
        beside = [(role, each) for role, each in beside if role != "reference"]
        if onto_grid and not grids and spacing is None:
            raise ValueError(
                "there are no maps to take the output grid from; give domain, reference or spacing"
            )
        target = grids[0] if onto_grid and grids else field
        self._field, self.target = field, target if spacing is None else respaced(target, spacing, field)
        if onto_grid:
            require_room([self.target.data.sizes[dim] for dim in self.target.dims], field)
        maps = next((each for role, each in beside if role not in WITH_IMAGE), None)
        self.options["at_points"] = field.has_points
        settings = settings_in(method, options)
        if (
            field.has_points
            and settings.get("sampling", "auto") == "auto"
            and to_settings(settings).uses("sampling")
        ):
            settings["sampling"] = "point"  # for the layout; the core is told what the field holds
        self._layout = layout = Layout(field, maps, self.target if onto_grid else None, settings)

        self._beside: list[tuple[str, Field, Any]] = []
        self._varying_mask: tuple[Any, Field] | None = None
        for role, each in beside:
            grid = (maps, layout.maps) if maps and role not in WITH_IMAGE else (field, layout.image)
            if role == "mask" and each.others:
                self._varying_mask, self.options["mask"] = (on_grid_of(*grid, each), each), None
                self.options["missing"] = LEFT_OUT if options.get("missing") is None else options["missing"]
            else:
                self._beside.append((role, each, on_grid_of(*grid, each)))
        self._missing = np.nan if self.options.get("missing") == "none" else self.options.get("missing")
        self._varying = [
            dim for dim in field.others if any(dim in each.others for _, each, _ in self._beside)
        ]
        self._directions = Directions(field, self.options) if field.holds == _core.ValueKind.ANGLE else None
        self.options = self._directions.options if self._directions else self.options
        self.turning, self._storage = layout.turning, Storage(options)
        # Components that will be turned are stored only after that.
        self._is_turned = bool(field.is_paired and self.turning)
        self._stores = bool(self._directions or self._storage.is_integer) and not self._is_turned
        if self._is_turned:
            self.options = {key: value for key, value in self.options.items() if key not in BOUNDS}
        if self._stores or self._is_turned:
            self.options = self._storage.for_floats(self.options)
        self._image = self._samples(field)
        self.options |= layout.geometry
        self.transform, self.reference = layout.transform, [len(each.values) for each in layout.target]
        self._listed_chunks: dict[str, tuple[int, ...]] = {}
        if onto_grid:
            self.options["chunks"] = self._chunks(options.get("chunks"))

    def _arguments(self, options: Mapping[str, Any], at: Mapping[str, int]) -> Arguments:
        """For the slice that is `at` these indices. The image keeps all of its axes."""
        index = [slice(at[dim], at[dim] + 1) if dim in at else slice(None) for dim in self._field.others]
        space, maps, options = [slice(None)] * len(self._field.dims), [], dict(options)
        for role, field, array in self._beside:
            part = array[(*space, *(at.get(dim, slice(None)) for dim in field.others))]
            if role == "domain":
                maps.append(part)
            else:
                options[role] = part
        return self._image[(*space, *index)], maps, options

    def whole(self, options: Mapping[str, Any]) -> Arguments:
        """For a call that needs the same maps throughout."""
        if self._varying:
            raise ValueError(
                f"the maps vary along '{self._varying[0]}', which only resample, uncertainty and sample allow"
            )
        return self._arguments(options, {})

    def in_slices(self, compute: Callable[..., Any]) -> Any:
        """Computes from the arguments of each slice along which the maps vary, and joins the results."""
        options, field = self.with_defaults(), self._field
        if not self._varying:
            return compute(*self.whole(options))
        require_one_run(options, f"the maps vary along '{self._varying[0]}'")
        sizes = [field.data.sizes[dim] for dim in self._varying]
        parts = [
            compute(*self._arguments(own, dict(zip(self._varying, at, strict=True))))
            for at, own in zip(np.ndindex(*sizes), in_turn(options, prod(sizes)), strict=True)
        ]
        for dim, size in reversed(list(zip(self._varying, sizes, strict=True))):
            axis = len(field.dims) + field.others.index(dim) - self._image.ndim
            parts = [np.concatenate(parts[i : i + size], axis) for i in range(0, len(parts), size)]
        return parts[0]

    def _chunks(self, given: Any) -> Any:
        """From lengths by name, or in the order of the result's dimensions."""
        given = {} if given is None else given
        if isinstance(given, list | tuple):
            given = dict(zip(result_dims(self._field, self.target), given, strict=True))
        if not isinstance(given, Mapping):
            return given
        order = [*self.target.dims, *self._field.others[: len(self._field.others) == 1]]
        if unknown := set(given) - {*order, *self._field.others}:
            raise ValueError(
                f"chunks names {sorted(map(str, unknown))}, which the result has no dimension for"
            )
        # The core's axes may be longer than the field's, or run the other way, so listed lengths come last.
        self._listed_chunks = {dim: tuple(n) for dim, n in given.items() if isinstance(n, list | tuple)}
        given = dict(given) | {dim: max(lengths) for dim, lengths in self._listed_chunks.items()}
        # Where the grids are not even, the core conserves over the whole output for each block.
        usual = -1 if self.options.get("conserve") else BLOCK_LENGTH if len(self.target.dims) == 2 else None
        given = (dict.fromkeys(self.target.dims, usual) if usual else {}) | given
        return {order.index(dim): length for dim, length in given.items() if dim in order}

    def _bounds(self, field: Field) -> list[float]:
        """Each is the user's, or else that end of the field's valid range."""
        if self._is_turned:
            return [-np.inf, np.inf]
        ends = valid_range({} if self._directions else field.data.attrs)
        given = map(self.options.get, BOUNDS)
        return [float(end if each is None else each) for each, end in zip(given, ends, strict=True)]

    def with_defaults(self) -> dict[str, Any]:
        """The options. Beyond the image a field is missing, since 0 is a value."""
        bounds = [] if self._holds_afterwards else self._bounds(self._field)
        finite = {key: end for key, end in zip(BOUNDS, bounds, strict=False) if np.isfinite(end)}
        return {"fill": np.nan} | self.options | finite

    def points(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        moved = points.copy()
        if self._field.on_globe and points.ndim:
            moved[..., 0] = wrapped(points[..., 0], self._layout.arc.west)
        return moved

    def another(self, image: Any) -> tuple[Field, Any]:
        """A further field on the image's grid, and its array."""
        _, field = placed_together([self._field, read_field(image, "the image", self._given)])
        _core.require_interpolable(field.holds, os.fsencode(field.name))
        if (field.holds == _core.ValueKind.ANGLE) != bool(self._directions):
            raise ValueError(
                f"only one of {field.name} and {PREPARED} is a direction; each needs a Resampler"
            )
        if field.has_points != self._field.has_points:
            raise ValueError(f"only one of {field.name} and {PREPARED} is at points; each needs a Resampler")
        if not self._holds_afterwards and self._bounds(field) != self._bounds(self._field):
            raise ValueError(
                f"{field.name} and {PREPARED} differ in their valid range, so each needs a Resampler"
            )
        return field, self._samples(field)

    def _samples(self, field: Field) -> Any:
        if self.turning and not field.is_paired:
            self.turning.check_alone(field)
        samples = self._layout.samples(replace(self._field, name=PREPARED), field)
        if self._varying_mask and self._missing is not None:
            samples = left_out(samples, field, *self._varying_mask, float(self._missing))
        return self._directions.split(samples, field) if self._directions else samples

    def _values(self, array: Any, field: Field | None = None) -> Any:
        """The field's own, from what the core has made of its samples."""
        field = field or self._field
        if self._holds_afterwards and np.isfinite(bounds := self._bounds(field)).any():
            is_value = array != self.with_defaults().get("fill", 0)
            np.clip(array, *bounds, out=array, where=is_value, casting="unsafe")
        return self._directions.joined(array, field) if self._directions else array

    def as_array(self, array: Any) -> NDArray[Any]:
        values = np.asarray(self._values(array))
        return np.asarray(self._storage.of_array(values, self._field.name)) if self._stores else values

    def turned(self, x: Any, y: Any) -> list[Any]:
        """The results for a pair of components, of which this has either."""
        if not self.turning:
            return [x, y]
        pair, ends = self.turning.turned(x, y), [*map(self._given.get, BOUNDS)]
        pair = (
            pair
            if ends == [None, None]
            else [each.copy(deep=False, data=each.data.clip(*ends)) for each in pair]
        )
        return [self._storage.of_result(each, repr(each.name)) for each in pair]

    def on_target(self, array: Any, field: Field | None = None) -> Any:
        result = self._labelled(array, field)
        return self._storage.of_result(result, (field or self._field).name) if self._stores else result

    def _labelled(self, array: Any, field: Field | None = None) -> Any:
        field, target = field or self._field, self.target
        placed, other = (target, field) if self.turning else (field, target)
        field = replace(field, mapping=portable_mapping(placed, other), mapping_name=placed.mapping_name)
        (low, high), (least, most) = valid_range(field.data.attrs), self._bounds(field)
        ends = (low, high) if self._directions else (min(low, least), max(high, most))
        result = labelled(_stored(self._values(array, field), self._layout.target), field, target, ends)
        return result.chunk(self._listed_chunks) if result.chunks and self._listed_chunks else result

    def as_uncertainty(self, array: Any) -> Any:
        """The field's other attributes, such as its valid range, do not hold of a standard deviation."""
        if self._directions:
            raise ValueError(f"{self._field.name} is a direction, which has no uncertainty here")
        result = self._labelled(array)
        result.attrs = {key: value for key, value in result.attrs.items() if key in ("units", "grid_mapping")}
        return result.rename("uncertainty")

    def by_subdomain(self, array: Any, series: bool) -> Any:
        """Values on the image's own grid, with subdomains last."""
        field = self._field
        if series and self._directions:
            array = self._values(array.swapaxes(-1, -2))
        if not series:
            bare = field.data.isel(dict.fromkeys(field.others, 0), drop=True)
            field = replace(field, data=bare.drop_attrs(deep=False).rename("fractions"))
        return labelled(_stored(array, self._layout.image), field, field, last=["subdomain"])
