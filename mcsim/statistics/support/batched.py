"""A test that is one method on ``mcsim.batch``, for data, simulations and bootstraps alike."""

from typing import Any, ClassVar

import numpy as np

from mcsim.batch import Regression
from mcsim.batch.layout import replications
from mcsim.core.errors import DegenerateSeriesError, SampleSizeError, naming
from mcsim.dgps.base import Draws
from mcsim.seasonal.blocks import LANES, block_count
from mcsim.statistics.base import PRODUCTS_PER_DRAW, BaseTest, Fit
from mcsim.statistics.support import returned, vectorized
from mcsim.statistics.support.with_lags import WithLags

_EXTREME = 1e70  # beyond it, or below its inverse, a product of two squares may be out of range
_VALUES_AT_ONCE = 2**21  # in a batch's series and moment matrices, which then take 16 MB


class BatchTest(BaseTest):
    """A subclass declares its options, and defines ``tails``, ``null`` and ``statistics``.

    For lags it is also a ``WithLags``, and passes ``lag_keywords`` to ``batch.ols``.
    """

    makes_columns: ClassVar[bool] = True  # such as ``batch.levels``, which fill memory

    def statistics(self, y: np.ndarray) -> dict[str, Any]:
        """From y (reps, nobs) or (reps, nobs, units), an array (reps,) for each statistic.

        Under "regression" it may add what ``batch.ols`` returned, and a test with lags must. A
        result on data then has its rows, lags and residuals.
        """
        raise NotImplementedError

    def rows(self) -> int:
        """The observations that it uses, if no regression shows them."""
        return self.nobs

    def truncation(self) -> int | None:
        """The bandwidth as a number, if it has one."""
        return None

    def fit(self, y: np.ndarray) -> Fit:
        with naming(f"{self.label} on {self.nobs} observations", SampleSizeError):
            found, regression = self._computed(y[None].copy())
        statistic = {name: float(values[0]) for name, values in found.items()}
        for name, value in statistic.items():
            if np.isnan(value):
                raise self._failure(name, y)
        if regression is None:
            return Fit(statistic, self.rows(), bandwidth=self.truncation())
        residuals = regression.residuals[0]
        residuals = residuals[~np.isnan(residuals)]  # the rows that a rule's lags use up are NaN
        lags, are_listed = None, False
        if isinstance(self, WithLags):
            lags, are_listed = _kept(self.candidate_lags(), regression), self.lags_are_listed()
        return Fit(statistic, len(residuals), residuals, {}, lags, are_listed, self.truncation())

    def kernel(self, y: np.ndarray) -> np.ndarray:
        def on_batch(batch: Draws) -> np.ndarray:
            found, _ = self._computed(replications(batch.y))
            return np.array(list(found.values()))

        return vectorized.in_batches(Draws(y), self.reps_at_once(), on_batch)

    def reps_at_once(self) -> int:
        """How many ``statistics`` is given. More cost less time in Python, and more memory."""
        if self.makes_columns:
            return vectorized.reps_in_cache(self.nobs * self.period)
        return LANES * block_count(max(_VALUES_AT_ONCE // (self.nobs + self.width() ** 2), 1))

    def width(self) -> int:
        return self.period + (self.longest_lag() if isinstance(self, WithLags) else 0)

    def effort(self) -> float:
        # That of making a regression's columns, and then their cross-products.
        return self.nobs * self.width() * (1 + self.width() / PRODUCTS_PER_DRAW)

    def variables(self) -> dict[str, float]:
        bandwidth = self.truncation()
        return {**super().variables(), **({} if bandwidth is None else {"bandwidth": bandwidth})}

    def _computed(self, y: np.ndarray) -> tuple[dict[str, np.ndarray], Regression | None]:
        """The statistics of ``tails`` in their order, NaN unless finite, and any regression."""
        with np.errstate(all="ignore"):
            found = dict(self.statistics(y))
        regression = found.pop("regression", None)
        if isinstance(self, WithLags):
            assert regression is not None, f"{self.label} has lags, so it must return a regression"
            found["lags"] = regression.lags
        arrays = returned.arrays({name: found[name] for name in self.tails()}, len(y))
        return {name: np.where(np.isinf(x), np.nan, x) for name, x in arrays.items()}, regression

    def _failure(self, name: str, y: np.ndarray) -> DegenerateSeriesError:
        peak = np.abs(y).max()
        if peak > _EXTREME or 0 < peak < 1 / _EXTREME:
            cause = f"values near {peak:.0e} leave no room for their squares. Rescale them."
        else:
            cause = (
                "a regression is singular or a variance is zero, as when a series or one of its "
                "seasons follows an exact rule. Try a longer span, or fewer lags or terms."
            )
        return DegenerateSeriesError(f"{self.label} has no {name} for these data: {cause}")


def _kept(candidates: tuple[int, ...], regression: Regression) -> tuple[int, ...]:
    """The lags of the first replication. They are the last regressors, with NaN if dropped."""
    t_ratios = regression.t[0]
    of_lags = t_ratios[len(t_ratios) - len(candidates) :]
    return tuple(lag for lag, t in zip(candidates, of_lags, strict=True) if not np.isnan(t))
