"""What the workers do. Each task runs one of the core's stages on a piece of the job."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.space import Space, readable
from .._base.tally import Tally
from .._job.outputs import type_of
from .._job.recipe import Call, Recipe

#: The first voxel of a part of a grid, and its size.
Box = tuple[Sequence[int], Sequence[int]]
#: Some samples, and the voxels of the maps under them.
Window = tuple[Box, Box]
#: The maps' rules, packed, and whether there is a background.
Settled = tuple[bytes, bool]


@dataclass(frozen=True)
class Shared:
    recipe: Recipe
    others: list[Any]  # the voxels of the images that are not maps
    wanted: str  # the output that the blocks are of
    threads: int
    tally: Tally

    def job(self, maps: Sequence[Any], part: Space | None = None) -> _core.Job:
        readers = [partial(readable, each) for each in (*maps, *self.others)]
        return self.recipe.job(readers[: len(maps)], readers[len(maps) :], part)

    def job_on(self, part: Box, maps: Sequence[Any]) -> _core.Job:
        """For a `part` of the maps."""
        return self.job(maps, self.recipe.maps[0].space.crop(index_of(part)) if maps else None)


@dataclass(frozen=True)
class Block:
    """The parts that one task deals with."""

    output: Box
    samples: Box
    maps: Box
    time: slice


@dataclass(frozen=True)
class _Into:
    voxels: NDArray[Any]

    def open(self, *_: Any) -> NDArray[Any]:
        return self.voxels


def index_of(box: Box) -> tuple[slice, ...]:
    return tuple(slice(first, first + length) for first, length in zip(*box, strict=True))


def _anywhere(piece: Any) -> Space:
    return Space(piece.shape[:3], np.eye(4))


def survey(shared: Shared, image: int, piece: Any) -> bytes:
    job = shared.job([piece] * len(shared.recipe.maps), _anywhere(piece))
    return _core.survey_map(job, image, shared.threads)


def rules(shared: Shared, surveys: list[list[bytes]]) -> bytes:
    return _core.settle_map_rules(shared.job([None] * len(surveys)), surveys)


def has_background(shared: Shared, packed: bytes, *maps: Any) -> bool:
    return _core.has_background(shared.job(maps, _anywhere(maps[0])), packed)


def settle(packed: bytes, backgrounds: list[bool]) -> Settled:
    return packed, any(backgrounds)


def interest(samples: Any, first_map: Any) -> float:
    """How much a window has to teach: how much the map varies, times the share of samples that hold data."""
    steps = np.abs(np.diff(readable(first_map)[..., 0].astype(np.float32), axis=0))
    return float(np.nansum(steps) * np.mean(np.abs(readable(samples)) > 0))


def if_chosen(choice: int, number: int, part: Any) -> Any:
    return part if number == choice else None


def estimate(shared: Shared, settled: Settled, window: Window, volumes: dict[int, Any], *maps: Any) -> bytes:
    cropped = replace(shared.recipe, image=shared.recipe.image.crop(index_of(window[0])))
    job = replace(shared, recipe=cropped).job_on(window[1], maps)
    return _core.estimate_piece(job, Call(lambda i: readable(volumes[i]), None, shared.threads), settled)


def tally(shared: Shared, samples: Box, time: slice, voxels: Any) -> bytes:
    job = shared.job([None] * len(shared.recipe.maps))
    job.set_portion(samples, time.start, voxels.shape[3])
    return _core.tally(job, readable(voxels))


def summarise(shared: Shared, estimates: bytes | None, time: slice, tallies: list[bytes]) -> bytes:
    job = shared.job([None] * len(shared.recipe.maps))
    job.set_portion(((0, 0, 0), shared.recipe.image.size), time.start, time.stop - time.start)
    return _core.summarise(job, tallies, estimates)


def learn(
    shared: Shared, settled: Settled, estimates: bytes, window: Window, time: slice, voxels: Any, *maps: Any
) -> bytes:
    job = shared.job_on(window[1], maps)
    job.set_portion(window[0], time.start, voxels.shape[3])
    return _core.learn_piece(job, Call(readable(voxels), None, shared.threads), settled, estimates)


def resample(
    shared: Shared, block: Block, settled: Settled | None, estimates: bytes, voxels: Any, *maps: Any
) -> NDArray[Any]:
    job = shared.job_on(block.maps, maps)
    job.in_memory = {shared.wanted}
    job.set_portion(block.samples, block.time.start, voxels.shape[3])
    job.set_output(block.output)
    out = np.empty(
        (*block.output[1], voxels.shape[3]), type_of(shared.wanted, shared.recipe.dtype), order="F"
    )
    _core.write_piece(job, Call(readable(voxels), _Into(out), shared.threads), settled, estimates)
    shared.tally.add(out.size)
    return out
