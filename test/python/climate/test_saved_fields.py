"""Where cdo and GDAL put a result that has been saved."""

import domain_informed as di
import numpy as np
import pyproj
import pytest
import rasterio
from fields import COARSE, FINE, by_cdo, described_by_cdo
from projected import lambert, regular, rotated, smooth


def centred_lambert(step, half):
    """CF has a false easting in the coordinates' units, but cdo takes it for metres."""
    return lambert(step, half, east=0)


@pytest.mark.parametrize("whole", [False, True], ids=["DataArray", "Dataset"])
@pytest.mark.parametrize(
    ("first", "second"), [(rotated, regular), (regular, rotated), (regular, centred_lambert)]
)
def test_cdo_and_gdal_put_each_cell_where_it_belongs(first, second, whole):
    image, (target, lon, lat) = smooth(*first(1, 16)), second(0.5, 4)
    image[16, 16] = np.nan
    result = di.resample(image.to_dataset() if whole else image, reference=target, method="linear")
    result.to_netcdf("out.nc")
    is_missing = (result.f if whole else result).isnull().values
    assert 0 < is_missing.sum() < 10

    assert described_by_cdo("out.nc").count("gridID") == 1
    placed = by_cdo("setgridtype,curvilinear", "out.nc")
    np.testing.assert_allclose([placed.lon, placed.lat], [lon, lat], atol=2e-3)
    np.testing.assert_array_equal(placed.f.isnull(), is_missing)

    with rasterio.open("netcdf:out.nc:f") as file:
        values = file.read(1, masked=True)[::-1]
        x, y = np.reshape(file.xy(*np.indices(values.shape).reshape(2, -1)), (2, *values.shape))[:, ::-1]
        to_degrees = pyproj.Transformer.from_crs(file.crs or "OGC:CRS84", "OGC:CRS84", always_xy=True)
    np.testing.assert_allclose(to_degrees.transform(x, y), [lon, lat], atol=2e-3)
    np.testing.assert_array_equal(values.mask, is_missing)


def test_axes_that_were_known_only_by_their_names_get_units():
    di.resample(COARSE, reference=FINE.drop_attrs(), method="linear").to_netcdf("out.nc")
    assert "gridtype  = lonlat" in described_by_cdo("out.nc")
