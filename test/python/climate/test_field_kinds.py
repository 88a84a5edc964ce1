"""What a field's attributes say that its values are."""

import domain_informed as di
import netCDF4
import numpy as np
import pytest
import xarray as xr
from fields import COARSE, FINE, ISLAND
from projected import lambert, polar, regular, rotated

pytestmark = pytest.mark.filterwarnings(
    "ignore:verdict. the maps do not help", "ignore:verdict. cannot tell whether"
)


def linear(image, **options):
    return di.resample(image, **{"reference": FINE, "method": "linear"} | options)


@pytest.mark.parametrize(
    ("attrs", "cause"),
    [
        ({"flag_masks": [1, 2]}, "labels or classes.*remaplaf"),
        ({"standard_name": "soil_type"}, "labels or classes"),
        ({"standard_name": "air_temperature status_flag"}, "labels or classes"),
        ({"cell_methods": "time: mean lat: lon: sum"}, "sums over its cells"),
        ({"cell_methods": "area:SUM where land"}, "sums over its cells"),
        ({"standard_name": "cell_area"}, "sums over its cells"),
    ],
)
def test_labels_and_sums_are_refused(attrs, cause):
    resampler = di.Resampler(COARSE, reference=FINE, method="linear")
    for call in (linear, resampler):
        with pytest.raises(ValueError, match=cause):
            call(COARSE.assign_attrs(attrs))


@pytest.mark.parametrize(
    "attrs",
    [
        {"cell_methods": "area: mean time: sum"},
        {"cell_methods": "time: sum (comment: from area: sum)"},
        {"standard_name": "sea_surface_wave_directional_spread", "units": "degree true"},
        {"standard_name": "wind_from_direction standard_error", "units": "degree"},
        {"long_name": "standard deviation of the wind's direction", "units": "degrees"},
    ],
)
def test_what_only_resembles_a_sum_or_a_direction_is_an_amount(attrs):
    np.testing.assert_allclose(linear((COARSE - 300).assign_attrs(attrs)), FINE - 300, atol=1e-4)


@pytest.mark.parametrize("name", ["platform_course", "sensor_azimuth_angle", "direction_of_sea_ice_velocity"])
def test_cfs_directions_pass_through_north(name):
    image = (xr.zeros_like(COARSE) + 340 + COARSE.lon) % 360
    result = linear(image.assign_attrs(standard_name=name))
    assert abs((result - 340 - FINE.lon + 180) % 360 - 180).max() < 0.01


@pytest.mark.parametrize(
    "methods", ["lon: lat: point", "latitude: point longitude: point", "time:area:point"]
)
def test_krige_keeps_values_at_points(methods):
    waves = ISLAND.copy(data=np.cos(ISLAND.lon.values) + np.sin(ISLAND.lat.values)[:, None])
    samples = waves[1::3, 1::3].assign_attrs(cell_methods=methods)
    for image in (samples, samples.chunk()):
        assert abs(di.resample(image, ISLAND, method="krige")[1::3, 1::3] - samples).max() < 0.02
    assert (
        abs(di.resample(samples, ISLAND, method="krige", sampling="mean")[1::3, 1::3] - samples).max() > 0.05
    )


def wind(kind, step, half, names=("x_wind", "y_wind")):
    """The globe's turning about an axis through the equator, along the axes of a grid. Those come from the
    places of its cells, by the grid's own formula."""
    field, *place = kind(step, half)
    lon, lat = np.radians(place)
    at = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1)
    parts = {}
    for name, standard, axis in zip("uv", names, (1, 0), strict=True):
        along = np.gradient(at, field[field.dims[axis]].values, axis=axis, edge_order=2)
        speed = (np.cross([6, -8, 0], at) * along).sum(-1) / np.linalg.norm(along, axis=-1)
        parts[name] = field.copy(data=speed).assign_attrs(standard_name=standard)
    return xr.Dataset(parts)


@pytest.mark.parametrize(
    ("image", "target"),
    [
        ((rotated, 1, 16), (regular, 0.5, 8)),
        ((regular, 1, 16), (lambert, 0.5, 6)),
        ((lambert, 1, 16), (rotated, 0.5, 8)),
        ((polar, 2, 60), (lambert, 0.5, 4)),
    ],
)
def test_a_pair_of_components_turns_with_the_grid(image, target):
    given, expected = wind(*image, ("sea_water_x_velocity", "sea_water_y_velocity")), wind(*target)
    for each in (given, given.expand_dims(time=2).chunk(time=1)):
        result = di.resample(each, reference=expected.u, method="cubic")
        assert max(abs(result[name] - expected[name]).max() for name in "uv") < 0.02


def test_staggered_components_turn_and_are_stored_afterwards():
    fine, expected = (
        wind(rotated, 0.5, 16, ("grid_eastward_wind", "grid_northward_wind")),
        wind(regular, 1, 6),
    )
    given = xr.Dataset(
        {"U": fine.u[::2, 1::2].rename(x="xu", y="yu"), "V": fine.v[1::2, ::2].rename(x="xv", y="yv")}
    )
    given = given.map(lambda each: each.copy(data=100 * each.values), keep_attrs=True).assign_coords(
        crs=fine.crs
    )
    result = di.resample(given, reference=expected.u, method="cubic", type="i2")
    assert result.U.dtype == "i2"
    np.testing.assert_allclose([result.U, result.V], 100 * expected.to_dataarray(), atol=1)


def test_gribs_flag_tells_of_winds_with_no_standard_name():
    given, expected = wind(lambert, 1, 16, ("unknown",) * 2).rename(u="u10", v="v10"), wind(regular, 1, 6)
    with pytest.raises(ValueError, match="not known to follow its grid's axes"):
        linear(given.rename(u10="U_10M", v10="V_10M"), reference=expected.u)
    for each in given.values():
        each.attrs["GRIB_uvRelativeToGrid"] = 1
    np.testing.assert_allclose(linear(given, reference=expected.u).v10, expected.v, atol=0.02)


def test_a_lone_component_is_refused_only_where_the_grids_turn():
    given, target = wind(rotated, 1, 16), regular(1, 4)[0]
    for each in (given.u, given.assign(v=given.v.assign_attrs(standard_name="sea_ice_y_velocity"))):
        with pytest.raises(ValueError, match="Dataset that holds both components"):
            linear(each, reference=target)
    np.testing.assert_allclose(linear(given.u, reference=rotated(1, 4)[0]), wind(rotated, 1, 4).u, atol=0.01)
    eastward = (given.u * 0 + 3).assign_attrs(given.u.attrs, standard_name="eastward_wind")
    np.testing.assert_allclose(linear(eastward, reference=target), 3)


@pytest.mark.parametrize(
    ("mark", "attrs"),
    [
        (0, {"nodata": 0}),
        (np.finfo("f4").min, {"nodatavals": (float(np.finfo("f4").min),) * 2}),
        (254, {"valid_range": [260.0, 350], "flag_values": [253, 254], "flag_meanings": "lake land"}),
    ],
)
def test_other_marks_for_no_data_are_missing(mark, attrs):
    image, kept = COARSE.astype("f4").expand_dims(band=[1, 2]), COARSE.lat < 50
    result = linear(image.where(kept, mark).assign_attrs(attrs))
    xr.testing.assert_allclose(result, linear(image.where(kept)))
    assert set(result.attrs) <= {"valid_range"}


def test_a_packed_rasters_nodata_is_in_packed_units():
    stored = (4 * COARSE).round().where(COARSE.lat < 50, -1).astype("i2")
    result = linear(stored.assign_attrs(scale_factor=0.25, nodata=-1))
    xr.testing.assert_allclose(result, linear(COARSE.where(COARSE.lat < 50)))


def test_a_maps_bands_are_subdomains_and_a_bare_count_is_not_paired_by_chance():
    steps, options = xr.Variable("band", [1, 2]), {"method": "unmix"}
    image = xr.concat([(280 + 6 * ISLAND).coarsen(lat=4, lon=4).mean()] * 2, steps)
    maps, expected = xr.concat([ISLAND, 1 - ISLAND], steps), di.resample(image, ISLAND, **options)
    xr.testing.assert_allclose(di.resample(image, maps, **options), expected)
    image, maps, steps = image.rename(band="layer"), maps.rename(band="layer"), xr.Variable("layer", [1, 2])
    with pytest.raises(ValueError, match="might be subdomains"):
        di.resample(image, maps, **options)
    members = di.resample(image, xr.concat([ISLAND] * 2, steps), **options)
    np.testing.assert_allclose(members, expected, atol=1e-3)


@pytest.mark.parametrize(("dtype", "fill"), [("i2", None), ("u2", None), ("i4", -1)])
def test_an_integer_type_marks_missing_cells_and_those_beyond_the_image(dtype, fill):
    image = (COARSE + 0.1).where(COARSE.lat < 50)[:, 5:]
    for each in (image, image.chunk()):
        linear(each, type=dtype, **{} if fill is None else {"fill": fill}).rename("tas").to_netcdf("out.nc")
        with netCDF4.Dataset("out.nc") as file:
            assert (file["tas"].dtype, file["tas"]._FillValue) == (
                dtype,
                fill or netCDF4.default_fillvals[dtype],
            )
            np.testing.assert_allclose(file["tas"][:].astype(float).filled(np.nan), linear(image), atol=0.5)


def test_an_integer_type_that_would_lose_a_value_is_refused():
    with pytest.raises(ValueError, match="the type uint8 cannot hold the image"):
        linear(COARSE, type="u1")
    with pytest.raises(ValueError, match="300 would mark the missing cells"):
        linear(COARSE[:, 5:], type="i2", fill=300)
    with pytest.raises(ValueError, match="cannot hold a fill of -1"):
        linear(COARSE, type="u2", fill=-1)
    with pytest.raises(ValueError, match="an integer type needs a fill"):
        di.sample(COARSE, None, [[9, 41], [90, 41]], method="linear", type="i2")
    assert di.sample(COARSE, None, [[10, 41], [90, 41]], method="linear", type="i2", fill=-1).tolist() == [
        296,
        -1,
    ]
