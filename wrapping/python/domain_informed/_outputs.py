"""The files that a job writes besides its result."""

from __future__ import annotations

import io
import os
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import Any


def as_png(
    size: tuple[int, int], pixels: bytes, labels: list[tuple[int, int, bytes]], font_size: int
) -> bytes:
    import PIL.Image
    from PIL import ImageDraw, ImageFont

    picture, font = PIL.Image.frombytes("RGB", size, pixels), ImageFont.load_default(font_size)
    for x, y, text in labels:
        ImageDraw.Draw(picture).text((x, y), text.decode(errors="replace").replace("\n", " "), font=font)
    picture.save(encoded := io.BytesIO(), "PNG")
    return encoded.getvalue()


def write_whole(files: Iterable[tuple[Any, bytes]]) -> None:
    """Each file is written beside its target, and none takes its target's name until all are whole."""
    written = []
    try:
        for name, content in files:
            target = Path(name)
            if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
                target.write_bytes(content)
                continue
            target = target.resolve()
            partial = target.with_name(f".{uuid.uuid4().hex}.partial")
            written.append((partial, target))
            try:
                partial.write_bytes(content)
            except OSError as error:
                raise OSError(error.errno, error.strerror, os.fspath(name)) from None
        for partial, target in written:
            partial.replace(target)
    finally:
        for partial, _ in written:
            partial.unlink(missing_ok=True)
