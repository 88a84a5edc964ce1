import itertools

import nibabel as nib
import nrrd
import numpy as np
import pytest
import SimpleITK as sitk
from nilearn import datasets
from scenes import assert_same, save

UNMIX = ("--method", "unmix")


def domains(*names):
    return [word for name in names for word in ("--domain", name)]


def turned(array, affine):
    return nib.Nifti1Image(array, affine).as_reoriented([[2, -1], [0, 1], [1, -1]])


def scaled(scene, *forms):
    return [
        save(
            f"m{i}.nii",
            (np.round if "f" not in dtype else np.asarray)(scene.maps[i] * scale).astype(dtype),
            scene.fine_affine,
        )
        for i, (scale, dtype) in enumerate(forms)
    ]


def as_vector(name):
    sitk.WriteImage(sitk.Compose([sitk.ReadImage(f"{n}.nii.gz") for n in ("grey", "white")]), name)
    return [name]


def with_dirty_zeros(scene):
    dirty = np.where(scene.maps > 0, scene.maps, np.array([np.nan, -0.02])[:, None, None, None])
    return [save(f"m{i}.nii", each, scene.fine_affine) for i, each in enumerate(dirty)]


def second_turned(scene):
    turned(scene.maps[1], scene.fine_affine).to_filename("m.nii")
    return ["grey.nii.gz", "m.nii"]


FORMS = {
    "stack": lambda s: [save("m.nii", np.moveaxis(s.maps, 0, -1), s.fine_affine)],
    "nifti vector": lambda s: as_vector("m.nii"),
    "nrrd vector": lambda s: as_vector("m.nrrd"),
    "bytes": lambda s: scaled(s, (255, "u1"), (255, "i8")),
    "mixed scales": lambda s: scaled(s, (255, "i2"), (100, "f8")),
    "nan and negative": with_dirty_zeros,
    "one turned": second_turned,
    "rounded origin": lambda s: [
        "grey.nii.gz",
        save("m.nii", s.maps[1], s.fine_affine + np.outer([1e-4, 0, 0, 0], [0, 0, 0, 1])),
    ],
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_the_maps_gives_the_same_result(tool, scene, form):
    expected = tool("in.nii.gz", *scene.options, *UNMIX)
    assert_same(tool("in.nii.gz", *domains(*FORMS[form](scene)), *UNMIX), expected, 1e-4)
    assert "warning" not in tool.messages


def test_the_output_follows_the_storage_of_the_first_map(tool, scene):
    expected = turned(tool("in.nii.gz", *scene.options), scene.fine_affine)
    turned(scene.maps[0], scene.fine_affine).to_filename("m.nii")
    assert_same(tool("in.nii.gz", *domains("m.nii", "white.nii.gz")), expected.get_fdata())


def test_rounding_of_an_origin_does_not_move_dili_off_the_samples(tool, scene):
    save("a.nii", scene.samples, np.diag([3, 3, 3, 1]))
    results = []
    for error in (0, 3e-5):
        affine = np.eye(4) + np.outer([error, -error, error, 0], [0, 0, 0, 1])
        results.append(tool("a.nii", "--method", "dili", "--domain", save("m.nii", scene.maps[0], affine)))
    np.testing.assert_array_equal(*results)
    np.testing.assert_array_equal(results[1][::3, ::3, ::3], scene.samples[:10])


def test_scales_are_stated_and_can_be_overruled(tool, scene):
    names = scaled(scene, (255, "u1"), (100, "f4"))
    tool("in.nii.gz", *domains(*names))
    assert "'m0.nii': assuming a scale of 0 to 255" in tool.messages
    assert "'m1.nii': assuming a scale of 0 to 100" in tool.messages
    result = tool("in.nii.gz", *domains(*names), "--domain-scale", "510,0", *UNMIX)
    assert_same(result, scene.expected(maps=[scene.maps[0] / 2, scene.maps[1]]), 1e-4)
    tool.refuses("3 scales for 2", "in.nii.gz", *domains(*names), "--domain-scale", "1,1,1")


def test_values_a_little_over_their_range_keep_their_scale(tool, scene):
    result = tool("in.nii.gz", *domains(*scaled(scene, (1.04, "f4"), (104, "f4"))), *UNMIX)
    assert_same(result, scene.expected(maps=1.04 * scene.maps), 1e-4)


def test_labels_and_scans_given_as_maps_are_refused(tool, scene):
    for array in (scene.labels, np.array([255, 42, 3], "u1")[scene.labels]):
        tool.refuses("looks like labels", "in.nii.gz", "--domain", save("m.nii", array, scene.fine_affine))
    grey, white = (
        load(resolution=1) for load in (datasets.load_mni152_gm_template, datasets.load_mni152_wm_template)
    )
    scan = datasets.load_mni152_template(resolution=1)
    for image, scale in itertools.product((grey, white, scan), (1, 255)):
        tool(
            "in.nii.gz",
            "--domain",
            save("m.nii", scale * image.get_fdata(dtype="f4"), image.affine),
            "--spacing",
            9,
            "--trust-inputs",
        )
        assert ("looks like an anatomical image" in tool.messages) == (image is scan)
    save("m.nii", 2000 * scene.maps[0], scene.fine_affine)
    tool.refuses("looks like an anatomical image", "in.nii.gz", "--domain", "m.nii")


@pytest.mark.parametrize(
    ("numbers", "dtype", "groups"),
    [
        ([0, 1, 2], "u1", []),
        ([0, 1, 2], "f4", ["1", "2"]),
        ([99, 614454277, -3], "i4", ["614454277,5", "-4--2"]),
        ([0, 1028, 41], "i4", ["freesurfer"]),
    ],
)
def test_labels_become_binary_maps(tool, scene, numbers, dtype, groups):
    name = save("l.nii", np.array(numbers, dtype)[scene.labels], scene.fine_affine)
    result = tool("in.nii.gz", "--labels", name, *(f"--group={group}" for group in groups), *UNMIX)
    assert_same(result, scene.expected(maps=[scene.labels == 1, scene.labels == 2]), 1e-4)


def test_an_aparc_in_mgz_needs_groups_and_gives_three_tissues(tool, scene):
    parcels = (
        1000 + np.arange(scene.labels.size).reshape(scene.labels.shape) % 36 + 1000 * (scene.maps[0] > 0.9)
    )
    aparc = np.choose(
        scene.labels, [np.where(scene.maps[0] > 0.1, 24, 0), parcels, np.where(parcels % 2, 2, 41)]
    )
    save("aparc+aseg.mgz", aparc.astype("i4"), scene.fine_affine, nib.MGHImage)
    tool.refuses("--group", "in.nii.gz", "--labels", "aparc+aseg.mgz")
    result = tool("in.nii.gz", "--labels", "aparc+aseg.mgz", "--group", "freesurfer", *UNMIX)
    assert_same(result, scene.expected(maps=[scene.labels == 1, scene.labels == 2, aparc == 24]), 1e-4)


def test_thirty_two_subdomains_is_the_limit(tool, scene):
    counting = np.arange(scene.labels.size).reshape(scene.fine_shape) // 600
    assert tool("in.nii.gz", "--labels", save("l.nii", (counting % 33).astype("u1"), scene.fine_affine)).any()
    tool.refuses(
        "limit is 32", "in.nii.gz", "--labels", save("l.nii", (counting % 34).astype("u1"), scene.fine_affine)
    )
    tool.refuses("whole numbers", "in.nii.gz", "--labels", "grey.nii.gz")


def segmentation(layers, affine, segments, **fields):
    header = {"space": "RAS", "space origin": affine[:3, 3], "kinds": ["list", "domain", "domain", "domain"]}
    header["space directions"] = np.vstack([[np.nan] * 3, affine[:3, :3].T])
    for i, (layer, label) in enumerate(segments):
        header |= {
            f"Segment{i}_ID": f"s{i}",
            f"Segment{i}_Layer": str(layer),
            f"Segment{i}_LabelValue": str(label),
        }
    nrrd.write("s.seg.nrrd", np.array(layers, "u1"), header | fields)
    return "s.seg.nrrd"


def test_the_smaller_of_overlapping_segments_keeps_its_voxels(tool, scene):
    slab = np.indices(scene.fine_shape)[0] < 12
    name = segmentation([scene.labels, slab], scene.fine_affine, [(0, 1), (0, 2), (1, 1)])
    masks = [scene.labels == 1, scene.labels == 2, slab]
    smaller = [sum(other for other in masks if other.sum() < mask.sum()) for mask in masks]
    expected = scene.expected(maps=[mask & (lost == 0) for mask, lost in zip(masks, smaller, strict=True)])
    assert_same(tool("in.nii.gz", "--labels", name, *UNMIX), expected, 1e-4)
    expected = scene.expected(maps=[(scene.labels == 1) | slab])
    assert_same(tool("in.nii.gz", "--labels", name, "--group", "1,3", *UNMIX), expected, 1e-4)


def test_beyond_a_cropped_segmentation_lies_background(tool, scene):
    box = np.s_[5:20, 6:21, 7:22]
    whole = np.zeros_like(scene.labels)
    whole[box] = scene.labels[box]
    affine = nib.load("labels.nii.gz").slicer[box].affine
    name = segmentation(
        [whole[box]], affine, [(0, 1), (0, 2)], Segmentation_ReferenceImageExtentOffset="5 6 7"
    )
    result = tool("in.nii.gz", "--labels", name, "--reference", "grey.nii.gz", *UNMIX)
    assert_same(result, scene.expected(maps=[whole == 1, whole == 2]), 1e-4)
