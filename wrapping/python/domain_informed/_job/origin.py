"""The files that a job's images came from, and the BIDS sidecar of the first."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from .. import _core
from .._kinds import Image
from .._kinds.storage import files_of


def _fields(path: Path) -> list[tuple[bytes, bytes, list[float], bytes]] | None:
    """As the core takes them. None unless the file is one JSON object."""

    def field(key: str, value: Any) -> tuple[bytes, bytes, list[float], bytes]:
        items = value if isinstance(value, list) else [value]
        numbers = [*map(float, items)] if all(type(each) in (int, float) for each in items) else []
        text = value if isinstance(value, str) else ""
        return key.encode(), json.dumps(value, allow_nan=False).encode(), numbers, text.encode()

    try:
        found = json.loads(_core.decoded_file(path.read_bytes()))
        return [field(*each) for each in found.items()] if isinstance(found, dict) else None
    except (ValueError, OverflowError, RecursionError):
        return None


def describe_origin(job: _core.Job, images: Sequence[Image], space: Image | None) -> None:
    """`images` start with the input, and `space` is the one whose grid the output has."""
    names = [os.fsencode(each.source) for each in images if each.source]
    job.set_sources(names, os.fsencode(space.source if space else ""))
    if images[0].source and (path := Path(os.fsdecode(_core.sidecar_name(names[0])))).is_file():
        job.set_sidecar(partial(_fields, path))


def protect_inputs(job: _core.Job, transforms: Iterable[Any], images: Sequence[Image]) -> None:
    """Tells the core which files no output may replace."""
    items = [os.fsencode(each) for each in transforms if isinstance(each, str | os.PathLike)]
    names = [os.fsdecode(_core.file_of_item(each)) for each in items] + [each.source for each in images]
    for name in filter(None, names):
        for file in files_of(Path(name)):
            job.need(os.fsencode(file))
