"""Runs the core on arrays in memory."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from . import _core
from ._images import need
from ._space import Matrix, Space

Advance = Callable[[float], None]


@contextmanager
def progress_of(progress: bool | Advance) -> Iterator[Advance | None]:
    """A function that takes each further share of the work, from the user's `progress` option."""
    if callable(progress):
        done = 0.0

        def advance(share: float) -> None:
            nonlocal done
            done = min(done + share, 1.0)
            progress(done)

        yield advance
    elif progress:
        with need("tqdm", "a progress bar").tqdm(
            total=100, bar_format="{l_bar}{bar}| {elapsed}<{remaining}"
        ) as bar:
            yield lambda share: bar.update(min(100 * share, 100 - bar.n))
    else:
        yield None


@dataclass
class Engine:
    settings: _core.Settings
    domain: _core.Domain
    image: Space
    output: Space
    transform: _core.Mapping
    domain_transform: _core.Mapping
    motion: Sequence[Matrix]
    threads: int
    reused: bool = False

    def __post_init__(self) -> None:
        self._still = None if self.motion else self._prepare(self.image.grid)

    def _prepare(self, grid: _core.Grid) -> _core.Resampler:
        model = _core.Model.of(self.settings, grid, self.domain, self.domain_transform, self.threads)
        mapping = self.transform.between(self.output.grid, grid)
        return _core.Resampler.of(
            model, mapping, self.output.size, self.reused and not self.motion, self.threads
        )

    def run(
        self, voxels: NDArray[Any], out: NDArray[Any], fill: float, advance: Advance | None = None
    ) -> None:
        if self._still is not None:
            self._still.run(voxels, out, fill, self.threads, advance)
            return
        if voxels.shape[3] != len(self.motion):
            raise ValueError(f"there are {len(self.motion)} motion transforms for {voxels.shape[3]} volumes")
        part = None if advance is None else lambda share: advance(share / len(self.motion))
        for i, motion in enumerate(self.motion):
            resampler = self._prepare(self.image.grid.moved(motion.tolist()))
            resampler.run(voxels[..., i : i + 1], out[..., i : i + 1], fill, self.threads, part)
