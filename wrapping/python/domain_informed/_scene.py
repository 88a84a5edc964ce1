"""Where the image, the maps and the output lie, from arguments of any kind."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import prod
from typing import Any

import numpy as np

from . import _core
from ._image_files import adapt
from ._images import ArrayImage, Image, is_array, need
from ._maps import ROLES, MapSources, listed
from ._messages import start_recording
from ._options import parameters_in, to_settings
from ._outputs import as_png
from ._space import FLIP, Matrix, Space, as_affine, readable
from ._transforms import Chain, to_chain, to_motion, to_transform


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


def _outside_mask(given: Any, space: Space) -> bytes | None:
    if given is None:
        return None
    if is_array(given) and given.shape != space.shape:
        raise ValueError(
            f"a mask that is an array must have the image's shape {space.shape}, not {given.shape}"
        )
    mask = ArrayImage(given, space) if is_array(given) else adapt(given, "mask")
    return _core.outside_mask(
        readable(mask.voxels()), mask.space.grid, space.grid, os.fsencode(mask.name or "mask")
    )


@dataclass(frozen=True)
class Request:
    """The core's request, in a form that can be pickled."""

    parameters: dict[str, Any]
    image: Space
    volumes: int
    maps: Space | None
    reference: Space | None = None
    spacing: Sequence[float] = ()
    points: Matrix | None = None
    transform: Chain = field(default_factory=list)
    domain_transform: Chain = field(default_factory=list)
    motion: Sequence[Matrix] = ()
    reports: bool = False
    missing: float | None = None
    outside_mask: bytes | None = None

    def to_core(self) -> _core.Request:
        request = _core.Request()
        request.settings, request.reports = to_settings(self.parameters), self.reports
        request.image, request.image_axes, request.volumes = (
            self.image.grid,
            len(self.image.shape),
            self.volumes,
        )
        request.maps, request.reference = (
            each.grid if each else None for each in (self.maps, self.reference)
        )
        request.spacing, request.transform = self.spacing, to_transform(self.transform)
        request.set_masking(self.missing, self.outside_mask)
        if self.points is not None:
            request.set_points(self.points)
        if self.domain_transform:
            request.domain_transform = to_transform(self.domain_transform)
        for each in self.motion:
            request.add_motion(each.tolist())
        return request


class Scene:
    """Turns the arguments into a request, and has the core plan it."""

    def __init__(self, image: Any, domain: Any, method: str, options: Mapping[str, Any]) -> None:
        self.options, self.said = options, start_recording()
        parameters = parameters_in(method, options)
        self.settings = to_settings(parameters)

        given = listed(domain)
        others = [role for role in ROLES[1:] if options.get(role) is not None]
        self.image, self.maps = _place(image, given + [options[role] for role in others], options)
        self.sources = MapSources.of(self.maps, ["domain"] * len(given) + others, options)
        self.sources.inputs().check(self.settings)
        for each in self.maps:
            stack_allowed = len(given) == 1 and len(each.series) == 1
            if isinstance(each, ArrayImage) and prod(each.series) > 1 and not stack_allowed:
                raise ValueError(
                    f"the dimensions differ: a map or label image has extra axes of {each.series}"
                )
        maps = self.maps[0].space if self.maps else None
        self.request = Request(
            parameters,
            self.image.space,
            prod(self.image.series),
            maps,
            reports=options.get("report") is not None,
            missing=None if options.get("missing") is None else float(options["missing"]),
            outside_mask=_outside_mask(options.get("mask"), self.image.space),
        )
        preview, alignment = (
            None if path is None else os.fsencode(path)
            for path in map(options.get, ("preview", "save_alignment"))
        )
        _core.check_side_files(preview, alignment, self.settings)
        if preview is not None:
            need("PIL", "a preview", "pillow")

    def plan_grid(self, reference: Any, transform: Any) -> None:
        """The output is a grid."""
        affine, spacing = self.options.get("reference_affine"), self.options.get("spacing")
        space = self.request.maps or self.request.image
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
        sizes = [] if spacing is None else np.atleast_1d(spacing).astype(float).tolist()
        self.request = replace(self.request, reference=None if reference is None else space, spacing=sizes)
        self.output = space.on(self.request.to_core().output_grid())
        self._plan(transform, space)

    def plan_points(self, points: Matrix, transform: Any) -> None:
        """The output is a row of LPS points."""
        self.request = replace(self.request, points=points)
        self.output = Space((len(points),), np.eye(4))
        self._plan(transform, self.request.maps or self.request.image)

    def _plan(self, transform: Any, fixed: Space) -> None:
        space, ras, options = self.image.space, self.image.ras, self.options
        maps = [self.request.maps] if self.request.maps else []
        formats = [options.get(name) or "auto" for name in ("transform_format", "motion_format")]
        for each in formats:
            _core.require_format(each)
        given = options.get("domain_transform") if maps else None
        self.request = replace(
            self.request,
            transform=to_chain(transform, "transform", space, ras, [fixed, space, *maps], formats[0]),
            domain_transform=to_chain(given, "domain_transform", space, ras, [space, *maps], formats[0]),
            motion=to_motion(options.get("motion"), self.image, formats[1]),
        )
        self.plan = self.request.to_core().plan(True)

    def resampler(self, threads: int, reused: bool = False) -> _core.Resampler:
        self._domain, self.names = None, []
        if self.settings.uses_maps() or (self.maps and self.options.get("preview") is not None):
            maps = self.sources.load([each.voxels() for each in self.maps], self.settings, threads)
            self._domain, self.names = maps.domain(threads), maps.names
        return _core.Resampler(self.plan, self._domain, reused)

    def study(self, resampler: _core.Resampler, threads: int) -> Any:
        """Finds out what the plan needs from the image's values."""
        numbers = self.plan.volumes_to_study()
        voxels = self.image.voxels() if numbers else None
        return resampler.study(
            [readable(voxels[..., i : i + 1]) for i in numbers if voxels is not None], threads
        )

    def wants_findings(self) -> bool:
        return self.request.reports or any(
            self.options.get(name) is not None for name in ("save_alignment", "preview")
        )

    def deliver_findings(self, resampler: _core.Resampler, threads: int) -> None:
        preview, report, alignment = map(self.options.get, ("preview", "report", "save_alignment"))
        files = []
        if preview is not None:
            first = readable(self.image.voxels()[..., :1])
            files.append((preview, as_png(*resampler.preview(first, self._domain, self.names, threads))))
        if isinstance(report, dict):
            report.update(json.loads(resampler.report(self.names, *self.said)))
        elif report is not None:
            files.append((report, resampler.report(self.names, *self.said).encode()))
        if alignment is not None:
            files.append((alignment, resampler.alignment_text().encode()))
        _core.write_files([(os.fsencode(name), content) for name, content in files])
