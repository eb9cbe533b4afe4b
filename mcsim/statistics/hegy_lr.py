"""Joint tests of a frequency's unit root and its deterministic term, after Smith and Taylor."""

from functools import lru_cache
from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from mcsim.core.errors import ConfigError
from mcsim.distributions.base import Tail
from mcsim.estimation import least_squares
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.blocks import LANES
from mcsim.seasonal.regression import Regression
from mcsim.statistics.base import Fit, by_replication, named
from mcsim.statistics.support.augmented import AugmentedTest
from mcsim.statistics.support.hegy_regression import coefficient_names, level_slices
from mcsim.statistics.support.remarks import RootStatistics


class HegyLr(AugmentedTest):
    """At period 1 these are Dickey and Fuller's Φ₁, and with a trend Φ₃."""

    name: ClassVar[str] = "hegy_lr"
    title: ClassVar[str] = "HEGY likelihood-ratio test of a unit root and its deterministic term"
    hypotheses: ClassVar[tuple[str, str]] = (
        "a unit root at the frequency, and no need for the highest-order deterministic term there",
        "stationary there, or that term is needed",
    )
    null_in_brief: ClassVar[str] = "a unit root without the highest-order term"
    has_robust_form: ClassVar[bool] = False

    @model_validator(mode="after")
    def _check_terms(self) -> Self:
        if self.deterministic == "none":
            raise ConfigError(
                "hegy_lr tests a deterministic term together with each unit root, so it cannot "
                "have deterministic=none. Use hegy for that."
            )
        return self

    def tested_frequencies(self) -> freq.Frequencies:
        """Those with a term: all of them with dummies, and else zero alone."""
        has_dummies = det.strides(self.deterministic, self.period)[0] > 1
        return self.roots() if has_dummies else self.roots()[:1]

    def test_tails(self) -> dict[str, Tail]:
        return {f"Phi_{freq.name(frequency)}": "right" for frequency in self.tested_frequencies()}

    def root_statistics(self) -> RootStatistics:
        zero, *seasonal = self.test_tails()
        return RootStatistics.by_frequency([zero], seasonal)

    def effort(self) -> float:
        return 2 * super().effort() + self.nobs * self.width() / 10

    def fit_with(self, x: np.ndarray, lags: tuple[int, ...], scale: float) -> Fit:
        columns = self.columns(x, lags)
        solution = least_squares.solve(columns[:, :-1], columns[:, -1], x)
        variance = solution.rss / (self.design(len(x), lags).freedom - len(lags))
        b = solution.coefficients
        rows = len(columns)

        # Each tested term's coefficient is its product with the regressand, less a contrast of b.
        basis = det.regressors(self.deterministic, self.period, rows)
        with_terms = self.model_copy(update={"deterministic": "none"}).columns(x, lags)
        products = _tested_terms(self.deterministic, self.period, rows) @ basis.T @ with_terms
        identity = np.eye(len(b))
        values = []
        for own in level_slices(self.tested_frequencies()):
            width = own.stop - own.start
            # The restrictions: first the frequency's levels, and then its terms.
            contrasts = np.vstack([identity[own], products[own, :-1]])
            estimates = np.r_[np.zeros(width), products[own, -1]] - contrasts @ b
            covariance = contrasts @ solution.covariance @ contrasts.T
            covariance[width:, width:] += np.eye(width)
            wald = estimates @ np.linalg.solve(covariance, estimates) / variance
            values.append(wald / (2 * width))
        return Fit(
            statistic=named(self.test_tails(), values),
            rows=rows,
            residuals=solution.residuals * scale,
            coefficients=named(coefficient_names(self.roots(), lags), b),
            lags=lags,
        )

    def kernel_with(self, x: np.ndarray, design: Regression, keep: np.ndarray) -> np.ndarray:
        from mcsim.kernels.joint_terms import statistics

        tested = _tested_terms(self.deterministic, self.period, x.shape[1] - design.reach)
        out = np.empty((len(x), len(self.tested_frequencies()), LANES))
        statistics(x, design, tested, keep, out)
        return by_replication(out)


@lru_cache(maxsize=32)
def _tested_terms(deterministic: str, period: int, rows: int) -> np.ndarray:
    """A row for each root: weights on the terms' orthonormal basis.

    A frequency's rows are orthonormal, and span what its highest-order terms add to the others.
    """
    strides = det.strides(deterministic, period)
    time = np.arange(rows)
    waves = det.trigonometric(period)[1][:, time % period]
    terms = np.vstack([waves[:count] * (time / rows) ** i for i, count in enumerate(strides)])
    # Column i of the inverse is orthogonal to every term but the i-th.
    duals = np.linalg.inv(terms @ det.regressors(deterministic, period, rows))
    means, trends = strides[0], sum(strides[1:])
    # A root's highest term is its trend, if it has one, and else its mean.
    highest_terms = [means + root if root < trends else root for root in range(means)]
    highest = duals[:, highest_terms]
    ends = np.cumsum([freq.root_count(frequency) for frequency in freq.of_period(period)])
    by_frequency = np.split(highest, ends[ends < means], axis=1)
    return np.ascontiguousarray(np.vstack([np.linalg.qr(part)[0].T for part in by_frequency]))
