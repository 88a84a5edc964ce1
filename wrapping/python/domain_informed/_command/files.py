"""The command's outputs. The core has the rules for them, and libraries write them by name."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from .. import _core
from .._climate.cf import is_field


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ValueError(f"cannot write '{error.filename}': {error.strerror}") from error


def require_writable(overwrite: bool, inputs: Sequence[Path], names: Sequence[str]) -> None:
    """Refuses the files that the package's functions would replace although they may not."""
    files = _core.OutputFiles(overwrite, [*map(os.fsencode, inputs)])
    with _writing():
        for name in names:
            if os.path.isfile(name):  # a pipe is not to be opened twice
                files.add(os.fsencode(name), False)


class OutputFiles:
    """Either all of them appear, whole, or every target stays as it was."""

    def __init__(self) -> None:
        self._names: dict[Path, str] = {}  # by their drafts
        self._aside: dict[Path, _core.OutputFile] = {}  # the drafts that are each in a folder of their own
        self._is_committing = False

    @contextmanager
    def written(self, overwrite: bool, inputs: Sequence[Path]) -> Iterator[None]:
        """The files that are added in this context appear at its end, unless there is an error."""
        self._files = _core.OutputFiles(overwrite, [*map(os.fsencode, inputs)])
        try:
            yield
            with _writing():
                self._commit()
        finally:
            del self._files  # which removes the core's temporary files
            self._remove_folders()

    def add(self, name: str, may_be_stream: bool = False) -> Path:
        """Returns where to write it. NetCDF, which may be large, goes straight to the core's temporary file.
        The format of any other may depend on its name, and a header may come with a data file."""
        with _writing():
            file = self._files.add(os.fsencode(name), may_be_stream)
        if is_field(name) and not may_be_stream:
            draft = Path(os.fsdecode(file.partial))
        else:
            self._aside[draft := Path(tempfile.mkdtemp(), Path(name).name)] = file
        self._names[draft] = name
        return draft

    def _commit(self) -> None:
        for draft, file in self._aside.items():
            for each in draft.parent.iterdir():
                name = os.fsencode(Path(self._names[draft]).with_name(each.name))
                (file if each == draft else self._files.add(name, False)).write(each.read_bytes())
        self._is_committing = True
        self._files.commit()

    def _remove_folders(self) -> None:
        for draft in self._aside:
            shutil.rmtree(draft.parent, ignore_errors=True)

    def abandon(self) -> bool:
        """For a signal. It removes every draft, unless it is too late for that: then it returns False."""
        if self._is_committing:
            return False
        self._remove_folders()
        return _core.abandon_output_files()

    def as_named(self, message: str) -> str:
        for draft, name in self._names.items():
            message = message.replace(str(draft), name)
        return message
