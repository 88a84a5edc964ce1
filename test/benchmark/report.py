"""report.py BUILD_FOLDER: runs every benchmark, and prints the tables of docs/performance.md."""

import json
import random
import subprocess
import sys
import tempfile
import time
import timeit
from functools import partial
from pathlib import Path

import domain_informed
import nibabel as nib
import nilearn
import numpy as np
import SimpleITK as sitk

BIN = Path(sys.argv[1]).resolve() / "bin"
DATA = Path(nilearn.__file__).parent / "datasets/data"
T1, GREY, WHITE = (
    DATA / f"mni_icbm152_{name}_tal_nlin_sym_09a_converted.nii.gz" for name in ("t1", "gm", "wm")
)
REPEATS = 9
PEERS = (("dili", "linear"), ("unmix", "cubic"))


def in_cpp():
    flags = [
        f"--benchmark_repetitions={REPEATS}",
        "--benchmark_enable_random_interleaving",
        "--benchmark_format=json",
    ]
    text = subprocess.run(
        [BIN / "dii-benchmark", T1, GREY, WHITE, *flags], stdout=subprocess.PIPE, check=True
    ).stdout
    runs = [run for run in json.loads(text)["benchmarks"] if run.get("aggregate_name") == "median"]
    return {run["run_name"].split("/iterations")[0]: run["real_time"] for run in runs}


def stored(path):
    """The bytes of the file, without its scaling, as the C++ benchmark has them."""
    return np.asarray(nib.load(path).dataobj.get_unscaled())


def shrunk(array):
    x, y, z = (length // 3 for length in array.shape)
    return np.asfortranarray(array[: 3 * x, : 3 * y, : 3 * z].reshape(x, 3, y, 3, z, 3).mean((1, 3, 5)), "f4")


COARSE_AFFINE = np.array([[3.0, 0, 0, 1], [0, 3, 0, 1], [0, 0, 3, 1], [0, 0, 0, 1]])


def in_python():
    coarse, maps = shrunk(stored(T1)), [stored(GREY), stored(WHITE)]
    image, *map_images = (sitk.GetImageFromArray(each.T) for each in (coarse, *maps))
    image.SetSpacing([3] * 3)
    image.SetOrigin([1] * 3)
    sitk.ProcessObject.SetGlobalDefaultNumberOfThreads(1)
    geometry = {"affine": np.diag([-1, -1, 1, 1]) @ COARSE_AFFINE, "domain_affine": np.diag([-1, -1, 1, 1])}
    work = {}
    for grids, degrees in (("aligned", [0, 0, 0]), ("rotated", [3, 2, 4])):
        transform = sitk.Euler3DTransform([100] * 3, *np.radians(degrees))
        for name, interpolator in (("linear", sitk.sitkLinear), ("cubic", sitk.sitkBSpline)):
            work[f"sitk/{name}/{grids}"] = partial(
                sitk.Resample, image, map_images[0], transform, interpolator
            )
        for name, method in (
            ("dili", {}),
            ("unmix", {"method": "unmix"}),
            ("unmix1", {"method": "unmix", "order": 1}),
        ):
            options = {"transform": transform, "threads": 1, **method}
            work[f"numpy/{name}/{grids}"] = partial(
                domain_informed.resample, coarse, maps, **geometry, **options
            )
            work[f"images/{name}/{grids}"] = partial(domain_informed.resample, image, map_images, **options)
            if name != "unmix":
                work[f"further/{name}/{grids}"] = partial(
                    domain_informed.Resampler(coarse, maps, **geometry, **options), coarse
                )
    times = {name: [] for name in work}
    for name in random.Random(0).sample(list(work) * REPEATS, len(work) * REPEATS):
        start = time.perf_counter()
        work[name]()
        times[name].append(1000 * (time.perf_counter() - start))
    return {name: np.median(each) for name, each in times.items()}


def table(header, rows):
    print("\n| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    for row in rows:
        print("| " + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else cell for cell in row) + " |")


def report_in_memory():
    t = in_cpp() | in_python()
    grids = ("aligned", "rotated")
    peers = ["itk/linear", "itk/cubic", "vtk/linear", "sitk/linear", "sitk/cubic"]
    table(["Peer, ms", *peers], [[g, *(f"{t[f'{peer}/{g}']:.0f}" for peer in peers)] for g in grids])

    single, further, threads = [], [], []
    for method, peer in PEERS:
        for g in grids:
            ours = {runner: t[f"{runner}/{method}/{g}"] for runner in ("filter", "core", "numpy", "images")}
            against_itk = [ours[runner] / t[f"itk/{peer}/{g}"] for runner in ("filter", "core")]
            against_vtk = [ours[runner] / t[f"vtk/linear/{g}"] for runner in ("filter", "core")]
            against_sitk = [ours[runner] / t[f"sitk/{peer}/{g}"] for runner in ("numpy", "images")]
            single.append(
                [
                    f"{method}, {g}",
                    peer,
                    *against_itk,
                    *against_vtk,
                    *against_sitk,
                    ours["numpy"] / ours["core"],
                ]
            )
            threads.append(
                [f"{method}, {g}", *(t[f"{r}/{method}/{g}/2 threads"] / ours[r] for r in ("filter", "core"))]
            )
    for method, label in (("dili", "dili"), ("unmix1", "unmix of order 1")):
        for g in grids:
            each = [(t[f"{r} of 11/{method}/{g}"] - t[f"{r}/{method}/{g}"]) / 10 for r in ("filter", "core")]
            python = t[f"further/{method}/{g}"] / t[f"sitk/linear/{g}"]
            further.append(
                [
                    f"{label}, {g}",
                    *(v / t[f"itk/linear/{g}"] for v in each),
                    each[1] / t[f"vtk/linear/{g}"],
                    python,
                ]
            )
    columns = ["filter / ITK", "core / ITK", "filter / VTK linear", "core / VTK linear", "NumPy / SimpleITK"]
    table(["One volume", "Peer's mode", *columns, "SimpleITK images / SimpleITK", "NumPy / core"], single)
    table(
        [
            "Each further volume",
            "filter / ITK linear",
            "core / ITK linear",
            "core / VTK linear",
            "Python / SimpleITK linear",
        ],
        further,
    )
    table(["2 threads / 1 thread", "filter", "core"], threads)
    table(
        ["In the stock filter", "Peer's mode", *grids],
        [[m, peer, *(t[f"itk/{m}/{g}"] / t[f"itk/{peer}/{g}"] for g in grids)] for m, peer in PEERS],
    )


def report_krige():
    coarse, maps = shrunk(stored(T1)), [stored(GREY), stored(WHITE)]
    image, grid = (sitk.GetImageFromArray(each.T) for each in (coarse, maps[0]))
    image.SetSpacing([3] * 3)
    image.SetOrigin([1] * 3)
    options = {"affine": COARSE_AFFINE, "domain_affine": np.eye(4), "method": "krige", "threads": 1}
    run = partial(domain_informed.resample, coarse, maps, **options)
    work = {
        "cubic": partial(sitk.Resample, image, grid, sitk.Transform(), sitk.sitkBSpline),
        "one volume": run,
        "with a point spread": partial(run, point_spread=4),
        "with align": partial(run, align=True),
        "each further volume": partial(domain_informed.Resampler(coarse, maps, **options), coarse),
    }
    times = [[timeit.timeit(each, number=1) for each in work.values()] for _ in range(3)]
    seconds = np.median(times, 0)
    table(["krige", "over SimpleITK's cubic"], list(zip(work, seconds / seconds[0], strict=True))[1:])


def timed(*command, repeats=3):
    """Median seconds, and peak megabytes."""
    runs = [
        subprocess.run(["time", "-f", "%e %M", *command], stderr=subprocess.PIPE, check=True)
        for _ in range(repeats)
    ]
    seconds, kilobytes = np.median([list(map(float, run.stderr.split()[-2:])) for run in runs], 0)
    return float(seconds), float(kilobytes) / 1000


SITK_COMMAND = """
import sys, time, SimpleITK as s
s.ProcessObject.SetGlobalDefaultNumberOfThreads(1)
start = time.perf_counter()
s.WriteImage(s.Resample(s.ReadImage(sys.argv[1]), s.ReadImage(sys.argv[2])), sys.argv[3])
print(time.perf_counter() - start)
"""


def report_command(folder):
    def save(name, array, affine):
        nib.Nifti1Image(array, affine).to_filename(folder / name)
        return folder / name

    def run(image, maps, output, *options, repeats=3):
        domains = [word for each in maps for word in ("--domain", each)]
        options = *domains, "--threads", "1", "--force", "--quiet", *options
        return timed(BIN / "domain-informed-resample", image, folder / output, *options, repeats=repeats)

    coarse, fine = shrunk(stored(T1)), {"grey": stored(GREY), "white": stored(WHITE)}
    maps = [save(f"{name}.nii.gz", array, np.eye(4)) for name, array in fine.items()]
    image, rows = save("in.nii.gz", coarse, COARSE_AFFINE), []
    for output in ("out.nii", "out.nii.gz"):
        peer = np.median(
            [
                float(
                    subprocess.check_output(
                        [sys.executable, "-c", SITK_COMMAND, image, maps[0], folder / output]
                    )
                )
                for _ in range(3)
            ]
        )
        seconds = [run(image, maps, output, "--method", method)[0] for method in ("dili", "unmix")]
        rows.append([output[3:], float(peer), *seconds, *(each / float(peer) for each in seconds)])
    table(
        [
            "Whole command",
            "SimpleITK linear, s",
            "dili, s",
            "unmix, s",
            "dili / SimpleITK",
            "unmix / SimpleITK",
        ],
        rows,
    )

    sitk.WriteTransform(sitk.Euler3DTransform([-100, -100, 100], *np.radians([3, 2, 4])), folder / "turn.tfm")
    series = [save(f"{n}.nii", np.repeat(coarse[..., None], n, 3), COARSE_AFFINE) for n in (30, 300)]
    # The same head ten times over, along z.
    tall = save("tall.nii.gz", np.tile(coarse, 10), COARSE_AFFINE)
    tall_maps = [save(f"tall-{name}.nii.gz", np.tile(array, 10), np.eye(4)) for name, array in fine.items()]
    rows = []
    for method in ("dili", "unmix"):
        peaks = [
            run(
                each, maps, "series.nii.gz", "--method", method, "--transform", folder / "turn.tfm", repeats=1
            )[1]
            for each in series
        ]
        growth = np.divide(
            run(tall, tall_maps, "out.nii", "--method", method),
            run(image, maps, "out.nii", "--method", method),
        )
        rows.append([method, *(f"{peak:.0f}" for peak in peaks), *map(float, growth)])
    table(
        ["Scaling", "30 volumes, MB", "300 volumes, MB", "10x the voxels: time", "10x the voxels: memory"],
        rows,
    )


print("Vector instructions:", domain_informed._core.vector_instructions())
report_in_memory()
report_krige()
with tempfile.TemporaryDirectory(dir=BIN.parent) as name:
    report_command(Path(name))
