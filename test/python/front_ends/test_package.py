import signal
import sys
import threading
import tracemalloc
from pathlib import Path

import domain_informed as di
import itk
import nibabel as nib
import numpy as np
import oracle
import pytest
import SimpleITK as sitk
from scenes import ANY_VERDICT, FLIP, as_sitk_transform, assert_same, bounded, centred, rigid
from transform_files import acting, warp_field, write
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkImageData

pytestmark = ANY_VERDICT


def as_vtk(name):
    source, image = sitk.ReadImage(name), vtkImageData()
    image.SetExtent([end for length in source.GetSize() for end in (4, length + 3)])
    image.SetOrigin(source.TransformIndexToPhysicalPoint([-4, -4, -4]))
    image.SetSpacing(source.GetSpacing())
    image.SetDirectionMatrix(source.GetDirection())
    image.GetPointData().SetScalars(numpy_to_vtk(sitk.GetArrayFromImage(source).ravel(), deep=True))
    return image


def from_vtk(image):
    corner = [0.0] * 3
    image.TransformIndexToPhysicalPoint([1, 2, 3], corner)
    return vtk_to_numpy(image.GetPointData().GetScalars()).reshape(image.GetDimensions()[::-1]).T, corner


#: How to load a file; and the voxels, and the LPS position of voxel (1, 2, 3), of a result.
KINDS = {
    "nibabel": (nib.load, lambda r: (np.asarray(r.dataobj), (FLIP @ r.affine @ [1, 2, 3, 1])[:3])),
    "SimpleITK": (
        sitk.ReadImage,
        lambda r: (sitk.GetArrayFromImage(r).T, r.TransformIndexToPhysicalPoint([1, 2, 3])),
    ),
    "itk": (itk.imread, lambda r: (itk.array_from_image(r).T, r.TransformIndexToPhysicalPoint([1, 2, 3]))),
    "vtk": (as_vtk, from_vtk),
}
MAPS = ["grey.nii.gz", "white.nii.gz"]


@pytest.mark.parametrize("method", ["dili", "unmix"])
@pytest.mark.parametrize("maps_kind", KINDS)
@pytest.mark.parametrize("kind", KINDS)
def test_each_mix_of_kinds_equals_the_command_line(tool, scene, kind, maps_kind, method):
    expected = tool("in.nii.gz", *scene.options, "--method", method, "--transform", write("x.tfm", rigid()))
    image, matrix = KINDS[kind][0]("in.nii.gz"), rigid() if kind == "nibabel" else FLIP @ rigid() @ FLIP
    result = di.resample(image, [KINDS[maps_kind][0](MAPS[0]), MAPS[1]], method=method, transform=matrix)
    assert type(result) is type(image)
    values, corner = KINDS[kind][1](result)
    assert_same(values, expected, 1e-4)
    np.testing.assert_allclose(corner, (FLIP @ scene.fine_affine @ [1, 2, 3, 1])[:3], atol=1e-4)


def test_paths_give_the_image_of_the_library_that_reads_them(tool, scene):
    expected = tool("in.nii.gz", *scene.options)
    np.testing.assert_array_equal(di.resample("in.nii.gz", MAPS).dataobj, expected)
    sitk.WriteImage(sitk.ReadImage("in.nii.gz"), "in.nrrd")
    assert_same(sitk.GetArrayFromImage(di.resample("in.nrrd", MAPS)).T, expected)


@pytest.mark.parametrize(
    "arrange",
    [np.ascontiguousarray, np.asfortranarray, lambda a: a.astype(">f8"), lambda a: a[::-1].copy()[::-1]],
)
def test_arrays_in_any_layout_equal_the_command_line(tool, scene, arrange):
    stack = arrange(np.moveaxis(scene.maps, 0, -1))
    result = di.resample(arrange(scene.series), stack, affine=scene.affine, domain_affine=scene.fine_affine)
    assert_same(result, tool("series.nii.gz", *scene.options), 1e-5)


def test_every_option_reaches_the_core_as_on_the_command_line(tool, scene):
    options = {
        "method": "unmix",
        "order": 1,
        "fit_radius": 2,
        "ridge": 0.02,
        "point_spread": 3,
        "spacing": 1.7,
    }
    options |= {"fill": -2, "background": "add", "labels": "labels.nii.gz", "reference": "series.nii.gz"}
    words = [f"--{name.replace('_', '-')}={value}" for name, value in options.items()]
    expected = tool("in.nii.gz", *words, "--clamp", "--deconvolve", "--group", "1,2")
    result = di.resample("in.nii.gz", clamp=True, deconvolve=True, group=[[1, 2]], **options)
    assert_same(np.asarray(result.dataobj), expected, 1e-6)
    assert di.resample("in.nii.gz", MAPS, type="int16").get_data_dtype() == np.int16


def test_bare_arrays_cover_the_same_field_of_view():
    land = np.arange(12) < 5
    np.testing.assert_allclose(di.resample(np.array([30, 30, 10, 10]), land), 10 + 20 * land, atol=1e-3)
    ramp = np.add.outer(np.arange(4.0), 10 * np.arange(3.0))
    result = di.resample(np.stack([ramp, -ramp], -1), np.ones((12, 9)), missing="none")
    np.testing.assert_allclose(
        result[1:-1, 1:-1, 1], -np.add.outer(np.arange(10) / 3, 10 * np.arange(7) / 3), atol=1e-5
    )
    assert di.resample(ramp, np.ones((12, 9)), reference=(8, 6), missing="none")[1, 1] == pytest.approx(
        0.25 + 2.5
    )


def test_a_masked_sample_is_missing():
    result = di.resample(np.ma.masked_equal([1, 2, 99, 4], 99), np.ones(8))
    np.testing.assert_array_equal(np.isnan(result), [0, 0, 0, 0, 1, 1, 0, 0])


def test_nibabel_results_keep_timing_intent_and_the_references_codes(scene):
    image, reference = nib.load("series.nii.gz"), nib.load(MAPS[0])
    image.header["pixdim"][4] = 0.72
    image.header.set_xyzt_units("mm", "sec")
    image.header.set_intent("z score")
    reference.set_sform(reference.affine, "mni")
    di.resample(image, MAPS, reference=reference).to_filename("out.nii")
    header = nib.load("out.nii").header
    assert header.get_zooms()[3] == pytest.approx(0.72)
    assert (header.get_xyzt_units(), header.get_intent()[0], header["sform_code"]) == (
        ("mm", "sec"),
        "z score",
        4,
    )


def test_toolkit_series_come_back_as_they_came(tool, scene):
    expected, four = tool("series.nii.gz", *scene.options), sitk.ReadImage("series.nii.gz")
    four.SetSpacing([*four.GetSpacing()[:3], 2.5])
    result = di.resample(four, MAPS)
    assert result.GetSpacing()[3] == 2.5
    assert_same(sitk.GetArrayFromImage(result).T, expected)
    vector = sitk.Compose([four[..., i] for i in range(3)])
    assert_same(sitk.GetArrayFromImage(di.resample(vector, MAPS)).transpose(2, 1, 0, 3), expected)
    sitk.WriteImage(vector, "vector.nrrd")
    assert_same(
        itk.array_from_image(di.resample(itk.imread("vector.nrrd"), MAPS)).transpose(2, 1, 0, 3), expected
    )
    assert_same(itk.array_from_image(di.resample(itk.imread("series.nii.gz"), MAPS)).T, expected)


@pytest.mark.parametrize("warp", ["none", "field", "spline"])
@pytest.mark.parametrize("library", ["SimpleITK", "itk", "file"])
def test_toolkit_transforms_and_warps(scene, library, warp):
    parts = [as_sitk_transform(rigid())]
    if warp == "field":
        parts.append(sitk.DisplacementFieldTransform(warp_field()))
    if warp == "spline":
        parts.append(sitk.BSplineTransformInitializer(sitk.ReadImage(MAPS[0]), [2, 2, 2]))
        parts[1].SetParameters(np.random.default_rng(1).normal(0, 2, len(parts[1].GetParameters())))
    whole = sitk.CompositeTransform(parts)
    write("x.h5", whole)
    given = whole if library == "SimpleITK" else "x.h5" if library == "file" else itk.transformread("x.h5")[0]
    back = np.linalg.inv(rigid())
    result = di.resample("in.nii.gz", MAPS, method="unmix", transform=given, domain_transform=back)
    assert_same(np.asarray(result.dataobj), scene.expected(transform=acting(whole), to_maps=back))


def test_a_list_of_transforms_is_applied_first_to_last_and_motion_after(scene):
    first, motion = rigid((9, 0, 0), (0, 2, 0)), [rigid((0, i, 0), (i, 0, 0)) for i in range(3)]
    result = di.resample(
        "series.nii.gz", MAPS, method="unmix", transform=[first, as_sitk_transform(rigid())], motion=motion
    )
    expected = scene.expected(transform=motion[2] @ rigid() @ first, samples=scene.series[..., 2])
    assert_same(np.asarray(result.dataobj)[..., 2], expected, 1e-4)


def test_sample_gives_the_values_at_points_in_the_images_own_world(scene):
    x = np.random.default_rng(2).uniform(0, 8, (3, 700))
    ras = oracle.moving(scene.affine)(x).T
    assert_same(
        di.sample("in.nii.gz", MAPS, ras, method="dili"), oracle.dili(scene.samples, scene.domain(), x), 1e-4
    )
    values = di.sample(
        sitk.ReadImage("series.nii.gz"), MAPS, (ras * [-1, -1, 1]).reshape(7, 100, 3), method="unmix"
    )
    assert_same(
        values[..., 1].ravel(),
        bounded(oracle.unmix(scene.series[..., 1], scene.domain(), x), scene.series[..., 1]),
        1e-4,
    )
    assert np.isnan(di.sample("in.nii.gz", MAPS, [[900, 0, 0], [np.nan, 0, 0]], fill=np.nan)).all()
    assert di.sample("in.nii.gz", MAPS, np.empty((0, 3))).shape == (0,)


def test_subdomain_values_follow_the_formulas(scene):
    expected = np.moveaxis(oracle.subdomain_values(scene.series[..., 1], scene.domain(), ridge=0.1), 0, -1)
    assert_same(di.subdomain_values("series.nii.gz", MAPS, ridge=0.1).get_fdata()[..., 1, :], expected, 1e-4)
    values = di.subdomain_values(sitk.ReadImage("series.nii.gz")[..., 1], MAPS, ridge=0.1)
    assert_same(sitk.GetArrayFromImage(values).transpose(2, 1, 0, 3), expected, 1e-4)


def test_a_resampler_serves_many_volumes_and_refuses_another_grid(tool, scene):
    resampler, expected = (
        di.Resampler("in.nii.gz", MAPS, method="dili"),
        tool("series.nii.gz", *scene.options, "--method", "dili"),
    )
    for i in range(3):
        np.testing.assert_array_equal(resampler(scene.series[..., i]), expected[..., i])
    np.testing.assert_array_equal(resampler(nib.load("series.nii.gz")).dataobj, expected)
    with pytest.raises(ValueError, match="prepared for"):
        resampler(scene.samples[1:])
    with pytest.raises(ValueError, match="prepared for"):
        resampler(nib.Nifti1Image(scene.samples, np.eye(4)))


def test_numpy_allocates_nothing_large_but_the_result():
    image, maps = np.ones((40, 40, 40), "f4"), np.full((120, 120, 120, 2), 0.5)
    tracemalloc.start()
    result = di.resample(image, maps)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.1 * result.nbytes


def test_progress_rises_to_one_and_a_bar_can_show_it(scene, capsys):
    seen = []
    di.resample("series.nii.gz", MAPS, progress=seen.append)
    assert seen == sorted(seen)
    assert seen[-1] == pytest.approx(1)
    di.resample("in.nii.gz", MAPS, progress=True)
    assert "100%" in capsys.readouterr().err


def test_other_threads_run_meanwhile_and_ctrl_c_stops_the_work():
    random, seen, started = np.random.default_rng(0), [], threading.Event()

    def note(done):
        seen.append(done)
        started.set()

    def interrupt():
        started.wait()
        signal.raise_signal(signal.SIGINT)

    image, grey = random.random((50, 50, 50)), random.random((150, 150, 150))
    resampler = di.Resampler(image, grey, method="unmix", type="u1", progress=note)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)  # the other thread can then run only if the GIL is released
    threading.Thread(target=interrupt, daemon=True).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            resampler(np.ones((50, 50, 50, 100), "u1"))
    finally:
        sys.setswitchinterval(interval)
        signal.signal(signal.SIGINT, handler)
    assert max(seen) < 0.9


@pytest.mark.parametrize(
    ("error", "cause", "change"),
    [
        (ValueError, "gamma", {"gamma": 0}),
        (TypeError, "gamma", {"gamma": "big"}),
        (TypeError, "uncertainty must be a path, not bool; the function", {"uncertainty": True}),
        (TypeError, "save_alignment must be a path, not int$", {"align": True, "save_alignment": 1}),
        (ValueError, "spacing must be a number, not '2mm'", {"spacing": "2mm"}),
        (TypeError, "fill must be a number", {"fill": [0, 1]}),
        (TypeError, "unknown option 'gama'", {"gama": 1}),
        (ValueError, "one of auto, dili", {"method": "best"}),
        (ValueError, "no maps", {"domain": []}),
        (TypeError, "not dict", {"domain": {}}),
        (ValueError, "give domain_affine", {"domain": np.ones((3, 3, 3))}),
        (ValueError, "dimension", {"domain": np.ones((3, 3)), "domain_affine": np.eye(4)}),
        (ValueError, "do not overlap", {"transform": rigid(shift=(900, 0, 0))}),
        (ValueError, "no inverse", {"transform": np.diag([1, 0, 1, 1])}),
        (ValueError, "4x4", {"transform": np.ones((3, 4))}),
        (ValueError, "threads", {"threads": 0}),
        (ValueError, "memory", {"spacing": 0.001}),
        (ValueError, "2 motion transforms for 1", {"motion": [np.eye(4)] * 2}),
        (ValueError, "transform 0 is singular", {"motion": [np.diag([1, 0, 1, 1])]}),
        (ValueError, "save_alignment needs align", {"save_alignment": "a.tfm"}),
        (ValueError, r"'a\.mat', must end in \.tfm or \.txt", {"align": True, "save_alignment": "a.mat"}),
        (ValueError, r"'p\.jpg', must end in \.png", {"preview": Path("p.jpg")}),
        (ValueError, r"'', must end in \.png", {"preview": ""}),
        (
            TypeError,
            "real numbers",
            {"image": np.ones((9, 9, 9), complex), "affine": centred([9] * 3, [4] * 3, [0] * 3)},
        ),
        (FileNotFoundError, "absent.nii", {"image": "absent.nii"}),
    ],
)
def test_bad_input_names_the_cause(scene, error, cause, change):
    with pytest.raises(error, match=cause):
        di.resample(**{"image": "in.nii.gz", "domain": MAPS} | change)


def test_labels_given_as_maps_are_warned_of_at_the_callers_line(scene):
    with pytest.warns(UserWarning, match="looks like labels") as caught:
        di.resample("in.nii.gz", "labels.nii.gz", trust_inputs=True)
    assert caught[0].filename == __file__
