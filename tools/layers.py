"""Checks that no include or import points upward. Run by ./run lint, from the project's root."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

#: A folder may use only those before it.
CORE = ["base", "options", "image", "kernels", "domain", "tiles", "methods"]
CORE += ["regions", "plan", "checks", "estimate", "formats", "pipeline"]
PYTHON = ["_base", "_kinds", "_transforms", "_job", "_lazy", "_climate", "_api", "_command", "__init__"]


def upward(root: Path, pattern: str, uses: str, order: list[str]) -> Iterator[str]:
    for path in sorted(root.rglob(pattern)):
        own = path.relative_to(root).parts[0].removesuffix(".py")
        if own not in order:
            yield f"{path}: {own} has no place in the order of {__file__}"
            continue
        for used in re.findall(uses, path.read_text(), re.MULTILINE):
            if used in order[order.index(own) + 1 :]:
                yield f"{path}: {own} may not use {used}, which comes after it"


if __name__ == "__main__":
    faults = [
        *upward(Path("src/dii"), "*.*", r'^#\s*include "dii/(\w+)/', CORE),
        *upward(Path("wrapping/python/domain_informed"), "*.py", r"^\s*from \.+(\w+)", PYTHON),
    ]
    sys.exit("\n".join(faults) or None)
