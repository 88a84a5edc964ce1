"""One adapter for each kind of image. A library is imported only when one of its images is given."""

from __future__ import annotations

import importlib
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import replace
from math import prod
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._space import FLIP, Space, four_axes, joined, readable

Allocated = tuple[Any, NDArray[Any]]


def library_of(thing: object) -> set[str]:
    """The packages that define `thing`'s class and its bases."""
    return {kind.__module__.partition(".")[0] for kind in type(thing).__mro__}


def need(library: str, purpose: str, package: str = "") -> Any:
    try:
        return importlib.import_module(library)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs the package {library}: pip install {package or library}"
        ) from error


def _segment_fields(keys: Iterable[str], value_of: Callable[[str], Any]) -> dict[str, str]:
    """Those in which Slicer describes a segmentation. Others may hold anything."""
    return {key: ascii(value_of(key)).strip("'") for key in keys if key.startswith("Segment")}


class Image(ABC):
    space: Space
    series: tuple[int, ...]  # the lengths of any axes that are not in space
    ras = False  # whether matrices and points that go with this kind of image are RAS
    lazy = False
    path = ""  # if it came from a file

    @property
    def name(self) -> str:
        return f"'{self.path}'" if self.path else ""

    def fields(self) -> dict[str, str]:
        """The keys and values of its header."""
        return {}

    @abstractmethod
    def array(self) -> Any:
        """The voxels, with the axes in space first."""

    @abstractmethod
    def allocate(self, space: Space, series: tuple[int, ...], dtype: np.dtype[Any]) -> Allocated:
        """A new image of this kind, and a writable view of it with its axes as in `array`."""

    def voxels(self) -> Any:
        return four_axes(self.array() if self.lazy else readable(self.array()), len(self.space.shape))


class ArrayImage(Image):
    ras = True

    def __init__(self, array: Any, space: Space) -> None:
        self._array = array
        self.space = space
        self.series = tuple(array.shape[len(space.shape) :])
        self.lazy = "dask" in library_of(array)

    def array(self) -> Any:
        return self._array

    def allocate(self, space: Space, series: tuple[int, ...], dtype: np.dtype[Any]) -> Allocated:
        array = _empty(space.shape, series, dtype)
        return array, array


def _empty(shape: tuple[int, ...], series: tuple[int, ...], dtype: np.dtype[Any]) -> NDArray[Any]:
    """Rows run along x, and each volume is in one piece."""
    return np.empty((*shape, prod(series)), dtype, order="F").reshape(shape + series)


def _writable(image: Any) -> Any:
    """As NIfTI, if it is of a class that nibabel only reads: MINC, AFNI, PAR/REC or ECAT."""
    import nibabel as nib

    if isinstance(image, nib.AnalyzeImage | nib.MGHImage):
        return image
    voxels, zooms = np.asanyarray(image.dataobj), image.header.get_zooms()
    is_minc = isinstance(image, nib.Minc1Image)
    if voxels.ndim == 4:  # time comes first in MINC, and an AFNI volume has a fourth axis of 1
        voxels = np.moveaxis(voxels, 0, -1) if is_minc else voxels
        voxels = voxels[..., 0] if voxels.shape[3] == 1 else voxels
    nifti = nib.Nifti1Image(voxels, image.affine, dtype=voxels.dtype)
    if voxels.ndim == 4 and len(zooms) == 4:
        nifti.header.set_zooms((*nifti.header.get_zooms()[:3], abs(zooms[0 if is_minc else 3])))
    return nifti


class NibabelImage(Image):
    ras = True

    def __init__(self, image: Any, name: str) -> None:
        named = os.fsencode(name)
        nifti = getattr(image, "nifti_header", image.header)  # as of CIFTI
        if hasattr(nifti, "get_intent"):
            _core.require_image_intent(
                3000 if nifti is not image.header else int(nifti["intent_code"]), named
            )
        if getattr(image, "affine", None) is None:
            raise ValueError(f"this {type(image).__name__} has no affine")
        self._image = image = _writable(image)
        self.header, self._is_nifti = image.header, hasattr(image.header, "get_qform")
        shape = tuple(map(int, image.shape))
        self.space, self.series = Space(shape[:3], FLIP @ image.affine), shape[3:]
        if self._is_nifti:
            codes = int(self.header["qform_code"]), int(self.header["sform_code"])
            sform = self.header.get_sform().tolist() if codes[1] > 0 else None
            qform = self.header.get_qform().tolist() if codes[0] > 0 else None
            _core.check_forms(self.space.size, sform, qform, named)
            self.space.affine[:3] *= _core.millimetres_in(self.header.get_xyzt_units()[0].encode(), named)
            sizes = tuple(abs(float(each)) or 1 for each in self.header["pixdim"][1:4])
            self.space = replace(self.space, codes=codes, voxel_size=sizes)

    def array(self) -> Any:
        return np.asanyarray(self._image.dataobj)

    def allocate(self, space: Space, series: tuple[int, ...], dtype: np.dtype[Any]) -> Allocated:
        array = _empty(space.size if series else space.shape, series, dtype)
        affine, before = FLIP @ space.affine, self._image.header
        image = type(self._image)(array, affine, **({"dtype": dtype} if self._is_nifti else {}))
        unchanged = series == self.series
        if series and unchanged:
            image.header.set_zooms(image.header.get_zooms()[:3] + before.get_zooms()[3:])
        if self._is_nifti:
            image.header.set_xyzt_units("mm", before.get_xyzt_units()[1])
            for field in ("intent_code", "intent_p1", "intent_p2", "intent_p3", "intent_name", "toffset"):
                image.header[field] = before[field] if unchanged else image.header[field]
            qform, sform = space.codes or (1, 1)
            image.header["qform_code"] = qform if np.allclose(image.get_qform(), affine, atol=1e-3) else 0
            image.header["sform_code"] = sform if sform or image.header["qform_code"] else qform or 2
        return image, array.reshape(space.shape + series)


class ToolkitImage(Image):
    """What SimpleITK and itk share: arrays in z, y, x order, and a series as components or a fourth axis."""

    def _describe(self, geometry: tuple[Any, Any, Any, Any], components: int | None) -> None:
        size, origin, spacing, _ = geometry
        if len(size) > 4 or (len(size) == 4 and components):
            raise ValueError("an image can have three dimensions in space and one more for a series")
        self.space = joined(*geometry)
        self._time = (origin[3], spacing[3]) if len(size) == 4 else None
        self.series = (components,) if components else tuple(size[3:])

    def _in_order(self, array: NDArray[Any], has_components: bool) -> NDArray[Any]:
        return np.moveaxis(array.T, 0, -1) if has_components else array.T

    def _geometry(self, space: Space, series: tuple[int, ...]) -> tuple[list[int], Any, Any, Any, int]:
        """Size, origin, spacing and direction, and the number of components, or 0 for scalars."""
        if self._time is None or series != self.series:
            return list(space.shape), *space.split(), prod(series) if series else 0
        origin, spacing, direction = replace(space, shape=space.size).split()
        with_time = np.eye(4)
        with_time[:3, :3] = direction
        return [*space.size, *series], [*origin, self._time[0]], [*spacing, self._time[1]], with_time, 0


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
        return _segment_fields(self._image.GetMetaDataKeys(), self._image.GetMetaData)

    def allocate(self, space: Space, series: tuple[int, ...], dtype: np.dtype[Any]) -> Allocated:
        import SimpleITK as sitk

        size, origin, spacing, direction, components = self._geometry(space, series)
        name = dtype.name.capitalize().replace("Ui", "UI")
        image = sitk.Image(size, getattr(sitk, f"sitk{'Vector' if components else ''}{name}"), components)
        image.SetOrigin(origin)
        image.SetSpacing(spacing)
        image.SetDirection(direction.ravel().tolist())
        return image, self._view(image, components > 0, writable=True)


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
        return _segment_fields(held.GetKeys(), held.__getitem__)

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


class VtkImage(Image):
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
        return _segment_fields(names, lambda name: data.GetAbstractArray(name).GetValue(0))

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


def is_array(thing: object) -> bool:
    return isinstance(thing, np.ndarray) or ("dask" in library_of(thing) and hasattr(thing, "chunks"))


def wrap(thing: Any, name: str) -> Image:
    """Any image in memory that carries its own geometry."""
    if "nibabel" in library_of(thing) and hasattr(thing, "dataobj"):
        return NibabelImage(thing, name)
    kinds: tuple[tuple[str, str, Any], ...] = (
        ("SimpleITK", "GetPixelID", SimpleItkImage),
        ("itk", "GetBufferedRegion", ItkImage),
        ("vtkmodules", "GetDirectionMatrix", VtkImage),
    )
    for library, mark, kind in kinds:
        if library in library_of(thing) and hasattr(thing, mark):
            image: Image = kind(thing)
            return image
    raise TypeError(
        f"{name} must be a NumPy or Dask array, a DataArray, an image of nibabel, SimpleITK, itk or VTK, "
        f"or a path, not {type(thing).__name__}"
    )
