"""seeds.py FOLDER: writes a valid input or two for each parser, for the fuzzer to start from."""

import re
import sys
from pathlib import Path

import nibabel as nib
import nitransforms
import numpy as np
import scipy.io
import SimpleITK as sitk

root = Path(sys.argv[1])
for parser in ("transform", "nifti", "mgh", "group", "spm", "names", "motion", "warp", "nrrd", "mha"):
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
(root / "motion/spm").write_text("0 0 0 0 0 0\n0.1 -2e-1 0 0.01 0 0\n")
for form in ("itk", "afni"):
    moves = nitransforms.linear.LinearTransformsMapping([np.eye(4), affine], reference=image)
    moves.to_filename(root / f"motion/{form}", fmt=form, moving=image)
for intent, shape in ((1007, (2, 3, 4, 1, 3)), (2006, (2, 3, 4, 3)), (0, (2, 3, 4, 3))):
    field = nib.Nifti1Image(np.ones(shape, "f4"), affine)
    field.header["intent_code"], field.header["descrip"] = intent, "MRtrix"
    field.to_filename(root / f"warp/{intent}.nii")
for suffix in ("nrrd", "mha"):
    for number, kind in enumerate((sitk.sitkInt16, sitk.sitkVectorFloat32)):
        sitk.WriteImage(sitk.Image([2, 3, 4], kind), str(root / f"{suffix}/{number}.{suffix}"), number == 1)
for seed in (root / "nrrd").glob(
    "*.nrrd"
):  # the target skips headers that speak of a file, as these comments do
    seed.write_bytes(re.sub(rb"\n#.*", b"", seed.read_bytes(), count=2))
