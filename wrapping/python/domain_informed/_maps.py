"""From maps or labels to the core's domain."""

from __future__ import annotations

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import _core
from ._options import warn
from ._space import Space, readable

_log = logging.getLogger("domain_informed")


@dataclass(frozen=True)
class MapRules:
    """How to read the maps. What is left open depends on every voxel, and `settled` fills it in."""

    scales: list[float]  # one for each image; 0 is open
    group_texts: list[str] | None  # None for probability maps
    background: str
    groups: list[list[float]] | None = None

    @staticmethod
    def of(options: Mapping[str, Any], images: int) -> MapRules:
        given, group = options.get("domain_scale"), options.get("group")
        scales = np.atleast_1d(0.0 if given is None else given).astype(float).tolist()
        if len(scales) not in (1, images):
            raise ValueError(f"domain_scale has {len(scales)} numbers for {images} maps")
        texts = None
        if options.get("labels") is not None:
            parts = [] if group is None else [group] if isinstance(group, str) else group
            texts = [",".join(map(str, np.atleast_1d(part))) for part in parts]
        elif group is not None:
            raise ValueError("group needs labels")
        return MapRules(scales * (images // len(scales)), texts, options.get("background", "auto"))

    def survey(self, index: int, voxels: Any, threads: int = 1) -> list[float]:
        """What `settled` must know of one image, or of a part of it: its labels, or its largest value."""
        if self.group_texts is not None:
            return _core.distinct_labels(readable(voxels))
        return [self.scales[index] or _core.largest_value(readable(voxels), threads)]

    def settled(self, surveys: Sequence[Sequence[list[float]]]) -> MapRules:
        found = [sorted({value for part in parts for value in part}) for parts in surveys]
        if self.group_texts is not None:
            groups, doubts = _core.resolve_groups(self.group_texts, found[0])
            for doubt in doubts:
                warn(doubt)
            return replace(self, groups=groups)
        scales = [
            given or _core.scale_for(values[-1]) for given, values in zip(self.scales, found, strict=True)
        ]
        _log.info("taking the maps to run from 0 to %s", scales)
        return replace(self, scales=scales)

    def gather(self, voxels: Sequence[Any], spaces: Sequence[Space]) -> tuple[_core.Maps, bool]:
        """The maps, and whether a background was added."""
        maps = _core.Maps()
        for index, (array, space) in enumerate(zip(map(readable, voxels), spaces, strict=True)):
            for group in self.groups or []:
                maps.add_labels(array, space.grid, group)
            if self.groups is None and not maps.add(array, space.grid, self.scales[index]):
                warn(f"map {index} is not on the grid of the first map, so it was interpolated onto that")
        return maps, maps.set_background(self.background)


def load_domain(
    rules: MapRules, voxels: Sequence[Any], spaces: Sequence[Space], threads: int
) -> _core.Domain:
    if not voxels:
        return _core.Domain()
    arrays = [readable(array) for array in voxels]
    surveys = [rules.survey(index, array, threads) for index, array in enumerate(arrays)]
    for index, array in enumerate(arrays):
        detected = rules.group_texts is None and not rules.scales[index]
        if detected and (doubt := _core.doubt_about(array, surveys[index][0])):
            warn(f"map {index} {doubt}; domain takes probability maps, and labels takes a segmentation")
    maps, _ = rules.settled([[survey] for survey in surveys]).gather(arrays, spaces)
    return _core.Domain.of(maps, threads)
