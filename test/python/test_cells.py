"""Where the cells of a field lie: gaps between them, their bounds, and the poles."""

import domain_informed as di
import numpy as np
import pytest
import xarray as xr
from fields import COARSE, FINE, plane


@pytest.mark.parametrize("dropped", [[7], [3, 4, 5, 6, 8, 9, 10], [1, 2]])
@pytest.mark.parametrize("dim", ["lat", "lon"])
def test_dropped_rows_are_missing_ones(dim, dropped):
    image = COARSE.drop_isel({dim: dropped})
    expected = di.resample(image.reindex_like(COARSE), reference=FINE, method="linear")
    assert expected.isnull().any()
    for each in (image, image[::-1, ::-1].chunk()):
        xr.testing.assert_allclose(di.resample(each, reference=FINE, method="linear"), expected)


def test_a_grid_that_changes_its_spacing_has_no_gap():
    image = plane(np.r_[30:40:0.5, 40:62:3], np.r_[0, 5, 10, 15:25:0.5, 25, 27, 31, 39])
    xr.testing.assert_allclose(di.resample(image, reference=FINE, method="linear"), FINE)
