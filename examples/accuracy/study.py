"""study.py OUT_FOLDER [SCANS_FOLDER]: writes the tables and the picture of docs/accuracy.md."""

import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import cases
import matplotlib.pyplot as plt
import numpy as np
from cases import Case, Condition
from methods import METHODS, Method, non_local, relative_errors, restore_all

WITH_T1 = METHODS | {"non-local": non_local}
CLEAN = Condition("no noise", factor=2, blur=6)
NOISY = replace(CLEAN, name="smooth noise", noise=0.15, grain=4)
PET = [
    CLEAN,
    replace(NOISY, name="white noise", grain=0),
    NOISY,
    replace(NOISY, name="and the spread told 1 mm too narrow", misstated=-1),
    replace(NOISY, name="and binary maps", binary=True),
    replace(NOISY, name="and maps 1.7 mm off", shift=3**0.5),
    replace(NOISY, name="the same, aligned", shift=3**0.5, align=True),
]


def table(title: str, trials: Iterable[tuple[Case, Condition]], methods: dict[str, Method] = METHODS) -> str:
    lines = [f"| {title} | " + " | ".join(list(methods)[1:]) + " |", "|---" * len(methods) + "|"]
    for case, condition in trials:
        row = [round(v, 2) for v in relative_errors(case, restore_all(case, condition, methods)).values()]
        cells = [f"**{v:.2f}**" if v == np.nanmin(row) else f"{v:.2f}".replace("nan", "") for v in row]
        lines.append("| " + " | ".join([condition.name or case.name, *cells]) + " |")
    return "\n".join(lines) + "\n"


def plot(case: Case, path: Path) -> None:
    shown = {name: METHODS[name] for name in ("cubic", "unmix", "krige")}
    volumes = {"truth": case.truth} | restore_all(case, NOISY, shown)
    figure, axes = plt.subplots(1, len(volumes), figsize=(11, 3.4), layout="constrained")
    for axis, (name, volume) in zip(axes, volumes.items(), strict=True):
        axis.imshow(volume[6:-6, 6:-6, 36].T, origin="lower", cmap="magma", vmin=0, vmax=5)
        axis.set(title=name, xticks=[], yticks=[])
    figure.savefig(path, dpi=85)


def main(out: Path, scans: Path | None = None) -> None:
    brain, coast = cases.icbm_t1(), cases.coastal_temperature()
    pet = cases.pet(brain)
    tables = (
        [table("Scan", ((each, Condition("", factor=2)) for each in cases.scans(scans)), WITH_T1)]
        if scans
        else []
    )
    others = [
        (brain, Condition("")),
        (brain, Condition("with noise", noise=0.2)),
        (brain, Condition("with maps 2 mm off", shift=2)),
        (coast, Condition("")),
        (coast, Condition("with noise", noise=0.2)),
        (cases.unrelated(brain), Condition("")),
    ]
    tables += [table("Simulated PET", ((pet, each) for each in PET)), table("Image", others)]
    out.mkdir(parents=True, exist_ok=True)
    (out / "results.md").write_text("\n".join(tables))
    plot(pet, out / "accuracy.png")
    print(*tables, f"Written to {out}", sep="\n")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
