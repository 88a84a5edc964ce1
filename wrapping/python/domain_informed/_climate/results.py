"""A result's coordinates and attributes. Whatever was true only of the input's grid or values is left out."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from .._base.libraries import need
from .cf import AXIS_NAMES, GEOGRAPHIC, ROTATED, Field
from .sources import is_mapping
from .values import valid_range, with_range

#: Attributes that describe a grid, its storage or the values on it. cdo and GDAL believe some of them over
#: the coordinates.
STALE = re.compile(
    r"(CDI_)?grid_type|CDI_grid_.*|GeoTransform|transform|res|_ChunkSizes|coordinates|actual_range|unpacked_valid_range"
    r"|GRIB_(N[xyij]?|pl|numberOfPoints|grid.*|.*(InDegrees|InMetres)|[ij](Scans|Points).*)"
)
#: Attributes that name other variables.
LINKS = ("bounds", "climatology", "formula_terms", "ancillary_variables", "cell_measures")


def fresh(attrs: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in attrs.items() if not STALE.fullmatch(str(key))}


def unlink(variables: Collection[Any], present: Collection[str]) -> None:
    """Removes the attributes that name a variable which is not `present`, or of a list just that name."""
    for held in (held for each in variables for held in (each.attrs, each.encoding)):
        for key in set(LINKS) & set(held):
            names = re.sub(r"\S+:", " ", str(held[key])).split()
            kept = [name for name in names if name in present]
            if kept != names and kept and key == "ancillary_variables":
                held[key] = " ".join(kept)
            elif kept != names:
                del held[key]


def coordinate(variable: Any) -> Any:
    """A copy that is saved with no fill value, which CF forbids in a coordinate variable."""
    result = variable.copy(deep=False)
    if result.dtype.kind in "fMO" and "_FillValue" not in result.attrs and not result.isnull().any():
        result.encoding["_FillValue"] = None
    return result


def _marks(field: Field, axis: int) -> dict[str, str]:
    """The attributes without which cdo or GDAL would not know x or y for what it is."""
    if field.kind == GEOGRAPHIC:
        return {"units": ("degrees_east", "degrees_north")[axis]}
    return {"axis": "XY"[axis]} | ({"standard_name": AXIS_NAMES[ROTATED][axis]} if field.on_globe else {})


def labelled(array: Any, field: Field, target: Field, valid: Any = None, last: Sequence[str] = ()) -> Any:
    """`array` has the target's dimensions in space, then the field's others, then the `last`. Its values lie
    in the `valid` range, if there is one."""
    coordinates = {
        name: coordinate(each.variable)
        for name, each in field.data.coords.items()
        if not set(each.dims) & set(field.dims) and not is_mapping(each)
    }
    coordinates |= {
        name: coordinate(each.variable)
        for name, each in target.data.coords.items()
        if each.dims and set(each.dims) <= set(target.dims)
    }
    for i, dim in enumerate(target.dims[:2] if target.kind else ()):
        coordinates[dim].attrs = _marks(target, i) | coordinates[dim].attrs
    xr = need("xarray", "a DataArray")
    if field.mapping:
        coordinates[field.mapping_name] = xr.Variable((), np.int32(0), fresh(field.mapping))
    # A valid range must have the type of the values.
    ends = valid_range({}) if valid is None else np.array(valid)
    with np.errstate(over="ignore"):
        attrs = with_range(fresh(field.data.attrs), ends.astype(array.dtype))
    if "cell_methods" in attrs:
        renamed = dict(zip(field.dims, target.dims, strict=True))
        attrs["cell_methods"] = re.sub(
            r"\w+(?=:)", lambda m: renamed.get(m[0], m[0]), str(attrs["cell_methods"])
        )
    dims = (*target.dims, *field.others, *last)
    result = xr.DataArray(array, coordinates, dims, attrs=attrs)
    result.name, result.encoding = field.data.name, dict(field.data.encoding)
    held = result.encoding if "grid_mapping" in result.encoding else result.attrs
    held.pop("grid_mapping", None)
    if field.mapping:
        held["grid_mapping"] = field.mapping_name
        # xarray would list the grid mapping among them, which cdo objects to.
        auxiliary = [str(name) for name in coordinates if name not in (*dims, field.mapping_name)]
        result.encoding["coordinates"] = " ".join(auxiliary) or None
    unlink([result.variable, *result.coords.variables.values()], result.coords)
    return result.transpose(*result_dims(field, target), *last)


def result_dims(field: Field, target: Field) -> list[str]:
    renamed = dict(zip(field.dims, target.dims, strict=True))
    return [renamed.get(dim, dim) for dim in field.data.dims]
