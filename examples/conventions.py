"""conventions.py PROGRAM: reads transforms as antsApplyTransforms and mrtransform do, or exits with 1.

The moving image holds its own positions, so the difference between two results is a distance in mm.
"""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nibabel as nib
import numpy as np
import SimpleITK as sitk
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

TOLERANCE = 0.003


def run(*command: Any) -> None:
    subprocess.run([str(each) for each in command], check=True, stdout=subprocess.DEVNULL)


def grid(shape: tuple[int, ...], spacing: list[float], degrees: list[float]) -> NDArray[Any]:
    """The affine of an oblique grid about the origin."""
    axes = Rotation.from_euler("xyz", degrees, degrees=True).as_matrix() * spacing
    return np.array(nib.affines.from_matvec(axes, -axes @ (np.array(shape) - 1) / 2))


def positions(shape: tuple[int, ...], affine: NDArray[Any]) -> NDArray[Any]:
    return np.array(nib.affines.apply_affine(affine, np.moveaxis(np.indices(shape), 0, -1)), "f4")


def save(name: str, voxels: NDArray[Any], affine: NDArray[Any]) -> None:
    image = nib.Nifti1Image(voxels, affine)
    image.set_qform(affine, 1)
    image.set_sform(affine, 1)
    image.to_filename(name)


def by_ants() -> Iterator[tuple[str, list[str]]]:
    """Each case leaves the tool's result in theirs.nii, and gives our options."""
    fixed = sitk.ReadImage("fixed.nii")
    turn = sitk.Euler3DTransform((1, 2, 3), 0.05, -0.04, 0.08, (1.5, -2, 1))
    spline = sitk.BSplineTransformInitializer(fixed, (2, 2, 2))
    spline.SetParameters(np.random.default_rng(0).normal(size=spline.GetNumberOfParameters()))
    shear = sitk.AffineTransform((1.02, 0.05, 0, -0.03, 0.97, 0.02, 0, 0.04, 1), (1, 0, -2))
    for name, transform in (("turn.txt", turn), ("shear.mat", shear), ("spline.txt", spline)):
        sitk.WriteTransform(transform, name)
    sitk.WriteTransform(sitk.CompositeTransform([turn, spline]), "both.h5")
    apply = ["antsApplyTransforms", "-d", 3, "-r", "fixed.nii"]
    run(*apply, "-t", "spline.txt", "-o", "[warp.nii.gz,1]")
    chains = {
        "a rigid transform in text": ["turn.txt"],
        "an affine in a .mat, inverted": ["[shear.mat,1]"],
        "a B-spline": ["spline.txt"],
        "a composite in HDF5": ["both.h5"],
        "its own field, then two linear transforms": ["warp.nii.gz", "shear.mat", "turn.txt"],
    }
    for case, chain in chains.items():
        run(
            *apply,
            "-e",
            3,
            "-i",
            "moving.nii",
            "-o",
            "theirs.nii",
            *(f for each in chain for f in ("-t", each)),
        )
        yield f"ANTs: {case}", [f"--transform={each}" for each in chain]


def by_mrtrix(points: NDArray[Any], affine: NDArray[Any]) -> Iterator[tuple[str, list[str]]]:
    apply = ["mrtransform", "moving.nii", "theirs.nii", "-interp", "linear", "-quiet", "-force"]
    apply += ["-reorient_fod", "no", "-strides", "1,2,3,4"]
    np.savetxt(
        "bare.txt", nib.affines.from_matvec(Rotation.from_rotvec([0.1, 0, -0.05]).as_matrix(), [1, -2, 3])
    )
    run("transformcalc", "bare.txt", "invert", "matrix.txt", "-quiet")
    run(*apply, "-linear", "matrix.txt", "-template", "fixed.nii", "-oversample", "1")
    yield "MRtrix: a matrix", ["--transform=matrix.txt"]
    save("positions.nii", points + np.sin(points[..., ::-1] / 9), affine)
    run(*apply, "-warp", "positions.nii")
    yield "MRtrix: positions", ["--transform=positions.nii", "--transform-format=world"]
    run("warpconvert", "positions.nii", "deformation2displacement", "steps.nii", "-quiet")
    yield "MRtrix: displacements", ["--transform=steps.nii", "--transform-format=world"]


def canonical(name: str) -> NDArray[Any]:
    image: Any = nib.as_closest_canonical(nib.load(name, mmap=False))
    return np.array(image.get_fdata())


def largest_difference(program: Path, hand: int) -> float:
    moving, fixed = (
        grid((24, 25, 26), [3 * hand, 3.1, 3.3], [7, -5, 11]),
        grid((11, 10, 9), [-2 * hand, 2.2, 2.5], [-9, 4, 6]),
    )
    save("moving.nii", positions((24, 25, 26), moving), moving)
    save("fixed.nii", np.zeros((11, 10, 9), "f4"), fixed)
    differences = []
    for cases in (by_ants(), by_mrtrix(positions((11, 10, 9), fixed), fixed)):
        for case, options in cases:
            run(
                program,
                "moving.nii",
                "ours.nii",
                "--reference=fixed.nii",
                "--method=linear",
                "--force",
                "--quiet",
                *options,
            )
            differences.append(np.abs(canonical("ours.nii") - canonical("theirs.nii")).max())
            print(f"{differences[-1]:.5f} mm  {case}")
    return float(np.max(differences))


def main() -> None:
    program, differences = Path(sys.argv[1]).resolve(), []
    for hand in (1, -1):
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            differences.append(largest_difference(program, hand))
            os.chdir(program.parent)
    sys.exit(0 if np.max(differences) < TOLERANCE else 1)


if __name__ == "__main__":
    main()
