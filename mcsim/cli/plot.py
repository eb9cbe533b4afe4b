"""``mcsim plot``: drawing a stored run or its surfaces."""

from mcsim.cli.arguments import one_file, split
from mcsim.core.messages import note
from mcsim.reports.plots import plot


def main(words: list[str]) -> None:
    positional, options = split(words)
    path = one_file(positional, "mcsim plot power.h5")
    options.setdefault("out", path.with_suffix(".png"))
    plot(path, **options)
    note(f"Drawn in {options['out']}.")
