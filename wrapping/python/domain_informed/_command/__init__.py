"""The command domain-informed, which resamples images and NetCDF files, and projects images onto surfaces."""

from __future__ import annotations

import logging
import os
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from typing import Any

from .._base.options import keywords_of
from .._climate.cf import is_field
from .arguments import inputs_in, parse, spelled
from .files import OutputFiles, require_writable
from .tasks import IMAGES, of_image, onto_grid, onto_surface, refuse, require_endings


@contextmanager
def _terminal(quiet: bool) -> Iterator[None]:
    """Notes and warnings go to stderr, each once."""
    said = set()

    def say(text: str) -> None:
        if text not in said:
            said.add(text)
            print(text, file=sys.stderr)

    class Notes(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            say(spelled(record.getMessage()))

    def show(message: Any, *_: Any, **__: Any) -> None:
        say(f"warning: {spelled(str(message))}")

    logger, notes = logging.getLogger("domain_informed"), Notes()
    logger.setLevel(logging.WARNING if quiet else logging.INFO)
    logger.addHandler(notes)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = show
            yield
    finally:
        logger.removeHandler(notes)
        logger.setLevel(logging.NOTSET)


def _through_drafts(
    image: str, name: str | None, files: OutputFiles, options: dict[str, Any], words: Sequence[str]
) -> None:
    """For the formats that the package's functions do not write."""
    if name is None:
        raise ValueError("OUTPUT is required (see --help)")
    refuse(options, ["sidecar"], "is only for images on a grid")
    output, names = files.add(name), [name, *filter(None, map(options.get, IMAGES))]
    for key in (key for key in keywords_of("output") if key in options):
        options[key] = files.add(options[key], may_be_stream=key not in IMAGES)
    if "outer" in options:
        require_endings(names[:1], (".gii",))
        onto_surface(image, output, options)
    else:
        onto_grid(image, output, names, options, words)


def run(words: Sequence[str], files: OutputFiles | None = None) -> int:
    """Returns the exit status: 0, or 1 with no output written."""
    files = files or OutputFiles()
    try:
        options = parse(words)
        image, name, quiet = options.pop("input"), options.pop("output", None), options.pop("quiet", False)
        options["progress"] = not quiet and sys.stderr.isatty() and find_spec("tqdm") is not None
        force, inputs = options.pop("force", False), inputs_in(image, options)
        with _terminal(quiet):
            if "outer" in options or is_field(image):
                with files.written(force, inputs):
                    _through_drafts(image, name, files, options, words)
            else:
                of_image(image, name, options, partial(require_writable, force, inputs))
    except Exception as error:  # each library has its own kinds
        cause = "the images do not fit in memory" if isinstance(error, MemoryError) else str(error)
        print(f"error: {spelled(files.as_named(cause))}", file=sys.stderr)
        return 1
    return 0


def main() -> int:
    files = OutputFiles()

    def stop(number: int, _: object) -> None:
        # An exception could strike while xarray holds a lock, for which its own clean-up would wait forever.
        if files.abandon():
            os._exit(128 + number)

    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), stop)
    return run(sys.argv[1:], files)
