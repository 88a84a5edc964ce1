"""study.py PHANTOM_FOLDER OUT_FOLDER: writes the tables and the plot of docs/accuracy.md."""

import sys
from pathlib import Path

import cases
import matplotlib.pyplot as plt
import numpy as np
from cases import Case, Condition
from methods import BLUR_METHODS, METHODS, relative_errors, restore_all

Rows = dict[str, dict[str, float]]

BASE = Condition("factor 3")
SWEEPS = {
    "factor": [Condition("factor 2", factor=2), BASE, Condition("factor 4", factor=4)],
    "noise": [BASE, Condition("noise 0.1", noise=0.1), Condition("noise 0.3", noise=0.3)],
    "shift": [BASE, Condition("maps off by 1", shift=1), Condition("maps off by 2", shift=2)],
}
CONDITIONS = [
    *dict.fromkeys(condition for sweep in SWEEPS.values() for condition in sweep),
    Condition("binary maps", maps="sharp"),
    Condition("blurred maps", maps="soft"),
]


def table(title: str, rows: Rows, best: bool = True) -> str:
    names = list(next(iter(rows.values())))
    lines = [f"### {title}", "", "| | " + " | ".join(names) + " |", "|---" * (len(names) + 1) + "|"]
    for label, row in rows.items():
        cells = (f"**{v:.2f}**" if best and v == min(row.values()) else f"{v:.2f}" for v in row.values())
        lines.append(f"| {label} | " + " | ".join(cells) + " |")
    return "\n".join(lines) + "\n"


def leakage(case: Case) -> Rows:
    tissue, rows = cases.tissues(case), {}
    for condition in (BASE, SWEEPS["shift"][1]):
        results = restore_all(case, condition, METHODS)
        for label, index in (("kept in grey matter", 0), ("leaked into white matter", 1)):
            where = case.mask & (tissue == index)
            rows[label + (f", {condition.name}" if condition.shift else "")] = {
                name: float(np.abs(r[where]).mean()) for name, r in results.items()
            }
    return rows


def plot(results: dict[str, Rows], path: Path) -> None:
    labels = {
        "factor": "factor",
        "noise": "noise, over the signal's SD",
        "shift": "misregistration, fine voxels",
    }
    figure, axes = plt.subplots(len(SWEEPS), len(results), figsize=(13, 8), sharey=True, layout="constrained")
    for row, (variable, sweep) in zip(axes, SWEEPS.items(), strict=True):
        x = [getattr(condition, variable) for condition in sweep]
        for axis, (name, rows) in zip(row, results.items(), strict=True):
            axis.axhline(1, color="black", linestyle=":", label="linear")
            for method in ("cubic", "guided", "dili", "unmix", "unmix deconvolved"):
                axis.plot(x, [rows[condition.name][method] for condition in sweep], marker="o", label=method)
            axis.set(
                title=name if variable == "factor" else "", xlabel=labels[variable], xticks=x, ylim=(0, 1.75)
            )
        row[0].set_ylabel("RMS error / linear's")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
    figure.savefig(path, dpi=85, bbox_inches="tight")


def main(phantom_folder: Path, out: Path) -> None:
    brain = cases.icbm_t1()
    studied = [cases.phantom(phantom_folder), brain, cases.coastal_temperature(), cases.unrelated(brain)]
    results = {case.name: {c.name: relative_errors(case, c, METHODS) for c in CONDITIONS} for case in studied}
    blurred = {case.name: relative_errors(case, Condition("blur", blur=3), BLUR_METHODS) for case in studied}

    tables = [table(name[0].upper() + name[1:], rows) for name, rows in results.items()]
    tables.append(table("With a scanner blur of one coarse voxel", blurred))
    tables.append(table("An activation in grey matter alone", leakage(cases.activation(brain)), best=False))
    out.mkdir(parents=True, exist_ok=True)
    (out / "results.md").write_text("\n".join(tables))
    plot(results, out / "accuracy.png")
    print(*tables, f"Written to {out}", sep="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
