"""A table with no atlas."""

import domain_informed as di
import numpy as np
import pytest
from both import both_refuse
from head import Head
from scenes import assert_same


@pytest.mark.parametrize("width", [0, 6])
def test_each_map_gets_its_own_value_and_size(width):
    head = Head()
    scan = head.scan(width, 0.02, 60 * head.maps[0] + 20 * head.maps[1])
    table = di.table(scan, head.maps, point_spread=width, relative_to=2, **head.geometry)
    assert table["label"].tolist() == [1, 2]
    np.testing.assert_allclose(table["value"], [60, 20], rtol=0.02)
    np.testing.assert_allclose(table["ratio"], [3, 1], rtol=0.03)
    np.testing.assert_allclose(table["size_mm3"], np.sum(head.maps, (1, 2, 3)), rtol=1e-3)
    assert table["uncorrected"][0] < 52


def test_each_label_or_group_gets_a_row_even_if_it_fills_the_corners():
    head = Head()
    labels = np.select([head.maps[1] > 0.5, head.maps[0] > 0.5], [2, 42], 7)
    scan = head.scan(0, 0.02, labels + 10.0)
    table = di.table(scan, labels=labels, region_names={2: "white", 7: "air", 42: "grey"}, **head.geometry)
    assert (table["label"].tolist(), table["name"]) == ([2, 7, 42], ["white", "air", "grey"])
    np.testing.assert_allclose(table["value"], [12, 17, 52], rtol=0.02)
    np.testing.assert_allclose(table["size_mm3"], np.unique(labels, return_counts=True)[1], rtol=1e-3)
    grouped = di.table(scan, labels=labels, group=[[42], [2]], relative_to=42, **head.geometry)
    np.testing.assert_allclose(grouped["ratio"], [1, 12 / 52], rtol=0.03)


def test_asking_for_it_does_not_change_the_image():
    head = Head()
    scan = head.scan(5)
    assert_same(head.krige(scan, point_spread=6, table="t.tsv"), head.krige(scan, point_spread=6), 1e-6)


def test_a_guide_has_no_rows(scene):
    both_refuse("for its rows", "in.nii.gz", guide="grey.nii.gz", table="t.tsv")
