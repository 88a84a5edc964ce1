"""Each kind of image comes back as its own library's resampler would return it."""

import domain_informed as di
import itk
import numpy as np
import pytest
import SimpleITK as sitk
from scipy.spatial.transform import Rotation


def turned(axes, degrees):
    return np.ascontiguousarray(Rotation.from_euler("z", degrees, degrees=True).as_matrix()[:axes, :axes])


def placed(image, spacing, degrees):
    is_simple = isinstance(image, sitk.Image)
    axes = image.GetDimension() if is_simple else image.GetImageDimension()
    image.SetSpacing([spacing + 0.1 * i for i in range(axes)])
    image.SetOrigin([3 - spacing] * axes)
    direction = turned(axes, degrees)
    image.SetDirection(direction.ravel() if is_simple else itk.matrix_from_array(direction))
    return image


def voxels(axes, components, dtype):
    return np.random.default_rng(0).uniform(0, 100, (7, 8, 9)[:axes] + components).astype(dtype)


@pytest.mark.parametrize("axes", [2, 3])
@pytest.mark.parametrize("components", [(), (1,), (3,)])
@pytest.mark.parametrize("dtype", ["u1", "i2", "u4", "i8", "f4", "f8"])
def test_simpleitk(axes, components, dtype):
    image = placed(sitk.GetImageFromArray(voxels(axes, components, dtype), bool(components)), 2, 10)
    image.SetMetaData("note", "text")
    reference = placed(sitk.Image([12, 11, 10][:axes], sitk.sitkUInt8), 1.03, -5)
    theirs = sitk.Resample(image, reference, defaultPixelValue=7)
    ours = di.resample(image, reference=reference, method="linear", type=image.GetPixelID(), fill=7)
    for name in (
        "PixelID",
        "NumberOfComponentsPerPixel",
        "Size",
        "MetaDataKeys",
        "Origin",
        "Spacing",
        "Direction",
    ):
        assert getattr(ours, f"Get{name}")() == pytest.approx(getattr(theirs, f"Get{name}")())
    rounding = 1e-3 if dtype[0] == "f" else 1  # theirs truncates
    np.testing.assert_allclose(
        *(sitk.GetArrayFromImage(each).astype(float) for each in (ours, theirs)), atol=rounding
    )


@pytest.mark.parametrize("axes", [2, 3])
@pytest.mark.parametrize("name", ["scalar", "short", "rgb", "rgba", "vector", "series", "series of one"])
def test_itk(axes, name):
    kind, components, dtype = {
        "scalar": lambda: (itk.Image[itk.F, axes], (), "f4"),
        "short": lambda: (itk.Image[itk.SS, axes], (), "i2"),
        "rgb": lambda: (itk.Image[itk.RGBPixel[itk.UC], axes], (3,), "u1"),
        "rgba": lambda: (itk.Image[itk.RGBAPixel[itk.UC], axes], (4,), "u1"),
        "vector": lambda: (itk.Image[itk.Vector[itk.F, axes], axes], (axes,), "f4"),
        "series": lambda: (itk.VectorImage[itk.F, axes], (5,), "f4"),
        "series of one": lambda: (itk.VectorImage[itk.F, axes], (1,), "f4"),
    }[name]()
    values, image = voxels(axes, components, dtype), kind.New()
    image.SetRegions(itk.ImageRegion[axes]([2, -1, 1][:axes], values.shape[:axes][::-1]))
    if "series" in name:
        image.SetNumberOfComponentsPerPixel(*components)
    image.Allocate()
    itk.array_view_from_image(image).flat = values
    reference = placed(itk.Image[itk.F, axes].New(), 1.03, -5)
    reference.SetRegions(itk.ImageRegion[axes]([3, -2, 4][:axes], [12, 11, 10][:axes]))
    reference.Allocate()
    stock = itk.ResampleImageFilter[kind, kind].New(Input=placed(image, 2, 10))
    stock.SetOutputParametersFromImage(reference)
    stock.Update()
    theirs = stock.GetOutput()
    ours = di.resample(
        image, reference=reference, method="linear", **{"type": itk.SS} if name == "short" else {}
    )
    assert type(ours) is type(theirs)
    for each in ("LargestPossibleRegion", "BufferedRegion", "RequestedRegion", "NumberOfComponentsPerPixel"):
        assert getattr(ours, f"Get{each}")() == getattr(theirs, f"Get{each}")()
    for each in ("origin", "spacing", "direction"):
        np.testing.assert_allclose(ours[each], theirs[each], atol=1e-9)
    rounding = 1e-3 if dtype == "f4" else 1
    np.testing.assert_allclose(
        *(itk.array_from_image(each).astype(float) for each in (ours, theirs)), atol=rounding
    )


def test_colours_of_another_type_and_types_that_a_library_lacks():
    colours = itk.image_from_array(voxels(2, (3,), "u1"), is_vector=True)
    assert type(di.resample(colours, method="linear", spacing=0.5, type="f4")) is itk.VectorImage[itk.F, 2]
    with pytest.raises(TypeError, match="no vector image of int32"):
        di.resample(colours, method="linear", spacing=0.5, type="i4")
    with pytest.raises(TypeError, match="complex"):
        di.resample(colours, method="linear", spacing=0.5, type=sitk.sitkComplexFloat32)


@pytest.mark.parametrize("as_image", [sitk.GetImageFromArray, itk.image_from_array])
def test_an_array_mask_may_be_in_the_librarys_order(as_image):
    def masked(values, mask):
        result = di.resample(as_image(values), method="linear", spacing=1, mask=mask)
        return sitk.GetArrayFromImage(result) if isinstance(result, sitk.Image) else np.array(result)

    values = voxels(2, (), "f4")
    for mask in (values > 50, (values > 50).T):
        np.testing.assert_array_equal(masked(values, mask), values * (values > 50))
    square = values[:, :7].copy()
    with pytest.raises(ValueError, match=r"mask is an array of shape \(7, 7\)"):
        masked(square, square > 50)
    np.testing.assert_array_equal(masked(square, as_image(np.uint8(square > 50))), square * (square > 50))
    with pytest.raises(ValueError, match="order x, y, z or z, y, x"):
        di.Resampler(as_image(square), method="linear", spacing=1)(square)


def test_channels_on_the_first_axis_are_refused_unless_they_are_x():
    scan, channels = np.ones((8, 9, 10), "f4"), np.ones((3, 8, 9, 10), "f4")
    for image, maps, reference in (
        (channels, None, None),
        (scan, channels, None),
        (scan, None, channels[:1]),
    ):
        with pytest.raises(ValueError, match="channels on its first axis"):
            di.resample(image, maps, reference=reference, method="linear", spacing=1)
    with pytest.warns(UserWarning, match="channels"):
        assert di.resample(channels, method="linear", spacing=1, trust_inputs=True).shape == channels.shape
    assert di.resample(channels.T, method="linear", spacing=1).shape == channels.T.shape
