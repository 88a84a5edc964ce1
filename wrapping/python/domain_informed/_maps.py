"""Hands maps or labels to the core's domain builder."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._images import Image
from ._space import Space, readable

#: The keywords that give images for the domain, in the order of the core's MapRole.
ROLES = ("domain", "labels", "guide")


def listed(domain: Any) -> list[Any]:
    return [] if domain is None else list(domain) if isinstance(domain, list | tuple) else [domain]


@dataclass(frozen=True)
class MapSources:
    """All but the voxels, so that Dask can send it to each task."""

    headers: list[tuple[str, int, Space, dict[str, str]]]
    scales: list[float]
    groups: list[str]

    @staticmethod
    def of(images: Sequence[Image], roles: Sequence[str], options: Mapping[str, Any]) -> MapSources:
        headers = [
            (
                each.name or (f"map {i}" if role == "domain" else f"the {role}"),
                ROLES.index(role),
                each.space,
                each.fields(),
            )
            for i, (each, role) in enumerate(zip(images, roles, strict=True))
        ]
        scale, group = options.get("domain_scale"), options.get("group")
        parts = [] if group is None else [group] if isinstance(group, str) else group
        scales = [] if scale is None else np.atleast_1d(scale).astype(float).tolist()
        return MapSources(headers, scales, [",".join(map(str, np.atleast_1d(part))) for part in parts])

    def inputs(self, voxels: Sequence[Any] = (), space: Space | None = None) -> _core.MapInputs:
        """With a `space`, the voxels are of that part of the maps."""
        inputs = _core.MapInputs(self.scales, self.groups)
        for i, (name, role, whole, fields) in enumerate(self.headers):
            inputs.add(
                os.fsencode(name),
                role,
                (space or whole).grid,
                fields,
                readable(voxels[i]) if voxels else None,
            )
        return inputs

    def load(self, voxels: Sequence[Any], settings: _core.Settings, threads: int) -> _core.MapStack:
        inputs = self.inputs(voxels)
        rules = inputs.settle([[inputs.survey(i, threads)] for i in range(len(voxels))])
        return inputs.gather(rules, settings, False)
