"""The progress of a result that is made in parts, in any order and perhaps later."""

from __future__ import annotations

from contextlib import ExitStack
from threading import Lock

from .messages import ShowProgress, progress_of


class Tally:
    """It counts the blocks that are computed in this process."""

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
