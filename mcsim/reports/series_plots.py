"""A series, and what is left of it at each frequency once the other unit roots are removed."""

from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from mcsim.core.errors import SampleSizeError
from mcsim.data.observed import observe
from mcsim.reports.figures import add_heading, line_style, panels
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal import polynomials

_MOST_COMPONENTS = 12  # A long period has more frequencies than a page has room for.


def series(y: Any, period: int | None) -> Figure:
    observed = observe(y, period)
    values, index = observed.values, observed.index
    if len(values) < 2 * observed.period:
        raise SampleSizeError(
            f"A plot of a series needs two cycles, or {2 * observed.period} observations; "
            f"{len(values)} were given."
        )
    frequencies = freq.of_period(observed.period)
    shown = frequencies[:_MOST_COMPONENTS] if observed.period > 1 else ()
    times = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    titles = [observed.name or "series", *(f"filtered to frequency {freq.name(f)}" for f in shown)]
    filters = [polynomials.other_roots(frequencies, frequency) for frequency in shown]
    rows = len(values) - observed.period  # every component starts after the first cycle
    lines = [values, *(polynomials.apply(others, values)[-rows:] for others in filters)]
    style = {**line_style(0), "linewidth": 0.7}
    with panels(titles, across=2, size=(5, 1.7), sharex=True) as (figure, axes):
        for axis, line in zip(axes, lines, strict=True):
            lost_to_filter = len(times) - len(line)
            axis.plot(times[lost_to_filter:], line, **style)
        if len(frequencies) > _MOST_COMPONENTS:
            add_heading(figure, f"The lowest {len(shown)} of {len(frequencies)} frequencies")
    return figure
