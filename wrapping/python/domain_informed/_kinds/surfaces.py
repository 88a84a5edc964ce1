"""Surfaces of each library and format, and values at their vertices as GIFTI."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.libraries import library_of, need
from .._base.messages import note, warn
from .._base.space import FLIP, Matrix
from .storage import reading

STRUCTURE = "AnatomicalStructurePrimary"
FREESURFER_STARTS = (b"\xff\xff\xfe", b"\xff\xff\xff", b"\xff\xff\xfd")
#: FreeSurfer's tag for coordinates that are the scanner's, and then that of the volume's geometry.
IN_SCANNER_SPACE = np.array([2, 1, 20], ">i4").tobytes() + b"valid"


@dataclass(frozen=True)
class Surface:
    points: Matrix  # in LPS, a row for each
    triangles: Any = None
    structure: str = ""  # by GIFTI's names
    gives_gifti: bool = False


def _moved(points: Any, matrix: Any) -> Matrix:
    return np.asarray(np.asarray(points, float) @ np.transpose(matrix[:3, :3]) + matrix[:3, 3], float)


def _to_scanner(size: Any, spacing: Any, directions: Any, centre: Any, name: str) -> Matrix:
    """From FreeSurfer's coordinates of a surface to LPS."""
    note(f"{name} is moved from FreeSurfer's coordinates to the scanner's")
    return np.asarray(_core.from_surface_space(size, spacing, directions, centre) @ FLIP, float)


def _from_gifti(image: Any, name: str) -> Surface:
    arrays, triangles = (image.get_arrays_from_intent(intent) for intent in ("pointset", "triangle"))
    if len(arrays) != 1:
        raise ValueError(f"{name} is not a surface: it has {len(arrays)} sets of vertices")
    meta, matrix = {**image.meta, **arrays[0].meta}, FLIP
    if (shape := meta.get("GeometricType", "")).endswith(("Inflated", "Sphere", "Spherical", "Flat")):
        raise ValueError(
            f"{name} is of the type {shape}; project onto an anatomical surface, such as the pial"
        )
    # Once a surface is in the scanner's space, Workbench names a space and fMRIPrep sets the centre to 0.
    centre = [float(meta.get(f"VolGeomC_{world}", 0)) for world in "RAS"]
    if any(centre) and arrays[0].coordsys.dataspace == 0:
        directions = [[float(meta.get(f"VolGeom{axis}_{world}", 0)) for world in "RAS"] for axis in "XYZ"]
        coronal = [[-1, 0, 0], [0, 0, -1], [0, 1, 0]]
        matrix = _to_scanner([1] * 3, [1] * 3, directions if np.any(directions) else coronal, centre, name)
    faces = triangles[0].data if triangles else None
    return Surface(_moved(arrays[0].data, matrix), faces, meta.get(STRUCTURE, ""), gives_gifti=True)


def _from_freesurfer(path: Path, name: str) -> Surface:
    with warnings.catch_warnings(), reading(path):
        warnings.simplefilter(
            "ignore"
        )  # nibabel warns of a file with no geometry, or with the scanner's coordinates
        points, triangles, volume = need("nibabel", "reading a surface").freesurfer.read_geometry(path, True)
    matrix = FLIP
    if volume.get("valid", "0").startswith("1"):
        size, spacing, *directions, centre = (
            volume[key].tolist() for key in ("volume", "voxelsize", "xras", "yras", "zras", "cras")
        )
        matrix = _to_scanner(size, spacing, directions, centre, name)
    elif IN_SCANNER_SPACE not in path.read_bytes():
        warn(f"{name} does not record its volume, so its coordinates are taken for the scanner's")
    return Surface(_moved(points, matrix), triangles, gives_gifti=True)


def _from_file(path: Path) -> Surface:
    name = f"'{path}'"
    with reading(path), path.open("rb") as file:
        start = file.read(3)
        is_gifti = path.name.lower().endswith((".gii", ".gii.gz"))
        image = need("nibabel", "reading a surface").load(path) if is_gifti else None
    if not is_gifti and start not in FREESURFER_STARTS:
        raise ValueError(f"cannot read {name}: a surface's file must be GIFTI or FreeSurfer's")
    surface = _from_gifti(image, name) if is_gifti else _from_freesurfer(path, name)
    side = re.search(r"^([lr])h\.|hemi-([LR])", path.name)
    named = {"l": "CortexLeft", "r": "CortexRight"}[(side[1] or side[2]).lower()] if side else ""
    return replace(surface, structure=surface.structure or named)


def _from_vtk(data: Any) -> Surface:
    from vtkmodules.util.numpy_support import vtk_to_numpy

    points = vtk_to_numpy(data.GetPoints().GetData()) if data.GetNumberOfPoints() else np.empty((0, 3))
    space = data.GetFieldData().GetAbstractArray("SPACE")  # as Slicer saves a model
    return Surface(_moved(points, FLIP if space and space.GetValue(0) == "RAS" else np.eye(4)))


def as_surface(thing: Any, name: str) -> Surface | None:
    """None for anything that does not say which coordinates it has."""
    libraries = library_of(thing)
    if isinstance(thing, str | os.PathLike):
        return _from_file(Path(thing))
    if "nibabel" in libraries and hasattr(thing, "darrays"):
        return _from_gifti(thing, name)
    if "nilearn" in libraries and hasattr(
        thing, "file_path"
    ):  # nilearn leaves FreeSurfer's coordinates as they are
        return replace(_from_file(Path(thing.file_path)), gives_gifti=False)
    if "nilearn" in libraries and hasattr(thing, "coordinates"):
        return Surface(_moved(thing.coordinates, FLIP), thing.faces)
    return _from_vtk(thing) if "vtkmodules" in libraries and hasattr(thing, "GetPoints") else None


def to_gifti(values: NDArray[Any], structure: str, about: Mapping[str, Any]) -> Any:
    """An array for each volume. `about` has the `intent` and the `meta` of each."""
    gifti = need("nibabel", "GIFTI").gifti
    if values.dtype not in (np.uint8, np.int32, np.float32):
        raise ValueError(f"GIFTI holds float32, int32 or uint8, but the type is {values.dtype}")
    arrays = [
        gifti.GiftiDataArray(np.ascontiguousarray(each), **about)
        for each in values.reshape(len(values), -1).T
    ]
    return gifti.GiftiImage(
        meta=gifti.GiftiMetaData({STRUCTURE: structure} if structure else {}), darrays=arrays
    )
