"""The test of Dickey, Hasza and Fuller (1984)."""

from typing import ClassVar

import numpy as np

from mcsim.distributions.base import Tail
from mcsim.estimation import least_squares
from mcsim.seasonal import deterministic as det
from mcsim.seasonal.blocks import LANES
from mcsim.seasonal.regression import Regression
from mcsim.statistics.base import Fit, by_replication, named
from mcsim.statistics.support.augmented import AugmentedTest
from mcsim.statistics.support.remarks import RootStatistics


class Dhf(AugmentedTest):
    """The t ratio of φ(L)y(t−S) in the regression of (1 − L^S)y on it and on its own lags.

    φ comes from a first regression on the lags alone. Lag rules work on the HEGY regression,
    which nests this one.
    """

    name: ClassVar[str] = "dhf"
    title: ClassVar[str] = "Dickey–Hasza–Fuller test"
    hypotheses: ClassVar[tuple[str, str]] = (
        "a seasonal random walk: all roots of 1 − L^period",
        "a stationary seasonal autoregression",
    )
    null_in_brief: ClassVar[str] = "the need for a seasonal difference"
    with_sum: ClassVar[bool] = False  # whether the sum over the last cycle is a regressor too

    def test_tails(self) -> dict[str, Tail]:
        return {"t": "left"}

    def root_statistics(self) -> RootStatistics:
        return RootStatistics.joint("t", self.period)

    def fit_with(self, x: np.ndarray, lags: tuple[int, ...], scale: float) -> Fit:
        period = self.period
        columns = self.columns(x, lags)[:, period:]  # without HEGY's levels
        rows = len(columns)
        own_lags, regressand = columns[:, :-1], columns[:, -1]
        phi = np.zeros(max(lags, default=0) + 1)
        phi[0] = 1
        if lags:
            phi[list(lags)] = -least_squares.solve(own_lags, regressand, x).coefficients
        filtered = np.convolve(x, phi, "valid")
        past = least_squares.lagged(filtered, range(1, period + 1), rows)
        levels = {"sum": past.sum(axis=1)} if self.with_sum else {}
        levels["level"] = past[:, -1]
        added = det.remove(self.deterministic, period, np.column_stack(list(levels.values())))
        solution = least_squares.solve(np.hstack([own_lags, added]), regressand, x)
        freedom = rows - det.count(self.deterministic, period) - len(solution.coefficients)
        se = np.sqrt(solution.covariance[-1, -1] * solution.rss / freedom)
        return Fit(
            statistic={"t": float(solution.coefficients[-1] / se)},
            rows=rows,
            residuals=solution.residuals * scale,
            coefficients=named([*(f"lag{k}" for k in lags), *levels], solution.coefficients),
            lags=lags,
        )

    def kernel_with(self, x: np.ndarray, design: Regression, keep: np.ndarray) -> np.ndarray:
        from mcsim.kernels.two_step import t_ratio

        out = np.empty((len(x), 1, LANES))
        t_ratio(x, design, self.with_sum, keep, out)
        return by_replication(out)
