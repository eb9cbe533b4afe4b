from pathlib import Path

from mcsim.cli.arguments import split
from mcsim.core.messages import note
from mcsim.core.options import Options, digest
from mcsim.design.plan import make_plan
from mcsim.design.running import dry_run, run_plan
from mcsim.results.outline import TableOptions
from mcsim.results.summaries import finished_entries

_DISPLAY = ("show", "format", "statistics", "rows", "columns", "adjust_to", "dry_run")
_MOST_SHOWN = 200  # rows of the design


class _Mode(Options):
    dry_run: bool = False


def main(words: list[str]) -> None:
    for_display = [word for word in words if word.partition("=")[0] in _DISPLAY]
    display = split(for_display)[1]
    is_dry = _Mode.checked({"dry_run": display.pop("dry_run", False)}).dry_run
    TableOptions.checked(display)  # before the run, not after it
    plan = make_plan([word for word in words if word not in for_display], {})
    if plan.options.out is None:
        identity = digest([sorted(row.entry for row in plan.rows), plan.options.shard])[:8]
        plan.options = plan.options.model_copy(
            update={"out": Path("results", f"run-{identity}.h5")}
        )
    if is_dry:
        print(dry_run(plan))
        return
    results = run_plan(plan)
    note(f"Stored in {plan.options.out}.")
    if display or (0 < len(finished_entries(results)) <= _MOST_SHOWN and not results.partial):
        print(results.table(**display))
    elif not results.partial:
        note(f"See it with: mcsim table {plan.options.out}")
