"""The files that a job's images came from, and what the core needs to read their BIDS sidecars."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from .. import _core
from .._kinds import Image
from .._kinds.storage import files_of

#: NIfTI's code for milliseconds, and the bits of its xyzt_units that hold the unit of time.
MILLISECONDS, TIME_BITS = 16, 56


def _parse_json(text: str) -> list[tuple[bytes, bytes, list[float], bytes]] | str | None:
    """The fields as the core takes them, None for JSON that is no object, or else the parser's message."""

    def field(key: str, value: Any) -> tuple[bytes, bytes, list[float], bytes]:
        items = value if isinstance(value, list) else [value]
        numbers = [*map(float, items)] if all(type(each) in (int, float) for each in items) else []
        written = json.dumps(value, allow_nan=False, ensure_ascii=False)
        return key.encode(), written.encode(), numbers, value.encode() if isinstance(value, str) else b""

    def refuse(constant: str) -> None:
        """JSON has no NaN or Infinity. In lower case, Python's parser knows that too, and tells the place."""
        json.loads(text.replace(constant, constant.lower()))

    try:
        found = json.loads(text, parse_constant=refuse)
        return [field(*each) for each in found.items()] if isinstance(found, dict) else None
    except (ValueError, OverflowError, RecursionError) as error:
        return str(error)


def describe_origin(job: _core.Job, images: Sequence[Image], space: Image | None) -> None:
    """`images` start with the input, and `space` is the one whose grid the output has."""
    job.set_sources([os.fsencode(each.source) for each in images], os.fsencode(space.source if space else ""))
    job.set_json_parser(_parse_json)
    header: Any = getattr(images[0], "header", ())  # of nibabel
    if len(images[0].series) == 1 and "xyzt_units" in header:
        job.set_time_step(float(header["pixdim"][4]), int(header["xyzt_units"]) & TIME_BITS)
    elif len(images[0].series) == 1 and "tr" in header:
        job.set_time_step(float(header["tr"]), MILLISECONDS)


def name_inputs(job: _core.Job, inputs: Iterable[tuple[str, Any]], images: Sequence[Image]) -> None:
    """Tells the core which file each input came from, for the report and so that no output replaces one."""
    names = [each.source for each in images]
    for option, given in inputs:
        if isinstance(given, Image):
            job.name_file(option, os.fsencode(given.source))
        elif isinstance(given, str | os.PathLike):
            job.name_file(option, os.fsencode(given))
            names.append(os.fsdecode(_core.file_of_item(os.fsencode(given))))
    for name in filter(None, names):
        for file in files_of(Path(name)):
            job.need(os.fsencode(file))
