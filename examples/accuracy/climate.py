"""climate.py OUT_FOLDER [FIELD.nc LAND.nc]: writes the table and the picture of docs/climate.md."""

import subprocess
import sys
import tempfile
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


def by_cdo(coarse: Any, truth: Any, *before: str) -> Any:
    """Bilinear, after any other operators. A rotated grid goes as a plain one, since both share the pole."""

    def save(field: Any, path: str) -> None:
        y, x = (field[dim].values for dim in field.dims[1:])
        axes = {"lat": ("lat", y, {"units": "degrees_north"}), "lon": ("lon", x, {"units": "degrees_east"})}
        xr.Dataset({"field": (("level", "lat", "lon"), field.values)}, axes).to_netcdf(
            path, format="NETCDF3_CLASSIC"
        )

    with tempfile.TemporaryDirectory() as folder:
        source, grid, out = (f"{folder}/{name}.nc" for name in ("source", "grid", "out"))
        save(coarse, source)
        save(truth, grid)
        for operator in (*before, f"remapbil,{grid}"):  # in a chain, their threads would race to read
            subprocess.run(["cdo", "-s", operator, source, out], check=True)
            Path(out).replace(source)
        return truth.copy(data=xr.load_dataarray(source).values)


def restore(truth: Any, land: Any, factor: int) -> tuple[Any, dict[str, Any], dict[str, float]]:
    """The coarse field, each method's result, and its RMS error within two fine cells of a coast."""
    blocks = dict.fromkeys(land.dims, factor)
    coarse, share = (each.coarsen(blocks, boundary="trim").mean(keep_attrs=True) for each in (truth, land))
    is_land = land.values > 0.5
    scored = ndimage.binary_dilation(is_land, iterations=2) & ndimage.binary_dilation(~is_land, iterations=2)
    scored &= ndimage.binary_erosion(np.ones_like(scored), iterations=2 * factor)

    def error(result: Any) -> float:
        return float(np.sqrt(np.mean((result.values - truth.values)[:, scored] ** 2)))

    def apart(purity: float) -> Any:
        over_land, over_sea = (
            by_cdo(coarse.where(each >= purity), truth, "setmisstodis") for each in (share, 1 - share)
        )
        return over_land * land.values + over_sea * (1 - land.values)

    results = {
        "cdo remapbil": by_cdo(coarse, truth),
        "cdo, land and sea apart": min(map(apart, PURITIES), key=error),
    }
    results |= {
        name: domain_informed.resample(coarse, land, method=name)
        for name in ("cubic", "dili", "unmix", "krige")
    }
    return coarse, results, {name: error(each) for name, each in results.items()}


def plot(fields: dict[str, Any], path: Path) -> None:
    figure, axes = plt.subplots(1, len(fields), figsize=(14, 3.3), layout="constrained")
    for axis, (name, field) in zip(axes, fields.items(), strict=True):
        shown = axis.pcolormesh(field.rlon, field.rlat, field[0], cmap="magma", vmin=266, vmax=290)
        axis.set(title=name, xticks=[], yticks=[], xlim=(-9, 9), ylim=(-16, -3), aspect=1)
    figure.colorbar(shown, ax=axes, label="K", shrink=0.6)
    figure.savefig(path, dpi=90, bbox_inches="tight")


def main(out: Path, *own: Path) -> None:
    europe = xr.load_dataset(NCAR / "tas_rotated_grid_EUR11.nc", decode_coords="all").tas.isel(height=0)
    surface = xr.load_dataset(NCAR / "FR-LAND_regional_model_0.11deg.nc").FR_LAND.isel(time=0, drop=True)
    trials = {
        "Europe, 0.44 to 0.11 degrees": (europe, surface.reindex_like(europe, method="nearest"), 4),
        "The globe, 3.75 to 1.9 degrees": (
            xr.load_dataset(NCAR / "tas_rectilinear_grid_2D.nc").tas,
            xr.load_dataset(NCAR / "sftlf_mod1_rectilinear_grid_2D.nc").sftlf.drop_attrs(deep=False) / 100,
            2,
        ),
    }
    if own:
        trials[own[0].name] = (xr.load_dataarray(own[0]), xr.load_dataarray(own[1]), 3)
    out.mkdir(parents=True, exist_ok=True)
    lines = []
    for name, (truth, land, factor) in trials.items():
        coarse, results, errors = restore(truth, land, factor)
        if truth is europe:
            lines += ["| RMS error, K | " + " | ".join(errors) + " |", "|---" * (len(errors) + 1) + "|"]
            shown = {each: results[each] for each in ("cubic", "cdo, land and sea apart", "krige")}
            plot({"input": coarse, **shown, "truth": truth}, out / "climate.png")
        lines.append(f"| {name} | " + " | ".join(f"{each:.2f}" for each in errors.values()) + " |")
    (out / "climate.md").write_text("\n".join(lines) + "\n")
    print(*lines, sep="\n")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
