"""The tables that follow from definitions. Each function gives a row per cell, with its keys."""

from typing import Any

from mcsim.inference.functions.critical import critical_values
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal import polynomials
from mcsim.seasonal.aggregation import aliased
from mcsim.statistics.hegy import CASES, case_roots

Cells = list[dict[str, Any]]
_INTERVALS = {"monthly": 1, "bimonthly": 2, "quarterly": 3, "semi-annual": 6}  # in months


def kpss_limits() -> Cells:
    """The limiting critical values of the seasonal KPSS test."""
    table = critical_values("seasonal_kpss", period=4, deterministic="const+trend", method="limit")
    return [
        {
            "frequency": row.statistic.removeprefix("eta_"),
            "level": row.level,
            "simulated": row.value,
        }
        for row in table.itertuples()
    ]


def aliases() -> Cells:
    """Where each monthly frequency is seen when only every few months are sampled."""
    cells = []
    for frequency in freq.of_period(12):
        for interval, step in _INTERVALS.items():
            seen = aliased(frequency, step)
            cycles = seen * 6 / step  # in a year; a frequency is a multiple of π
            months = f"{float(12 / cycles):g}" if cycles else "inf"
            shown = {"frequency": freq.name(seen), "months": months, "cycles a year": str(cycles)}
            keys = {"frequency": freq.name(frequency), "interval": interval}
            cells += [{**keys, "measure": m, "simulated": value} for m, value in shown.items()]
    return cells


def sequential_cases() -> Cells:
    """For each outcome of the quarterly test, the monthly unit roots that it leaves possible."""
    cells = []
    for case, quarterly in CASES.items():
        roots = case_roots(case)
        shown = {
            "quarterly roots": ", ".join(quarterly),
            "monthly filter": polynomials.written(polynomials.unit_roots(roots)),
            "monthly roots": ", ".join(map(freq.name, roots)),
        }
        cells += [{"case": case, "measure": m, "simulated": value} for m, value in shown.items()]
    return cells


def filter_gains() -> Cells:
    """The squared gain of each case's filter, at each of its frequencies."""
    cells = []
    for case in CASES:
        roots = case_roots(case)
        for frequency in roots:
            gain = polynomials.squared_gain(roots, frequency)
            cells.append({"case": case, "frequency": freq.name(frequency), "simulated": gain})
    return cells


TABLES = {f.__name__: f for f in (kpss_limits, aliases, sequential_cases, filter_gains)}
