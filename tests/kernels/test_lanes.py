"""The lane type against NumPy, lane by lane."""

import doctest

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from mcsim.kernels import compiler
from mcsim.kernels import lanes as module
from mcsim.kernels.lanes import any_lane, lanes, magnitude, power_of_two, splat, where


@pytest.fixture(autouse=True)
def private_kernel_cache(tmp_path, monkeypatch):
    """The shared cache would not notice a change in a kernel that is defined here."""
    monkeypatch.setattr(compiler, "_CACHE", tmp_path)


def test_the_example_in_the_docstring():
    outcome = doctest.testmod(module)
    assert outcome.attempted and not outcome.failed


def test_the_operations_do_what_the_docstring_says():
    @compiler.kernel
    def apply(values, out):
        x, results = lanes(values)[0], lanes(out)
        results[0] = magnitude(x)
        results[1] = power_of_two(x)
        results[2] = where((x > -3.0) & (x < 3.0), 1.0, 0.0)
        results[3] = splat(1.0 if any_lane(x == 100.0) else 0.0)
        results[4] = splat(1.0 if any_lane(x > 100.0) else 0.0)

    x = np.array([np.nan, *np.linspace(-6.5, 6.5, 14), 100.0])
    out = np.empty((5, 16))
    apply(x[None], out)
    assert_array_equal(out[0], np.abs(x))
    assert_array_equal(out[1, 1:], 2 ** np.floor(np.log2(np.abs(x[1:]))))
    assert_array_equal(out[2], np.abs(x) < 3)
    assert out[3].all() and not out[4].any()
