"""A module for each kind of image. A library is imported only when one of its images is given."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from .. import _core
from .._base.libraries import library_of
from .array_image import ArrayImage, is_array
from .files import read
from .image import Image
from .itk_image import ItkImage
from .nibabel_image import NibabelImage
from .simpleitk_image import SimpleItkImage
from .storage import reading
from .vtk_image import VtkImage

__all__ = ["ArrayImage", "Image", "NibabelImage", "adapt", "is_array", "wrap"]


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


def adapt(thing: Any, name: str) -> Image:
    """Any image that carries its own geometry."""
    if not isinstance(thing, str | os.PathLike):
        return wrap(thing, name)
    image = wrap(read(Path(thing)), f"'{os.fspath(thing)}'")
    image.path = os.fspath(thing)
    with reading(Path(thing)):
        _core.require_extent(image.space.grid)
    return image
