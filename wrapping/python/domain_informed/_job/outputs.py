"""Where the outputs of a run go. The core decides which there are, and writes their files."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping
from copy import copy
from math import prod
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.libraries import need
from .._base.options import TABLE, keywords_of
from .._base.space import Space, four_axes
from .._kinds import ArrayImage, Image
from .._kinds.files import encoded, model_for
from .sites import UNCERTAINTY, Points, Vertices

#: The name of the resampled image, among the outputs.
MAIN = "output"


def type_of(name: str, main: np.dtype[Any]) -> np.dtype[Any]:
    return main if name == MAIN else np.dtype(np.float32)


class Outputs:
    """Images in memory are of the kind of `image`. The main one has the `dtype`, and lies in a `place`."""

    def __init__(
        self, image: Image, place: Space | Points, dtype: np.dtype[Any], options: Mapping[str, Any]
    ) -> None:
        self._image, self._place, self._dtype = image, place, dtype
        given = [key for key in keywords_of("output image") if options.get(key) is not None]
        self._paths = {TABLE[key].name: os.fsdecode(options[key]) for key in given}
        if options.get(MAIN) is not None:
            self._paths[MAIN] = os.fsdecode(options[MAIN])
        self._models = {name: model_for(Path(path), image) for name, path in self._paths.items()}
        for key in keywords_of("output picture"):
            if options.get(key) is not None:
                need("PIL", f"a {key}", "pillow")
        self.images: dict[str, Any] = {}

    def open(
        self,
        name: str,
        grid: _core.Grid,
        on_samples: bool,
        each_volume: bool,
        subdomains: int,
        keeps_marks: bool,
    ) -> NDArray[Any]:
        model, space = self._models.get(name, self._image), self._image.space
        if not keeps_marks:
            model = model if name == MAIN else copy(model)
            model.forget_marks()
        if not on_samples and isinstance(self._place, Points):
            model = ArrayImage(np.empty(0), space := self._place.space)
        elif not on_samples and isinstance(self._place, Space):
            space = self._place.on(grid)
        series = (*(self._image.series if each_volume else ()), *([subdomains] if subdomains else []))
        if name in self._paths and len(series) > 1:
            series = (prod(series),)
        dtype, shape = type_of(name, self._dtype), space.shape + series
        _core.require_memory(float(prod(shape) * dtype.itemsize), f"an output of shape {shape}")
        self.images[name], view = model.allocate(space, series, dtype)
        voxels: NDArray[Any] = four_axes(view, len(space.shape))
        return voxels

    def encode(self, name: str) -> list[tuple[bytes, bytes]]:
        if name == UNCERTAINTY and isinstance(self._place, Vertices):
            return self._place.encode(self.images[name])
        return encoded(self._paths[name], self.images[name])

    def result(self, name: str) -> Any:
        if name == MAIN and isinstance(self._place, Points):
            return self._place.result(self.images[MAIN], self.images)
        return self.images.get(name)

    @staticmethod
    def png(
        size: tuple[int, int], pixels: bytes, labels: list[tuple[int, int, bytes]], font_size: int
    ) -> bytes:
        import PIL.Image
        from PIL import ImageDraw, ImageFont

        picture, font = PIL.Image.frombytes("RGB", size, pixels), ImageFont.load_default(font_size)
        for x, y, text in labels:
            ImageDraw.Draw(picture).text((x, y), text.decode(errors="replace").replace("\n", " "), font=font)
        picture.save(file := io.BytesIO(), "PNG")
        return file.getvalue()
