"""climate.py OUT_FOLDER [FIELD.nc LAND.nc]: writes the tables and the picture of docs/climate.md."""

import subprocess
import sys
import tempfile
from functools import partial
from itertools import starmap
from pathlib import Path
from typing import Any

import domain_informed
import matplotlib.pyplot as plt
import numpy as np
import xarray as xr
from cases import NCAR
from scipy import ndimage

#: The share of a coarse cell that must be land, or sea, for it to count as such.
PURITIES = (0.5, 0.75, 0.9)


def by_cdo(given: Any, like: Any, *before: str, remap: str = "remapbil") -> Any:
    """After any other operators. A rotated grid goes as a plain one, since both share the pole."""

    def save(field: Any, path: str) -> None:
        y, x = (field[dim].values for dim in field.dims[1:])
        axes = {"lat": ("lat", y, {"units": "degrees_north"}), "lon": ("lon", x, {"units": "degrees_east"})}
        xr.Dataset({"field": (("level", "lat", "lon"), field.values)}, axes).to_netcdf(
            path, format="NETCDF3_CLASSIC"
        )

    with tempfile.TemporaryDirectory() as folder:
        source, grid, out = (f"{folder}/{name}.nc" for name in ("source", "grid", "out"))
        save(given, source)
        save(like, grid)
        for operator in (*before, f"{remap},{grid}"):  # in a chain, their threads would race to read
            subprocess.run(["cdo", "-s", "-b", "F64", operator, source, out], check=True)
            Path(out).replace(source)
        return like.copy(data=xr.load_dataarray(source).values)


class Trial:
    """A fine field is averaged over blocks, and restored."""

    def __init__(self, truth: Any, land: Any, factor: int, height: Any = None) -> None:
        self.truth, self.land, self.height = truth, land, height
        self._blocks = dict.fromkeys(land.dims, factor)
        self.coarse, is_land = self.averaged(truth), land.values > 0.5
        self.inner = ndimage.binary_erosion(np.ones_like(is_land), iterations=2 * factor)
        near = [ndimage.binary_dilation(each, iterations=2) for each in (is_land, ~is_land)]
        self.coast = near[0] & near[1] & self.inner

    def averaged(self, field: Any) -> Any:
        return field.coarsen(self._blocks, boundary="trim").mean(keep_attrs=True)

    def error(self, result: Any, scored: Any) -> float:
        return float(np.sqrt(np.mean((result.values - self.truth.values)[:, scored] ** 2)))

    def drift(self, result: Any) -> float:
        """How far cdo remapcon finds the result's mean over a coarse cell from its sample, at most."""
        return float(abs(by_cdo(result, self.coarse, remap="remapcon") - self.coarse).max())

    def by_rivals(self, coarse: Any) -> list[Any]:
        """Bilinear, bicubic, and then with land and sea apart for each purity."""
        results = [by_cdo(coarse, self.truth, remap=each) for each in ("remapbil", "remapbic")]
        share = self.averaged(self.land)
        for purity in PURITIES:
            over_land, over_sea = (
                by_cdo(coarse.where(each >= purity), self.truth, "setmisstodis")
                for each in (share, 1 - share)
            )
            results.append(over_land * self.land.values + over_sea * (1 - self.land.values))
        return results

    def with_lapse_rate(self, result: Any, its_height: Any) -> Any:
        """Regridding is linear, so this equals going to sea level, regridding, and going back up. The rate is
        the one that brings the result nearest to the truth."""
        rise = self.height.values - its_height.values
        rate = np.polyfit(
            rise[:, self.inner].ravel(), (self.truth - result).values[:, self.inner].ravel(), 1
        )[0]
        return result + rate * rise

    def results(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Those with the land alone, and those with its elevation too."""
        ours = partial(domain_informed.resample, self.coarse, self.land)
        bilinear, _, *apart = rivals = self.by_rivals(self.coarse)
        plain = {
            "cdo remapbil": bilinear,
            "cdo, land and sea apart": min(apart, key=partial(self.error, scored=self.coast)),
        } | {name: ours(method=name) for name in ("cubic", "dili", "unmix", "krige")}
        if self.height is None:
            return plain, {}
        heights = self.by_rivals(self.averaged(self.truth.copy(data=self.height.broadcast_like(self.truth))))
        corrected, bicubic, *apart = map(self.with_lapse_rate, rivals, heights)
        return plain, {
            "cdo remapbil": bilinear,
            "remapbil, lapse rate": corrected,
            "remapbic, lapse rate": bicubic,
            "land and sea apart, lapse rate": min(apart, key=partial(self.error, scored=self.inner)),
            "krige, no elevation": plain["krige"],
            "unmix": ours(method="unmix", covariate=self.height),
            "krige": ours(method="krige", covariate=self.height),
            "krige, conserved": ours(method="krige", covariate=self.height, conserve=True),
        }


def table(title: str, rows: dict[str, dict[str, float]]) -> str:
    columns = next(iter(rows.values()))
    lines = [f"| {title} | " + " | ".join(columns) + " |", "|---" * (len(columns) + 1) + "|"]
    for name, row in rows.items():
        lines.append(
            f"| {name} | " + " | ".join(f"{x:.2f}" if x > 0.01 else f"{x:.0e}" for x in row.values()) + " |"
        )
    return "\n".join(lines) + "\n"


def plot(fields: dict[str, Any], path: Path) -> None:
    figure, axes = plt.subplots(1, len(fields), figsize=(14, 3.3), layout="constrained")
    for axis, (name, field) in zip(axes, fields.items(), strict=True):
        shown = axis.pcolormesh(field.rlon, field.rlat, field[0], cmap="magma", vmin=266, vmax=290)
        axis.set(title=name, xticks=[], yticks=[], xlim=(-9, 9), ylim=(-16, -3), aspect=1)
    figure.colorbar(shown, ax=axes, label="K", shrink=0.6)
    figure.savefig(path, dpi=90, bbox_inches="tight")


def main(out: Path, *own: Path) -> None:
    europe = xr.load_dataset(NCAR / "tas_rotated_grid_EUR11.nc", decode_coords="all").tas.isel(height=0)
    land, height = (
        xr.load_dataset(NCAR / f"{name}_regional_model_0.11deg.nc")[name.replace("-", "_")]
        .isel(time=0, drop=True)
        .reindex_like(europe, method="nearest")
        for name in ("FR-LAND", "HSURF")
    )
    trials = {
        "Europe, 0.44 to 0.11 degrees": Trial(europe, land, 4, height),
        "The globe, 3.75 to 1.9 degrees": Trial(
            xr.load_dataset(NCAR / "tas_rectilinear_grid_2D.nc").tas,
            xr.load_dataset(NCAR / "sftlf_mod1_rectilinear_grid_2D.nc").sftlf.drop_attrs(deep=False) / 100,
            2,
            xr.load_dataset(NCAR / "orog_mod1_rectilinear_grid_2D.nc").orog,
        ),
    }
    if own:
        trials[own[0].name] = Trial(xr.load_dataarray(own[0]), xr.load_dataarray(own[1]), 3)
    out.mkdir(parents=True, exist_ok=True)
    coasts, wholes, drifts = {}, {}, {}
    for name, trial in trials.items():
        plain, high = trial.results()
        coasts[name] = {key: trial.error(each, trial.coast) for key, each in plain.items()}
        if high:
            wholes[name] = {key: trial.error(each, trial.inner) for key, each in high.items()}
            drifts[name] = {
                key: trial.drift(high[key]) for key in ("remapbic, lapse rate", "krige", "krige, conserved")
            }
        if trial.truth is europe:
            shown = {each: high[each] for each in ("cdo remapbil", "remapbic, lapse rate", "krige")}
            plot({"input": trial.coarse, **shown, "truth": europe}, out / "climate.png")
    titled = {
        "RMS error at coasts, K": coasts,
        "RMS error with elevation, K": wholes,
        "Largest drift, K": drifts,
    }
    (out / "climate.md").write_text(text := "\n".join(starmap(table, titled.items())))
    print(text, end="")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
