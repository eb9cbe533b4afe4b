"""Frequencies, polynomials and aggregation, against Pons Rotger's theorems and exact series."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

import mcsim
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal import polynomials

MONTHLY = ["0", "pi/6", "pi/3", "pi/2", "2pi/3", "5pi/6", "pi"]


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(1, 400))
def test_a_periods_roots_multiply_to_its_difference(period):
    roots = freq.of_period(period)
    assert polynomials.unit_roots(roots).tolist() == [1] + [0] * (period - 1) + [-1]
    assert tuple(freq.parse(freq.name(f)) for f in roots) == roots
    # The last level is a cosine if its root is real, and else the sine of its pair.
    angles = np.pi * float(roots[-1]) * np.arange(1, period + 1)
    is_real = period % 2 == 0 or period == 1
    last_level = np.cos(angles) if is_real else -np.sin(angles)
    assert polynomials.level_filters(roots)[-1] == pytest.approx(last_level, abs=1e-9)


@pytest.mark.parametrize("text", ["1", "2pi", "pi/0", "0.52", "-pi/2", ""])
def test_what_is_no_frequency_is_refused(text):
    with pytest.raises(mcsim.ConfigError, match="no frequency"):
        freq.parse(text)


@pytest.mark.parametrize(
    ("step", "printed"),
    [(2, "0 pi/3 2pi/3 pi 2pi/3 pi/3 0"), (3, "0 pi/2 pi pi/2 0 pi/2 pi"), (6, "0 pi 0 pi 0 pi 0")],
)
def test_aliases_are_table_1_and_show_in_exact_cycles(step, printed):
    assert [mcsim.alias(f, step) for f in MONTHLY] == printed.split()
    for frequency, seen in zip(MONTHLY, printed.split(), strict=True):
        cycle, alias = (
            np.cos(np.pi * float(freq.parse(f)) * np.arange(72)) for f in (frequency, seen)
        )
        assert mcsim.systematic_sample(cycle, step) == pytest.approx(alias[: 72 // step], abs=1e-12)


def pattern(coefficients, length):
    t = np.arange(1, length + 1)
    waves = {"const": t**0}
    for key in coefficients.keys() - waves.keys():
        waves[key] = getattr(np, key[:3])(np.pi * float(freq.parse(key[4:])) * t)
    return sum(size * waves[key] for key, size in coefficients.items())


@pytest.mark.parametrize("step", [2, 3, 4, 6, 12])
def test_coefficients_describe_the_aggregated_pattern(step):
    keys = ["const", "cos_pi", *(f"{w}_{f}" for f in MONTHLY[1:-1] for w in ("cos", "sin"))]
    monthly = dict(zip(keys, np.random.default_rng(step).standard_normal(12), strict=True))
    x = pattern(monthly, 36)
    for offset in range(step):
        sampled = mcsim.aggregated_coefficients(monthly, period=12, step=step, offset=offset)
        assert pattern(sampled, 36 // step) == pytest.approx(x[offset::step])
    summed = mcsim.aggregated_coefficients(monthly, period=12, step=step, summed=True)
    assert pattern(summed, 36 // step) == pytest.approx(x.reshape(-1, step).sum(axis=1))


def test_corollary_2():
    quarterly = {"const": 1, "cos_pi/2": 10, "sin_pi/2": 100, "cos_pi": 1000}
    options = {"period": 4, "step": 2}
    assert mcsim.aggregated_coefficients(quarterly, **options) == {"const": -999, "cos_pi": -100}
    assert mcsim.aggregated_coefficients(quarterly, **options, offset=1) == {
        "const": 1001,
        "cos_pi": 10,
    }
    assert mcsim.aggregated_coefficients(quarterly, **options, summed=True) == {
        "const": 2,
        "cos_pi": -90,
    }


@pytest.mark.parametrize("step", [2, 3, 6])
@pytest.mark.parametrize("summed", [False, True])
@pytest.mark.parametrize("root", MONTHLY)
def test_theorem_3_on_impulse_responses(root, step, summed):
    """A unit root is a part of the impulse response that never dies out."""
    alpha = polynomials.unit_roots((freq.parse(root),))
    response = lfilter([1], alpha, np.eye(1, 120)[0])
    coarse = mcsim.aggregate(response, step) if summed else response[::step]
    lasting = np.abs(np.fft.rfft(coarse[-(12 // step) :])) > 1e-9
    found = [
        freq.name(f) for f, lasts in zip(freq.of_period(12 // step), lasting, strict=True) if lasts
    ]
    assert mcsim.aggregated_roots([root], step, summed=summed) == found


def test_pandas_objects_keep_their_dates():
    y = pd.Series(np.arange(7.0), pd.date_range("2000-01", periods=7, freq="MS"))
    assert mcsim.aggregate(y, 3).to_dict() == {
        pd.Timestamp("2000-01"): 3,
        pd.Timestamp("2000-04"): 12,
    }
    assert list(mcsim.systematic_sample(y, 3, offset=2).index.month) == [3, 6]


def test_a_step_must_divide_the_period():
    with pytest.raises(mcsim.ConfigError, match="2, 3, 4, 6, 12"):
        mcsim.aggregated_coefficients({}, period=12, step=5)
