"""The same scene gives the same result, however it was saved."""

import gzip
import struct
from pathlib import Path

import nibabel as nib
import nrrd
import numpy as np
import pytest
import SimpleITK as sitk
from scenes import FLIP, assert_same, save
from scipy import ndimage

UNMIX = ("--method", "unmix")


def nifti(scene, name, kind=nib.Nifti1Image, order="<", forms="s", data=None, dtype="f4"):
    header = kind.header_class(endianness=order)
    header.set_data_dtype(dtype)
    image = kind(scene.samples if data is None else data, None, header)
    image.set_qform(scene.affine if "q" in forms else None, code=1 if "q" in forms else 0)
    image.set_sform(scene.affine if "s" in forms else None, code=2 if "s" in forms else 0)
    plain = image.to_bytes()
    Path(name).write_bytes(gzip.compress(plain) if name.lower().endswith(".gz") else plain)
    return name


def by_sitk(name, compress=False, source="in.nii.gz"):
    sitk.WriteImage(sitk.ReadImage(source), name, compress)
    return name


def by_pynrrd(name, data, affine, **fields):
    header = {"space": "RAS", "space directions": affine[:3, :3].T, "space origin": affine[:3, 3]}
    nrrd.write(name, data, header | fields)
    return name


def in_metres(scene):
    image = nib.Nifti1Image(scene.samples, np.diag([1e-3, 1e-3, 1e-3, 1]) @ scene.affine)
    image.header.set_xyzt_units("meter")
    image.to_filename("m.nii")
    return "m.nii"


def in_two_members(scene):
    plain = Path(nifti(scene, "a.nii")).read_bytes()
    Path("a.nii.gz").write_bytes(gzip.compress(plain[:999]) + gzip.compress(plain[999:]))
    return "a.nii.gz"


FORMS = {
    "nifti-2": lambda s: nifti(s, "a.nii.gz", nib.Nifti2Image),
    "big-endian": lambda s: nifti(s, "a.nii", order=">"),
    "big-endian nifti-2": lambda s: nifti(s, "a.nii", nib.Nifti2Image, order=">", dtype="f8"),
    "scaled": lambda s: nifti(s, "a.nii", dtype="i2"),
    "qform only": lambda s: nifti(s, "a.nii", forms="q"),
    "both forms": lambda s: nifti(s, "a.nii", forms="qs"),
    "trailing axis": lambda s: nifti(s, "a.nii", data=s.samples[..., None]),
    "upper case": lambda s: nifti(s, "A.NII.GZ"),
    "accents": lambda s: nifti(s, "sujet n° 1 é.nii"),
    "pair": lambda s: save("a.hdr", s.samples, s.affine, nib.Nifti1Pair),
    "metres": in_metres,
    "two gzip members": in_two_members,
    "mgz": lambda s: save("a.mgz", s.samples, s.affine, nib.MGHImage),
    "mgh": lambda s: save("a.mgh", s.samples, s.affine, nib.MGHImage),
    "nrrd": lambda s: by_sitk("a.nrrd"),
    "nhdr": lambda s: by_sitk("a.nhdr", True),
    "nrrd in ras": lambda s: by_pynrrd("a.nrrd", s.samples.astype(">f8"), s.affine),
    "nrrd as text": lambda s: by_pynrrd("a.nrrd", s.samples, s.affine, encoding="ascii"),
    "mha": lambda s: by_sitk("a.mha"),
    "compressed mha": lambda s: by_sitk("a.mha", True),
    "mhd": lambda s: by_sitk("a b.mhd"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_the_image_gives_the_same_result(tool, scene, form):
    assert_same(tool(FORMS[form](scene), *scene.options, *UNMIX), scene.expected(), 1e-4)
    assert "warning" not in tool.messages


@pytest.mark.parametrize("suffix", [".nrrd", ".mha"])
@pytest.mark.parametrize("as_vector", [False, True])
def test_a_series_may_be_a_fourth_axis_or_components(tool, scene, suffix, as_vector):
    image = sitk.ReadImage("series.nii.gz")
    sitk.WriteImage(sitk.Compose([image[..., i] for i in range(3)]) if as_vector else image, "a" + suffix)
    assert_same(
        tool("a" + suffix, *scene.options, *UNMIX), tool("series.nii.gz", *scene.options, *UNMIX), 1e-4
    )


@pytest.mark.parametrize("name", ["o.nii.gz", "O.NRRD", "o.nhdr", "o.mha", "o.mhd", "o.mgz"])
@pytest.mark.parametrize("source", ["in.nii.gz", "series.nii.gz"])
def test_other_libraries_read_each_format_written(tool, scene, name, source):
    expected = tool(source, *scene.options)
    tool(source, *scene.options, output=name)
    if name.endswith("z"):
        values, affine = np.asarray(tool.image.dataobj), tool.image.affine
    else:
        image = sitk.ReadImage(Path(name).rename(name.lower()))
        values = sitk.GetArrayFromImage(image).T
        values = np.moveaxis(values, 0, -1) if image.GetNumberOfComponentsPerPixel() > 1 else values
        n, affine = image.GetDimension(), np.eye(4)
        affine[:3, :3] = (np.reshape(image.GetDirection(), (n, n)) * image.GetSpacing())[:3, :3]
        affine[:3, 3] = image.GetOrigin()[:3]
        affine = FLIP @ affine
    np.testing.assert_array_equal(values, expected)
    np.testing.assert_allclose(affine, scene.fine_affine, atol=1e-4)


def test_large_compressed_output_is_one_valid_gzip_member(tool, scene):
    expected = tool("in.nii.gz", *scene.options, "--spacing", 0.18)
    assert expected.nbytes > 1 << 24
    tool("in.nii.gz", *scene.options, "--spacing", 0.18, output="o.nii.gz")
    assert gzip.decompress(Path("o.nii.gz").read_bytes()) == Path("out.nii").read_bytes()


def test_shear_is_honoured_in_the_input_and_kept_in_the_output(tool, scene):
    scene.affine[0, 1] += 0.25
    scene.fine_affine[1, 2] += 0.125
    for i, name in enumerate(("grey.nii.gz", "white.nii.gz")):
        image = nib.Nifti1Image(scene.maps[i], scene.fine_affine)
        image.header["qform_code"] = 1
        image.to_filename(name)
    assert_same(tool(nifti(scene, "a.nii"), *scene.options, *UNMIX), scene.expected(), 1e-4)
    np.testing.assert_allclose(tool.image.affine, scene.fine_affine, atol=1e-5)
    assert tool.image.header["qform_code"] == 0


def test_where_the_forms_disagree_the_sform_holds_and_with_neither_there_is_no_place(tool, scene):
    image = nib.load("in.nii.gz")
    image.set_qform(np.diag([3, 3, 3, 1]), code=1, update_affine=False)
    image.to_filename("a.nii")
    assert_same(tool("a.nii", *scene.options, *UNMIX), scene.expected(), 1e-4)
    assert "qform and the sform disagree" in tool.messages
    bare = nifti(scene, "bare.nii", forms="")
    tool.refuses("neither a qform nor an sform", "in.nii.gz", *scene.options, "--reference", bare)


@pytest.mark.parametrize("codes", [(1, 4), (0, 3), (2, 0)])
def test_the_output_keeps_the_references_codes_and_the_inputs_intent(tool, scene, codes):
    image = nib.Nifti1Image(scene.samples, scene.affine)
    image.header.set_intent("t test", (17,), "motor")
    image.to_filename("t.nii")
    reference = nib.load("grey.nii.gz")
    reference.set_qform(scene.fine_affine, codes[0])
    reference.set_sform(scene.fine_affine, codes[1])
    reference.to_filename("reference.nii")
    tool("t.nii", *scene.options, "--reference", "reference.nii")
    assert (tool.image.header["qform_code"], tool.image.header["sform_code"]) == codes
    assert tool.image.header.get_intent() == ("t test", (17,), "motor")
    np.testing.assert_allclose(tool.image.affine, scene.fine_affine, atol=1e-4)


@pytest.mark.parametrize("suffix", [".nii", ".nrrd", ".mha"])
def test_two_dimensions(tool, scene, suffix):
    image, reference = sitk.ReadImage("in.nii.gz")[..., 0], sitk.Image([25, 24], sitk.sitkFloat32) + 0.5
    image.SetDirection([0.8, -0.6, 0.6, 0.8])
    image.SetOrigin([10, -8])
    sitk.WriteImage(image, "a" + suffix)
    sitk.WriteImage(reference, "map.nrrd")
    tool("a" + suffix, "--domain", "map.nrrd", "--method", "dili", "--preview", "p.png", output="o" + suffix)
    result = sitk.ReadImage("o" + suffix)
    assert result.GetSize() == (25, 24)
    assert_same(sitk.GetArrayFromImage(result), sitk.GetArrayFromImage(sitk.Resample(image, reference)), 1e-5)


@pytest.mark.parametrize("method", ["dili", "unmix", "linear", "cubic"])
@pytest.mark.parametrize("suffix", [".nii", ".nrrd"])
def test_nan_survives_and_is_not_smeared(tool, scene, method, suffix):
    samples = np.where(scene.samples < 0.2, np.nan, np.where(scene.samples > 0.95, np.inf, 7)).astype("f4")
    name = (save if suffix == ".nii" else by_pynrrd)("a" + suffix, samples, scene.affine)
    change = np.linalg.inv(scene.affine) @ scene.fine_affine
    nearest = ndimage.affine_transform(
        samples, change, output_shape=scene.fine_shape, order=0, mode="grid-constant"
    )
    expected = np.where(np.isfinite(nearest), nearest, np.nan)
    assert_same(tool(name, *scene.options, "--method", method), expected, 1e-4)
    tool.refuses("missing values", name, *scene.options, "--method", method, "--type", "int16")


@pytest.mark.parametrize(
    "form",
    ["nifti-2", "big-endian", "mgz", "mgh", "nrrd", "nrrd in ras", "nrrd as text", "mha", "compressed mha"],
)
@pytest.mark.parametrize("kept", [0, 0.02, 0.6])
def test_a_truncated_file_is_refused_by_name(tool, scene, form, kept):
    path = Path(FORMS[form](scene))
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    tool.refuses(path.name, path, *scene.options)


def test_a_flipped_bit_in_compressed_data_is_refused(tool, scene):
    damaged = bytearray(Path("in.nii.gz").read_bytes())
    damaged[2000] ^= 4
    Path("a.nii.gz").write_bytes(damaged)
    tool.refuses("corrupt", "a.nii.gz", *scene.options)


@pytest.mark.parametrize(
    ("cause", "offset", "patch"),
    [
        ("too small", 42, struct.pack("<3h", 30000, 30000, 30000)),
        ("claims a size", 40, struct.pack("<8h", 7, *[30000] * 7)),
        ("size -4", 42, struct.pack("<h", -4)),
        ("9 dimensions", 40, struct.pack("<h", 9)),
        ("voxel type", 70, struct.pack("<h", 32)),
        ("at byte", 108, struct.pack("<f", np.nan)),
        ("singular", 280, bytes(16)),
        ("not finite", 292, struct.pack("<f", np.inf)),
    ],
)
def test_an_absurd_nifti_header_is_refused(tool, scene, cause, offset, patch):
    damaged = bytearray(Path(nifti(scene, "a.nii")).read_bytes())
    damaged[offset : offset + len(patch)] = patch
    Path("b.nii.gz").write_bytes(gzip.compress(damaged))
    tool.refuses(cause, "b.nii.gz", *scene.options)
    tool.refuses(cause, "in.nii.gz", "--domain", "b.nii.gz")


@pytest.mark.parametrize("form", ["nrrd", "nrrd as text", "mha", "compressed mha"])
def test_an_absurd_size_in_a_text_header_is_refused(tool, scene, form):
    path = Path(FORMS[form](scene))
    path.write_bytes(path.read_bytes().replace(b"11 10 9", b"9000 9000 9000"))
    tool.refuses("size", path, *scene.options)


def test_unknown_extensions_and_names_that_would_break_a_header_are_refused(tool, scene):
    tool.refuses(".nii.gz", "in.nii.gz", *scene.options, output="out.jpg")
    tool.refuses("detached header", "in.nii.gz", *scene.options, output="a\nencoding: gzip.nhdr")
