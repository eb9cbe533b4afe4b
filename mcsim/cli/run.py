"""``mcsim run``: running a design."""

from collections.abc import Iterable
from pathlib import Path

from mcsim.cli.arguments import split
from mcsim.core.messages import note
from mcsim.core.options import Options, digest
from mcsim.core.paths import is_file
from mcsim.design.dry_run import dry_run
from mcsim.design.plan import Plan, make_plan
from mcsim.design.running import run_plan
from mcsim.results.outline import TableOptions
from mcsim.results.run_results import finished_entries

_DISPLAY = ("show", "format", "statistics", "rows", "columns", "adjust_to", "compare", "dry_run")
_MOST_SHOWN = 200  # rows of the design


class _Mode(Options):
    dry_run: bool = False


def main(words: list[str]) -> None:
    for_display = [word for word in words if word.partition("=")[0] in _DISPLAY]
    _, display = split(for_display)
    is_dry = _Mode.checked({"dry_run": display.pop("dry_run", False)}).dry_run
    asked = TableOptions.checked(display)  # a mistake in them should show before the run
    plan = make_plan([word for word in words if word not in for_display], {})
    if plan.options.out is None:
        plan.options = plan.options.model_copy(update={"out": _default_file(plan)})
    if is_dry:
        print(dry_run(plan))
        return
    results = run_plan(plan, adjust_to=asked.adjust_to)
    note(f"Stored in {plan.options.out}.")
    is_showable = not results.partial and 0 < len(finished_entries(results)) <= _MOST_SHOWN
    if display or is_showable:
        print(results.table(**display))
    elif not results.partial:
        note(f"See it with: mcsim table {plan.options.out}")


def _default_file(plan: Plan) -> Path:
    """Named by a hash of the design, so that the same command resumes the same file."""

    def named(keys: Iterable[str]) -> Path:
        return Path("results", f"run-{digest([sorted(keys), plan.options.shard])[:8]}.h5")

    path = named(simulation.key for simulation in plan.simulations)
    former = named(simulation.former_key for simulation in plan.simulations)
    return former if is_file(former) and not is_file(path) else path
