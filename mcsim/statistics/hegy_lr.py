"""Joint tests of a frequency's unit root and its deterministic term, after Smith and Taylor."""

from dataclasses import replace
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
from mcsim.statistics.declarations import option
from mcsim.statistics.support.augmented import AugmentedTest
from mcsim.statistics.support.hegy_regression import coefficient_names, level_slices
from mcsim.statistics.support.remarks import RootStatistics


class HegyLr(AugmentedTest):
    """At period 1 these are Dickey and Fuller's Φ₁; with a trend Φ₃, or for all terms Φ₂."""

    name: ClassVar[str] = "hegy_lr"
    title: ClassVar[str] = "HEGY likelihood-ratio test of a unit root and its deterministic term"
    hypotheses: ClassVar[tuple[str, str]] = (
        "a unit root at the frequency, and no need for the highest-order deterministic term there",
        "stationary there, or that term is needed",
    )
    has_robust_form: ClassVar[bool] = False

    all_terms: bool = option(
        False, "whether a frequency's mean is tested together with its trend, as in Φ₂", quiet=True
    )

    @property
    def null_in_brief(self) -> str:  # type: ignore[override]
        return f"a unit root without {'any' if self.all_terms else 'the highest-order'} term"

    def hypotheses_in_words(self) -> str:
        if not self.all_terms:
            return super().hypotheses_in_words()
        return (
            "Null: a unit root at the frequency, and no need for any deterministic term there. "
            "Alternative: stationary there, or a term is needed."
        )

    def idle_options(self) -> dict[str, str]:
        idle = super().idle_options()
        if self.all_terms:
            idle["all_terms"] = "" if "trend" in self.deterministic else "without a trend"
        return idle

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

    def fit(self, y: np.ndarray) -> Fit:
        fit = super().fit(y)
        if not self.all_terms:
            return fit
        # That fit was to y less its trend, which has lost the drift that is to be tested.
        y, scale = least_squares.scaled(y)
        again = self.fit_with(det.remove(self._means(), self.period, y), fit.lags or (), scale)
        return replace(fit, statistic=fit.statistic | again.statistic)

    def _means(self) -> str:
        """The terms less any trends."""
        return self.deterministic.partition("+")[0]

    def fit_with(self, x: np.ndarray, lags: tuple[int, ...], scale: float) -> Fit:
        columns = self.columns(x, lags)
        solution = least_squares.solve(columns[:, :-1], columns[:, -1], x)
        variance = solution.rss / (self.design(len(x), lags).freedom - len(lags))
        b = solution.coefficients
        rows = len(columns)

        # Each tested term's coefficient is its product with the regressand, less a contrast of b.
        basis = det.regressors(self.deterministic, self.period, rows)
        with_terms = self.model_copy(update={"deterministic": "none"}).columns(x, lags)
        tested = _tested_terms(self.deterministic, self.period, rows, self.all_terms)
        on_basis = basis.T @ with_terms
        identity = np.eye(len(b))
        values = []
        for own, terms in zip(level_slices(self.tested_frequencies()), tested, strict=True):
            width, products = own.stop - own.start, terms @ on_basis
            # The restrictions: first the frequency's levels, and then its terms.
            contrasts = np.vstack([identity[own], products[:, :-1]])
            estimates = np.r_[np.zeros(width), products[:, -1]] - contrasts @ b
            covariance = contrasts @ solution.covariance @ contrasts.T
            covariance[width:, width:] += np.eye(len(terms))
            wald = estimates @ np.linalg.solve(covariance, estimates) / variance
            values.append(wald / len(contrasts))
        return Fit(
            statistic=named(self.test_tails(), values),
            rows=rows,
            residuals=solution.residuals * scale,
            coefficients=named(coefficient_names(self.roots(), lags), b),
            lags=lags,
        )

    def kernel_with(self, x: np.ndarray, design: Regression, keep: np.ndarray) -> np.ndarray:
        from mcsim.kernels.joint_terms import statistics

        rows = x.shape[1] - design.reach
        tested = _tested_terms(self.deterministic, self.period, rows, self.all_terms)
        if self.all_terms:  # the series must keep its drift
            design = design._replace(whole=det.terms(self._means(), self.period, x.shape[1]))
        counts = np.array([len(terms) for terms in tested])
        out = np.empty((len(x), len(tested), LANES))
        statistics(x, design, np.ascontiguousarray(np.vstack(tested)), counts, keep, out)
        return by_replication(out)


@lru_cache(maxsize=32)
def _tested_terms(deterministic: str, period: int, rows: int, all_terms: bool) -> list[np.ndarray]:
    """For each frequency, a row for each tested term: weights on the terms' orthonormal basis.

    A frequency's rows are orthonormal, and span what its tested terms add to the others.
    """
    strides = det.strides(deterministic, period)
    time = np.arange(rows)
    waves = det.trigonometric(period)[1][:, time % period]
    terms = np.vstack([waves[:count] * (time / rows) ** i for i, count in enumerate(strides)])
    # Column i of the inverse is orthogonal to every term but the i-th.
    duals = np.linalg.inv(terms @ det.regressors(deterministic, period, rows))
    means, trends = strides[0], sum(strides[1:])
    tested = []
    for own in level_slices(freq.of_period(means)):  # a single mean is at frequency zero
        columns = list(range(own.start, own.stop))
        if own.start < trends:
            columns = (columns if all_terms else []) + [means + root for root in columns]
        tested.append(np.linalg.qr(duals[:, columns])[0].T)
    return tested
