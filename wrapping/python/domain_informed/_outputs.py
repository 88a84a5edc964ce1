"""The files that a job writes besides its result."""

from __future__ import annotations

import io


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
