"""The tables that follow from definitions. Each function gives a row per cell, with its keys."""

from typing import Any

from mcsim.inference.critical import critical_values
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal import polynomials
from mcsim.seasonal.aggregation import aliased
from mcsim.statistics.hegy import CASES, case_roots

Cells = list[dict[str, Any]]
_INTERVALS = {"monthly": 1, "bimonthly": 2, "quarterly": 3, "semi-annual": 6}


def kpss_limits() -> Cells:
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
    cells = []
    for frequency in freq.of_period(12):
        for interval, step in _INTERVALS.items():
            seen = aliased(frequency, step)
            cycles = seen * 6 / step
            months = f"{float(12 / cycles):g}" if cycles else "inf"
            shown = {"frequency": freq.name(seen), "months": months, "cycles a year": str(cycles)}
            keys = {"frequency": freq.name(frequency), "interval": interval}
            cells += [{**keys, "measure": m, "simulated": value} for m, value in shown.items()]
    return cells


def sequential_cases() -> Cells:
    return [
        {"case": case, "measure": measure, "simulated": value}
        for case, quarterly in CASES.items()
        for measure, value in (
            ("quarterly roots", ", ".join(quarterly)),
            ("monthly filter", polynomials.written(polynomials.unit_roots(case_roots(case)))),
            ("monthly roots", ", ".join(map(freq.name, case_roots(case)))),
        )
    ]


def filter_gains() -> Cells:
    return [
        {"case": case, "frequency": freq.name(f), "simulated": polynomials.squared_gain(roots, f)}
        for case, roots in ((case, case_roots(case)) for case in CASES)
        for f in roots
    ]


TABLES = {f.__name__: f for f in (kpss_limits, aliases, sequential_cases, filter_gains)}
