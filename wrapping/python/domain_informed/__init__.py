"""Resample a coarse image with the help of fine maps of what lies underneath."""

import warnings as _warnings
from importlib.metadata import version as _version

from . import _core
from ._api import (
    Resampler,
    fractions,
    project,
    resample,
    sample,
    subdomain_values,
    table,
    uncertainty,
    verdict,
)

__all__ = [
    "Resampler",
    "fractions",
    "project",
    "resample",
    "sample",
    "subdomain_values",
    "table",
    "uncertainty",
    "vector_instructions",
    "verdict",
]
__version__ = _version("domain-informed")


def vector_instructions() -> str:
    """The instruction set in use, such as "AVX2". It starts with "none" in a build without Highway."""
    return _core.vector_instructions()


if vector_instructions().startswith("none"):
    _warnings.warn(
        "domain_informed was built without Highway, so it is slower. Install a wheel, or install Highway "
        "(libhwy-dev in Debian, highway in Homebrew) and build again with pip install --no-cache-dir.",
        RuntimeWarning,
        stacklevel=2,
    )
