"""The command's outputs. The rules are those of the core's OutputFiles, which takes only bytes, while netCDF
must write a file by its name."""

from __future__ import annotations

import os
import secrets
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path


class OutputFiles(ExitStack):
    """Either all of them appear, whole, or every target stays as it was. Each is drafted in a folder beside
    its target, which is removed on leaving the context."""

    overwrite = False
    is_committing = False
    inputs: Sequence[Path] = ()

    def __init__(self) -> None:
        super().__init__()
        self._names: dict[Path, str] = {}  # by their drafts
        self.callback(self.remove_drafts)

    def _target(self, name: str) -> Path:
        """A symbolic link is followed, so that it stays."""
        target = Path(os.path.realpath(name))
        if target.exists() and not target.is_file():
            raise ValueError(f"cannot write '{name}': it is not a regular file")
        if target.exists():
            needed = [each for each in self.inputs if each.exists()]
            if any(each.samefile(target) or each.samefile(target.parent) for each in needed):
                raise ValueError(
                    f"writing '{name}' would replace a file that an input needs; give the output another name"
                )
            if not self.overwrite:
                raise ValueError(f"'{name}' exists already; use --force to replace it")
        return target

    def add(self, name: str) -> Path:
        """Returns where to write it."""
        target = self._target(name)
        if target in map(self._target, self._names.values()):
            raise ValueError(f"'{name}' is named for two outputs")
        draft = target.parent / f".partial-{secrets.token_hex(8)}" / Path(name).name
        self._names[draft] = name
        try:
            draft.parent.mkdir(0o700)
        except OSError as error:
            raise ValueError(f"cannot write '{name}': {error.strerror}") from error
        return draft

    def remove_drafts(self) -> None:
        for draft in self._names:
            shutil.rmtree(draft.parent, ignore_errors=True)

    def as_named(self, message: str) -> str:
        for draft, name in self._names.items():
            message = message.replace(str(draft), name)
        return message

    def commit(self) -> None:
        """The file that was added first appears last. A header's data file is moved with it."""
        self.is_committing = True
        moves = [
            (each, self._target(str(Path(name).with_name(each.name))))
            for draft, name in reversed(self._names.items())
            for each in draft.parent.iterdir()
        ]
        with ExitStack() as undo:
            for draft, target in moves:
                if target.exists():
                    old = Path(tempfile.mkdtemp(dir=draft.parent), "old")
                    undo.callback(_restore, old, target)
                    target.replace(old)
                else:
                    undo.callback(target.unlink, missing_ok=True)
                draft.replace(target)
            undo.pop_all()


def _restore(old: Path, target: Path) -> None:
    if old.exists():
        old.replace(target)
