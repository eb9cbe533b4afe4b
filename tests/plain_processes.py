"""Series drawn without mcsim, rejection rates on them, and the errors of such rates."""

import numpy as np
import pytest
from scipy import signal, stats

import mcsim
from mcsim.core.components import build
from mcsim.seasonal.blocks import to_blocks

TERMS = ["none", "const", "const+trend", "dummies", "dummies+trend", "dummies+seasonal_trends"]


def seasonal_ar(seed, reps, nobs, period, rho=1.0, ar=0.0):
    """(1 − rho·L^period)(1 − ar·L)y = e, from zero."""
    polynomial = np.convolve([1, *[0] * (period - 1), -rho], [1, -ar])
    errors = np.random.default_rng(seed).standard_normal((reps, nobs))
    return signal.lfilter([1], polynomial, errors)


def both_forms(test, y, period, **options):
    """The statistics of the NumPy form, and of the kernel with nothing to fall back on."""
    built = build("test", {"name": test, "period": period, "nobs": len(y), **options})
    fast = built.kernel(to_blocks(y.T[None]))[:, 0]
    return built.fit(y).statistic, dict(zip(built.tails(), fast, strict=True))


def rejection_rates(test, y, period, null_reps=8000, **options):
    """At 5%, by the test's own critical values; and the standard error of a true 5%."""
    size = {"period": period, "nobs": y.shape[1]}
    points = mcsim.critical_values(test, **size, **options, levels=0.05, reps=null_reps, jobs=1)
    values = mcsim.batch.statistics(test, y, period, **options)
    tails = build("test", {"name": test, **size, **options}).tails()
    rates = {
        name: np.mean(values[name] < point if tails[name] == "left" else values[name] > point)
        for name, point in zip(points.statistic, points.value, strict=True)
    }
    return rates, np.sqrt(0.05 * 0.95 * (1 / len(y) + 1 / null_reps))


def near_rate(rate, reps, null_reps, known_to=0.0):
    """Equal within four standard errors to the share of ``reps`` in which a 5% test rejects.

    Its critical value is from ``null_reps``, and ``known_to`` is the standard error of ``rate``.
    """
    # How much faster than the level the rate moves with the critical value, for a normal shift.
    slope = stats.norm.pdf(stats.norm.ppf(rate)) / stats.norm.pdf(stats.norm.ppf(0.05))
    variance = rate * (1 - rate) / reps + slope**2 * 0.05 * 0.95 / null_reps + known_to**2
    return pytest.approx(rate, abs=4 * np.sqrt(variance))
