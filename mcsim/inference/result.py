"""What a test of observed data returns."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from mcsim.core.text import listed
from mcsim.data.observed import Observed
from mcsim.distributions.base import Tail
from mcsim.distributions.excerpt import excerpt
from mcsim.inference.critical import critical_frame, shown_pvalue
from mcsim.inference.nulls import Source
from mcsim.inference.positions import name_at
from mcsim.results import tables
from mcsim.results.summaries import DEFAULT_LEVELS
from mcsim.results.tables import Table
from mcsim.statistics.base import BaseTest, Fit
from mcsim.statistics.checks import Seen, net_of


class Summary(str):
    """Text that shows as itself at a prompt, and as tables in a notebook."""

    html: str

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        return self.html


class Reported:
    """The outputs that every result has."""

    # In a table with a line for each series: whether its p-values stand beside its findings.
    _lists_pvalues: ClassVar[bool] = True

    def _rows(self) -> list[dict[str, Any]]:
        """Its tidy rows among those of many series: one for each statistic."""
        raise NotImplementedError

    def _findings(self) -> dict[str, Any]:
        """What it found of the whole series, such as a date: numbers or text, for each row."""
        return {}

    def _tables(self) -> list[Table]:
        raise NotImplementedError

    def _data(self) -> dict[str, Any]:
        raise NotImplementedError

    def to_frame(self) -> pd.DataFrame:
        raise NotImplementedError

    def summary(self) -> Summary:
        """The hypotheses, the sample, the statistics and the conclusion.

        Returns
        -------
        str
            Text that shows as itself at a prompt, and as tables in a notebook.
        """
        summary = Summary("\n\n".join(table.text() for table in self._tables()))
        summary.html = self._repr_html_()
        return summary

    def to_json(self) -> str:
        """The result for other programs.

        Returns
        -------
        str
            Strict JSON at full precision; a number that is not finite becomes null.
        """
        return tables.to_json(self._data())

    def to_latex(self) -> str:
        """The summary in LaTeX.

        Returns
        -------
        str
            Tables that need the booktabs package.
        """
        return "\n\n".join(table.tex() for table in self._tables())

    def to_markdown(self) -> str:
        """The summary in Markdown.

        Returns
        -------
        str
            Pipe tables, each with its title and notes.
        """
        return "\n\n".join(table.md() for table in self._tables())

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return "".join(table.html() for table in self._tables())


class _Description:
    """What a result says of a user's test, whose function may be large or impossible to pickle."""

    def __init__(self, test: BaseTest) -> None:
        self.label, self.period, self.nobs = test.label, test.period, test.nobs
        self.null_in_brief = test.null_in_brief
        self._heading, self._hypotheses = test.heading(), test.hypotheses_in_words()
        self._settings = test.settings_on_data()

    def heading(self) -> str:
        return self._heading

    def hypotheses_in_words(self) -> str:
        return self._hypotheses

    def settings_on_data(self) -> dict[str, Any]:
        return dict(self._settings)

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
        The value of each statistic, by its name.
    pvalue, pvalue_se : dict of str to float
        Each p-value and its Monte Carlo standard error; NaN where none was computed.
    pvalue_is_bound : dict of str to bool
        Where it is true, the p-value is below the number given.
    level : float
        The significance level of `rejected` and `conclusion`.
    rejected : dict of str to bool
        Whether each statistic rejects its null; empty without p-values.
    critical_values : pandas.DataFrame
        At 1%, 5%, 10% and `level`, with the columns of `mcsim.critical_values`.
    method : {"surface", "simulate", "bootstrap", "robust", "limit", "none"}
        Where the p-values came from.
    textbook_size : dict of str to float
        With ``method="robust"``: how often each statistic of the textbook test would reject at
        `level`, if the model with unit roots that fits this series best were true. Else empty.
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
        The order used, or the lags of a list or a subset; for other tests, the bandwidth.
    bandwidth : int or None
        The bandwidth used, by a test that has one.
    coefficients : dict of str to float
        Those of the stochastic regressors.
    residuals : pandas.Series
        Those of the regression; empty for a test with no single regression.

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
        """Observations in a cycle."""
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
        """The order used, or the lags of a list or a subset; for other tests, the bandwidth."""
        used = self._fit.lags
        if used is None:
            return self._fit.bandwidth or 0
        return used if self._fit.lags_are_listed else len(used)

    @property
    def bandwidth(self) -> int | None:
        """The bandwidth used, by a test that has one."""
        return self._fit.bandwidth

    @property
    def coefficients(self) -> dict[str, float]:
        """The coefficients of the stochastic regressors."""
        return self._fit.coefficients

    @property
    def residuals(self) -> pd.Series:
        """The residuals of the regression; empty for a test with no single regression."""
        values = self._fit.residuals
        return pd.Series(values, self._observed.index[len(self._observed.index) - len(values) :])

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the data, such as trimming missing values, and any trend in them."""
        return (*self._observed.notes, *self._checked[1])

    @property
    def cautions(self) -> tuple[str, ...]:
        """Sentences on why these p-values may mislead for this series."""
        return (*self._observed.cautions, *self._fit.cautions, *self._checked[0])

    @cached_property
    def _checked(self) -> tuple[list[str], list[str]]:
        """The test's cautions and hints. They cost more than the test, so they wait to be read."""
        if not self.rejected:
            return [], []
        seen = self._seen(net_of(self._exog, self._observed.values, self.period))
        return self._test.cautions(seen), self._test.hints(seen)

    def _seen(self, values: np.ndarray) -> Seen:
        def name_of(place: int) -> str:
            return named_place(self._observed, place)

        return Seen(values, self.period, self.rejected, self._source.allows_for, name_of)

    @property
    def rejected(self) -> dict[str, bool]:
        """At ``level``, or as the test itself decided; empty without p-values."""
        return {
            name: value == 1 if self._tails[name] == "decision" else self.pvalue[name] <= self.level
            for name, value in self.statistic.items()
            if not np.isnan(value if self._tails[name] == "decision" else self.pvalue[name])
        }

    @cached_property
    def critical_values(self) -> pd.DataFrame:
        """At 1%, 5%, 10% and ``level``, with the columns of ``mcsim.critical_values``."""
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
        parts = [
            f"{verb} by {listed(names)}"
            for verb, outcome in (("rejected", True), ("not rejected", False))
            if (names := [name for name, rejected in self.rejected.items() if rejected == outcome])
        ]
        is_own_level = all(self._tails[name] == "decision" for name in self.rejected)
        level = "test's own" if is_own_level else percent(self.level)
        return f"At the {level} level, {self._test.null_in_brief} is {', and '.join(parts)}."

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
                lower = by_statistic.first()[by_statistic.size() == 2]
                frame[f"lower_critical_{level:.4g}"] = frame.statistic.map(lower)
            frame[f"critical_{level:.4g}"] = frame.statistic.map(by_statistic.last())
        return frame

    def _rows(self) -> list[dict[str, Any]]:
        rejected = self.rejected
        shared: dict[str, Any] = {"period": self.period, "nobs": self.nobs, "lags": self.lags}
        shared |= {"method": self.method, "cautions": " ".join(self.cautions)}
        return [
            {
                "statistic": name,
                "value": self.statistic.get(name, np.nan),
                "pvalue": self.pvalue.get(name, np.nan),
                "pvalue_se": self.pvalue_se.get(name, np.nan),
                "pvalue_is_bound": self.pvalue_is_bound.get(name, False),
                "rejected": rejected.get(name),
                **({"textbook_size": self.textbook_size[name]} if self.textbook_size else {}),
                **shared,
            }
            for name in {**self.statistic, **rejected}  # a stage may reject without a statistic
        ]

    def _data(self) -> dict[str, Any]:
        names = ("test", "period", "nobs", "options", "lags", "bandwidth", "statistic", "pvalue")
        more = ("pvalue_se", "pvalue_is_bound", "method", "critical_values", "level", "rejected")
        words = ("conclusion", "cautions", "notes")
        about = {"series": self._observed.name, "span": self._observed.span, "rows": self._fit.rows}
        values = {name: getattr(self, name) for name in (*names, *more, *words)}
        if self.textbook_size:
            values["textbook_size"] = self.textbook_size
        return {**about, **values, "source": self._source.description}

    def _about(self) -> list[str]:
        observed = self._observed
        options = ", ".join(f"{k}={v}" for k, v in self.options.items() if v is not None)
        used = f"{self._fit.rows} rows"
        if self._fit.bandwidth is not None:
            used += f", bandwidth {self._fit.bandwidth}"
        elif self._fit.lags is not None:
            used += f", lags {self.lags}"
        name = f"{observed.name}, " if observed.name else ""
        return [
            self._test.hypotheses_in_words(),
            f"Sample: {name}{observed.span}; {self.nobs} observations, period {self.period}.",
            f"Options: {options}.",
            f"Used: {used}.",
        ]

    def _tables(self) -> list[Table]:
        critical = self.critical_values
        levels = list(critical.level.unique())
        body = []
        for name, value in self.statistic.items():
            p, se, bound = self.pvalue[name], self.pvalue_se[name], self.pvalue_is_bound[name]
            own = critical[critical.statistic == name]
            decimals = tables.decimals_at_least(3, own.value)
            error = "" if bound or not se > 0 else f"{se:.4f}" if se >= 5e-5 else f"{se:.0e}"
            shown = [
                ", ".join(tables.with_error(v, 0, decimals) for v in own.value[own.level == level])
                for level in levels
            ]
            body.append(
                [
                    name,
                    tables.with_error(value, 0, tables.decimals_at_least(4, [value])),
                    shown_pvalue(p, bound),
                    error,
                    *shown,
                ]
            )
        header = ["statistic", "value", "p-value", "se", *map(percent, levels)]
        source = f"P-values and critical values: {self._source.description}."
        below = [source, self.conclusion, *cautioned(self.cautions), *self.notes]
        if self.textbook_size:
            header.append("textbook size")
            for row, name in zip(body, self.statistic, strict=True):
                row.append(f"{self.textbook_size[name]:.0%}")
            meaning = (
                f"Textbook size: how often the test without method=robust would reject at the "
                f"{percent(self.level)} level, if that fitted model were true."
            )
            below.insert(1, meaning)
        return [Table([header], body, title=self._test.heading(), above=self._about(), below=below)]


def named_place(observed: Observed, place: int) -> str:
    """The date of the observation at this place, from 0; or its number."""
    name = name_at(observed, place + 1)
    return f"observation {name}" if name == str(observed.numbers[place]) else name


def cautioned(cautions: Iterable[str]) -> list[str]:
    return [f"Caution: {caution}" for caution in cautions]


def percent(level: float) -> str:
    return f"{100 * level:.3g}%"
