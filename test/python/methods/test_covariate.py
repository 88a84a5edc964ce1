"""A fine image that the values follow within each subdomain."""

import dask.array as da
import domain_informed as di
import numpy as np
import pytest
from both import both_refuse, by_both
from head import Head, smooth_noise
from scenes import assert_same, save

MAPS = ["grey.nii.gz", "white.nii.gz"]


class Hills(Head):
    """The first subdomain cools with height, and the second warms."""

    def __init__(self):
        super().__init__(144, 3, 2)
        self.height = 500 * smooth_noise(self.truth.shape, 1.5, 7)
        self.own = [10 - 0.006 * self.height, 2 + 0.002 * self.height]
        self.truth = self.uptake(*self.own)


def parts(maps, covariate):
    h = (covariate - covariate.min()) / np.ptp(covariate)
    return [each * share for each in maps for share in (h, 1 - h)]


def test_it_splits_each_subdomain_in_two(scene):
    height = smooth_noise(scene.fine_shape, 1, 0).astype("f4")
    save("height.nii", height, scene.fine_affine)
    values = by_both("in.nii.gz", domain=MAPS, covariate="height.nii", method="unmix")
    assert_same(values, scene.expected(maps=parts([*scene.maps, 1 - scene.maps.sum(0)], height)[:-1]))
    alone = by_both("in.nii.gz", covariate="height.nii", method="unmix")
    assert_same(alone, scene.expected(maps=parts([1], height)[:1]))


@pytest.mark.parametrize("method", ["unmix", "krige"])
def test_it_recovers_a_slope_in_each_subdomain(method):
    hills = Hills()
    scan, options = hills.scan(noise=0.01), {"method": method, **hills.geometry}
    plain = hills.error(di.resample(scan, hills.maps, **options))
    values = di.resample(scan, hills.maps, covariate=hills.height, **options)
    assert hills.error(values) < (0.5 if method == "krige" else 0.95) * plain
    lazy = di.resample(scan, hills.maps, covariate=da.from_array(hills.height, 50), chunks=60, **options)
    assert_same(np.asarray(lazy), values)


def test_the_split_is_not_seen_from_outside():
    hills = Hills()
    scan = hills.scan(noise=0.01)
    own = hills.krige(scan, di.subdomain_values, covariate=hills.height)
    assert hills.report["subdomains"] == ["map 0", "map 1", "background"]
    shares = di.fractions(scan, hills.maps, covariate=hills.height, **hills.geometry)
    assert_same(shares[..., 0], hills.means(hills.maps[0], 3))
    assert np.abs((own * shares).sum(-1) - scan).mean() < 0.05

    white = np.argwhere(hills.maps[1] == 1)
    options = {"method": "krige", "covariate": hills.height, "subdomain": 1, **hills.geometry}
    projected = di.project(scan, hills.maps, white.astype(float), **options)
    assert np.abs(projected - hills.truth[tuple(white.T)]).mean() < 0.15


def test_where_a_subdomain_is_alone_its_own_uncertainty_is_the_images():
    hills = Hills()
    scan, options = hills.scan(noise=0.01), {"covariate": hills.height, **hills.geometry}
    whole = di.uncertainty(scan, hills.maps, **options)
    white = np.argwhere(hills.maps[1] == 1)
    _, own = di.project(scan, hills.maps, white.astype(float), subdomain=1, uncertainty=True, **options)
    assert own.min() > 0
    np.testing.assert_allclose(own, whole[tuple(white.T)], rtol=1e-3)


def test_the_limit_counts_the_users_subdomains():
    labels = (np.indices((66, 24))[0] // 2).astype("u1")
    height = smooth_noise(labels.shape, 1, 0)
    affine = np.array([[2, 0.2, 0], [-0.2, 2, 2], [0, 0, 1]])
    options = {"method": "unmix", "affine": affine, "domain_affine": np.eye(3), "fill": 7}
    values = di.resample(np.full((33, 12), 7.0), labels=labels, covariate=height, **options)
    assert_same(values, np.full(labels.shape, 7.0))
    scan = smooth_noise((33, 12), 1, 1)
    values = di.resample(scan, labels=labels, covariate=height, **options)
    mirrored = di.resample(scan, labels=(32 - labels).astype("u1"), covariate=height, **options)
    assert_same(values, mirrored)


def test_what_cannot_be_followed(scene):
    flat = save("flat.nii", np.ones(scene.fine_shape, "f4"), scene.fine_affine)
    both_refuse("the same everywhere", "in.nii.gz", domain=MAPS, covariate=flat, method="unmix")
    both_refuse("must have one volume", "in.nii.gz", domain=MAPS, covariate="series.nii.gz", method="unmix")
    both_refuse("unmix or krige", "in.nii.gz", domain=MAPS, covariate=MAPS[0], method="dili")
    coarse = save("coarse.nii", scene.maps[0, ::2], scene.fine_affine @ np.diag([2.1, 1, 1, 1]))
    by_both("in.nii.gz", domain=MAPS, covariate=coarse, method="unmix")
