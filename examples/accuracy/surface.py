"""surface.py: prints the table of docs/fmri.md. It needs Workbench's wb_command."""

import os
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import domain_informed
import nibabel as nib
import numpy as np
from nibabel.affines import from_matvec
from nilearn import datasets, surface
from numpy.typing import NDArray
from scipy import ndimage
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData
from vtkmodules.vtkImagingStencil import vtkImageStencilToImage, vtkPolyDataToImageStencil

Array = NDArray[Any]
#: The first of the 1 mm voxels around the left hemisphere, and their number.
CORNER, SHAPE = np.array([-78, -114, -57]), (90, 192, 144)


class Case(NamedTuple):
    name: str
    voxel: int = 3
    noise: float = 0.3
    perfusion: bool = False
    smoothing: float = 0  # a full width in mm, which no method is told
    shift: float = 0  # of the scan against the anatomy, in mm along each axis


CASES = [
    Case("effect size, 3 mm"),
    Case("with heavy noise", noise=1),
    Case("with heavy noise, 2 mm", voxel=2, noise=1),
    Case("smoothed by 6 mm", smoothing=6),
    Case("registered 1.7 mm off", shift=1),
    Case("perfusion, 3 mm", noise=6, perfusion=True),
]


def block_means(fine: Array, side: int) -> Array:
    return np.asarray(
        fine.reshape([n for length in fine.shape for n in (length // side, side)]).mean((1, 3, 5))
    )


def share_inside(mesh: Any) -> Array:
    """Of each 1 mm voxel, from eight points in it."""
    points, triangles, data = vtkPoints(), vtkCellArray(), vtkPolyData()
    points.SetData(numpy_to_vtk(2 * (mesh.coordinates - CORNER) + 0.5, deep=True))
    triangles.SetData(3, numpy_to_vtkIdTypeArray(mesh.faces.astype("i8").ravel(), deep=True))
    data.SetPoints(points)
    data.SetPolys(triangles)
    stencil, image = vtkPolyDataToImageStencil(), vtkImageStencilToImage()
    stencil.SetInputData(data)
    stencil.SetOutputWholeExtent([end for length in SHAPE for end in (0, 2 * length - 1)])
    image.SetInputConnection(stencil.GetOutputPort())
    image.Update()
    inside = vtk_to_numpy(image.GetOutput().GetPointData().GetScalars())
    return block_means(inside.reshape([2 * length for length in SHAPE[::-1]]).T, 2)


class Cortex:
    """fsaverage5's left hemisphere. Its files are written to the current folder."""

    def __init__(self) -> None:
        meshes = datasets.load_fsaverage("fsaverage5")
        pial, white = (meshes[name].parts["left"] for name in ("pial", "white_matter"))
        middle = surface.InMemoryMesh((pial.coordinates + white.coordinates) / 2, pial.faces)
        for name, mesh in {"pial": pial, "white": white, "middle": middle}.items():
            mesh.to_gifti(f"{name}.surf.gii")
        self.white = share_inside(white)
        self.grey = np.clip(share_inside(pial) - self.white, 0, 1)
        for name in ("grey", "white"):
            nib.Nifti1Image(getattr(self, name).astype("f4"), from_matvec(np.eye(3), CORNER)).to_filename(
                f"{name}.nii"
            )
        self.lines = np.linspace(white.coordinates, pial.coordinates, 11)[1::2] - CORNER
        self.is_cortex = np.linalg.norm(pial.coordinates - white.coordinates, axis=1) > 1

    def scan(self, case: Case) -> Array:
        """Writes scan.nii, and returns grey matter's true value at each vertex."""
        random = np.random.default_rng(0)
        field = ndimage.gaussian_filter(random.normal(size=SHAPE), 3)
        field /= field.std()
        own, beneath = (60 + 12 * field, 20) if case.perfusion else (3 * np.maximum(field - 0.3, 0), 0)
        samples = block_means(self.grey * own + self.white * beneath, case.voxel)
        samples += case.noise * random.normal(size=samples.shape)
        samples = ndimage.gaussian_filter(samples, case.smoothing / 2.355 / case.voxel)
        affine = from_matvec(case.voxel * np.eye(3), CORNER + (case.voxel - 1) / 2 + case.shift)
        nib.Nifti1Image(samples.astype("f4"), affine).to_filename("scan.nii")
        return np.asarray(ndimage.map_coordinates(own, self.lines.T, order=1).mean(1))


def by_nilearn() -> Any:
    return surface.vol_to_surf("scan.nii", "pial.surf.gii", inner_mesh="white.surf.gii")


def by_workbench() -> Any:
    command = "wb_command -volume-to-surface-mapping scan.nii middle.surf.gii out.func.gii"
    command += " -ribbon-constrained white.surf.gii pial.surf.gii"
    subprocess.run(command.split(), check=True, env=os.environ | {"OMP_NUM_THREADS": "1"})
    return nib.load("out.func.gii").agg_data()


def ours(**options: Any) -> Callable[[], Any]:
    files = "scan.nii", ["grey.nii", "white.nii"], "pial.surf.gii", "white.surf.gii"
    return lambda: domain_informed.project(*files, threads=1, fill=0, **options).agg_data()


METHODS = {
    "Workbench": by_workbench,
    "unmix": ours(method="unmix"),
    "krige": ours(),
    "krige, denoised": ours(denoise=True),
    "and aligned": ours(denoise=True, align=True),
}


def main() -> None:
    cortex, times = Cortex(), []
    print("| Over nilearn's | " + " | ".join(METHODS) + " |\n" + "|---" * (len(METHODS) + 1) + "|")
    for case in CASES:
        truth, errors, seconds = cortex.scan(case), [], []
        for method in (by_nilearn, *METHODS.values()):
            start = time.perf_counter()
            errors.append(np.linalg.norm((method() - truth)[cortex.is_cortex]))
            seconds.append(time.perf_counter() - start)
        times.append(np.divide(seconds[1:], seconds[0]))
        print(
            f"| {case.name} | " + " | ".join(f"{each / errors[0]:.2f}" for each in errors[1:]) + " |",
            flush=True,
        )
    print("| time | " + " | ".join(f"{each:.1f}" for each in np.median(times, 0)) + " |")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
