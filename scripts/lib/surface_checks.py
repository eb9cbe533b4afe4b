"""How far a surface is from simulations, and the range on which it is near enough."""

import dataclasses

import numpy as np
import pandas as pd

from mcsim.results.run_results import Results, finished_entries
from mcsim.surfaces.collection import Surfaces
from mcsim.surfaces.surface import Surface, curve_at, regressors

# A p-value may be off by this much, beyond three standard errors of the simulation that checks it.
ANYWHERE, AT_USUAL_LEVELS, STANDARD_ERRORS = 0.001, 0.0005, 3
LEVELS = np.array([0.01, 0.05, 1e-4, 1e-3, *np.linspace(0.02, 0.98, 49), 0.999])


def validated(surfaces: Surfaces, own: Results, fresh: Results, first: int) -> list[Surface]:
    """Each surface with its range: where, from ``first`` observations, it meets the bounds."""
    tables = [errors(surfaces, results).groupby("surface") for results in (own, fresh)]
    return [
        _narrowed(surface, *(table.get_group(i) for table in tables), first)
        for i, surface in enumerate(surfaces)
    ]


def errors(surfaces: Surfaces, results: Results) -> pd.DataFrame:
    """For each surface and cell: how far its p-values are from the simulated ones."""
    records = []
    for row, entry in finished_entries(results):
        simulated = entry.distributions()
        for i, surface in enumerate(surfaces):
            if surface.labels.items() <= row.labels.items():
                fitted = curve_at(surface, regressors(surface.terms, entry.variables))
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


def _narrowed(surface: Surface, own: pd.DataFrame, fresh: pd.DataFrame, first: int) -> Surface:
    both = pd.concat([own, fresh])
    passes = (both.excess <= ANYWHERE) & (both.excess_usual <= AT_USUAL_LEVELS)
    failed = both.nobs[~passes]
    longest, last_check = own.nobs.max(), fresh.nobs.max()
    has_two_variables = len(surface.ranges) > 1
    # With two variables one cell says little about its length, so a range starts at a check.
    starts = fresh.nobs if has_two_variables else both.nobs
    last_failure = max(failed[failed <= longest], default=0)
    low = starts[(starts > last_failure) & (starts >= first)].min()
    if not low <= longest:
        raise SystemExit(f"{surface} misses the bounds at its longest length, {longest}.")
    if last_check <= longest or any(failed > longest):
        high = longest
    elif "bandwidth" in surface.follows or has_two_variables:
        high = last_check  # terms in a growing bandwidth, or in many lags, die out slowly
    else:
        high = None
    inside = fresh[fresh.nobs.between(low, high or np.inf)]
    worst = {f"check_{c}": float(inside[c].max()) for c in inside if c not in ("surface", "nobs")}
    ranges = {**surface.ranges, "nobs": [float(low), high and float(high)]}
    return dataclasses.replace(surface, ranges=ranges, diagnostics={**surface.diagnostics, **worst})
