"""One job through the command line and Python, which must give the same values, warnings and refusals."""

import re
import subprocess
import warnings

import domain_informed as di
import nibabel as nib
import numpy as np
import pytest
import SimpleITK as sitk
from scenes import BIN, assert_same


def flags(options):
    for name, given in options.items():
        for value in given if isinstance(given, list) else [given]:
            yield f"--{name.replace('_', '-')}" + ("" if value is True else f"={value}")


def unspelt(messages):
    """Without the names of options, which each front end has its own way."""
    return sorted(
        re.sub(r"(?<=\w)_(?=\w)", "-", re.sub(r'="(\w+)"', r" \1", each)).replace("--", "")
        for each in messages
    )


def _command(image, options):
    command = [BIN / "domain-informed-resample", image, "both.nii", "--force", *flags(options)]
    return subprocess.run(command, capture_output=True, text=True)


def by_both(image, warns=(), **options):
    done = _command(image, options)
    assert done.returncode == 0, done.stderr
    said = re.findall("^warning: (.*)", done.stderr, re.MULTILINE)
    assert len(said) == len(warns), said
    assert all(cause in each for cause, each in zip(warns, said, strict=True))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = di.resample(image, **options)
    assert unspelt({str(each.message) for each in caught if each.category is UserWarning}) == unspelt(said)
    values = np.asarray(nib.load("both.nii", mmap=False).dataobj)
    assert_same(
        sitk.GetArrayFromImage(result).T if isinstance(result, sitk.Image) else result.dataobj, values
    )
    return values


def only_if_trusted(cause, image, **options):
    both_refuse(cause, image, **options)
    return by_both(image, [cause], trust_inputs=True, **options)


def both_refuse(cause, image, **options):
    done = _command(image, options)
    assert done.returncode == 1
    assert cause in done.stderr.rpartition("error: ")[2]
    with pytest.raises(ValueError) as caught:
        di.resample(image, **options)
    assert unspelt([str(caught.value)]) == unspelt([done.stderr.rpartition("error: ")[2].strip()])
