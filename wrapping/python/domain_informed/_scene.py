"""Where the image, the maps and the output lie, from arguments of any kind."""

from __future__ import annotations

from collections.abc import Mapping
from math import prod
from typing import Any

import numpy as np

from . import _core
from ._images import ArrayImage, Image, adapt, is_array
from ._maps import MapRules
from ._options import method_options, to_settings, warn
from ._space import FLIP, Matrix, Space, as_affine
from ._transforms import Chain, to_chain, to_mapping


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


def _place(image: Any, maps: list[Any], options: Mapping[str, Any]) -> tuple[Image, list[Image]]:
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


class Scene:
    def __init__(self, image: Any, domain: Any, method: str, options: Mapping[str, Any]) -> None:
        self.options = options
        self.method_options = method_options(method, options)
        self.settings = to_settings(self.method_options)

        several = isinstance(domain, list | tuple)
        maps = [] if domain is None else list(domain) if several else [domain]
        labels = options.get("labels")
        if labels is not None and maps:
            raise ValueError("give either probability maps (domain) or a segmentation (labels), not both")
        if labels is None and not maps and self.settings.uses_maps():
            raise ValueError(
                "there are no maps; give probability maps as domain, or a segmentation as labels"
            )
        self.image, self.maps = _place(image, maps if labels is None else [labels], options)
        self.rules = MapRules.of(options, len(self.maps))
        for each in self.maps:
            self._require_dimension(each.space, "the maps are")
            if labels is not None or isinstance(each, ArrayImage):
                stack_allowed = labels is None and len(maps) == 1
                if len(each.series) > 1 or (prod(each.series) > 1 and not stack_allowed):
                    raise ValueError(
                        f"the dimensions differ: a map or label image has extra axes of {each.series}"
                    )

        self.output = self.image.space
        self.transform: Chain = []
        self.domain_transform: Chain = []
        self.motion: list[Matrix] = []

    def _require_dimension(self, space: Space, subject: str) -> None:
        _core.require_same_dimension(self.image.space.grid, len(self.image.space.shape), space.grid, subject)

    def choose_output(self, reference: Any) -> None:
        affine, spacing = self.options.get("reference_affine"), self.options.get("spacing")
        space = (self.maps or [self.image])[0].space
        is_shape = isinstance(reference, list | tuple)
        if is_shape or is_array(reference):
            shape = tuple(map(int, reference if is_shape else reference.shape[: len(space.shape)]))
            if not 1 <= len(shape) <= 3 or min(shape) < 1:
                raise ValueError(f"the reference needs one to three lengths above 0, not {shape}")
            space = (
                space.divided(shape)
                if affine is None
                else Space(shape, FLIP @ as_affine(affine, "reference_affine"))
            )
        elif affine is not None:
            raise ValueError("reference_affine needs a reference that is a shape or an array")
        elif reference is not None:
            space = adapt(reference, "reference").space
        elif not self.maps and spacing is None:
            raise ValueError("there are no maps to take the output grid from; give reference or spacing")
        if min(space.size) > 1:
            self._require_dimension(space, "the reference is")
        if spacing is not None:
            space = space.on(space.grid.with_spacing(np.atleast_1d(spacing).astype(float).tolist()))
        self.output = space

    def align(self, transform: Any, onto_grid: bool) -> None:
        space, ras = self.image.space, self.image.ras
        self.transform = to_chain(transform, "transform", space, ras, self.output if onto_grid else None)
        self.domain_transform = to_chain(self.options.get("domain_transform"), "domain_transform", space, ras)
        forward, maps = to_mapping(self.transform), None
        if self.settings.uses_maps():
            if not self.domain_transform:
                self.domain_transform = [
                    np.array(_core.default_domain_transform(forward, "domain_transform").matrix)
                ]
            maps = self.maps[0].space.grid
            _core.require_overlap(space.grid, to_mapping(self.domain_transform), maps)
        if onto_grid:
            for doubt in _core.check_coverage(
                self.output.grid, forward, space.grid, to_mapping(self.domain_transform), maps
            ):
                warn(doubt)

        motion = self.options.get("motion")
        for each in [] if motion is None else motion:
            matrix = to_mapping(to_chain(each, "motion", space, ras)).matrix
            if matrix is None:
                raise ValueError("motion transforms must be linear")
            self.motion.append(np.array(matrix))
        if motion is not None and len(self.motion) != prod(self.image.series):
            raise ValueError(
                f"there are {len(self.motion)} motion transforms for {prod(self.image.series)} volumes"
            )
