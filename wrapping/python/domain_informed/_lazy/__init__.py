"""Lazy resampling: a task for each block of the output and each chunk of time."""

from __future__ import annotations

import itertools
from dataclasses import replace
from math import prod
from typing import Any

import dask
import dask.array as da
import numpy as np

from .. import _core
from .._base.options import TABLE, keywords_of
from .._base.tally import Tally
from .._job.outputs import type_of
from .._job.scene import Scene, reader_of
from .._kinds import Image
from . import tasks
from .chunks import afresh, as_dask, chunks_of, part_of, pieces_of, slices_of

#: A task's output stays near 128 MB.
VOLUMES_IN_TASK = 16


def _settle(shared: Any, background: str, whole: bool, maps: list[Image]) -> Any:
    """Scales, labels and the background depend on all of the maps. Each pass reads its own copy of the
    chunks, or the scheduler would keep every chunk in memory for the pass after."""
    chunks = -1 if whole else (*as_dask(maps[0].voxels()).chunks[:3], -1)

    def pieces(image: Image) -> list[Any]:
        return pieces_of(afresh(image).rechunk(chunks))

    surveys = [
        [dask.delayed(tasks.survey)(shared, i, piece) for piece in pieces(each)]
        for i, each in enumerate(maps)
    ]
    rules = dask.delayed(tasks.rules)(shared, surveys)
    if background != "auto":
        return dask.delayed(tasks.settle)(rules, [background == "add"])
    together = zip(*map(pieces, maps), strict=True)
    return dask.delayed(tasks.settle)(
        rules, [dask.delayed(tasks.has_background)(shared, rules, *at) for at in together]
    )


def _findings(scene: Scene, plan: _core.Plan, shared: Any, settled: Any, threads: int) -> Any:
    """One task learns for all blocks, from the whole maps and a few whole volumes."""
    if any(scene.options.get(key) is not None for key in keywords_of("output")):  # which cannot wait
        scene.execute(None, threads)
        return scene.run.findings
    numbers = plan.volumes_to_study(scene.recipe.volumes)
    volumes = {i: part_of(afresh(scene.image), np.s_[:, :, :, i : i + 1]) for i in numbers}
    maps = (part_of(afresh(each), ()) for each in scene.maps)
    return dask.delayed(tasks.study)(shared, settled, volumes, *maps) if volumes else None


def resample_lazily(scene: Scene, wanted: str, threads: int) -> Any:
    if scene.options.get("regions") is not None:
        raise ValueError(
            "regions are fitted to whole volumes, so their image cannot be lazy; compute it first"
        )
    recipe, plan = scene.recipe, scene.run.plan(scene.job, scene.recipe.volumes)
    scene.job.check_mask()
    scene.job.check_output(wanted)
    dtype = type_of(wanted, recipe.dtype)
    voxels, space = as_dask(scene.image.voxels()), scene.space.on(plan.output)
    maps = [as_dask(each.voxels()) for each in scene.maps] if scene.uses_maps else []
    if maps and not all(each.space.matches(scene.maps[0].space) for each in scene.maps):
        raise ValueError("with Dask arrays, all the maps must be on one grid")

    outputs = {TABLE[key].name for key in keywords_of("output")}
    settings = {name: value for name, value in recipe.settings.items() if name not in outputs}
    tally = Tally(scene.options.get("progress", False), prod(space.size) * recipe.volumes)
    others = [reader_of(each)() for each in scene.others]
    shared = dask.delayed(
        tasks.Shared(replace(recipe, settings=settings), others, wanted, threads, tally), traverse=False
    )
    # A guide's levels are percentiles, which its pieces cannot give.
    whole = scene.options.get("guide") is not None or not any(each.lazy for each in scene.maps)
    settled = _settle(shared, settings.get("background", "auto"), whole, scene.maps) if maps else None
    findings = _findings(scene, plan, shared, settled, threads)
    volumes, shape = min(max(voxels.chunks[3]), VOLUMES_IN_TASK), (*space.size, recipe.volumes)
    chunks = chunks_of(scene.options.get("chunks"), len(space.shape), shape, volumes, dtype)
    planned = []
    for *index, time in itertools.product(*map(slices_of, chunks)):
        output = [part.start for part in index], [part.stop - part.start for part in index]
        block = tasks.Block(output, *plan.needs(output, time.start, time.stop - time.start), time)
        planned.append((block, [part_of(each, tasks.index_of(block.maps)) for each in maps]))
    whole_maps = [part_of(afresh(each), ()) for each in scene.maps] if plan.learns else []
    if dask.is_dask_collection(findings):
        # Idle workers would read the whole series while its blocks still wait for these.
        under = {each.key: each for _, parts in planned for each in parts}
        voxels = afresh(scene.image, after=[findings, *under.values(), *whole_maps])

    found = {time.start: findings for time in slices_of(chunks[3])}
    if plan.learns:
        for time in slices_of(chunks[3]):
            part = part_of(voxels, np.s_[:, :, :, time])
            found[time.start] = dask.delayed(tasks.learn)(shared, settled, findings, time, part, *whole_maps)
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
