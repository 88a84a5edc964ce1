"""Regions in the small head, and a NumPy statement of their least squares."""

import numpy as np
from head import FWHM, Head
from nibabel.affines import from_matvec
from scenes import save
from scipy import ndimage


class Parcelled(Head):
    """Grey matter has a region in each orthant, labelled from 11, and white matter is region 2.
    The files are atlas.nii, grey.nii and white.nii."""

    def __init__(self, side=40, axes=3):
        super().__init__(side, axes=axes)
        orthant = (self.offsets > 0.2) @ 2 ** np.arange(axes)
        self.shares = [*self.maps, 1 - sum(self.maps)]
        self.atlas = np.choose(np.argmax(self.shares, 0), [11 + orthant, 2, 0]).astype("i2")
        self.labels = [2, *range(11, 11 + 2**axes)]
        self.values = np.array([1, *np.linspace(3, 6, 2**axes)])
        self.columns = [
            self.maps[1],
            *(self.maps[0] * (orthant == i) for i in range(2**axes)),
            self.shares[2],
        ]
        self.truth = np.tensordot([*self.values, 0.2], self.columns, 1)
        for name, image in {"atlas": self.atlas, "grey": self.maps[0], "white": self.maps[1]}.items():
            self.save_fine(f"{name}.nii", image)
        self.files = {"domain": ["grey.nii", "white.nii"], "regions": "atlas.nii"}

    @staticmethod
    def save_fine(name, image):
        return save(name, image, np.eye(4))

    def saved(self, scan, name="in.nii"):
        offset = [0.5] * self.atlas.ndim + [0] * (3 - self.atlas.ndim)
        return save(name, scan.astype("f4"), from_matvec(2 * np.eye(3), offset))

    def least_squares(self, scan, width, columns=None):
        """The values, and their covariance under white noise of variance 1."""
        blurred = (
            ndimage.gaussian_filter(1.0 * each, width / FWHM, mode="nearest")
            for each in columns or self.columns
        )
        valid = np.isfinite(scan)
        matrix = np.stack([self.means(each, 2)[valid] for each in blurred], -1)
        return np.linalg.lstsq(matrix, scan[valid])[0], np.linalg.inv(matrix.T @ matrix)
