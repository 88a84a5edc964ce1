"""nibabel's images."""

from __future__ import annotations

import os
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _core
from .._base.space import FLIP, Space
from .image import Allocated, Image, empty_array, known_fields
from .storage import voxels_of


def writable(image: Any) -> Any:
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


def _units(header: Any) -> tuple[str, str]:
    """Of space and of time. A code that the standard does not have is an unknown unit."""
    from nibabel.nifti1 import unit_codes

    code = int(header["xyzt_units"])
    return unit_codes.label.get(code & 7, "unknown"), unit_codes.label.get(code & 56, "unknown")


def _marks(header: Any) -> dict[str, str]:
    """The parts of a header that may mark a statistic map."""
    attributes = getattr(header, "info", {})  # of AFNI's own format
    marks = known_fields(attributes, lambda key: " ".join(map(str, np.atleast_1d(attributes[key]))))
    if hasattr(header, "structarr") and "descrip" in header.keys():  # noqa: SIM118
        marks["descrip"] = header["descrip"].item().decode("latin-1")
    if hasattr(header, "get_intent"):
        marks["intent_code"] = str(header["intent_code"])
        for each in header.extensions:
            if each.get_code() == 4:
                marks["afni_extension"] = each.get_content().decode("latin-1")
    return marks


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
        self._fields: dict[str, str] = _marks(image.header) | image.extra.get("marks", {})
        self._file = image.get_filename()
        # nibabel applies the slope, and takes it out of the header.
        self._fields["scl_slope"] = str(getattr(image.dataobj, "slope", image.extra.get("slope", 1)))
        self._image = image = writable(image)
        self.header, self._is_nifti = image.header, hasattr(image.header, "get_qform")
        if self._file and hasattr(self.header, "as_analyze_map") and not self._is_nifti:  # plain Analyze
            _core.check_forms((1, 1, 1), None, None, 0, named)
        shape = tuple(map(int, image.shape))
        self.space, self.series = Space(shape[:3], FLIP @ image.affine), shape[3:]
        if self._is_nifti:
            codes = int(self.header["qform_code"]), int(self.header["sform_code"])
            sform = self.header.get_sform().tolist() if codes[1] > 0 else None
            qform = self.header.get_qform().tolist() if codes[0] > 0 else None
            itk_differs = _core.check_forms(self.space.size, sform, qform, codes[1], named)
            self.space.affine[:3] *= _core.millimetres_in(_units(self.header)[0].encode())
            sizes = tuple(abs(float(each)) or 1 for each in self.header["pixdim"][1:4])
            self.space = replace(self.space, codes=codes, voxel_size=sizes, itk_differs=itk_differs)

    @property
    def source(self) -> str:
        return self.path or self._file or ""

    def fields(self) -> dict[str, str]:
        return self._fields

    def forget_marks(self) -> None:
        self._fields = {}

    def for_gifti(self) -> dict[str, Any]:
        if not self._is_nifti:
            return {}
        if _core.statistic_in({"intent_code": self._fields.get("intent_code", "")}):
            return {"intent": int(self.header["intent_code"])}
        seconds = {"sec": 1, "msec": 1e-3, "usec": 1e-6}.get(_units(self.header)[1])
        if not (seconds and self.series):
            return {}
        return {"intent": "time series", "seconds": seconds * self.header["pixdim"][4]}

    def array(self) -> Any:
        return voxels_of(self._image.dataobj)

    def allocate(self, space: Space, series: tuple[int, ...], dtype: np.dtype[Any]) -> Allocated:
        array = empty_array(space.size if series else space.shape, series, dtype)
        affine, before = FLIP @ space.affine, self._image.header
        image = type(self._image)(array, affine, **({"dtype": dtype} if self._is_nifti else {}))
        unchanged = series == self.series
        if series and unchanged:
            image.header.set_zooms(image.header.get_zooms()[:3] + before.get_zooms()[3:])
        if self._is_nifti:
            image.header.set_xyzt_units("mm", _units(before)[1])
            intent = ("intent_code", "intent_p1", "intent_p2", "intent_p3", "intent_name")
            for field in ("toffset", *(intent if self._fields else ())):
                image.header[field] = before[field] if unchanged else image.header[field]
            if unchanged and _core.statistic_in({"descrip": self._fields.get("descrip", "")}):
                image.header["descrip"] = before["descrip"]
            qform, sform = space.codes or (1, 1)
            image.header["qform_code"] = qform if np.allclose(image.get_qform(), affine, atol=1e-3) else 0
            image.header["sform_code"] = sform if sform or image.header["qform_code"] else qform or 2
        return image, array.reshape(space.shape + series)
