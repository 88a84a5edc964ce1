"""Draws an axial slice of a real scan, by a spline and by the default method.

It makes real-scan.png and pet-ct.png of docs/images, from the scans that the docs credit.
"""

import argparse

import domain_informed as di
import matplotlib.pyplot as plt
import nibabel as nib
import nibabel.processing
import numpy as np


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("scan", "anatomy", "picture"):
        parser.add_argument(name)
    parser.add_argument("--maps", nargs="+", help="on the anatomy's grid; without them it is the guide")
    parser.add_argument("--point-spread", type=float, default=0)
    parser.add_argument("--slice", type=int, required=True, help="counted from the feet")
    parser.add_argument("--margin", type=int, default=0, help="voxels to leave out on each side")
    given = parser.parse_args()

    scan, anatomy = nib.load(given.scan), nib.load(given.anatomy)
    guide = None if given.maps else anatomy
    images = {
        "the scan": nibabel.processing.resample_from_to(scan, anatomy, order=0),
        "cubic spline": di.resample(scan, reference=anatomy, method="cubic"),
        "this module": di.resample(scan, given.maps, guide=guide, point_spread=given.point_spread),
        "the anatomy": anatomy,
    }
    inner = slice(given.margin, -given.margin or None)
    planes = [
        nib.as_closest_canonical(each).get_fdata()[inner, inner, given.slice] for each in images.values()
    ]
    figure, axes = plt.subplots(
        1, 4, figsize=(12, 0.4 + 3 / np.divide(*planes[0].shape)), layout="constrained"
    )
    for axis, title, plane, scale in zip(axes, images, planes, [planes[2]] * 3 + [planes[3]], strict=True):
        low, high = np.percentile(scale, [30, 99.7])
        axis.imshow(plane.T, origin="lower", cmap="gray", vmin=low, vmax=high, interpolation="nearest")
        axis.set(title=title, xticks=[], yticks=[])
    figure.savefig(given.picture, dpi=90)


if __name__ == "__main__":
    main()
