"""Tests of a verdict at each frequency, with p-values that hold under its own model.

They are drawn in plain NumPy, so that printing a diagnosis compiles nothing.
"""

import numpy as np

from mcsim.core.errors import DataError, SampleSizeError
from mcsim.dgps.bootstrap import FittedProcess
from mcsim.inference.decision import DEFAULT_SEED
from mcsim.inference.robust import process_of
from mcsim.orders.regressors import Regressors
from mcsim.orders.verdict import judged, verdict
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.blocks import LANES
from mcsim.statistics.base import BaseTest
from mcsim.statistics.hegy import statistic_at

DRAWS = 199
_MOST_EFFORT = 60_000  # observations × (period + 12); that takes about a second


def fitted_pvalues(
    hegy: BaseTest, kpss: BaseTest, y: np.ndarray, regressors: Regressors
) -> dict[str, float]:
    """By frequency: HEGY's where the verdict has a unit root, and else that of KPSS.

    It is empty for a long series, and for roots at only some frequencies, which have no model.
    """
    period = hegy.period
    found, series = verdict(y, period, regressors), judged(y, period, regressors)
    if found.some_roots or len(y) * (period + 12) > _MOST_EFFORT:
        return {}
    explanation, fitted = series.with_orders(found.orders)
    net = y - regressors.path(series.effects(fitted))
    samples = [net, *_drawn(process_of(series, explanation, fitted, net))]
    frequencies = freq.of_period(period)
    of_hegy = {freq.name(w): statistic_at(w) for w in found.roots}
    of_kpss = {freq.name(w): f"eta_{freq.name(w)}" for w in frequencies if w not in found.roots}
    try:
        pvalues = _ranked(hegy, of_hegy, samples) | _ranked(kpss, of_kpss, samples)
    except (DataError, SampleSizeError):  # it has no noise, or no room for the terms
        return {}
    return {name: pvalues[name] for name in map(freq.name, frequencies)}


def _drawn(process: FittedProcess) -> np.ndarray:
    from scipy.signal import lfilter

    times = np.arange(-process.burn_in, process.nobs)
    blocks = DRAWS // LANES + 1
    shocks = process.errors(np.random.default_rng(DEFAULT_SEED), blocks, times, process.period)
    (ar,), ma, _ = process.recursion()
    draws = lfilter(ma, ar, np.hstack(list(shocks)).T[:DRAWS])
    return draws[:, process.burn_in :] + process.events


def _ranked(test: BaseTest, names: dict[str, str], samples: list[np.ndarray]) -> dict[str, float]:
    """For each of the named statistics, the share of samples that are as extreme as the first."""
    if not names:
        return {}
    test = test.replace(deterministic="dummies+trend")  # as in every model
    fits = [test.fit(sample).statistic for sample in samples]
    pvalues = {}
    for frequency, name in names.items():
        sign = -1 if test.tails()[name] == "left" else 1
        values = sign * np.array([fit[name] for fit in fits])
        pvalues[frequency] = float(np.mean(values >= values[0]))
    return pvalues
