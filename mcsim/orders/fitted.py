"""One model of a series: its estimates, its residuals, and where it fits badly."""

from functools import cached_property

import numpy as np

from mcsim.orders import models
from mcsim.orders.likelihood import DRIFT, FIRST_SHIFT, SHIFT_SPREAD, Likelihoods, extra_variances
from mcsim.orders.regressors import Regressor

# The least share of the sum of squares that a new pattern leaves, so that its logarithm is finite.
_LEAST_UNEXPLAINED = 1e-9


class Fitted:
    """The likeliest model among those whose seasonal part is ``allowed``.

    Attributes
    ----------
    regular, seasonal : models.Part
        The model.
    scale : float
        The standard deviation of its shocks.
    steps : dict
        The size of each shift in level, by its first observation.
    effects : dict
        The coefficient of each regressor, by its name.
    drift_t : float
        The t ratio of its trend.
    """

    def __init__(self, found: Likelihoods, allowed: np.ndarray | bool = True) -> None:
        candidates = np.where(allowed, found.log_posterior, -np.inf)
        row, column = divmod(int(candidates.argmax()), candidates.shape[1])
        self.cycles, self.period = found.cycles, found.period
        self.log_posterior = float(candidates[row, column])
        self.regular = models.REGULAR[found.parts[row]]
        self.seasonal = models.seasonal_parts(found.period)[column]
        self._filter = models.whitening_filters()[found.parts[row]]

        triangle = found.eliminated[:, :, row, column]
        self.freedom = found.freedom
        self.scale = float(np.sqrt(triangle[-1, -1] / self.freedom))
        coefficients = np.linalg.solve(triangle[:-1, :-1], triangle[:-1, -1])
        shifts = coefficients[FIRST_SHIFT:].tolist()  # the steps, any waves, and the regressors
        self.steps = dict(zip(found.breaks.steps(), shifts, strict=False))
        from_last = zip(found.breaks.regressors[::-1], shifts[::-1], strict=False)
        effects = [(x.name, size / x.differences(self.period)[1]) for x, size in from_last]
        self.effects = dict(effects[::-1])
        differences = found.y[self.period :] - found.y[: -self.period]
        drift = differences.mean() + coefficients[DRIFT]  # the fit was to their deviations
        self.drift_t = float(drift * np.sqrt(triangle[DRIFT, DRIFT]) / self.scale)

        # What is left for the seasonal part to explain, and its inverse covariance in each season.
        *regressors, series = (whitened[row] for whitened in found.whitened)
        left = series - coefficients @ regressors
        self._left = self.cycles.by_season(left[None])[:, 0]
        rotations = self.cycles.rotations
        weighted = rotations * self.cycles.weights[:, None, :, column]
        self._precision = weighted @ rotations.transpose(0, 2, 1)
        for start, variances in extra_variances(found.breaks, self.cycles):
            self._add_variance(start, variances[column])
        self._diagonal = np.diagonal(self._precision, axis1=1, axis2=2)
        scores_by_season = (self._precision @ self._left[:, :, None])[:, :, 0]
        self._scores = self.cycles.in_time(scores_by_season)

    def _add_variance(self, start: int, variance: float) -> None:
        """Update the precision for more variance in the cycle of differences from ``start`` on."""
        seasons, cycles = self.cycles.cycle_from(start)
        rows = self._precision[seasons, cycles]
        gain = variance / (1 + variance * rows[seasons, cycles])
        self._precision -= (gain[:, None] * rows)[:, :, None] * rows[:, None, :]

    @cached_property
    def residuals(self) -> np.ndarray:
        """The errors of prediction, from the second cycle on, on the scale of the shocks."""
        # A padded cycle gets a 1 on the diagonal, so that the matrix can be factored.
        is_padding = self._diagonal == 0
        padding = is_padding[:, :, None] * np.eye(self._diagonal.shape[1])
        # Factored from the last cycle back, the precision gives a filter that looks only back.
        root = np.linalg.cholesky((self._precision + padding)[:, ::-1, ::-1])
        errors = (self._left[:, None, ::-1] @ root)[:, 0, ::-1]
        return self.cycles.in_time(errors) * self.cycles.scales[self.period :]

    def deviations(self) -> np.ndarray:
        """From the second cycle on, how far each value is from what all other cycles suggest."""
        return (self._in_levels(self._scores) * self.cycles.scales**2)[self.period :]

    def impulse_scores(self) -> np.ndarray:
        """For each observation, how fast the sum of squares falls as something is taken off it."""
        return self._in_levels(_looking_ahead(self._scores, self._filter))

    def impulse_information(self) -> np.ndarray:
        """The variances of those scores, but for the regular part's reach into the next cycle."""
        period, diagonal = self.period, self.cycles.in_time(self._diagonal)
        between_cycles = np.diagonal(self._precision, 1, axis1=1, axis2=2).T.ravel()
        of_levels = np.zeros(self.cycles.length + period)
        of_levels[period:] = diagonal
        of_levels[:-period] += diagonal
        of_levels[period:-period] -= 2 * between_cycles[: self.cycles.length - period]
        return _looking_ahead(of_levels, self._filter**2)

    def t_ratio(self, regressor: Regressor) -> float:
        """That of one more regressor, while the other coefficients stay as they are."""
        differences, _ = regressor.differences(self.period)
        whitened = np.convolve(differences, self._filter)[: len(differences)]
        by_season = self.cycles.by_season(whitened[None])
        information = np.sum(by_season @ self._precision * by_season)
        return float(whitened @ self._scores / np.sqrt(information or np.inf) / self.scale)

    def pattern_gains(self, spreads: np.ndarray) -> np.ndarray:
        """The log Bayes factor of a new pattern: by spread, and by start from the second cycle."""
        variances = spreads[:, None] ** 2
        precision = self.cycles.in_time(self._diagonal) + 1 / variances
        explained = _cycle_sums(self._scores**2 / precision, self.period)
        return self._gains(explained, _cycle_sums(np.log(precision * variances), self.period))

    def wave_gains(self, angles: np.ndarray) -> np.ndarray:
        """The same for a change at one frequency: by its angle, and by start."""
        waves = np.exp(1j * np.outer(angles, np.arange(self.period)))
        turned = waves[:, np.arange(self.cycles.length) % self.period] * self._scores
        sums = _cycle_sums(turned, self.period)
        counts = np.where(angles[:, None] == np.pi, 1, 2)  # at π there is no sine
        information = _cycle_sums(self.cycles.in_time(self._diagonal)[None], self.period) / counts
        explained = (sums.real**2 + sums.imag**2) / information
        return self._gains(explained, counts * np.log(information * SHIFT_SPREAD**2))

    def _gains(self, explained: np.ndarray, log_determinant: np.ndarray) -> np.ndarray:
        """The log Bayes factor of new regressors that explain this much of the sum of squares."""
        squares = self.freedom * self.scale**2
        unexplained = np.maximum(1 - explained / squares, _LEAST_UNEXPLAINED)
        return -(log_determinant + self.freedom * np.log(unexplained)) / 2

    def _in_levels(self, scores: np.ndarray) -> np.ndarray:
        """The transpose of the seasonal difference."""
        levels = np.zeros(len(scores) + self.period)
        levels[self.period :] = scores
        levels[: -self.period] -= scores
        return levels


def _looking_ahead(x: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The transpose of filtering by these weights."""
    return np.convolve(x[::-1], weights)[: len(x)][::-1]


def _cycle_sums(x: np.ndarray, period: int) -> np.ndarray:
    """In each row, the sum of every ``period`` successive values."""
    totals = np.zeros((len(x), x.shape[1] + 1), x.dtype)
    np.cumsum(x, axis=1, out=totals[:, 1:])
    return totals[:, period:] - totals[:, :-period]
