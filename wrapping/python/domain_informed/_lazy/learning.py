"""The tasks that every block waits for: what depends on all of the maps, or on all of a volume."""

from __future__ import annotations

from math import ceil, prod
from operator import getitem
from typing import Any

import dask
import numpy as np

from .. import _core
from .._base.options import keywords_of
from .._job.scene import Scene
from .._kinds import Image
from . import tasks
from .chunks import afresh, as_dask, part_of, pieces_of

#: A guide's levels are percentiles, for which an even selection of this many voxels is plenty.
GUIDE_VOXELS = 2**25


def settle_maps(scene: Scene, shared: Any) -> Any:
    """Scales, labels and the background depend on all of the maps. Each pass reads its own copy of the
    chunks, or the scheduler would keep every chunk in memory for the pass after."""
    maps, has_guide = scene.maps, scene.options.get("guide") is not None
    chunks = (*as_dask(maps[0].voxels()).chunks[:3], -1) if any(each.lazy for each in maps) else -1
    step = ceil(prod(maps[0].space.size) / GUIDE_VOXELS)

    def pieces(image: Image) -> list[Any]:
        if has_guide and image is maps[0]:
            return [part_of(afresh(image), np.s_[:, ::step])]
        return pieces_of(afresh(image).rechunk(chunks))

    surveys = [
        [dask.delayed(tasks.survey)(shared, i, piece) for piece in pieces(each)]
        for i, each in enumerate(maps)
    ]
    rules = dask.delayed(tasks.rules)(shared, surveys)
    background = scene.recipe.settings.get("background", "auto")
    if background != "auto" or has_guide:  # a guide's levels leave nothing over
        return dask.delayed(tasks.settle)(rules, [background == "add"])
    together = zip(*map(pieces, maps), strict=True)
    return dask.delayed(tasks.settle)(
        rules, [dask.delayed(tasks.has_background)(shared, rules, *at) for at in together]
    )


class Learning:
    """No task holds more of a volume than one window. A large volume is learnt from in the window where the
    maps vary most."""

    def __init__(self, scene: Scene, plan: _core.Plan, shared: Any, settled: Any) -> None:
        self._scene, self._plan, self._shared, self._settled = scene, plan, shared, settled
        self._to_read = plan.volumes_to_read(scene.recipe.volumes)
        windows = plan.windows(scene.recipe.volumes)
        self._samples, self._under = ([tasks.index_of(each[i]) for each in windows] for i in (0, 1))
        self._boxes, self.is_large = [samples for samples, _ in windows], len(windows) > 1
        self._choice, self._window = None, windows[0]
        if self.is_large and self._to_read:
            last, image, first_map = self._to_read[-1], afresh(scene.image), afresh(scene.maps[0])
            scores = [
                dask.delayed(tasks.interest)(
                    part_of(image, (*samples, slice(last, last + 1))), part_of(first_map, under)
                )
                for samples, under in zip(self._samples, self._under, strict=True)
            ]
            self._choice = dask.delayed(np.argmax)(scores)
            self._window = dask.delayed(getitem)(dask.delayed(windows, traverse=False), self._choice)
        self.maps = self._maps() if plan.learns else []

    def _chosen(self, array: Any, boxes: list[tuple[slice, ...]], time: slice = slice(None)) -> Any:
        parts = [part_of(array, (*box, time)) for box in boxes]
        if not self.is_large:
            return parts[0]
        kept = [dask.delayed(tasks.if_chosen)(self._choice, i, part) for i, part in enumerate(parts)]
        return dask.delayed(getitem)(kept, self._choice)

    def _maps(self) -> list[Any]:
        return [self._chosen(afresh(each, self._choice), self._under) for each in self._scene.maps]

    def of_series(self, threads: int) -> Any:
        """The estimates, from a few volumes. They are None if the method needs none."""
        scene = self._scene
        if any(scene.options.get(key) is not None for key in keywords_of("output")):  # which cannot wait
            scene.execute(None, threads)
            return scene.outcome.estimates
        volumes = {
            i: self._chosen(afresh(scene.image, self._choice), self._samples, slice(i, i + 1))
            for i in self._to_read
        }
        if not volumes:
            return None
        return dask.delayed(tasks.estimate)(self._shared, self._settled, self._window, volumes, *self._maps())

    def of_volumes(self, estimates: Any, voxels: Any, time: slice) -> Any:
        """The estimates, with what is found in some volumes added."""
        tallies = [
            dask.delayed(tasks.tally)(self._shared, box, time, part_of(voxels, (*index, time)))
            for box, index in zip(self._boxes, self._samples, strict=True)
        ]
        estimates = dask.delayed(tasks.summarise)(self._shared, estimates, time, tallies)
        if not self._plan.learns:
            return estimates
        part = self._chosen(voxels, self._samples, time)
        return dask.delayed(tasks.learn)(
            self._shared, self._settled, estimates, self._window, time, part, *self.maps
        )
