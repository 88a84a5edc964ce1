"""The core's job, in a form that can be pickled."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._base.messages import Said, ShowProgress
from .._base.options import to_settings
from .._base.space import Matrix, Space
from .._transforms import Chain, to_transform


class Header(NamedTuple):
    """Of an image beside the input."""

    option: str
    name: str
    space: Space
    fields: dict[str, str]


class Call(NamedTuple):
    """What is lent to the core for as long as it runs a job."""

    volumes: Any  # an array, or a function that gives a volume by its number
    outputs: Any
    threads: int
    progress: ShowProgress | None = None
    said: Said = ([], [])  # the notes and the warnings so far


@dataclass(frozen=True)
class Recipe:
    """All but the voxels, so that Dask can send it to each task."""

    settings: dict[str, Any]
    dtype: np.dtype[Any]
    image: Space
    volumes: int
    maps: list[Header]
    others: list[Header]
    reference: Space | None
    transform: Chain
    domain_transform: Chain
    motion: Sequence[Matrix]
    to_equal_area: Chain
    is_field: bool
    at_points: bool

    def job(
        self,
        maps: Sequence[Callable[[], Any]],
        others: Sequence[Callable[[], Any]],
        part: Space | None = None,
    ) -> _core.Job:
        """The functions give the voxels of the images. With a `part`, those of the maps are of that alone."""
        job = _core.Job()
        job.set_volumes(self.volumes)
        job.set_type(np.empty((1, 1, 1, 1), self.dtype))
        headers = [each._replace(space=part or each.space) for each in self.maps]
        for (option, name, space, fields), read in (
            *zip(headers, maps, strict=False),
            *zip(self.others, others, strict=False),
        ):
            job.add_image(option, os.fsencode(name), space.grid, fields, read)
        request = job.request
        request.settings, request.transform = to_settings(self.settings), to_transform(self.transform)
        request.image, request.image_axes = self.image.grid, len(self.image.shape)
        request.is_field = self.is_field
        if self.maps:
            request.maps = self.maps[0].space.grid
        if self.reference:
            request.reference = self.reference.grid
        if self.domain_transform:
            request.domain_transform = to_transform(self.domain_transform)
        if self.to_equal_area:
            request.to_equal_area = to_transform(self.to_equal_area)
        if self.at_points:
            request.kinds = [_core.ValueKind.POINT]
        for each in self.motion:
            request.add_motion(each.tolist())
        return job
