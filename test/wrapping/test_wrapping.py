"""The module inside ITK's own Python wrapping. Run by ./run test-wrapping."""

import json

import itk
import numpy as np
import pytest

DILI, UNMIX = "DomainInformedInterpolateImageFunction", "SubdomainUnmixingInterpolateImageFunction"
KRIGE = "SubdomainKrigingInterpolateImageFunction"
dimensions = pytest.mark.parametrize("dimension", [2, 3])


def coast(dimension):
    """Samples 4 apart that step from 30 to 10, and fine maps whose boundary is at x = 5.5."""
    image = itk.image_from_array(np.broadcast_to(np.float32([30, 30, 10, 10]), (4,) * dimension).copy())
    image.SetSpacing(4.0)
    land = np.broadcast_to(np.arange(13) < 6, (13,) * dimension).astype("f4", order="C")
    compose = itk.ComposeSubdomainImageFilter[type(image)].New()
    compose.SetInput(0, itk.image_from_array(100 * land))
    compose.Update()
    assert compose.GetAssumedScale(0) == 100
    return image, compose.GetOutput(), 10 + 20 * land


@dimensions
def test_the_filter_takes_a_vector_image_and_keeps_the_step(dimension):
    image, maps, truth = coast(dimension)
    assert type(maps) is itk.VectorImage[itk.F, dimension]
    resample = itk.DomainInformedResampleImageFilter[type(image), type(image)].New()
    resample.SetInput(image)
    resample.SetSubdomainImage(maps)
    resample.SetInterpolator(getattr(itk, DILI)[type(image), itk.D].New())
    resample.Update()
    np.testing.assert_allclose(itk.array_from_image(resample.GetOutput()), truth, atol=1e-3)


@dimensions
def test_the_snake_case_function_keeps_the_step(dimension):
    image, maps, truth = coast(dimension)
    dili = getattr(itk, DILI)[type(image), itk.D].New()
    result = itk.domain_informed_resample_image_filter(image, subdomain_image=maps, interpolator=dili)
    np.testing.assert_allclose(itk.array_from_image(result), truth, atol=1e-3)


@dimensions
@pytest.mark.parametrize("name", [DILI, UNMIX])
def test_each_interpolator_works_in_the_stock_filter_and_in_ours(dimension, name):
    image, maps, truth = coast(dimension)
    interpolator = getattr(itk, name)[type(image), itk.D].New(SubdomainImage=maps)
    if name == UNMIX:
        interpolator.SetSampling(itk.DomainInformedInterpolationEnums.Sampling_Point)
        interpolator.SetRidge(1e-8)
    else:
        interpolator.SetAdaptation(itk.DomainInformedInterpolationEnums.Adaptation_Minimal)
    stock = itk.ResampleImageFilter[type(image), type(image)].New(Input=image, Interpolator=interpolator)
    stock.SetSize([13] * dimension)
    stock.Update()
    np.testing.assert_allclose(itk.array_from_image(stock.GetOutput()), truth, atol=1e-2)
    ours = itk.domain_informed_resample_image_filter(image, subdomain_image=maps, interpolator=interpolator)
    np.testing.assert_allclose(itk.array_from_image(ours), truth, atol=1e-2)


@dimensions
def test_kriging_takes_a_guide_and_gives_its_verdict(dimension):
    truth = np.where(np.sin(np.indices((24,) * dimension) / 1.7).sum(0) > 0, 30, 10).astype("f4")
    means = truth.reshape((8, 3) * dimension).mean(tuple(range(1, 2 * dimension, 2)))
    image = itk.image_from_array(means)
    image.SetSpacing(3.0)
    image.SetOrigin([1.0] * dimension)
    compose = itk.ComposeSubdomainImageFilter[type(image)].New(
        Guide=itk.image_from_array(truth), GuideLevels=2
    )
    resample = itk.DomainInformedResampleImageFilter[type(image), type(image)].New(Input=image)
    resample.SetSubdomainImage(compose.GetOutput())
    resample.SetInterpolator(getattr(itk, KRIGE)[type(image), itk.D].New(Denoise=True))
    resample.Update()
    np.testing.assert_allclose(itk.array_from_image(resample.GetOutput()), truth, atol=1)
    assert resample.GetReport().GetMapsHelp()
    assert json.loads(resample.GetReport().GetJson())["parameters"]["denoise"]


def test_labels_take_the_place_of_maps():
    image, _, truth = coast(2)
    compose = itk.ComposeSubdomainImageFilter[type(image)].New(Labels=itk.image_from_array(truth))
    compose.AddGroup("30")
    result = itk.domain_informed_resample_image_filter(image, subdomain_image=compose.GetOutput())
    np.testing.assert_allclose(itk.array_from_image(result), truth, atol=1e-3)


def test_the_filter_takes_a_scalar_map_as_it_is():
    image, _, truth = coast(2)
    resample = itk.DomainInformedResampleImageFilter.New(image)
    resample.SetMap(0, land := itk.image_from_array((truth - 10) / 20))
    resample.Update()
    assert itk.size(resample.GetMap(0)) == itk.size(land)
    np.testing.assert_allclose(itk.array_from_image(resample.GetOutput()), truth, atol=1e-3)


@dimensions
def test_label_statistics_undo_the_partial_volume(dimension):
    labels = np.broadcast_to(np.where(np.arange(16) < 6, 3, 7), (16,) * dimension).astype("f4", order="C")
    image = itk.image_from_array(
        (10 * labels).reshape((4, 4) * dimension).mean(tuple(range(1, 2 * dimension, 2)))
    )
    image.SetSpacing(4.0)
    image.SetOrigin([1.5] * dimension)
    statistics = itk.DomainInformedLabelStatisticsImageFilter[type(image), type(image)].New(
        Input=image, LabelInput=itk.image_from_array(labels), RelativeTo="7"
    )
    statistics.Update()
    assert list(statistics.GetValidLabelValues()) == [3, 7]
    assert (statistics.GetMean(3), statistics.GetRatio(3, 0)) == pytest.approx((30, 3 / 7), rel=1e-3)
    assert statistics.GetUncorrectedMean(3) == pytest.approx(110 / 3)


def test_every_type_that_itk_interpolates_is_wrapped_up_to_3d():
    expected = {key for key in itk.BSplineInterpolateImageFunction.keys() if key[0].GetImageDimension() <= 3}  # noqa: SIM118
    for name in (DILI, UNMIX, KRIGE):
        assert {key[0] for key in getattr(itk, name).keys()} >= {key[0] for key in expected}  # noqa: SIM118


def test_the_weights_can_be_asked_for():
    image, maps, _ = coast(2)
    interpolator = getattr(itk, DILI)[type(image), itk.D].New(SubdomainImage=maps, InputImage=image)
    assert list(interpolator.EvaluateWeights([1.25, 1.5])) == pytest.approx([0.5, 0, 0.5, 0], abs=1e-6)


def test_errors_arrive_as_exceptions_with_the_cause():
    image, _, _ = coast(2)
    with pytest.raises(RuntimeError, match="gamma"):
        getattr(itk, DILI)[type(image), itk.D].New().SetGamma(0)
    with pytest.raises(RuntimeError, match="no maps"):
        itk.domain_informed_resample_image_filter(image)
