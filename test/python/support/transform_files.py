"""Transform files, as nitransforms and SimpleITK write them."""

import nibabel as nib
import nitransforms
import numpy as np
import SimpleITK as sitk
from scenes import FLIP, as_sitk_transform


def write(name, transform):
    sitk.WriteTransform(
        as_sitk_transform(transform) if isinstance(transform, np.ndarray) else transform, name
    )
    return name


def by_nitransforms(form, matrix, fixed="grey.nii.gz", moving="in.nii.gz"):
    nitransforms.Affine(matrix, reference=nib.load(fixed)).to_filename(
        f"x.{form}", fmt=form, moving=nib.load(moving)
    )
    return f"x.{form}"


def acting(transform):
    return lambda ras: (
        FLIP[:3, :3] @ np.array([transform.TransformPoint(p) for p in (FLIP[:3, :3] @ ras).T]).T
    )


def warp_field():
    z, y, x = np.indices((9, 10, 11))
    field = sitk.GetImageFromArray(np.stack([np.sin(y / 2), 1.5 * np.cos(z / 2), np.sin(x / 3 + y / 4)], -1))
    field.SetSpacing([4, 4, 5])
    field.SetOrigin([-20, -15, -12])
    return field
