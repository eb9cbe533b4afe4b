"""A function for each test of data: its typed options, and its documentation."""

from mcsim.inference.series_tests.breaks import hegy_break
from mcsim.inference.series_tests.cointegration import eghl, seasonal_johansen
from mcsim.inference.series_tests.differencing import dhf, ocsb
from mcsim.inference.series_tests.more_unit_roots import hegy_lr, seasonal_variance_ratio
from mcsim.inference.series_tests.panels import multivariate_kpss, panel_hegy
from mcsim.inference.series_tests.presence import seasonality
from mcsim.inference.series_tests.stationarity import (
    canova_hansen,
    hansen_instability,
    seasonal_kpss,
)
from mcsim.inference.series_tests.unit_roots import hegy, kunst

__all__ = [
    "canova_hansen",
    "dhf",
    "eghl",
    "hansen_instability",
    "hegy",
    "hegy_break",
    "hegy_lr",
    "kunst",
    "multivariate_kpss",
    "ocsb",
    "panel_hegy",
    "seasonal_johansen",
    "seasonal_kpss",
    "seasonal_variance_ratio",
    "seasonality",
]
