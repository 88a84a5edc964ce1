"""Where the voxels of an image file are stored."""

from __future__ import annotations

import os
import re
from pathlib import Path

from .. import _core

NRRD = (".nrrd", ".nhdr")
META = (".mha", ".mhd")


def text_header(path: Path) -> tuple[dict[str, bytes], int]:
    """The fields of a NRRD or MetaImage file, by lower-case names without spaces; its header's length."""
    start, is_nrrd = _core.read_bytes(os.fsencode(path), 1 << 20), path.name.lower().endswith(NRRD)
    end = re.search(rb"\n\r?\n" if is_nrrd else rb"ElementDataFile.*\n", start)
    header = start[: end.end() if end else None]
    lines = re.findall(rb"^([\w ]+)" + (b": " if is_nrrd else b"=") + rb"(.*)", header, re.MULTILINE)
    return {key.decode().lower().replace(" ", ""): value.strip() for key, value in lines}, len(header)


def data_file(path: Path, fields: dict[str, bytes]) -> Path:
    name = fields.get("datafile", fields.get("elementdatafile", b"local"))
    return path if name.lower() == b"local" else path.parent / os.fsdecode(name)


def files_of(path: Path) -> list[Path]:
    """Those that an image or a transform may be read from."""
    name = path.name.lower()
    if name.endswith(NRRD + META) and path.is_file():
        fields = text_header(path)[0]
        listed = (
            path.read_bytes().rpartition(b"LIST")[2].splitlines()[1:]
            if fields.get("datafile", b"").startswith(b"LIST")
            else []
        )
        return [path, data_file(path, fields), *(path.parent / os.fsdecode(each) for each in listed if each)]
    pair = (".hdr", ".img", ".HDR", ".IMG") if name.endswith((".hdr", ".img")) else ()
    return [path, *map(path.with_suffix, pair)]
