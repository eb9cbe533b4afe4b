"""Putting measured figures into the manual and into tables/measured, between markers."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
_END = "<!-- end -->"


def write_section(name: str, text: str, root: Path = ROOT) -> None:
    """Replace the section ``name`` in the one page that has its markers."""
    start = f"<!-- benchmark: {name} -->"
    section = re.compile(f"{re.escape(start)}.*?{re.escape(_END)}", re.DOTALL)
    pages = [*root.glob("docs/*.md"), *root.glob("tables/measured/*.md")]
    holders = [page for page in pages if section.search(page.read_text("utf-8"))]
    if len(holders) != 1:
        raise SystemExit(f"One page must have the markers {start} and {_END}; {len(holders)} do.")
    old = holders[0].read_text("utf-8")
    holders[0].write_text(section.sub(lambda _: f"{start}\n\n{text}\n\n{_END}", old), "utf-8")
