"""The papers' empirical tables. Each function takes a data file and gives a row per cell."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from scipy.special import fdtrc

from mcsim.core.errors import DataError
from mcsim.core.options import Deterministic
from mcsim.data.files.read import read_panel, read_series
from mcsim.inference.functions import hansen_instability, hegy, kunst, seasonal_kpss, seasonal_panic
from mcsim.inference.results.base import TestResult
from mcsim.papers.analytic import Cells
from mcsim.papers.layout import Data, Layout
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.statistics.hegy import case_roots

_SIGNIFICANCE_REPS = 20_000  # enough to set stars
_TERMS_LEVEL = 0.05  # at which a trend or the seasonal dummies are kept


class Application(NamedTuple):
    cells: Cells
    series: pd.Series | None = None  # to be drawn, with its filtered components
    units: pd.DataFrame | None = None  # what was found in each unit of a panel


def _monthly(path: Path, data: Data | None, transform: str | None = None) -> pd.Series:
    assert data is not None
    series = read_series(path, start=data.start, end=data.end, transform=transform)
    if series.attrs.get("period") != 12:
        raise DataError(f"{path} should hold a monthly series: {data.source}.")
    return series


def _cell(result: TestResult, name: str, **keys: Any) -> dict[str, Any]:
    return {**keys, "simulated": result.statistic[name], "pvalue": result.pvalue[name]}


def cpi_stationarity(path: Path, layout: Layout, **how: Any) -> Application:
    """Seasonal KPSS tests of a price index, at three bandwidths."""
    y = _monthly(path, layout.data)
    cells = []
    for bandwidth in ("l0", "l4", "l12"):
        result = seasonal_kpss(y, bandwidth=bandwidth, method="limit", **layout.options)
        cells += [
            _cell(result, name, frequency=name.removeprefix("eta_"), bandwidth=bandwidth)
            for name in result.statistic
        ]
    return Application(cells, series=y)


def unemployment_cycles(path: Path, layout: Layout, **how: Any) -> Application:
    """Kunst's test for cycles of 1 to 12 months, in autoregressions of one order."""
    order, terms = layout.options["order"], layout.options["deterministic"]
    cells = []
    for transform in ("log", "fourth_root"):
        y = _monthly(path, layout.data, transform).to_numpy()
        for n in range(1, 13):
            result = kunst(
                y, period=n, lags=order - n, deterministic=terms, reps=_SIGNIFICANCE_REPS, **how
            )
            cells.append(_cell(result, "F", period=n, transform=transform))
    return Application(cells)


def _hegy_cells(y: Any, keys: dict[str, Any], **options: Any) -> Cells:
    result = hegy(y, deterministic="dummies+trend", reps=_SIGNIFICANCE_REPS, **options)
    return [_cell(result, name, **keys, statistic=name) for name in result.statistic]


def production_roots(path: Path, layout: Layout, **how: Any) -> Application:
    """HEGY's test of the monthly roots that one outcome of the quarterly test leaves possible."""
    roots = [freq.name(f) for f in case_roots(layout.options["case"])]
    y = _monthly(path, layout.data, "log")
    return Application(_hegy_cells(y, {}, frequencies=roots, lags=layout.options["lags"], **how))


def quarterly_production_roots(path: Path, layout: Layout, **how: Any) -> Application:
    """HEGY's test of the three quarterly series that a monthly one can be sampled into."""
    y = _monthly(path, layout.data, "log")
    cells = []
    for month, lags in enumerate(layout.options["lags"]):
        sampled = y[(y.index.month - 1) % 3 == month].to_numpy()
        cells += _hegy_cells(sampled, {"month_of_quarter": month + 1}, period=4, lags=lags, **how)
    return Application(cells)


def production_instability(path: Path, layout: Layout, **how: Any) -> Application:
    """Hansen's test of stable coefficients, for monthly growth."""
    growth = _monthly(path, layout.data, "log").diff().iloc[1:]
    result = hansen_instability(growth, method="limit")
    cells = [_cell(result, name, coefficient=name.removeprefix("L_")) for name in result.statistic]
    return Application(cells)


def panel_roots(path: Path, layout: Layout, **how: Any) -> Application:
    """How many series of a quarterly panel, of its factors and of its errors keep each root."""
    assert layout.data is not None
    panel = read_panel(path, start=layout.data.start, end=layout.data.end).dropna(axis=1)
    if not isinstance(panel.index, pd.DatetimeIndex) or panel.shape[1] < 2:
        raise DataError(f"{path} should hold {layout.data.source}.")
    panel = panel.resample("QS").mean()
    panel.attrs.clear()
    options = {**layout.options, **how}
    standardised = (panel - panel.mean()) / panel.std()
    model = seasonal_panic(
        standardised, deterministic="none", standardise="none", lags=0, method="none"
    )

    def roots(frame: pd.DataFrame) -> pd.DataFrame:
        return pd.DataFrame({name: _detected(frame[name], options) for name in frame}).T

    observed, factors, errors = roots(panel), roots(model.factors), roots(model.errors)
    counts = {
        "economies": len(observed),
        "stationary": (~observed.any(axis=1)).sum(),
        **{f"root at {frequency}": observed[frequency].sum() for frequency in observed},
        "common factors": len(factors),
        "factors with a root at 0": factors["0"].sum() if len(factors) else 0,
        "root at 0 in the error too": (observed["0"] & errors["0"]).sum(),
    }
    units = (
        pd.concat([observed, factors]).add_prefix("root at ").join(errors.add_prefix("error at "))
    )
    cells = [{"count": name, "simulated": float(count)} for name, count in counts.items()]
    return Application(cells, units=units.rename_axis("series").reset_index())


def _detected(y: pd.Series, options: dict[str, Any]) -> dict[str, bool]:
    """Where HEGY keeps a root, after dropping an insignificant trend or dummies (Hsu's note 12)."""
    full = hegy(y, deterministic="dummies+trend", **{**options, "method": "none"})
    rss = float((full.residuals**2).sum())
    freedom = len(full.residuals) - len(full.coefficients) - det.count("dummies+trend", 4)

    def matters(kept: Deterministic, dropped: int) -> bool:
        """The F test of the ``dropped`` terms that the full regression has beyond ``kept``."""
        smaller = hegy(y, deterministic=kept, lags=full.lags, method="none")
        f_ratio = ((smaller.residuals**2).sum() - rss) / dropped / (rss / freedom)
        return bool(fdtrc(dropped, freedom, f_ratio) < _TERMS_LEVEL)

    needs_dummies = matters("const+trend", dropped=3)
    needs_trend = matters("dummies", dropped=1)
    terms: Any = "dummies" if needs_dummies else "const"
    if needs_trend:
        terms += "+trend"
    rejected = hegy(y, deterministic=terms, **options).rejected
    return {"0": not rejected["t_0"], "pi": not rejected["t_pi"], "pi/2": not rejected["F_pi/2"]}


TABLES: dict[str, Callable[..., Application]] = {
    f.__name__: f
    for f in (
        cpi_stationarity,
        unemployment_cycles,
        production_roots,
        quarterly_production_roots,
        production_instability,
        panel_roots,
    )
}
