"""Simulate, fit and validate the shipped surfaces. Repeat the command to resume.

All of configs/surfaces takes about two hours on two cores. Name hegy and hegy_cases together, since
they share a file.

Each surface is checked on fresh simulations, and its range is narrowed if it misses the bounds on
accuracy. A range is open upward only if it passes at twice the longest fitted length; with a
growing bandwidth or fixed lags it ends there at the latest.

In a short sample the quantiles jump wherever max_lags or the bandwidth steps. So every short length
is simulated, and those lengths have a surface of their own, which smooths them but is never read
between them. Its left_out_error is therefore not an error that a user can meet.

The keys of a config's `lengths`:

  shortest, longest    the ends of the fitted lengths
  every_to             every length up to this one is simulated, and belongs to the short surface
  tabulate_to          up to here each length has a term of its own, and tabulated_reps replications
  spread, spread_from  how many further lengths, evenly spaced in 1/sqrt(nobs), and the first
  overlap              how many short lengths the long surface is also fitted on; by default 12
  also_check           lengths to check beyond the usual ones
  serve_from           with fixed lags, the first length in use; shorter ones only steady the fit
  serve_lags_to        the most lags in use; cells with more only steady the fit
"""

import argparse
import dataclasses
from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd
import surface_cells
import surface_terms
import yaml
from pages import write_section
from surface_checks import validated

from mcsim.core import limits
from mcsim.core.messages import note
from mcsim.design.running import simulate
from mcsim.formatting.tables import Table
from mcsim.results.run_results import Results, finished_entries, only
from mcsim.statistics.support.adapted import build_adapted
from mcsim.surfaces.collection import Surfaces, load_surfaces
from mcsim.surfaces.fitting import fit
from mcsim.surfaces.shipped import ALWAYS_SERVES
from mcsim.surfaces.surface import Surface

ROOT = Path(__file__).resolve().parents[2]
SHIPPED = ROOT / "tables" / "surfaces"
FIT_SEED, CHECK_SEED = 1, 2
_USUAL_TERMS = ["1/nobs", "1/nobs**2"]
_OVERLAP = 12  # of the short lengths, the last so many also steady the fit to the long ones
_TITLES = {
    "canova_hansen": "Canova–Hansen",
    "dhf-bic": "DHF with BIC",
    "hegy": "HEGY",
    "hegy-bic": "HEGY with BIC",
    "hegy-cases": "HEGY, cases B to G",
    "hegy-lags": "HEGY with fixed lags",
    "kunst": "Kunst's F_n",
    "ocsb-bic": "OCSB with BIC",
    "seasonal_kpss": "Seasonal KPSS",
    "seasonal_kpss-short": "Seasonal KPSS, below 8 cycles",
}

Config = dict[str, Any]


def build(name: str, config: Config, variant: Config, work: Path, jobs: int) -> Surfaces:
    variant = dict(variant)
    rule, period = variant.pop("lengths", config.get("lengths")), variant["period"]
    labels = {key: value for key, value in variant.items() if key != "reps"}
    stem = work / "-".join(map(str, [name, *labels.values()]))
    design = {**config["design"], **variant, "critical_values": "none", "jobs": jobs}
    fitted, checked = surface_cells.cells(rule, period, config.get("vary_lags", False))

    fitting = {"seed": FIT_SEED, "out": f"{stem}-fit.h5"}
    own = simulate(design, **fitted, **fitting)
    if tabulated := _tabulated(rule):
        # Nothing is pooled at these lengths, so each needs the precision of a whole surface.
        simulate(design, nobs=tabulated, reps=config["tabulated_reps"], **fitting)
        own = simulate(design, **fitted, **fitting)
    checking = {"seed": CHECK_SEED, "reps": config.get("check_reps", design["reps"])}
    fresh = simulate(design, **checked, **checking, out=f"{stem}-check.h5")

    surfaces = []
    for piece, lengths, options in _pieces(config, rule, period):
        cells = _at(own, lengths)
        found = fit(cells, **options)
        checks = _at(fresh, lengths)
        if "serve_lags_to" in rule:
            most = rule["serve_lags_to"]
            found = _with_lags_to(found, most)
            cells, checks = (_at(r, range(most + 1), "test.lags") for r in (cells, checks))
        for surface in validated(found, cells, checks, rule.get("serve_from", 0)):
            surfaces.append(_labelled(surface, {**labels, **piece}))
    recorded = {**found.config, "lengths": rule, "check": {**checking, **checked}}
    return dataclasses.replace(found, surfaces=tuple(surfaces), config=recorded)


def _tabulated(rule: Config) -> list[int]:
    return list(range(rule["shortest"], rule["tabulate_to"] + 1)) if "tabulate_to" in rule else []


def _pieces(config: Config, rule: Config, period: int) -> list[tuple[Config, range, Config]]:
    """For each fit: its labels, its lengths and its options."""
    every_length = range(limits.MAX_NOBS)
    if "candidates" not in config:
        return [({}, every_length, {})]
    terms = _USUAL_TERMS + [f"(nobs=={nobs})" for nobs in _tabulated(rule)]
    options = {"terms": terms, "candidates": surface_terms.CANDIDATES[config["candidates"]](period)}
    if config.get("vary_lags") or "longest" not in rule:
        return [({}, every_length, options)]
    first_long = rule["every_to"] + 1
    return [
        ({"lengths": "short"}, range(first_long), options),
        ({"lengths": "long"}, every_length[first_long - rule.get("overlap", _OVERLAP) :], {}),
    ]


def _at(results: Results, values: range, label: str = "nobs") -> Results:
    rows = [row for row, _ in finished_entries(results)]
    return only(results, [row for row in rows if row.labels[label] in values])


def _with_lags_to(surfaces: Surfaces, most: int) -> Surfaces:
    narrowed = [dataclasses.replace(s, ranges={**s.ranges, "lags": [0, most]}) for s in surfaces]
    return dataclasses.replace(surfaces, surfaces=tuple(narrowed))


def _labelled(surface: Surface, labels: Config) -> Surface:
    """Labelled by the test's name and options, whatever the design called it."""
    settings = build_adapted(surface.test).settings()
    shown = [key for key in ("deterministic", "lags", "bandwidth") if key not in surface.ranges]
    options = {f"test.{key}": settings[key] for key in shown if settings.get(key)}
    named = {**surface.labels, "test": surface.test["name"], **options, **labels}
    return dataclasses.replace(surface, labels=named)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/build-surfaces", description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("--work", type=Path, default=ROOT / "results" / "surfaces")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--period", type=int, help="build only the surfaces of this period")
    parser.add_argument("--report", action="store_true", help="only write the table of accuracy")
    parser.add_argument("names", nargs="*", help="configs in configs/surfaces; by default all")
    arguments = parser.parse_args()
    paths = sorted((ROOT / "configs" / "surfaces").glob("*.yaml"))
    files: dict[str, list[Surfaces]] = defaultdict(list)
    for path in [] if arguments.report else paths:
        if arguments.names and path.stem not in arguments.names:
            continue
        config = yaml.safe_load(path.read_text())
        for variant in config["variants"]:
            if arguments.period in (None, variant["period"]):
                note(f"{path.stem}: {variant}")
                surfaces = build(path.stem, config, variant, arguments.work, arguments.jobs)
                save(surfaces, config, files)
    write_validation()


def save(built: Surfaces, config: Config, files: dict[str, list[Surfaces]]) -> None:
    """Write each test's file, with what ``files`` already holds for it."""
    suffix = config.get("suffix")
    declared = {ALWAYS_SERVES: True} if config.get(ALWAYS_SERVES) else {}
    for test, period in dict.fromkeys((s.test["name"], s.test["period"]) for s in built):
        name = f"{test}-{period}-{suffix}" if suffix else f"{test}-{period}"
        own = tuple(surface for surface in built if surface.test["name"] == test)
        files[name].append(dataclasses.replace(built, surfaces=own))
        together = tuple(surface for part in files[name] for surface in part)
        designs = {"designs": [part.config for part in files[name]], **declared}
        dataclasses.replace(built, surfaces=together, config=designs).save(SHIPPED / f"{name}.h5")


def write_validation() -> None:
    shipped = sorted(SHIPPED.glob("*.h5"), key=lambda path: path.stem)
    report = pd.concat(load_surfaces(path).diagnostics().assign(file=path.name) for path in shipped)
    first = [c for c in report if c.startswith("test") or c in ("period", "lengths")]
    report = report[first + [column for column in report if column not in first]]
    report.to_csv(SHIPPED / "validation.csv", index=False, float_format="%.3g")
    write_section("accuracy", accuracy_table(report).md())


def accuracy_table(report: pd.DataFrame) -> Table:
    kind = report.file.str.replace(r"-\d+|\.h5", "", regex=True)
    kind = kind.mask(report["test.case"].notna(), "hegy-cases")
    columns = ["check_error", "check_excess", "check_error_usual", "check_excess_usual"]
    header = ["Test", "Surfaces", "Largest error", "Beyond Monte Carlo error"]
    header += ["At 1% and 5%", "Beyond Monte Carlo error"]
    rows = []
    for name, group in report.groupby(kind.to_numpy()):
        worst = [f"{group[column].max():.4f}" for column in columns]
        rows.append([_TITLES.get(name, name), str(len(group)), *worst])
    return Table([header], rows)


if __name__ == "__main__":
    main()
