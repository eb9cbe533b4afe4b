"""How far a surface is from simulations, and the range on which it is near enough."""

import dataclasses

import numpy as np
import pandas as pd

from mcsim.results.summaries import Results, finished_entries
from mcsim.surfaces.collection import Surfaces
from mcsim.surfaces.surface import Surface, curve_at, regressors

# A p-value may be off by this much, beyond three standard errors of the simulation that checks it.
ANYWHERE, AT_USUAL_LEVELS, STANDARD_ERRORS = 0.001, 0.0005, 3
LEVELS = np.array([0.01, 0.05, 1e-4, 1e-3, *np.linspace(0.02, 0.98, 49), 0.999])


def validated(surfaces: Surfaces, own: Results, fresh: Results) -> list[Surface]:
    """Each surface with the range on which it meets the bounds, and its errors there."""
    tables = [errors(surfaces, results).groupby("surface") for results in (own, fresh)]
    return [_narrowed(s, *(t.get_group(i) for t in tables)) for i, s in enumerate(surfaces)]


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


def _narrowed(surface: Surface, own: pd.DataFrame, fresh: pd.DataFrame) -> Surface:
    both = pd.concat([own, fresh])
    passes = (both.excess <= ANYWHERE) & (both.excess_usual <= AT_USUAL_LEVELS)
    failed = both.nobs[~passes]
    longest, last_check = own.nobs.max(), fresh.nobs.max()
    low = both.nobs[both.nobs > max(failed[failed <= longest], default=0)].min()
    if np.isnan(low):
        raise SystemExit(f"{surface} misses the bounds at its longest length, {longest}.")
    if last_check <= longest or any(failed > longest):
        high = longest
    elif "bandwidth" in surface.follows or len(surface.ranges) > 1:
        high = last_check  # terms in a growing bandwidth, or in many lags, die out slowly
    else:
        high = None
    inside = fresh[fresh.nobs.between(low, high or np.inf)]
    worst = {f"check_{c}": float(inside[c].max()) for c in inside if c not in ("surface", "nobs")}
    ranges = {**surface.ranges, "nobs": [float(low), high and float(high)]}
    return dataclasses.replace(surface, ranges=ranges, diagnostics={**surface.diagnostics, **worst})
