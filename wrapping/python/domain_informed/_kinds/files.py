"""Image files. nibabel and SimpleITK do the work, and the core's rules cover what those leave out."""

from __future__ import annotations

import gzip
import os
import re
import tempfile
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from .. import _core
from .._base.libraries import need
from .image import Image
from .nibabel_image import NibabelImage, writable
from .simpleitk_image import SimpleItkImage
from .storage import META, NRRD, reading, require_whole, text_header, voxels_of

MGH = (".mgz", ".mgh", ".mgh.gz")
NIFTI = (".nii", ".nii.gz", ".hdr", ".img")
#: SimpleITK reads MINC too, but takes its RAS for LPS.
ONLY_NIBABEL = (".mnc", ".mnc.gz", ".head", ".brik", ".brik.gz", ".par", ".rec")
#: Those of the command line.
IMAGE_SUFFIXES = (*MGH, *NIFTI, *NRRD, *META)


def _by_nibabel(nib: Any, path: Path) -> Any:
    marks = {}
    if path.name.lower().endswith(MGH):
        stored = path.read_bytes()
        stored = gzip.decompress(stored) if stored.startswith(b"\x1f\x8b") else stored
        image = nib.MGHImage.from_bytes(stored[:1] + b"\0\0" + stored[3:])  # nibabel refuses an intent there
        if stored[1:3] == b"\0\1":  # FreeSurfer's MGZ_INTENT_LABEL
            marks["intent_code"] = "1002"
        _core.require_room(
            len(stored), False, prod(map(float, image.shape)) * image.get_data_dtype().itemsize
        )
    else:
        image = nib.load(path)
    if isinstance(image, nib.parrec.PARRECImage):
        with image.dataobj.file_like:  # nibabel leaves the REC file open
            return writable(image)
    if not isinstance(image, nib.Nifti1Pair | nib.MGHImage):
        return image
    if image.get_data_dtype().kind not in "iuf":
        raise ValueError("its voxel type is not a real number of 8 to 64 bits")
    if min(image.shape, default=0) < 1:
        raise ValueError(f"the header is corrupt: it gives the size {image.shape}")
    header = _with_its_own_codes(image) if isinstance(image, nib.Nifti1Pair) else image.header
    extra = {"slope": image.dataobj.slope, "marks": marks}
    return type(image)(voxels_of(image.dataobj), header.get_best_affine(), header, extra)


def _with_its_own_codes(image: Any) -> Any:
    """nibabel drops a NIfTI form whose code is not in the standard. In the shell, any above 0 counts."""
    with image.file_map.get("header", image.file_map["image"]).get_prepare_fileobj("rb") as file:
        stored = image.header_class(file.read(image.header.sizeof_hdr), check=False)
    for key in ("qform_code", "sform_code"):
        if stored[key] > 0 and image.header[key] == 0:
            image.header[key] = 2  # aligned to something
    return image.header


def _by_simple_itk(sitk: Any, path: Path) -> Any:
    if path.name.lower().endswith(META):
        _core.check_meta_image(os.fsencode(path))
    reader = sitk.ImageFileReader()
    reader.SetFileName(str(path))
    reader.ReadImageInformation()
    voxel = sitk.GetArrayFromImage(sitk.Image([1, 1], reader.GetPixelID(), 0))
    if voxel.dtype.kind == "c":
        raise ValueError("its voxel type is not a real number of 8 to 64 bits")
    if path.name.lower().endswith(NRRD + META):
        require_whole(path, prod(reader.GetSize()) * reader.GetNumberOfComponents() * voxel.itemsize)
    return reader.Execute()


def _in_millimetres(image: Any, path: Path) -> Any:
    """ITK ignores the units of a NRRD file. One that names no space has a unit for each axis."""
    fields = text_header(path)[0]
    units = re.findall(rb'"(.*?)"', fields.get("spaceunits" if "spacedirections" in fields else "units", b""))
    if len(units) > image.GetDimension() and fields.get("kinds", b"").endswith((b"domain", b"space")):
        del units[0]  # of the components
    scales = np.ones(n := image.GetDimension())
    for i, unit in enumerate(units[: min(n, 3)]):
        scales[i] = _core.millimetres_in(unit)
    if (scales != 1).any():
        axes = scales[:, None] * np.reshape(image.GetDirection(), (n, n)) * image.GetSpacing()
        image.SetOrigin(scales * image.GetOrigin())
        image.SetSpacing(np.linalg.norm(axes, axis=0))
        image.SetDirection((axes / image.GetSpacing()).ravel())
    return image


def read(path: Path) -> Any:
    name = path.name.lower()
    by_nibabel = name.endswith(MGH + NIFTI + ONLY_NIBABEL)
    if path.is_dir() or (path.exists() and not name.endswith(IMAGE_SUFFIXES + ONLY_NIBABEL)):
        raise ValueError(
            f"cannot read '{path}': a path must be NIfTI, MGZ, NRRD, MetaImage, MINC, AFNI, PAR/REC or "
            "NetCDF. Load anything else yourself, and give the image: a DICOM folder with "
            "SimpleITK.ImageSeriesReader, a GeoTIFF with rioxarray.open_rasterio, or a picture with "
            "SimpleITK.ReadImage. An RT Dose must then be multiplied by its Dose Grid Scaling"
        )
    with reading(path), np.errstate(all="ignore"):  # nibabel computes with whatever a header holds
        library = need("nibabel" if by_nibabel else "SimpleITK", f"reading '{path.name}'")
        image = _by_nibabel(library, path) if by_nibabel else _by_simple_itk(library, path)
        return _in_millimetres(image, path) if name.endswith(NRRD) else image


def model_for(path: Path, image: Image) -> Image:
    """An image of the kind that can be saved under this name: `image` itself, if it is one."""
    name = path.name.lower()
    if name.endswith((*MGH, ".nii", ".nii.gz")):
        blank = need("nibabel", f"writing '{path.name}'").Nifti1Image(np.zeros((1, 1, 1)), np.eye(4))
        return image if isinstance(image, NibabelImage) else NibabelImage(blank, "")
    if name.endswith((*NRRD, *META)):
        return SimpleItkImage(need("SimpleITK", f"writing '{path.name}'").Image(1, 1, 1, 1))
    raise ValueError(f"'{path}': the extension is not that of an image format that can be written")


def encoded(path: str, image: Any) -> list[tuple[bytes, bytes]]:
    """The names and the contents of the files that saving a model's image as `path` makes."""
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, Path(path).name)
        if hasattr(image, "to_filename"):
            need("nibabel", "writing").save(image, draft)
        else:
            need("SimpleITK", "writing").WriteImage(image, str(draft))
        return [
            (os.fsencode(path if each == draft else Path(path).with_name(each.name)), each.read_bytes())
            for each in Path(folder).iterdir()
        ]
