"""Exit 0 if two files hold the same verified waves under the same names, in the same order."""

import sys

import numpy as np

import petscwave

first, second = (petscwave.load(path) for path in sys.argv[1:])
assert first and list(first) == list(second)
for name, wave in second.items():
    assert wave.status == "converged", name
    np.testing.assert_allclose(wave.eta, first[name].eta, rtol=0, atol=1e-10)
