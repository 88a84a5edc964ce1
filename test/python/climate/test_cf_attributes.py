"""The attributes of the CF conventions, on input and on output. netCDF4 is the judge of what is missing."""

import domain_informed as di
import netCDF4
import numpy as np
import pytest
import xarray as xr
from fields import COARSE, FINE, ISLAND
from scenes import ANY_VERDICT

pytestmark = ANY_VERDICT


def linear(image, **options):
    return di.resample(image, **{"reference": FINE, "method": "linear"} | options)


def store(dtype, odd, **attrs):
    """Writes COARSE as the attributes pack it, with one `odd` number. Returns what netCDF4 reads."""
    COARSE.coords.to_dataset().to_netcdf("in.nc")
    with netCDF4.Dataset("in.nc", "a") as file:
        variable = file.createVariable("tas", dtype, COARSE.dims)
        variable[:] = 0
        variable.setncatts(attrs)
        variable.set_auto_maskandscale(False)
        packed = (COARSE.values - attrs.get("add_offset", 0)) / attrs.get("scale_factor", 1)
        packed[7, 9] = odd
        variable[:] = packed if dtype == "f4" else packed.round().astype(int).astype(dtype)
    with netCDF4.Dataset("in.nc") as file:
        return COARSE.copy(data=file["tas"][:].astype(float).filled(np.nan))


@pytest.mark.parametrize(
    ("dtype", "odd", "attrs"),
    [
        ("f4", -999, {"valid_range": np.array([150, 350], "f4")}),
        ("f4", -999, {"valid_min": np.float32(281.5)}),
        ("f4", 999, {"valid_max": np.float32(328.5)}),
        ("f4", -999, {"missing_value": np.float32(-999)}),
        ("f4", netCDF4.default_fillvals["f4"], {}),
        ("i2", -32767, {"scale_factor": 0.01, "add_offset": 300.0}),
        (
            "i2",
            2851,
            {"scale_factor": 0.01, "add_offset": 300.0, "valid_range": np.array([-1850, 2850], "i2")},
        ),
        ("i2", -3001, {"scale_factor": -0.01, "add_offset": 300.0, "valid_min": np.int16(-3000)}),
        (
            "i1",
            251,
            {"scale_factor": 0.25, "add_offset": 270.0, "_Unsigned": "true", "valid_max": np.int8(-6)},
        ),
    ],
)
def test_what_netcdf4_masks_is_missing_and_it_masks_no_more_of_the_result(dtype, odd, attrs):
    expected = linear(store(dtype, odd, **attrs))
    assert expected.isnull().sum() == 16
    for how in ({"mask_and_scale": False}, {"chunks": {}}, {}):
        with xr.open_dataarray("in.nc", **how) as image:
            xr.testing.assert_allclose(linear(image), expected, rtol=1e-6)
    linear("in.nc").to_netcdf("out.nc")
    with netCDF4.Dataset("out.nc") as file:
        np.testing.assert_allclose(file["tas"][:].filled(np.nan), expected, rtol=1e-6)


def test_a_packed_fields_range_in_floats_is_in_unpacked_units():
    image = COARSE.where(COARSE[0, 0] != COARSE, 400).assign_attrs(valid_range=np.array([150, 350], "f4"))
    packing = {"dtype": "i2", "scale_factor": 0.01, "add_offset": 300.0, "_FillValue": 32767}
    image.to_netcdf("in.nc", encoding={"tas": packing})
    result = linear("in.nc", reference=COARSE)
    np.testing.assert_array_equal(result.isnull(), image == 400)
    np.testing.assert_array_equal(result.valid_range, [150, 350])


def test_a_range_whose_packing_is_lost_is_ignored():
    with pytest.warns(UserWarning, match="the packing has been lost"):
        xr.testing.assert_allclose(linear(COARSE.assign_attrs(valid_range=np.array([-100, 100], "i2"))), FINE)


@pytest.mark.parametrize(
    ("given", "said", "missing"),
    [
        ("cold to warm", "makes no sense: its valid_range is 'cold to warm'", False),
        ([350.0, 150.0], "makes no sense: its ends are", False),
        ([-50.0, 300.0], "outside its valid range, -50 to 300", True),
    ],
)
def test_a_range_that_cannot_be_meant_is_refused_unless_trusted(given, said, missing):
    with pytest.raises(ValueError, match=said):
        linear(COARSE.assign_attrs(valid_range=given))
    with pytest.warns(UserWarning, match=said):
        result = linear(COARSE.assign_attrs(valid_range=given), trust_inputs=True)
    assert result.isnull().any() == ("valid_range" in result.attrs) == missing


def test_a_result_names_no_variable_that_it_lacks_and_says_nothing_of_the_old_grid():
    stale = {"actual_range": [281.5, 328.5], "cell_measures": "area: areacella", "GRIB_Nx": 20}
    stale |= {"ancillary_variables": "quality", "coordinates": "lon lat", "CDI_grid_type": "gaussian"}
    kept = {"units": "K", "cell_methods": "time: mean", "GRIB_paramId": 167}
    time = xr.DataArray([15.0], dims="time", attrs={"bounds": "time_bnds", "units": "days"})
    image = COARSE.assign_attrs(stale | kept).expand_dims(time=1).assign_coords(time=time)
    image.encoding = {"zlib": True, "chunksizes": (1, 15, 20), "_FillValue": 1e20}
    linear(image).to_netcdf("out.nc")
    with netCDF4.Dataset("out.nc") as file:
        assert vars(file["tas"]) == kept | {"_FillValue": np.float32(1e20)}
        assert file["tas"].filters()["zlib"]
        assert [file[name].ncattrs() for name in ("time", "lat", "lon")] == [["units"]] * 3
    assert image.time.bounds == "time_bnds"


def heading(grid):
    """It passes through north."""
    return (xr.zeros_like(grid) + 330 + 2 * grid.lon) % 360


@pytest.mark.parametrize(
    ("attrs", "scale", "start"),
    [
        ({"standard_name": "wind_from_direction", "units": "degree"}, 1, 0),
        ({"units": "Degree true", "valid_range": [-180.0, 180.0]}, 1, -180),
        ({"long_name": "Mean wave direction", "units": "radians"}, np.pi / 180, 0),
    ],
)
def test_a_direction_is_interpolated_as_an_angle(attrs, scale, start):
    def stored(grid):
        angles = scale * ((heading(grid) - start) % 360 + start)
        return angles.drop_attrs(deep=False).assign_attrs(attrs).expand_dims(time=3)

    image, expected = stored(COARSE), stored(FINE)
    for result in (
        linear(image),
        linear(image.chunk(time=2)),
        di.Resampler(image, reference=FINE, method="linear")(image),
    ):
        xr.testing.assert_allclose(result, expected, rtol=0, atol=0.1 * scale)
    at_point = di.sample(image, None, [[14.5, 40]], method="linear")
    np.testing.assert_allclose(at_point / scale, [[(359 - start) % 360 + start] * 3], atol=0.01)


@pytest.mark.filterwarnings("ignore:verdict. the maps do not help")
def test_the_options_speak_of_a_directions_angles():
    image = heading(COARSE).assign_attrs(standard_name="wind_to_direction").where(COARSE.lat < 50, -9)
    result = linear(image, missing=-9, fill=-1, type="i2")
    assert result.dtype == "i2"
    np.testing.assert_allclose(result, heading(FINE).where(FINE.lat < 50, -1), atol=0.51)
    values = di.subdomain_values(image[:5], ISLAND)
    np.testing.assert_allclose(np.cos(np.radians(values - image[:5])), 1, atol=0.02)
    with pytest.raises(ValueError, match="is a direction, which has no uncertainty"):
        di.uncertainty(image[:5], ISLAND)
    with pytest.raises(ValueError, match="is a direction; each needs a Resampler"):
        di.Resampler(COARSE, ISLAND)(image)


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("mark", [-9999, 1e20])
def test_a_mark_for_no_data_is_no_direction(mark, lazy):
    def regridded(gap, **options):
        image = heading(COARSE).assign_attrs(standard_name="wind_to_direction").where(COARSE.lat < 50, gap)
        return linear(image.chunk(lat=4) if lazy else image, **options)

    xr.testing.assert_equal(regridded(mark), regridded(np.nan))
    assert regridded(mark, missing="none").notnull().all()
    np.testing.assert_allclose(
        regridded(-9999, missing="none").sel(lat=slice(52, None)), -9999 % 360, atol=0.01
    )


#: A cubic spline overshoots it on both sides.
STEP = (COARSE > 305).astype("f4").assign_attrs(valid_range=[0.0, 1.0])


@pytest.mark.parametrize("image", [STEP, STEP.chunk()], ids=["in memory", "lazy"])
def test_a_valid_range_is_the_default_bounds(image):
    free = linear(STEP.drop_attrs(deep=False), method="cubic")
    assert free.min() < -0.05 < 1.05 < free.max()
    xr.testing.assert_allclose(linear(image, method="cubic"), free.clip(0, 1))
    wider = linear(image, method="cubic", minimum=-0.03125, maximum=0.5)
    xr.testing.assert_allclose(wider, free.clip(-0.03125, 0.5))
    np.testing.assert_array_equal(wider.valid_range, [-0.03125, 1])
    points = np.stack(np.meshgrid(FINE.lon, FINE.lat), -1)
    np.testing.assert_allclose(di.sample(image, None, points, method="cubic"), free.clip(0, 1), atol=1e-5)


def test_a_resampler_holds_each_field_within_its_own_range():
    resampler = di.Resampler(STEP, reference=FINE, method="cubic", fill=-9)
    for image in (STEP, COARSE, (5 * STEP).assign_attrs(valid_range=[0.0, 5.0])):
        xr.testing.assert_allclose(resampler(image), linear(image, method="cubic"), atol=1e-5)
    assert di.Resampler(STEP[:9], reference=FINE, method="cubic", fill=-9)(STEP[:9]).min() == -9
    with pytest.raises(ValueError, match="differ in their valid range"):
        di.Resampler(STEP, ISLAND, conserve=True)(COARSE)
    assert "valid_range" not in di.subdomain_values(STEP, ISLAND).attrs
