"""A call that takes several runs of the core, as for each level or each variable."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .._base.messages import ShowProgress
from .._base.options import keywords_of
from .._base.tally import Tally

#: Of progress, in each run.
STEPS = 100


def require_one_run(options: Mapping[str, Any], cause: str) -> None:
    """Each run would replace the further outputs of the one before."""
    for name in keywords_of("output"):
        if options.get(name) is not None:
            raise ValueError(f"there can be only one {name}, but {cause}; select one")


def _part_of(tally: Tally) -> ShowProgress:
    shown = 0

    def show(done: float) -> None:
        nonlocal shown
        if (steps := int(done * STEPS)) > shown:
            tally.add(steps - shown)
            shown = steps % STEPS  # a lazy result may be computed again

    return show


def in_turn(options: Mapping[str, Any], count: int) -> list[dict[str, Any]]:
    """The options of each run. They share one progress bar."""
    tally = Tally(progress := options.get("progress", False), count * STEPS)
    return [{**options, "progress": progress and _part_of(tally)} for _ in range(count)]
