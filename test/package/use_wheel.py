"""Uses an installed package. The argument "without-highway" says that it was built so."""

import sys
from importlib.util import find_spec

import domain_informed
import numpy as np

assert not any(map(find_spec, ["itk", "SimpleITK", "nibabel", "dask", "xarray"]))
land = np.arange(12) < 5
step = domain_informed.resample(np.array([30, 30, 10, 10]), land)
np.testing.assert_allclose(step, 10 + 20 * land, atol=0.01)

fine = np.random.default_rng(0).random((24, 24, 24)) < 0.5
coarse = (10 + 20 * fine).reshape(8, 3, 8, 3, 8, 3).mean((1, 3, 5))
np.testing.assert_allclose(domain_informed.resample(coarse, fine), 10 + 20 * fine, atol=0.5)

assert domain_informed.vector_instructions().startswith("none") == (sys.argv[1:] == ["without-highway"])
print("NumPy", np.__version__)
