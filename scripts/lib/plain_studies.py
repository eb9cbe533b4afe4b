"""Studies of cautions, filled gaps and unbalanced panels, on series drawn without mcsim."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import mcsim
from mcsim.formatting.tables import Table
from mcsim.seasonal.filling import filled

MANY_DRAWS = 10_000  # where only the statistics are needed, and so come in one batch
DRAWS = 1000
FEWER_DRAWS = 300  # where each has a null of its own
FEWEST_DRAWS = 100  # for the cautions of a panel, which judge each unit
OWN_NULL = {"reps": 399, "jobs": 1}
SHARED_NULL = {"reps": 20_000, "jobs": 1}

Process = Callable[[np.random.Generator], np.ndarray]


def arima(
    period: int,
    *shape: int,
    seasonal_ar: float = 1,
    ar: float = 0,
    ma: float = 0,
    seasonal_ma: float = 0,
    correlation: float = 0,
) -> Process:
    """(1 − ar·L)(1 − seasonal_ar·L^period)y = (1 − ma·L)(1 − seasonal_ma·L^period)e, from zero."""

    def polynomial(regular: float, seasonal: float) -> np.ndarray:
        return np.convolve([1, -regular], [1, *[0] * (period - 1), -seasonal])

    def draw(rng: np.random.Generator) -> np.ndarray:
        shocks = np.sqrt(1 - correlation) * rng.standard_normal(shape)
        if correlation:
            shocks += np.sqrt(correlation) * rng.standard_normal((shape[0], 1))
        return lfilter(polynomial(ma, seasonal_ma), polynomial(ar, seasonal_ar), shocks, axis=0)

    return draw


def results(process: Process, test: Callable[..., Any], **options: Any) -> list[Any]:
    rng = np.random.default_rng(1)
    draws, how = (FEWER_DRAWS, OWN_NULL) if has_own_null(options) else (DRAWS, SHARED_NULL)
    return [test(process(rng), **options, **how) for _ in range(draws)]


def rejections(found: list[Any], statistics: str) -> pd.DataFrame:
    return pd.DataFrame([result.rejected for result in found]).filter(regex=statistics)


def has_own_null(options: dict[str, Any]) -> bool:
    return "bootstrap" in options or options.get("method") == "robust"


def many(process: Process) -> np.ndarray:
    rng = np.random.default_rng(1)
    return np.array([process(rng) for _ in range(MANY_DRAWS)])


def rates_beyond(result: Any, values: dict[str, np.ndarray]) -> pd.Series:
    """How often these values pass the result's critical values at 5%. A t ratio rejects left."""
    points = result.to_frame().set_index("statistic")["critical_0.05"]
    signs = {name: -1 if name.startswith("t") else 1 for name in points.index}
    return pd.Series({n: np.mean(sign * values[n] > sign * points[n]) for n, sign in signs.items()})


def precision(draws: int) -> list[str]:
    errors = np.sqrt(0.05 * 0.95 / np.array([draws, FEWER_DRAWS]))
    return [
        f"{draws:,} draws, or {FEWER_DRAWS} with a bootstrap or the robust method. A rate of 0.05 "
        f"has a standard error of {errors[0]:.3f}, or {errors[1]:.3f}."
    ]


def related_pair(rng: np.random.Generator) -> np.ndarray:
    walk = arima(4, 120)(rng)
    return np.column_stack([walk + rng.standard_normal(120), walk])


def trending_noise(rng: np.random.Generator) -> np.ndarray:
    return rng.standard_normal((100, 2)) + 0.01 * np.arange(100)[:, None]


class Case(NamedTuple):
    test: str
    words: str
    process: Process
    true_nulls: str  # a pattern of the statistics' names
    remedy: dict[str, Any] = {}
    options: dict[str, Any] = {"period": 4}


AIRLINE = arima(4, 120, 2, ar=1, ma=0.4, seasonal_ma=0.6)
SEASONAL_MA = arima(4, 120, 2, seasonal_ma=0.6)
ROBUST = {"method": "robust"}
AT_BREAK = {"period": 12, "break_after": 0.5}
JOHANSEN, KPSS = "seasonal_johansen", "multivariate_kpss"
CASES = [
    Case(JOHANSEN, "Two airline series, T = 120", AIRLINE, "trace0", ROBUST),
    Case(JOHANSEN, "Two with a seasonal MA of 0.6, T = 120", SEASONAL_MA, "trace0", ROBUST),
    Case(
        JOHANSEN, "Three with AR(1) errors of 0.5", arima(4, 100, 3, ar=0.5), "trace0", {"lags": 1}
    ),
    Case(JOHANSEN, "Clean: three seasonal walks", arima(4, 100, 3), "trace0"),
    Case(JOHANSEN, "Clean: a walk and its noisy copy, T = 120", related_pair, "trace1"),
    Case(JOHANSEN, "Clean: two ordinary random walks", arima(1, 100, 2), "trace0_0"),
    Case("eghl", "Two airline series, T = 120", AIRLINE, "^[tF]_", ROBUST),
    Case("eghl", "Two ordinary random walks", arima(1, 100, 2), "t_0", {"lags": "maic"}),
    Case("eghl", "Clean: two seasonal walks", arima(4, 100, 2), "^[tF]_"),
    Case(
        KPSS, "Noise and a trend of 0.01", trending_noise, "xi", {"deterministic": "dummies+trend"}
    ),
    Case(KPSS, "Clean: noise", arima(4, 100, 2, seasonal_ar=0), "xi"),
    Case(
        "hegy_break",
        "AR(1) errors of 0.5, 144 months",
        arima(12, 144, ar=0.5),
        "_",
        {"lags": 1},
        AT_BREAK,
    ),
]


def system_cautions() -> Table:
    body = []
    for case in CASES:
        test = partial(mcsim.apply_test, case.test, **case.options)
        found = results(case.process, test)
        wrong = rejections(found, case.true_nulls)
        is_cautioned = np.array([bool(result.cautions) for result in found])
        rates = [wrong.mean().max(), is_cautioned.mean(), wrong[~is_cautioned].sum().max() / DRAWS]
        row = [case.test, case.words, *(f"{rate:.3f}" for rate in rates), ""]
        if case.remedy:
            remedied = rejections(results(case.process, test, **case.remedy), case.true_nulls)
            ((key, value),) = case.remedy.items()
            row[-1] = f"{key}={value}: {remedied.mean().max():.3f}"
        body.append(row)
    power = rejections(results(related_pair, mcsim.seasonal_johansen, period=4, **ROBUST), "trace0")
    cost = (
        f"The robust Johansen test finds the noisy copy's relations in {power.mean().min():.0%} to "
        f"{power.mean().max():.0%} of the draws, by frequency."
    )
    header = [
        "Test",
        "Series",
        "Wrong",
        "Cautioned",
        "Wrong with no caution",
        "Wrong with the remedy",
    ]
    return Table([header], body, stub=2, below=[*precision(DRAWS), cost])


def with_holes(process: Process, holes: Any, rng: np.random.Generator) -> np.ndarray:
    """With a large seasonal pattern, which the filling must follow."""
    y = process(rng)
    y += 10 * np.cos(np.arange(len(y)) * np.pi / 2)
    y[holes] = np.nan
    return y


def rates_with_holes(
    name: str, process: Process, holes: list[int], options: dict[str, Any]
) -> pd.Series:
    test = partial(mcsim.apply_test, name, period=4, gaps="fill")
    draw = partial(with_holes, process, holes)
    if has_own_null(options):
        return rejections(results(draw, test, **options), ".").mean()
    ys = many(draw)
    result = test(ys[0], **SHARED_NULL)
    whole = filled(np.nan_to_num(ys.T), np.isnan(ys[0]), 4).T
    lags = {"lags": result.options["lags"]} if "lags" in result.options else {}
    return rates_beyond(result, mcsim.batch.statistics(name, whole, 4, **lags))


def gaps_size() -> Table:
    nobs = 120
    scattered = np.random.default_rng(0).permutation(np.arange(1, nobs - 1))
    patterns = {
        "No holes": [],
        "A year": range(100, 104),
        "10%": scattered[:12],
        "25%": scattered[:30],
    }
    process = partial(arima, 4, nobs)
    airline = process(ar=1, ma=0.4, seasonal_ma=0.6)
    cases: list[tuple[str, str, Process, str, dict[str, Any]]] = [
        ("hegy", "A seasonal walk", process(), "_", {}),
        ("hegy", "With AR(1) errors of 0.5", process(ar=0.5), "_", {}),
        ("hegy", "With AR(1) errors of −0.5", process(ar=-0.5), "_", {}),
        ("hegy", "An ordinary random walk", arima(1, nobs), "t_0", {}),
        ("hegy", "A seasonal walk", process(), "_", {"bootstrap": "wild"}),
        ("hegy", "An airline series", airline, "_", ROBUST),
        ("ocsb", "Both differences", process(ar=1), "t", {}),
        (
            "seasonal_kpss",
            "Seasonal roots alone",
            lambda rng: np.diff(process()(rng), prepend=0),
            "eta_0",
            {},
        ),
        ("canova_hansen", "White noise", process(seasonal_ar=0), "L", {}),
    ]
    body = []
    for test, words, draw, true_nulls, options in cases:
        each = [rates_with_holes(test, draw, list(holes), options) for holes in patterns.values()]
        rates = [f"{found.filter(regex=true_nulls).max():.3f}" for found in each]
        body.append([" ".join([test, *options.values()]), words, *rates])
    return Table([["Test", "Series", *patterns]], body, stub=2, below=precision(MANY_DRAWS))


def unbalanced(process: Process, rng: np.random.Generator) -> np.ndarray:
    y = process(rng)
    y[:56, :2] = y[:33, 2:5] = y[-20:, 4:7] = np.nan
    return y


def unbalanced_size() -> Table:
    process = partial(arima, 4, 96, 10)
    cases: list[tuple[str, Process, dict[str, Any]]] = [
        ("Independent", process(), {}),
        ("Independent, with AR(1) errors of 0.5", process(ar=0.5), {}),
        ("The same, lags=2", process(ar=0.5), {"lags": 2}),
        ("Shocks with a correlation of 0.5", process(correlation=0.5), {}),
        ("The same, bootstrap=wild", process(correlation=0.5), {"bootstrap": "wild"}),
    ]
    test = partial(mcsim.panel_hegy, period=4, balanced=False)
    names = ["t_0", "F_pi/2", "t_pi", "F_seasonal", "F_all"]
    body = []
    for words, process_of_units, options in cases:
        draw = partial(unbalanced, process_of_units)
        if has_own_null(options):
            found = results(draw, test, **options)
            rates = rejections(found, ".").mean()
        else:
            ys = many(draw)
            found = [test(y, **options, **SHARED_NULL) for y in ys[:FEWEST_DRAWS]]
            units = [y[~np.isnan(y[:, 0])].T for y in ys.T]
            each = [
                mcsim.batch.statistics("hegy", y, 4, lags=options.get("lags", "t")) for y in units
            ]
            means = {name: np.mean([unit[name] for unit in each], axis=0) for name in names}
            rates = rates_beyond(found[0], means)
        is_cautioned = np.array([bool(result.cautions) for result in found[:FEWEST_DRAWS]])
        silent = rejections(found[:FEWEST_DRAWS], ".")[~is_cautioned].sum().max() / FEWEST_DRAWS
        row = [*rates[names], is_cautioned.mean(), silent]
        body.append([words, *(f"{rate:.3f}" for rate in row)])
    counted = (
        f"Cautions are counted in the first {FEWEST_DRAWS} draws, and for the worst statistic."
    )
    return Table(
        [["Units", *names, "Cautioned", "Wrong with no caution"]],
        body,
        below=[*precision(MANY_DRAWS), counted],
    )
