"""Kunst's (1997) test of the whole factor 1 − L^n, where n is the period."""

from dataclasses import replace
from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from mcsim.core.errors import ConfigError
from mcsim.core.options import Deterministic
from mcsim.dgps.bootstrap import Scheme
from mcsim.distributions.base import Tail
from mcsim.estimation import in_blocks, least_squares
from mcsim.seasonal import deterministic as det
from mcsim.seasonal.blocks import LANES
from mcsim.seasonal.regression import Regression
from mcsim.statistics import declarations
from mcsim.statistics.base import Fit, Null, by_replication
from mcsim.statistics.declarations import option
from mcsim.statistics.hegy import Hegy
from mcsim.statistics.support.augmented import AugmentedTest
from mcsim.statistics.support.remarks import RootStatistics


class Kunst(AugmentedTest):
    """``estimated`` is F_n of (3.4). The other forms take the error variance to be 1."""

    name: ClassVar[str] = "kunst"
    title: ClassVar[str] = "Kunst's test for cyclical non-stationarity"
    hypotheses: ClassVar[tuple[str, str]] = (
        "1 − L^period is a factor of the autoregressive polynomial",
        "at least one of its roots is absent",
    )
    null_in_brief: ClassVar[str] = "the factor 1 − L^period"

    deterministic: Deterministic = declarations.deterministic("const")
    form: Literal["estimated", "known_variance", "circulant"] = option(
        "estimated", "estimated is F_n of (3.4); or known_variance, circulant", for_data=False
    )

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        if self.form == "circulant" and self.lags != 0:
            raise ConfigError("form=circulant is defined without lags: give lags=0.")
        return self

    def test_tails(self) -> dict[str, Tail]:
        return {"F": "right"}

    def root_statistics(self) -> RootStatistics:
        return RootStatistics.joint("F", self.period)

    def bootstraps(self, y: np.ndarray, scheme: Scheme) -> list[Null]:
        if self.form != "estimated":
            raise ConfigError(f"form={self.form} takes the variance as known: it has no bootstrap.")
        return super().bootstraps(y, scheme)

    def fit_with(self, x: np.ndarray, lags: tuple[int, ...], scale: float) -> Fit:
        n = self.period
        hegy = Hegy(period=n, nobs=self.nobs, deterministic=self.deterministic)
        fit = hegy.fit_with(x, lags, scale)
        value = n * fit.statistic["F_all"]
        if self.form == "known_variance":
            freedom = self.design(len(x), lags).freedom - len(lags)
            value *= fit.residuals @ fit.residuals / freedom
        elif self.form == "circulant":
            columns = least_squares.lagged(x, range(n + 1), fit.rows)
            columns = det.remove(self.deterministic, n, columns) * scale
            moments = columns.T @ columns
            cosines, vectors = _circulant_basis(n)
            scores = moments[0, 1:] - moments[n, 1:]  # of y(t) − y(t−n) with each lag of y
            eigenvalues = cosines @ moments[n, :0:-1]
            value = np.sum((vectors @ scores) ** 2 / eigenvalues)
        return replace(fit, statistic={"F": float(value)})

    def kernel_with(self, x: np.ndarray, design: Regression, keep: np.ndarray) -> np.ndarray:
        if self.form == "circulant":
            from mcsim.kernels.unit_root import circulant

            out = np.empty((len(x), 1, LANES))
            circulant(x, design, *_circulant_basis(self.period), out)
            return by_replication(out)
        no_frequency = np.zeros(0, np.int64)
        out = in_blocks.statistics(x, design, no_frequency, keep, self.lags == "subset")
        _, wald, variance = by_replication(out)
        value = wald if self.form == "estimated" else wald * variance
        return value[None]


def _circulant_basis(n: int) -> tuple[np.ndarray, np.ndarray]:
    """The cosines of (2.9) and the eigenvectors of (2.10)."""
    angles = 2 * np.pi * np.outer(np.arange(n), np.arange(n)) / n
    return np.cos(angles), (np.cos(angles) + np.sin(angles)) / np.sqrt(n)
