"""``mcsim table``: a stored run as a table."""

from mcsim.cli.arguments import one_file, singular_level, split, take_format
from mcsim.core.errors import ConfigError
from mcsim.formatting import tables
from mcsim.papers import catalogue
from mcsim.results.run_results import Results, load


def main(words: list[str]) -> None:
    positional, options = split(words, verbatim=["caption"])
    results = load(one_file(positional, "mcsim table power.h5"))
    show = str(options.get("show"))
    if show.endswith(".yaml") or show in catalogue.table_names():
        print(_as_printed(results, options))
    else:
        print(results.table(**singular_level(options)))


def _as_printed(results: Results, options: dict[str, str]) -> str:
    from mcsim.papers.reproduce import Reproduction
    from mcsim.papers.simulated import compare
    from mcsim.reports.paper_tables import in_layout

    table = catalogue.paper_table(options.pop("show"))
    form = take_format(options)
    if options:
        raise ConfigError(
            f"A paper's table has its own layout, and takes no '{next(iter(options))}'."
        )
    cells = compare(table, [results])
    return tables.render(cells, in_layout(Reproduction(table, cells, results)), form)
