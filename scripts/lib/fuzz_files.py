"""Read seeded data files in many layouts and forms of date, most of them damaged.

A case fails if anything but one of mcsim's errors comes out, a warning included, or if an
undamaged file gives other values or dates than were written. A seed always gives the same case.
"""

import argparse
import csv
import gzip
import io
import logging
import re
import tempfile
import time
import traceback
import warnings
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any

import openpyxl
import pandas as pd
from babel.dates import format_date

from mcsim.core.errors import McsimError
from mcsim.data.files.read import read_each, read_panel, read_series

Rows = list[list[str]]

# For each spacing, forms of a date in Babel's patterns, or else strftime's. | parts columns.
FORMS = {
    "YS": ["y", "y-MM-dd", "'FY'y"],
    "QS": ["y'Q'Q", "y:Q", "yQQ", "QQQ y", "y QQQQ", "y|Q", "y|QQQQ", "MMM y"],
    "MS": ["y-MM", "yMM", "y'M'MM", "LLLL y", "MMM-yy", "y|LLL", "y|M", "y.MM", "d MMMM y"],
    "W-MON": ["%G-W%V", "%G%V", "dd.MM.y"],
    "D": ["y-MM-dd", "M/d/y", "d MMM y", "yMMdd", "y|M|d"],
    "h": ["%Y-%m-%d %H:%M", "%d.%m.%Y|%H:%M", "%m/%d/%Y %I:%M %p", "%Y-%m-%dT%H:%M+01:00"],
}
LANGUAGES = ["en"] * 8 + "de fr es pt pl cs hr fi ru tr id vi zh ja th ar el hu".split()  # noqa: SIM905
ODD_CELLS = [
    *("", " ", "NA", "..", "-", '"', "#", "# note", "²", "٣", "１２", "inf", "1e999", "-999", "0"),
    *("13", "53", "1,234", "1.234", "(3)", "5%", "1" * 30, "Total", "Total 2001", "table", "line"),
    *("date", "year", "month", "week", "day", "hour", "Fiscal year", "Jan", "mar", "lip", "Q5"),
    *("2001", "1000", "2200", "200113", "200101", "2001-02", "2001-W53", "2001-02-30", "FY01"),
    *("0000-00-00", "9999-12-31", "01/02/03", "24:00", "25:61", "2001-01-01T00:00+99:99"),
    *("2001.5", "2001:4", "Nov-Jan 2001", "2001-01 H2", "listopad 2001", "2001年三月", "40179"),
]
OPTIONS = {
    "column": ["a", "b", 1, 2, 99, "value", "", "²"],
    "where": ["unit=a", "table=1", "table=Second", "line=3", "a=1", "date=2001"],
    "start": [2001, "2001Q2", "2001-W53", "mars 2001", 3, "²", "2001-02-30", "FY2001"],
    "end": [2003, "2002-06", "2001-01-02 12:00", 5, "1000"],
    "period": [1, 4, 5, 12, 13],
    "date_column": ["none", 1, 2, "date", 99],
    "date_format": ["dmy", "excel", "fraction", "fiscal", "week", "%Y%q", "%d.%m.%Y", "%", "%H"],
    "fiscal_start": [1, 4, "Oktober"],
    "fiscal_label": ["start", "end"],
    "decimal": ["point", "comma"],
    "separator": ["comma", "space", "none"],
    "missing": ["none", "-999", "1,5"],
    "transform": ["log", "diff"],
}


@dataclass
class Case:
    content: bytes
    reader: str
    options: dict[str, Any]
    truth: pd.Series | None  # what an undamaged file holds as its series "a"


def make_case(seed: int) -> Case:
    random = Random(seed)
    rows, truth = _table(random)
    is_damaged = random.random() < 0.8
    for _ in range(random.choice([1, 1, 2, 3, 8]) if is_damaged else 0):
        rows = _damaged(rows, random) or [[""]]
    text = io.StringIO()
    csv.writer(text, delimiter=random.choice(",,;\t|" + " " * is_damaged)).writerows(rows)
    content = text.getvalue().encode(random.choice(["utf-8"] * 5 + ["utf-16"]))
    if is_damaged and random.random() < 0.1:
        content = _workbook(rows[:50], random.choice(["data", "2001"]))
    if random.random() < 0.03:
        content = gzip.compress(content, mtime=0)
    if not is_damaged:
        return Case(content, "series", {"column": "a"} if truth.name else {}, truth)
    if random.random() < 0.05:
        content = content[: random.randrange(len(content))]
    keys = random.sample(list(OPTIONS), random.choice([0, 0, 1, 1, 2]))
    options = {key: random.choice(OPTIONS[key]) for key in keys}
    if content.startswith(b"PK"):
        options["sheet"] = random.choice([1, 1, "all"])
    reader = random.choice(["series", "series", "panel", "each"])
    if reader == "series" and truth.name:
        options = {"column": "a"} | options
    return Case(content, reader, options, None)


def _table(random: Random) -> tuple[Rows, pd.Series]:
    spacing, language = random.choice(list(FORMS)), random.choice(LANGUAGES)
    count = random.randint(26, 40)
    if spacing in ("D", "h") and random.random() < 0.02:
        count = 2500  # enough for the reader of long files
    dates = pd.date_range(f"2001-{random.randint(1, 12)}", periods=count, freq=spacing)
    a, b = ([f"{random.uniform(1, 99):.2f}" for _ in dates] for _ in "ab")
    truth = pd.Series(map(float, a), dates, name="a")

    def written(day: pd.Timestamp, form: str) -> str:
        return day.strftime(form) if "%" in form else format_date(day, form, language)

    layout = random.choice(["down", "down", "across", "long", "grid"])
    if layout == "grid" and spacing in ("QS", "MS"):
        form = "QQQQ" if spacing == "QS" else "LLL"
        seasons = [written(day, form) for day in pd.date_range("2001", "2001-12", freq=spacing)]
        cells = {(day.year, written(day, form)): value for day, value in zip(dates, a, strict=True)}
        body = [[str(y), *(cells.get((y, s), "") for s in seasons)] for y in dates.year.unique()]
        return [["Year", *seasons], *body], truth.rename(None)
    form = random.choice(FORMS[spacing])
    labels = [written(day, form).split("|") for day in dates]
    parts = {"QS": ["year", "quarter"], "h": ["date", "time"]}.get(
        spacing, ["year", "month", "day"]
    )
    heading = parts[: len(labels[0])] if "|" in form else ["date"]
    if layout == "long":
        stacked = [("a", a), ("b", b)]
        body = [
            [u, *day, x] for u, values in stacked for day, x in zip(labels, values, strict=True)
        ]
        return [["unit", *heading, "value"], *body], truth
    body = [[*label, x, y] for label, x, y in zip(labels, a, b, strict=True)]
    rows = [[*heading, "a", "b"], *body[:: random.choice([1, 1, -1])]]
    return _turned(rows) if layout == "across" else rows, truth


def _workbook(rows: Rows, title: str) -> bytes:
    """A sheet of the rows and one of the first few, with numbers stored as numbers."""
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.title = title
    for sheet, part in ((book.active, rows), (book.create_sheet("2002"), rows[:3])):
        for row in part:
            sheet.append([float(x) if re.fullmatch(r"\d+(\.\d+)?", x) else x for x in row])
    book.save(stream)
    return stream.getvalue()


def _turned(rows: Rows) -> Rows:
    width = max(map(len, rows))
    return [[row[j] if j < len(row) else "" for row in rows] for j in range(width)]


def _damaged(rows: Rows, random: Random) -> Rows:
    i = random.choice([0, len(rows) - 1, *random.choices(range(len(rows)), k=2)])
    j, odd = random.randrange(len(rows[i]) or 1), random.choice(ODD_CELLS)
    above, row, below = rows[:i], rows[i], rows[i + 1 :]
    cell = "".join(row[j : j + 1])
    cut = random.randint(0, len(cell))
    mistyped = cell[:cut] + random.choice(["", *"0139-/.:, Q"]) + cell[cut + 1 :]
    mark = random.choice(["'%s", "%s*", "%s p", "FY%s", "Mon %s", "%s.0", "%s 00:00"])
    changes = [
        lambda: [*above, [*row[:j], odd, *row[j + 1 :]], *below],
        lambda: [*above, [*row[:j], mistyped, *row[j + 1 :]], *below],
        lambda: [*above, [*row[:j], odd, *row[j:]], *below],
        lambda: [*above, row[:j], *below],
        lambda: [*above, random.choices(ODD_CELLS, k=random.randint(0, 5)), row, *below],
        lambda: [*above, row, row, *below],
        lambda: [*above, *below],
        lambda: rows[: random.randint(1, 4)],
        lambda: [[*other[:j], *other[j + 1 :]] for other in rows],
        lambda: [[*other[:j], odd, *other[j:]] for other in rows],
        lambda: [[*other[:j], random.choice(ODD_CELLS), *other[j + 1 :]] for other in rows],
        lambda: [[mark % x if k == j else x for k, x in enumerate(other)] for other in rows],
        lambda: [[re.sub("12$", "13", x) for x in other] for other in rows],
        lambda: [["First"], *rows, [], ["Second"], *rows],
        lambda: random.sample(rows, len(rows)),
        lambda: _turned(rows[:50]),
    ]
    return random.choice(changes)()


def outcome(seed: int, folder: Path) -> str:
    """Whether the case is "read" or "refused". Any other outcome raises an exception."""
    case, path = make_case(seed), folder / "case.csv"
    path.write_bytes(case.content)
    read = {"series": read_series, "panel": read_panel, "each": read_each}[case.reader]
    try:
        with warnings.catch_warnings(action="error"):
            found = read(path, **case.options)
    except McsimError:
        return "refused"
    if case.truth is not None:
        assert list(found.items()) == list(case.truth.items()), f"seed {seed} is misread"
    return "read"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=0, help="that of the first case")
    arguments = parser.parse_args()
    logging.getLogger("mcsim").setLevel(logging.WARNING)
    counts: Counter[str] = Counter()
    end = time.monotonic() + arguments.seconds
    with tempfile.TemporaryDirectory() as folder:
        while time.monotonic() < end:
            seed = arguments.seed + counts.total()
            try:
                counts[outcome(seed, Path(folder))] += 1
            except Exception:
                counts["failed"] += 1
                print(f"Seed {seed}:\n{traceback.format_exc(limit=-2)}", flush=True)
    print(", ".join(f"{counts[kind]:,} {kind}" for kind in ("read", "refused", "failed")))
    raise SystemExit(1 if counts["failed"] else 0)


if __name__ == "__main__":
    main()
