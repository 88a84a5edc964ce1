"""The manual's recipes, as written, in small folders with each pipeline's own file names."""

import os
import re
import sys
from pathlib import Path

import domain_informed as di
import nibabel as nib
import nitransforms
import numpy as np
import pandas as pd
import pytest
import SimpleITK as sitk
from fsl.data.image import Image
from fsl.transform import flirt
from head import FWHM, Head, smooth_noise
from nibabel.affines import from_matvec
from nilearn.glm.first_level import FirstLevelModel
from scenes import BIN, ROOT, as_sitk_transform, examples_in, output, rigid, save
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
    path = f"{BIN}:{Path(sys.executable).parent}:{os.environ['PATH']}"
    output("bash", "-euc", script, env=os.environ | {"PATH": path, "raw": "raw"})


def assert_restored(name, share=0.2):
    for volume in np.moveaxis(nib.load(name).get_fdata().reshape(*GREY.shape, -1), -1, 0):
        assert np.std((volume - TRUTH)[INNER]) < share * TRUTH[INNER].std()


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
    assert_restored(name)


def test_the_command_for_suvr():
    save("mri/gtmseg.mgz", freesurfer(), np.eye(4), nib.MGHImage)
    Path("mri/gtmseg.ctab").write_text(
        "8 Left-Cerebellum-Cortex 230 148 34 0 2\n1001 ctx-lh-bankssts 25 100 40 0 1\n"
    )
    run(examples_in("docs/pet.md", "sh", "suvr"))
    row = Path("suvr.tsv").read_text().splitlines()[-1].split("\t")
    assert (row[1], float(row[10])) == ("ctx-lh-bankssts", pytest.approx(4, rel=0.03))


IN_PLACE = np.linalg.inv(TO_SCAN) @ SCAN


def anatomy(name="t1.nii.gz"):
    save(place(name), np.float32(100 - 40 * GREY), np.eye(4))


def repeats(count):
    clean = nib.load(scan("clean.nii")).get_fdata()[..., None]
    return clean + np.random.default_rng(1).normal(0, 0.3, (*clean.shape[:3], count))


def test_the_readmes_first_calls():
    scan("bold.nii.gz", affine=IN_PLACE), anatomy()
    exec(examples_in("README.md", "python"))
    run(examples_in("README.md", "sh", "--guide"))
    assert_restored("fine.nii.gz")
    assert_restored("registered.nii.gz")


@pytest.mark.filterwarnings("ignore:.*Generation of a mask")
def test_from_a_model_to_a_denoised_map():
    fsl(), spm(), anatomy(), anatomy("reg/highres.nii.gz")
    save("stats/varcope1.nii.gz", np.full((14,) * 3, 0.02**2, "f4"), SCAN)
    run(examples_in("docs/fmri.md", "sh"))

    task = np.arange(60) % 2
    series = 100 + np.where(task, repeats(60), repeats(60)[..., ::-1] - repeats(60).mean(-1, keepdims=True))
    model = FirstLevelModel(mask_img=False, signal_scaling=False, noise_model="ols")
    model.fit(nib.Nifti1Image(series, IN_PLACE), design_matrices=pd.DataFrame({"task": task, "one": 1.0}))
    contrast = model.compute_contrast("task", output_type="all")
    contrast["effect_size"].to_filename("con_0001.nii")
    contrast["stat"].to_filename("spmT_0001.nii")
    exec(examples_in("docs/fmri.md", "python", "variance="), {"model": model})
    for name in ("feat.nii.gz", "nilearn.nii.gz", "spm.nii"):
        assert_restored(name)


def test_from_asl_pairs_to_a_map_and_grey_matters_mean(capsys):
    maps("{}.nii.gz", ("gm", "wm", "csf"))
    series = np.stack([100 + repeats(20), np.full((14, 14, 14, 20), 100)], -1).reshape(14, 14, 14, 40)
    save("asl.nii.gz", series, IN_PLACE)
    exec(examples_in("docs/pet.md", "python"), {})
    assert_restored("perfusion.nii.gz")
    assert float(capsys.readouterr().out.split()[-1]) == pytest.approx(4, rel=0.02)


def test_pet_with_maps_and_with_a_ct():
    freesurfer(), maps("{}.nii.gz", ("gm", "wm", "csf")), anatomy("ct.nii.gz")
    run(examples_in("docs/pet.md", "sh", "corrected"))
    assert_restored("corrected.nii.gz")
    scan("pet.nii.gz", 7, affine=IN_PLACE)
    run(examples_in("docs/pet.md", "sh", "on_ct"))
    assert_restored("on_ct.nii.gz")


def test_from_a_run_to_the_cortex_and_to_a_table():
    head = Head()
    save("bold.nii.gz", np.stack([head.scan()] * 2, -1).astype("f4"), head.geometry["affine"])
    grey, white = (
        save(f"{n}.nii.gz", m.astype("f4"), np.eye(4)) for n, m in zip(("gm", "wm"), head.maps, strict=True)
    )
    labels = np.int32(3 * (head.maps[0] > 0.5) + 2 * (head.maps[1] >= 0.5) * (head.maps[0] <= 0.5))
    labels[:2] = 24
    save(place("mri/aseg.mgz"), labels, np.eye(4), nib.MGHImage)
    fixed, moving = nib.load("mri/aseg.mgz"), nib.load("bold.nii.gz")
    nitransforms.Affine(reference=fixed).to_filename("bold2anat.lta", fmt="fs", moving=moving)
    for volume in range(2):
        np.savetxt(place(f"bold_mcf.mat/MAT_000{volume}"), np.eye(4))
    vertices = np.argwhere(ndimage.binary_erosion(labels == 3)) - 24.0
    volume = {"head": [2, 0, 20], "valid": "1", "filename": "t1", "volume": [48] * 3, "voxelsize": [1] * 3}
    volume |= {"xras": [-1, 0, 0], "yras": [0, 0, -1], "zras": [0, 1, 0], "cras": [24] * 3}
    for name, scale in (("pial", 1.02), ("white", 0.98)):
        for path in (f"lh.{name}", place(f"surf/lh.{name}"), f"surf/rh.{name}"):
            nib.freesurfer.write_geometry(path, scale * vertices, np.array([[0, 1, 2]]), volume_info=volume)
    exec(examples_in("docs/fmri.md", "python", "surf/"), {"di": di})
    run(examples_in("docs/python.md", "sh"))
    for name in ("lh.bold.func.gii", "lh.func.gii"):
        assert np.mean(nib.load(name).agg_data()) == pytest.approx(4, rel=0.1)
    assert pd.read_csv("tissues.tsv", sep="\t")["name"].tolist() == [grey, white] * 2
    run(examples_in("docs/command-line.md", "sh").replace("INPUT OUTPUT", "bold.nii.gz out.nii"))
    assert head.error(nib.load("out.nii").get_fdata()[..., 0]) < 0.2
