"""One table of bad image files, through the command line and Python."""

import gzip
import struct
from pathlib import Path

import domain_informed as di
import nibabel as nib
import numpy as np
import pytest
import SimpleITK as sitk
from both import by_both
from scenes import assert_same, save

VOXELS = np.random.default_rng(0).normal(100, 5, (12, 11, 10)).astype("f4")
AFFINE = nib.affines.from_matvec(np.diag([2.0, 3, 4]), [5, 6, 7])


def stored(name, compressed=False):
    if name.endswith((".nrrd", ".mha")):
        sitk.WriteImage(sitk.GetImageFromArray(VOXELS), name, compressed)
    else:
        save(name, VOXELS, AFFINE, nib.MGHImage if ".mg" in name else nib.Nifti1Image)
    return Path(name).read_bytes()


def flipped(data):
    return data[:-900] + bytes([data[-900] ^ 16]) + data[-899:]


def patched(at, format, *values, name="x.nii"):
    data = bytearray(stored(name))
    struct.pack_into(format, data, at, *values)
    return bytes(data)


def of_type(dtype):
    return Path(save("x.nii", np.zeros((3, 3, 3), dtype), AFFINE)).read_bytes()


BAD = {
    "empty.nii": lambda: b"",
    "text.nii": lambda: b"no image " * 99,
    "header.nii": lambda: stored("x.nii")[:200],
    "cut.nii": lambda: stored("x.nii")[:-4],
    "cut.nii.gz": lambda: stored("x.nii.gz")[:-4],
    "flipped.nii.gz": lambda: flipped(stored("x.nii.gz")),
    "huge.nii": lambda: patched(42, "<3h", 30000, 30000, 30000),
    "large.nii.gz": lambda: gzip.compress(patched(42, "<3h", 1000, 1000, 1000)),
    "no-voxels.nii": lambda: patched(42, "<h", 0),
    "negative.nii": lambda: patched(42, "<h", -3),
    "dimensions.nii": lambda: patched(40, "<h", 9),
    "type.nii": lambda: patched(70, "<h", 99),
    "offset.nii": lambda: patched(108, "<f", 1e9),
    "flat.nii": lambda: patched(280, "<8f", *[1] * 8),
    "nan.nii": lambda: patched(280, "<f", np.nan),
    "complex.nii": lambda: of_type("c8"),
    "rgb.nii": lambda: of_type([(each, "u1") for each in "RGB"]),
    "cut.mgh": lambda: stored("x.mgh")[:-100],
    "flipped.mgz": lambda: flipped(stored("x.mgz")),
    "huge.mgh": lambda: patched(4, ">3i", 1000, 1000, 1000, name="x.mgh"),
    "cut.nrrd": lambda: stored("x.nrrd")[:-4],
    "cut-gzip.nrrd": lambda: stored("x.nrrd", True)[:-4],
    "flipped.nrrd": lambda: flipped(stored("x.nrrd", True)),
    "no-dimension.nrrd": lambda: b"NRRD0004\nkinds: domain domain domain\n\n",
    "huge.nrrd": lambda: stored("x.nrrd").replace(b"10 11 12", b"1000 1000 1000"),
    "cut.mha": lambda: stored("x.mha")[:-4],
    "cut-zlib.mha": lambda: stored("x.mha", True)[:-100],
    "flipped.mha": lambda: flipped(stored("x.mha", True)),
    "huge.mha": lambda: stored("x.mha").replace(b"10 11 12", b"1000 1000 1000"),
    "dimensions.mha": lambda: stored("x.mha").replace(b"NDims = 3", b"NDims = 99"),
}


@pytest.mark.parametrize("name", BAD)
def test_both_refuse_and_name_the_file(tool, name):
    Path(name).write_bytes(BAD[name]())
    tool.refuses(name, name, "--method", "linear", "--spacing", 2)
    with pytest.raises(ValueError, match=name):
        di.resample(name, method="linear", spacing=2)


@pytest.mark.parametrize("name", ["a.tiff", "a.png", "slice.dcm", "IM0001", "series"])
def test_a_format_that_is_not_vouched_for_is_refused_with_a_way_to_load_it(tool, name):
    if name == "series":
        Path(name).mkdir()
    else:
        picture = sitk.GetImageFromArray(VOXELS[0].astype("u1"))
        sitk.WriteImage(picture, name, imageIO="" if "." in name else "GDCMImageIO")
    tool.refuses("dcm2niix", name, "--method", "linear", "--spacing", 2)
    with pytest.raises(ValueError, match=f"'{name}'.*DICOM folder.*GeoTIFF"):
        di.resample(name, method="linear", spacing=2)


def test_the_checksum_of_an_image_that_the_user_opened():
    Path("a.nii.gz").write_bytes(BAD["flipped.nii.gz"]())
    with pytest.raises(ValueError, match=r"a\.nii\.gz"):
        di.resample(nib.load("a.nii.gz"), method="linear", spacing=2)


@pytest.mark.parametrize(
    "change",
    [(254, "<h", 99), (252, "<2h", 99, 0), (252, "<h", -1), (123, "B", 7), (123, "B", 58), (68, "<h", 999)],
)
def test_codes_beyond_the_standard_are_read_alike(change):
    Path("a.nii").write_bytes(patched(*change))
    assert_same(by_both("a.nii", method="linear", reference="x.nii"), VOXELS)
