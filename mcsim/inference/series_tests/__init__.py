"""A function for each test of one series: its typed options, and its documentation."""

from mcsim.inference.series_tests.differencing import dhf, ocsb
from mcsim.inference.series_tests.stationarity import (
    canova_hansen,
    hansen_instability,
    seasonal_kpss,
)
from mcsim.inference.series_tests.unit_roots import hegy, kunst

__all__ = ["canova_hansen", "dhf", "hansen_instability", "hegy", "kunst", "ocsb", "seasonal_kpss"]
