"""Lazy resampling: a task for each block of the output and each chunk of time."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import prod
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.blockwise import Blockwise
from dask.graph_manipulation import clone
from numpy.typing import NDArray

from . import _core
from ._images import Image
from ._maps import MapSources
from ._messages import Tally
from ._options import to_settings
from ._scene import Request, Scene
from ._space import Space, four_axes, readable

#: With their halos, blocks this long need some tens of megabytes each.
BLOCK_LENGTH = 128
#: A task's output stays near 128 MB.
VOLUMES_IN_TASK = 16

#: The first voxel of a part of a grid, and its size.
Box = tuple[Sequence[int], Sequence[int]]


@dataclass(frozen=True)
class Recipe:
    """What all tasks share."""

    request: Request
    sources: MapSources
    fill: float
    dtype: np.dtype[Any]
    threads: int
    tally: Tally


@dataclass(frozen=True)
class Block:
    """The parts that one task deals with."""

    output: Box
    samples: Box
    maps: Box
    time: slice


def _index(box: Box) -> tuple[slice, ...]:
    return tuple(slice(first, first + length) for first, length in zip(*box, strict=True))


def _plan(request: Request, time: slice) -> _core.Plan:
    motion = request.motion[time] if len(request.motion) > 1 else request.motion
    return replace(request, motion=motion, volumes=time.stop - time.start).to_core().plan(False)


def _gather(recipe: Recipe, rules: Any, background: str, space: Space | None, *maps: Any) -> _core.MapStack:
    return recipe.sources.inputs(maps, space).gather(
        rules, to_settings(recipe.request.parameters | {"background": background}), True
    )


def _resample_block(
    recipe: Recipe, block: Block, settled: Any, findings: Any, voxels: Any, *maps: Any
) -> NDArray[Any]:
    domain, whole = None, recipe.request.maps
    if maps and whole:
        domain = _gather(recipe, settled[0], settled[1], whole.crop(_index(block.maps)), *maps).domain(
            recipe.threads
        )
    out = np.empty((*block.output[1], voxels.shape[3]), recipe.dtype, order="F")
    resampler = _core.Resampler(_plan(recipe.request, block.time), domain, samples=block.samples)
    if findings is not None:
        resampler.adopt(findings, recipe.threads)
    resampler.run(readable(voxels), out, recipe.fill, recipe.threads, None, block.output)
    recipe.tally.add(out.size)
    return out


def _study(recipe: Recipe, settled: Any, volumes: list[Any], *maps: Any) -> Any:
    domain = _gather(recipe, settled[0], settled[1], None, *maps).domain(recipe.threads)
    resampler = _core.Resampler(recipe.request.to_core().plan(False), domain)
    return resampler.study([readable(each) for each in volumes], recipe.threads)


def _findings(scene: Scene, recipe: Any, settled: Any, maps: list[Image], threads: int) -> Any:
    """One task learns for all blocks, from the whole maps and a few whole volumes."""
    if scene.wants_findings():  # which cannot wait
        resampler = scene.resampler(threads)
        found = scene.study(resampler, threads)
        scene.deliver_findings(resampler, threads)
        return dask.delayed(found, traverse=False)
    volumes = [_part(_afresh(scene.image), np.s_[:, :, :, i : i + 1]) for i in scene.plan.volumes_to_study()]
    return (
        dask.delayed(_study)(recipe, settled, volumes, *(_part(_afresh(each), ()) for each in maps))
        if volumes
        else None
    )


def _as_dask(voxels: Any) -> Any:
    return voxels if isinstance(voxels, da.Array) else da.from_array(voxels, chunks=BLOCK_LENGTH, name=False)


def _afresh(image: Image) -> Any:
    """Its voxels, by tasks of their own. Dask's `clone` breaks a graph that holds task objects, as slices and
    reshapes do, so such a one is shared."""
    if not image.lazy:
        return _as_dask(image.voxels())
    array = image.array()
    listed = (layer for layer in array.dask.layers.values() if not isinstance(layer, Blockwise))
    is_plain = not any(hasattr(task, "dependencies") for layer in listed for task in layer.values())
    return four_axes(clone(array) if is_plain else array, len(image.space.shape))


def _pieces(array: Any) -> list[Any]:
    return list(array.to_delayed(optimize_graph=False).ravel())


def _part(array: Any, index: tuple[slice, ...]) -> Any:
    return _pieces(array[index].rechunk(-1))[0]


def _survey(recipe: Recipe, image: int, piece: Any) -> Any:
    inputs = recipe.sources.inputs([piece] * len(recipe.sources.headers), Space(piece.shape[:3], np.eye(4)))
    return inputs.survey(image, recipe.threads)


def _rules(recipe: Recipe, surveys: list[list[Any]]) -> Any:
    return recipe.sources.inputs().settle(surveys)


def _needs_background(recipe: Recipe, rules: Any, *maps: Any) -> bool:
    return _gather(recipe, rules, "auto", Space(maps[0].shape[:3], np.eye(4)), *maps).has_background


def _settled(rules: Any, background: str, needed: list[bool]) -> tuple[Any, str]:
    return rules, background if background != "auto" else "add" if any(needed) else "none"


def _settle(recipe: Any, background: str, whole: bool, maps: list[Image]) -> Any:
    """Scales, labels and the background depend on all of the maps. Each pass reads its own copy of the
    chunks, or the scheduler would keep every chunk in memory for the pass after."""

    chunks = -1 if whole else (*_as_dask(maps[0].voxels()).chunks[:3], -1)

    def pieces(image: Image) -> list[Any]:
        return _pieces(_afresh(image).rechunk(chunks))

    surveys = [
        [dask.delayed(_survey)(recipe, i, piece) for piece in pieces(each)] for i, each in enumerate(maps)
    ]
    rules = dask.delayed(_rules)(recipe, surveys)
    together = zip(*map(pieces, maps), strict=True) if background == "auto" else ()
    return dask.delayed(_settled)(
        rules, background, [dask.delayed(_needs_background)(recipe, rules, *at) for at in together]
    )


def _slices(lengths: Sequence[int]) -> list[slice]:
    return [slice(a, b) for a, b in itertools.pairwise(itertools.accumulate(lengths, initial=0))]


def _chunks(given: Any, axes: int, shape: tuple[int, ...], volumes: int, dtype: np.dtype[Any]) -> Any:
    """Along x, y, z and time, from any of Dask's forms for the `axes` in space, with or without time."""
    if isinstance(given, dict):
        given = [
            given.get(i, given.get(i - axes - (shape[3] > 1), BLOCK_LENGTH if i < axes else volumes))
            for i in range(axes + 1)
        ]
    elif not isinstance(given, list | tuple | np.ndarray):
        given = [BLOCK_LENGTH if given is None else given] * axes
    lengths = list(given) * (axes if len(given) == 1 else 1)
    if len(lengths) not in (axes, axes + 1):
        raise ValueError(
            f"chunks needs an entry for each of the {axes} axes in space, and may have one for time"
        )
    wanted = (*(*lengths[:axes], 1, 1)[:3], (*lengths, volumes)[axes])
    return da.core.normalize_chunks(wanted, shape, dtype=dtype)


def resample_lazily(scene: Scene, fill: float, dtype: np.dtype[Any], threads: int) -> Any:
    voxels = _as_dask(scene.image.voxels())
    maps = [_as_dask(each.voxels()) for each in scene.maps] if scene.settings.uses_maps() else []
    if maps and not all(each.space.matches(scene.maps[0].space) for each in scene.maps):
        raise ValueError("with Dask arrays, all the maps must be on one grid")
    tally = Tally(scene.options.get("progress", False), prod(scene.output.size) * voxels.shape[3])
    recipe = dask.delayed(Recipe(scene.request, scene.sources, fill, dtype, threads, tally), traverse=False)
    # A guide's levels are percentiles, which its pieces cannot give.
    whole = scene.options.get("guide") is not None or not any(each.lazy for each in scene.maps)
    settled = _settle(recipe, scene.settings.background, whole, scene.maps) if maps else None
    findings = _findings(scene, recipe, settled, scene.maps if maps else [], threads)

    volumes, shape = min(max(voxels.chunks[3]), VOLUMES_IN_TASK), (*scene.output.size, voxels.shape[3])
    chunks = _chunks(scene.options.get("chunks"), len(scene.output.shape), shape, volumes, dtype)
    plans = [(time, _plan(scene.request, time)) for time in _slices(chunks[3])]

    blocks = []
    for index, (time, plan) in itertools.product(itertools.product(*map(_slices, chunks[:3])), plans):
        output = [part.start for part in index], [part.stop - part.start for part in index]
        samples, under = plan.needs(output)
        block = Block(output, samples, under, time)
        parts = [
            _part(voxels, (*_index(block.samples), time)),
            *(_part(each, _index(block.maps)) for each in maps),
        ]
        task = dask.delayed(_resample_block)(
            recipe, dask.delayed(block, traverse=False), settled, findings, *parts
        )
        blocks.append(da.from_delayed(task, (*output[1], time.stop - time.start), dtype))
    for axis in reversed(range(4)):
        count = len(chunks[axis])
        blocks = [da.concatenate(blocks[i : i + count], axis) for i in range(0, len(blocks), count)]
    return blocks[0].reshape(scene.output.shape + scene.image.series)
