"""A whole Dataset: each field is resampled, the grid's bounds are rebuilt, and all else is kept."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.messages import warn
from .._core import ValueKind
from . import Fields
from .axes import TURN, wrapped
from .cf import Field, NoAxesError, angles_in, field_of, indexed, kind_of, true_coordinates
from .layout import bounds_of
from .projections import to_degrees
from .results import coordinate, unlink
from .runs import in_turn, require_one_run
from .sources import FILES, is_mapping, link
from .vectors import pairs_in

#: Global attributes that held only of the old grid or of the old file, in the manner of ACDD and CMIP.
STALE = re.compile(
    r"geospatial_(lat|lon|bounds).*|nominal_resolution|grid|grid_label|tracking_id|external_variables"
    r"|\w+most_(Northing|Easting|latitude|longitude)"
)
#: The attributes that name a coordinate's bounds.
BOUNDS = ("bounds", "climatology")


def _named(dataset: Any, *attributes: str) -> set[str]:
    return {
        name for each in dataset.variables.values() for key in attributes for name in link(each, key).split()
    }


def _fields_of(dataset: Any, skipped: set[str], options: Mapping[str, Any]) -> dict[str, Field]:
    """Those that can be interpolated."""
    fields, areas, cause = {}, _named(dataset, "cell_measures"), ""
    for name in (name for name, each in dataset.variables.items() if each.ndim and name not in skipped):
        data = dataset[name]
        is_area = name in areas or data.attrs.get("standard_name") == "cell_area"
        if data.dtype.kind in "biuf" and not is_area:
            try:
                with FILES:
                    fields[name] = field_of(data, dataset, f"'{name}'", options)
            except NoAxesError as error:
                cause = f"; {error}"
            except ValueError:
                if kind_of(data) != ValueKind.LABEL:  # which is left out in any case
                    raise
    if not fields:
        raise ValueError(f"the Dataset holds no field to resample{cause}")
    # If it holds only labels, they are refused in their turn.
    return {name: each for name, each in fields.items() if each.holds != ValueKind.LABEL} or fields


def _corners(target: Field, bounds: Mapping[str, Any]) -> dict[str, Any]:
    """Of the longitudes and latitudes that a rotated or projected grid has for each cell. cdo needs them to
    conserve. They go round the cell in the order of CF 7.1."""
    stored, (x, y) = true_coordinates(target), map(bounds.get, target.dims[:2])
    if stored and target.mapping and x is not None and y is not None:
        with suppress(ValueError, ImportError):  # a projection that both grids share need not be readable
            lon, lat = to_degrees(target)(
                np.array(np.broadcast_arrays(x[:, None, [0, 1, 1, 0]], y[:, [0, 0, 1, 1]]))
            )
            lon = wrapped(lon, stored[0].values[..., None] - TURN / 2)
            return {
                each.name: values if target.data[each.name].dims == each.dims else values.swapaxes(0, 1)
                for each, values in zip(stored, (lon, lat), strict=True)
            }
    return {}


def _add_bounds(dataset: Any, target: Field) -> None:
    ends = [dataset[name].dims[-1] for name in sorted(_named(dataset, *BOUNDS) & set(dataset.variables))]
    bounds = bounds_of(target)
    for name, values in (bounds | _corners(target, bounds)).items():
        count = values.shape[-1]
        names = (*ends, "bnds" if count == 2 else "vertices", f"bnds{count}")
        last = next(dim for dim in names if dataset.sizes.get(dim, count) == count)
        dataset[f"{name}_bnds"] = (*dataset[name].dims, last), values
        dataset.variables[name].attrs["bounds"] = f"{name}_bnds"


def _tidy(dataset: Any, has_lists: bool) -> None:
    """xarray would save bounds with a fill value, and list a grid mapping as a coordinate. cdo objects."""
    unlink(dataset.variables.values(), dataset.variables)
    bounds = _named(dataset, *BOUNDS)
    for name, each in dataset.variables.items():
        if each.attrs.get("grid_mapping") in dataset.coords:
            each.encoding["grid_mapping"] = each.attrs.pop("grid_mapping")
        if name in bounds or name in dataset.coords:
            each.encoding = coordinate(each).encoding
        if name in bounds or is_mapping(each) or (has_lists and "coordinates" not in each.encoding):
            each.encoding["coordinates"] = None


def resample_dataset(
    given: Any, options: Mapping[str, Any], resample: Callable[[Field, Mapping[str, Any]], tuple[Any, Fields]]
) -> Any:
    """The function takes a field and options, and gives its result and what that was made by."""
    dataset = indexed(given)
    of_grid = {*_named(dataset, *BOUNDS), *angles_in(dataset), *dataset.dims}
    fields = _fields_of(dataset, of_grid, options)
    space = {dim for each in fields.values() for dim in each.dims}
    old = [name for name, each in dataset.variables.items() if space & set(each.dims)]
    if lost := ", ".join(repr(name) for name in old if name not in fields and name not in of_grid):
        warn(f"the result leaves out {lost}, which cannot be interpolated to the new grid")
    if len(fields) > 1:
        require_one_run(options, f"the Dataset holds {', '.join(map(repr, fields))}")

    out = dataset.drop_vars({*old, *(each.mapping_name for each in fields.values())} - {""}).copy()
    has_lists = bool(_named(dataset, "coordinates"))
    taken = {*out.variables, *out.dims, *fields}
    pairs = pairs_in(fields)
    made = {
        name: resample(replace(field, is_paired=any(name in each for each in pairs)), own)
        for (name, field), own in zip(fields.items(), in_turn(options, len(fields)), strict=True)
    }
    results = {name: result for name, (result, _) in made.items()}
    for x, y in pairs:
        if fields[x].mapping_name != fields[y].mapping_name:
            raise ValueError(
                f"'{x}' and '{y}' are components of one vector, but differ in their grid mapping"
            )
        results[x], results[y] = made[x][1].turned(results[x], results[y])
    for name, result in results.items():
        target = made[name][1].target
        grid = {
            key: each.variable for key, each in result.coords.items() if key not in taken - {*target.dims}
        }
        for dim in target.dims:
            if dim in taken or (dim in out.dims and not out[dim].variable.equals(grid[dim])):
                raise ValueError(
                    f"the Dataset would have two different '{dim}'; give a reference whose names it lacks"
                )
        out = out.assign_coords(grid).assign({name: result.variable})
        # To xarray, a scalar coordinate such as the height of one field belongs to all of them.
        listed_by_it = link(dataset[name], "coordinates").split() if has_lists else result.coords
        auxiliary = [key for key in result.coords if key in listed_by_it or key in grid]
        auxiliary = [key for key in auxiliary if key not in result.dims and not is_mapping(result[key])]
        out.variables[name].encoding["coordinates"] = " ".join(auxiliary) or None
        if others := link(dataset[name], "ancillary_variables"):
            out.variables[name].attrs["ancillary_variables"] = others
    out = out.set_coords([name for name in fields if name in dataset.coords])
    _add_bounds(out, target)
    _tidy(out, has_lists)
    out.attrs = {key: value for key, value in dataset.attrs.items() if not STALE.fullmatch(str(key))}
    out.encoding = {"unlimited_dims": set(given.encoding.get("unlimited_dims", ())) & set(out.dims)}
    return out
