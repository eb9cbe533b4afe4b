"""Simulate, fit and validate the shipped surfaces. Repeat the command to resume."""

import argparse
import dataclasses
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import yaml

from mcsim.core.arithmetic import calculate
from mcsim.core.messages import note
from mcsim.core.options import digest
from mcsim.design.running import simulate
from mcsim.results.summaries import Results, finished_entries
from mcsim.surfaces.collection import Surfaces, load_surfaces
from mcsim.surfaces.fitting import fit
from mcsim.surfaces.surface import Surface, curve

ROOT = Path(__file__).resolve().parents[2]
FIT_SEED, CHECK_SEED = 1, 2
# A p-value may be off by this much, beyond three standard errors of the simulation that checks it.
ANYWHERE, AT_USUAL_LEVELS, STANDARD_ERRORS = 0.001, 0.0005, 3
LEVELS = np.array([0.01, 0.05, 1e-4, 1e-3, *np.linspace(0.02, 0.98, 49), 0.999])


def ladder(rule: dict[str, Any], period: int) -> tuple[list[int], list[int]]:
    """Lengths to fit on, and others to check on."""
    shortest, longest = (
        int(calculate(rule[k], {"period": period})) for k in ("shortest", "longest")
    )
    # Incomplete cycles matter most in short samples, so the first two cycles have every length.
    dense = list(range(shortest, shortest + max(2 * period, 6)))
    spread = np.linspace((dense[-1] + 3) ** -0.5, longest**-0.5, rule["spread"]) ** -2
    fitted = sorted({*dense, *map(round, spread)})
    checked = [shortest, 2 * longest + 1]
    for i, wanted in enumerate(np.geomspace(dense[-1], longest / 2, 5)):
        unused = (n for n in range(round(wanted), longest) if n not in fitted + checked)
        checked.append(next(n for n in unused if n % 2 or i % 2))
    return fitted, sorted(checked)


def errors(surfaces: Surfaces, results: Results) -> pd.DataFrame:
    """For each surface and length: how far its p-values are from the simulated ones."""
    records = []
    for row, entry in finished_entries(results):
        simulated = entry.distributions()
        for i, surface in enumerate(surfaces):
            if surface.labels.items() <= row.labels.items():
                unlimited = {name: [0.0, None] for name in surface.ranges}
                fitted = curve(
                    dataclasses.replace(surface, ranges=unlimited), {"nobs": row.labels["nobs"]}
                )
                critical = fitted.critical_value(LEVELS, surface.tail)[0]
                actual, se = simulated[surface.statistic].probability(critical, surface.tail)
                error = np.abs(actual - LEVELS)
                excess = error - STANDARD_ERRORS * se
                records.append(
                    {
                        "surface": i,
                        "nobs": row.labels["nobs"],
                        "error": error.max(),
                        "error_usual": error[:2].max(),
                        "excess": max(excess.max(), 0),
                        "excess_usual": max(excess[:2].max(), 0),
                    }
                )
    return pd.DataFrame(records)


def validated(surface: Surface, own: pd.DataFrame, fresh: pd.DataFrame) -> Surface:
    """The surface with the range on which it meets the bounds, and its errors there."""
    both = pd.concat([own, fresh])
    failed = both.nobs[(both.excess > ANYWHERE) | (both.excess_usual > AT_USUAL_LEVELS)]
    longest = own.nobs.max()
    low = both.nobs[both.nobs > max(failed[failed <= longest], default=0)].min()
    # Terms in a growing bandwidth die out too slowly to be trusted past the last check.
    high = longest if any(failed > longest) else fresh.nobs.max() if surface.follows else None
    inside = fresh[fresh.nobs.between(low, high or np.inf)]
    worst = {f"check_{c}": float(inside[c].max()) for c in inside if c not in ("surface", "nobs")}
    ranges: dict[str, list[float | None]] = {"nobs": [float(low), high and float(high)]}
    return dataclasses.replace(surface, ranges=ranges, diagnostics={**surface.diagnostics, **worst})


def build(config: dict[str, Any], variant: dict[str, Any], work: Path, jobs: int) -> Surfaces:
    design = {**config["design"], **variant, "critical_values": "none", "jobs": jobs}
    stem = work / f"{digest([config['design'], variant])[:8]}"
    lengths = ladder(config["lengths"], variant["period"])
    own = simulate(design, nobs=lengths[0], seed=FIT_SEED, out=f"{stem}-fit.h5")
    fresh = simulate(design, nobs=lengths[1], seed=CHECK_SEED, out=f"{stem}-check.h5")
    surfaces = fit(own)
    tables = [errors(surfaces, results).groupby("surface") for results in (own, fresh)]
    checked = [validated(s, *(t.get_group(i) for t in tables)) for i, s in enumerate(surfaces)]
    labels = {key: value for key, value in variant.items() if key != "reps"}
    named = [dataclasses.replace(s, labels={**s.labels, **labels}) for s in checked]
    config = {**surfaces.config, "check": {"seed": CHECK_SEED, "nobs": lengths[1]}}
    return dataclasses.replace(surfaces, surfaces=tuple(named), config=config)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/build-surfaces", description=__doc__)
    parser.add_argument("--work", type=Path, default=ROOT / "results" / "surfaces")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("names", nargs="*", help="configs in configs/surfaces; by default all")
    arguments = parser.parse_args()
    files: dict[str, list[Surfaces]] = defaultdict(list)
    for path in sorted((ROOT / "configs" / "surfaces").glob("*.yaml")):
        if arguments.names and path.stem not in arguments.names:
            continue
        config = yaml.safe_load(path.read_text())
        for variant in config["variants"]:
            note(f"{path.stem}: {variant}")
            surfaces = build(config, variant, arguments.work, arguments.jobs)
            name = f"{surfaces.surfaces[0].test['name']}-{variant['period']}"
            files[name].append(surfaces)
            together = tuple(surface for part in files[name] for surface in part)
            designs = {"designs": [part.config for part in files[name]]}
            dataclasses.replace(surfaces, surfaces=together, config=designs).save(
                ROOT / "tables" / "surfaces" / f"{name}.h5"
            )
    write_validation()


def write_validation() -> None:
    shipped = sorted((ROOT / "tables" / "surfaces").glob("*.h5"))
    report = pd.concat(load_surfaces(path).diagnostics() for path in shipped)
    first = [column for column in report if column.startswith("test") or column == "period"]
    report = report[first + [column for column in report if column not in first]]
    report.to_csv(ROOT / "tables" / "surfaces" / "validation.csv", index=False, float_format="%.3g")
    print(report.filter(like="check_").groupby(report.test).max().to_string(float_format="%.5f"))


if __name__ == "__main__":
    main()
