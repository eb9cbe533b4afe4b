"""Time mcsim through its public API, as ratios measured in this one run."""

import argparse
import logging
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import benchmark_cores
import benchmark_further
import benchmark_gains
import benchmark_growth
import benchmark_machine
import benchmark_own
import benchmark_reading
import benchmark_tools
import benchmark_waiting
import further_rivals
from benchmark_versions import CHECKOUT, exported
from pages import write_section

from mcsim.formatting.tables import Table

SECTIONS: dict[str, Callable[[argparse.Namespace], Table]] = {
    "tools": lambda asked: benchmark_tools.table(4 if asked.quick else None),
    "further": lambda _: benchmark_further.table(),
    "rivals": lambda _: further_rivals.table(),
    "periods": lambda _: benchmark_growth.periods(),
    "cores": lambda _: benchmark_cores.cores(),
    "reproduce": lambda _: benchmark_cores.papers(),
    "waiting": lambda _: benchmark_waiting.waiting(),
    "announced": lambda _: benchmark_waiting.forecasts(),
    "growth": lambda asked: benchmark_growth.growth(10**8 if asked.long else 10**7),
    "own": lambda _: benchmark_own.table(),
    "reading": lambda _: _reading(),
}
# With --against and no sections: what is measured of the checkout alone, but has a target too.
_BESIDE_GAINS = ["cores", "announced", "growth"]


def _reading() -> Table:
    body = [
        [
            name.capitalize(),
            f"{figures['seconds']:.2f}",
            f"{figures['time ratio']:.1f}",
            f"{figures['megabytes']:.0f}",
            f"{figures['memory ratio']:.1f}",
        ]
        for name, figures in benchmark_reading.reading_figures().items()
    ]
    return Table([["A million rows", "CPU s", "× pandas' time", "MB", "× pandas' memory"]], body)


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; by default all")
    parser.add_argument("--against", metavar="COMMIT", help="first time it beside the checkout")
    parser.add_argument("--write", action="store_true", help="put the tables in the docs")
    parser.add_argument("--long", action="store_true", help="grow to 1e8 replications, not 1e7")
    parser.add_argument("--quick", action="store_true", help="only the first four rows of tools")
    asked = parser.parse_args()
    for name in asked.sections:
        if name not in SECTIONS:
            parser.error(f"there is no section '{name}'; choose from {', '.join(SECTIONS)}")
    if asked.quick and (asked.write or asked.sections):
        parser.error("--quick goes with neither --write nor sections")
    if asked.quick:
        asked.sections = ["tools"]
    elif not asked.sections:
        asked.sections = _BESIDE_GAINS if asked.against else list(SECTIONS)
    return asked


def _show(name: str, text: str, is_written: bool) -> None:
    print(text, end="\n\n", flush=True)
    if is_written:
        write_section(name, text)


def main() -> None:
    asked = _arguments()
    logging.getLogger("mcsim").setLevel(logging.WARNING)
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    _show("machine", benchmark_machine.described(), asked.write)
    if asked.against:
        with tempfile.TemporaryDirectory() as folder:
            versions = [CHECKOUT, exported(asked.against, Path(folder))]
            _show("gains", benchmark_gains.gains(versions).md(), is_written=False)
    for name in asked.sections:
        started = time.perf_counter()
        _show(name, SECTIONS[name](asked).md(), asked.write)
        print(f"({name} took {time.perf_counter() - started:.0f} s)\n", file=sys.stderr)


if __name__ == "__main__":
    main()
