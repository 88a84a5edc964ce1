"""figures.py BUILD_FOLDER OUT_FOLDER: draws the pictures of the docs, with the product itself."""

import io
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import domain_informed
import matplotlib.pyplot as plt
import nibabel as nib
import numpy as np
from nilearn import datasets
from scipy import ndimage
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkImageData, vtkPolyData
from vtkmodules.vtkIOXML import vtkXMLDataSetWriter


def show(axis: Any, title: str, plane: Any, **style: Any) -> None:
    axis.imshow(plane.T, origin="lower", interpolation="nearest", **style)
    axis.set(title=title, xticks=[], yticks=[])


def demo(folder: Path, out: Path) -> None:
    names = {"truth": "truth", "mean": "input, 3 mm"} | {
        f"mean-{m}": m for m in ("linear", "cubic", "dili", "unmix", "krige")
    }
    figure, axes = plt.subplots(1, len(names), figsize=(14, 2.3), layout="constrained")
    for axis, (name, title) in zip(axes, names.items(), strict=True):
        volume = nib.load(folder / f"{name}.nii.gz").get_fdata()
        show(axis, title, volume[..., len(volume) * 49 // 96], cmap="magma", vmin=0, vmax=80)
    figure.savefig(out / "demo.png", dpi=90)


def picture_from(page: str, name: str) -> Any:
    """Runs the example of a page that writes a picture, and returns that."""
    examples = re.findall(r"```python\n(.*?)```", (Path(__file__).parents[1] / page).read_text(), re.DOTALL)
    example = next(each for each in examples if name in each)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.executable, "-W", "error::UserWarning", "-c", example], cwd=folder, check=True)
        return plt.imread(f"{folder}/{name}")


def pet_check(maps: list[Any], out: Path) -> None:
    """The top row of the preview of a simulated PET scan."""
    grey, white = (each.get_fdata()[:196, :232, 50:130] for each in maps)
    blurred = ndimage.gaussian_filter(4 * grey + white, 6 / 2.355)
    scan = blurred.reshape(98, 2, 116, 2, 40, 2).mean((1, 3, 5))
    noise = ndimage.gaussian_filter(np.random.default_rng(0).normal(size=scan.shape), 0.7)
    scan += 0.15 * np.sqrt(scan) * noise / noise.std()
    with tempfile.TemporaryDirectory() as folder:
        domain_informed.resample(
            scan,
            [grey, white],
            point_spread=6,
            denoise=True,
            uncertainty=f"{folder}/sigma.nii",
            preview=f"{folder}/preview.png",
            affine=nib.affines.from_matvec(2 * np.eye(3), [0.5] * 3),
            domain_affine=np.eye(4),
        )
        plt.imsave(out / "pet.png", plt.imread(f"{folder}/preview.png")[:416])


def paper_figure_1(build: Path, out: Path) -> None:
    text = subprocess.run([build / "bin/paper-curves"], capture_output=True, text=True, check=True).stdout
    everything = np.genfromtxt(io.StringIO(text), delimiter=",", names=True)
    curves = everything[everything["gamma"] == 20]
    x, samples = curves["x"], curves[::100]
    figure, (domain, signal, xi, rho, basis, result, sweep) = plt.subplots(
        7, figsize=(10, 11), sharex=True, layout="constrained"
    )

    domain.plot(x, curves["d"], x, 1 - curves["d"])
    signal.plot(x, curves["signal"], color="grey")
    for k in range(15):
        cell = curves[100 * k + 1 : 100 * k + 100]
        pairs = (
            (xi, cell["xi_lower"], cell["xi_upper"]),
            *((a, 1 - cell[n], cell[n]) for a, n in ((rho, "rho"), (basis, "weight"))),
        )
        for axis, lower, upper in pairs:
            axis.plot(cell["x"], lower, color=f"C{k % 10}")
            axis.plot(cell["x"], upper, color=f"C{(k + 1) % 10}")
    result.plot(x, curves["signal"], color="lightgrey", linewidth=4, label="signal")
    result.plot(x, curves["dili"], label="DILI")
    for gamma in np.unique(everything["gamma"]):
        sweep.plot(x, everything["dili"][everything["gamma"] == gamma], linewidth=1, label=f"gamma {gamma:g}")
    for axis in (result, sweep):
        axis.plot(x, curves["linear"], "k--", linewidth=1, label="linear")
        axis.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize="small")
    for axis in (signal, result):
        axis.plot(samples["x"], samples["signal"], "ko", markersize=4)
    titles = (
        "two subdomains",
        "signal and samples",
        "xi of each sample",
        "rho of each sample",
        "basis functions",
        "DILI against linear interpolation",
        "a sweep of gamma",
    )
    for axis, letter, title in zip(figure.axes, "abcdefg", titles, strict=True):
        axis.set_title(f"({letter}) {title}", loc="left", fontsize="medium")
    sweep.set_xticks(range(16))
    figure.savefig(out / "paper-figure-1.png", dpi=85)


def paper_figure_2(contrast: Any, maps: list[Any], out: Path) -> None:
    # An axial slice through the right motor cortex, on a plane of samples, so that this is the 2D method.
    box = np.s_[115:163, 81:135, 127:128]
    region, zoom = maps[0].slicer[box], {"spacing": 0.25}
    signed = {"cmap": "RdBu_r", "vmin": -8, "vmax": 8}

    def plane(image: Any, **options: Any) -> Any:
        return domain_informed.resample(image, maps, reference=region, missing=0, **options).get_fdata()[
            ..., 0
        ]

    figure, axes = plt.subplots(2, 4, figsize=(12, 7), layout="constrained")
    grey, white = (each.get_fdata()[box][..., 0] for each in maps)
    show(axes[0, 0], "T1", datasets.load_mni152_template(resolution=1).get_fdata()[box][..., 0], cmap="gray")
    for axis, title, share in zip(
        axes[0, 1:],
        ("grey matter", "white matter", "CSF and the rest"),
        (grey, white, 1 - grey - white),
        strict=True,
    ):
        show(axis, title, share, cmap="gray", vmin=0, vmax=1)
    show(axes[1, 0], "motor contrast, 3 mm", plane(contrast, method="linear")[1::3, 1::3], **signed)
    show(axes[1, 1], "standard (bilinear)", plane(contrast, method="linear", **zoom), **signed)
    for axis, adaptation in zip(axes[1, 2:], ("maximal", "minimal"), strict=True):
        show(
            axis,
            f"DIBLI, {adaptation}",
            plane(contrast, method="dili", adaptation=adaptation, **zoom),
            **signed,
        )
    figure.savefig(out / "paper-figure-2.png", dpi=85)


def as_vtk_image(images: list[Any]) -> Any:
    """In RAS, as the surface is."""
    upright = [nib.as_closest_canonical(image) for image in images]
    result = vtkImageData()
    result.SetDimensions(upright[0].shape)
    result.SetSpacing(upright[0].header.get_zooms())
    result.SetOrigin(upright[0].affine[:3, 3])
    values = np.stack([image.get_fdata(dtype="f4").ravel(order="F") for image in upright], -1)
    result.GetPointData().SetScalars(numpy_to_vtk(values, deep=True))
    return result


def as_vtk_surface(mesh: Any) -> Any:
    points, triangles, result = vtkPoints(), vtkCellArray(), vtkPolyData()
    points.SetData(numpy_to_vtk(mesh.coordinates, deep=True))
    for face in mesh.faces.tolist():
        triangles.InsertNextCell(3, face)
    result.SetPoints(points)
    result.SetPolys(triangles)
    return result


def surface(contrast: Any, maps: list[Any], build: Path, out: Path) -> None:
    meshes, values = datasets.load_fsaverage("fsaverage5"), contrast.get_fdata()
    distance, nearest = ndimage.distance_transform_edt(values == 0, return_indices=True)
    contrast = nib.Nifti1Image(np.where(distance < 2, values[tuple(nearest)], 0), contrast.affine)
    with tempfile.TemporaryDirectory() as folder:
        files = {
            f"{folder}/p.vtp": as_vtk_surface(meshes["pial"].parts["right"]),
            f"{folder}/w.vtp": as_vtk_surface(meshes["white_matter"].parts["right"]),
            f"{folder}/i.vti": as_vtk_image([contrast]),
            f"{folder}/m.vti": as_vtk_image(maps),
        }
        for name, data in files.items():
            writer = vtkXMLDataSetWriter()
            writer.SetFileName(name)
            writer.SetInputData(data)
            writer.Write()
        subprocess.run(
            ["xvfb-run", "-a", build / "bin/cortical-surface", *files, out / "surface.png"], check=True
        )


def main(build: Path, out: Path) -> None:
    out.mkdir(parents=True, exist_ok=True)
    contrast = nib.load(datasets.load_sample_motor_activation_image())
    maps = [datasets.load_mni152_gm_template(resolution=1), datasets.load_mni152_wm_template(resolution=1)]
    preview = picture_from("docs/python.md", "preview.png")
    plt.imsave(out / "first-result.png", preview[: len(preview) * 385 // 1000])
    plt.imsave(out / "cortex.png", picture_from("docs/fmri.md", "cortex.png"))
    plt.imsave(out / "europe.png", picture_from("docs/climate.md", "europe.png"))
    pet_check(maps, out)
    demo(build / "demo", out)
    paper_figure_1(build, out)
    paper_figure_2(contrast, maps, out)
    surface(contrast, maps, build, out)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]))
