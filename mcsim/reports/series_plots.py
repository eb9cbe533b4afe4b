"""A series, and what is left of it at each frequency once the other unit roots are removed."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from mcsim.data.observed import observe
from mcsim.reports.figures import add_heading, line_style, panels
from mcsim.seasonal import frequencies as freq
from mcsim.statistics.seasonal_kpss import SeasonalKpss

_MOST_COMPONENTS = 12  # A long period has more frequencies than a page has room for.


def series(y: Any, period: int | None) -> Figure:
    observed = observe(y, period)
    values, index = observed.values, observed.index
    # The seasonal KPSS test filters a series in just this way.
    test = SeasonalKpss.checked(
        {"period": observed.period, "nobs": len(values), "deterministic": "none", "bandwidth": 0}
    )
    frequencies = test.tested_frequencies()
    shown = frequencies[:_MOST_COMPONENTS] if observed.period > 1 else ()
    times = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    titles = [observed.name or "series", *(f"filtered to frequency {freq.name(f)}" for f in shown)]
    lines = [values, *(test.filtered(values, frequency) for frequency in shown)]
    style = {**line_style(0), "linewidth": 0.7}
    with panels(titles, across=2, size=(5, 1.7), sharex=True) as (figure, axes):
        for axis, line in zip(axes, lines, strict=True):
            lost_to_filter = len(times) - len(line)
            axis.plot(times[lost_to_filter:], line, **style)
        if len(frequencies) > _MOST_COMPONENTS:
            add_heading(figure, f"The lowest {len(shown)} of {len(frequencies)} frequencies")
    return figure
