"""The two-step test of Engle, Granger, Hylleberg and Lee, and with it Engle and Granger's."""

from fractions import Fraction
from functools import lru_cache
from typing import ClassVar

import numpy as np

from mcsim.core.errors import DegenerateSeriesError
from mcsim.dgps.unit_roots import UnitRoots
from mcsim.distributions.base import Tail
from mcsim.estimation.lag_rules import Lags
from mcsim.estimation.least_squares import ROUNDING
from mcsim.seasonal import buffers, polynomials
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.blocks import LANES
from mcsim.statistics.base import PRODUCTS_PER_DRAW, Null
from mcsim.statistics.hegy import Hegy
from mcsim.statistics.support import system_remarks
from mcsim.statistics.support.cointegration import (
    CointegrationFit,
    CointegrationTest,
    collinear,
    refuse_collinear,
    scaled_columns,
)
from mcsim.statistics.support.remarks import Seen


class Eghl(CointegrationTest):
    name: ClassVar[str] = "eghl"
    title: ClassVar[str] = "Engle–Granger–Hylleberg–Lee test of cointegration at each frequency"
    hypotheses: ClassVar[tuple[str, str]] = (
        "no cointegration at the frequency",
        "a cointegrating relation there that has the first series in it",
    )

    def tails(self) -> dict[str, Tail]:
        sides: dict[str, Tail] = {"t": "left", "F": "right", "tcos": "left", "lags": "none"}
        names = [name for frequency in self.roots() for name in self._second_step_names(frequency)]
        return {name: sides[name.partition("_")[0]] for name in names}

    def fewest_observations(self) -> int:
        degree = max(map(freq.root_count, self.roots()))
        regressors = degree * (self.series - 1) + det.count(self.deterministic, self.period)
        # The second step needs noise left over from the first, and two cycles as any HEGY does.
        rows = max(regressors + 2 * degree + 1, 2 * self.period)
        return self.period - 1 + max(rows, det.fewest_rows(self.deterministic, self.period))

    def width(self) -> int:
        return 2 * self.series + self.longest_lag()

    def effort(self) -> float:
        # Products for each observation: the filters and the first step, then the second.
        products = self.series * (12 + 4 * self.series) + 3 * self.longest_lag() + 30
        return len(self.roots()) * (self.nobs * products + self.width() ** 3) / PRODUCTS_PER_DRAW

    def sized_null(self) -> Null:
        dgp = UnitRoots(period=self.period, nobs=self.nobs, units=self.series)
        return Null(dgp, self.without_idle_options())

    def cautions(self, seen: Seen) -> list[str]:
        return system_remarks.of_first_series(seen, self.lags == "maic") or super().cautions(seen)

    def _rows(self) -> int:
        """Of the first step, at any frequency."""
        return self.nobs - self.period + 1

    def _second_step(self, frequency: Fraction) -> Hegy:
        longest = self.longest_lag() if self.has_rule() else None
        return _residual_test(self.period, self._rows(), frequency, self.lags, longest)

    def _second_step_names(self, frequency: Fraction) -> dict[str, str]:
        """Its statistics at a frequency, each with its name in the second step."""
        written = freq.name(frequency)
        kinds = ("t",) if freq.root_count(frequency) == 1 else ("F", "tcos")
        names = {f"{kind}_{written}": f"{kind}_{written}" for kind in kinds}
        return {**names, f"lags_{written}": "lags"} if self.has_rule() else names

    def fit(self, y: np.ndarray) -> CointegrationFit:
        y, scales = scaled_columns(y)
        statistic: dict[str, float] = {}
        vectors, lags_at, rows = {}, {}, []
        for frequency in self.roots():
            written = freq.name(frequency)
            vector, residuals = self._first_step(y, frequency)
            try:
                fit = self._second_step(frequency).fit(residuals)
            except DegenerateSeriesError:
                raise collinear(0) from None
            names = self._second_step_names(frequency)
            statistic |= {own: fit.statistic[theirs] for own, theirs in names.items()}
            vectors[written] = (vector / scales)[:, None]
            lags_at[written] = fit.lags or ()
            rows.append(fit.rows)
        return CointegrationFit(
            statistic=statistic,
            rows=min(rows),
            lags=max(lags_at.values(), key=lambda lags: max(lags, default=0)),
            lags_are_listed=fit.lags_are_listed,
            vectors=vectors,
            lags_at=lags_at,
        )

    def _first_step(self, y: np.ndarray, frequency: Fraction) -> tuple[np.ndarray, np.ndarray]:
        """The cointegrating vector, and the residuals."""
        polynomial = polynomials.other_roots(freq.of_period(self.period), frequency)
        x = np.column_stack([polynomials.apply(polynomial, series) for series in y.T])
        degree, rows = freq.root_count(frequency), self._rows()
        others = range(1, self.series)
        regressors = [x[len(x) - rows - lag : len(x) - lag, 1:] for lag in range(degree)]
        columns = np.column_stack([*regressors, x[-rows:, 0]])
        columns = det.remove(self.deterministic, self.period, columns)
        r = np.asarray(np.linalg.qr(columns, mode="r"))
        series_of_columns = [*others] * degree + [0]
        refuse_collinear(r, ROUNDING * np.linalg.norm(y, axis=0), series_of_columns)
        slopes = np.linalg.solve(r[:-1, :-1], r[:-1, -1])
        weights = slopes[: len(others)]
        if degree == 2:  # at frequency w a lag acts as the number exp(−iw)
            weights = weights + np.exp(-1j * np.pi * float(frequency)) * slopes[len(others) :]
        return np.array([1, *-weights]), columns[:, -1] - columns[:, :-1] @ slopes

    def kernel(self, y: np.ndarray) -> np.ndarray:
        from mcsim.kernels import cointegrating_regression

        terms = det.terms(self.deterministic, self.period, self._rows())
        residuals = buffers.empty(len(y), self._rows(), LANES)
        values = []
        for frequency in self.roots():
            polynomial = polynomials.other_roots(freq.of_period(self.period), frequency)
            prefilter = np.pad(polynomial, (0, self.period - len(polynomial)))
            cosine = np.cos(np.pi * float(frequency))
            cointegrating_regression.residuals(y, prefilter, cosine, terms, residuals)
            test = self._second_step(frequency)
            found = dict(zip(test.tails(), test.kernel(residuals), strict=True))
            values += [found[name] for name in self._second_step_names(frequency).values()]
        return np.array(values)


@lru_cache(maxsize=1024)
def _residual_test(
    period: int, nobs: int, frequency: Fraction, lags: Lags, max_lags: int | None
) -> Hegy:
    """The unit-root regression of one frequency alone, with no terms."""
    options = {"deterministic": "none", "lags": lags, "max_lags": max_lags}
    roots = {"frequencies": [freq.name(frequency)], "pairs": freq.root_count(frequency) == 2}
    return Hegy.checked({"period": period, "nobs": nobs, **options, **roots})
