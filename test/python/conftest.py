import resource
import subprocess
from pathlib import Path

import nibabel as nib
import numpy as np
import pytest
from scenes import BIN, Scene


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def scene(_in_own_folder):
    return Scene()


def _cap_memory():
    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))


class Tool:
    """The command line, always under a 2 GB cap on memory."""

    def run(self, *arguments, limits=_cap_memory):
        command = [BIN / "domain-informed-resample", *map(str, arguments)]
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=60, preexec_fn=limits
        )
        self.messages = done.stderr
        return done

    def __call__(self, image, *options, output="out.nii"):
        assert self.run(image, output, "--force", *options).returncode == 0, self.messages
        self.image = nib.load(output, mmap=False) if output.endswith((".nii", ".gz", ".mgz")) else None
        return self.image and np.asarray(self.image.dataobj)

    def refuses(self, cause, image, *options, output="refused.nii.gz", **how):
        before = set(Path().iterdir())
        assert self.run(image, output, *options, **how).returncode == 1, self.messages
        assert cause in self.messages.rpartition("error: ")[2]
        assert set(Path().iterdir()) == before


@pytest.fixture
def tool():
    return Tool()
