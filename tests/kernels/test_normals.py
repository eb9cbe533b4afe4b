"""The inline generator against NumPy's own, bit for bit."""

import hashlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from mcsim.dgps.base import normal
from mcsim.kernels import normals
from mcsim.kernels.normals import fill
from mcsim.kernels.processes import autoregress

TAIL = 3.6541528853610088  # where the ziggurat's lowest layer ends


def same_generators(seed, kind=np.random.SFC64):
    return np.random.Generator(kind(seed)), np.random.Generator(kind(seed))


def test_the_tables_are_those_of_every_release():
    """Draws would hardly ever show a change in the last bit of a core or a height."""
    tables = normals._WIDTHS.tobytes() + normals._CORES.tobytes() + normals._HEIGHTS.tobytes()
    assert hashlib.sha256(tables).hexdigest()[:16] == "83986e7db0d7e262"
    assert (normals._TAIL_START, normals._TAIL_SCALE) == (TAIL, 0.2736612373297583)


def test_twenty_million_draws_are_numpys():
    ours, numpys = same_generators(0)
    left = right = 0
    for _ in range(40):
        drawn = normal(ours, 125, 250)
        assert drawn.tobytes() == numpys.standard_normal(drawn.shape).tobytes()
        left, right = left + np.sum(drawn < -TAIL), right + np.sum(drawn > TAIL)
    expected = 20_000_000 * norm.sf(TAIL)  # about 2,580, so the code for the tails did run
    assert [left, right] == pytest.approx([expected, expected], abs=4 * np.sqrt(expected))
    assert str(ours.bit_generator.state) == str(numpys.bit_generator.state)


@settings(max_examples=200, deadline=None, derandomize=True)
@given(st.integers(0, 2**128), st.lists(st.integers(0, 150), min_size=1, max_size=6))
def test_it_leaves_the_state_that_numpy_leaves(seed, lengths):
    ours, numpys = same_generators(seed)
    for length in lengths:
        # This takes half a word, and the generator keeps the other half for later.
        assert ours.random(dtype=np.float32) == numpys.random(dtype=np.float32)
        out = np.empty((2, length))
        fill(ours, out, 7, 0.0)
        assert out.tobytes() == numpys.standard_normal(out.shape).tobytes()
        assert str(ours.bit_generator.state) == str(numpys.bit_generator.state)


def test_the_counter_wraps_around():
    pair = same_generators(1)
    for rng in pair:
        state = rng.bit_generator.state
        state["state"]["state"][3] = 2**64 - 5
        rng.bit_generator.state = state
    assert np.array_equal(normal(pair[0], 3), pair[1].standard_normal((3, 16)))


@pytest.mark.parametrize("kind", [np.random.SFC64, np.random.PCG64])
@pytest.mark.parametrize(("lag", "coefficient"), [(1, 0.9), (12, 1.0), (7, -0.37), (400, 0.5)])
def test_a_lag_applied_while_drawing_is_rounded_as_one_applied_later(kind, lag, coefficient):
    ours, numpys = same_generators(2, kind)
    expected = numpys.standard_normal((40, 300, 16))
    autoregress(expected, np.array([0, lag]), np.array([1.0, -coefficient]))
    assert np.array_equal(normal(ours, 40, 300, lag=lag, coefficient=coefficient), expected)
