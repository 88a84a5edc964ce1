"""Prints the type hints of Python's keywords, from the core's table of options. Run by ./run keywords."""

import json

from domain_informed._base.options import NAMED, TABLE, Row

HEAD = '''"""The types of the keywords. `./run keywords` writes this file from the core's table of options."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any, Literal, TypedDict
'''
PATH = "str | os.PathLike[str]"
IRREGULAR = {
    "relative-to": "str | int | Sequence[str | int]",
    "report": f"{PATH} | dict[str, Any]",
    "group": "str | Sequence[str | int | Sequence[int]]",
}


def hint(row: Row) -> str:
    if row.kind.startswith("input") and row.name not in IRREGULAR:
        return "Any"
    if row.choices:
        return f"Literal{json.dumps([type(row.initial)(each) for each in row.choices])}"
    if row.name in IRREGULAR or row.kind.startswith("output"):
        return f"{IRREGULAR.get(row.name, PATH)} | None"
    if row.name == "point-spread":
        return 'float | Sequence[float] | Literal["auto"]'
    if row.name == "missing":
        return 'float | Literal["none"] | None'
    name = type(row.initial).__name__
    name = {"list": "float | Sequence[float]", "NoneType": "float"}.get(name, name)
    return name if row.kind == "parameter" else f"{name} | None"


if __name__ == "__main__":
    print(f"{HEAD}\nMethod = {hint(TABLE['method'])}")
    for scope, title in enumerate(["ForAnything", "ForValues", "ForGrid"]):
        print(f"\n\nclass {title}(TypedDict, total=False):")
        for keyword, row in TABLE.items():
            if row.scope == scope and keyword not in NAMED:
                print(f"    {keyword}: {hint(row)}")
