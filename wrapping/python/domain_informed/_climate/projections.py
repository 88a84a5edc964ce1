"""Which projection each field is in, and how coordinates pass from one to another, by pyproj."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.libraries import need
from .._base.messages import note
from .axes import POLE, TURN, Arc, wrapped
from .cf import GEOGRAPHIC, Field, true_coordinates
from .sources import EXTRA, FILES, refuse_unless_trusted

#: Takes x and y, along the first axis, to those of another field. A point that has no place there is NaN.
Conversion = Callable[[NDArray[np.float64]], NDArray[np.float64]]

METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "us_survey_foot": 1200 / 3937}
#: The attributes of a grid mapping that give the figure of the earth, and those that have no bearing.
FIGURE = {"earth_radius", "semi_major_axis", "semi_minor_axis", "inverse_flattening"}
FIGURE |= {"reference_ellipsoid_name", "horizontal_datum_name", "geographic_crs_name"}
REMARKS = {"long_name", "standard_name", "comment", "units", "GeoTransform"}
WKT = {"crs_wkt", "spatial_ref"}
#: The most cells along each axis at which a grid is tested, and the cells by which one may be out of place.
PROBES, MOST_OFF = 64, 0.5


def placed_together(fields: Sequence[Field]) -> list[Field]:
    """A field that does not tell its projection gets that of the others, if there is no doubt which."""

    def is_known(field: Field) -> bool:
        return field.kind == GEOGRAPHIC or bool(field.mapping)

    placed, unknown = [], list[Field]()
    for field in fields:
        if len(field.dims) != len(fields[0].dims):
            raise ValueError(
                f"{fields[0].name} and {field.name} differ in their axes in space: "
                f"{fields[0].dims} and {field.dims}"
            )
        if not is_known(field):
            known = [each for each in fields if is_known(each) and field.kind in (None, each.kind)]
            models = known or [each for each in fields if each.kind or each.mapping] or [field]
            if len({each.kind for each in models}) > 1:
                raise ValueError(
                    f"there is no grid mapping for {field.name}, and the fields are in different projections"
                )
            model = models[0]
            field = replace(field, kind=model.kind, mapping=model.mapping, mapping_name=model.mapping_name)
            unknown += [field] * (model.kind not in (None, GEOGRAPHIC))
        placed.append(field)
    tested = [each for each in placed if _test_by_its_degrees(each, placed)]
    names = " or ".join(each.name for each in unknown if each not in tested)
    if names and any(map(is_known, fields)):
        refuse_unless_trusted(
            f"there is no grid mapping for {names}, and no longitudes and latitudes to show that it is in "
            "the projection of the others; give it theirs, or its own",
            fields[0].trusted,
        )
    elif names and len(fields) > 1:
        note("no field has a grid mapping, so their coordinates are taken as they are")
    return placed


def as_numbers(mapping: Mapping[str, Any]) -> dict[str, Any]:
    """Some files hold a projection's numbers as text."""
    found = dict(mapping)
    for key in set(mapping) - REMARKS:
        with suppress(ValueError, TypeError):
            words = value.replace(",", " ").split() if isinstance(value := mapping[key], str) else value
            found[key] = np.squeeze(np.array(words, float)).tolist() if np.size(words) else value
    return found


def _parameters(field: Field, other: Field) -> dict[str, Any]:
    """In the form that pyproj reads rightly."""
    given, theirs = dict(field.mapping or {}), other.mapping or {}
    if not (FIGURE | WKT) & set(given) and given.get("grid_mapping_name") == theirs.get("grid_mapping_name"):
        given |= {key: theirs[key] for key in FIGURE & set(theirs)}
    given = as_numbers(given)
    # With one parallel, pyproj ignores a Lambert projection's origin, and takes Albers's second for 0.
    if "conic" in str(given.get("grid_mapping_name")) and isinstance(given.get("standard_parallel"), float):
        given.setdefault("latitude_of_projection_origin", given["standard_parallel"])
        given["standard_parallel"] = [given["standard_parallel"]] * 2
    # CF's appendix F gives a sphere by its major axis alone, where pyproj would take WGS 84.
    is_named = given.get("reference_ellipsoid_name", "unknown") not in ("unknown", "undefined")
    if "semi_major_axis" in given and not (
        is_named or given.get("inverse_flattening") or "semi_minor_axis" in given
    ):
        given.pop("inverse_flattening", None)
        given["earth_radius"] = given.pop("semi_major_axis")
    # pyproj knows only the old name of this meridian, and takes the pole from the standard parallel's sign.
    if given.get("grid_mapping_name") == "polar_stereographic":
        if "longitude_of_projection_origin" in given:
            meridian = given.pop("longitude_of_projection_origin")
            given.setdefault("straight_vertical_longitude_from_pole", meridian)
        if (
            isinstance(given.get("standard_parallel"), float)
            and given.get("latitude_of_projection_origin") == -POLE
        ):
            given["standard_parallel"] = -abs(given["standard_parallel"])
    return {key: value for key, value in given.items() if key not in REMARKS}


def _system(field: Field, parameters: Mapping[str, Any]) -> tuple[Any, float]:
    """pyproj's CRS, and how many of its units make one of the field's."""
    pyproj = need("pyproj", "a change of projection", EXTRA)
    if field.kind == GEOGRAPHIC:
        return pyproj.CRS("OGC:CRS84"), 1
    units, given = field.units(0), dict(parameters)
    try:
        is_angle = units.startswith("rad") and given.get("grid_mapping_name") == "geostationary"
        metres = given["perspective_point_height"] if is_angle else METRES.get(units)
        for key in {"false_easting", "false_northing"} & set(given):  # which are in the coordinates' units
            given[key] *= metres or 1
        crs = pyproj.CRS.from_cf(given)
        if given.get("grid_mapping_name") == "oblique_mercator" and not WKT & set(given):
            # CF has no angle for the grid, and points to PROJ, which takes the azimuth. pyproj's is fixed.
            angle = rf"\g<1>{given['azimuth_of_central_line']}"
            crs = pyproj.CRS(re.sub('(Rectified to Skew Grid",)[^,]+', angle, crs.to_wkt()))
    except (KeyError, ValueError, TypeError, pyproj.exceptions.ProjError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"the projection of {field.name} cannot be read: {cause}") from error
    if field.on_globe or (not units and WKT & set(given)) or (crs.is_geographic and not metres):
        return crs, 1
    if not metres or units != field.units(1) or crs.is_geographic:
        raise ValueError(
            f"to change its projection, the coordinates of {field.name} need units of {' or '.join(METRES)}, "
            f"not '{units}' and '{field.units(1)}'"
        )
    if not (FIGURE | WKT) & set(given):
        note(f"{field.name} names no figure of the earth, so it is taken to be on WGS 84")
    return crs, metres / crs.axis_info[0].unit_conversion_factor


def portable_mapping(field: Field, other: Field) -> dict[str, Any] | None:
    """Its grid mapping, with the well-known text that GDAL needs to read it, in the coordinates' units."""
    mapping = field.mapping and as_numbers(field.mapping)
    if not mapping or WKT & set(mapping) or field.kind == GEOGRAPHIC or field.units(0).startswith("rad"):
        return mapping
    with suppress(ValueError, ImportError):  # a projection that both grids share need not be readable
        crs, metres = _system(field, _parameters(field, other))
        described = crs.to_json_dict()
        for axis in described["coordinate_system"]["axis"] if metres != 1 else ():
            axis["unit"] = {"type": "LinearUnit", "name": field.units(0), "conversion_factor": metres}
        mapping["crs_wkt"] = crs.from_json_dict(described).to_wkt()
    return mapping


def _between(first: Field, second: Field) -> Conversion:
    (start, before), (end, after) = (
        _system(a, _parameters(a, b)) for a, b in ((first, second), (second, first))
    )
    pyproj = need("pyproj", "a change of projection")
    try:
        transformer = pyproj.Transformer.from_crs(start, end, always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise ValueError(
            f"cannot go from the projection of {first.name} to that of {second.name}: {error}"
        ) from error

    def convert(points: NDArray[np.float64]) -> NDArray[np.float64]:
        x, y = points * before
        if first.on_globe:  # a row beyond a pole is a copy of the one before it
            x, y = wrapped(x, -TURN / 2), 2 * np.clip(y, -POLE, POLE) - y
        moved = np.array(transformer.transform(x, y)) / after
        return np.where(np.isfinite(moved).all(0), moved, np.nan)

    return convert


def to_degrees(field: Field) -> Conversion:
    """To true longitudes and latitudes."""
    return _between(field, replace(field, kind=GEOGRAPHIC, mapping=None))


def on_sphere(degrees: NDArray[np.float64]) -> NDArray[np.float64]:
    """From longitudes and latitudes along the first axis, to unit vectors along the last."""
    lon, lat = np.radians(degrees)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1)


def probes(field: Field) -> tuple[list[NDArray[np.intp]], NDArray[np.float64]]:
    """Some indices along x and y, and the points that they make."""
    indices = [
        np.unique(np.linspace(0, field.data.sizes[dim] - 1, PROBES).astype(int)) for dim in field.dims[:2]
    ]
    axes = [field.coordinates(i)[each].astype(float) for i, each in enumerate(indices)]
    return indices, np.array(np.meshgrid(*axes, indexing="ij"))


def _cells_between(
    field: Field, first: NDArray[np.float64], second: NDArray[np.float64]
) -> NDArray[np.float64]:
    """How far apart some points in the field's coordinates are."""
    x, y = first - second
    x = wrapped(x, -TURN / 2) * np.cos(np.radians(first[1])) if field.on_globe else x
    west = (Arc.of(field.coordinates(0)) or Arc()).west if field.on_globe else None
    return np.asarray(np.hypot(x / field.axis(0, west).step, y / field.axis(1).step))


def _degrees_at(field: Field, indices: Sequence[NDArray[np.intp]]) -> NDArray[np.float64]:
    """Its own longitudes and latitudes. A fill value among them becomes NaN."""
    with FILES:
        degrees = np.array([each.variable[tuple(indices)].values for each in true_coordinates(field)], float)
    return np.where((np.abs(degrees[1]) <= POLE) & (np.abs(degrees[0]) <= 2 * TURN), degrees, np.nan)


def _cells_from(
    model: Field, points: NDArray[np.float64], degrees: NDArray[np.float64]
) -> NDArray[np.float64]:
    """For a model with no grid mapping: how far each place lies outside the cell that has its point."""
    along, axes = (points[0][:, 0], points[1][0]), [model.axis(i) for i in (0, 1)]
    after = [
        np.searchsorted(each.values, at).clip(1, len(each.values) - 1)
        for each, at in zip(axes, along, strict=True)
    ]
    first, last = (
        on_sphere(_degrees_at(model, [each.sources[i - back] for each, i in zip(axes, after, strict=True)]))
        for back in (1, 0)
    )
    is_within = np.outer(
        *((at >= each.values[0]) & (at <= each.values[-1]) for each, at in zip(axes, along, strict=True))
    )
    apart, diagonal = (
        np.linalg.norm(each, axis=-1) for each in (on_sphere(degrees) - (first + last) / 2, last - first)
    )
    return np.where(is_within, np.sqrt(2) * (apart / diagonal - 0.5), np.nan)


def _test_by_its_degrees(field: Field, fields: Sequence[Field]) -> bool:
    """Axes may be only nominal, and a grid mapping incomplete or wrong. The longitudes and latitudes of the
    cells show that. Returns whether there was anything to test by."""
    if not true_coordinates(field):
        return False
    indices, points = probes(field)
    degrees = _degrees_at(field, indices)
    if field.kind == GEOGRAPHIC:
        cells = _cells_between(field, degrees, points)
        cause = "is on a curvilinear grid, so bring it onto a rectilinear one first: its axes put it"
    elif field.mapping:
        model = next((each for each in fields if FIGURE & set(each.mapping or ())), field)
        mapped = replace(field, mapping=_parameters(field, model))
        try:
            placed = _between(replace(field, kind=GEOGRAPHIC, mapping=None), mapped)(degrees)
        except (ValueError, ImportError):  # a projection that all the grids share need not be readable
            return False
        cells = _cells_between(field, placed, points)
        cause = "needs another grid mapping or figure of the earth: its projection puts it"
    else:
        model = next(each for each in fields if each.kind == field.kind and true_coordinates(each))
        cells = _cells_from(model, points, degrees)
        cause = f"needs a grid mapping: the projection of {model.name} puts it"
    if (off := np.nan_to_num(cells).max()) > MOST_OFF:
        refuse_unless_trusted(
            f"{field.name} {cause} up to {off:.1f} cells from its own longitudes and latitudes", field.trusted
        )
    return True


def conversion(first: Field, second: Field) -> Conversion | None:
    """None if the two have the same coordinates at the same place."""
    both = f"{first.name} and {second.name}"
    is_alike = first.kind == second.kind and (
        first.kind == GEOGRAPHIC or _parameters(first, second) == _parameters(second, first)
    )
    for axis in range(2 if first.on_globe or not is_alike else 0, len(first.dims)):
        if len(units := {first.units(axis), second.units(axis)} - {""}) > 1:
            if axis > 1 or not first.mapping:
                raise ValueError(f"the coordinates of {both} are in different units: {sorted(units)}")
            is_alike = False
    if is_alike:
        return None
    convert, points = _between(first, second), probes(first)[1]
    if first.on_globe == second.on_globe and (_cells_between(first, convert(points), points) < 1e-3).all():
        return None
    if len(first.dims) > 2:
        raise ValueError(f"{both} are in different projections, so only x and y can be their axes in space")
    return convert
