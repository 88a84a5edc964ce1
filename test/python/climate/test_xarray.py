"""DataArrays and NetCDF files: seeded fields, NCAR's sample data, and cdo as a peer."""

from pathlib import Path

import dask
import domain_informed as di
import numpy as np
import pytest
import xarray as xr
from fields import EUROPE, EUROPE_LAND, LABELS, NCAR, PERCENT, TAS, on_globe
from scenes import output
from scipy import ndimage
from scipy.interpolate import RegularGridInterpolator

methods = pytest.mark.parametrize("method", ["dili", "unmix", "krige", "cubic"])
pytestmark = pytest.mark.filterwarnings("error::UserWarning", "ignore:verdict. the maps do not help")


@pytest.fixture
def land():
    noise = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=(90, 180)), 3, mode="wrap")
    return on_globe((noise > 0).astype("f4"), np.arange(-89.0, 90, 2), np.arange(1.0, 360, 2))


@pytest.fixture
def truth(land):
    smooth = 20 * np.cos(np.radians(land.lat)) * (1 + 0.2 * np.sin(np.radians(2 * land.lon + 40)))
    return (270 + 8 * land + smooth).rename("tas").assign_attrs(units="K")


@pytest.fixture
def coarse(truth):
    return truth.coarsen(lat=3, lon=3).mean(keep_attrs=True)


def about_greenwich(field):
    return field.assign_coords(lon=field.lon.copy(data=(field.lon + 180) % 360 - 180)).sortby("lon")


def assert_same(result, expected, tolerance=1e-3):
    result, expected = (about_greenwich(each).sortby("lat") for each in (result, expected))
    xr.testing.assert_allclose(result.transpose(*expected.dims), expected, rtol=0, atol=tolerance)


def test_the_result_has_the_targets_coordinates_and_all_else_of_the_images(coarse, truth, land):
    days = xr.DataArray([0.0, 1, 2], {"time": xr.date_range("2000-01-01", periods=3)})
    levels = xr.DataArray([0.0, 10], [("plev", [850, 500], {"units": "hPa"})])
    members = xr.DataArray([0.0, 100], dims="member")
    series = (coarse + days + levels + members).transpose("member", "lon", "time", "lat", "plev")
    series = series.rename("tas").drop_attrs(deep=False).assign_attrs(units="K").assign_coords(height=2.0)
    target = land.rename(lat="latitude", lon="longitude")[::-1].expand_dims(time=[7])
    result = di.resample(series, target, method="krige")
    assert result.dims == ("member", "longitude", "time", "latitude", "plev")
    assert (result.name, result.attrs, result.height) == ("tas", {"units": "K"}, 2)
    for name, source in {"latitude": target, "longitude": target, "time": series, "plev": series}.items():
        assert result[name].variable.identical(source[name].variable)
    expected = (truth + days + levels + members).assign_coords(height=2.0)
    inner = {"lat": slice(-80, 80)}
    assert_same(
        result.rename(latitude="lat", longitude="lon").sortby("lat").sel(inner), expected.sel(inner), 1
    )


@methods
def test_a_region_gives_what_arrays_with_affines_give(coarse, land, method):
    image, maps = coarse[5:25, 10:40], land[15:75, 30:120]
    expected = di.resample(
        image.values.T,
        maps.values.T,
        method=method,
        affine=[[6, 0, 63], [0, 6, -57], [0, 0, 1]],
        domain_affine=[[2, 0, 61], [0, 2, -59], [0, 0, 1]],
    )
    np.testing.assert_allclose(di.resample(image, maps, method=method).T, expected, atol=1e-4)


@methods
def test_how_a_field_is_stored_makes_no_difference(coarse, land, method):
    def closed(field):
        return xr.concat([field, field[:, :1].assign_coords(lon=field.lon[:1] + 360)], "lon")

    expected = di.resample(coarse, land, method=method)
    for change in (
        lambda f: f.T,
        lambda f: f[::-1, ::-1],
        about_greenwich,
        lambda f: f.roll(lon=7, roll_coords=True),
    ):
        assert_same(di.resample(change(coarse), land, method=method), expected)
        result = di.resample(coarse, change(land), method=method)
        assert_same(result, expected)
        np.testing.assert_array_equal(result.lon, change(land).lon)
    result = di.resample(closed(coarse), closed(land), method=method)
    assert_same(result[:, :-1], expected)
    np.testing.assert_array_equal(result[:, 0], result[:, -1])


@methods
@pytest.mark.parametrize("whole", ["neither", "image", "maps"])
def test_a_region_across_the_seam_is_like_any_other(coarse, land, method, whole):
    def region(field, turned, keep_whole=False):
        field = field if keep_whole else field.sel(lon=slice(120, 240))
        return field.assign_coords(lon=field.lon.copy(data=(field.lon + 180 * turned) % 360)).sortby("lon")

    def run(turned):
        image, maps = region(coarse, turned, whole == "image"), region(land, turned, whole == "maps")
        return di.resample(image, maps, reference=region(land, turned), method=method)

    assert np.isfinite(run(True)).all()
    assert_same(run(True), region(run(False), True))


@methods
def test_a_global_field_has_no_seam(coarse, land, method):
    def turned(field):
        return field.roll(lon=field.sizes["lon"] // 2)

    result = di.resample(turned(coarse), turned(land), method=method)
    assert_same(turned(result), di.resample(coarse, land, method=method), 0.05 if method == "krige" else 1e-3)


def test_two_regions_can_meet_at_both_ends(coarse, land):
    image, maps = coarse.sel(lon=slice(30, 330)), about_greenwich(land).sel(lon=slice(-90, 90))
    result = di.resample(image, maps, method="dili")
    np.testing.assert_array_equal(result.notnull().all("lat"), abs(maps.lon) > 30)
    for side in (slice(-84, -34), slice(34, 84)):
        assert_same(
            result.sel(lon=side), about_greenwich(di.resample(coarse, land, method="dili")).sel(lon=side)
        )


def test_a_region_is_missing_beyond_its_edge_and_a_global_field_reaches_the_poles(coarse, land):
    region = about_greenwich(coarse).sel(lon=slice(-60, 60), lat=slice(-60, 60))
    inside = (abs(land.lat) < 60) & ((land.lon < 60) | (land.lon > 300))
    np.testing.assert_array_equal(di.resample(region, land).notnull(), inside)
    assert (di.resample(region, land, fill=-1).where(~inside, -1) == -1).all()
    poles = on_globe(np.zeros((2, 60)), [90, -90], coarse.lon.values)
    np.testing.assert_allclose(
        di.resample(coarse, reference=poles, method="linear"), coarse[[-1, 0]], atol=1e-4
    )


def uneven(seed, low, high, count):
    steps = np.cumsum(np.random.default_rng(seed).uniform(0.3, 1.7, count))
    return low + (high - low) * (steps - steps[0]) / np.ptp(steps)


@pytest.mark.parametrize("method", ["linear", "dili"])
def test_uneven_axes_on_a_constant_domain_agree_with_scipy(method):
    lat, lon = uneven(1, -40, 50, 17), uneven(2, -30, 70, 23)
    image = on_globe(np.random.default_rng(3).normal(size=(17, 23)), lat, lon)
    sea = on_globe(np.ones((40, 50)), uneven(4, -39, 49, 40), uneven(5, -29, 69, 50))
    points = np.stack(np.meshgrid(sea.lat, sea.lon, indexing="ij"), -1)
    expected = RegularGridInterpolator((lat, lon), image.values)(points)
    np.testing.assert_allclose(di.resample(image, sea, method=method), expected, atol=1e-4)
    np.testing.assert_allclose(
        di.sample(image, sea, points[..., ::-1] + [360, 0], method=method), expected, atol=1e-4
    )


def test_a_coast_stays_where_uneven_maps_put_it():
    def field(seed, count):
        lat, lon = np.linspace(0, 1, count) ** (1 + seed / 4) * 60, uneven(seed, 0, 40, count)
        return on_globe(np.broadcast_to((lat > 22)[:, None], (count, count)).astype("f4"), lat, lon)

    image, maps, target = field(1, 12), field(3, 300), field(2, 50)
    result = di.resample(10 + 20 * image, maps, reference=target, method="dili")
    np.testing.assert_allclose(result, 10 + 20 * target, atol=0.01)


@pytest.mark.parametrize("method", ["linear", "dili"])
def test_gaussian_latitudes_on_a_constant_domain_agree_with_cdo(method):
    output("cdo", "-s", "-f", "nc", "const,1,global_1", "grid.nc")
    output("cdo", "-s", "remapbil,grid.nc", TAS, "peer.nc")
    result, peer = di.resample(TAS, "grid.nc", method=method), xr.load_dataset("peer.nc").tas
    assert result.notnull().all()
    between_rows = {"lat": slice(-88.5, 88.5)}  # nearer the poles, cdo weighs by distance
    xr.testing.assert_allclose(result.sel(between_rows), peer.sel(between_rows), rtol=0, atol=1e-3)


def test_labels_from_a_file_give_a_result_that_cdo_and_xarray_read_back():
    result = di.resample(TAS, labels=LABELS, method="unmix")
    assert result.sizes == {"time": 12, "lat": 180, "lon": 360}
    assert result.attrs | {"grid_type": "gaussian"} == xr.load_dataset(TAS).tas.attrs
    result.to_netcdf("fine.nc")
    assert "gridtype  = lonlat" in output("cdo", "-s", "griddes", "fine.nc")
    xr.testing.assert_identical(xr.load_dataarray("fine.nc"), result)
    means = [
        np.array(output("cdo", "-s", "outputf,%.4f", "-fldmean", each).split(), float)
        for each in ("fine.nc", TAS)
    ]
    np.testing.assert_allclose(*means, atol=0.03)


def test_a_mask_in_percent_is_a_fraction_even_where_it_has_little_land():
    percent = xr.load_dataset(PERCENT).sftlf
    image = xr.load_dataset(TAS).tas[0].coarsen(lat=2, lon=2).mean()
    assert_same(
        di.resample(image, PERCENT, method="unmix"),
        di.resample(image, percent.copy(data=percent / 100).drop_attrs(deep=False), method="unmix"),
    )
    assert_same(di.resample(image, percent.copy(data=percent / 100)), di.resample(image, PERCENT))
    islets = percent.copy(data=percent * 0.05)
    np.testing.assert_allclose(di.fractions(image, islets)[..., 0].max(), 0.05, atol=1e-4)
    np.testing.assert_allclose(di.fractions(image, islets, domain_scale=5)[..., 0].max(), 1, atol=1e-4)


@methods
def test_a_sea_only_field_keeps_its_fill_values_out_of_the_result(land, method):
    is_sea = land.coarsen(lat=3, lon=3).min() == 0
    sea = (285 + 0.01 * is_sea.lat * xr.ones_like(is_sea)).where(is_sea).rename("tos")
    sea.to_netcdf("filled.nc", encoding={"tos": {"_FillValue": 1e20}})
    packing = {"_FillValue": -32767, "dtype": "i2", "scale_factor": 1e-4, "add_offset": 285.0}
    sea.to_netcdf("packed.nc", encoding={"tos": packing})
    undecoded = [xr.load_dataarray(name, mask_and_scale=False) for name in ("filled.nc", "packed.nc")]
    results = [di.resample(each, land, method=method) for each in ("filled.nc", "packed.nc", *undecoded)]
    for result in (*results, di.resample(sea.fillna(0), land, mask=about_greenwich(is_sea).T, method=method)):
        assert result.where(land == 0, 0).notnull().all()
        assert abs(result - 285 - 0.01 * land.lat).max() < 0.1
        assert not set(packing) & set(result.attrs)


@pytest.fixture(scope="module")
def europe():
    fine = xr.load_dataset(EUROPE, decode_coords="all").tas[..., 150:270, 120:240]
    return fine, fine.coarsen(rlat=3, rlon=3).mean(keep_attrs=True)


def test_a_rotated_pole_that_both_share_works_and_beats_cubic(europe):
    fine, image = europe
    results = [di.resample(image, EUROPE_LAND, reference=fine, method=each) for each in ("krige", "cubic")]
    ours, cubic = (float(((each - fine) ** 2).mean() ** 0.5) for each in results)
    assert ours < 0.85 * cubic
    assert results[0].rotated_pole.grid_north_pole_latitude == 39.25
    result = di.resample(xr.load_dataset(EUROPE).tas, xr.load_dataset(EUROPE_LAND).FR_LAND)
    assert result.lat.shape == (438, 450)


def test_other_grids_are_refused_by_name(coarse, land):
    with pytest.raises(ValueError, match=r"tos_ocean_bipolar_grid\.nc' is on a curvilinear grid"):
        di.resample(NCAR / "tos_ocean_bipolar_grid.nc", land)
    with pytest.raises(ValueError, match="is on an unstructured grid"):
        di.resample(NCAR / "camse_unstructured_grid.nc", land)
    ocean = xr.load_dataset(NCAR / "tos_ocean_bipolar_grid.nc").tos.assign_coords(x=range(256), y=range(220))
    with pytest.raises(ValueError, match="the reference is on a curvilinear grid"):
        di.resample(coarse.rename(lon="x", lat="y"), land, reference=ocean, axes=("x", "y"))
    unknown = xr.load_dataset(EUROPE_LAND).FR_LAND
    unknown.encoding = {}
    with pytest.raises(ValueError, match="no grid mapping for map 0, and the fields are in different proj"):
        di.resample(coarse, unknown)


def test_projected_axes_do_not_wrap(coarse, land):
    def projected(field, units="m"):
        mapping = {"grid_mapping_name": "lambert_conformal_conic", "standard_parallel": 50.0}
        axes = [
            (
                name,
                1000 * field[dim].values,
                {"standard_name": f"projection_{name}_coordinate", "units": units},
            )
            for name, dim in (("y", "lat"), ("x", "lon"))
        ]
        return xr.DataArray(field.values, axes).assign_coords(crs=((), 0, mapping))

    result = di.resample(projected(coarse), projected(land, "metres"), method="unmix")
    np.testing.assert_allclose(
        result.T, di.resample(coarse.values.T, land.values.T, method="unmix"), atol=1e-3
    )


def test_axes_are_found_by_name_or_from_the_argument(coarse, land):
    expected = di.resample(coarse, land)
    assert_same(di.resample(coarse.drop_attrs(), land.drop_attrs()), expected)
    assert_same(di.resample(coarse, land, axes=("lat", "lon")), expected)
    unnamed = coarse.drop_attrs().rename(lon="along", lat="across")
    assert_same(di.resample(unnamed, land, axes=("along", "across")), expected)
    assert_same(di.resample(coarse.swap_dims(lon="i", lat="j").reset_coords(), land)[coarse.name], expected)
    with pytest.raises(ValueError, match=r"cannot tell which .* axes="):
        di.resample(unnamed, land)


@methods
def test_dask_stays_lazy_and_gives_the_same(land, method):
    def forbid(*_, **__):
        raise AssertionError("something was computed")

    series = xr.open_dataset(TAS, chunks={"time": 2}).tas[:4].expand_dims(member=2)
    maps = xr.open_dataset(PERCENT, chunks={"lon": 100}).sftlf
    image = series.coarsen(lat=2, lon=2).mean()
    with dask.config.set(scheduler=forbid):
        lazy = di.resample(image, maps, method=method, chunks={"lat": 50, "lon": -1})
    assert (lazy.chunksizes["lat"], lazy.chunksizes["lon"]) == ((50, 46), (192,))
    assert_same(lazy.compute(), di.resample(image.compute(), maps.compute(), method=method), 2e-3)


def test_a_guide_a_stack_of_maps_a_spacing_and_a_bare_grid(coarse, land):
    expected = di.resample(coarse, land, method="unmix")
    assert_same(di.resample(coarse, guide=500 * land, guide_levels=2, method="unmix"), expected, 0.01)
    assert_same(di.resample(coarse, xr.concat([land, 1 - land], "surface"), method="unmix"), expected)
    assert_same(di.resample(coarse, [land, about_greenwich(1 - land).T], method="unmix"), expected)
    assert_same(di.resample(coarse, land, reference=xr.Dataset(coords=land.coords), method="unmix"), expected)
    respaced = di.resample(about_greenwich(coarse)[::-1], spacing=2, method="cubic")
    np.testing.assert_allclose(respaced.lat, land.lat[::-1])
    np.testing.assert_allclose(respaced.lon, land.lon - 180)
    assert_same(respaced, di.resample(coarse, land, method="cubic"))


def test_the_other_functions_take_fields_too(coarse, land):
    image = about_greenwich(coarse)[::-1]
    shares = di.fractions(image.expand_dims(time=2), land)
    assert shares.dims == ("lat", "lon", "subdomain")
    assert_same(shares[..., 0], land.coarsen(lat=3, lon=3).mean())
    values = di.subdomain_values(image, land, method="unmix")
    assert_same((shares * values).sum("subdomain"), coarse)
    assert di.verdict(image, land)["maps_help"]
    resampler = di.Resampler(image, land, method="unmix")
    assert_same(resampler(2 * coarse.T), 2 * di.resample(coarse, land, method="unmix"))
    with pytest.raises(
        ValueError, match="must be on the grid of the image that the geometry was prepared for"
    ):
        resampler(coarse[1:])


def test_bad_fields_are_refused_with_the_cause(coarse, land):
    xr.Dataset({"a": coarse, "b": coarse}).to_netcdf("two.nc")
    Path("cut.nc").write_bytes(TAS.read_bytes()[:-20_000])
    Path("text.nc").write_text("no field")
    radians = land.assign_coords(
        lon=("lon", np.radians(land.lon.values), {"standard_name": "longitude", "units": "radian"})
    )
    for cause, image, maps, options in [
        (r"holds \['a', 'b'\]", "two.nc", land, {}),
        (r"cannot read 'text\.nc'", "text.nc", land, {}),
        (r"cannot read 'cut\.nc': the file is truncated", "cut.nc", land, {}),
        (r"no file 'absent\.nc'", coarse, "absent.nc", {}),
        ("map 0 must be a DataArray", coarse, land.values, {}),
        ("the image must be a DataArray", coarse.values, land, {}),
        ("transform is not for DataArrays", coarse, land, {"transform": np.eye(3)}),
        ("axes is for DataArrays", coarse.values, land.values, {"axes": ("x", "y")}),
        ("axes must be among", coarse, land, {"axes": ("x", "y")}),
        ("has no coordinates", coarse.drop_vars("lon"), land, {"axes": ("lon", "lat")}),
        ("hold a value twice", coarse[[0, 0, 1]], land, {}),
        ("degrees, not radians", coarse, radians, {}),
        ("varies along 'time'", coarse, land.expand_dims(time=[1, 2]), {}),
        ("map 1 must be on the grid of map 0", coarse, [land, land[1:]], {}),
        ("do not overlap", coarse[:, :10], land[:, 90:120], {}),
        ("no maps to take the output grid from", coarse, None, {"method": "linear"}),
    ]:
        with pytest.raises((ValueError, TypeError, FileNotFoundError), match=cause):
            di.resample(image, maps, **options)


@pytest.mark.parametrize("conserve", [False, True])
def test_listed_chunks_are_those_of_the_result(conserve):
    image = xr.load_dataset(TAS).tas[0].coarsen(lat=4, lon=4).mean(keep_attrs=True)
    maps = xr.load_dataset(PERCENT).sftlf[::-1]
    chunks = {"lat": (70, 26), "lon": (100, 92)}
    lazy = di.resample(image.chunk(), maps, method="unmix", conserve=conserve, chunks=chunks)
    assert lazy.chunksizes == chunks
    assert_same(lazy.compute(), di.resample(image, maps, method="unmix", conserve=conserve))
