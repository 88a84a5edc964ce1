"""The images of ITK's own wrapping."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.space import Space
from .image import Allocated, ToolkitImage, known_fields


def _wrapped(template: Any, *arguments: Any) -> Any:
    """None if this build of itk lacks that type."""
    return dict(template.items()).get(arguments)


class ItkImage(ToolkitImage):
    def __init__(self, image: Any) -> None:
        import itk

        image.Update()
        self._image = image
        region = image.GetBufferedRegion()
        origin = image.TransformIndexToPhysicalPoint(region.GetIndex())
        direction = itk.array_from_matrix(image.GetDirection())
        components = image.GetNumberOfComponentsPerPixel()
        container, (pixel, _) = itk.template(image)
        self._is_vector = container is itk.VectorImage or components > 1
        # A pixel such as RGBPixel or Vector has its components in its type, and few such types are wrapped.
        self._pixel = pixel if self._is_vector and container is itk.Image else None
        geometry = tuple(region.GetSize()), tuple(origin), tuple(image.GetSpacing()), direction
        self._describe(geometry, components if self._is_vector else None)
        self.space = replace(self.space, start=tuple(region.GetIndex()))
        if self._pixel:
            self.usual_type = self.array().dtype

    def _view(self, image: Any) -> NDArray[Any]:
        import itk

        view = itk.array_view_from_image(image, update=False)
        return self._in_order(view, view.ndim > image.GetImageDimension())

    def array(self) -> Any:
        return self._view(self._image)

    def fields(self) -> dict[str, str]:
        held = self._image.GetMetaDataDictionary()
        return known_fields(held.GetKeys(), held.__getitem__)

    def allocate(self, space: Space, series: tuple[int, ...], dtype: np.dtype[Any]) -> Allocated:
        import itk

        size, origin, spacing, direction, components = self._geometry(space, series)
        names = {
            "u1": "UC",
            "i1": "SC",
            "u2": "US",
            "i2": "SS",
            "u4": "UI",
            "i4": "SI",
            "u8": "ULL",
            "i8": "SLL",
        }
        pixel = getattr(itk, {**names, "f4": "F", "f8": "D"}[dtype.str[1:]])
        kinds = [_wrapped(itk.VectorImage if components else itk.Image, pixel, len(size))]
        if self._pixel and series == self.series:
            template, (_, *length) = itk.template(self._pixel)
            kinds.insert(0, _wrapped(itk.Image, _wrapped(template, pixel, *length), len(size)))
        if not any(kinds):
            what = "vector image" if components else "image"
            raise TypeError(f"this itk has no {what} of {dtype}; choose another type")
        image = next(filter(None, kinds)).New()
        start = [*(space.start or ()), *[0] * len(size)][: len(size)]
        start[3:] = [0] * len(start[3:])
        image.SetRegions(itk.ImageRegion[len(size)](start, size))
        image.SetOrigin((origin - direction @ np.multiply(spacing, start)).tolist())
        image.SetSpacing(spacing)
        image.SetDirection(itk.matrix_from_array(np.ascontiguousarray(direction)))
        if itk.template(image)[0] is itk.VectorImage:
            image.SetNumberOfComponentsPerPixel(components)
        image.Allocate()
        return image, self._view(image).reshape(space.shape + series)
