"""Wild samples must not lead krige's learning astray."""

import numpy as np
import pytest
from head import Head
from scipy import ndimage


@pytest.mark.parametrize("height", [4, 20, 600])
@pytest.mark.parametrize("cluster", [1, 2])
def test_outliers_are_counted_and_do_no_harm_far_away(height, cluster):
    head = Head(60, 3)
    without = head.krige(clean := head.scan())
    assert head.verdict["outliers"] == 0
    wild = clean.copy()
    for sign, (x, y, z) in zip((1, -1, 1), ((4, 9, 9), (5, 5, 12), (7, 4, 6)), strict=True):
        wild[x : x + cluster, y, z] += sign * height
    restored = head.krige(wild)
    far = np.kron(ndimage.distance_transform_edt(wild == clean) > 6, np.ones((3, 3, 3), bool))
    assert head.error(restored, where=far) < 1.05 * head.error(without, where=far)
    assert head.verdict["noise"] == pytest.approx(0.05, rel=0.1)
    assert head.verdict["outliers"] == 3 * cluster or (height == 4 and head.verdict["outliers"] > 0)


def test_a_bright_vessel_that_the_maps_show_is_no_outlier():
    head = Head(60, 3)
    vessel = np.zeros(head.truth.shape)
    vessel[3:5, 30:32] = 1
    restored = head.krige(head.scan(truth=head.truth + 100 * vessel), maps=[*head.maps, vessel])
    assert head.verdict["outliers"] == 0
    assert restored[vessel == 1].mean() == pytest.approx(100, rel=0.02)
