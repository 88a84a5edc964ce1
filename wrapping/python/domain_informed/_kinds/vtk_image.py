"""vtkImageData."""

from __future__ import annotations

from dataclasses import replace
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.space import Space, joined
from .image import Allocated, Image, known_fields


class VtkImage(Image):
    reverses_axes = True

    def __init__(self, image: Any) -> None:
        self._image = image
        origin = [0.0] * 3
        image.TransformIndexToPhysicalPoint(image.GetExtent()[::2], origin)
        direction = [image.GetDirectionMatrix().GetElement(i, j) for i in range(3) for j in range(3)]
        self.space = joined(image.GetDimensions(), origin, image.GetSpacing(), direction)
        components = image.GetNumberOfScalarComponents()
        self.series = (components,) if components > 1 else ()

    @staticmethod
    def _view(image: Any) -> NDArray[Any]:
        from vtkmodules.util.numpy_support import vtk_to_numpy

        scalars = image.GetPointData().GetScalars()
        if scalars is None:
            raise ValueError("the vtkImageData has no point scalars")
        return np.reshape(vtk_to_numpy(scalars), (*image.GetDimensions()[::-1], -1)).transpose(2, 1, 0, 3)

    def array(self) -> Any:
        return self._view(self._image)

    def fields(self) -> dict[str, str]:
        data = self._image.GetFieldData()
        names = [data.GetArrayName(i) or "" for i in range(data.GetNumberOfArrays())]
        return known_fields(names, lambda name: data.GetAbstractArray(name).GetVariantValue(0).ToString())

    def allocate(self, space: Space, series: tuple[int, ...], dtype: np.dtype[Any]) -> Allocated:
        from vtkmodules.util.numpy_support import get_vtk_array_type
        from vtkmodules.vtkCommonDataModel import vtkImageData

        origin, spacing, direction = replace(space, shape=space.size).split()
        image = vtkImageData()
        image.SetDimensions(space.size)
        image.SetOrigin(origin)
        image.SetSpacing(spacing)
        image.SetDirectionMatrix(direction.ravel().tolist())
        image.AllocateScalars(get_vtk_array_type(dtype), prod(series))
        image.GetPointData().GetScalars().SetName(self._image.GetPointData().GetScalars().GetName())
        return image, self._view(image)
