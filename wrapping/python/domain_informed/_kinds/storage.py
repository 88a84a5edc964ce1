"""Where the voxels of an image file are stored, and whether they are whole. nibabel and ITK do not check."""

from __future__ import annotations

import gzip
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from .. import _core

NRRD = (".nrrd", ".nhdr")
META = (".mha", ".mhd")
CHUNK = 1 << 20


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


def require_file(path: Path) -> None:
    if not path.is_file():
        raise FileNotFoundError(f"there is no file '{path}'")


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Each library has its own kinds of error. They become one that names the file."""
    require_file(path)
    try:
        yield
    except (MemoryError, Warning, ImportError):
        raise
    except Exception as error:
        raise ValueError(f"cannot read '{path}': {error}") from error


def require_room(path: Path, offset: int, needed: int, compressed: bool) -> None:
    """Refuses at once a header that claims more than its data file, or the memory, can hold."""
    _core.require_room(max(path.stat().st_size - offset, 0), compressed, float(needed))
    _core.require_memory(float(needed), "an image of the size that the header claims")


def voxels_of(stored: Any) -> Any:
    """Of a nibabel array, which may still be in its file. That is read to its end, for the checksum."""
    import nibabel as nib

    if type(stored) is not nib.arrayproxy.ArrayProxy or not isinstance(stored.file_like, str):
        return np.asanyarray(stored)
    with reading(path := Path(stored.file_like)):
        if not path.name.lower().endswith((".gz", ".nii", ".img")):
            return np.asanyarray(stored)
        compressed = path.name.lower().endswith(".gz")
        require_room(path, 0, stored.offset + prod(stored.shape) * stored.dtype.itemsize, compressed)
        if not compressed:
            return np.asanyarray(stored)
        with gzip.open(path) as file:
            layout = stored.shape, stored.dtype, stored.offset, stored.slope, stored.inter
            voxels = np.asanyarray(nib.arrayproxy.ArrayProxy(file, layout, mmap=False, order=stored.order))
            while file.read(CHUNK):
                pass
        return voxels


def require_whole(path: Path, needed: int) -> None:
    """For NRRD or MetaImage. Text, and voxels in several files, are left to ITK, as in the shell."""
    fields, length = text_header(path)
    data, encoding = data_file(path, fields), fields.get("encoding", b"raw").lower()
    if encoding not in (b"raw", b"gz", b"gzip") or fields.get("lineskip", b"0") != b"0" or not data.is_file():
        return
    compressed = encoding != b"raw" or fields.get("compresseddata", b"").lower().startswith((b"t", b"1"))
    offset = max(int(fields.get("headersize", b"0")), 0) or (length if data == path else 0)
    require_room(data, offset, needed, compressed)
    if compressed:
        with data.open("rb") as file:
            file.seek(offset)
            stream, packed = zlib.decompressobj(47), b""  # of either zlib's or gzip's kind
            while packed := packed or file.read(CHUNK):
                if stream.eof and not packed.startswith(b"\x1f\x8b"):
                    break
                stream = zlib.decompressobj(47) if stream.eof else stream
                needed -= len(stream.decompress(packed, CHUNK))
                packed = stream.unconsumed_tail or stream.unused_data
            if not stream.eof or needed > 0:
                raise ValueError("the file is truncated")
