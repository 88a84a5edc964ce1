"""seeds.py FOLDER: writes a valid input or two for each parser, for the fuzzer to start from."""

import sys
from pathlib import Path

import nibabel as nib
import nitransforms
import numpy as np
import scipy.io
import SimpleITK as sitk

root = Path(sys.argv[1])
for parser in ("transform", "nifti", "mgh", "group", "spm", "names"):
    (root / parser).mkdir(exist_ok=True)

voxels, affine = np.zeros((2, 3, 4), "f4"), np.diag([2.0, 3, 4, 1])
image = nib.Nifti1Image(voxels, affine)
image.to_filename(root / "nifti/1.nii")
nib.Nifti2Image(voxels, affine).to_filename(root / "nifti/2.nii")
nib.MGHImage(voxels, affine).to_filename(root / "mgh/1.mgh")
for suffix in ("tfm", "mat"):
    sitk.WriteTransform(sitk.AffineTransform(3), str(root / f"transform/itk.{suffix}"))
for form in ("fsl", "lta", "afni"):
    nitransforms.Affine(affine, reference=image).to_filename(
        root / f"transform/{form}", fmt=form, moving=image
    )
sitk.WriteTransform(
    sitk.CompositeTransform([sitk.AffineTransform(3), sitk.BSplineTransform(3)]),
    str(root / "transform/spline.tfm"),
)
(root / "transform/dat").write_text("bert\n3\n3\n0.15\n1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\nround\n")
scipy.io.savemat(root / "spm/1.mat", {"other": 1, "mat": np.stack([affine] * 2, -1)})
(root / "group/1").write_text("3,42, 1000-1035")
(root / "group/2").write_text("freesurfer")
(root / "names/1").write_text('index\tname\n1\t"a ""b"""\n2\t=é\n', "utf-16")
(root / "names/2").write_text("sep=;\r\nname;index\r\nx;1.0\r\n")
(root / "names/3").write_text('# comment\n17  Left-Hippocampus  220 216 20 0\n3 0 0 0 "x"\n')
