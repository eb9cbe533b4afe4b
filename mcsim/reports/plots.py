"""One way in to every plot."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypedDict, Unpack

import pandas as pd
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from mcsim.core.errors import ConfigError
from mcsim.engine import container
from mcsim.reports import figures, result_plots, series_plots, surface_plots
from mcsim.results.outline import Kind, PlotOptions
from mcsim.results.run_results import Results, load, selection_of
from mcsim.results.selection import matches
from mcsim.results.user_functions import UsersFunctions
from mcsim.surfaces import collection
from mcsim.surfaces.collection import Surfaces


class PlotKeywords(TypedDict, total=False):
    out: str | os.PathLike[str] | None
    statistics: str | Sequence[str] | None
    where: Mapping[str, Any]
    x: str | None
    y: str | None
    overlay: bool
    panels: str | Sequence[str] | None
    labels: Mapping[str, str] | bool | None
    level: float
    adjust_to: Mapping[str, Any] | None
    critical_values: Mapping[str, Any] | None
    envelope: bool | Mapping[str, Any] | None
    period: int | None


def plot(
    source: Results | Surfaces | pd.Series | ArrayLike | str | os.PathLike[str],
    kind: Kind | None = None,
    *,
    functions: UsersFunctions = None,
    **options: Unpack[PlotKeywords],
) -> Figure:
    """Draw the results of a run, fitted surfaces, or a series.

    Each combination of a run's swept values, such as one length with one value of ``rho``, is a
    *cell*.

    Parameters
    ----------
    source : Results, Surfaces, path or array_like
        What :func:`simulate` or :func:`fit` returned, the HDF5 file of either, or a series.
    kind : {"power", "heatmap", "density", "discrepancy", "size_power", "surface", "series"}
        Results take one of the first five. The default is ``"power"`` if they have several
        cells and rejection rates, and else ``"density"``. The last two follow from ``source``.

        - ``"power"``: rejection rates along a swept key, with 95% Monte Carlo bands.
        - ``"heatmap"``: rejection rates over two swept keys, as colours and figures.
        - ``"density"``: the simulated density of each continuous statistic.
        - ``"discrepancy"``: the actual rejection rate less the nominal one, at every level.
        - ``"size_power"``: the power against the actual size, in the cells of ``adjust_to``.
        - ``"surface"``: each surface through its simulated points, beside its residuals.
        - ``"series"``: the series, and what is left of it at each seasonal frequency once the
          unit roots at the others are filtered out; of a long period, the lowest 12.
    out : path, optional
        A ``.png``, ``.svg`` or ``.pdf`` file to write. Missing folders are made.
    statistics : str or sequence of str, optional
        The statistics to draw; by default all.
    where : mapping, optional
        The cells or surfaces to draw, by a value or a list of values for each swept key, such as
        ``{"nobs": 120, "dgp.rho": [1, 0.9]}``.
    x : str, optional
        The key along the horizontal axis of a power curve, a heat map or a surface; by default the
        numeric one that has the most values.
    y : str, optional
        The key along the vertical axis of a heat map; by default the next such key.
    overlay : bool, default False
        Draw the lines of all tests and statistics in one panel.
    panels : str or sequence of str, optional
        The keys whose values get a panel each, in place of the statistics: with ``"nobs"``, all
        tests and statistics are overlaid at each length. Two keys make a grid, with the first down.
    labels : mapping or bool, optional
        Your names for keys, statistics and tests, as in :meth:`Results.table`. With them, or with
        True, the others get mathematical names.
    level : float, default 0.05
        The nominal level of a power curve.
    adjust_to : mapping, optional
        Names the null cells, such as ``{"dgp.rho": 1}``, whose quantiles become the critical
        values. This gives size-adjusted power.
    critical_values : mapping, optional
        Critical values by statistic, such as ``{"t_0": -2.9}``, in place of the run's own.
    envelope : bool or mapping, optional
        As in :meth:`Results.table`. It is a dark line in each panel of power curves.
    functions : callable, str or a list of them, optional
        Your own DGP, for the envelope of a loaded run.
    period : int, optional
        Observations per cycle of a series; by default that of its dates.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each statistic, and a line for each combination of the other swept keys. A
        notebook shows it if it is a cell's last value, or is passed to ``display``.

    Raises
    ------
    ConfigError
        If ``kind`` does not suit ``source``, nothing matches, or there would be more than 24
        panels, or more than 16 lines in a panel of results.
    StoreError
        If a file cannot be read or written.

    See Also
    --------
    Results.rejections : The numbers behind a power curve or a discrepancy plot.

    Notes
    -----
    The figure does not belong to pyplot: it opens no window, needs no closing, and changes none of
    matplotlib's settings. Names are set as written: only in ``labels`` do dollar signs start
    mathematics.

    Examples
    --------
    >>> import mcsim
    >>> results = mcsim.simulate(
    ...     dgp="seasonal_ar", rho=[1, 0.9, 0.8], test="hegy", period=4, nobs=[60, 120], reps=500
    ... )
    >>> figure = mcsim.plot(results, "power", x="dgp.rho", statistics=["t_0", "F_all"])
    >>> [panel.get_title() for panel in figure.axes]
    ['t_0', 'F_all']
    >>> [text.get_text() for text in figure.legends[0].get_texts()]
    ['nobs=60', 'nobs=120']

    The null densities of one statistic, with a title of your own:

    >>> figure = mcsim.plot(results, "density", statistics="t_0", where={"dgp.rho": 1})
    >>> title = figure.axes[0].set_title("The t ratio at frequency zero")
    """
    asked = PlotOptions.checked({"kind": kind, **options})
    if isinstance(source, str | os.PathLike):
        is_surfaces = container.kind_of(Path(source)) == collection.KIND
        source = collection.load_surfaces(source) if is_surfaces else load(source)
    if isinstance(source, Results):
        figure = result_plots.draw(selection_of(source, functions), asked)
    elif asked.kind not in (None, "surface" if isinstance(source, Surfaces) else "series"):
        raise ConfigError(f"kind={asked.kind} does not go with this source. Leave kind out.")
    elif isinstance(source, Surfaces):
        named = [s for s in source if not asked.statistics or s.statistic in asked.statistics]
        chosen = [surface for surface in named if matches(surface.labels, asked.where)]
        figure = surface_plots.surfaces(chosen, asked.x)
    else:
        figure = series_plots.series(source, asked.period)
    if asked.out:
        figures.save(figure, asked.out)
    return figure
