"""What a built-in test needs to take a user's regressors: the option, the checks, and the null."""

from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, PrivateAttr

from mcsim.core.errors import ConfigError, DataError, DegenerateSeriesError, SampleSizeError
from mcsim.dgps.base import Draws, Sample, Shape
from mcsim.dgps.regressors import FixedRegressors
from mcsim.distributions.base import Distribution
from mcsim.estimation import regressors
from mcsim.statistics.base import BaseTest, Fit, Null, Nulls, Resampling, named
from mcsim.statistics.declarations import option


def _canonical(value: Any) -> Any:
    """None, True, or a tuple of names. False and an empty list are None."""
    if value is None or isinstance(value, bool):
        return value or None
    if isinstance(value, list | tuple) and all(isinstance(name, str) for name in value):
        return tuple(value) or None
    # Not a ValueError, whose message would list every value of an array.
    raise ConfigError(
        "Without data, exog is true or false: whether the test takes the regressors that a DGP "
        "returns. For critical values with given regressors, pass them as exog= with a series."
    )


class WithRegressors(BaseTest):
    """``exog`` is true in a simulation. On data it holds the names of the columns.

    The computation is left to a copy that holds their values, from ``given``.
    """

    exog: Annotated[bool | tuple[str, ...] | None, BeforeValidator(_canonical)] = option(
        None, "true adds the regressors that the DGP returns; on data, their columns"
    )
    _regressors: np.ndarray | None = PrivateAttr(default=None)

    def fitted_terms(self) -> str:
        """The deterministic terms that are fitted beside the regressors."""
        raise NotImplementedError

    def most_regressors(self) -> int:
        raise NotImplementedError

    def takes_regressors(self) -> bool:
        return self.exog is not None

    def settings(self) -> dict[str, Any]:
        settings = super().settings()
        if not settings["exog"]:
            del settings["exog"]
        return settings

    def given(self, exog: np.ndarray | None) -> Self:
        """This test, with regressors in either form of ``estimation.regressors``."""
        copy = self.model_copy()
        copy._regressors = exog
        return copy

    def apply(self, sample: Sample) -> Fit:
        if self.exog is None:
            return super().apply(sample)
        exog = self._counted(sample.exog)
        if not np.isfinite(exog).all():
            raise DegenerateSeriesError("exog has values that are not finite.")
        if self.exog is True:
            return self.given(exog).fit(sample.values)
        self._refuse_redundant(exog)
        test = self.given(exog)
        fit = test.fit(sample.values)
        return replace(fit, cautions=tuple(test.regressor_cautions(sample.values, fit)))

    def regressor_cautions(self, y: np.ndarray, fit: Fit) -> list[str]:
        """What a user should know about the regressors that it was ``given``."""
        exog = self._regressors
        assert exog is not None
        first = self.nobs - fit.rows + 1
        return [
            f"The regressor '{name}' {self._redundancy(exog, i, fit.rows)} on the rows of the "
            f"regression, which start at observation {first}. It is left out there, and its "
            "coefficient is NaN."
            for i, name in enumerate(self._names(exog))
            if np.isnan(fit.coefficients[name])
        ]

    def evaluate(self, draws: Draws, nulls: Nulls) -> np.ndarray:
        if self.exog is None:
            return super().evaluate(draws, nulls)
        exog = regressors.shared(self._counted(draws.exog))
        return BaseTest.evaluate(self._unnamed().given(exog), draws, nulls)

    def with_coefficients(self, fit: Fit, explained: np.ndarray) -> Fit:
        """``fit`` with the regressors' coefficients, from a series that still has their effect."""
        assert self._regressors is not None
        names = self._names(self._regressors)
        for name in names:
            if name in fit.coefficients or names.count(name) > 1:
                raise DataError(f"Two regressors would be called '{name}'. Rename that of exog.")
        found = self._projection(self._regressors, len(explained)).coefficients(explained)
        return replace(fit, coefficients={**fit.coefficients, **named(names, found)})

    def limit(self, statistic: str) -> Distribution | None:
        """None with regressors, since steps and trends among them change the limit."""
        return super().limit(statistic) if self.exog is None else None

    def null_for(self, shape: Shape, exog: np.ndarray | None = None) -> Null | None:
        """Without observed regressors, it is for the caller to add those of its DGP."""
        if exog is None:
            shape = shape._replace(regressors=0)
        return BaseTest.null_for(self._unnamed(), shape, exog)

    def resampled(self, sample: Sample, scheme: Resampling) -> list[Null]:
        if self.exog is None or not isinstance(scheme, str):
            return BaseTest.resampled(self._unnamed(), sample, scheme)
        test, exog = self._unnamed(), self._counted(sample.exog)
        return [
            Null(FixedRegressors(period=self.period, nobs=self.nobs, process=dgp, exog=exog), test)
            for dgp, _ in test.given(exog).bootstraps(sample.values, scheme)
        ]

    def _unnamed(self) -> Self:
        """Names change no number, so they stay out of a simulation's key."""
        return self if self.exog is None else self.model_copy(update={"exog": True})

    def _names(self, exog: np.ndarray) -> tuple[str, ...]:
        if isinstance(self.exog, tuple):
            return self.exog
        return tuple(f"x{i + 1}" for i in range(exog.shape[1]))

    def _projection(self, exog: np.ndarray, rows: int) -> regressors.Projection:
        return regressors.projection(exog, self.fitted_terms(), self.period, rows)

    def _counted(self, exog: np.ndarray | None) -> np.ndarray:
        """The regressors of a sample or of blocks, if there are some and not too many."""
        if exog is None:
            raise ConfigError(
                f"{self.label} has exog=true, but gets no regressors. Give exog= with a series, or "
                "a DGP that returns {'y': ..., 'exog': ...}."
            )
        count, most = exog.shape[1], self.most_regressors()
        if isinstance(self.exog, tuple) and len(self.exog) != count:
            raise ConfigError(f"exog names {len(self.exog)} regressors, but there are {count}.")
        if count > most:
            raise SampleSizeError(
                f"exog has {count} columns, but with these options {self.nobs} observations leave "
                f"room for {most}. Use fewer regressors, lags or deterministic terms."
            )
        return exog

    def _refuse_redundant(self, exog: np.ndarray) -> None:
        for i in np.flatnonzero(~self._projection(exog, self.nobs).is_used).tolist():
            name = self._names(exog)[i]
            cause = self._redundancy(exog, i, self.nobs)
            raise DataError(f"The regressor '{name}' {cause} over the whole sample. Leave it out.")

    def _redundancy(self, exog: np.ndarray, column: int, rows: int) -> str:
        """Why a column adds nothing on these last rows."""
        if not exog[-rows:, column].any():
            return "is zero"
        if not self._projection(exog[:, [column]], rows).is_used[0]:
            return f"is collinear with the deterministic terms ({self.fitted_terms()})"
        return "is collinear with the regressors before it and any deterministic terms"
