"""The command's flags, which are made from the table of options, and how messages spell them."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, NoReturn

from .. import _core
from .._base.options import TABLE, Row, listed
from .._kinds.storage import files_of

EXAMPLES = """examples:
  domain-informed bold.nii.gz fine.nii.gz --guide t1.nii.gz
  domain-informed cbf.nii.gz --domain gm.nii.gz wm.nii.gz --table cbf.tsv
  domain-informed tas.nc fine.nc --domain land.nc --covariate height.nc
  domain-informed pr.nc fine.nc --domain land.nc --conserve
  domain-informed bold.nii.gz lh.func.gii --domain gm.nii.gz wm.nii.gz --outer lh.pial --inner lh.white"""


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def spelled(message: str) -> str:
    """Python's keywords become flags, wherever they cannot be plain words or part of a quoted name."""
    compound, simple = ("|".join(key for key in TABLE if ("_" in key) == each) for each in (True, False))
    places = [
        rf"\b({compound})\b",
        rf"(?<=\()({simple})(?=\))",
        rf"^({simple})(?= (keeps|needs|has no|is not|must be))",
        r"\b(method(?= (dili|unmix|krige))|minimum(?= and max)|(?<=minimum and )maximum|missing(?= 0 or))",
        r"(?<= 0 or )mask\b|\baxes=",
    ]
    return re.sub(
        r"(?<!\w)'[^']*'|(?P<keyword>" + "|".join(places) + ")",
        lambda found: flag(found[0].rstrip("=")) if found["keyword"] else found[0],
        message,
    )


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see --help)")


def numbers(text: str) -> list[float] | str:
    return text if text == "auto" else [float(each) for each in text.split(",")]


def _how_to_read(row: Row) -> dict[str, Any]:
    """The core checks the values."""
    if row.name == "sidecar":
        return {"action": "store_true"}
    if row.kind not in ("parameter", "setting"):
        return {"metavar": "FILE", "action": "append", "nargs": "+" if row.name == "domain" else 1}
    if isinstance(row.initial, bool):
        return {"action": "store_true"}
    if row.name in ("group", "relative-to"):
        return {"metavar": "LABELS", "action": "append"}
    if isinstance(row.initial, list):
        return {"metavar": "N,N", "action": "append", "type": numbers}
    kind = (str if row.name == "missing" else float) if row.initial is None else type(row.initial)
    return {"metavar": "|".join(row.choices) or "N", "type": kind}


def _parser() -> _Parser:
    parser = _Parser(
        "domain-informed",
        "%(prog)s INPUT OUTPUT [options]",
        "Resamples an image or a NetCDF file with the help of fine maps, or projects it onto a surface.",
        EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("input", nargs="?", metavar="INPUT", help="An image, a series or a NetCDF file")
    add(
        "output",
        nargs="?",
        metavar="OUTPUT",
        help="The result; with --outer, GIFTI. With --table it may be left out",
    )
    add("--version", action="version", version=f"%(prog)s {version('domain-informed')}")
    add(
        "--outer",
        metavar="FILE",
        help="Project onto this surface, such as the pial",
    )
    add("--inner", metavar="FILE", help="Average from this surface, such as the white, to the outer one")
    add("--subdomain", metavar="NAME", help="The subdomain to project, by its name or its number from 0")
    add("--axes", metavar="X,Y", type=lambda text: text.split(","), help="Where CF's attributes do not tell")
    add("--type", metavar="TYPE", help="Such as int16 or float64; by default float32")
    add("--threads", metavar="N", type=int, help="By default, one for each processor")
    add("--force", action="store_true", help="Replace files that exist")
    add("--quiet", action="store_true", help="Print only warnings and errors")
    for keyword, row in TABLE.items():
        methods = f" (for {', '.join(row.methods)})" * bool(row.methods)
        add(flag(keyword), help=(spelled(row.help) + methods).replace("%", "%%"), **_how_to_read(row))
    return parser


def _joined(keyword: str, parts: list[Any]) -> Any:
    """What a flag was given each time, as its keyword takes it."""
    if keyword == "relative_to":
        return ",".join(parts).split(",")
    if keyword == "group":
        return parts
    values = [each for part in parts for each in listed(part)]
    takes_several = keyword == "domain" or TABLE[keyword].kind in ("input transform", "setting", "parameter")
    if len(values) > 1 and not takes_several:
        raise ValueError(f"{flag(keyword)} takes one file, but was given {len(values)}")
    return values if len(values) > 1 else values[0]


def parse(words: Sequence[str]) -> dict[str, Any]:
    """The keywords of the flags that were given, with `input` and `output`."""
    attached: list[str] = []
    for word in words:  # argparse would take a number such as -1e20 for a flag
        is_value = re.match(r"-(\.?\d|inf$)", word) and attached and attached[-1].startswith("--")
        attached.append(f"{attached.pop()}={word}" if is_value else word)
    parser = _parser()
    options = vars(parser.parse_intermixed_args(attached))
    # As in cdo, INPUT and OUTPUT may come last, where a --domain has taken them for maps.
    if "input" not in options and len(last := options.get("domain", [[]])[-1]) > 2 and "table" not in options:
        options["output"], options["input"] = last.pop(), last.pop()
        if os.path.exists(options["output"]):
            parser.error(
                f"OUTPUT seems to be missing: '{options['output']}' exists, and may be a map or the input. "
                "If it is to be replaced, put INPUT and OUTPUT first"
            )
    if "input" not in options or ("output" not in options and "table" not in options):
        parser.error("INPUT and OUTPUT are required; put those two first")
    return {
        key: _joined(key, value) if key in TABLE and isinstance(value, list) else value
        for key, value in options.items()
    }


def inputs_in(image: str, options: Mapping[str, Any]) -> list[Path]:
    """The files and folders that may be read."""
    keywords = ["outer", "inner", *(key for key, row in TABLE.items() if row.kind.startswith("input"))]
    items = [os.fsencode(each) for key in keywords for each in listed(options.get(key))]
    names = [os.fsencode(image), _core.sidecar_name(os.fsencode(image)), *map(_core.file_of_item, items)]
    return [file for name in names for file in files_of(Path(os.fsdecode(name)))]
