"""Where the images of a call lie, whatever their kinds."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np

from .. import _core
from .._base.space import FLIP, Space, as_affine
from .._kinds import ArrayImage, Image, adapt, is_array

#: An image has up to so many colours or contrasts, and few scans have so few voxels along x.
MOST_CHANNELS = 4


def check_channels(things: list[Any], settings: _core.Settings) -> None:
    """TorchIO and MONAI put the channels first, where a bare array has x."""
    for shape in (each.shape for each in things if is_array(each) and each.ndim > 3):
        if shape[0] <= MOST_CHANNELS and 2 * shape[0] < min(shape[-3:]):
            cause = (
                f"an array of shape {shape} seems to have channels on its first axis, which is taken for x; "
                "give array[0], or numpy.moveaxis(array, 0, -1)"
            )
            _core.refuse_unless_trusted(cause.encode(), settings)


def _spatial_axes(image: Any, maps: list[Any], options: Mapping[str, Any]) -> int:
    """How many leading axes of a bare array are in space. Any after those are a series, or subdomains."""
    limits = [
        3,
        *(len(each.space.shape) if isinstance(each, Image) else each.ndim for each in (image, *maps)),
    ]
    affines = [options.get(name, ()) for name in ("affine", "domain_affine")]
    return int(min(limits + [len(affine) - 1 for affine in affines if np.ndim(affine) == 2]))


def _placed(thing: Any, axes: int, affine: Any, name: str) -> Image:
    if isinstance(thing, Image):
        return thing
    if axes < 1 or 0 in thing.shape:
        raise ValueError(f"an array of shape {thing.shape} is not an image")
    matrix = np.eye(4) if affine is None else as_affine(affine, name)
    return ArrayImage(thing, Space(tuple(thing.shape[:axes]), FLIP @ matrix))


def place(image: Any, maps: list[Any], options: Mapping[str, Any]) -> tuple[Image, list[Image]]:
    image = image if is_array(image) else adapt(image, "image")
    maps = [each if is_array(each) else adapt(each, "a map") for each in maps]
    affine, domain_affine = options.get("affine"), options.get("domain_affine")
    for name, things in (("affine", [image]), ("domain_affine", maps)):
        if options.get(name) is not None and not any(map(is_array, things)):
            raise ValueError(f"{name} is for arrays; other images have their own geometry")
    bare = [is_array(image) and affine is None, *(is_array(each) and domain_affine is None for each in maps)]
    if any(bare) and not all(bare):
        raise ValueError(f"give {'affine' if bare[0] else 'domain_affine'}: the other images have a geometry")

    axes = _spatial_axes(image, maps, options)
    placed = _placed(image, axes, affine, "affine")
    placed_maps = [_placed(each, axes, domain_affine, "domain_affine") for each in maps]
    if all(bare) and maps:  # with no geometry at all, they cover the same field of view
        for each in (placed, *placed_maps[1:]):
            each.space = placed_maps[0].space.divided(each.space.shape)
    return placed, placed_maps


def refuse_unordered(name: str, shape: tuple[int, ...]) -> NoReturn:
    """For an array beside an image whose own library reverses the axes of its arrays."""
    raise ValueError(
        f"the {name} is an array of shape {shape}, whose axes may be in the order x, y, z or z, y, x; "
        "give it as an image of the library that the geometry came from"
    )


def place_with_image(given: Any, name: str, image: Image) -> Image:
    """A mask or a variance. An array may be in the order of the image's size, or in that of its library's
    arrays. Any series comes last."""
    if not is_array(given):
        return adapt(given, name)
    shape = image.space.shape
    own, series = given.shape[: len(shape)], given.shape[len(shape) :]
    if image.reverses_axes and own == shape[::-1]:
        turned = given.transpose(*reversed(range(len(shape))), *range(len(shape), given.ndim))
        if shape == own and not np.array_equal(given, turned):
            refuse_unordered(name, shape)
        given, own = turned, shape
    if own != shape or series not in ((), image.series if name == "variance" else ()):
        raise ValueError(f"a {name} that is an array must have the image's shape {shape}, not {given.shape}")
    return ArrayImage(given, image.space)


def place_reference(reference: Any, affine: Any, default: Space) -> Space | None:
    """`reference` is an adapted image, an array, a shape or None."""
    is_shape = isinstance(reference, list | tuple)
    if is_shape or is_array(reference):
        shape = tuple(map(int, reference if is_shape else reference.shape[: len(default.shape)]))
        if not 1 <= len(shape) <= 3 or min(shape) < 1:
            raise ValueError(f"the reference needs one to three lengths above 0, not {shape}")
        if affine is None:
            return default.divided(shape)
        return Space(shape, FLIP @ as_affine(affine, "reference_affine"))
    if affine is not None:
        raise ValueError("reference_affine needs a reference that is a shape or an array")
    return None if reference is None else reference.space
