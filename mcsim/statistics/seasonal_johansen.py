"""Johansen's tests of the cointegrating rank, at each frequency (after Cubadda, 2001)."""

from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator
from scipy.special import chdtrc

from mcsim.core.errors import ConfigError
from mcsim.dgps.drifting_walks import DriftingWalks
from mcsim.distributions.base import Tail
from mcsim.estimation import error_correction, lag_rules
from mcsim.estimation.error_correction import System
from mcsim.estimation.in_blocks import Members, packed, refitted
from mcsim.estimation.lag_rules import Lags
from mcsim.estimation.least_squares import ROUNDING
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.blocks import LANES
from mcsim.statistics import declarations
from mcsim.statistics.base import PRODUCTS_PER_DRAW, Null, by_replication, named
from mcsim.statistics.declarations import option
from mcsim.statistics.support.cointegration import (
    CointegrationFit,
    CointegrationTest,
    refuse_collinear,
    scaled_columns,
)
from mcsim.statistics.support.remarks import Seen

KINDS = ("trace", "max")
_RULES = ("aic", "bic", "hqc")
_CLEAR_LAG = 0.01  # the p-value below which one more lag is called for


class SeasonalJohansen(CointegrationTest):
    name: ClassVar[str] = "seasonal_johansen"
    may_converge_slowly: ClassVar[bool] = False  # as in MacKinnon, Haug and Michelis (1999)
    title: ClassVar[str] = "Johansen's test of the cointegrating rank at each frequency"
    hypotheses: ClassVar[tuple[str, str]] = (
        "at most r cointegrating vectors at the frequency, r being the number in the name",
        "more (trace), or r + 1 (max)",
    )

    lags: Lags = declarations.lags(_RULES)
    restricted: bool = option(
        False, "whether each frequency's highest term enters only its cointegrating relations"
    )
    drift: bool | Literal["all"] = option(
        False, "whether the null drifts at frequency 0 by its highest free term; all: at each one"
    )

    @model_validator(mode="after")
    def _check_terms(self) -> Self:
        if self.has_rule() and self.lags not in _RULES:
            raise ConfigError(
                f"lags={self.lags} is a rule for one equation. For a system give an order, a list "
                f"of lags, or one of {', '.join(_RULES)}."
            )
        if self.deterministic == "none" and (self.restricted or self.drift):
            key = "restricted" if self.restricted else "drift"
            raise ConfigError(f"{key} needs a deterministic term, such as deterministic=const.")
        if self.restricted and self.drift:
            raise ConfigError(
                "A restricted term cannot drift, so drift excludes restricted. For series with a "
                "linear trend, restrict a trend, as in deterministic=dummies+trend."
            )
        return self

    def test_tails(self) -> dict[str, Tail]:
        return {
            f"{kind}{rank}_{freq.name(frequency)}": "right"
            for frequency in self.roots()
            for kind in KINDS
            for rank in range(self.series)
        }

    def regressors_per_lag(self) -> int:
        return self.series

    def fewest_observations(self) -> int:
        regressors = self.series * self.period + det.count(self.deterministic, self.period)
        rows = max(regressors + self.series, det.fewest_rows(self.deterministic, self.period))
        return self.period + rows

    def width(self) -> int:
        terms = det.count(self.deterministic, self.period) if self.restricted else 0
        return self.series * (self.period + self.longest_lag() + 1) + terms

    def effort(self) -> float:
        terms = self.period if self.restricted else 0
        products = self.nobs * self.width() * (self.series + terms)
        rotations = 40 * len(self.roots()) * self.series**4
        return (products + self.width() ** 3 + rotations) / PRODUCTS_PER_DRAW

    def sized_null(self) -> Null:
        every = freq.of_period(self.period)
        drifting = {False: (), True: every[:1], "all": every}[self.drift]
        powers = tuple(det.order_at(self.deterministic, self.period, w) for w in drifting)
        dgp = DriftingWalks(period=self.period, nobs=self.nobs, units=self.series, powers=powers)
        return Null(dgp, _UnderEachRank.checked(dict(self.without_idle_options())))

    def drift_in_words(self) -> str:
        if self.restricted or self.deterministic == "none":
            return super().drift_in_words()
        shape = "quadratic" if det.order_at(self.deterministic, self.period, 0) == 2 else "linear"
        if not self.drift:
            return f"{super().drift_in_words()} For series with a {shape} trend, give drift=true."
        if self.drift == "all" and self.deterministic.startswith("dummies") and self.period > 1:
            return f"The null has drift: a {shape} trend, and a growing wave at each frequency."
        return f"The null has drift at frequency 0: a {shape} trend."

    def cautions(self, seen: Seen) -> list[str]:
        if "everything" in seen.allows_for or not any(seen.rejected.values()):
            return []
        return super().cautions(seen) or self._of_missed_lag(seen.values)

    def _of_missed_lag(self, y: np.ndarray) -> list[str]:
        """By the likelihood ratio of one more lag, with Bartlett's correction."""
        order = len(self.fit(y).lags or ()) + 1
        if self.lags_are_listed() or not self.allows(lags=order, max_lags=None):
            return []
        system, units = self._system(lag_rules.up_to(order)), self.series
        y, _, floors = self._uncorrelated(y)
        r = _triangle(system, y, floors)
        without, with_lag = np.log(self._pivots(r, 1)).sum(axis=1)
        freedom = system.rows - (len(r) - units) - 0.5
        if chdtrc(units**2, 2 * freedom * (without - with_lag)) > _CLEAR_LAG:
            return []
        return [
            f"With lags={order - 1} the residuals are autocorrelated, which makes the test find "
            f"relations that are not there. Use lags={order} or more."
        ]

    def _cuts(self) -> int:
        """How many reduced-rank problems a frequency has. The r-th leaves out the last r series."""
        return 1

    def _beyond_rank(self, terms: np.ndarray, rank: int) -> np.ndarray:
        """From (frequency, cut, eigenvalue, ...), the eigenvalues that test this rank."""
        return terms[:, 0, rank:]

    def _system(self, lags: tuple[int, ...]) -> System:
        return System(self.period, self.nobs, self.series, self.deterministic, lags)

    def _statistics(self, odds: np.ndarray, rows: int) -> np.ndarray:
        """From λ/(1 − λ) as (frequency, cut, eigenvalue, replication)."""
        weights = rows * np.array([freq.root_count(frequency) for frequency in self.roots()])
        terms = np.log1p(odds) * weights[:, None, None, None]
        values = np.empty((len(odds), len(KINDS), self.series, odds.shape[-1]))
        for rank in range(self.series):
            tested = self._beyond_rank(terms, rank)
            values[:, 0, rank] = tested.sum(axis=1)  # trace
            values[:, 1, rank] = tested[:, 0]  # max
        return values.reshape(-1, odds.shape[-1])

    def _chosen_orders(self, pivots: np.ndarray, rows: int) -> np.ndarray:
        """From the pivots of the residual moments, (order, series, replication)."""
        # A lag has N² coefficients, so this root of the determinant plays one equation's RSS.
        rss = np.exp(2 * np.log(pivots).sum(axis=1) / self.series**2)
        orders = lag_rules.choose_order(str(self.lags), rss, np.zeros_like(rss), rows, rows)
        return np.where(np.isnan(rss).any(axis=0), np.nan, orders)

    # One sample, by QR.

    def fit(self, y: np.ndarray) -> CointegrationFit:
        y, mixing, floors = self._uncorrelated(y)
        lags = self._choose(y, floors) if self.has_rule() else self.candidate_lags()
        system, units = self._system(lags), self.series
        r = _triangle(system, y, floors)
        contrasts = error_correction.contrasts(system, self.roots(), self.restricted)
        regressands = slice(-units, None)
        regressors = slice(-units - contrasts.shape[2], -units)
        whitened = _divided(r[regressors, regressands], r[regressands, regressands])
        directions = _divided(contrasts.reshape(-1, contrasts.shape[2]), r[regressors, regressors])
        to_series = r[regressands, regressands] @ np.linalg.inv(mixing)
        odds, vectors, loadings = [], {}, {}
        for frequency, own in zip(self.roots(), directions.reshape(contrasts.shape), strict=True):
            is_real = freq.root_count(frequency) == 1
            found, weights, effects = self._reduced_rank(own.real if is_real else own, whitened)
            odds.append(found)
            of_series = mixing @ weights[:units][::-1]  # the contrasts have the last series first
            vectors[freq.name(frequency)] = np.vstack([of_series, weights[units:]])
            # Carried forward by one step, a relation that corrects has a negative loading.
            step = np.exp(-1j * np.pi * float(frequency))
            loadings[freq.name(frequency)] = (effects @ to_series).T * (
                step.real if is_real else step
            )
        values = list(self._statistics(np.array(odds)[..., None], system.rows)[:, 0])
        if self.has_rule():
            values.append(len(system.lags))
        return CointegrationFit(
            statistic=named(self.tails(), values),
            rows=system.rows,
            lags=system.lags,
            lags_are_listed=self.lags_are_listed(),
            vectors=vectors,
            loadings=loadings,
            eigenvalues={name: x[0] / (1 + x[0]) for name, x in zip(vectors, odds, strict=True)},
            lags_at=dict.fromkeys(vectors, system.lags),
        )

    def _reduced_rank(
        self, directions: np.ndarray, whitened: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """λ/(1 − λ) for each cut; the eigenvectors as weights on the levels; and their effects.

        Both the contrasts and the regressands are on an orthonormal basis of the regressors.
        """
        directions = directions[directions.any(axis=1)]  # a frequency may have no term to restrict
        basis, triangle = np.linalg.qr(directions.T)
        parts = basis.T @ whitened
        odds = np.zeros((self._cuts(), self.series))
        for cut in range(self._cuts()):
            left = self.series - cut
            odds[cut, :left] = np.linalg.svd(parts[cut:, :left], compute_uv=False) ** 2
        vectors = np.linalg.svd(parts, full_matrices=False).U
        return odds, triangle.T @ vectors, vectors.conj().T @ parts

    def _uncorrelated(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each series net of those before it, the matrix that does so, and their rounding errors.

        This changes no statistic, but nearly equal series would lose twice the digits.
        """
        y, scales = scaled_columns(y)
        r = np.asarray(np.linalg.qr(det.remove(self.deterministic, self.period, y), mode="r"))
        floors = ROUNDING * np.linalg.norm(y, axis=0)
        refuse_collinear(r, floors, range(self.series))
        mixing = np.linalg.inv(r)
        return y @ mixing, mixing / scales[:, None], floors @ np.abs(mixing)

    def _choose(self, y: np.ndarray, floors: np.ndarray) -> tuple[int, ...]:
        system = self._system(self.candidate_lags())
        pivots = self._pivots(_triangle(system, y, floors), len(system.lags))
        order = self._chosen_orders(pivots[:, :, None], system.rows)
        return lag_rules.up_to(int(order[0]))

    def _pivots(self, r: np.ndarray, most_dropped: int) -> np.ndarray:
        """(order, series): of the residual moments, from so many lags fewer up to all of them."""
        pivots = []
        for dropped in range(most_dropped, -1, -1):
            # The last rows hold what the regressors that are kept leave unexplained.
            unexplained = r[-(dropped + 1) * self.series :, -self.series :]
            pivots.append(np.abs(np.diag(np.linalg.qr(unexplained, mode="r"))))
        return np.array(pivots)

    # Blocks of samples, by cross-products.

    def kernel(self, y: np.ndarray) -> np.ndarray:
        from mcsim.kernels.reduced_rank import residual_sizes

        full = self._system(self.candidate_lags())
        if not self.has_rule():
            return self._kernel_with(y, full)
        pivots = np.empty((len(y), len(full.lags) + 1, self.series, LANES))
        residual_sizes(y, *_moment_arguments(full), pivots)
        orders = self._chosen_orders(by_replication(pivots), full.rows)

        def fit(order: int, members: Members) -> np.ndarray:
            return self._kernel_with(packed(y, members), self._system(lag_rules.up_to(order)))

        return refitted(orders, len(self.test_tails()), fit)

    def _kernel_with(self, y: np.ndarray, system: System) -> np.ndarray:
        from mcsim.kernels.reduced_rank import eigenvalues

        contrasts = error_correction.contrasts(system, self.roots(), self.restricted)
        parts = np.stack([contrasts.real, contrasts.imag], axis=2)
        basis = system.basis().T.copy() if self.restricted else np.empty((0, 0))
        odds = np.zeros((len(y), len(contrasts), self._cuts(), self.series, LANES))
        eigenvalues(y, *_moment_arguments(system), basis, parts, odds)
        return self._statistics(by_replication(odds), system.rows)


class _UnderEachRank(SeasonalJohansen):
    """On independent walks, each of its statistics has the distribution under its own rank.

    As r relations adjust ever more strongly, they take the r largest eigenvalues. What remains is
    rank 0 for N − r walks, in a regression that still has the other regressors of all N series.
    Weaker relations give smaller statistics in simulations, so this null is the cautious one.
    """

    def _cuts(self) -> int:
        return self.series

    def _beyond_rank(self, terms: np.ndarray, rank: int) -> np.ndarray:
        return terms[:, rank, : self.series - rank]


def _divided(matrix: np.ndarray, triangle: np.ndarray) -> np.ndarray:
    """``matrix`` times the inverse of an upper ``triangle``."""
    from scipy.linalg import solve_triangular  # slow to import

    return solve_triangular(triangle, matrix.T, trans="T").T


def _triangle(system: System, y: np.ndarray, floors: np.ndarray) -> np.ndarray:
    """R of the QR of the terms, the levels, the lags and the regressands."""
    basis, columns = system.basis(), system.columns(y)
    r = np.asarray(np.linalg.qr(np.hstack([basis, columns]), mode="r"))
    terms = basis.shape[1]
    refuse_collinear(r[terms:, terms:], floors, np.arange(columns.shape[1]) % system.units)
    return r


def _moment_arguments(system: System) -> tuple[det.Terms, det.Terms, np.ndarray]:
    whole = det.terms(system.deterministic, system.period, system.nobs)
    window = det.terms(system.deterministic, system.period, system.rows)
    return whole, window, error_correction.variables(system)
