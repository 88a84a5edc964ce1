"""Lazy resampling: a task for each block of the output and each chunk of time."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import dask
import dask.array as da
import numpy as np
from dask.graph_manipulation import clone
from numpy.typing import NDArray

from . import _core
from ._engine import Engine
from ._maps import MapRules
from ._options import to_settings
from ._scene import Scene
from ._space import Matrix, Space, readable
from ._transforms import Chain, to_mapping

#: With their halos, blocks this long need some tens of megabytes each.
BLOCK_LENGTH = 128
#: A task's output stays near 128 MB.
VOLUMES_IN_TASK = 16

Box = tuple[slice, ...]


@dataclass(frozen=True)
class Block:
    """The geometry of one task."""

    output: Space
    image: Space
    maps: Space | None
    motion: Sequence[Matrix]


@dataclass(frozen=True)
class Recipe:
    """What all tasks share."""

    method_options: dict[str, Any]
    transform: Chain
    domain_transform: Chain
    fill: float
    dtype: np.dtype[Any]
    threads: int


def _resample_block(recipe: Recipe, block: Block, rules: MapRules, voxels: Any, *maps: Any) -> NDArray[Any]:
    domain = _core.Domain()
    if block.maps is not None:
        domain = _core.Domain.of(rules.gather(maps, [block.maps] * len(maps))[0], recipe.threads)
    out = np.empty((*block.output.size, voxels.shape[3]), recipe.dtype, order="F")
    transforms = to_mapping(recipe.transform), to_mapping(recipe.domain_transform)
    settings = to_settings(recipe.method_options)
    engine = Engine(settings, domain, block.image, block.output, *transforms, block.motion, recipe.threads)
    engine.run(readable(voxels), out, recipe.fill)
    return out


def _as_dask(voxels: Any) -> Any:
    return voxels if isinstance(voxels, da.Array) else da.from_array(voxels, chunks=BLOCK_LENGTH, name=False)


def _pieces(array: Any) -> list[Any]:
    return list(array.to_delayed(optimize_graph=False).ravel())


def _part(array: Any, box: Box) -> Any:
    return _pieces(array[box].rechunk(-1))[0]


def _needs_background(rules: MapRules, *maps: Any) -> bool:
    return rules.gather(maps, [Space(maps[0].shape[:3], np.eye(4))] * len(maps))[1]


def _with_background(rules: MapRules, needed: list[bool]) -> MapRules:
    return replace(rules, background="add" if any(needed) else "none")


def _settle(rules: MapRules, maps: list[Any]) -> Any:
    """Scales, labels and the background depend on all of the maps. Each pass reads its own copy of the
    chunks, or the scheduler would keep every chunk in memory for the pass after."""
    chunks = (*maps[0].chunks[:3], -1)
    survey = dask.delayed(MapRules.survey)
    opaque = dask.delayed(rules, traverse=False)
    surveys = [[survey(opaque, i, piece) for piece in _pieces(clone(each))] for i, each in enumerate(maps)]
    settled = dask.delayed(MapRules.settled)(opaque, surveys)
    if rules.background != "auto":
        return settled
    aligned = zip(*(_pieces(clone(each).rechunk(chunks)) for each in maps), strict=True)
    return dask.delayed(_with_background)(
        settled, [dask.delayed(_needs_background)(settled, *at) for at in aligned]
    )


def _footprint(source: Space, mapping: _core.Mapping, targets: list[_core.Grid], halo: Sequence[int]) -> Box:
    """The voxels of the targets, which have one size, that `source` reaches. It is never empty."""
    corners = [mapping.between(source.grid, grid).bounds(source.size) for grid in targets]
    last = np.subtract(targets[0].size, 1)
    low = np.clip(np.floor(np.min(corners, axis=(0, 1))) - halo, 0, last)
    high = np.clip(np.ceil(np.max(corners, axis=(0, 1))) + halo, 0, last)
    return tuple(slice(int(a), int(b) + 1) for a, b in zip(low, high, strict=True))


def _maps_footprint(scene: Scene, samples: Space, motion: Sequence[Matrix]) -> Box:
    maps, mapping = scene.maps[0].space, to_mapping(scene.domain_transform)
    if mapping.matrix is None:  # a warp may go anywhere between samples
        return tuple(slice(0, length) for length in maps.size)
    with_rim = samples.crop([slice(-1, length + 1) for length in samples.size])
    moved = [with_rim.on(with_rim.grid.moved(each.tolist())) for each in motion] or [with_rim]
    boxes = [_footprint(each, mapping, [maps.grid], [1, 1, 1]) for each in moved]
    return tuple(
        slice(min(s.start for s in axis), max(s.stop for s in axis)) for axis in zip(*boxes, strict=True)
    )


def _slices(lengths: Sequence[int]) -> list[slice]:
    return [slice(a, b) for a, b in itertools.pairwise(itertools.accumulate(lengths, initial=0))]


def resample_lazily(scene: Scene, fill: float, dtype: np.dtype[Any], threads: int) -> Any:
    voxels = _as_dask(scene.image.voxels())
    maps = [_as_dask(each.voxels()) for each in scene.maps] if scene.settings.uses_maps() else []
    if maps and not all(each.space.matches(scene.maps[0].space) for each in scene.maps):
        raise ValueError("with Dask arrays, all the maps must be on one grid")
    rules = _settle(scene.rules, maps) if maps else None
    shared = Recipe(scene.method_options, scene.transform, scene.domain_transform, fill, dtype, threads)
    recipe = dask.delayed(shared, traverse=False)

    given = scene.options.get("chunks")
    lengths = np.broadcast_to(BLOCK_LENGTH if given is None else given, len(scene.output.shape)).tolist()
    volumes = min(max(voxels.chunks[3]), VOLUMES_IN_TASK)
    chunks = da.core.normalize_chunks((*(*lengths, 1, 1)[:3], volumes), (*scene.output.size, voxels.shape[3]))
    image, transform = scene.image.space, to_mapping(scene.transform)
    halo = scene.settings.reach(image.grid)

    blocks = []
    for *box, time in itertools.product(*map(_slices, chunks)):
        output, motion = scene.output.crop(box), scene.motion[time]
        needed = _footprint(
            output, transform, [image.grid.moved(m.tolist()) for m in motion] or [image.grid], halo
        )
        block, parts = Block(output, image.crop(needed), None, motion), []
        if maps:
            under = _maps_footprint(scene, block.image, motion)
            block, parts = (
                replace(block, maps=scene.maps[0].space.crop(under)),
                [_part(m, under) for m in maps],
            )
        geometry = dask.delayed(block, traverse=False)
        task = dask.delayed(_resample_block)(recipe, geometry, rules, _part(voxels, (*needed, time)), *parts)
        blocks.append(da.from_delayed(task, (*output.size, time.stop - time.start), dtype))
    for axis in reversed(range(4)):
        count = len(chunks[axis])
        blocks = [da.concatenate(blocks[i : i + count], axis) for i in range(0, len(blocks), count)]
    return blocks[0].reshape(scene.output.shape + scene.image.series)
