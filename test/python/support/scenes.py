"""A small oblique, anisotropic scene, made by code and saved in the current folder."""

import re
import subprocess
from pathlib import Path

import nibabel as nib
import numpy as np
import oracle
import pytest
import SimpleITK as sitk
from scipy import ndimage
from scipy.spatial.transform import Rotation

ROOT = Path(__file__).parents[3]
BIN = ROOT / "build/bin"
FLIP = np.diag([-1.0, -1, 1, 1])


def output(*command, stderr=subprocess.PIPE, **how):
    done = subprocess.run(list(map(str, command)), stdout=subprocess.PIPE, stderr=stderr, text=True, **how)
    assert done.returncode == 0, f"{done.stdout}{done.stderr}"
    return done.stdout


def examples_in(page, language, holding=""):
    """The examples of a page of the manual that hold some text, one after the other."""
    blocks = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert any(holding in each for each in blocks)
    return "\n".join(each for each in blocks if holding in each)


def centred(shape, spacing, degrees):
    affine = np.eye(4)
    affine[:3, :3] = Rotation.from_euler("xyz", degrees, degrees=True).as_matrix() * spacing
    affine[:3, 3] = [3, -5, 7] - affine[:3, :3] @ (np.array(shape) - 1) / 2
    return affine.astype("f4").astype(float)


def rigid(degrees=(4, -3, 6), shift=(1.2, -0.7, 0.9)):
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = Rotation.from_euler("xyz", degrees, degrees=True).as_matrix(), shift
    return matrix


def as_sitk_transform(ras):
    lps = FLIP @ ras @ FLIP
    return sitk.AffineTransform(lps[:3, :3].ravel(), lps[:3, 3])


def save(name, array, affine, kind=nib.Nifti1Image):
    kind(array, affine, **({} if kind is nib.MGHImage else {"dtype": array.dtype})).to_filename(name)
    return name


def assert_same(actual, expected, tolerance=1e-3, jumps=False):
    """dili `jumps`, so where the geometry was rounded apart, one voxel in 1000 may take another of the values
    near it. Not even those may be NaN, or lie outside the values of their neighbours."""
    assert actual.shape == expected.shape
    assert np.isfinite(expected).any()
    moved = ~np.isclose(actual, expected, rtol=0, atol=tolerance, equal_nan=True)
    assert moved.mean() <= (0.001 if jumps else 0)
    if moved.any():
        assert (actual[moved] >= ndimage.minimum_filter(expected, 7)[moved] - tolerance).all()
        assert (actual[moved] <= ndimage.maximum_filter(expected, 7)[moved] + tolerance).all()


def bounded(values, samples):
    """Samples that are never negative stay so, and probabilities stay within 1."""
    if np.nanmin(samples) < 0:
        return values
    return values.clip(0, 1 if 0.99 <= np.nanmax(samples) <= 1 else None)


class Scene:
    shape, fine_shape = (11, 10, 9), (30, 28, 26)
    options = ("--domain", "grey.nii.gz", "--domain", "white.nii.gz")

    def __init__(self):
        random = np.random.default_rng(0)
        self.affine = centred(self.shape, [2.9, 3.1, 3.4], [7, -5, 11])
        self.fine_affine = centred(self.fine_shape, [1.0, 1.1, 1.2], [-3, 4, 2])
        self.samples = random.random(self.shape).astype("f4")
        self.series = random.random((*self.shape, 3)).astype("f4")
        fields = ndimage.gaussian_filter(random.normal(size=(3, *self.fine_shape)), (0, 2, 2, 2))
        shares = np.exp(40 * fields)
        self.maps = (np.round(255 * shares / shares.sum(0)) / 255).astype("f4")[:2]
        self.labels = ((fields.argmax(0) + 1) % 3).astype("u1")
        save("in.nii.gz", self.samples, self.affine)
        save("series.nii.gz", self.series, self.affine)
        save("grey.nii.gz", self.maps[0], self.fine_affine)
        save("white.nii.gz", self.maps[1], self.fine_affine)
        save("labels.nii.gz", self.labels, self.fine_affine)

    def domain(self, to_maps=None, maps=None):
        maps = self.maps if maps is None else np.asarray(maps, "f4")
        to_maps = np.eye(4) if to_maps is None else to_maps
        index_map = np.linalg.inv(self.fine_affine) @ to_maps @ self.affine
        return oracle.Domain(np.concatenate([maps, 1 - maps.sum(0)[None]]), oracle.moving(index_map))

    def expected(self, method="unmix", transform=None, to_maps=None, maps=None, samples=None, **options):
        """On the maps' grid. `transform` is a RAS matrix, or a function of RAS points."""
        transform = np.eye(4) if transform is None else transform
        if not callable(transform):
            to_maps = np.linalg.inv(transform) if to_maps is None else to_maps
            transform = oracle.moving(transform)
        points = oracle.moving(self.fine_affine)(np.indices(self.fine_shape).reshape(3, -1))
        x = oracle.moving(np.linalg.inv(self.affine))(transform(points))
        inside = ((x >= -0.5) & (x < np.array(self.shape)[:, None] - 0.5)).all(0)
        samples = self.samples if samples is None else samples
        values = getattr(oracle, method)(samples, self.domain(to_maps, maps), x, **options)
        return np.where(inside, bounded(values, samples), 0).reshape(self.fine_shape)


#: For tests of something else, whose images are noise or have nothing to do with their maps.
ANY_VERDICT = pytest.mark.filterwarnings("ignore:verdict")
