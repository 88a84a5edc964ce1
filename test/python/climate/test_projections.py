"""From one projection to another. The places expected are by the formulas for a sphere, or by cdo."""

import domain_informed as di
import numpy as np
import pyproj
import pytest
import xarray as xr
from fields import EUROPE_LAND, NCAR, TAS, by_cdo, on_globe
from projected import POLE, grid, lambert, polar, regular, rotated, smooth
from scipy import ndimage

pytestmark = pytest.mark.filterwarnings("ignore:verdict. the maps do not help", "ignore:only .* is covered")


KINDS = [regular, rotated, lambert]


@pytest.mark.parametrize(("first", "second"), [(a, b) for a in KINDS for b in KINDS if a != b])
def test_each_cell_gets_the_value_of_its_place(first, second):
    target = second(0.3, 5)
    result = di.resample(smooth(*first(1, 16)), reference=target[0], method="cubic")
    np.testing.assert_allclose(result, smooth(*target), atol=1e-3)
    assert result.attrs == target[0].attrs
    assert result.coords.to_dataset().equals(target[0].coords.to_dataset())


@pytest.mark.parametrize(
    ("image", "maps", "target"),
    [
        ((regular, 0), (rotated, 9), (rotated, 8)),
        ((regular, 0), (polar, 20), (polar, 8)),
        ((rotated, 20), (regular, 20), (lambert, 8)),
        ((polar, 20), (regular, 0), (polar, 8)),
    ],
)
def test_the_maps_may_be_in_any_projection_and_over_a_pole(image, maps, target):
    def land(field, lon, lat):
        return field.copy(data=0.5 + 0.5 * np.sin(smooth(field, lon, lat).values))

    (image, *place), maps, target = (
        image[0](1, image[1]),
        land(*maps[0](0.25, maps[1])),
        target[0](0.4, target[1]),
    )
    image = 10 + 20 * land(image, *place)
    options = {"reference": target[0], "method": "unmix", "sampling": "point", "ridge": 1e-5}
    result = di.resample(image, maps, **options)
    np.testing.assert_allclose(result, 10 + 20 * land(*target), atol=0.4)
    lazy = di.resample(image.chunk(), maps, chunks=25, **options)
    np.testing.assert_allclose(lazy, result, atol=1e-3)


@pytest.mark.parametrize("image", [rotated(1, 16), polar(1, 16)], ids=["rotated", "polar"])
def test_a_region_appears_only_once_on_the_globe(image):
    target = regular(3, 0)
    result = di.resample(smooth(*image), reference=target[0], method="linear", output_sampling="mean")
    assert 100 < result.notnull().sum() < 0.15 * result.size
    assert abs(result - smooth(*target)).max() < 2


def test_means_over_cells_hold_across_the_seam_of_a_polar_grid():
    target = polar(2, 30)
    result = di.resample(smooth(*regular(1, 0)), reference=target[0], method="linear", output_sampling="mean")
    np.testing.assert_allclose(result, smooth(*target), atol=0.1)


def test_maps_that_lose_their_detail_at_a_seam_are_refused():
    image, maps = (
        smooth(*polar(0.1, 30)),
        on_globe(np.ones((3000, 8)), np.linspace(45, 90, 3000), np.arange(8) * 45),
    )
    with pytest.raises(ValueError, match="only part of their detail is used"):
        di.sample(image, maps, [[0, 0]])


def test_a_global_model_goes_onto_a_regional_models_grid_as_in_cdo():
    result = di.resample(TAS, reference=NCAR / "FR-LAND_regional_model_0.44deg.nc", method="linear")
    peer = by_cdo(f"remapbil,{NCAR}/FR-LAND_regional_model_0.44deg.nc", TAS).tas
    np.testing.assert_allclose(result, peer, atol=2e-3)


def test_two_ways_to_write_one_projection_are_the_same():
    image, target = smooth(*rotated(1, 8)), rotated(0.5, 8)[0]
    other = POLE | {"grid_north_pole_longitude": "198", "north_pole_grid_longitude": 0}
    results = [
        di.resample(image, reference=target.assign_coords(crs=((), 0, each)), method="linear")
        for each in (POLE, other)
    ]
    np.testing.assert_array_equal(*results)
    image, (target, *place) = smooth(*lambert(1, 8)), lambert(0.5, 4)
    metres = {dim: (dim, 1000 * target[dim].values, target[dim].attrs | {"units": "m"}) for dim in "xy"}
    mapping = {key: value for key, value in target.crs.attrs.items() if key != "earth_radius"}
    moved = target.assign_coords(metres | {"crs": ((), 0, mapping | {"false_easting": 4e5})})
    np.testing.assert_allclose(
        di.resample(image, reference=moved, method="cubic"), smooth(target, *place), atol=2e-3
    )


def test_a_projection_that_cannot_be_read_or_that_its_own_degrees_contradict_is_refused():
    image, target = smooth(*regular(2, 0)), lambert(1, 4)[0]
    for cause, changed in {
        "it has no 'standard_parallel'": {"crs": ((), 0, {"grid_mapping_name": "lambert_conformal_conic"})},
        "projection of the reference cannot be read": {"crs": ((), 0, {"crs_wkt": 'PROJCS["UTM"]'})},
        "need units of m or km": {"x": target.x.assign_attrs(units="furlong")},
    }.items():
        with pytest.raises(ValueError, match=cause):
            di.resample(image, reference=target.assign_coords(changed), method="linear")
    with pytest.raises(ValueError, match="the mask must be on the grid of the image"):
        di.resample(target, spacing=50, mask=target.assign_coords(crs=polar(1, 4)[0].crs), method="linear")
    model = xr.load_dataset(EUROPE_LAND).thin(rlat=4, rlon=4)
    model.rotated_pole.attrs["grid_north_pole_latitude"] = 40
    for given in (image, model):
        with pytest.raises(ValueError, match=r"up to 1\.\d cells from its own longitudes"):
            di.resample(given, reference=model, method="linear")
    with pytest.warns(UserWarning, match="cells from its own longitudes"):
        di.resample(image, reference=model, method="linear", trust_inputs=True)


def with_degrees(field, lon, lat):
    places = {"glon": (lon, "degrees_east"), "glat": (lat, "degrees_north")}
    return field.assign_coords(
        {key: (field.dims, each, {"units": units}) for key, (each, units) in places.items()}
    )


def test_axes_that_are_only_nominal_are_refused():
    field, lon, lat = regular(1, 16)
    field, target = smooth(field, lon, lat), regular(0.5, 4)
    right = with_degrees(field, lon - 360, np.where(lon > 30, 1e20, lat))
    np.testing.assert_allclose(
        di.resample(right, reference=target[0], method="cubic"), smooth(*target), atol=1e-3
    )
    bent = with_degrees(field, lon + (lat - 60).clip(0), lat)
    for image in (bent, bent.to_dataset().reset_coords()):
        with pytest.raises(ValueError, match="is on a curvilinear grid"):
            di.resample(image, reference=target[0], method="linear")


def test_a_field_with_no_grid_mapping_is_tested_by_its_own_degrees():
    image, target = with_degrees(smooth(*rotated(1, 8)), *rotated(1, 8)[1:]), rotated(0.5, 4)
    bare = with_degrees(*target).drop_vars("crs")
    for each in (image, image.drop_vars("crs")):
        np.testing.assert_allclose(
            di.resample(each, reference=bare, method="cubic"), smooth(*target), atol=2e-3
        )
        with pytest.raises(ValueError, match="cells from its own longitudes"):
            di.resample(each, reference=with_degrees(bare, target[1] + 4, target[2]), method="cubic")
    with pytest.raises(ValueError, match="no grid mapping for the reference, and no longitudes"):
        di.resample(image, reference=target[0].drop_vars("crs"), method="cubic")


@pytest.mark.parametrize(
    ("mapping", "proj"),
    [
        (
            {"grid_mapping_name": "transverse_mercator", "longitude_of_central_meridian": 20.0}
            | {"scale_factor_at_central_meridian": 1.0, "false_northing": -5000.0, "semi_major_axis": 6.37e6},
            "+proj=tmerc +lon_0=20 +y_0=-5e6 +R=6.37e6",
        ),
        (
            {
                "grid_mapping_name": "oblique_mercator",
                "azimuth_of_central_line": -55.0,
                "inverse_flattening": 0,
            }
            | {"latitude_of_projection_origin": -35.0, "longitude_of_projection_origin": 140.0}
            | {"semi_major_axis": 6.37e6},
            "+proj=omerc +lat_0=-35 +lonc=140 +alpha=-55 +R=6.37e6",
        ),
        (
            {"grid_mapping_name": "polar_stereographic", "longitude_of_projection_origin": 70.0}
            | {"latitude_of_projection_origin": -90.0, "standard_parallel": 71.0, "earth_radius": 6.37e6},
            "+proj=stere +lat_0=-90 +lat_ts=-71 +lon_0=70 +R=6.37e6",
        ),
    ],
)
def test_a_grid_mapping_means_what_cf_says_where_pyproj_departs_from_it(mapping, proj):
    steps, by_proj = np.arange(-900.0, 901, 200), pyproj.Proj(proj)
    target = grid(steps, steps, mapping, lambda x, y: np.radians(by_proj(1e3 * x, 1e3 * y, inverse=True)))
    result = di.resample(smooth(*regular(1, 0)), reference=target[0], method="cubic")
    assert np.median(abs(result - smooth(*target))) < 1e-4
    np.testing.assert_allclose(result, smooth(*target), atol=0.05)  # beside a pole, the last row is held


def test_a_grid_mapping_may_have_a_dimension():
    image, target = smooth(*rotated(1, 16)), lambert(1, 4)
    for name, field in (("in.nc", image), ("grid.nc", target[0])):
        field.to_dataset().drop_vars("crs").assign(crs=("one", [0], field.crs.attrs)).to_netcdf(name)
    with xr.open_dataset("in.nc") as dataset, xr.open_dataset("grid.nc") as stored:
        results = [di.resample(each, reference="grid.nc", method="cubic") for each in ("in.nc", dataset.f)]
        results += [di.resample(dataset, reference=stored.drop_vars("f"), method="cubic").f]
    np.testing.assert_allclose(results, [smooth(*target)] * 3, atol=1e-3)


@pytest.mark.parametrize("unit", [1, 1000])
def test_the_softness_is_found_between_kilometres_or_metres_and_degrees(unit):
    def is_land(lon, lat):
        return 1.0 * (np.sin(2 * lon) + np.cos(2.5 * lat) > 0.2)

    fine, lon, lat = lambert(0.1, 4)
    grid, *degrees = regular(0.1, 16)
    truth = fine.copy(data=280 + 5 * ndimage.gaussian_filter(is_land(lon, lat), 1.3))
    truth = truth.assign_coords(
        {
            d: truth[d].copy(data=truth[d].values * unit).assign_attrs(units="km" if unit == 1 else "m")
            for d in "xy"
        }
    )
    truth["crs"] = truth.crs.assign_attrs(false_easting=400 * unit)
    image = truth.coarsen(x=4, y=4).mean(keep_attrs=True)
    softness = di.verdict(image, grid.copy(data=is_land(*degrees)))["softness"]
    assert softness == pytest.approx(14.4 * unit, rel=0.3)
