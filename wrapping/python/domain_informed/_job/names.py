"""The names of regions, where they are not given as a file."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from typing import Any

from .. import _core


def _text(name: Any) -> str:
    return name.decode() if isinstance(name, bytes) else str(name)


def name_regions(job: _core.Job, names: Any) -> None:
    """From a dict, a DataFrame or a Series, or a list."""
    if names is None or isinstance(names, str | bytes | os.PathLike):
        return
    try:
        if hasattr(names, "to_csv"):
            table = names.to_frame("name") if names.ndim == 1 else names
            titles = [each if isinstance(each, str) else "untitled" for each in table.columns]
            job.region_names = _core.parse_region_names(table.to_csv(sep="\t", header=titles))
        elif isinstance(names, Mapping):
            job.region_names = {int(label): _text(name) for label, name in names.items()}
        elif isinstance(names, Collection) and all(isinstance(each, str | bytes) for each in names):
            job.region_list = [*map(_text, names)]
        else:
            raise TypeError("region_names must be a path, a dict, a DataFrame or a list of names")
    except ValueError as error:
        raise ValueError(f"region_names: {error}") from error
