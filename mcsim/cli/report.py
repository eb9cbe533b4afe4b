"""``mcsim report``: writing a stored run up."""

from mcsim.cli.arguments import one_file, split
from mcsim.core.messages import note
from mcsim.reports.run_report import report


def main(words: list[str]) -> None:
    positional, options = split(words, verbatim=["title"])
    path = one_file(positional, "mcsim report power.h5")
    out = report(path, options.pop("out", path.with_suffix(".html")), **options)
    note(f"Written to {out}.")
