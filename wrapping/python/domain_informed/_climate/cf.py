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

from .._base.libraries import library_of, need
from .._base.messages import warn
from .axes import TURN, Axis, wrapped
from .sources import EXTRA, cells_of, holder_of, is_mapping, link, mapping_name, open_dataset, with_mapping
from .values import decoded

NETCDF = (".nc", ".nc4", ".cdf", ".netcdf")
GEOGRAPHIC, ROTATED, PROJECTED = "latitude and longitude", "a rotated pole", "a map projection"
#: The standard names of the x and y axes.
AXIS_NAMES = {
    ROTATED: ("grid_longitude", "grid_latitude"),
    PROJECTED: ("projection_x_coordinate", "projection_y_coordinate"),
    GEOGRAPHIC: ("longitude", "latitude"),
}
#: The kinds whose x is a longitude and whose y is a latitude.
ON_GLOBE = (GEOGRAPHIC, ROTATED)
#: Parameters of a grid mapping that are 0 when left out.
OFFSETS = ("false_easting", "false_northing", "north_pole_grid_longitude")


def is_field(thing: object) -> bool:
    if isinstance(thing, str | os.PathLike):
        return os.fspath(thing).lower().endswith(NETCDF)
    return "xarray" in library_of(thing) and hasattr(thing, "coords")


@dataclass(frozen=True, eq=False)
class Field:
    data: Any  # a DataArray
    name: str  # for messages
    dims: tuple[str, ...]  # those in space, x first
    kind: str | None  # one of AXIS_NAMES, if the coordinates tell
    mapping: dict[str, Any] | None  # the attributes of its grid mapping
    #: For each axis that has bounds, where its cells start and end, as distances from their coordinates.
    cells: Mapping[int, NDArray[np.float64]] = dataclasses.field(default_factory=dict)

    @property
    def others(self) -> list[str]:
        return [dim for dim in self.data.dims if dim not in self.dims]

    def coordinates(self, axis: int) -> NDArray[Any]:
        return np.asarray(self.data[self.dims[axis]].values)

    def axis(self, axis: int, west: float | None = None) -> Axis:
        return Axis.of(self.coordinates(axis), west, self.cells.get(axis))


def _described(data: Any) -> Any:
    """Its coordinates alone. Those that have no attributes of CF's get what their names suggest."""
    need("cf_xarray", "a DataArray", EXTRA)
    coordinates = data.coords.to_dataset()
    known = {name for names in (coordinates.cf.axes | coordinates.cf.coordinates).values() for name in names}
    guessed = coordinates.cf.guess_coord_axis()
    return guessed.assign_coords({name: coordinates[name].variable for name in known})


def _indexed(data: Any) -> Any:
    """Some files hold longitudes and latitudes as plain variables, or under other names than their axes."""
    if hasattr(data, "data_vars") and "longitude" not in _described(data).cf.coordinates:
        angles = [
            key
            for key, each in data.items()
            if re.match("degrees?_?[EN]", str(each.attrs.get("units")), re.I)
        ]
        data = data.set_coords(angles)
    named = _described(data).cf.coordinates
    names = [name for key in AXIS_NAMES[GEOGRAPHIC] for name in named.get(key, []) if data[name].ndim == 1]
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
        raise ValueError(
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
        if field.kind in ON_GLOBE and axis < 2 and _units(field, axis).startswith("rad"):
            raise ValueError(f"the coordinates {where} must be in degrees, not radians")


def _only_variable(dataset: Any, name: str, axes: Sequence[str] | None, grid_only: bool) -> Any:
    xr = need("xarray", "a Dataset")
    mappings = [key for key, each in dataset.variables.items() if is_mapping(each)]
    dims, _ = _find_axes(dataset, name, axes, bool(mappings) or any(map(mapping_name, dataset.values())))
    bounds = {link(each, "bounds") for each in dataset.variables.values()}
    variables = [each for key, each in dataset.items() if set(dims) <= set(each.dims) and key not in bounds]
    if grid_only and not variables:
        grid = dataset.set_coords(mappings).coords.to_dataset()
        return grid.assign(grid=xr.Variable(dims, np.broadcast_to(0, [grid.sizes[dim] for dim in dims]))).grid
    if len(variables) != 1 and not grid_only:
        raise ValueError(
            f"{name} must hold one variable along {dims}, but holds {[each.name for each in variables]}: "
            "open it with xarray, and give the one that you mean"
        )
    return variables[0]


def read_field(thing: Any, name: str, axes: Sequence[str] | None, grid_only: bool = False) -> Field:
    if not is_field(thing):
        raise TypeError(
            f"{name} must be a DataArray or a NetCDF path like the other images, not {type(thing).__name__}"
        )
    if isinstance(thing, str | os.PathLike):
        with open_dataset(Path(thing)) as dataset:
            field = read_field(dataset, f"'{os.fspath(thing)}'", axes, grid_only)
            coordinates = field.data.coords.to_dataset().load().coords
            return replace(
                field, data=field.data.assign_coords(coordinates) if grid_only else field.data.load()
            )
    if hasattr(thing, "data_vars"):
        dataset = _indexed(thing)
        return field_of(_only_variable(dataset, name, axes, grid_only), dataset, name, axes, grid_only)
    with holder_of(thing) as holder:
        return field_of(_indexed(thing), holder, name, axes, grid_only)


def field_of(data: Any, holder: Any, name: str, axes: Sequence[str] | None, grid_only: bool = False) -> Field:
    """`holder` is the Dataset that has the variables which `data` names, if there is one."""
    data = with_mapping(data, holder)
    named = [data[mapping_name(data)]] if mapping_name(data) in data.coords else []
    mapping = next((each.attrs for each in (*named, *filter(is_mapping, data.coords.values()))), None)
    dims, kind = _find_axes(data, name, axes, bool(mapping or mapping_name(data)))
    if mapping and (projection := mapping.get("grid_mapping_name")) and projection != "latitude_longitude":
        kind = ROTATED if projection == "rotated_latitude_longitude" else kind or PROJECTED
    field = Field(data if grid_only else decoded(data, name), name, dims, kind, mapping)
    _require_coordinates(field)
    # Values at points have no cells (CF 7.3).
    at_points = (
        " ".join(re.findall(r"((?:\w+: +)+)point", link(data, "cell_methods"))).replace(":", "").split()
    )
    cells = {
        i: cells_of(data[dim], holder, i == 0 and kind in ON_GLOBE, f"'{dim}' of {name}")
        for i, dim in enumerate(dims)
        if not {dim, "area"} & set(at_points)
    }
    return replace(field, cells={i: each for i, each in cells.items() if each is not None})


def is_time(field: Field, dim: str) -> bool:
    return dim in _described(field.data).cf.axes.get("T", [])


def _units(field: Field, axis: int) -> str:
    units = str(field.data[field.dims[axis]].attrs.get("units", "")).lower()
    return units.replace("kilo", "k").replace("meter", "metre").replace("metres", "m").replace("metre", "m")


def _differences(first: dict[str, Any], second: dict[str, Any]) -> list[str]:
    a, b = (dict.fromkeys(OFFSETS, 0) | each for each in (first, second))
    described = "grid_mapping_name" if "grid_mapping_name" in a and "grid_mapping_name" in b else "crs_wkt"

    def differs(key: str) -> bool:
        if key == described or isinstance(a[key], str) or isinstance(b[key], str):
            return key == described and a[key] != b[key]
        if np.size(a[key]) != np.size(b[key]):
            return True
        change = np.subtract(a[key], b[key], dtype=float)
        change = wrapped(change, -TURN / 2) if "longitude" in key else change
        return bool((np.abs(change) > 1e-4 + 1e-6 * np.abs(a[key])).any())

    return [f"{key} is {a[key]} and {b[key]}" for key in a if key in b and differs(key)]


def shared_kind(fields: Sequence[Field]) -> str | None:
    """What the coordinates of all the fields are. It refuses those that are not in one projection."""
    first = next((each for each in fields if each.kind), fields[0])
    for other in fields:
        both = f"{first.name} and {other.name}"
        if len(other.dims) != len(first.dims):
            raise ValueError(f"{both} differ in their axes in space: {first.dims} and {other.dims}")
        if other.kind not in (None, first.kind):
            raise ValueError(f"{both} are in different projections: {first.kind}, and {other.kind}")
        for axis in range(2 if first.kind in ON_GLOBE else 0, len(first.dims)):
            if len(units := {_units(first, axis), _units(other, axis)} - {""}) > 1:
                raise ValueError(f"the coordinates of {both} are in different units: {sorted(units)}")
    if first.kind == GEOGRAPHIC:
        return first.kind
    mapped = [(each.name, each.mapping) for each in fields if each.mapping]
    for name, mapping in mapped[1:]:
        if differences := _differences(mapped[0][1], mapping):
            raise ValueError(
                f"{mapped[0][0]} and {name} are in different projections: {'; '.join(differences)}"
            )
    if first.kind and len(fields) > 1 and (unknown := [each.name for each in fields if not each.mapping]):
        warn(
            os.fsencode(
                f"there is no grid mapping for {' or '.join(unknown)}, so all are taken to share {first.kind}"
            )
        )
    return first.kind
