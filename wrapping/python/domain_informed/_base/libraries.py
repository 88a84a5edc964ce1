"""Libraries that are imported only when a call needs them."""

from __future__ import annotations

import importlib
from typing import Any


def library_of(thing: object) -> set[str]:
    """The packages that define `thing`'s class and its bases."""
    return {kind.__module__.partition(".")[0] for kind in type(thing).__mro__}


def need(library: str, purpose: str, package: str = "") -> Any:
    try:
        return importlib.import_module(library)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs the package {library}: pip install {package or library}"
        ) from error
