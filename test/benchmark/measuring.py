"""The command line, the template and the clocks that the benchmark's tables share."""

import argparse
import subprocess
import timeit
from functools import partial
from pathlib import Path

import nibabel as nib
import nilearn
import numpy as np
from nibabel.affines import from_matvec
from scipy.spatial.transform import Rotation

parser = argparse.ArgumentParser(description="Prints the tables of docs/performance.md.")
parser.add_argument("build", type=Path, help="the build folder")
parser.add_argument("word", nargs="?", default="", help="print only the rows that have this")
parser.add_argument("--scans", type=Path, help="a folder with bold_mean, gm, wm and csf as .nii.gz")
ARGUMENTS = parser.parse_args()
BIN = ARGUMENTS.build.resolve() / "bin"

DATA = Path(nilearn.__file__).parent / "datasets/data"
FILES = [DATA / f"mni_icbm152_{name}_tal_nlin_sym_09a_converted.nii.gz" for name in ("t1", "gm", "wm")]
T1, *MAPS = (np.array(nib.load(path).dataobj.get_unscaled()) for path in FILES)


def turn(degrees, shift=0, centre=(100, 100, 100)):
    matrix = Rotation.from_euler("xyz", degrees, degrees=True).as_matrix()
    return from_matvec(matrix, centre - matrix @ centre + shift)


def timed(function, *arguments, **options):
    return partial(timeit.timeit, partial(function, *arguments, **options), number=1)


def ratio(ours, peer, pairs=15):
    """The median over pairs of runs, with the least and the most. The first pair only warms up."""
    times = np.array([(ours(), peer()) for _ in range(pairs + 1)])[1:]
    ratios = times[:, 0] / times[:, 1]
    return f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f})"


def in_shell(words, folder):
    """The seconds and the peak megabytes of the command line, on one thread."""
    command = ["time", "-f", "%e %M", BIN / "domain-informed-resample", *words.split()]
    done = subprocess.run(
        [*command, "--threads=1", "--force"], stderr=subprocess.PIPE, check=True, cwd=folder
    )
    return np.array(done.stderr.split()[-2:], float) / [1, 1000]


def table(title, columns, rows):
    """Each row is a function of the column."""
    rows = {name: cell for name, cell in rows.items() if ARGUMENTS.word in f"{title} {name}"}
    if rows:
        print(f"\n| {title} | " + " | ".join(columns) + " |\n" + "|---" * (len(columns) + 1) + "|")
    for name, cell in rows.items():
        print(f"| {name} | " + " | ".join(cell(column) for column in columns) + " |", flush=True)
