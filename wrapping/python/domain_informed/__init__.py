"""Resample a coarse image with the help of fine maps of what lies underneath."""

from importlib.metadata import version as _version

from ._api import Resampler, resample, sample, subdomain_values

__all__ = ["Resampler", "resample", "sample", "subdomain_values"]
__version__ = _version("domain-informed")
