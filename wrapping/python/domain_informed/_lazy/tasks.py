"""What the workers do. Each task is a piece of the core's one run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.space import Space, readable
from .._base.tally import Tally
from .._job.outputs import type_of
from .._job.recipe import Recipe

#: The first voxel of a part of a grid, and its size.
Box = tuple[Sequence[int], Sequence[int]]
#: The maps' rules, packed, and whether there is a background.
Settled = tuple[bytes, bool]


@dataclass(frozen=True)
class Shared:
    recipe: Recipe
    others: list[Any]  # the voxels of the images that are not maps
    wanted: str  # the output that the blocks are of
    threads: int
    tally: Tally

    def job(
        self, maps: Sequence[Any], part: Space | None = None, settled: Settled | None = None
    ) -> _core.Job:
        readers = [partial(readable, each) for each in (*maps, *self.others)]
        job = self.recipe.job(readers[: len(maps)], readers[len(maps) :], part)
        job.is_piece = True
        if settled:
            job.follow_rules(*settled)
        return job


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
    return shared.job([piece] * len(shared.recipe.maps), _anywhere(piece)).survey(image, shared.threads)


def rules(shared: Shared, surveys: list[list[bytes]]) -> bytes:
    return shared.job([None] * len(surveys)).settle(surveys)


def has_background(shared: Shared, packed: bytes, *maps: Any) -> bool:
    return shared.job(maps, _anywhere(maps[0])).has_background(packed)


def settle(packed: bytes, backgrounds: list[bool]) -> Settled:
    return packed, any(backgrounds)


def study(shared: Shared, settled: Settled, volumes: dict[int, Any], *maps: Any) -> bytes:
    run, job = _core.Run(), shared.job(maps, None, settled)
    run.execute(
        job, shared.recipe.volumes, lambda i: readable(volumes[i]), (), shared.threads, None, ([], [])
    )
    return run.findings


def learn(shared: Shared, settled: Settled, findings: bytes, time: slice, voxels: Any, *maps: Any) -> bytes:
    """The findings, with those of some whole volumes added."""
    run, job = _core.Run(), shared.job(maps, None, settled)
    job.adopt(findings)
    job.learn_volumes(time.start, voxels.shape[3])
    run.execute(job, shared.recipe.volumes, readable(voxels), (), shared.threads, None, ([], []))
    return run.findings


def resample(
    shared: Shared, block: Block, settled: Settled | None, findings: bytes | None, voxels: Any, *maps: Any
) -> NDArray[Any]:
    job = shared.job(maps, shared.recipe.maps[0].space.crop(index_of(block.maps)) if maps else None, settled)
    job.in_memory = {shared.wanted}
    job.set_portion(block.samples, block.output, block.time.start, voxels.shape[3])
    if findings:
        job.adopt(findings)
    out = np.empty(
        (*block.output[1], voxels.shape[3]), type_of(shared.wanted, shared.recipe.dtype), order="F"
    )
    _core.Run().execute(
        job, shared.recipe.volumes, readable(voxels), _Into(out), shared.threads, None, ([], [])
    )
    shared.tally.add(out.size)
    return out
