"""Fields of xarray and NetCDF: their axes in space and their projections, by the CF conventions."""

from __future__ import annotations

import dataclasses
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.libraries import library_of, need
from .._base.options import listed
from .axes import Axis
from .sources import (
    EXTRA,
    FILES,
    as_scalar,
    cells_of,
    holder_of,
    is_mapping,
    link,
    mapping_name,
    open_dataset,
    with_mapping,
)
from .values import decoded

NETCDF = (".nc", ".nc4", ".cdf", ".netcdf")
GEOGRAPHIC, ROTATED, PROJECTED = "latitude and longitude", "a rotated pole", "a map projection"
#: The standard names of the x and y axes.
AXIS_NAMES = {
    ROTATED: ("grid_longitude", "grid_latitude"),
    PROJECTED: ("projection_x_coordinate", "projection_y_coordinate"),
    GEOGRAPHIC: ("longitude", "latitude"),
}
#: What else cell_methods call x and y, whatever the dimensions have since been renamed to.
SHORT_NAMES = (("area", "area"), ("lon", "lat"), ("x", "y"))
#: The kinds whose x is a longitude and whose y is a latitude.
ON_GLOBE = (GEOGRAPHIC, ROTATED)


class NoAxesError(ValueError):
    """A variable has no dimensions that are known to be x and y."""


def is_dataset(thing: object) -> bool:
    return "xarray" in library_of(thing) and hasattr(thing, "data_vars")


def is_field(thing: object) -> bool:
    if isinstance(thing, str | os.PathLike):
        return os.fspath(thing).lower().endswith(NETCDF)
    return "xarray" in library_of(thing) and hasattr(thing, "coords")


def kind_of(data: Any, axes: Sequence[str] = ()) -> _core.ValueKind:
    attrs = {str(key): str(value).encode(errors="replace").decode() for key, value in data.attrs.items()}
    return _core.kind_of_variable(attrs, axes)


@dataclass(frozen=True, eq=False)
class Field:
    data: Any  # a DataArray
    name: str  # for messages
    dims: tuple[str, ...]  # those in space, x first
    kind: str | None  # one of AXIS_NAMES, if the coordinates tell
    mapping: dict[str, Any] | None  # the attributes of its grid mapping
    mapping_name: str
    #: For each axis that has bounds, where its cells start and end, as distances from their coordinates.
    cells: Mapping[int, NDArray[np.float64]] = dataclasses.field(default_factory=dict)
    trusted: bool = False  # whether the user has said to trust the inputs
    is_paired: bool = False  # whether it is one of a vector's two components, which are turned together

    @property
    def others(self) -> list[str]:
        return [dim for dim in self.data.dims if dim not in self.dims]

    def coordinates(self, axis: int) -> NDArray[Any]:
        return np.asarray(self.data[self.dims[axis]].values)

    @property
    def on_globe(self) -> bool:
        return self.kind in ON_GLOBE

    def units(self, axis: int) -> str:
        units = str(self.data[self.dims[axis]].attrs.get("units", "")).lower()
        return re.sub("^(k?)(?:ilo)?met(?:er|re)s?$", r"\1m", units)

    def _names(self, axes: Sequence[int]) -> list[str]:
        """That cell_methods may call these axes by (CF 7.3)."""
        names = [str(self.data[self.dims[i]].attrs.get("standard_name", "")) for i in axes]
        for i in axes:
            names += [str(self.dims[i]), *(pair[i] for pair in (*AXIS_NAMES.values(), *SHORT_NAMES) if i < 2)]
        return names

    def is_at_points(self, axis: int) -> bool:
        """Then its values have no cells."""
        return (
            _core.kind_of_cells(link(self.data, "cell_methods"), self._names([axis])) == _core.ValueKind.POINT
        )

    @property
    def has_points(self) -> bool:
        return any(map(self.is_at_points, range(len(self.dims))))

    @property
    def holds(self) -> _core.ValueKind:
        return kind_of(self.data, self._names(range(len(self.dims))))

    def axis(self, axis: int, west: float | None = None) -> Axis:
        return Axis.of(self.coordinates(axis), west, self.cells.get(axis))


def _described(data: Any) -> Any:
    """Its coordinates alone. Those that have no attributes of CF's get what their names suggest."""
    need("cf_xarray", "a DataArray", EXTRA)
    coordinates = data.coords.to_dataset()
    known = {name for names in (coordinates.cf.axes | coordinates.cf.coordinates).values() for name in names}
    guessed = coordinates.cf.guess_coord_axis()
    return guessed.assign_coords({name: coordinates[name].variable for name in known})


def indexed(data: Any) -> Any:
    """Some files hold longitudes and latitudes as plain variables, or under other names than their axes."""
    if is_dataset(data):
        bounds = {link(each, "bounds") for each in data.variables.values()}
        units = {key: str(each.attrs.get("units")) for key, each in data.items() if key not in bounds}
        east, north = (
            [key for key in units if re.match(f"degrees?_?{way}", units[key], re.I)] for way in "EN"
        )
        data = data.set_coords(east + north) if east and north else data
    names = [name for name in angles_in(data) if data[name].ndim == 1]
    swaps = {data[name].dims[0]: name for name in names}
    return data.swap_dims(swaps) if len(swaps) == len(names) == 2 else data


def _find_axes(
    data: Any, name: str, axes: Sequence[str] | None, mapped: bool
) -> tuple[tuple[str, ...], str | None]:
    cf = _described(data).cf
    named = {**cf.standard_names, **cf.coordinates, **cf.axes}
    found: tuple[str, ...] | None = None
    kind = None
    for each, pair in (*AXIS_NAMES.items(), (None, ("X", "Y"))):
        x, y = ([dim for dim in named.get(key, []) if dim in data.dims] for key in pair)
        if len(x) == len(y) == 1:
            found, kind = (x[0], y[0]), each
            break
    if axes and set(axes) <= set(data.dims):
        rest = tuple(dim for dim in axes if dim not in (found or ()))
        found, kind = (found + rest, kind) if found and set(found) <= set(axes) else (tuple(axes), None)

    for each in named.get("longitude", []):
        if each not in data.dims and data[each].ndim > 0 and kind is None and not (found and mapped):
            grid = "a curvilinear" if data[each].ndim > 1 else "an unstructured"
            raise ValueError(
                f"{name} is on {grid} grid: its longitudes '{each}' vary along {data[each].dims}. "
                "Bring it onto a rectilinear grid first"
            )
    if found is None:
        raise NoAxesError(
            f"cannot tell which of the dimensions {tuple(data.dims)} of {name} are x and y: give their "
            "coordinates CF's attributes, or name them with axes="
        )
    return found, kind


def _require_coordinates(field: Field) -> None:
    for axis, dim in enumerate(field.dims):
        values, where = field.coordinates(axis), f"'{dim}' of {field.name}"
        if dim not in field.data.coords or values.size == 0:
            raise ValueError(f"the dimension {where} has no coordinates")
        if values.dtype.kind not in "iuf" or not np.isfinite(values).all():
            raise ValueError(f"the coordinates {where} must be finite numbers")
        if len(np.unique(values)) < len(values):
            raise ValueError(f"the coordinates {where} hold a value twice")
        if field.on_globe and axis < 2 and field.units(axis).startswith("rad"):
            raise ValueError(f"the coordinates {where} must be in degrees, not radians")


def _only_variable(dataset: Any, name: str, axes: Sequence[str] | None, grid_only: bool) -> Any:
    xr = need("xarray", "a Dataset")
    mappings = [key for key, each in dataset.variables.items() if is_mapping(each)]
    dims, _ = _find_axes(dataset, name, axes, bool(mappings) or any(map(mapping_name, dataset.values())))
    bounds = {link(each, "bounds") for each in dataset.variables.values()}
    variables = [each for key, each in dataset.items() if set(dims) <= set(each.dims) and key not in bounds]
    if grid_only and not variables:
        scalars = {key: as_scalar(dataset[key]) for key in mappings}
        grid = dataset.drop_vars(mappings).coords.to_dataset().assign_coords(scalars)
        return grid.assign(grid=xr.Variable(dims, np.broadcast_to(0, [grid.sizes[dim] for dim in dims]))).grid
    if len(variables) != 1 and not grid_only:
        raise ValueError(
            f"{name} must hold one variable along {dims}, but holds {[each.name for each in variables]}: "
            "open it with xarray, and give the one that you mean"
        )
    return variables[0]


def read_field(thing: Any, name: str, options: Mapping[str, Any], grid_only: bool = False) -> Field:
    """Of the options, axes and trust_inputs count."""
    if isinstance(thing, Field):
        return thing
    if not is_field(thing):
        raise TypeError(
            f"{name} must be a DataArray or a NetCDF path like the other images, not {type(thing).__name__}"
        )
    with FILES:
        if isinstance(thing, str | os.PathLike):
            with open_dataset(Path(thing)) as dataset:
                field = read_field(dataset, f"'{os.fspath(thing)}'", options, grid_only)
                coordinates = field.data.coords.to_dataset().load().coords
                return replace(
                    field, data=field.data.assign_coords(coordinates) if grid_only else field.data.load()
                )
        if is_dataset(thing):
            dataset = indexed(thing)
            data = _only_variable(dataset, name, listed(options.get("axes")), grid_only)
            return field_of(data, dataset, name, options, grid_only)
        with holder_of(thing) as holder:
            return field_of(indexed(thing), holder, name, options, grid_only)


def field_of(data: Any, holder: Any, name: str, options: Mapping[str, Any], grid_only: bool = False) -> Field:
    """`holder` is the Dataset that has the variables which `data` names, if there is one."""
    axes, trusted = listed(options.get("axes")), bool(options.get("trust_inputs"))
    data = with_mapping(data, holder)
    named = [data[mapping_name(data)]] if mapping_name(data) in data.coords else []
    held = [*named, *filter(is_mapping, data.coords.values())]
    mapping, held_as = (held[0].attrs, str(held[0].name)) if held else (None, "")
    dims, kind = _find_axes(data, name, axes, bool(mapping or mapping_name(data)))
    if projection := (mapping or {}).get("grid_mapping_name"):
        usual = GEOGRAPHIC if projection == "latitude_longitude" else PROJECTED
        kind = ROTATED if projection == "rotated_latitude_longitude" else kind or usual
    field = Field(
        data if grid_only else decoded(data, name, trusted),
        name,
        dims,
        kind,
        mapping,
        held_as,
        trusted=trusted,
    )
    _require_coordinates(field)
    cells = {
        i: cells_of(data[dim], holder, i == 0 and field.on_globe, f"'{dim}' of {name}", trusted)
        for i, dim in enumerate(dims)
        if not field.is_at_points(i)
    }
    return replace(field, cells={i: each for i, each in cells.items() if each is not None})


def is_time_or_level(field: Field, dim: str) -> bool:
    cf = _described(field.data).cf
    return any(dim in {**cf.axes, **cf.coordinates}.get(key, []) for key in ("T", "Z", "time", "vertical"))


def angles_in(data: Any) -> list[str]:
    """The names of its longitudes, and then of its latitudes."""
    named = _described(data).cf.coordinates
    return [name for key in AXIS_NAMES[GEOGRAPHIC] for name in named.get(key, [])]


def true_coordinates(field: Field) -> list[Any]:
    """The longitudes and latitudes that the field has for each x and y, if it has both."""
    named, plane = _described(field.data).cf.coordinates, field.dims[:2]
    found = [
        [name for name in named.get(key, []) if set(field.data[name].dims) == set(plane)]
        for key in AXIS_NAMES[GEOGRAPHIC]
    ]
    return [field.data[min(names)].transpose(*plane) for names in found] if all(found) else []
