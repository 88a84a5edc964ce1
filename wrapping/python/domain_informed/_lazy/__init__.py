"""Lazy resampling: a task for each block of the output and each chunk of time."""

from __future__ import annotations

import itertools
from dataclasses import replace
from math import prod
from typing import Any

import dask
import dask.array as da

from .. import _core
from .._base.options import TABLE, keywords_of
from .._base.tally import Tally
from .._job.outputs import type_of
from .._job.scene import Scene, reader_of
from . import tasks
from .chunks import afresh, as_dask, chunks_of, part_of, slices_of
from .learning import Learning, settle_maps

#: A task's output stays near 128 MB. The more volumes it has, the more share what it prepares.
VOXELS_IN_TASK = 16 * 128**3
LEAST_VOLUMES_IN_TASK = 16


def resample_lazily(scene: Scene, wanted: str, threads: int) -> Any:
    if scene.options.get("regions") is not None:
        raise ValueError(
            "regions are fitted to whole volumes, so their image cannot be lazy; compute it first"
        )
    recipe, plan = scene.recipe, _core.make_plan(scene.job)
    scene.job.check_mask()
    scene.job.check_output(wanted)
    dtype = type_of(wanted, recipe.dtype)
    voxels, space = as_dask(scene.image.voxels()), scene.space.on(plan.output)
    maps = [as_dask(each.voxels()) for each in scene.maps] if scene.uses_maps else []
    if maps and not all(each.space.matches(scene.maps[0].space) for each in scene.maps):
        raise ValueError("with Dask arrays, all the maps must be on one grid")

    outputs = {TABLE[key].name for key in keywords_of("output")}
    settings = {name: value for name, value in recipe.settings.items() if name not in outputs}
    settings["method"] = plan.method
    tally = Tally(scene.options.get("progress", False), prod(space.size) * recipe.volumes)
    others = [reader_of(each)() for each in scene.others]
    shared = dask.delayed(
        tasks.Shared(replace(recipe, settings=settings), others, wanted, threads, tally), traverse=False
    )
    settled = settle_maps(scene, shared) if maps else None
    learning = Learning(scene, plan, shared, settled)
    estimates = learning.of_series(threads)
    fitting = max(VOXELS_IN_TASK // max(prod(space.size), prod(voxels.shape[:3])), LEAST_VOLUMES_IN_TASK)
    volumes, shape = min(max(voxels.chunks[3]), fitting), (*space.size, recipe.volumes)
    chunks = chunks_of(scene.options.get("chunks"), len(space.shape), shape, volumes, dtype)
    planned = []
    for *index, time in itertools.product(*map(slices_of, chunks)):
        output = [part.start for part in index], [part.stop - part.start for part in index]
        block = tasks.Block(output, *plan.needs(output, time.start, time.stop - time.start), time)
        planned.append((block, [part_of(each, tasks.index_of(block.maps)) for each in maps]))
    if dask.is_dask_collection(estimates):
        # Idle workers would read the whole series while its blocks still wait for these.
        under = {each.key: each for _, parts in planned for each in parts}
        voxels = afresh(
            scene.image, after=[estimates, *learning.maps, *([] if learning.is_large else under.values())]
        )

    found = {time.start: learning.of_volumes(estimates, voxels, time) for time in slices_of(chunks[3])}
    if learning.is_large:  # its chunks are read again, rather than kept
        voxels = afresh(scene.image, after=list(found.values()))
    blocks = []
    for block, of_maps in planned:
        time, parts = block.time, [part_of(voxels, (*tasks.index_of(block.samples), block.time)), *of_maps]
        task = dask.delayed(tasks.resample)(
            shared, dask.delayed(block, traverse=False), settled, found[time.start], *parts
        )
        blocks.append(da.from_delayed(task, (*block.output[1], time.stop - time.start), dtype))
    for axis in reversed(range(4)):
        count = len(chunks[axis])
        blocks = [da.concatenate(blocks[i : i + count], axis) for i in range(0, len(blocks), count)]
    return blocks[0].reshape(space.shape + scene.image.series)
