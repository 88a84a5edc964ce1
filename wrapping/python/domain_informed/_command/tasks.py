"""What the command does. For a surface or a NetCDF file, each output is the path of its draft."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Callable, Sequence
from datetime import datetime, timezone
from math import prod
from pathlib import Path
from typing import Any

from .. import _api, _core
from .._base.libraries import need
from .._base.options import TABLE, keywords_of, listed, thread_count
from .._climate.cf import NETCDF, is_field
from .._climate.sources import EXTRA, open_dataset
from .arguments import flag

#: A variable with more fields than this is read, resampled and written in pieces of about that many.
MOST_AT_ONCE = 64
#: The scope of the options that are only for a grid.
GRID = 2
#: The further outputs that are images.
IMAGES = keywords_of("output image")


def refuse(options: dict[str, Any], keywords: Sequence[str], cause: str) -> None:
    for keyword in (each for each in keywords if each in options):
        raise ValueError(f"{flag(keyword)} {cause}")


def require_endings(names: Sequence[str], endings: tuple[str, ...]) -> None:
    for name in (each for each in names if not each.lower().endswith(endings)):
        raise ValueError(f"the name '{name}' must end in {' or '.join(endings)}")


def of_image(
    image: str, output: str | None, options: dict[str, Any], check: Callable[[list[str]], None]
) -> None:
    """`check` is given the names of all the files to write."""
    refuse(options, ["inner", "subdomain"], "needs --outer")
    refuse(options, ["axes"], "is only for NetCDF")
    if any(is_field(each) for each in [output, *listed(options.get("domain"))]):
        raise ValueError(
            f"'{image}' is not named as NetCDF is ({', '.join(NETCDF)}); both must be NetCDF, or neither"
        )
    if options.pop("sidecar", False):
        options["sidecar"] = os.fsdecode(_core.sidecar_name(os.fsencode(output or options["table"])))
    names = [*filter(None, [output, *map(options.get, keywords_of("output"))])]
    data = {".mhd": ".raw", ".nhdr": ".raw"}  # where a header's voxels go
    check(
        names
        + [
            str(Path(each).with_suffix(data[Path(each).suffix]))
            for each in names
            if Path(each).suffix in data
        ]
    )
    if output is None:
        refuse(
            options,
            [key for key, row in TABLE.items() if row.scope == GRID and key != "preview"],
            "needs OUTPUT",
        )
        _api.table(image, **options)
    else:
        _api.resample(image, output=output, **options)


def onto_surface(image: str, output: Path, options: dict[str, Any]) -> None:
    for_grids = [key for key, row in TABLE.items() if row.scope == GRID and key != "uncertainty"]
    refuse(options, ["axes", *for_grids], "is not for surfaces")
    _api.project(image, options.pop("domain", None), **options).to_filename(output)


def _in_pieces(dataset: Any) -> Any:
    for name, each in list(dataset.data_vars.items()):
        if prod(each.shape[:-2]) > MOST_AT_ONCE:
            steps = max(MOST_AT_ONCE // prod(each.shape[1:-2]), 1)
            dataset[name] = each.variable.chunk({each.dims[0]: steps})
    return dataset


def _save(result: Any, path: Path) -> None:
    """Dask's tasks run in turn. Each has all the threads, so that memory does not grow with those."""
    try:
        with need("dask", "NetCDF from the shell", EXTRA).config.set(scheduler="synchronous"):
            result.to_netcdf(path, engine="netcdf4")
    except (OSError, RuntimeError) as error:
        raise ValueError(f"cannot write '{path}': {error}") from error


def _require_no_groups(image: str) -> None:
    with need("netCDF4", "NetCDF from the shell", EXTRA).Dataset(image) as file:
        if groups := ", ".join(map(repr, file.groups)):
            raise ValueError(
                f"'{image}' has groups ({groups}), which the result would lack. Move their variables to the "
                "top, as 'ncks -G :' does, or open each group with xarray and resample it in Python"
            )


def _history(words: Sequence[str]) -> str:
    """Files are named without their folders, which tell of the user."""
    bare = (re.sub(r"^((?:--[\w-]+=)?).*[/\\]", r"\1", each, flags=re.DOTALL) for each in words)
    line = f"{datetime.now(timezone.utc):%Y-%m-%dT%H:%M:%SZ}: domain-informed {shlex.join(bare)}"
    return line.encode(errors="replace").decode()


def onto_grid(
    image: str, output: Path, names: Sequence[str], options: dict[str, Any], words: Sequence[str]
) -> None:
    """`names` are those that the user gave all the images to write."""
    refuse(options, ["inner", "subdomain"], "needs --outer")
    require_endings(names, NETCDF)
    with open_dataset(Path(image)):  # which tells why a file cannot be read
        _require_no_groups(image)
    further = {key: options.pop(key) for key in IMAGES if key in options}
    options["threads"] = thread_count(options.get("threads"))
    # Each further image has a function of that name. Those on the input's grid take fewer options.
    for keyword, path in further.items():
        left_out = [*keywords_of("output")]
        if TABLE[keyword].scope < GRID:
            left_out += ["type", "progress", *(key for key, row in TABLE.items() if row.scope > 0)]
        own = {"method": TABLE["method"].initial} | {k: v for k, v in options.items() if k not in left_out}
        if keyword == "fractions":
            del own["method"]
        _save(getattr(_api, keyword)(image, **own), path)
    with open_dataset(Path(image)) as dataset:
        result = _api.resample(_in_pieces(dataset), **options)
        history = f"{_history(words)}\n{result.attrs.get('history', '')}"
        _save(result.assign_attrs(history=history.strip()), output)
