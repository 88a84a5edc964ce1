"""The manual's recipes, as written, in small folders with each pipeline's own file names."""

import os
import re
from pathlib import Path

import nibabel as nib
import nitransforms
import numpy as np
import pytest
import SimpleITK as sitk
from fsl.data.image import Image
from fsl.transform import flirt
from head import FWHM, smooth_noise
from nibabel.affines import from_matvec
from scenes import BIN, ROOT, as_sitk_transform, output, rigid, save
from scipy import ndimage

GREY = np.float32(smooth_noise((42, 42, 42), 4, 0) > 0)
TRUTH = 1 + 3 * GREY
INNER = (slice(9, -9),) * 3
TO_SCAN = rigid((4, -3, 6), (4, -3, 5))
SCAN = TO_SCAN @ from_matvec(3 * np.eye(3), [1, 1, 1])
STEP = from_matvec(np.eye(3), 2 * SCAN[:3, 0])


def place(name):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    return name


def scan(name, width=0, moves=False, affine=SCAN):
    blurred = ndimage.gaussian_filter(TRUTH, width / FWHM).reshape(14, 3, 14, 3, 14, 3).mean((1, 3, 5))
    values = np.float32(blurred + np.random.default_rng(0).normal(0, 0.02, blurred.shape))
    return save(place(name), np.stack([values, np.roll(values, 2, 0)], -1) if moves else values, affine)


def maps(pattern, names=("GM", "WM", "CSF")):
    fluid = np.indices(GREY.shape)[0] < 2
    for name, share in zip(names, (GREY * ~fluid, (1 - GREY) * ~fluid, fluid), strict=True):
        save(place(pattern.format(name)), np.float32(share), np.eye(4))


def itk(name, matrix=TO_SCAN):
    sitk.WriteTransform(as_sitk_transform(matrix), place(name))


def motion(name):
    nitransforms.linear.LinearTransformsMapping([np.eye(4), STEP]).to_filename(place(name), fmt="itk")


def fmriprep():
    to_t1, run = from_matvec(np.eye(3), [7, -6, 5]), "func/sub-01_task-rest"
    scan(f"raw/{run}_bold.nii.gz", moves=True)
    maps("anat/sub-01_label-{}_probseg.nii.gz")
    maps("anat/sub-01_space-MNI152NLin2009cAsym_label-{}_probseg.nii.gz")
    itk(f"{run}_from-boldref_to-T1w_mode-image_desc-coreg_xfm.txt")
    motion(f"{run}_from-orig_to-boldref_mode-image_desc-hmc_xfm.txt")
    save(f"{run}_space-MNI152NLin2009cAsym_boldref.nii.gz", GREY, np.linalg.inv(to_t1))
    for template in ("MNI152NLin2009cAsym", "MNI152NLin6Asym"):
        itk(f"anat/sub-01_from-T1w_to-{template}_mode-image_xfm.h5", to_t1)


def aslprep():
    scan("perf/sub-01_cbf.nii.gz")
    maps("anat/sub-01_label-{}_probseg.nii.gz")
    itk("perf/sub-01_from-aslref_to-T1w_mode-image_xfm.txt")


def petprep():
    scan("raw/pet/sub-01_pet.nii.gz", 6, moves=True)
    maps("anat/sub-01_label-{}_probseg.nii.gz")
    itk("pet/sub-01_from-petref_to-T1w_mode-image_xfm.txt")
    motion("pet/sub-01_from-orig_to-petref_mode-image_desc-hmc_xfm.txt")


def fsl():
    maps("t1_pve_{}.nii.gz", (1, 2, 0))
    images = Image(scan("stats/cope1.nii.gz")), Image("t1_pve_0.nii.gz")
    matrix = flirt.toFlirt(np.linalg.inv(TO_SCAN), *images, "world", "world")
    np.savetxt(place("reg/example_func2highres.mat"), matrix)


def spm():
    scan("bold.nii", affine=np.linalg.inv(TO_SCAN) @ SCAN)
    maps("c{}t1.nii", (1, 2, 3))


def freesurfer():
    left = np.indices(GREY.shape)[0] < 21
    labels = np.int32(np.where(GREY, 1001, np.where(left, 8, 47)))
    save(place("mri/gtmseg.mgz"), np.int32(np.where(GREY, 1001, 2)), np.eye(4), nib.MGHImage)
    for name in ("pet2anat.lta", "template.reg.lta"):
        transform = nitransforms.Affine(TO_SCAN, reference=nib.Nifti1Image(GREY, np.eye(4)))
        transform.to_filename(name, fmt="fs", moving=nib.load(scan("pet.nii.gz", 6)))
    return labels


def run(script):
    output("bash", "-euc", script, env=os.environ | {"PATH": f"{BIN}:{os.environ['PATH']}", "raw": "raw"})


RECIPES = dict(
    re.findall(
        r"^\*\*(\w+)\*\*.*?```sh\n(.*?)```", (ROOT / "docs/files.md").read_text(), re.DOTALL | re.MULTILINE
    )
)


@pytest.mark.parametrize("pipeline", RECIPES)
def test_a_recipe_restores_the_anatomy(pipeline):
    globals()[pipeline.lower()]()
    run(RECIPES[pipeline])
    (name,) = Path().glob("out.*")
    for volume in np.moveaxis(nib.load(name).get_fdata().reshape(*GREY.shape, -1), -1, 0):
        assert np.std((volume - TRUTH)[INNER]) < 0.2 * TRUTH[INNER].std()


def test_the_command_for_suvr():
    save("mri/gtmseg.mgz", freesurfer(), np.eye(4), nib.MGHImage)
    Path("mri/gtmseg.ctab").write_text(
        "8 Left-Cerebellum-Cortex 230 148 34 0 2\n1001 ctx-lh-bankssts 25 100 40 0 1\n"
    )
    run(re.findall(r"```sh\n(.*?)```", (ROOT / "docs/pet.md").read_text(), re.DOTALL)[-1])
    row = Path("suvr.tsv").read_text().splitlines()[-1].split("\t")
    assert (row[1], float(row[10])) == ("ctx-lh-bankssts", pytest.approx(4, rel=0.03))
