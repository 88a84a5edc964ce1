"""Surfaces of each library and format, and values at their vertices as GIFTI."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._base.libraries import library_of, need
from .._base.messages import note
from .._base.space import FLIP, Matrix
from .storage import reading

STRUCTURE = "AnatomicalStructurePrimary"
FREESURFER_STARTS = (b"\xff\xff\xfe", b"\xff\xff\xff", b"\xff\xff\xfd")
#: FreeSurfer's tag for coordinates that are the scanner's, and then that of the volume's geometry.
IN_SCANNER_SPACE = np.array([2, 1, 20], ">i4").tobytes() + b"valid"


CORONAL = [[-1, 0, 0], [0, 0, -1], [0, 1, 0]]


class Move(NamedTuple):
    """One that a GIFTI may or may not have had. The fields are those of the core's UnplacedSurface."""

    to_scanner: Matrix
    seems_unmoved: bool
    is_stated: bool


@dataclass(frozen=True)
class Surface:
    points: Matrix  # in LPS, a row for each
    triangles: Any = None
    structure: str = ""  # by GIFTI's names
    gives_gifti: bool = False
    name: str = ""
    move: Move | None = None
    lacks_volume: bool = False  # whether it is FreeSurfer's, and does not say how to move it


def _moved(points: Any, matrix: Any) -> Matrix:
    return np.asarray(np.asarray(points, float) @ np.transpose(matrix[:3, :3]) + matrix[:3, 3], float)


def _to_scanner(surface: Surface, matrix: Matrix) -> Surface:
    note(f"{surface.name} is moved from FreeSurfer's coordinates to the scanner's")
    return replace(surface, points=_moved(surface.points, matrix))


def in_scanner_space(
    surfaces: Sequence[Surface], job: _core.Job, resampler: _core.Resampler | None
) -> list[Surface]:
    for each in surfaces:
        if each.lacks_volume:
            cause = (
                f"{each.name} does not record its volume, so its coordinates may not be the scanner's; "
                "give an array of the vertices in those"
            )
            _core.refuse_unless_trusted(os.fsencode(cause), job.request.settings)
    unplaced = [(os.fsencode(each.name), each.points, *each.move) for each in surfaces if each.move]
    moves = iter(_core.which_must_move(job, unplaced, resampler) if unplaced else [])
    return [
        _to_scanner(each, each.move.to_scanner) if each.move and next(moves) else each for each in surfaces
    ]


def _move_of(system: Any, meta: Mapping[str, str]) -> Move | None:
    """FreeSurfer 7.4 and later name the spaces and give the matrix. Older ones call any space unknown, and
    Workbench calls it Talairach's. fMRIPrep sets the centre of a surface that it has moved to 0."""
    *directions, centre = ([float(meta.get(f"VolGeom{axis}_{to}", 0)) for to in "RAS"] for axis in "XYZC")
    axes = directions if np.any(directions) else CORONAL
    matrix = np.array(_core.from_surface_space([1] * 3, [1] * 3, axes, centre))
    names = need("nibabel", "GIFTI").nifti1.xform_codes.label
    space, target = names[system.dataspace], names[system.xformspace]
    is_stated = space == "scanner"
    if not is_stated and target == "scanner":
        given = FLIP @ np.reshape(system.xform, (4, 4)) @ FLIP
        is_stated = "VolGeomC_R" not in meta or np.allclose(given, matrix, atol=1e-2)
        if not np.allclose(given, np.eye(4)):
            return Move(given, True, is_stated)
    return None if np.allclose(matrix, np.eye(4)) else Move(matrix, space == "unknown", is_stated)


def _from_gifti(image: Any, name: str) -> Surface:
    arrays, triangles = (image.get_arrays_from_intent(intent) for intent in ("pointset", "triangle"))
    if len(arrays) != 1:
        raise ValueError(f"{name} is not a surface: it has {len(arrays)} sets of vertices")
    meta = {**image.meta, **arrays[0].meta}
    if (shape := meta.get("GeometricType", "")).endswith(("Inflated", "Sphere", "Spherical", "Flat")):
        raise ValueError(
            f"{name} is of the type {shape}; project onto an anatomical surface, such as the pial"
        )
    faces, move = triangles[0].data if triangles else None, _move_of(arrays[0].coordsys, meta)
    return Surface(_moved(arrays[0].data, FLIP), faces, meta.get(STRUCTURE, ""), True, name, move)


def _from_freesurfer(path: Path, name: str) -> Surface:
    with warnings.catch_warnings(), reading(path):
        warnings.simplefilter(
            "ignore"
        )  # nibabel warns of a file with no geometry, or with the scanner's coordinates
        points, triangles, volume = need("nibabel", "reading a surface").freesurfer.read_geometry(path, True)
    surface = Surface(_moved(points, FLIP), triangles, gives_gifti=True, name=name)
    if not volume.get("valid", "0").startswith("1"):
        return replace(surface, lacks_volume=IN_SCANNER_SPACE not in path.read_bytes())
    size, spacing, *directions, centre = (
        volume[key].tolist() for key in ("volume", "voxelsize", "xras", "yras", "zras", "cras")
    )
    return _to_scanner(surface, np.array(_core.from_surface_space(size, spacing, directions, centre)))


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


def to_gifti(values: NDArray[Any], structure: str, intent: int | str = 0, seconds: float = 0) -> Any:
    """An array for each volume. FreeSurfer reads the time step from those, and AFNI from the file."""
    gifti = need("nibabel", "GIFTI").gifti
    if values.dtype not in (np.uint8, np.int32, np.float32):
        raise ValueError(f"GIFTI holds float32, int32 or uint8, but the type is {values.dtype}")
    of_file, of_array = ({"TimeStep": f"{seconds * scale:g}"} if seconds else {} for scale in (1, 1000))
    arrays = [
        gifti.GiftiDataArray(np.ascontiguousarray(each), intent, meta=of_array)
        for each in values.reshape(len(values), -1).T
    ]
    meta = gifti.GiftiMetaData(of_file | ({STRUCTURE: structure} if structure else {}))
    return gifti.GiftiImage(meta=meta, darrays=arrays)
