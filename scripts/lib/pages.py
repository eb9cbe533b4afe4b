"""Putting measured figures into the manual, between markers."""

import re
from pathlib import Path


def write_section(page: Path, name: str, text: str) -> None:
    start, end = f"<!-- benchmark: {name} -->", "<!-- end -->"
    old = page.read_text("utf-8")
    found = re.search(f"{re.escape(start)}.*?{re.escape(end)}", old, re.DOTALL)
    if not found:
        raise SystemExit(f"{page} lacks the markers {start} and {end}.")
    new = f"{old[: found.start()]}{start}\n\n{text}\n\n{end}{old[found.end() :]}"
    page.write_text(new, "utf-8")
