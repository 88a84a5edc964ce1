"""The command domain-informed, which resamples NetCDF files and projects images onto surfaces."""

from __future__ import annotations

import logging
import os
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from .._base.options import keywords_of
from .arguments import inputs_in, parse, spelled
from .files import OutputFiles
from .tasks import IMAGES, onto_grid, onto_surface, require_endings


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


def run(words: Sequence[str], files: OutputFiles | None = None) -> int:
    """Returns the exit status: 0, or 1 with no output written."""
    files = files or OutputFiles()
    try:
        options = parse(words)
        image, name, quiet = options.pop("input"), options.pop("output"), options.pop("quiet", False)
        with files.written(options.pop("force", False), inputs_in(image, options)), _terminal(quiet):
            output, names = files.add(name), [name, *filter(None, map(options.get, IMAGES))]
            for key in (key for key in keywords_of("output") if key in options):
                options[key] = files.add(options[key], may_be_stream=key not in IMAGES)
            options["progress"] = not quiet and sys.stderr.isatty() and find_spec("tqdm") is not None
            if "outer" in options:
                require_endings(names[:1], (".gii",))
                onto_surface(image, output, options)
            else:
                onto_grid(image, output, names, options, words)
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
