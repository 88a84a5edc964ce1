"""Where the core's notes, warnings and progress go."""

from __future__ import annotations

import inspect
import logging
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from pathlib import Path
from threading import Lock

from ._images import need

ShowProgress = Callable[[float], None]


#: The notes and the warnings of the latest job in this thread, for its report.
_said: ContextVar[tuple[list[bytes], list[bytes]]] = ContextVar("said")


def start_recording() -> tuple[list[bytes], list[bytes]]:
    _said.set(([], []))
    return _said.get()


def note(message: bytes) -> None:
    _said.get(([], []))[0].append(message)
    logging.getLogger("domain_informed").info("%s", os.fsdecode(message))


def warn(message: bytes) -> None:
    """Points the warning at the caller of this package."""
    _said.get(([], []))[1].append(message)
    level, frame = 1, inspect.currentframe()
    while frame and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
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


class Tally:
    """The progress of a lazy result, from the blocks that are computed in this process."""

    def __init__(self, progress: bool | ShowProgress = False, total: int = 1) -> None:
        self._progress, self._total, self._done = progress, total, 0
        self._lock, self._open = Lock(), ExitStack()

    def __reduce__(self) -> tuple[type[Tally], tuple[()]]:
        return Tally, ()

    def add(self, count: int) -> None:
        with self._lock:
            if self._done == 0:
                self._show = self._open.enter_context(progress_of(self._progress))
            self._done += count
            if self._show:
                self._show(min(self._done / self._total, 1))
            if self._done >= self._total:
                self._done = 0
                self._open.close()
