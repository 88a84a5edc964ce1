"""Where the core's notes, warnings and progress go."""

from __future__ import annotations

import inspect
import logging
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from .libraries import need

ShowProgress = Callable[[float], None]
Said = tuple[list[bytes], list[bytes]]


#: The notes and the warnings of the latest job in this thread, for its report.
_said: ContextVar[Said] = ContextVar("said")


def start_recording() -> Said:
    _said.set(([], []))
    return _said.get()


def note(message: str | bytes) -> None:
    _said.get(([], []))[0].append(os.fsencode(message))
    logging.getLogger("domain_informed").info("%s", os.fsdecode(message))


def warn(message: str | bytes) -> None:
    """Points the warning at the caller of this package."""
    _said.get(([], []))[1].append(os.fsencode(message))
    level, frame = 1, inspect.currentframe()
    while frame and Path(__file__).parents[1] in Path(frame.f_code.co_filename).parents:
        level, frame = level + 1, frame.f_back
    warnings.warn(os.fsdecode(message), stacklevel=level)


@contextmanager
def progress_of(progress: bool | ShowProgress) -> Iterator[ShowProgress | None]:
    """A function that takes the share that is done, from the user's `progress` option."""
    if callable(progress):
        yield progress
    elif progress:
        tqdm = need("tqdm", "a progress bar").tqdm
        with tqdm(total=100, bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar:
            yield lambda done: bar.update(100 * done - bar.n)
    else:
        yield None
