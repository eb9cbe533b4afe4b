"""The panel HEGY test of observed data, whose units get p-values of their own."""

from dataclasses import replace
from typing import Any

from mcsim.data.observed import Observed
from mcsim.inference.decision import Decision, Inference
from mcsim.inference.examine import Procedure, examine, fitted_to
from mcsim.inference.results.panel_hegy import PanelHegyResult
from mcsim.statistics.panel_hegy import PanelHegy
from mcsim.surfaces.own import taken_surface

_MOST_REPS = 20_000  # unless the user sets them, since each length of a unit has its own null
_OWN_SPANS = "balanced=False would keep each unit's own span."


def _examine_panel(
    observed: Observed, options: dict[str, Any], decision: Decision
) -> PanelHegyResult:
    if any(note.startswith("Trimmed") for note in observed.notes):
        observed = replace(observed, notes=(*observed.notes, _OWN_SPANS))
    surface = taken_surface(options)
    result = examine(fitted_to(PanelHegy, observed, options), observed, decision, surface=surface)
    assert isinstance(result, PanelHegyResult)
    for_units = Inference(
        method=decision.method if decision.method in ("limit", "none") else "auto",
        reps=decision.reps or min(result._source.reps or _MOST_REPS, _MOST_REPS),
        seed=decision.seed,
        jobs=decision.jobs,
        cache=decision.cache,
    )
    return replace(result, _for_units=for_units)


PROCEDURE = Procedure(_examine_panel, keys=("surface",))
