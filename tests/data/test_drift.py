"""Seasons follow the local clock and the calendar, or the result carries a caution."""

import numpy as np
import pandas as pd
import pytest

import mcsim
from mcsim.core.errors import ConfigError, DataError
from mcsim.data.files.read import read_panel, read_series
from mcsim.data.observed import observe, observe_panel

PATTERN = np.random.default_rng(0).normal(0, 3, 54)
WEEKS = pd.date_range("2010-01-03", periods=626, freq="W")


def hours(zone="Europe/London", freq="h", start="2021-03-10", end="2021-11-20"):
    """A fixed pattern by the local clock, on a trend."""
    times = pd.date_range(start, end, freq=freq, tz=zone, inclusive="left")
    days = (times.tz_localize(None) - pd.Timestamp(start)) / pd.Timedelta(days=1)
    return pd.Series(PATTERN[times.hour] + days, times, name="load")


def assert_follows_clock(observed, period=24):
    assert (observed.period, len(observed.values)) == (period, 255 * period)
    assert np.diff(observed.values.reshape(255, -1), axis=0) == pytest.approx(1)
    assert "local clock" in observed.notes[-1] and not observed.cautions
    assert len(observed.index) == len(observed.values)


@pytest.mark.parametrize(
    "zone", ["Europe/London", "Europe/Paris", "America/Chicago", "Australia/Melbourne"]
)
@pytest.mark.parametrize(
    "form",
    [
        lambda y: y,
        lambda y: y.tz_localize(None),
        lambda y: y.tz_localize(None)[::-1],
        lambda y: y.tz_localize(None).groupby(level=0).mean(),
    ],
    ids=["zone", "naive", "naive, newest first", "naive, each hour once"],
)
def test_summer_time(zone, form):
    assert_follows_clock(observe(form(hours(zone))))


def test_other_steps_periods_and_panels():
    assert_follows_clock(observe(hours(freq="30min")), 48)
    assert np.array_equal(observe(hours(), 168).values, observe(hours()).values)
    assert_follows_clock(observe_panel(pd.DataFrame({"a": hours(), "b": hours() + 5})))


@pytest.mark.parametrize(
    "text",
    [
        lambda y: y.to_csv(),
        lambda y: y.tz_localize(None).to_csv(date_format="%d.%m.%Y %H:%M"),
        lambda y: y.tz_localize(None).shift(freq="h").to_csv(),
    ],
    ids=["offsets", "local", "hour ending"],
)
def test_summer_time_in_files(write, text):
    y = hours("America/New_York")
    series = read_series(write(text(y)))
    assert series.index.equals(y.index.as_unit("s"))
    assert_follows_clock(observe(series))


def test_local_hours_in_a_long_panel(write):
    y = hours(start="2021-10-29", end="2021-11-02")
    rows = pd.concat([y.to_frame().assign(zone=name) for name in "AB"]).sort_index(kind="stable")
    panel = read_panel(write(rows.tz_localize(None).to_csv()))
    assert panel.to_dict("list") == {"A": list(y), "B": list(y)}


@pytest.mark.parametrize("naive", [False, True])
def test_other_gaps_are_still_refused(naive):
    y = hours().drop(pd.Timestamp("2021-06-06 01:00", tz="Europe/London"))
    with pytest.raises(DataError, match=r"no row for 2021-06-06 01:00\."):
        observe(y.tz_localize(None) if naive else y)


@pytest.mark.parametrize("y", [hours(), pd.Series(0.0, WEEKS)], ids=["hours", "weeks"])
def test_a_pattern_that_goes_by_position_stays_as_it_is(y):
    period = observe(y).period
    values = PATTERN[np.arange(len(y)) % period] + np.random.default_rng(1).normal(size=len(y))
    observed = observe(pd.Series(values, y.index))
    assert np.array_equal(observed.values, values)
    assert "by position" in observed.notes[0]


@pytest.mark.parametrize(("weekday", "shift"), [("MON", 3), ("SUN", -3), ("SUN", 3), ("SAT", -3)])
def test_the_53rd_week_is_left_out(weekday, shift):
    dates = pd.date_range("2010-01-08", periods=626, freq=f"W-{weekday}")
    week = ((dates + pd.Timedelta(days=shift)).day_of_year - 1) // 7
    observed = observe(pd.Series(PATTERN[week], dates))
    assert observed.values.reshape(12, 52) == pytest.approx(np.tile(observed.values[:52], (12, 1)))
    assert "follow the calendar" in observed.notes[0] and not observed.cautions
    again = observe(pd.Series(observed.values, observed.index))
    assert np.array_equal(again.values, observed.values)


def test_leap_days_are_left_out():
    days = pd.date_range("2019", "2024-12-31")
    observed = observe(pd.Series(np.sin(days.month * 31 + days.day), days), 365)
    assert np.ptp(observed.values.reshape(6, 365), axis=0) == pytest.approx(0)
    assert "2020-02-29, 2024-02-29" in observed.notes[-1]


def yearly(dates, height, seed=2):
    noise = np.random.default_rng(seed).normal(size=len(dates))
    return pd.Series(height * np.sin(dates.day_of_year * 2 * np.pi / 365.25) + noise, dates)


@pytest.mark.parametrize(
    ("y", "period", "cause"),
    [
        (yearly(WEEKS, 20), None, "A year is not 52 weekly steps"),
        (yearly(WEEKS[::4], 20), None, "A year is not 13 four-weekly steps"),
        (yearly(WEEKS, 3), 53, "A year has 52.18"),
        (yearly(pd.bdate_range("2010", "2020"), 3), 260, "A year has 260.8"),
        (yearly(pd.date_range("2010", "2012"), 3), 30, "A month has 30.44"),
        (hours(freq="3h"), None, "Summer time"),
    ],
)
def test_what_cannot_be_followed_is_cautioned(y, period, cause):
    (caution,) = observe(y, period).cautions
    assert cause in caution


def test_the_caution_reaches_the_summary():
    result = mcsim.canova_hansen(yearly(WEEKS, 20), method="none")
    assert f"Caution: {result.cautions[0][:30]}" in result.summary()


@pytest.mark.parametrize("freq", ["MS", "QS", "D", "B", "h"])
def test_exact_seasons_get_no_remark(freq):
    observed = observe(yearly(pd.date_range("1990", periods=400, freq=freq), 5))
    assert (observed.notes, observed.cautions) == ((), ())


def rejection_rate(values, period):
    """Canova and Hansen's test of the first harmonic in each column, at its 5% limit."""
    time = np.arange(len(values))
    errors = values - pd.DataFrame(values).groupby(time % period).transform("mean").to_numpy()
    sums = np.cumsum(errors * np.exp(2j * np.pi * time / period)[:, None], axis=0)
    variance = (errors**2).sum(axis=0) / (len(values) - period)  # for white noise
    return np.mean(2 * (np.abs(sums) ** 2).sum(axis=0) / len(values) ** 2 / variance > 0.749)


SPRING = hours(start="2021-03-14", end="2021-04-11").index


@pytest.mark.parametrize(
    ("dates", "season", "size"),
    [(SPRING, SPRING.hour / 24, 0.05), (WEEKS, WEEKS.day_of_year / 365.25, 0.063)],
    ids=["hours", "weeks"],
)
def test_a_stable_pattern_is_no_longer_found_unstable(dates, season, size):
    """A week's dates still move by some days from year to year, so its size stays above 5%.

    The 6.3% is from 100,000 draws in NumPy, with ISO's 53rd weeks left out.
    """
    draws = 2000
    pattern = 3 * np.sin(2 * np.pi * season.to_numpy())
    values = pattern[:, None] + np.random.default_rng(3).normal(size=(len(dates), draws))
    observed = observe_panel(pd.DataFrame(values, dates))
    for j in range(5):  # A panel is quicker, and gives what its series would one by one.
        assert np.array_equal(observe(pd.Series(values[:, j], dates)).values, observed.values[:, j])
    tolerance = 3.5 * np.sqrt(size * (1 - size) / draws)
    assert rejection_rate(observed.values, observed.period) == pytest.approx(size, abs=tolerance)
    assert rejection_rate(values, observed.period) > size + tolerance


@pytest.mark.parametrize("period", [None, 1440])
def test_a_period_too_long_is_traced_to_the_dates(period):
    y = pd.Series(np.arange(5000.0), pd.date_range("2020", periods=5000, freq="min"))
    with pytest.raises(ConfigError, match=r"dates \(every 60 seconds\) imply a period of 1,440"):
        observe(y, period)
