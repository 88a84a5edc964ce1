"""report.py BUILD_FOLDER [WORD] [--scans FOLDER]: prints the tables of docs/performance.md."""

import multiprocessing
import subprocess
import tempfile
import warnings
from functools import cache, partial
from pathlib import Path

import domain_informed as di
import nibabel as nib
import nilearn.datasets
import numpy as np
import scans
from measuring import BIN, FILES, MAPS, T1, in_shell, ratio, table, timed, turn
from nibabel.affines import from_matvec
from scipy import ndimage, spatial
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkCommonTransforms import vtkTransform
from vtkmodules.vtkImagingCore import vtkImageReslice

COARSE = np.asfortranarray(T1[:195, :231].reshape(65, 3, 77, 3, 63, 3).mean((1, 3, 5)), "f4")
AFFINE = from_matvec(3 * np.eye(3), [1, 1, 1])
GRIDS = {"aligned": np.eye(4), "rotated": turn([3, 2, 4])}


def options_for(method, grids, **more):
    geometry = {"affine": AFFINE, "domain_affine": np.eye(4), "transform": GRIDS[grids]}
    return {"method": method, "threads": 1, **geometry, **more}


def first(*case, **more):
    return timed(di.resample, COARSE, MAPS, **options_for(*case, **more))


def further(*case):
    resampler = di.Resampler(COARSE, MAPS, **options_for(*case))
    return timed(resampler, COARSE)


@cache
def reslicing(grids):
    image, transform = vtkImageData(), vtkTransform()
    image.SetDimensions(COARSE.shape)
    image.SetSpacing(3, 3, 3)
    image.SetOrigin(1, 1, 1)
    image.GetPointData().SetScalars(numpy_to_vtk(COARSE.ravel(order="F"), deep=True))
    transform.SetMatrix(GRIDS[grids].ravel())

    def run():
        reslice = vtkImageReslice()
        reslice.SetInputData(image)
        reslice.SetResliceTransform(transform)
        reslice.SetOutputSpacing(1, 1, 1)
        reslice.SetOutputOrigin(0, 0, 0)
        reslice.SetOutputExtent([end for length in T1.shape for end in (0, length - 1)])
        reslice.SetInterpolationModeToLinear()
        reslice.SetEnableSMP(False)
        reslice.SetNumberOfThreads(1)
        reslice.Update()

    return timed(run)


def reslice(grids):
    return reslicing(grids)()


def vtk_linear(grids):
    return lambda: PEER.apply(reslice, [grids])


@cache
def program():
    return subprocess.Popen(
        [BIN / "dii-benchmark", *FILES], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )


def in_cpp(runner, method, grids, threads=1):
    def run():
        print(runner, method, grids, threads, file=program().stdin, flush=True)
        return float(program().stdout.readline())

    return run


def from_python():
    rows = {}
    for method in ("dili", "unmix"):
        rows[method] = lambda g, m=method: ratio(first(m, g), vtk_linear(g))
        rows[f"{method}, each further volume"] = lambda g, m=method: ratio(further(m, g), vtk_linear(g))
    instructions = di._core.vector_instructions()
    table(f"Over VTK's linear, {instructions}", GRIDS, rows)


def uncertainty():
    def with_uncertainty(volumes, **more):
        series, options = np.stack([COARSE] * volumes, -1), options_for("krige", "aligned", **more)
        plain = timed(di.resample, series, MAPS, **options)
        with tempfile.TemporaryDirectory() as folder:
            return ratio(timed(di.resample, series, MAPS, uncertainty=f"{folder}/u.nii", **options), plain, 3)

    rows = {
        "one volume": lambda _: with_uncertainty(1),
        "with a point spread": lambda _: with_uncertainty(1, point_spread=4),
        "five volumes": lambda _: with_uncertainty(5),
    }
    table("krige with its uncertainty, over without", ["aligned"], rows)


def surfaces():
    """100 volumes onto two hemispheres of 163,842 vertices, which are fsaverage5's divided twice."""

    def divided(mesh):
        points, faces = mesh.coordinates, mesh.faces
        for _ in range(2):
            edges = np.sort(faces[:, [[0, 1], [1, 2], [2, 0]]], -1).reshape(-1, 2)
            ends, number = np.unique(edges, axis=0, return_inverse=True)
            six = np.hstack([faces, len(points) + number.reshape(-1, 3)])
            points = np.vstack([points, points[ends].mean(1)])
            faces = six[:, [[0, 3, 5], [1, 4, 3], [2, 5, 4], [3, 4, 5]]].reshape(-1, 3)
        return points + np.array([98, 134, 72])

    def cell(method):
        meshes = nilearn.datasets.load_fsaverage("fsaverage5")
        pair = [[*map(divided, meshes[name].parts.values())] for name in ("pial", "white_matter")]
        series = np.asfortranarray(COARSE[..., None] * np.linspace(1, 1.1, 100, dtype="f4"))
        options = options_for(method, "aligned")
        return ratio(
            timed(di.project, series, MAPS, *pair, **options),
            timed(di.resample, series, MAPS, spacing=2, **options),
            1,
        )

    table("Projecting over resampling onto 2 mm", ["krige", "unmix", "dili"], {"100 volumes": cell})


def regions(folder):
    """A PET scan of 128x128x90 voxels of 2 mm, through the command line."""
    grey, white = (each / 255 for each in MAPS)
    scan = ndimage.gaussian_filter(np.pad(4 * grey + white, [(29, 30), (11, 12), (0, 0)]), 6 / 2.355)[
        ::2, ::2, :180:2
    ]
    random, inside = np.random.default_rng(0), np.argwhere(grey > np.maximum(white, 1 - grey - white))
    for frames in (1, 11):
        noisy = scan[..., None] + ndimage.gaussian_filter(
            random.normal(size=(*scan.shape, frames)), (1, 1, 1, 0)
        )
        nib.Nifti1Image(noisy.astype("f4"), from_matvec(2 * np.eye(3), [-29, -11, 0])).to_filename(
            folder / f"pet{frames}.nii"
        )
    for name, each in zip(("grey", "white"), MAPS, strict=True):
        nib.Nifti1Image(each, np.eye(4)).to_filename(folder / f"{name}.nii")

    def run(words):
        return in_shell(f"{words} --domain grey.nii white.nii --method krige --point-spread 6", folder)

    @cache
    def measured(count):
        atlas = np.zeros(grey.shape, "i2")
        atlas[tuple(inside.T)] = 1 + spatial.KDTree(random.permutation(inside)[: int(count)]).query(inside)[1]
        nib.Nifti1Image(atlas, np.eye(4)).to_filename(folder / "atlas.nii")
        more = "--regions atlas.nii --table t.tsv"
        return [
            *map(run, ["pet1.nii o.nii", f"pet1.nii o.nii {more}", f"pet1.nii {more}", f"pet11.nii {more}"])
        ]

    rows = {
        "the image and the table, over krige without regions": lambda n: (
            f"{measured(n)[1][0] / measured(n)[0][0]:.2f}"
        ),
        "the table alone, over the same": lambda n: f"{measured(n)[2][0] / measured(n)[0][0]:.2f}",
        "a further frame of the table, over the first": lambda n: (
            f"{(measured(n)[3][0] / measured(n)[2][0] - 1) / 10:.2f}"
        ),
        "peak memory with the image, MB": lambda n: f"{measured(n)[1][1]:.0f}",
    }
    table("Regions", ["100", "1000"], rows)


def in_itk():
    rows = {
        f"{method} in {name}": lambda g, case=(runner, method): ratio(
            in_cpp(*case, g), in_cpp("stock", "linear", g), 7
        )
        for runner, name in (("filter", "our filter"), ("stock", "the stock filter"))
        for method in ("krige", "dili", "unmix")
    }
    table("Over ITK's linear", GRIDS, rows)


def threads():
    rows = {}
    for method in ("dili", "unmix"):
        rows[f"{method} from Python"] = lambda g, m=method: ratio(first(m, g, threads=2), first(m, g))
        rows[f"{method} in our filter"] = lambda g, m=method: ratio(
            in_cpp("filter", m, g, 2), in_cpp("filter", m, g)
        )
    table("Two threads over one", GRIDS, rows)


def memory(folder):
    def peak(options, volumes):
        series = np.repeat(COARSE[..., None], int(volumes.split()[0]), 3)
        nib.Nifti1Image(series, AFFINE).to_filename(folder / "in.nii")
        return f"{in_shell(f'in.nii out.nii.gz --domain 0.nii 1.nii --method {options}', folder)[1]:.0f}"

    for i, each in enumerate(MAPS):
        nib.Nifti1Image(each, np.eye(4)).to_filename(folder / f"{i}.nii")
    rows = {options: partial(peak, options) for options in ("dili", "unmix", "krige --align")}
    table("Peak memory, MB", ["1 volume", "10 volumes", "30 volumes"], rows)


warnings.simplefilter("ignore")
di._core.avoid_avx512()  # which most laptops lack
# In our process, VTK would sometimes inherit pages that we had freed, and its time would jump by a third.
PEER = multiprocessing.get_context("fork").Pool(1)
scans.report()
from_python()
uncertainty()
surfaces()
in_itk()
threads()
with tempfile.TemporaryDirectory(dir=BIN.parent) as name:
    regions(Path(name))
    memory(Path(name))
