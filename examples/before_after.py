"""before_after.py SCAN GUIDE PICTURE [FWHM]: an axial slice of a real scan, by a spline and by the default.

It draws real-scan.png and pet-ct.png of docs/images, from the scans that the docs credit.
"""

import sys
from typing import Any

import domain_informed as di
import matplotlib.pyplot as plt
import nibabel as nib
import nibabel.processing
import numpy as np
from scipy import ndimage


def main(scan: str, guide: str, picture: str, width: str = "0") -> None:
    images = {
        "the scan": nib.load(scan),
        "cubic spline": di.resample(scan, reference=guide, method="cubic"),
        "this module": di.resample(scan, guide=guide, point_spread=float(width)),
        "its guide": nib.load(guide),
    }
    images["the scan"] = nibabel.processing.resample_from_to(images["the scan"], images["its guide"], order=0)
    upright = {title: nib.as_closest_canonical(image) for title, image in images.items()}
    spline = upright["cubic spline"].get_fdata()
    bright = spline > 0.3 * np.percentile(spline, 99.5)
    z = round(ndimage.center_of_mass(bright)[2] + 0.1 * bright.any((0, 1)).sum())
    box: Any = ndimage.find_objects(ndimage.binary_dilation(bright[..., z], iterations=12).astype(int))[0]
    figure, axes = plt.subplots(1, 4, figsize=(12, 3.9), layout="constrained")
    for axis, (title, image) in zip(axes, upright.items(), strict=True):
        plane = image.get_fdata()[..., z][box]
        scale = plane if title == "its guide" else upright["this module"].get_fdata()[..., z][box]
        low, high = np.percentile(scale, [20, 99.7])
        axis.imshow(plane.T, origin="lower", cmap="gray", vmin=low, vmax=high, interpolation="nearest")
        axis.set(title=title, xticks=[], yticks=[])
    figure.savefig(picture, dpi=90)


if __name__ == "__main__":
    main(*sys.argv[1:])
