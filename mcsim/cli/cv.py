"""``mcsim cv``: critical values and p-values."""

from typing import Any

import numpy as np
import pandas as pd

from mcsim.cli.arguments import singular_level, split, take_format
from mcsim.core.errors import ConfigError
from mcsim.core.options import as_list
from mcsim.formatting import numbers, tables
from mcsim.formatting.numbers import shown_pvalue
from mcsim.formatting.pivot import pivot
from mcsim.formatting.tables import Table
from mcsim.inference.functions.critical import critical_values, pvalue
from mcsim.results.columns import select_statistics

_EXAMPLE = "mcsim cv test=hegy period=12 nobs=240"
_FEWEST_DECIMALS, _MOST_DECIMALS = 3, 4  # between these, the standard errors decide


def main(words: list[str]) -> None:
    positional, options = split(words)
    options = singular_level(options)
    form = take_format(options)
    if positional:
        raise ConfigError(f"'{positional[0]}' is not of the form key=value, as in: {_EXAMPLE}")
    wants_pvalues = "value" in options
    needed = ("test", "statistic") if wants_pvalues else ("test",)
    for key in needed:
        if key not in options:
            raise ConfigError(f"'{key}' is needed, as in: {_EXAMPLE} statistic=t_0 value=-3.1")
    frame, table = _pvalues(options) if wants_pvalues else _critical_values(options)
    print(tables.render(frame, table, form))


def _critical_values(options: dict[str, Any]) -> tuple[pd.DataFrame, Table]:
    statistics = as_list(options.pop("statistics", None) or options.pop("statistic", None))
    frame = critical_values(**options)
    design, source = frame.attrs["design"], frame.attrs["source"]
    frame = select_statistics(frame, statistics)
    digits = min(max(numbers.decimals_for(frame.se), _FEWEST_DECIMALS), _MOST_DECIMALS)
    by_statistic = frame.groupby("statistic").value
    decimals = by_statistic.transform(lambda values: numbers.decimals_at_least(digits, values))
    text = list(map(numbers.with_error, frame.value, frame.se, decimals.astype(int)))
    remark = f"From {source}."
    if frame.se.any():
        remark += " Standard errors in brackets."
    parts = {"title": "Critical values", "above": [design], "below": [remark]}
    rows = [key for key in ("statistic", "side") if key in frame]
    return frame, pivot(frame.assign(text=text), rows, ["level"], "text", **parts)


def _pvalues(options: dict[str, Any]) -> tuple[pd.DataFrame, Table]:
    options["value"] = np.ravel(options["value"]).tolist()
    p = pvalue(**options)
    about = {"statistic": options["statistic"], "value": options["value"]}
    found = {"pvalue": np.asarray(p), "se": p.se, "is_bound": p.is_bound, "method": p.method}
    frame = pd.DataFrame({**about, **found})
    header = [["statistic", "value", "p-value", "se"]]
    body = []
    for row in frame.itertuples():
        shown = shown_pvalue(row.pvalue, row.is_bound)
        se = "" if row.is_bound else f"{row.se:.2g}"
        body.append([row.statistic, tables.label(row.value), shown, se])
    table = Table(header, body, title="P-values", above=[p.design], below=[f"From {p.source}."])
    return frame, table
