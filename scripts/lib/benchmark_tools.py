"""Whole replications through the public API, beside the yardstick and other tools."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import batched_numpy as batched
import numpy as np
import peers
from threadpoolctl import threadpool_limits

import mcsim
from mcsim.core.components import build
from mcsim.formatting.tables import Table
from mcsim.seasonal.blocks import LANES, to_blocks

RNG = np.random.default_rng(0)
RIVALS = ["NumPy ÷ mcsim", "statsmodels ÷", "gretl ÷", "uroot ÷"]
HEGY_R = "hegy.test(y, deterministic = c(1, 0, 1), pvalue = 'raw'{})"
MONTHLY = {"period": 12, "nobs": 240}
SEASONAL = ["pi/6", "pi/3", "pi/2", "2pi/3", "5pi/6", "pi"]
PANEL = {
    "dgp": {"name": "factor_panel", "units": 100, "factors": batched.FACTORS},
    "test": {
        "name": "seasonal_panic",
        "deterministic": "none",
        "factors": batched.FACTORS,
        "null_reps": 20_000,
    },
    "period": 4,
    "nobs": 100,
}


def best(work: Callable[[], Any], repeats: int = 3) -> float:
    """The least seconds that ``work`` takes."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def per_replication(work: Callable[[int], Any], seconds: float = 0.4) -> float:
    """The seconds per replication of ``work(reps)``, in runs of about so many ``seconds``."""
    reps = fewest = 100
    work(reps)  # compiles
    while True:
        taken = best(partial(work, reps), repeats=2)
        if taken >= seconds / 6:  # long enough to scale up from
            break
        reps *= 4
    reps = max(int(reps * seconds / taken), fewest)
    # Once more, since a test with many statistics spent most of that short run on setting up.
    reps = max(int(reps * seconds / best(partial(work, reps), repeats=2)), fewest)
    return best(partial(work, reps), repeats=2 if seconds >= 1 else 10) / reps


def yardstick(draws: int) -> float:
    """The seconds that NumPy takes for so many normal draws, in batches that stay in cache."""
    count = max(2**17 // draws, 1)
    return best(lambda: RNG.standard_normal((count, draws)), repeats=100) / count


def in_batches(work: Callable[[int], Any], draws: int) -> float:
    """The seconds per replication of ``draws`` values, at the batch size that suits NumPy best."""
    sizes = {max(values // draws, 1) for values in (2**13, 2**15, 2**17, 2**19)}
    return min(best(partial(work, size), 5) / size for size in sizes)


@dataclass
class Case:
    """A row of the table. A rival that is left empty is not timed."""

    title: str
    design: dict[str, Any]  # the arguments of ``critical_values``
    numpy: Callable[[np.ndarray], np.ndarray] | None = None
    gretl: str = ""  # the regressors of its ``ols``
    uroot: str = ""  # the call in R
    stationary: bool = False  # whether the null is noise, and not a seasonal walk
    statsmodels: bool = False


def hegy_case(period: int, nobs: int) -> Case:
    design = {"test": "hegy", "period": period, "nobs": nobs}
    return Case(
        f"HEGY, period {period}, {nobs} obs.",
        design,
        partial(batched.hegy, period=period),
        gretl=f"y(-1 to -{period})",
        uroot=HEGY_R.format("") if period < 100 else "",  # one call would take ten seconds
        statsmodels=True,
    )


CASES = [
    hegy_case(12, 240),
    hegy_case(4, 100),
    Case(
        "Seasonal KPSS, six frequencies, l12",
        {"test": "seasonal_kpss", **MONTHLY, "frequencies": SEASONAL, "prefilter": False},
        partial(batched.kpss, period=12, bandwidth=14),
        stationary=True,
    ),
    Case(
        "HEGY, BIC up to 12 lags",
        {"test": "hegy", **MONTHLY, "lags": "bic", "max_lags": 12},
        partial(batched.hegy_bic, period=12, most=12),
        gretl="y(-1 to -12) z(-1 to -12)",
        uroot=HEGY_R.format(", lag.method = 'BIC', maxlag = 12"),
    ),
    Case("HEGY, subset of 12 lags", {"test": "hegy", **MONTHLY, "lags": "subset", "max_lags": 12}),
    Case("HEGY, GLS detrending", {"test": "hegy", **MONTHLY, "detrend": "gls"}),
    hegy_case(24, 480),
    hegy_case(52, 520),
    hegy_case(168, 1680),
    Case(
        "Kunst",
        {"test": "kunst", **MONTHLY, "deterministic": "none"},
        partial(batched.kunst, period=12),
    ),
    Case("DHF", {"test": "dhf", **MONTHLY}, partial(batched.dhf, period=12), gretl="y(-12)"),
    Case("OCSB, 4 lags", {"test": "ocsb", **MONTHLY, "lags": 4}),
    Case(
        "Canova–Hansen",
        {"test": "canova_hansen", **MONTHLY},
        partial(batched.canova_hansen, period=12, bandwidth=15),
        uroot="ch.test(y, type = 'trigonometric', pvalue = 'raw')",
        stationary=True,
    ),
    Case("Hansen", {"test": "hansen_instability", **MONTHLY}),
]


def _ratio(theirs: float | None, ours: float) -> str:
    if not theirs:
        return ""
    decimals = 1 if theirs < 10 * ours else 0
    return f"{theirs / ours:,.{decimals}f}"


def line(title: str, ours: float, draws: int, *others: float | None) -> list[str]:
    """From the seconds per replication: ours, and those of the first ``RIVALS``."""
    ratios = [_ratio(other, ours) for other in others]
    blanks = [""] * (len(RIVALS) - len(ratios))
    return [title, f"{ours * 1e6:,.2f}", f"{ours / yardstick(draws):.2f}", *ratios, *blanks]


def series_line(case: Case) -> list[str]:
    design, period, nobs = case.design, case.design["period"], case.design["nobs"]
    how = {"method": "simulate", "jobs": 1, "cache": False}
    ours = per_replication(lambda reps: mcsim.critical_values(**design, reps=reps, **how))

    def draw(reps: int) -> np.ndarray:
        shocks = RNG.standard_normal((reps, nobs))
        return shocks if case.stationary else batched.walks(shocks, period)

    numpy, statistics = None, case.numpy
    if statistics:
        options = {key: value for key, value in design.items() if key != "test"}
        y = draw(LANES)
        compiled = build("test", {"name": design["test"], **options}).kernel(to_blocks(y)).T
        np.testing.assert_allclose(statistics(y), compiled[:, : statistics(y).shape[1]], atol=1e-6)
        numpy = in_batches(lambda reps: statistics(draw(reps)), nobs)
    return line(
        case.title,
        ours,
        nobs,
        numpy,
        peers.statsmodels_hegy(period, nobs) if case.statsmodels else None,
        peers.gretl(period, nobs, case.gretl) if case.gretl else None,
        peers.uroot(period, nobs, case.uroot) if case.uroot else None,
    )


def bootstrap_line() -> list[str]:
    y = batched.walks(RNG.standard_normal(240), 12)
    ours = per_replication(
        lambda n: mcsim.hegy(y, period=12, lags=0, bootstrap="season", reps=n, jobs=1)
    )
    residuals, seasons = batched.demeaned(y[12:] - y[:-12], 12), np.arange(240) % 12

    def numpy(reps: int) -> np.ndarray:
        shocks = residuals[seasons + 12 * RNG.integers(len(residuals) // 12, size=(reps, 240))]
        return batched.hegy(batched.walks(shocks, 12), 12)

    call = f"h <- {HEGY_R.format('')}; hegy.boot.pval(y, h$fitted, h$stat, c(1, 0, 1), "
    call += "byseason = TRUE, nb = 200)"
    return line(
        "HEGY, bootstrap",
        ours,
        240,
        in_batches(numpy, 240),
        None,
        None,
        peers.uroot(12, 240, call, 200),
    )


def sequential_line() -> list[str]:
    design = {"dgp": "seasonal_ar", "rho": 0.7, "test": "sequential_hegy", "test.null_reps": 2000}
    ours = per_replication(lambda reps: mcsim.simulate(**design, **MONTHLY, reps=reps, jobs=1), 1)
    return line("Sequential HEGY", ours, 240)


def panel_line() -> list[str]:
    ours = per_replication(lambda reps: mcsim.simulate(**PANEL, reps=reps, jobs=1), 1)

    units, factors = PANEL["dgp"]["units"], PANEL["dgp"]["factors"]
    period, nobs = PANEL["period"], PANEL["nobs"]
    draws = (factors + units) * nobs + units * factors  # the shocks and the loadings

    def numpy(reps: int) -> np.ndarray:
        walks = batched.walks(RNG.standard_normal((reps, factors + units, nobs)), period)
        loadings = RNG.standard_normal((reps, units, factors))
        return batched.panel(loadings @ walks[:, :factors] + walks[:, factors:], period)

    title = f"Panel, {units} units, period {period}, {nobs} obs."
    return line(title, ours, draws, in_batches(numpy, draws))


def table(rows: int | None) -> Table:
    measures = [partial(series_line, case) for case in CASES]
    others = [bootstrap_line, sequential_line, panel_line]
    with threadpool_limits(1):
        body = [measure() for measure in [*measures, *others][:rows]]
    header = ["Work", "µs", "× yardstick", *RIVALS]
    return Table([header], body)
