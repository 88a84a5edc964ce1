"""One call: its arguments become a job, which the core runs."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Mapping
from functools import cache
from math import prod
from typing import Any

import numpy as np

from .. import _core
from .._base.messages import progress_of, start_recording
from .._base.options import (
    BESIDE,
    TABLE,
    WITH_IMAGE,
    kept_in_memory,
    listed,
    output_type,
    settings_in,
    to_settings,
)
from .._base.space import readable
from .._kinds import ArrayImage, Image, adapt, is_array
from .._transforms import flattened, to_chain, to_motion
from .names import name_regions
from .origin import describe_origin, name_inputs
from .outputs import MAIN, Outputs
from .placing import check_channels, place, place_reference, place_with_image
from .recipe import Call, Header, Recipe
from .sites import Points


def reader_of(image: Image) -> Callable[[], Any]:
    return lambda: readable(image.voxels())


def _header(keyword: str, image: Image, number: int) -> Header:
    name = image.name or (f"map {number}" if keyword == "domain" else f"the {keyword}")
    return Header(TABLE[keyword].name, name, image.space, image.fields())


class Scene:
    """The output is a grid, unless there is a function that places `points` for the image."""

    def __init__(
        self,
        image: Any,
        domain: Any,
        method: str,
        options: Mapping[str, Any],
        reference: Any = None,
        transform: Any = None,
        points: Callable[[Image], Points] | None = None,
    ) -> None:
        self.options, self._said, settings = options, start_recording(), settings_in(method, options)
        self.uses_maps = to_settings(settings).uses_maps()
        given = [("domain", each) for each in listed(domain)]
        given += [
            (key, options[key]) for key in BESIDE if key not in WITH_IMAGE and options.get(key) is not None
        ]
        given.sort(key=lambda each: each[0] == "covariate")  # the core takes it last
        check_channels([image, reference, *(each for _, each in given)], to_settings(settings))
        self.image, self.maps = place(image, [each for _, each in given], options)
        space, ras = self.image.space, self.image.ras
        keys = [key for key in WITH_IMAGE if options.get(key) is not None]
        self.others = [place_with_image(options[key], key, self.image) for key in keys]
        for each in self.maps:
            stack_allowed = len(listed(domain)) == 1 and len(each.series) == 1
            if isinstance(each, ArrayImage) and prod(each.series) > 1 and not stack_allowed:
                raise ValueError(
                    f"the dimensions differ: a map or label image has extra axes of {each.series}"
                )

        maps = [each.space for each in self.maps[:1]]
        if not (reference is None or is_array(reference) or isinstance(reference, list | tuple)):
            reference = adapt(reference, "reference")
        named = [reference] if isinstance(reference, Image) else []
        grid_of = next(iter(self.maps if reference is None else named), None)
        reference = place_reference(reference, options.get("reference_affine"), [*maps, space][0])
        self.space = fixed = reference or [*maps, space][0]
        self._points = points(self.image) if points else None
        to_maps = options.get("domain_transform") if maps else None
        self.recipe = Recipe(
            settings,
            output_type(options.get("type", np.float32 if points else self.image.usual_type)),
            space,
            prod(self.image.series),
            [_header(key, each, i) for i, ((key, _), each) in enumerate(zip(given, self.maps, strict=True))],
            [_header(key, each, 0) for key, each in zip(keys, self.others, strict=True)],
            reference,
            to_chain(transform, "transform", space, ras, [fixed, space, *maps], settings),
            to_chain(to_maps, "domain_transform", space, ras, [space, *maps], settings),
            to_motion(options.get("motion"), self.image, settings),
            options.get("to_equal_area", []),  # which only fields have
            options.get("is_field", False),
            options.get("at_points", False),
        )
        self.job = self.recipe.job([*map(reader_of, self.maps)], [*map(reader_of, self.others)])
        self.job.fields = self.image.fields()
        self.job.in_memory = {key for key, value in options.items() if kept_in_memory(key, value)}
        images = [self.image, *self.maps, *self.others, *named]
        describe_origin(self.job, images, grid_of)
        roles = [*(key for key, _ in given), *keys, *["reference"] * len(named)]
        moves = {"transform": transform, "domain-transform": to_maps, "motion": options.get("motion")}
        transforms = [(option, each) for option, chain in moves.items() for each in flattened([chain])]
        name_inputs(self.job, [*zip(roles, images[1:], strict=True), *transforms], images)
        if options.get(MAIN) is not None:
            self.job.name_file(MAIN, os.fsencode(options[MAIN]))
        name_regions(self.job, options.get("region_names"))
        if self._points:
            self._points.describe(self.job, None)

    def execute(
        self,
        wanted: str | None,
        threads: int,
        run: Callable[[_core.Job, Call], _core.Outcome] = _core.execute,
    ) -> Any:
        """Makes the outputs that the options ask for, and returns the `wanted` one."""
        self.job.in_memory |= {wanted} if wanted else set()
        outputs = Outputs(self.image, self._points or self.space, self.recipe.dtype, self.options)
        # For any other output, a few volumes may be all that is needed, or none.
        voxels = cache(self.image.voxels)
        volumes = readable(voxels()) if wanted == MAIN else lambda i: readable(voxels()[..., i : i + 1])
        with progress_of(self.options.get("progress", False) if wanted else False) as show:
            self.outcome = run(self.job, Call(volumes, outputs, threads, show, self._said))
        if kept_in_memory("report", self.options.get("report")):
            self.options["report"].update(json.loads(self.outcome.report))
        return outputs.result(wanted or "")
