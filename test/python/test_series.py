"""How krige treats the volumes of a series."""

import numpy as np
import pytest
from head import Head
from scenes import assert_same


@pytest.fixture(scope="module")
def head():
    return Head(voxel=3)


def test_volumes_that_are_learnt_together_go_through_one_linear_filter(head):
    first, second = head.scan(seed=3), head.scan(truth=head.uptake(3, 2), seed=4)
    series = np.stack([first, second, 2 * first - second, 0 * first, 0 * first + 7], -1)
    result = np.moveaxis(head.krige(series), -1, 0)
    assert_same(result[2], 2 * result[0] - result[1], 1e-4)
    assert not result[3].any()
    assert_same(result[4], np.full(result[4].shape, 7))
