"""Run the small studies that the manual quotes, and write their tables into tables/measured.

Repeat the command to resume. After a change that moves numbers, empty results/studies first.
"""

import argparse
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import drifting_seasons
import pandas as pd
import plain_studies
from pages import write_section

import mcsim
from mcsim.formatting.tables import Table

ROOT = Path(__file__).resolve().parents[2]
PUBLISHED_POINTS_REPS = 100_000


class Rates:
    """A design's rejection rates at 5%. It keeps the standard errors of those that are read."""

    def __init__(self, out: Path, *design: str, **changes: Any) -> None:
        self._frame = mcsim.simulate(*design, out=out, **changes).rejections()
        self._errors: list[float] = []

    def at(self, statistic: str, labels: dict[str, Any]) -> float:
        rows = self._frame[self._frame.statistic == statistic]
        for key, value in labels.items():
            rows = rows[rows[key] == value]
        self._errors.append(rows.se.item())
        return rows.value.item()

    def precision(self) -> str:
        reps = self._frame.reps.min()
        return f"{reps:,} replications; the largest standard error is {max(self._errors):.3f}."


def shown(rates: Iterable[float], digits: int = 3) -> list[str]:
    return [f"{rate:.{digits}f}" for rate in rates]


def perron_qu(work: Path) -> Table:
    quarterly = [{"period": 4, "nobs": 100}]
    rates = Rates(work / "perron_qu.h5", "perron_qu", cases=quarterly)
    processes = {
        "Size: a seasonal random walk": {"dgp.rho": 1, "theta": 0},
        "Size: the same with MA errors of −0.5": {"dgp.rho": 1, "theta": -0.5},
        "Power: a seasonal AR(1) of 0.8": {"dgp.rho": 0.8, "theta": 0},
        "Power: white noise": {"dgp.rho": 0, "theta": 0},
    }
    body = []
    for process, labels in processes.items():
        row = [
            rates.at(statistic, {**labels, "test.perron_qu": is_on})
            for statistic in ("t_0", "F_seasonal")
            for is_on in (False, True)
        ]
        body.append([process, *shown(row)])
    header = ["Process", "t_0, without", "t_0, with", "F_seasonal, without", "F_seasonal, with"]
    return Table([header], body, below=[rates.precision()])


def outlier_regressors(work: Path) -> Table:
    rates = Rates(work / "outlier_regressors.h5", "outlier_regressors")
    models = {
        "None": (False, 0, "ols"),
        "The impulse": (True, 0, "ols"),
        "The impulse and its lags 1 to 4": (True, 4, "ols"),
        "The impulse, with GLS detrending": (True, 0, "gls"),
    }
    statistics = ("t_0", "F_seasonal")
    body = []
    for model, (has_exog, lags, detrend) in models.items():
        labels = {"test.exog": has_exog, "dgp.lags": lags, "test.detrend": detrend}
        body.append([model, *shown((rates.at(name, labels) for name in statistics), digits=2)])
    return Table([["Regressors", *statistics]], body, below=[rates.precision()])


def break_size(work: Path) -> Table:
    gaussian = Rates(work / "break_size.h5", "hegy_break_size")
    wild = Rates(
        work / "break_size_wild.h5",
        "hegy_break_size",
        tests={"wild": {"name": "hegy_break", "bootstrap": "wild"}},
        reps=4000,
    )
    forms = {
        "Known date": (gaussian, {"test": "known"}),
        "Search": (gaussian, {"test": "search"}),
        "Search, impulses=0": (gaussian, {"test": "no_impulses"}),
        "Search, bootstrap=wild": (wild, {}),
    }
    body = []
    for nobs, shift in [(100, 0), (100, 2), (100, 5), (100, 10), (200, 5), (200, 10)]:
        row = [str(nobs), str(shift)]
        for rates, form in forms.values():
            labels = {**form, "nobs": nobs, "dgp.breaks.0.size": shift}
            pair = [rates.at("t_0", labels), rates.at("F_all", labels)]
            row.append(", ".join(shown(pair, digits=2)))
        body.append(row)
    below = [gaussian.precision(), f"The bootstrap has {wild.precision()}"]
    return Table([["T", "Shift", *forms]], body, stub=2, below=below)


def periodic_size(work: Path) -> Table:
    processes: dict[str, dict[str, Any]] = {
        "A random walk": {},
        "α = 1.25, 0.8, 1, 1": {"coefficients": [1.25, 0.8, 1, 1]},
        "α = 2, 0.5, 1, 1": {"coefficients": [2, 0.5, 1, 1]},
        "α = 5, 0.2, 1, 1": {"coefficients": [5, 0.2, 1, 1]},
        "α = −1, −1, −1, −1": {"coefficients": [-1] * 4},
        "A walk with a drift of 0.5": {"trend": 0.5},
        "A walk with one shock in four tripled": {"season_scales": [3, 1, 1, 1]},
        "A walk with AR(1) steps, −0.5": {"ar": [-0.5]},
        "A walk with MA(1) steps, −0.5": {"ma": [-0.5]},
    }
    test, body = {"name": "periodic_integration", "order": "bic"}, []
    for i, (process, options) in enumerate(processes.items()):
        row = [process]
        for period, nobs in [(4, 100), (12, 240)]:
            by_season = {
                key: values * (period // 4)
                for key, values in options.items()
                if key in ("coefficients", "season_scales")
            }
            dgp = {"name": "periodic_ar", **options, **by_season}
            out = work / f"periodic_size_{i}_{period}.h5"
            rates = Rates(out, dgp=dgp, test=test, period=period, nobs=nobs)
            row += shown(rates.at(name, {}) for name in ("LR", "F_periodic"))
        body.append(row)
    header = ["Process", "LR, 100 quarters", "F_periodic", "LR, 240 months", "F_periodic"]
    return Table([header], body, below=[rates.precision()])


def johansen_size(work: Path) -> Table:
    slow = {"vars.cause": "slow", "dgp.ranks": {"0": 2}, "dgp.adjustment": 0.3}
    persistent = {"vars.cause": "persistent", "dgp.ranks": 0, "dgp.ar": [0.8]}
    rows = [
        ("Two slow relations at frequency 0 (adjustment 0.3)", slow, 4, 100, "trace2_0"),
        ("The same", slow, 4, 400, "trace2_0"),
        ("No relation, and AR(1) shocks of 0.8", persistent, 2, 100, "trace0_0"),
        ("The same", persistent, 4, 100, "trace0_0"),
    ]
    rates = Rates(
        work / "johansen_size.h5",
        dgp="cointegrated",
        test={"name": "seasonal_johansen", "lags": 1},
        period=4,
        cases=[{**cause, "dgp.units": units, "nobs": nobs} for _, cause, units, nobs, _ in rows],
        reps=20_000,
    )
    body = []
    for process, cause, units, nobs, statistic in rows:
        rate = rates.at(statistic, {"cause": cause["vars.cause"], "dgp.units": units, "nobs": nobs})
        body.append([process, statistic, str(units), str(nobs), *shown([rate])])
    header = ["Process", "Statistic", "Series", "T", "Rate"]
    return Table([header], body, stub=2, below=[rates.precision()])


def cointegration_power(work: Path) -> Table:
    adjustments = [0, 0.1, 0.2, 0.5, 1]
    changes = {"dgp.adjustment": adjustments}
    rates = Rates(work / "cointegration_power.h5", "cointegration_power", **changes)
    powers, sizes = ["trace0_pi/2", "F_pi/2"], ["trace1_pi/2", "trace0_0", "t_0"]
    body = []
    for nobs in (100, 200):
        for adjustment in adjustments:
            labels = {"nobs": nobs, "dgp.adjustment": adjustment}
            row = [rates.at(statistic, labels) for statistic in powers + sizes]
            body.append([str(nobs), str(adjustment), *shown(row)])
    header = ["T", "Adjustment", *(f"Power: {name}" for name in powers)]
    header += [f"Size: {name}" for name in sizes]
    return Table([header], body, stub=2, below=[rates.precision()])


def cointegration_points(_: Path) -> Table:
    """These simulations resume from mcsim's cache."""
    errors = []

    def points(test: str, statistics: list[str], **options: Any) -> list[float]:
        table = mcsim.critical_values(test, levels=0.05, reps=PUBLISHED_POINTS_REPS, **options)
        rows = table.set_index("statistic").loc[statistics]
        errors.extend(rows.se)
        return list(rows.value)

    def traces(frequency: str, **options: Any) -> str:
        statistics = [f"trace{rank}_{frequency}" for rank in (3, 2, 1, 0)]
        found = points("seasonal_johansen", statistics, units=4, frequencies=frequency, **options)
        return ", ".join(shown(found, digits=2))

    annual = {"period": 1, "nobs": 1000}
    two_step = {"period": 1, "nobs": 101, "deterministic": "const"}
    t_ratios = [points("eghl", ["t_0"], units=units, **two_step)[0] for units in (2, 4)]
    body = [
        [
            "Trace, period 1, T = 1,000, no terms",
            "MacKinnon, Haug and Michelis",
            "4.13, 12.32, 24.28, 40.17",
            traces("0", **annual, deterministic="none"),
        ],
        [
            "The same with a constant and drift",
            "The same",
            "3.84, 15.49, 29.80, 47.85",
            traces("0", **annual, deterministic="const", drift=True),
        ],
        [
            "The same with a restricted constant",
            "Osterwald-Lenum",
            "9.24, 19.96, 34.91, 53.12",
            traces("0", **annual, deterministic="const", restricted=True),
        ],
        [
            "Trace at π/2, period 4, T = 800, no terms",
            "Johansen and Schaumburg",
            "6.2, 20.4, 42.3, 72.0",
            traces("pi/2", period=4, nobs=800, deterministic="none"),
        ],
        [
            "eghl, period 1, T = 101, a constant",
            "MacKinnon (2010)",
            "-3.398, -4.209",
            ", ".join(shown(t_ratios)),
        ],
    ]
    eghl_error, trace_error = max(errors[: len(t_ratios)]), max(errors[len(t_ratios) :])
    precision = (
        f"{PUBLISHED_POINTS_REPS:,} replications; the largest standard error is {trace_error:.2f} "
        f"for the trace test and {eghl_error:.3f} for eghl."
    )
    return Table([["Design", "Source", "Published", "mcsim"]], body, stub=2, below=[precision])


def panel_lags(work: Path) -> Table:
    coefficients, rules = (0.2, 0.5), ("bic", "t", 4)
    forms = {"plain": False, "augmented": True}
    tests = {
        f"{form} {rule}": {"name": "panel_hegy", "lags": rule, "cross_section": has_mean}
        for form, has_mean in forms.items()
        for rule in rules
    }
    rates = Rates(
        work / "panel_lags.h5",
        dgp={"name": "seasonal_ar", "units": 20},
        cases=[{"vars.ar": ar, "dgp.ar": [ar]} for ar in coefficients],
        tests=tests,
        period=4,
        nobs=100,
        reps=4000,
    )
    body = []
    for form in forms:
        for ar in coefficients:
            row = [rates.at("F_seasonal", {"ar": ar, "test": f"{form} {rule}"}) for rule in rules]
            body.append([form.capitalize(), str(ar), *shown(row, digits=2)])
    header = ["Test", "AR coefficient", *(f"lags={rule}" for rule in rules)]
    return Table([header], body, below=[rates.precision()])


def panel_factors(work: Path) -> Table:
    rates = Rates(work / "panel_factors.h5", "panel_factors")
    statistics = {"plain": "F_seasonal", "augmented": "F_seasonal", "PANIC": "errors_F_seasonal"}
    kinds = ["none", "one walk", "one walk with mean loading 0", "three walks", "one stationary"]
    body = []
    for factors in kinds:
        row = [
            rates.at(statistic, {"factors": factors, "dgp.rho": rho, "test": test})
            for rho in (1, 0.9)
            for test, statistic in statistics.items()
        ]
        body.append([factors.capitalize(), *shown(row)])
    header = ["Factors", *(f"{what}: {test}" for what in ("Size", "Power") for test in statistics)]
    return Table([header], body, below=[rates.precision()])


def drift(work: Path) -> Table:
    """No design can draw dated series, so this study keeps its own file."""
    kept = work / "drift.csv"
    if not kept.exists():
        work.mkdir(parents=True, exist_ok=True)
        drifting_seasons.rates().to_csv(kept, index=False)
    frame = pd.read_csv(kept)
    body = [[series, test, *shown(row)] for series, test, *row in frame.to_numpy()]
    draws = drifting_seasons.DRAWS
    error = (0.05 * 0.95 / draws) ** 0.5
    precision = f"{draws:,} replications; a rate of 0.05 has a standard error of {error:.3f}."
    return Table([list(frame)], body, stub=2, below=[precision])


SECTIONS: dict[str, Callable[[Path], Table]] = {
    "perron_qu": perron_qu,
    "drift": drift,
    "outlier_regressors": outlier_regressors,
    "break_size": break_size,
    "periodic_size": periodic_size,
    "johansen_size": johansen_size,
    "cointegration_power": cointegration_power,
    "cointegration_points": cointegration_points,
    "system_cautions": lambda _: plain_studies.system_cautions(),
    "gaps_size": lambda _: plain_studies.gaps_size(),
    "unbalanced_size": lambda _: plain_studies.unbalanced_size(),
    "panel_lags": panel_lags,
    "panel_factors": panel_factors,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/build-studies", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; by default all")
    parser.add_argument("--work", type=Path, default=ROOT / "results" / "studies")
    asked = parser.parse_args()
    for name in set(asked.sections) - set(SECTIONS):
        parser.error(f"there is no section '{name}'; choose from {', '.join(SECTIONS)}")
    for name in asked.sections or SECTIONS:
        text = SECTIONS[name](asked.work).md()
        print(text, end="\n\n", flush=True)
        write_section(name, text)


if __name__ == "__main__":
    main()
