"""The outcomes of many series: as a tidy frame, and as a table with a line for each."""

import re
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from mcsim.formatting import tables
from mcsim.formatting.numbers import percent, shown_pvalue
from mcsim.formatting.tables import Format, Table
from mcsim.inference.many.work import Outcome

# The frame's columns, in order, with their types.
_OF_A_STATISTIC = {
    "statistic": object,
    "value": float,
    "pvalue": float,
    "pvalue_se": float,
    "pvalue_is_bound": bool,
    "rejected": "boolean",
    "pvalue_adjusted": float,
    "pvalue_adjusted_is_bound": bool,
    "rejected_adjusted": "boolean",
    "lags": object,
    "method": object,
}
_OF_A_SERIES = {"period": "Int64", "nobs": "Int64", "cautions": str, "notes": str, "error": object}
_USUAL = {"series", *_OF_A_STATISTIC, *_OF_A_SERIES}
_DEFAULTS = {"pvalue_is_bound": False, "cautions": "", "notes": ""}
_MOST_LISTED = 14  # statistics on a line; with more, their rejections are counted
_BETWEEN_SENTENCES = re.compile(r"(?<=\.) (?=[A-Z])")


@dataclass(frozen=True)
class Outcomes:
    """Those of all the series of one call. ``level`` is also the false-discovery rate."""

    by_series: Mapping[Hashable, Outcome]
    level: float
    has_statistics: bool

    @cached_property
    def frame(self) -> pd.DataFrame:
        records = []
        for name, outcome in self.by_series.items():
            error = None if outcome.error is None else str(outcome.error)
            about = {"series": name, **_DEFAULTS, **outcome.findings}
            records += [{**about, **row, "error": error} for row in outcome.rows]
        types = {**_OF_A_STATISTIC, **_OF_A_SERIES} if self.has_statistics else _OF_A_SERIES
        given = pd.DataFrame(records, dtype=object)
        special = [key for key in given if key not in _USUAL]
        frame = given.reindex(columns=["series", *special, *types]).astype(types)
        # Int64 keeps whole numbers whole beside the missing ones of a series that failed.
        for key in frame.columns[frame.dtypes == np.dtype(object)]:
            is_whole = key != "series" and pd.api.types.infer_dtype(frame[key]) == "integer"
            frame[key] = frame[key].astype("Int64") if is_whole else frame[key].infer_objects()
        return _with_adjusted(frame, self.level) if self.has_statistics else frame

    def rendered(self, form: Format, title: str) -> str:
        if form == "json":
            return tables.to_json(self.frame)
        if form == "csv":  # whole numbers beside a missing one would be written as floats
            whole = self.frame.select_dtypes("Int64")
            return tables.to_csv(self.frame.astype(dict.fromkeys(whole, "string")))
        table = self._table(title)
        remarks = [_remark(outcome) for outcome in self.by_series.values()]
        if form == "text":
            return table.text(remarks)
        if any(remarks):
            table = table.with_column("remark", remarks)
        return tables.written([table], form)

    def _table(self, title: str) -> Table:
        records = iter(self.frame.to_dict("records"))
        lines = []
        for outcome in self.by_series.values():
            own_rows = list(islice(records, len(outcome.rows)))
            lines.append(_line(outcome, own_rows))
        header = list(dict.fromkeys(key for line in lines for key in line))
        if self.frame.period.nunique() == 1:
            header.remove("period")
            title += f", period {self.frame.period.max()}"
        body = [[line.get(key, "") for key in header] for line in lines]
        return Table([header], body, title=title, below=self._legend())

    def _legend(self) -> list[str]:
        more = "format=csv or json gives every figure, caution and note."
        listed = next((found for found in self.by_series.values() if found.lists_pvalues), None)
        if listed is None:
            return [more]
        figures = "The statistics' values, since no p-values were computed."
        if self.frame.pvalue.notna().any():
            figures = (
                "P-values of each series alone; * is a rejection at a false-discovery rate of "
                f"{percent(self.level)} across the series."
            )
        details = "".join(f" In square brackets: {key}." for key in _own_keys(listed))
        return [figures + details, more]


def _with_adjusted(frame: pd.DataFrame, level: float) -> pd.DataFrame:
    """Benjamini and Hochberg's adjustment rises with each p-value, so bounds give bounds."""
    from scipy.stats import false_discovery_control

    tested = frame[frame.pvalue.notna()]
    if tested.empty:
        return frame.assign(pvalue_adjusted_is_bound=False)

    def adjusted(pvalues: pd.Series) -> pd.Series:
        by_statistic = pvalues.groupby(tested.statistic)
        return by_statistic.transform(false_discovery_control).reindex(frame.index)

    # A p-value that is only a bound lies between 0 and that bound.
    highest = adjusted(tested.pvalue)
    lowest = adjusted(tested.pvalue.mask(tested.pvalue_is_bound, 0.0))
    return frame.assign(
        pvalue_adjusted=highest,
        pvalue_adjusted_is_bound=lowest < highest,
        rejected_adjusted=(highest <= level).astype("boolean").mask(highest.isna()),
    )


def _line(outcome: Outcome, rows: list[dict[str, Any]]) -> dict[str, str]:
    """The texts in the line of one series, by their headings."""
    keys = ["series", "period", "nobs", *outcome.findings]
    if not outcome.lists_pvalues:
        return {key: _shown(rows[0][key]) for key in keys}
    line = {key: _shown(rows[0][key]) for key in [*keys, "lags"]}
    if len(rows) > _MOST_LISTED:
        count = sum(row["rejected_adjusted"] is True for row in rows)
        return {**line, "statistics with *": f"{count} of {len(rows)}"}
    has_pvalues = any(row["method"] != "none" for row in rows)
    for row in rows:
        details = "".join(f" [{_shown(row[key])}]" for key in _own_keys(outcome))
        line[row["statistic"]] = _figure(row, has_pvalues) + details
    return line


def _own_keys(outcome: Outcome) -> list[str]:
    """What this kind of result says of each statistic, such as the date of its break."""
    return [key for key in outcome.rows[0] if key not in _USUAL]


def _figure(row: Mapping[str, Any], has_pvalues: bool) -> str:
    if not np.isnan(row["pvalue"]):
        mark = "*" if row["rejected_adjusted"] else " "
        return shown_pvalue(row["pvalue"], row["pvalue_is_bound"]) + mark
    if row["rejected"] is not None:  # by a decision, or by an earlier stage
        return "rejected" if row["rejected"] else "kept"
    return f"value {row['value']:.4g}" if has_pvalues else f"{row['value']:.4g}"


def _shown(value: Any) -> str:
    if pd.isna(value) is True:  # for a tuple or a list it need not be one truth value
        return ""
    return f"{value:.2f}" if isinstance(value, float) else str(value)


def _remark(outcome: Outcome) -> str:
    """The first sentence of an error, which names the cause."""
    if outcome.error:
        return "Not tested: " + _BETWEEN_SENTENCES.split(str(outcome.error))[0]
    return "Caution." if outcome.has_caution else ""
