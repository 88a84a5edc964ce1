"""The images of ITK's own wrapping."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.space import Space
from .image import Allocated, ToolkitImage, known_fields


class ItkImage(ToolkitImage):
    def __init__(self, image: Any) -> None:
        import itk

        image.Update()
        self._image = image
        region = image.GetBufferedRegion()
        origin = image.TransformIndexToPhysicalPoint(region.GetIndex())
        direction = itk.array_from_matrix(image.GetDirection())
        components = image.GetNumberOfComponentsPerPixel()
        geometry = tuple(region.GetSize()), tuple(origin), tuple(image.GetSpacing()), direction
        self._describe(geometry, components if components > 1 else None)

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
        image = (itk.VectorImage if components else itk.Image)[pixel, len(size)].New()
        image.SetRegions(size)
        image.SetOrigin(origin)
        image.SetSpacing(spacing)
        image.SetDirection(itk.matrix_from_array(np.ascontiguousarray(direction)))
        if components:
            image.SetNumberOfComponentsPerPixel(components)
        image.Allocate()
        return image, self._view(image)
