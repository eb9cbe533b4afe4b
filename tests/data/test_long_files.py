"""The quick reader of long files gives what the ordinary one gives, or leaves the file to it."""

import numpy as np
import pandas as pd
import pytest

from mcsim.core.errors import DataError
from mcsim.data.files import read
from mcsim.data.files.long_files import HEAD_LINES, TAIL_LINES, long_table
from mcsim.data.options import ReadOptions

ROWS = 2 * (HEAD_LINES + TAIL_LINES) + 100
VALUES = np.random.default_rng(0).normal(100, 30, ROWS)
HOURS = pd.Series(VALUES.round(2), pd.date_range("2021-02-10", periods=ROWS, freq="h"), name="x")
LONDON = HOURS.tz_localize("UTC").tz_convert("Europe/London")
LONG = pd.DataFrame(
    {
        "geo": np.repeat([f"{i:03}" for i in range(ROWS // 100)], 100),
        "year": np.tile(np.arange(100) // 4 + 1990, ROWS // 100),
        "quarter": np.tile(np.arange(100) % 4 + 1, ROWS // 100),
        "x": VALUES.round(1),
    }
)


def edited(text, line, change):
    lines = text.split("\n")
    lines[line - 1] = change(lines[line - 1])
    return "\n".join(lines)


def outcome(path, options):
    try:
        series = read.read_series(path, **options)
    except DataError as error:
        return str(error)
    return series.name, list(series.index), list(series.fillna(-1)), series.attrs


QUICK = {
    "ISO": (HOURS.to_csv(), {"start": "2021-03", "end": "2021-04"}),
    "newest first, framed": (f"Title\n\n{HOURS[::-1].to_csv()}\nSource: a, b, c\n", {}),
    "German": (HOURS.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y %H:%M"), {}),
    "American": (HOURS.to_csv(date_format="%m/%d/%Y %I:%M %p").replace(" 0", " "), {}),
    "a format": (
        HOURS.to_csv(date_format="%d|%m|%Y %H:%M"),
        {"date_format": "%d|%m|%Y %H:%M", "separator": ","},
    ),
    "offsets": (LONDON.to_csv(), {}),
    "local clock": (LONDON.tz_localize(None).to_csv(), {}),
    "spaces": (HOURS.to_csv(header=False).replace(",", "  "), {}),
    "hour column": (
        "date,hour,x\n" + HOURS.to_csv(header=False, date_format="%F,%H").replace('"', ""),
        {},
    ),
    "holes": (HOURS.mask(HOURS > 150).to_csv(na_rep="NA"), {}),
    "a flag": (edited(HOURS.to_csv(), 1500, lambda line: line + " p"), {}),
    "a code": (edited(HOURS.to_csv(), 1500, lambda line: line[:20] + "-999"), {}),
    "late thousands": (
        edited(HOURS.astype(int).to_csv(sep=";"), 1500, lambda s: s[:20] + "1.000"),
        {},
    ),
    "a comment": (edited(HOURS.to_csv(), 1500, lambda line: "#" + line), {}),
    "a blank line": (edited(HOURS.to_csv(), 1500, lambda line: ""), {}),
    "no dates": (
        edited(pd.Series(VALUES).to_csv(index=False, header=["x"]), 1500, lambda s: ""),
        {},
    ),
    "stacked": (LONG.to_csv(index=False), {"where": "geo=013", "column": "x"}),
}
ORDINARY = {
    "a split number": (edited(HOURS.to_csv(), 1500, lambda line: line[:20] + "1,234"), {}),
    "a short row": (edited(QUICK["spaces"][0], 1500, lambda line: line[:19]), {}),
}


@pytest.mark.parametrize("kind", QUICK | ORDINARY)
def test_both_readers_agree(write, monkeypatch, kind):
    text, options = (QUICK | ORDINARY)[kind]
    tables = []

    def watched(*arguments):
        tables.append(long_table(*arguments))
        return tables[0]

    monkeypatch.setattr(read, "long_table", watched)
    quick = outcome(write(text), options)
    assert (tables[0] is not None) == (kind in QUICK)
    monkeypatch.setattr(read, "long_table", lambda *arguments: None)
    assert quick == outcome(write(text), options)


@pytest.mark.parametrize("typo", ["2021-04-41", "2021-04-31", "221-04-13"])
def test_a_mistyped_date_is_refused(write, typo):
    with pytest.raises(DataError, match=typo):
        read.read_series(write(edited(HOURS.to_csv(), 1500, lambda line: typo + line[10:])))


def test_a_title_inside_the_body_is_noted(write, capsys):
    series = read.read_series(write(edited(HOURS.to_csv(), 1500, lambda line: f"Site B\n{line}")))
    assert list(series) == list(HOURS)
    assert "Line 1500, 'Site B', interrupts" in capsys.readouterr().err


def test_every_digit_is_kept(write):
    exact = HOURS.copy()
    exact[:] = VALUES
    series = read.read_series(write(exact.to_csv()))
    assert (list(series.index), list(series)) == (list(exact.index), list(exact))


def test_long_panel(write):
    text = LONG.sort_values(["year", "quarter"]).to_csv(index=False)
    assert long_table(text.encode(), ReadOptions(), []) is not None
    panel = read.read_panel(write(text), column="x")
    assert list(panel) == list(LONG.geo.unique())
    assert np.array_equal(panel.to_numpy().T.ravel(), LONG.x)
