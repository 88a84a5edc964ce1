"""Scans of the sizes that users bring, and of a tenth of their voxels."""

import tempfile
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import domain_informed as di
import nibabel as nib
import numpy as np
import SimpleITK as sitk
from measuring import ARGUMENTS, BIN, MAPS, T1, in_shell, ratio, table, timed, turn
from nibabel.affines import apply_affine, from_matvec
from scipy import ndimage

#: The factor on each axis. The head shrinks with the grids, so the voxels keep their size.
SIZES = {"full size": 1, "a tenth": 0.1 ** (1 / 3)}


@dataclass
class Scan:
    """A series, its maps, and the size of the output's voxels."""

    series: np.ndarray
    affine: np.ndarray
    maps: list
    maps_affine: np.ndarray
    spacing: int = 1

    def first(self, volumes):
        return replace(self, series=self.series[..., :volumes])

    def call(self, function=di.resample, **options):
        geometry = {"affine": self.affine, "domain_affine": self.maps_affine, "spacing": self.spacing}
        return function(self.series, self.maps, **{"method": "krige", "threads": 1, **geometry, **options})

    def time(self, **options):
        return timed(self.call, **options)

    def further(self, few, moves=False, **options):
        """The time that each volume beyond a `few` adds to one call."""
        count = self.series.shape[-1]
        motion = [turn([i / count, -0.5 * i / count, 0.1], i / count, self.centre()) for i in range(count)]
        short, long = (
            self.first(n).time(motion=motion[:n] if moves else None, **options) for n in (few, count)
        )
        return lambda: (long() - short()) / (count - few)

    def centre(self):
        return apply_affine(self.maps_affine, np.array(self.maps[0].shape) / 2)

    def output(self):
        """The shape of the output, and the matrix from its indices to the scan's."""
        steps = from_matvec(self.spacing * np.eye(3), [(self.spacing - 1) / 2] * 3)
        shape = [n // self.spacing for n in self.maps[0].shape]
        return shape, np.linalg.solve(self.affine, self.maps_affine @ steps)

    def scipy_cubic(self):
        shape, matrix = self.output()
        return timed(ndimage.affine_transform, self.series[..., 0], matrix, output_shape=shape)

    def cubic(self):
        shape, matrix = self.output()
        transform = sitk.AffineTransform(matrix[:3, :3].ravel(), matrix[:3, 3])
        sitk.ProcessObject.SetGlobalDefaultNumberOfThreads(1)
        image = sitk.GetImageFromArray(self.series[..., 0].T)
        return timed(sitk.Resample, image, shape, transform, sitk.sitkBSpline)

    def peak(self, options):
        with tempfile.TemporaryDirectory(dir=BIN.parent) as name:
            nib.Nifti1Image(self.series, self.affine).to_filename(Path(name) / "in.nii")
            for i, each in enumerate(self.maps):
                nib.Nifti1Image(each, self.maps_affine).to_filename(Path(name) / f"{i}.nii")
            maps = " ".join(f"{i}.nii" for i in range(len(self.maps)))
            words = f"in.nii out.nii --domain {maps} --spacing {self.spacing} --method {options}"
            return f"{in_shell(words, name)[1]:.0f}"


def shrunk(array, size):
    return np.asfortranarray(array if SIZES[size] == 1 else ndimage.zoom(array, SIZES[size], order=1))


def scanned(truth, shape, voxels, size, degrees=(0, 0, 0)):
    """`truth` at the centres of a grid about its own centre, and the affine of that grid."""
    shape, middle = np.round(np.multiply(shape, SIZES[size])).astype(int), np.array(truth.shape) / 2
    affine = turn(degrees, 0, middle) @ from_matvec(np.diag(voxels), middle - shape / 2 * voxels)
    return ndimage.affine_transform(truth, affine, output_shape=shape, output="f4", order=1), affine


def noisy(volume, deviations):
    noise = np.random.default_rng(0).standard_normal((len(deviations), *volume.shape[::-1]), "f4").T
    return np.asfortranarray(volume[..., None] + noise * np.float32(deviations))


@cache
def fmri(size):
    """A run of 40 volumes of 96x96x63, with three maps of the brain's box."""
    if ARGUMENTS.scans:
        bold, *maps = (nib.load(ARGUMENTS.scans / f"{n}.nii.gz") for n in ("bold_mean", "gm", "wm", "csf"))
        volume = shrunk(bold.get_fdata(dtype="f4"), size)
        affine, fine = (each.affine * [1, 1, 1, SIZES[size]] for each in (bold, maps[0]))
        affine[3, 3] = fine[3, 3] = 1
        maps = [shrunk(np.array(each.dataobj.get_unscaled()), size) for each in maps]
    else:
        grey, white = (shrunk(each[24:174, 24:210, :156], size) / np.float32(255) for each in MAPS)
        fluid = np.clip(ndimage.binary_dilation(grey + white > 0.5, iterations=2) - grey - white, 0, 1)
        truth = ndimage.uniform_filter(grey + 0.7 * white + 1.3 * fluid, 2)
        volume, affine = scanned(truth, (96, 96, 63), (2.26, 2.26, 2.5), size, (1, 6, 4))
        maps, fine = [np.asfortranarray(255 * each, "u1") for each in (grey, white, fluid)], np.eye(4)
    return Scan(noisy(volume, [0.02 * np.percentile(volume, 90)] * 40), affine, maps, fine, 2)


@cache
def head(size):
    """The T1 as means over 3 mm."""
    fine = shrunk(T1, size)
    x, y, z = (n // 3 for n in fine.shape)
    coarse = fine[: 3 * x, : 3 * y, : 3 * z].reshape(x, 3, y, 3, z, 3).mean((1, 3, 5))
    maps = [shrunk(each, size) for each in MAPS]
    return Scan(
        np.asfortranarray(coarse[..., None], "f4"), from_matvec(3 * np.eye(3), [1] * 3), maps, np.eye(4)
    )


@cache
def pet(size):
    """Five frames of 192x192x89, blurred by 6 mm, whose uptake rises and whose noise follows it."""
    grey, white = maps = [shrunk(each, size) for each in MAPS]
    truth = ndimage.gaussian_filter((4.0 * grey + white) / 255, 6 / 2.355)
    volume, affine = scanned(truth, (192, 192, 89), (2.08, 2.08, 2.78), size)
    noise = ndimage.gaussian_filter(noisy(0 * volume, [1] * 5), (0.7, 0.7, 0.5, 0))
    uptake = volume[..., None] * np.float32([1, 0.1, 0.25, 0.5, 0.75])
    return Scan(np.asfortranarray(uptake + 0.4 * np.sqrt(uptake + 0.02) * noise), affine, maps, np.eye(4))


@cache
def interleaved(size):
    """48x48x48 samples over 30 subdomains, all of which meet everywhere."""
    n, random = round(48 * SIZES[size]), np.random.default_rng(0)
    labels = random.integers(30, size=(2 * n,) * 3)
    series = noisy(labels.reshape(n, 2, n, 2, n, 2).mean((1, 3, 5), "f4"), [0.1])
    maps = [np.uint8(labels == j) for j in range(30)]
    return Scan(series, from_matvec(2 * np.eye(3), [0.5] * 3), maps, np.eye(4))


def warped(size, method, fades):
    """A smooth field of up to 3 mm on the maps' grid. Its negative is near enough to its inverse."""
    scan = head(size)
    x, y, z = np.ogrid[tuple(map(slice, scan.maps[0].shape))]
    field = np.stack(np.broadcast_arrays(np.sin(y / 15), np.sin(z / 17), np.sin(x / 13)), -1) * 3
    for along in (x, y, z) if fades else ():  # to nothing at the faces, as those of ANTs do
        field = field * np.sin(np.pi * along / along.max())[..., None] ** 2

    def transform(vectors):
        image = sitk.GetImageFromArray(vectors.transpose(2, 1, 0, 3), isVector=True)
        image.SetDirection(np.diag([-1.0, -1, 1]).ravel())
        return sitk.DisplacementFieldTransform(image)

    options = {"method": method, "transform": transform(field)}
    return ratio(scan.time(**options), scan.time(domain_transform=transform(-field), **options), 1)


def prepared(scan):
    return timed(scan.first(1).call(di.Resampler), scan.series[..., 1])


def report():
    blurred = {"point_spread": 6, "denoise": True}
    rows = {
        "a further volume": lambda s: s.further(8),
        "a further volume with motion": lambda s: s.first(16).further(8, moves=True),
        "a volume through a prepared Resampler": prepared,
        "unmix, a further volume with motion": lambda s: s.first(16).further(2, moves=True, method="unmix"),
    }
    table(
        f"fMRI, over SciPy's cubic, {di._core.vector_instructions()}",
        SIZES,
        {name: lambda z, f=f: ratio(f(fmri(z)), fmri(z).scipy_cubic(), 3) for name, f in rows.items()},
    )
    rows = {
        "a 3 mm head": (head, lambda s: s.time()),
        "the head with a point spread and align": (head, lambda s: s.time(point_spread=4, align=True)),
        "static PET": (pet, lambda s: s.first(1).time(**blurred)),
        "dynamic PET, a further frame": (pet, lambda s: s.further(2, **blurred)),
    }
    table(
        "Onto 1 mm, over SimpleITK's cubic",
        SIZES,
        {name: lambda z, s=s, f=f: ratio(f(s(z)), s(z).cubic(), 3) for name, (s, f) in rows.items()},
    )
    rows = {
        "the 3 mm head": lambda z: ratio(head(z).time(threads=2), head(z).time(), 3),
        "the fMRI run": lambda z: ratio(fmri(z).time(threads=2), fmri(z).time(), 1),
    }
    table("krige, two threads over one", SIZES, rows)
    rows = {
        "krige": lambda z: warped(z, "krige", fades=True),
        "unmix": lambda z: warped(z, "unmix", fades=True),
        "krige, with a field that ends abruptly": lambda z: warped(z, "krige", fades=False),
    }
    table("A warp alone, over one with its inverse", SIZES, rows)
    rows = {
        "the fMRI run with align": lambda z: fmri(z).peak("krige --align"),
        "static PET": lambda z: pet(z).first(1).peak("krige --point-spread 6 --denoise"),
        "dynamic PET": lambda z: pet(z).peak("krige --point-spread 6 --denoise"),
        "unmix with 30 subdomains": lambda z: interleaved(z).peak("unmix"),
    }
    table("Peak memory of scans, MB", SIZES, rows)
