"""The maps, labels, guide, covariate and mask beside an image. They may vary along its series."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.options import BESIDE, listed
from .cf import Field, is_time_or_level, read_field
from .sources import refuse_unless_trusted

#: rioxarray's name for the first dimension of every raster, whatever that holds.
BAND = "band"
#: Shares of a whole add up to no more than this many wholes, for the rounding of a file.
MOST_WHOLES = 1.01


def _require_same_steps(field: Field, image: Field, dim: str) -> None:
    if dim not in image.others:
        raise ValueError(f"{field.name} varies along '{dim}', which is no dimension of {image.name}'s series")
    own, theirs = field.data[dim].values, image.data[dim].values
    if own.shape != theirs.shape:
        raise ValueError(f"'{dim}' has {len(own)} steps in {field.name}, but {len(theirs)} in {image.name}")
    rounded = own.dtype.kind == theirs.dtype.kind == "f" and own.dtype != theirs.dtype
    is_same = np.array_equal(*(each.astype(np.float32) if rounded else each for each in (own, theirs)))
    if dim in field.data.coords and dim in image.data.coords and not is_same:
        raise ValueError(f"the coordinates '{dim}' of {field.name} differ from those of {image.name}")


def _check_pairing(field: Field, dim: str) -> None:
    """A dimension that only counts may have the name and the length of the image's by chance."""
    steps, data = field.data[dim], field.data
    is_count = any(np.array_equal(steps, np.arange(steps.size) + first) for first in (0, 1))
    is_bare = is_count and not steps.attrs and not is_time_or_level(field, dim)
    if is_bare and data.sum(dim).max() <= MOST_WHOLES * max(data.max(), 1):
        refuse_unless_trusted(
            f"each step of '{dim}' in {field.name} is paired with that of the image, but they might be "
            "subdomains. If they are, give that dimension another name",
            field.trusted,
        )


def _as_map(field: Field, image: Field, role: str, scaled: bool, may_be_stack: bool) -> Field:
    data = field.data.squeeze([dim for dim in field.others if field.data.sizes[dim] == 1], drop=True)
    field = replace(field, data=data)
    if may_be_stack and BAND in field.others and set(field.others) <= {BAND, *image.others}:
        field = replace(field, data=(data := data.rename({BAND: "subdomain"})))
    for dim in field.others:  # any other holds subdomains
        if role != "domain" or dim in image.data.dims or is_time_or_level(field, dim):
            _require_same_steps(field, image, dim)
    if may_be_stack and set(field.others) <= set(image.others):
        for dim in field.others:
            _check_pairing(field, dim)
    if role == "domain" and scaled and data.attrs.get("units") in ("%", "percent"):
        # A mask that was divided by 100, or thresholded, still has these units.
        return replace(field, data=data.where(data.max() < 1.001, data / 100))
    return field


def read_beside(image: Field, domain: Any, options: Mapping[str, Any]) -> list[tuple[str, Field]]:
    """Each with its keyword."""
    given = [("domain", f"map {i}", each) for i, each in enumerate(listed(domain))]
    given += [(role, f"the {role}", options[role]) for role in BESIDE if options.get(role) is not None]
    scaled, is_alone = options.get("domain_scale") is None, len(listed(domain)) == 1
    return [
        (role, _as_map(read_field(each, name, options), image, role, scaled, is_alone and role == "domain"))
        for role, name, each in given
    ]


def left_out(samples: Any, image: Field, mask: Any, of_mask: Field, missing: float) -> Any:
    """The samples, with the `missing` value where a mask that varies is 0. Both arrays are on one grid."""
    for dim in of_mask.others:
        _require_same_steps(of_mask, image, dim)
    axes = len(image.dims)
    shared = [axes + of_mask.others.index(dim) for dim in image.others if dim in of_mask.others]
    spread = tuple(slice(None) if dim in of_mask.others else None for dim in image.others)
    mask = mask.transpose(*range(axes), *shared)[(..., *spread)]
    return np.where((mask != 0) & ~np.isnan(mask), samples, missing)
