"""Resample a coarse image with the help of fine maps of what lies underneath."""

from importlib.metadata import version as _version

from ._api import Resampler, fractions, resample, sample, subdomain_values, verdict

__all__ = ["Resampler", "fractions", "resample", "sample", "subdomain_values", "verdict"]
__version__ = _version("domain-informed")
