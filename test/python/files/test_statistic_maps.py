"""Statistic maps are told from their headers, and keep their thresholds."""

import json
import logging
from pathlib import Path

import domain_informed as di
import itk
import nibabel as nib
import numpy as np
import PIL.Image
import pytest
import SimpleITK as sitk
from both import both_refuse, by_both
from head import Head, smooth_noise
from scenes import ANY_VERDICT, assert_same, save

pytestmark = ANY_VERDICT

NULL = "cannot tell|do not help"
COARSE = nib.affines.from_matvec(3 * np.eye(3), [1, 1, 1])


def afni(name, kind, text):
    xml = f'<AFNI_atr\n ni_type="{kind}"\n atr_name="{name}" >\n {text}\n</AFNI_atr>'
    return nib.nifti1.Nifti1Extension("afni", xml.encode())


def marked(values, name="z.nii", extension=None, kind=nib.Nifti1Image, **fields):
    image = kind(values.astype("f4"), COARSE)
    for key, value in fields.items():
        image.header[key] = value
    if extension:
        image.header.extensions += [nib.nifti1.Nifti1Extension("comment", b"Ttest(3)"), extension]
    image.to_filename(name)
    return name


@pytest.fixture
def flat():
    """A slice, which is quick to learn from."""
    head = Head(voxel=3, axes=2)
    save("grey.nii", head.maps[0][..., None].astype("f4"), nib.affines.from_matvec(np.eye(3), [0, 0, 1]))
    return head.scan()[..., None]


@pytest.mark.parametrize(
    ("statistic", "header"),
    [
        ("z", {"intent_code": 5}),
        ("other", {"intent_code": 8}),
        ("t", {"descrip": b"SPM{T_[42.0]} - contrast 1: faces"}),
        ("F", {"descrip": b"SPM{F_[2.0,40.0]} - contrast 2"}),
        ("t", {"extension": afni("BRICK_STATSYM", "String", '"none;Ttest(12)"'), "name": "z.nii.gz"}),
        (
            "z",
            {
                "extension": afni("BRICK_STATAUX", "float", "0\n 5\n 0"),
                "name": "z.hdr",
                "kind": nib.Nifti1Pair,
            },
        ),
        ("F", {"extension": afni("BRICK_STATSYM", "String", '"Ftest(1,9)"'), "kind": nib.Nifti2Image}),
        ("p", {"descrip": b"p_value of contrast faces - houses"}),
        ("other", {"descrip": b"stat of contrast [1. 0.]"}),
        (None, {"descrip": b"effect_size of contrast faces"}),
        (None, {"intent_code": 1001, "descrip": b"Contrast 1: faces"}),
        (None, {"extension": afni("BRICK_STATSYM", "String", '"none;none"')}),
    ],
)
def test_each_programs_mark_makes_krige_take_points(flat, tool, statistic, header):
    name, options = marked(flat, **header), {"domain": ["grey.nii"], "method": "krige"}
    values = by_both(name, report="r.json", **options)
    report, sampling = json.loads(Path("r.json").read_text()), "point" if statistic else "mean"
    assert (report["statistic"], report["parameters"]["sampling"]) == (statistic, sampling)
    assert_same(values, di.resample(marked(flat, "plain.nii"), sampling=sampling, **options).dataobj)
    kept = header["descrip"] if statistic and "descrip" in header else b""
    for image in (nib.load("both.nii"), di.resample(name, **options)):
        assert image.header["descrip"] == kept


@pytest.mark.parametrize(
    "marks",
    [
        afni("BRICK_STATSYM", "String", '"Zscore();no"\n "ne;Ttest(9)"'),
        afni("BRICK_STATAUX", "float", "0 5 0 2 3 1 9"),
    ],
)
def test_each_volume_of_a_bucket_is_taken_for_what_it_is(flat, marks):
    volumes, options = np.stack([flat / 9, flat, flat / 7], -1), {"domain": ["grey.nii"], "method": "krige"}
    values = by_both(bucket := marked(volumes, extension=marks), **options)
    np.testing.assert_allclose(values[1::3, 1::3, :, ::2], volumes[..., ::2], atol=1e-3)
    alone = di.resample(marked(flat, "effect.nii"), **options).get_fdata()
    assert abs(alone[1::3, 1::3] - flat).max() > 0.5
    np.testing.assert_allclose(values[..., 1], alone, atol=0.05)
    np.testing.assert_allclose(di.Resampler(bucket, **options)(bucket).dataobj, values, atol=1e-3)
    assert np.isfinite(di.uncertainty(bucket, **options).dataobj).all()


@pytest.mark.parametrize(
    "header",
    [{"intent_code": 1003}, {"extension": afni("VALUE_LABEL_DTABLE", "String", '"&lt;VALUE_LABEL_DTABLE"')}],
)
def test_labels_are_refused(flat, header):
    both_refuse("GenericLabel", marked(flat.round(), **header), method="linear", spacing=1)
    assert di.fractions("z.nii", "grey.nii").shape == (*flat.shape, 2)


@pytest.mark.parametrize("intent", [0, 1])
def test_an_mgh_file_is_refused_if_its_intent_is_labels(intent):
    stored = nib.MGHImage(np.full((4, 4, 4), 3, "i4"), np.eye(4)).to_bytes()
    Path("aseg.mgh").write_bytes(bytes([0, 0, intent, 1]) + stored[4:])
    if intent:
        both_refuse("GenericLabel", "aseg.mgh", method="linear", spacing=0.5)
    else:
        assert (by_both("aseg.mgh", method="linear", spacing=0.5) == 3).all()


def test_a_segmentation_is_refused():
    image = sitk.Image([4, 4, 4], sitk.sitkUInt8)
    image.SetMetaData("Segment0_ID", "liver")
    sitk.WriteImage(image, "liver.seg.nrrd")
    both_refuse("labels or classes", "liver.seg.nrrd", method="cubic", spacing=0.5)


@pytest.mark.parametrize("read", [sitk.ReadImage, itk.imread])
def test_the_toolkits_images_keep_their_marks(flat, read, caplog):
    caplog.set_level(logging.INFO, "domain_informed")
    di.resample(read(marked(flat, intent_code=3)), "grey.nii", method="krige")
    assert "statistic map (t), so its samples are taken for points" in caplog.text


def test_afnis_own_format_is_told_too():
    Path("z+orig.BRIK").write_bytes(np.arange(8, dtype="<f4").tobytes())
    numbers = {
        "DATASET_RANK": "3 1",
        "DATASET_DIMENSIONS": "2 2 2",
        "BRICK_TYPES": "3",
        "SCENE_DATA": "0 11 1",
    }
    reals = {"DELTA": "1 1 1", "IJK_TO_DICOM_REAL": "1 0 0 0 0 1 0 0 0 0 1 0", "BRICK_STATAUX": "0 3 1 12"}
    parts = [("integer", key, len(text.split()), text) for key, text in numbers.items()]
    parts += [("float", key, len(text.split()), text) for key, text in reals.items()]
    parts += [("string", "BYTEORDER_STRING", 10, "'LSB_FIRST~")]
    Path("z+orig.HEAD").write_text(
        "\n".join("type = {}-attribute\nname = {}\ncount = {}\n{}\n".format(*each) for each in parts)
    )
    di.resample("z+orig.HEAD", method="linear", spacing=0.5, report=(report := {}))
    assert report["statistic"] == "t"


def test_null_z_scores_pass_a_threshold_no_more_often():
    z, maps = smooth_noise((24,) * 3, 0.8, 0), Head(72).maps
    with pytest.warns(UserWarning, match=NULL):
        fine = di.resample(
            marked(z, intent_code=5), maps, method="krige", domain_affine=np.eye(4)
        ).get_fdata()
    assert 0.9 < fine.std() < 1.01
    assert np.mean(np.abs(fine) > 2.3) < 1.05 * np.mean(np.abs(z) > 2.3)


@pytest.mark.parametrize(
    "options",
    [
        {"denoise": True},
        {"sampling": "mean"},
        {"output_sampling": "mean"},
        {"method": "unmix", "point_spread": 4},
        {"method": "unmix", "deconvolve": True},
    ],
)
def test_an_option_that_breaks_the_thresholds_is_warned_of(flat, options):
    by_both(
        marked(flat, intent_code=5),
        ["thresholds no longer hold"],
        domain=["grey.nii"],
        **{"method": "krige"} | options,
    )


def test_a_resampler_that_was_prepared_on_a_scan_warns_of_a_statistic_map(flat):
    resampler = di.Resampler(marked(flat, "plain.nii"), "grey.nii", method="krige")
    with pytest.warns(UserWarning, match="sampling mean its thresholds no longer hold"):
        resampler(marked(flat, intent_code=5))


def test_the_preview_goes_through_the_peak_and_over_the_guide():
    head = Head(voxel=3)
    z = 0.5 * smooth_noise((16,) * 3, 0.8, 0)
    z[3:5, 11:13, 12:14] += 7
    guide = save("t1.nii", head.truth.astype("f4"), np.eye(4))
    di.resample(marked(z, intent_code=5), guide=guide, preview="p.png")
    picture = np.asarray(PIL.Image.open("p.png")).astype(int)
    for row, (x, y) in enumerate([(4, 12), (4, 13), (12, 13)]):
        result = picture[34 + 328 * row :, 8 + 3 * 328 :][:320, :320]
        red = result[..., 0] - result[..., 2] > 80
        np.testing.assert_allclose(np.argwhere(red).mean(0), [320 - 20 * y, 20 * x], atol=10)
        assert np.mean(np.ptp(result, axis=-1) == 0) > 0.9
    assert result[~red].std() > 5


@pytest.mark.parametrize(("options", "kept"), [({}, True), ({"output_sampling": "mean"}, False)])
@pytest.mark.filterwarnings("ignore:.*thresholds no longer hold")
def test_only_a_map_whose_thresholds_hold_keeps_its_marks(flat, options, kept):
    name = marked(flat, intent_code=3, intent_p1=12, descrip=b"SPM{T_[12.0]}")
    options = {"domain": ["grey.nii"], "method": "krige", **options}
    by_both(name, [] if kept else ["thresholds no longer hold"], **options)
    for image in (nib.load("both.nii"), di.resample(name, uncertainty="sigma.nii", **options)):
        assert [bool(image.header[key].item()) for key in ("intent_code", "intent_p1", "descrip")] == [
            kept
        ] * 3
    assert nib.load("sigma.nii").header["intent_code"] == 0
