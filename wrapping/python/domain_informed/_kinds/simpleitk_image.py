"""SimpleITK's images."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.space import Space
from .image import Allocated, ToolkitImage, known_fields


class SimpleItkImage(ToolkitImage):
    def __init__(self, image: Any) -> None:
        self._image = image
        self._is_vector = "vector" in image.GetPixelIDTypeAsString()
        geometry = image.GetSize(), image.GetOrigin(), image.GetSpacing(), image.GetDirection()
        self._describe(geometry, image.GetNumberOfComponentsPerPixel() if self._is_vector else None)

    def _view(self, image: Any, has_components: bool, writable: bool) -> NDArray[Any]:
        import SimpleITK as sitk

        # SimpleITK's own view is read-only, and does not keep its image alive.
        view = sitk.GetArrayViewFromImage(image)
        interface = {**view.__array_interface__, "data": (view.ctypes.data, not writable)}
        array = np.asarray(SimpleNamespace(__array_interface__=interface, owner=(image, view)))
        return self._in_order(array, has_components and array.ndim > image.GetDimension())

    def array(self) -> Any:
        return self._view(self._image, self._is_vector, writable=False)

    def fields(self) -> dict[str, str]:
        return known_fields(self._image.GetMetaDataKeys(), self._image.GetMetaData)

    def allocate(self, space: Space, series: tuple[int, ...], dtype: np.dtype[Any]) -> Allocated:
        import SimpleITK as sitk

        size, origin, spacing, direction, components = self._geometry(space, series)
        name = dtype.name.capitalize().replace("Ui", "UI")
        image = sitk.Image(size, getattr(sitk, f"sitk{'Vector' if components else ''}{name}"), components)
        image.SetOrigin(origin)
        image.SetSpacing(spacing)
        image.SetDirection(direction.ravel().tolist())
        return image, self._view(image, components > 0, writable=True)
