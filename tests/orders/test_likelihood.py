"""The likelihoods, against dense covariance matrices of the doubly differenced series."""

import numpy as np
import pytest
from realistic import draws, seasonal
from scipy.linalg import toeplitz
from scipy.signal import lfilter

from mcsim.orders import models
from mcsim.orders.cycles import VarianceBreak
from mcsim.orders.fitted import Fitted
from mcsim.orders.likelihood import SHIFT_SPREAD, Breaks, PatternShift, WaveShift, likelihoods

PAST = 400
SAMPLES = [(4, 61), (12, 100), (7, 63)]


def differencing(period, nobs):
    identity = np.eye(nobs)
    return np.diff(identity[period:] - identity[:-period], axis=0)


def covariance(regular, part, period, nobs, scales=None):
    """Of (1 − L)(1 − L^S)y in the seasonal ARIMA model, from its responses to past shocks."""
    ma = np.convolve([1, -regular.ma], seasonal(part.ma, period))
    ma = np.convolve(ma, [1, regular.order - 1])
    ma = np.convolve(ma, seasonal(1 - part.order, period))
    ar = np.convolve([1, *np.negative(regular.ar)], seasonal(sum(part.ar), period))
    responses = lfilter(ma, ar, np.eye(1, PAST + nobs)[0])
    weights = toeplitz(responses, np.zeros(PAST + nobs))[PAST + period + 1 :]
    if scales is not None:
        weights = weights * np.r_[np.full(PAST, scales[0]), scales]
    return weights @ weights.T


def log_likelihood(w, sigma, shifts=()):
    """With the scale integrated out, and a flat prior on the coefficient of each shift."""
    root = np.linalg.cholesky(sigma)
    columns = np.linalg.solve(root, np.column_stack([*shifts, w]))
    *pivots, left = np.abs(np.diag(np.linalg.qr(columns, mode="r")))
    determinant = np.log(np.diag(root)).sum() + np.log(SHIFT_SPREAD * np.array(pivots)).sum()
    return -determinant - len(w) * np.log(left)


def computed(y, period, breaks):
    priors = models.log_priors(period, bool(breaks.pattern))
    return likelihoods(y, period, breaks).log_posterior - priors


def pairs(is_wanted):
    return [
        (i, j, regular, part)
        for i, regular in enumerate(models.REGULAR)
        for j, part in enumerate(models.SEASONAL)
        if is_wanted(regular, part)
    ]


def is_exact(regular, part):
    """No start-up effect, and no seasonal autoregression."""
    return not (regular.ar or regular.ma or part.ar) and (part.order or not part.ma)


@pytest.mark.parametrize(("period", "nobs"), SAMPLES)
def test_walks_and_their_seasonal_moving_averages_are_exact(period, nobs):
    (y,) = draws("airline", period, nobs, 1)
    found, w = computed(y, period, Breaks()), differencing(period, nobs) @ y
    exact = pairs(is_exact)
    assert len(exact) > 20
    for i, j, regular, part in exact:
        wanted = log_likelihood(w, covariance(regular, part, period, nobs))
        assert found[i, j] == pytest.approx(wanted, abs=1e-8)


@pytest.mark.parametrize("name", ["airline", "autoregression", "seasonal autoregression"])
@pytest.mark.parametrize(("period", "nobs"), [(4, 101), (12, 144)])
def test_the_likely_models_are_near_their_exact_likelihoods(name, period, nobs):
    """Only the ends of the sample are treated otherwise, so the gap does not grow with it."""
    (y,) = draws(name, period, nobs, 1)
    found, w = computed(y, period, Breaks()), differencing(period, nobs) @ y
    for place in np.argsort(-found, axis=None)[:8]:
        i, j = np.unravel_index(place, found.shape)
        sigma = covariance(models.REGULAR[i], models.SEASONAL[j], period, nobs)
        assert found[i, j] == pytest.approx(log_likelihood(w, sigma), abs=2)


@pytest.mark.parametrize(("period", "nobs"), SAMPLES)
@pytest.mark.parametrize("kind", ["wave", "any"])
def test_all_breaks_together_are_exact(period, nobs, kind):
    (y,) = draws("seasonal MA", period, nobs, 1)
    time, difference = np.arange(nobs), differencing(period, nobs)
    start, angle = nobs // 2, 2 * np.pi / period
    pattern = WaveShift(start, angle) if kind == "wave" else PatternShift(start, 2.0)
    breaks = Breaks((3, nobs - 5), pattern, VarianceBreak(start + 2, 0.4))
    found = computed(y, period, breaks)

    scales = np.where(time < start + 2, 1, 0.4)
    scales /= np.exp(np.log(scales).mean())
    shifts = [difference @ (time >= first) for first in (3, nobs - 5, start)]
    by_season = np.equal.outer(time % period, np.arange(period)) * (time >= start)[:, None]
    extra = 4 * difference @ by_season @ (difference @ by_season).T
    if kind == "wave":
        shifts += [difference @ (wave(angle * time) * (time >= start)) for wave in (np.cos, np.sin)]
        extra = 0
    for i, j, regular, part in pairs(lambda r, s: is_exact(r, s) and not r.order):
        sigma = covariance(regular, part, period, nobs, scales) + extra
        assert found[i, j] == pytest.approx(log_likelihood(difference @ y, sigma, shifts), abs=1e-7)


def test_residuals_and_scores_are_those_of_the_dense_model():
    period, nobs = 4, 63
    (y,) = draws("seasonal MA", period, nobs, 1)
    only = np.array([part.ma == 0.53 for part in models.SEASONAL])
    fitted = Fitted(likelihoods(y, period, Breaks(), np.array([0])), only)
    difference = np.eye(nobs)[period:] - np.eye(nobs)[:-period]
    sigma = toeplitz(np.r_[1 + 0.53**2, 0, 0, 0, -0.53, np.zeros(nobs - 9)])
    precision, z = np.linalg.inv(sigma), difference @ y
    left = z - (precision @ z).sum() / precision.sum()
    assert fitted.residuals == pytest.approx(np.linalg.solve(np.linalg.cholesky(sigma), left))
    assert fitted.impulse_scores() == pytest.approx(difference.T @ precision @ left)
    information = np.diag(difference.T @ precision @ difference)
    assert fitted.impulse_information() == pytest.approx(information)
