"""climate.py [DAYS]: the time and the memory of docs/climate.md.

Ten years of daily fields go from file to file, beside cdo remapbil. Each way runs in processes of its own,
and its result is compared with that in memory."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import domain_informed
import numpy as np
import psutil
import xarray as xr

NCAR = Path("/usr/share/ncarg/data")
METHODS, WAYS = ("linear", "unmix", "krige"), ("in memory", "Dask", "cluster", "command")
#: The days in one of Dask's chunks, and the most by which a lazy result may differ, as a share of the range.
CHUNK, TOLERANCE = 64, 1e-5


def make_inputs(days: int) -> None:
    """A global model's monthly means, each day with weather of its own; and land at 1 degree."""
    model = xr.load_dataset(NCAR / "nug/tas_rectilinear_grid_2D.nc").drop_vars(["time", "time_bnds"])
    daily = model.isel(time=np.arange(days) * 12 // 365 % 12)
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, (2, days, 1, 1))
    lat, lon = np.radians(model.lat.values[:, None]), np.radians(model.lon.values)
    daily.tas.values += np.float32(
        4 * np.cos(lat) * np.sin(5 * lon + phases[0]) * np.sin(6 * lat + phases[1])
    )
    daily["time"] = "time", np.arange(float(days)), {"units": "days since 2001-01-01"}
    daily.to_netcdf("in.nc", unlimited_dims=["time"])
    (xr.load_dataset(NCAR / "cdf/landsea.nc").LSMASK > 0).astype("f4").to_netcdf("land.nc")


def resample(way: str, method: str, out: str) -> None:
    with ExitStack() as stack:
        if way == "cluster":
            from distributed import Client, LocalCluster

            cluster = LocalCluster(2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
            stack.enter_context(Client(stack.enter_context(cluster)))
        data = xr.open_dataset("in.nc", chunks=None if way == "in memory" else {"time": CHUNK})
        domain_informed.resample(stack.enter_context(data), "land.nc", method=method).to_netcdf(out)


def measured(*command: str | Path) -> str:
    """Wall time, processor time, and the peak of the memory that it and its children hold together."""
    start, before, peak = time.perf_counter(), os.times(), 0
    with subprocess.Popen(command) as process:
        root = psutil.Process(process.pid)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (root, *root.children(True))))
            time.sleep(0.05)
    if process.returncode:
        sys.exit(f"{command} failed")
    used = sum(os.times()[2:4]) - sum(before[2:4])
    return f"{time.perf_counter() - start:.1f} | {used:.1f} | {peak / 1e6:.0f}"


def difference(first: str, second: str) -> float:
    """The largest, as a share of the range. It is NaN if either has a missing value."""
    with (
        xr.open_dataset(first, chunks={"time": CHUNK}) as a,
        xr.open_dataset(second, chunks={"time": CHUNK}) as b,
    ):
        return float(abs(a.tas - b.tas.data).max(skipna=False) / (a.tas.max() - a.tas.min()))


def main(days: int = 3652) -> None:
    make_inputs(days)
    print("| Method | Way | Wall time, s | Processor time, s | Peak, MB | Difference |\n" + "|---" * 6 + "|")
    print(
        f"| cdo remapbil | | {measured('cdo', '-s', '-f', 'nc4', 'remapbil,land.nc', 'in.nc', 'out.nc')} | |"
    )
    for method in METHODS:
        for way in WAYS:
            out = "whole.nc" if way == "in memory" else "out.nc"
            Path(out).unlink(missing_ok=True)
            if way == "command":
                program = Path(sys.executable).with_name("domain-informed")
                cost = measured(program, "in.nc", out, "--domain", "land.nc", "--method", method, "--quiet")
            else:
                cost = measured(sys.executable, __file__, "--one", way, method, out)
            off = 0 if way == "in memory" else difference("whole.nc", out)
            print(f"| {method} | {way} | {cost} | {off:.0e} |", flush=True)
            if not off <= TOLERANCE:
                sys.exit("the result differs from that in memory")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--one"]:
        resample(*sys.argv[2:])
    else:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            main(*map(int, sys.argv[1:]))
