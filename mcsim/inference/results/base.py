"""What a test of observed data returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from mcsim.core.printing import printable
from mcsim.data.observed import Observed
from mcsim.data.positions import named_place
from mcsim.data.regressors import for_verdict
from mcsim.distributions.base import Tail
from mcsim.distributions.excerpt import excerpt
from mcsim.formatting import numbers
from mcsim.formatting.numbers import percent, shown_error, shown_pvalue
from mcsim.formatting.tables import Table
from mcsim.formatting.wording import assignments, by_outcome, cautioned
from mcsim.inference.nulls import Source
from mcsim.inference.results.reported import Reported
from mcsim.orders.regressors import of_columns
from mcsim.results.selection import DEFAULT_LEVELS
from mcsim.statistics.base import BaseTest, Fit
from mcsim.statistics.support.remarks import Seen

# The attributes of a TestResult that its JSON holds, in order.
_IN_JSON = (
    "test",
    "period",
    "nobs",
    "options",
    "lags",
    "bandwidth",
    "statistic",
    "pvalue",
    "pvalue_se",
    "pvalue_is_bound",
    "method",
    "critical_values",
    "level",
    "rejected",
    "conclusion",
    "cautions",
    "notes",
)
# The fewest decimals in a summary. Very small numbers get more.
_STATISTIC_DECIMALS = 4
_CRITICAL_VALUE_DECIMALS = 3


class Remarks(NamedTuple):
    """What a test says after a look at the series itself."""

    cautions: Sequence[str] = ()
    hints: Sequence[str] = ()  # they are shown among the notes


class _Description:
    """Stands in for a user's test in a pickled result. Its function may be large, or not pickle."""

    def __init__(self, test: BaseTest) -> None:
        self.label, self.period, self.nobs = test.label, test.period, test.nobs
        self.null_in_brief = test.null_in_brief
        self._heading, self._hypotheses = test.heading(), test.hypotheses_in_words()
        self._settings, self._unlisted = test.settings_on_data(), test.unlisted()

    def heading(self) -> str:
        return self._heading

    def hypotheses_in_words(self) -> str:
        return self._hypotheses

    def settings_on_data(self) -> dict[str, Any]:
        return dict(self._settings)

    def unlisted(self) -> set[str]:
        return self._unlisted

    def functions(self) -> list[Any]:
        return []

    def cautions(self, seen: Seen) -> list[str]:
        return []

    def hints(self, seen: Seen) -> list[str]:
        return []


@dataclass(frozen=True, eq=False, repr=False)
class TestResult(Reported):
    """What a test of data returns. It prints as its summary, and shows as tables in a notebook.

    Attributes
    ----------
    statistic : dict of str to float
        The value of each statistic, by its name, such as "t_0" or "F_pi/2". What follows the
        underscore is the frequency that it tests.
    pvalue, pvalue_se : dict of str to float
        Each p-value and its Monte Carlo standard error; NaN where none was computed.
    pvalue_is_bound : dict of str to bool
        Where it is true, the p-value is too small to be resolved, and the number is an upper bound.
    level : float
        The significance level of `rejected` and `conclusion`.
    rejected : dict of str to bool
        Whether each statistic rejects its null; empty without p-values.
    critical_values : pandas.DataFrame
        Those at 1%, 5%, 10% and `level`, with the columns of `mcsim.critical_values`.
    method : {"surface", "simulate", "bootstrap", "robust", "limit", "none"}
        Where the p-values came from: a response surface (a stored fit to large simulations), a
        simulation of the null, a bootstrap, a fitted model, the asymptotic limit, or nowhere.
    textbook_size : dict of str to float
        With ``method="robust"``: how often each statistic would reject at `level` without that
        method, if the model with unit roots that fits this series best were true. Else empty.
    conclusion : str
        The decisions, in words.
    cautions : tuple of str
        Sentences on why these p-values may mislead for this series, and what to call instead.
    notes : tuple of str
        What was done to the data, such as trimming missing values, and any trend in them.
    test : str
        The name of the test.
    options : dict
        The test's options, defaults included.
    period, nobs : int
        The period, and the length of the series before lags or filters consume any.
    lags : int or tuple of int
        The lag order that was used, or the lags themselves if they were listed or are a subset.
        For a test without lags it is a fixed bandwidth, or 0.
    bandwidth : int, float, dict or None
        The bandwidth used, by a test that has one; by frequency, if a rule chose one for each.
    coefficients : dict of str to float
        The regression's coefficients, but for those of the deterministic terms.
    residuals : pandas.Series
        The regression's residuals; empty for a test with no single regression.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> walk = np.random.default_rng(0).standard_normal(120).cumsum()
    >>> result = mcsim.hegy(walk, period=4, lags=0)
    >>> result.conclusion.partition(", and ")[2]
    'not rejected by t_0.'
    >>> result.to_frame().statistic.tolist()
    ['t_0', 'F_pi/2', 't_pi', 'F_seasonal', 'F_all']
    """

    __test__: ClassVar[bool] = False  # not a pytest class

    statistic: dict[str, float]
    pvalue: dict[str, float]
    pvalue_se: dict[str, float]
    pvalue_is_bound: dict[str, bool]
    level: float
    _test: BaseTest = field(kw_only=True)
    _fit: Fit = field(kw_only=True)
    _tails: dict[str, Tail] = field(kw_only=True)
    _observed: Observed = field(kw_only=True)
    _source: Source = field(kw_only=True)
    _exog: np.ndarray | None = field(default=None, kw_only=True)

    @property
    def test(self) -> str:
        """The name of the test."""
        return self._test.label

    @property
    def options(self) -> dict[str, Any]:
        """The test's options, defaults included."""
        return self._test.settings_on_data()

    @property
    def period(self) -> int:
        """Observations in a cycle, such as 4 or 12."""
        return self._test.period

    @property
    def nobs(self) -> int:
        """The length of the series, before lags or filters consume any."""
        return self._test.nobs

    @property
    def method(self) -> str:
        """Where the p-values came from: surface, simulate, bootstrap, robust, limit or none."""
        return self._source.method

    @property
    def textbook_size(self) -> dict[str, float]:
        """With ``method="robust"``, how often the textbook test rejects under the fitted null."""
        return dict(self._source.textbook_size)

    @property
    def lags(self) -> int | tuple[int, ...]:
        """The lag order, or the lags of a list or a subset; without lags, the bandwidth or 0."""
        used = self._fit.lags
        if used is None:
            return self._fit.bandwidth if isinstance(self._fit.bandwidth, int) else 0
        return used if self._fit.lags_are_listed else len(used)

    @property
    def bandwidth(self) -> float | dict[str, float] | None:
        """The bandwidth used, by a test that has one."""
        return self._fit.bandwidth

    @property
    def coefficients(self) -> dict[str, float]:
        """The regression's coefficients, but for those of the deterministic terms."""
        return self._fit.coefficients

    @property
    def residuals(self) -> pd.Series:
        """The residuals of the regression; empty for a test with no single regression."""
        values = self._fit.residuals
        index = self._observed.index
        first = len(index) - len(values)  # lags and filters use up the start of the series
        return pd.Series(values, index[first:])

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the data, such as trimming missing values, and any trend in them."""
        return (*self._observed.notes, *self._remarks.hints)

    @property
    def cautions(self) -> tuple[str, ...]:
        """Sentences on why these p-values may mislead for this series."""
        found = (*self._observed.cautions, *self._fit.cautions, *self._remarks.cautions)
        return tuple(map(printable, found))

    @cached_property
    def _remarks(self) -> Remarks:
        """They cost more than the test itself, so they are found only when they are read."""
        if not self.rejected:
            return Remarks()
        regressors = for_verdict(self._observed, of_columns(self._exog))
        seen = replace(self._seen(self._observed.values), regressors=regressors)
        return Remarks(self._test.cautions(seen), self._test.hints(seen))

    def _seen(self, values: np.ndarray) -> Seen:
        name_of = partial(named_place, self._observed)
        return Seen(values, self.period, self.rejected, self._source.allows_for, name_of)

    @property
    def rejected(self) -> dict[str, bool]:
        """Whether each statistic rejects its null at ``level``; empty without p-values."""
        rejected = {}
        for name, value in self.statistic.items():
            if self._tails[name] == "decision":  # the test decided by itself: 1 is a rejection
                if not np.isnan(value):
                    rejected[name] = value == 1
            elif not np.isnan(self.pvalue[name]):
                rejected[name] = self.pvalue[name] <= self.level
        return rejected

    @cached_property
    def critical_values(self) -> pd.DataFrame:
        """The critical values at 1%, 5%, 10% and ``level``, as from ``mcsim.critical_values``."""
        return critical_frame(self._tails, self._source, self._levels())

    def _levels(self) -> np.ndarray:
        return np.union1d(DEFAULT_LEVELS, self.level)

    def __getstate__(self) -> dict[str, Any]:
        """A pickle or a copy leaves out the null distributions, and any function of the user's."""
        levels = self._levels()
        excerpts = {
            name: excerpt(distribution, levels, self._tails[name])
            for name, distribution in self._source.distributions.items()
            if name in self._tails
        }
        state = {**vars(self), "_source": self._source._replace(distributions=excerpts)}
        state.pop("critical_values", None)  # the excerpts give them again
        if self._test.functions():
            state["_test"] = _Description(self._test)
        return state

    @property
    def conclusion(self) -> str:
        """The decisions, in words."""
        if not self.rejected:
            return "No p-values were computed, so there is no conclusion."
        decisions = by_outcome("rejected by", self.rejected)
        is_own_level = all(self._tails[name] == "decision" for name in self.rejected)
        level = "test's own" if is_own_level else percent(self.level)
        return printable(f"At the {level} level, {self._test.null_in_brief} is {decisions}.")

    def to_frame(self) -> pd.DataFrame:
        """A row per statistic.

        Returns
        -------
        pandas.DataFrame
            With ``statistic``, ``value``, ``pvalue``, ``pvalue_se``, ``pvalue_is_bound`` and
            ``method``, and a column such as ``critical_0.05`` for each level. A two-sided test
            also has ``lower_critical_0.05``, and the robust method ``textbook_size``.
        """
        frame = pd.DataFrame(
            {
                "statistic": list(self.statistic),
                "value": list(self.statistic.values()),
                "pvalue": list(self.pvalue.values()),
                "pvalue_se": list(self.pvalue_se.values()),
                "pvalue_is_bound": list(self.pvalue_is_bound.values()),
                "method": self.method,
            }
        )
        if self.textbook_size:
            frame["textbook_size"] = frame.statistic.map(self.textbook_size)
        for level, rows in self.critical_values.groupby("level"):
            by_statistic = rows.groupby("statistic").value
            if "side" in rows:
                is_two_sided = by_statistic.size() == 2
                lower = by_statistic.first()[is_two_sided]
                frame[f"lower_critical_{level:.4g}"] = frame.statistic.map(lower)
            frame[f"critical_{level:.4g}"] = frame.statistic.map(by_statistic.last())
        return frame

    def _rows(self) -> list[dict[str, Any]]:
        rejected = self.rejected
        in_every_row = {
            "period": self.period,
            "nobs": self.nobs,
            "lags": self.lags,
            "method": self.method,
            "cautions": " ".join(self.cautions),
        }
        rows = []
        # The first stage of a sequential test may reject a root that then has no statistic.
        for name in dict.fromkeys([*self.statistic, *rejected]):
            row = {
                "statistic": name,
                "value": self.statistic.get(name, np.nan),
                "pvalue": self.pvalue.get(name, np.nan),
                "pvalue_se": self.pvalue_se.get(name, np.nan),
                "pvalue_is_bound": self.pvalue_is_bound.get(name, False),
                "rejected": rejected.get(name),
            }
            if self.textbook_size:
                row["textbook_size"] = self.textbook_size[name]
            rows.append({**row, **in_every_row})
        return rows

    def _data(self) -> dict[str, Any]:
        about = {"series": self._observed.name, "span": self._observed.span, "rows": self._fit.rows}
        values = {name: getattr(self, name) for name in _IN_JSON}
        if self.textbook_size:
            values["textbook_size"] = self.textbook_size
        return {**about, **values, "source": self._source.description}

    def _about(self) -> list[str]:
        """The lines above the summary's table."""
        observed = self._observed
        unlisted = self._test.unlisted()
        options = {k: v for k, v in self.options.items() if v is not None and k not in unlisted}
        name = f"{observed.name}, " if observed.name else ""
        is_users = isinstance(self._test, _Description) or self._test.functions()
        return [
            self._test.hypotheses_in_words(),
            f"Sample: {name}{observed.span}; {self.nobs} observations, period {self.period}.",
            f"Options: {assignments(options)}.",
            "" if is_users else f"Used: {self._used()}.",  # a function does not tell its rows
        ]

    def _used(self) -> str:
        """How much of the data the test used, and with which lags or bandwidth."""
        rows = f"{self._fit.rows} rows"
        if isinstance(self.bandwidth, dict):
            each = (f"{round(value, 1):g} at {name}" for name, value in self.bandwidth.items())
            return f"{rows}, bandwidth {', '.join(each)}"
        if self.bandwidth is not None:
            return f"{rows}, bandwidth {round(self.bandwidth, 1):g}"
        if self._fit.lags is not None:
            return f"{rows}, lags {self.lags}"
        return rows

    def _tables(self) -> list[Table]:
        levels = list(self.critical_values.level.unique())
        header = ["statistic", "value", "p-value", "se", *map(percent, levels)]
        body = [self._summary_row(name, levels) for name in self.statistic]
        below = [f"P-values and critical values: {self._source.description}."]
        if self.textbook_size:
            header.append("textbook size")
            below.append(
                "Textbook size: how often the test without method=robust would reject at the "
                f"{percent(self.level)} level, if that fitted model were true."
            )
        below += [self.conclusion, *cautioned(self.cautions), *self.notes]
        return [Table([header], body, title=self._test.heading(), above=self._about(), below=below)]

    def _summary_row(self, name: str, levels: list[float]) -> list[str]:
        value, is_bound = self.statistic[name], self.pvalue_is_bound[name]
        row = [
            name,
            numbers.rounded(value, numbers.decimals_at_least(_STATISTIC_DECIMALS, [value])),
            shown_pvalue(self.pvalue[name], is_bound),
            shown_error(self.pvalue_se[name], is_bound),
        ]
        critical = self.critical_values[self.critical_values.statistic == name]
        decimals = numbers.decimals_at_least(_CRITICAL_VALUE_DECIMALS, critical.value)
        for level in levels:
            bounds = critical.value[critical.level == level]  # a two-sided statistic has two
            row.append(", ".join(numbers.rounded(bound, decimals) for bound in bounds))
        if self.textbook_size:
            row.append(f"{self.textbook_size[name]:.0%}")
        return row


def critical_frame(tails: Mapping[str, Tail], source: Source, levels: np.ndarray) -> pd.DataFrame:
    """With a column ``side`` if any statistic is two-sided, and so has two rows for a level."""
    records = []
    for name, tail in tails.items():
        if name not in source.distributions:
            continue
        by_side = source.distributions[name].critical_values(levels, tail)
        for i, level in enumerate(levels):
            for side, (values, errors) in by_side.items():
                records.append((name, level, side, values[i], errors[i], source.method))
    frame = pd.DataFrame(records, columns=["statistic", "level", "side", "value", "se", "method"])
    return frame if "both" in tails.values() else frame.drop(columns="side")
