"""The tables and figures of a package, each with the command that makes it."""

import shlex
from collections.abc import Iterator
from typing import Any, NamedTuple

from mcsim.core.options import Options, plain
from mcsim.design.repeating import as_overrides
from mcsim.reports.run_contents import contents
from mcsim.results.display import FOR_PEOPLE
from mcsim.results.outline import Outline
from mcsim.results.run_results import Results

_NOT_IN_CSV = (*FOR_PEOPLE, "rows", "columns")  # so that it has a row for each figure


class Output(NamedTuple):
    file: str
    command: str
    options: dict[str, Any]
    caption: str = ""

    def written(self, results: str, functions: list[str]) -> str:
        """As a command, or in Python if no command line can hold its options."""
        options = {**self.options, **({"functions": functions} if functions else {})}
        caption = [f"caption={options['caption']}"] if "caption" in options else []  # as it is
        words = as_overrides({key: options[key] for key in options if key != "caption"})
        if words is not None and all(map(str.isprintable, [*words, *caption])):
            line = shlex.join(["mcsim", self.command, results, *words, *caption])
            return f"{line} {'> ' if self.command == 'table' else 'out='}{self.file}"
        keywords = ", ".join(f"{key}={value!r}" for key, value in options.items())
        call = f"mcsim.{self.command}({results!r}, out={self.file!r}, {keywords})"
        if self.command == "table":
            table = f"mcsim.load({results!r}).table({keywords})"
            call = f"print({table}, file=open({self.file!r}, 'w', encoding='utf-8'))"
        return shlex.join(["python", "-c", f"import mcsim; from math import inf; {call}"])


def listed(results: Results, functions: Any) -> Iterator[Output]:
    """Those of the run's report, and the report itself."""
    outline = Outline.checked(results.config.get("report") or {})
    found = contents(results, outline, functions)
    for number, asked in enumerate(found.table_options, 1):
        options = _given(asked, outline)
        figures = {key: value for key, value in options.items() if key not in _NOT_IN_CSV}
        name = f"tables/table-{number}"
        yield Output(f"{name}.tex", "table", {**options, "format": "tex"}, asked.caption or "")
        yield Output(f"{name}.csv", "table", {**figures, "format": "csv"})
    for number, picture in enumerate(found.pictures, 1):
        options = _given(picture.options.replace(caption=None, label=None), outline)
        yield Output(f"figures/figure-{number}.pdf", "plot", options, picture.options.caption or "")
    yield Output("report.html", "report", {})


def _given(options: Options, outline: Outline) -> dict[str, Any]:
    given: dict[str, Any] = plain(options.model_dump(exclude_defaults=True))
    if outline.labels and given.get("labels") == outline.labels:
        given["labels"] = True  # which takes those of the design
    return given
