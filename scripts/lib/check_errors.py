"""The spread of each figure over many seeds, as a multiple of the error that is reported for it."""

import argparse
import logging
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from pages import write_section

import mcsim
from mcsim.formatting.tables import Table

LOWEST, HIGHEST = 0.85, 1.15
TESTS = {"OLS": "hegy", "GLS": {"name": "hegy", "detrend": "gls"}}
ADJUSTED = {"adjust_to": {"dgp.c": 0}}

Figures = Iterator[tuple[str, pd.DataFrame]]  # each frame has one row, with a value and its se


def one(frame: pd.DataFrame, test: str = "GLS", c: float = 8) -> pd.DataFrame:
    wanted = {"test": test, "dgp.c": c, "statistic": "t_0"}
    for key in wanted.keys() & set(frame):
        frame = frame[frame[key] == wanted[key]]
    return frame


def comparisons(seed: int, common_draws: bool) -> Figures:
    """With more replications than the early draws that a run keeps."""
    runs = mcsim.simulate(
        dgp={"name": "unit_roots", "c": [0, 4, 6, 8, 8.5, 12, 16]},
        tests=TESTS,
        period=2,
        nobs=40,
        reps=5000,
        null_reps=5000,
        critical_values="simulate",
        keep_draws=False,
        common_draws=common_draws,
        seed=seed,
        jobs=1,
    )
    yield "Size-adjusted power", one(runs.rejections(**ADJUSTED))
    for name, source in {"": {}, ", size-adjusted": ADJUSTED}.items():
        tests = runs.compare("GLS", "OLS", **source)
        yield f"Two tests{name}", one(tests, "GLS – OLS")
        cells = runs.compare({"dgp.c": 8.5}, {"dgp.c": 8}, where={"test": "GLS"}, **source)
        yield f"Two cells{name}", one(cells, c="8.5 – 8")
    sides = {"statistic": "t_0"}, {"statistic": "F_all"}
    yield "Two statistics", runs.compare(*sides, where={"test": "GLS", "dgp.c": 8})
    yield "The c of 50% power", one(runs.required("dgp.c", power=0.5, **ADJUSTED))


def surfaces(seed: int, common_draws: bool) -> Figures:
    runs = mcsim.simulate(
        dgp={"name": "unit_roots", "c": [4, 4.5, 5, 5.5, 6, 6.5, 7]},
        test=TESTS["GLS"],
        period=1,
        nobs=40,
        reps=5000,
        null_reps=5000,
        critical_values="simulate",
        keep_draws=False,
        common_draws=common_draws,
        seed=seed,
        jobs=1,
    )
    terms = ["dgp.c", "dgp.c**2"]
    for show in ("rejections", "quantiles"):
        fitted = mcsim.fit(runs, show=show, statistics="t_0", over="dgp.c", terms=terms)
        found = fitted.coefficients()
        yield f"A surface of {show}: its slope", found[found.term == "dgp.c"]


def unions(seed: int, common_draws: bool) -> Figures:
    """Its members' nulls are as large as its own, and ten times the cells, as by default."""
    union = {"name": "union", "of": ["OLS", "GLS"], "null_reps": 20_000}
    runs = mcsim.simulate(
        dgp={"name": "unit_roots", "c": [0, 8]},
        tests={**TESTS, "UR": union},
        period=1,
        nobs=40,
        reps=2000,
        null_reps=20_000,
        common_draws=common_draws,
        seed=seed,
        jobs=1,
    )
    yield "A union's size", one(runs.rejections(), "UR", 0)
    yield "A union's power", one(runs.rejections(), "UR")
    yield "A union less a member", one(runs.compare("UR", "GLS"), "UR – GLS")


def limits(seed: int, common_draws: bool) -> Figures:
    runs = mcsim.simulate(
        dgp={"name": "unit_roots", "c": [0, 8]},
        tests=TESTS,
        period=1,
        nobs=float("inf"),
        reps=2000,
        critical_values="none",
        common_draws=common_draws,
        seed=seed,
        jobs=1,
    )
    yield "The limit of a critical value", one(runs.quantiles(0.05), c=0)
    yield "The limit of the power", one(runs.rejections(**ADJUSTED))
    yield "The limit of a difference", one(runs.compare("GLS", "OLS", **ADJUSTED), "GLS – OLS")


def mean(y: np.ndarray) -> dict[str, np.ndarray]:
    estimate, se = y.mean(axis=1), y.std(axis=1, ddof=1) / np.sqrt(y.shape[1])
    return {"m": estimate, "m_se": se, "m_lower": estimate - 2 * se, "m_upper": estimate + 2 * se}


def estimators(seed: int, common_draws: bool) -> Figures:
    runs = mcsim.simulate(
        dgp={"name": "arma", "mean": 1, "ar": [0.5]},
        test={"_target_": mean, "vectorized": True, "tail": "none"},
        nobs=10,
        reps=5000,
        keep_draws=False,
        common_draws=common_draws,
        seed=seed,
        jobs=1,
    )
    found = runs.performance(1, measures=["relative_bias", "median_bias", "length", "se_ratio"])
    yield from ((f"An estimator's {name}", rows) for name, rows in found.groupby("measure"))


STUDIES = {study.__name__: study for study in (comparisons, surfaces, unions, limits, estimators)}


def ratios(study: Callable[[int, bool], Figures], seeds: int, common_draws: bool) -> pd.Series:
    """By figure, the standard deviation of its values over the root mean square of their errors."""
    found = pd.DataFrame(
        (name, frame.value.item(), frame.se.item())
        for seed in range(1, seeds + 1)
        for name, frame in study(seed, common_draws)
    ).set_axis(["figure", "value", "se"], axis=1)
    if missing := int(found.value.isna().sum()):
        print(f"{study.__name__}: {missing} of {len(found)} figures had no value.")
    by_figure = found.assign(variance=found.se**2).groupby("figure", sort=False)
    return by_figure.value.std() / np.sqrt(by_figure.variance.mean())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", help=f"of {', '.join(STUDIES)}; by default all")
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--write", action="store_true", help="put the range in the docs")
    asked = parser.parse_args()
    logging.getLogger("mcsim").setLevel(logging.ERROR)
    found = pd.concat(
        pd.concat([ratios(STUDIES[name], asked.seeds, common) for common in (False, True)], axis=1)
        for name in asked.studies or STUDIES
    )
    body = [[name, *(f"{ratio:.2f}" for ratio in row)] for name, row in found.iterrows()]
    print(Table([["spread over reported error", "independent", "common draws"]], body).text())
    lowest, highest = found.min(axis=None), found.max(axis=None)
    if asked.write:
        sentence = (
            f"Over {asked.seeds} seeds, the spread of each of {len(found)} such figures is "
            f"{lowest:.2f} to {highest:.2f} times its reported error, with and without common "
            "draws (`scripts/check-errors`)."
        )
        write_section("errors", sentence)
    return int(not LOWEST <= lowest <= highest <= HIGHEST)


if __name__ == "__main__":
    raise SystemExit(main())
