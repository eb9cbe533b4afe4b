"""hegy_break, against a regression that has every step and impulse as a column."""

import json
import pickle
from datetime import date

import numpy as np
import oracles
import pandas as pd
import pytest
import reference_rows
import statsmodels.api as sm
from plain_processes import TERMS, both_forms, near_rate, rejection_rates, seasonal_ar
from scipy import stats
from statsmodels.tsa.stattools import zivot_andrews

import mcsim
from mcsim.estimation.lag_rules import RULES
from mcsim.statistics import hegy_break


def regression(y, period, deterministic, lags, after, impulses=None, longest=None, model="level"):
    plain, where = oracles.hegy_regression(y, period, deterministic, lags, longest=longest)
    time = np.arange(len(y) - plain.nobs, len(y))[:, None] + 1
    reach = len(y) - int(plain.nobs)
    steps = (time > after) & (time % period == np.arange(period))
    pulses = time == after + 1 + np.arange(reach if impulses is None else impulses)
    trends = period if "seasonal" in deterministic else 1
    kinks = np.maximum(time - after, 0) * (time % trends == np.arange(trends))
    terms = {"level": [steps], "slope": [kinks], "both": [steps, kinks]}[model]
    return sm.OLS(plain.model.endog, np.hstack([plain.model.exog, *terms, pulses])).fit(), where


def at_date(y, period, *design, model="level"):
    fit, where = regression(y, period, *design, model=model)
    covariance, out = fit.cov_params(), {}

    def f_ratio(columns):
        b = fit.params[columns]
        return b @ np.linalg.solve(covariance[np.ix_(columns, columns)], b) / len(b)

    for j, columns in where.items():
        name = oracles.name(j, period)
        if len(columns) == 1:
            out[f"t_{name}"] = fit.tvalues[columns[0]]
        else:
            out[f"F_{name}"] = f_ratio(columns)
    if period > 1:
        out["F_seasonal"] = f_ratio(np.arange(1, period))
    return out | {"F_all": f_ratio(np.arange(period))}


def searched(y, period, deterministic, lags, impulses, trim=0.15, model="level"):
    nobs, longest, k = len(y), max(lags, default=0), int(trim * len(y))
    gap = period + longest if impulses is None else impulses
    room = period if model == "level" else 2 * period
    first, last = period + longest + room, nobs - gap - room
    dates = [b for b in range(k + 1, nobs - k + 1) if first <= b <= last]
    table = pd.DataFrame(
        [at_date(y, period, deterministic, lags, b, impulses, model=model) for b in dates], dates
    )
    found = {
        name: table[name].idxmin() if name[0] == "t" else table[name].idxmax() for name in table
    }
    values = {name: table[name][b] for name, b in found.items()}
    return values | {f"break_{name}": b for name, b in found.items()}


def shifted(y, after, means):
    time = np.arange(y.shape[-1])
    return y + np.resize(means, len(time)) * (time >= after)


@pytest.mark.parametrize("case", reference_rows.cases("hegy_break"), ids=lambda case: case.label)
def test_other_packages_values(case):
    case.check(mcsim.hegy_break(case.y, **case.options, method="none").statistic)
    case.check(both_forms("hegy_break", case.y.to_numpy(), **case.options)[1])


@pytest.mark.parametrize("deterministic", TERMS)
@pytest.mark.parametrize(("period", "nobs"), [(1, 30), (2, 37), (5, 63), (12, 130), (52, 420)])
def test_a_known_date(period, nobs, deterministic):
    y = seasonal_ar(period, 1, nobs, period, ar=0.4)[0] + 3
    for lags, impulses, after in [([], None, 2 * period), ([1, 3], 1, nobs - period - 1)]:
        options = {"deterministic": deterministic, "lags": lags, "impulses": impulses}
        expected = at_date(y, period, deterministic, lags, after, impulses)
        for found in both_forms("hegy_break", y, period, break_after=after, **options):
            assert found == pytest.approx(expected, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize("deterministic", TERMS)
@pytest.mark.parametrize(
    ("period", "nobs", "lags", "impulses", "trim"),
    [
        (1, 30, [1], 0, 0.15),
        (2, 33, [2], None, 0),
        (3, 40, [], 3, 0.3),
        (4, 47, [1, 2], None, 0.15),
    ],
)
def test_a_search(period, nobs, lags, impulses, trim, deterministic):
    y = shifted(seasonal_ar(nobs, 1, nobs, period, 0.8)[0], 17, [4, -2, 1][:period])
    expected = searched(y, period, deterministic, lags, impulses, trim)
    options = {"deterministic": deterministic, "lags": lags, "impulses": impulses, "trim": trim}
    for found in both_forms("hegy_break", y, period, **options):
        assert found == pytest.approx(expected, rel=1e-8, abs=1e-8)


@pytest.mark.filterwarnings("ignore:.*(rank|singular|invalid value)")
@pytest.mark.parametrize("deterministic", TERMS)
@pytest.mark.parametrize("after", [49, 50, 52, 54, 56])
def test_a_late_break_counts_only_the_terms_that_have_rows(after, deterministic):
    y, options = seasonal_ar(after, 1, 60, 4)[0], {"deterministic": deterministic, "lags": 2}
    expected = at_date(y, 4, deterministic, [1, 2], after)
    for found in both_forms("hegy_break", y, 4, break_after=after, **options):
        assert found == pytest.approx(expected, rel=1e-8, abs=1e-8)
    result = mcsim.hegy_break(y, period=4, break_after=after, method="none", **options)
    shortened = mcsim.hegy(y[:after], period=4, method="none", **options)
    is_shortened = result.statistic == pytest.approx(shortened.statistic)
    assert is_shortened == (after >= 50) == any("so late" in text for text in result.cautions)


def test_a_long_search_refits_only_the_dates_that_the_kernel_finds(monkeypatch):
    y = seasonal_ar(1, 1, 100, 7)[0]
    refitted = mcsim.hegy_break(y, period=7, lags=1, method="none")
    monkeypatch.setattr(hegy_break, "_MOST_REFITTING", 0)
    updated = mcsim.hegy_break(y, period=7, lags=1, method="none")
    assert (updated.statistic, updated.break_after) == (refitted.statistic, refitted.break_after)


@pytest.mark.parametrize("size", [30, 1e3, 1e5, 1e8])
def test_updates_that_lose_digits_are_redone(size):
    y = shifted(seasonal_ar(2, 3, 50, 4), 25, size * np.array([1, -2, 0.5, 3]))
    found = mcsim.batch.statistics("hegy_break", y, 4, lags=1)
    for i, series in enumerate(y):
        for name, value in mcsim.hegy_break(
            series, period=4, lags=1, method="none"
        ).statistic.items():
            assert found[name][i] == pytest.approx(value, rel=1e-8)


def chosen_lags(y, deterministic, rule, after, most=4):
    """Every rule on the common sample, where the rows of the impulses do not count."""

    def fit(lags):
        return regression(y, 4, deterministic, lags, after, longest=most)[0]

    kept = list(range(1, most + 1))
    fits = [fit(kept[:p]) for p in range(most + 1)]
    full, rows = fits[-1], fits[-1].nobs - 4 - most
    while rule == "subset":
        weakest = kept[np.argmin(np.abs(fit(kept).tvalues[4 : 4 + len(kept)]))]
        fewer = [k for k in kept if k != weakest]
        dropped = most - len(fewer)
        ratio = (fit(fewer).ssr - full.ssr) / dropped / full.scale
        if stats.f.sf(ratio, dropped, full.df_resid) < 0.05:
            return kept
        if not (kept := fewer):
            return kept
    if rule == "t":
        return kept[: max([p for p in kept if abs(fits[p].tvalues[3 + p]) > 1.6448536], default=0)]
    levels = oracles.residuals(fits[0].model.exog[:, 4:], fits[0].model.exog[:, :4])
    scores = []
    for p, f in enumerate(fits):
        tau = f.params[:4] ** 2 @ np.sum(levels**2, axis=0) / (f.ssr / rows)
        weight = {"bic": np.log(rows), "hqc": 2 * np.log(np.log(rows))}.get(rule, 2)
        scores.append(rows * np.log(f.ssr) + weight * p + 2 * tau * (rule == "maic"))
    return kept[: np.argmin(scores)]


@pytest.mark.parametrize("rule", RULES)
def test_a_lag_rule_sees_a_known_break(rule):
    y = shifted(seasonal_ar(3, 6, 70, 4, 0.6, ar=0.4), 30, [9, -9, 4, 0])
    options = {"lags": rule, "max_lags": 4, "break_after": 30}
    orders = set()
    for series, deterministic in zip(y, TERMS, strict=True):
        lags = chosen_lags(series, deterministic, rule, 30)
        expected = at_date(series, 4, deterministic, lags, 30) | {"lags": len(lags)}
        orders.add(tuple(lags))
        for found in both_forms("hegy_break", series, 4, deterministic=deterministic, **options):
            assert found == pytest.approx(expected, rel=1e-8, abs=1e-8)
    assert len(orders) > 1
    mcsim.check_test("hegy_break", period=4, nobs=70, deterministic=TERMS[-1], **options)


@pytest.mark.parametrize("rule", ["aic", "subset"])
def test_a_search_takes_the_lags_of_hegy(rule):
    y = seasonal_ar(4, 1, 60, 2, ar=0.8)[0]
    lags = oracles.choose_lags(y, 2, "dummies", rule, 3)
    expected = searched(y, 2, "dummies", lags, None) | {"lags": len(lags)}
    assert lags
    for found in both_forms("hegy_break", y, 2, lags=rule, max_lags=3):
        assert found == pytest.approx(expected, rel=1e-8)
    mcsim.check_test("hegy_break", period=2, nobs=30, lags=rule, max_lags=3)


@pytest.mark.parametrize("after", [None, 40])
@pytest.mark.parametrize("bootstrap", [{}, {"bootstrap": "wild"}])
def test_scale_terms_and_a_known_shift_change_nothing(after, bootstrap):
    y = seasonal_ar(5, 1, 80, 4, ar=0.5)[0]
    moved = y + np.resize([50, -20, 7, 0], 80) + 2 * np.arange(80)
    moved = shifted(moved, after, [1e3, -40, 0, 7]) if after else moved
    options = {"break_after": after, "deterministic": "dummies+trend", "reps": 199, **bootstrap}
    first, second = (mcsim.hegy_break(x, period=4, **options) for x in (y, 1e-150 * moved))
    assert second.statistic == pytest.approx(first.statistic, rel=1e-8)
    assert second.pvalue == pytest.approx(first.pvalue, abs=1e-6)
    assert (second.lags, second.break_after) == (first.lags, first.break_after)


@pytest.mark.parametrize(("after", "size"), [(0.5, 20), (None, 0)])
def test_the_level_holds_with_short_run_dynamics(after, size):
    y = shifted(seasonal_ar(6, 3000, 200, 4, ar=0.5), 100, size * np.array([1, -1, 2, 0]))
    rates, se = rejection_rates("hegy_break", y, 4, break_after=after, lags="bic", max_lags=4)
    assert rates == pytest.approx(dict.fromkeys(rates, 0.05), abs=3.5 * se)


@pytest.mark.parametrize("after", [0.5, None])
def test_it_has_power_where_a_break_blinds_hegy(after):
    y = shifted(seasonal_ar(7, 300, 160, 4, 0.0), 80, [12, -4, 0, 0])
    assert min(rejection_rates("hegy_break", y, 4, 2000, break_after=after)[0].values()) > 0.95
    assert rejection_rates("hegy", y, 4)[0]["t_pi"] < 0.3


@pytest.mark.parametrize(
    ("options", "nobs", "published"),
    [({"break_after": 0.5}, 500, -3.76), ({"impulses": 0}, 500, -4.80)],
    ids=["Perron", "Zivot and Andrews"],
)
def test_published_five_percent_points(options, nobs, published):
    design = {"period": 1, "nobs": nobs, "deterministic": "const+trend", **options}
    point = mcsim.critical_values("hegy_break", **design, levels=0.05, reps=20_000).iloc[0]
    # Their points come from about 5,000 replications, so they have twice this standard error.
    assert abs(point.value - published) < 3 * np.sqrt(5) * point.se


def rates_under_a_break(*overrides):
    """Of F_all in the worked design, at a break of five standard deviations."""
    design = ["hegy_break_size", "dgp.breaks.0.size=5", "nobs=100", *overrides]
    return mcsim.simulate(*design, jobs=1).rejections(0.05).query("statistic == 'F_all'")


def test_the_worked_design_finds_that_a_large_break_misleads_a_search():
    """The search's rate is the manual's, from 20,000 replications and rounded."""
    rates = rates_under_a_break("reps=4000", "null_reps=8000").set_index("test").value
    assert rates["known"] == near_rate(0.05, 4000, 8000)
    assert rates["search"] == near_rate(0.87, 4000, 8000, known_to=0.004)


def test_a_wild_bootstrap_keeps_a_large_break_from_misleading_a_search():
    """It stays a little above its level; that rate is from 12,000 replications of another seed."""
    found = rates_under_a_break("test=hegy_break", "test.bootstrap=wild", "reps=1600")
    assert found.value.item() == near_rate(0.060, 1600, 1600, known_to=0.003)


NOISE = np.random.default_rng(8).standard_normal(120)
MONTHS = pd.date_range("1978-01-01", periods=120, freq="MS")


def used(y, after, **options):
    """The observation of NOISE that the break follows."""
    result = mcsim.hegy_break(y, break_after=after, lags=0, method="none", **options)
    position = int(np.flatnonzero(result.residuals == 0)[0]) + result.period
    plain = mcsim.hegy_break(
        NOISE, period=result.period, break_after=position, lags=0, method="none"
    )
    assert result.statistic == plain.statistic
    return position


@pytest.mark.parametrize(
    "index",
    [
        MONTHS,
        MONTHS + pd.offsets.MonthEnd(),
        MONTHS.to_period(),
        MONTHS.strftime("%Y-%m"),
        MONTHS.tz_localize("Asia/Tokyo"),
    ],
    ids=["starts", "ends", "periods", "text", "zoned"],
)
def test_every_way_to_name_a_month(index):
    y = pd.Series(NOISE, index)
    names = ["1983-01", "1983M01", "Jan 1983", "1983-01-15", date(1983, 1, 31), 61, 61.0, 0.51]
    names += [pd.Timestamp("1983-01-01"), pd.Period("1983-01"), np.int64(61), index[60]]
    names += [np.datetime64("1983-01"), np.datetime64("1983-01-01", "ns")]
    assert [used(y, name) for name in names] == [61] * len(names)
    year_ends = ["1982", 1982, "1982Q4", pd.Period("1982Q4"), pd.Period("1982")]
    assert [used(y[::-1], name) for name in year_ends] == [60] * len(year_ends)
    result = mcsim.hegy_break(y, break_after=61, method="none")
    assert result.break_after["t_pi"] == index[60]


def test_other_calendars():
    def dated(freq, **zone):
        return pd.Series(NOISE, pd.date_range("2020-01-01", periods=120, freq=freq, **zone))

    assert used(dated("QS"), "2033Q4") == used(dated("QS"), "2033:4") == 56
    assert used(dated("D"), "2020-02") == used(dated("D"), date(2020, 2, 29)) == 60
    assert used(dated("QE"), pd.Timestamp("2033-10-01")) == 56
    assert used(dated("YS-JUL"), "2060-06") == 40
    assert used(dated("D").shift(freq="17h"), pd.Timestamp("2020-02-29")) == 60
    assert used(dated("B"), "2020-02-02") == 23  # a Sunday
    assert used(dated("2h"), "2020-01-05") == 60 and used(dated("2h"), "2020-01-05 04:00") == 51
    assert used(dated("2h", tz="Europe/Paris"), pd.Timestamp("2020-01-05 05:00", tz="UTC")) == 52
    assert used(pd.Series(NOISE, range(1870, 1990)), 1929, period=1) == 60


@pytest.mark.parametrize("freq", ["Q", "Q-NOV", "Q-MAR", "Y-JUN", "W", "D"])
@pytest.mark.parametrize("dated_by", [None, "start", "end"])
def test_the_date_that_a_result_gives_names_the_same_observation(freq, dated_by):
    periods = pd.period_range("1900-06-01", periods=120, freq=freq)
    y = pd.Series(NOISE, periods.to_timestamp(how=dated_by) if dated_by else periods)
    result = mcsim.hegy_break(y, period=4, break_after=61, method="none")
    names = result.break_after["t_0"], json.loads(result.to_json())["break_after"]["t_0"]
    assert [used(y, name, period=4) for name in names] == [61, 61]


def test_a_number_counts_the_missing_values_that_are_trimmed():
    padded = np.r_[[np.nan] * 5, NOISE, np.nan]
    dated = pd.Series(padded, pd.date_range("1977-08-01", periods=126, freq="MS"))
    assert used(padded, 66, period=12) == used(dated, 66) == used(dated, "1983-01") == 61
    plain, later = (mcsim.hegy_break(y, period=4, method="none") for y in (NOISE, padded))
    assert later.break_after == {name: at + 5 for name, at in plain.break_after.items()}
    known = mcsim.hegy_break(dated, break_after="1983-01", method="none")
    assert known.options["break_after"] == 66
    assert mcsim.hegy_break(dated, **known.options, method="none").statistic == known.statistic


def test_every_output_has_the_dates(cli):
    y = pd.Series(shifted(NOISE, 61, [9, -9]), MONTHS, name="y").rename_axis("date")
    result = mcsim.hegy_break(y, lags=0, impulses=0, reps=199)
    assert result.break_after["t_pi"] == pd.Timestamp("1983-01-01")
    assert result.to_frame().set_index("statistic").break_after.to_dict() == result.break_after
    assert json.loads(result.to_json())["break_after"]["t_pi"] == "1983-01"
    assert "1983-01" in result.summary() and "The null has no break" in result.conclusion
    assert pickle.loads(pickle.dumps(result)).summary() == result.summary()
    rows = mcsim.apply_each("hegy_break", {"y": y}, lags=0, impulses=0, reps=199, jobs=1)
    assert rows.set_index("statistic").break_after["t_pi"] == "1983-01"
    y.to_csv("y.csv")
    for given, read in [("1983-01", "1983-01"), ("61", "1983-01"), ("1982", "1982-12")]:
        status, out, _ = cli(f"test y.csv test=hegy_break break_after={given} reps=199")
        assert status == 0 and f"a break after {read}." in out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"break_after": "1970-01"}, "before the start of the sample, 1978-01 to 1987-12"),
        ({"break_after": "1990"}, "after the end"),
        ({"break_after": 1995}, "outside the sample"),
        ({"break_after": 0}, "outside the sample"),
        ({"break_after": "soon"}, "not a clear date"),
        ({"break_after": pd.NaT}, "not a date"),
        ({"break_after": 1983.5}, "share of the sample"),
        ({"break_after": True}, "share of the sample"),
        ({"break_after": [50, 70]}, "share of the sample"),
        ({"break_after": "1979-06"}, "too early.* 24 to 108 of 120"),
        ({"break_after": 109, "lags": 2}, "too late.* 26 to 108 of 120"),
        ({"break_after": 100, "impulses": 21}, "too late.* 24 to 99 of 120"),
        ({"impulses": 90}, "needs at least 139 observations"),
        ({"lags": 30}, "maximum order is 29"),
        ({"lags": 22}, "lags up to 22 needs at least 127 observations"),
        ({"trim": 0.5}, "trim"),
        ({"trim": 0.45, "impulses": 60}, "leaves no date"),
        ({"method": "limit"}, "unknown date"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(mcsim.McsimError, match=message):
        mcsim.hegy_break(pd.Series(NOISE, MONTHS), **options)


def test_dates_that_cannot_be_read():
    with pytest.raises(mcsim.ConfigError, match="has no dates"):
        mcsim.hegy_break(NOISE, period=12, break_after="1983-01")
    with pytest.raises(mcsim.ConfigError, match="on dated data"):
        mcsim.critical_values("hegy_break", period=12, nobs=120, break_after="1983-01")
    days = pd.Series(np.resize(NOISE, 3000), pd.date_range("2011-01-01", periods=3000))
    with pytest.raises(mcsim.ConfigError, match=r"2015-12-31 for the end.*2016-07-07 for that"):
        mcsim.hegy_break(days, break_after=2015)


@pytest.mark.parametrize("deterministic", TERMS)
@pytest.mark.parametrize("after", [None, 0.5])
def test_the_shortest_sample_works(deterministic, after):
    options = {"period": 3, "deterministic": deterministic, "break_after": after, "method": "none"}
    for nobs in range(5, 30):
        try:
            result = mcsim.hegy_break(NOISE[:nobs], **options)
        except mcsim.SampleSizeError:
            assert nobs < 22
        else:
            assert np.isfinite(list(result.statistic.values())).all()


with_slopes = pytest.mark.parametrize("model", ["slope", "both"])


@with_slopes
@pytest.mark.parametrize("deterministic", [terms for terms in TERMS if "trend" in terms])
@pytest.mark.parametrize(("period", "nobs"), [(1, 30), (4, 51), (7, 85)])
def test_breaks_in_slope(period, nobs, deterministic, model):
    y = seasonal_ar(period, 1, nobs, period, ar=0.4)[0] + 3 + 0.2 * np.arange(nobs)
    for lags, impulses in [([], 0), ([2], None)]:
        options = {"deterministic": deterministic, "lags": lags, "impulses": impulses}
        expected = {None: searched(y, period, deterministic, lags, impulses, 0.3, model)}
        for after in (3 * period + 2, nobs - 3 * period - 2):
            expected[after] = at_date(y, period, deterministic, lags, after, impulses, model=model)
        for after, values in expected.items():
            options |= {"break_after": after, "trim": 0.3, "model": model}
            for found in both_forms("hegy_break", y, period, **options):
                assert found == pytest.approx(values, rel=1e-8, abs=1e-8)


@with_slopes
def test_the_kernel_keeps_its_digits_in_a_search_from_end_to_end(model):
    options = {"deterministic": "const+trend", "trim": 0, "model": model}
    plain, fast = both_forms("hegy_break", seasonal_ar(4, 1, 400, 1)[0], 1, **options)
    assert fast == pytest.approx(plain, rel=1e-8)


@with_slopes
@pytest.mark.parametrize("rule", RULES)
def test_a_rule_sees_a_break_in_slope_in_both_forms(rule, model):
    options = {"deterministic": "dummies+seasonal_trends", "lags": rule, "max_lags": 4}
    for y in seasonal_ar(3, 6, 90, 4, rho=0.7, ar=0.3):
        plain, fast = both_forms("hegy_break", y, 4, break_after=40, model=model, **options)
        assert fast == pytest.approx(plain, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize(("model", "trend"), [("slope", "t"), ("both", "ct")])
@pytest.mark.parametrize("name", ["airpassengers", "ukgas"])
def test_breaks_in_slope_equal_statsmodels(name, model, trend):
    y = reference_rows.series(name, "log").to_numpy()
    options = {"deterministic": "const+trend", "lags": 2, "impulses": 0, "model": model}
    found = mcsim.hegy_break(y, period=1, **options, method="none")
    expected = zivot_andrews(y, maxlag=2, regression=trend, autolag=None)[0]
    assert found.statistic["t_0"] == pytest.approx(expected, rel=1e-8)


def test_the_size_of_a_known_break_in_level_and_slope_changes_nothing():
    y = seasonal_ar(2, 1, 100, 4)[0]
    broken = shifted(y, 50, [4, -3, 0, 9]) + 2 * np.maximum(np.arange(100) - 49, 0)
    options = {"period": 4, "break_after": 50, "deterministic": "dummies+trend", "model": "both"}
    for how in ({"method": "none"}, {"bootstrap": "wild", "reps": 500}):
        plain, found = (mcsim.hegy_break(x, lags=1, **options, **how) for x in (y, broken))
        assert found.statistic == pytest.approx(plain.statistic, rel=1e-8)
        assert found.pvalue == pytest.approx(plain.pvalue, abs=1e-6, nan_ok=True)


@with_slopes
def test_a_search_for_a_break_in_slope_has_its_level(model):
    y = seasonal_ar(8, 2000, 80, 4) + 0.3 * np.arange(80)
    options = {"deterministic": "dummies+trend", "model": model}
    rates, error = rejection_rates("hegy_break", y, 4, null_reps=4000, **options)
    assert rates == pytest.approx(dict.fromkeys(rates, 0.05), abs=4 * error)


def test_a_break_in_slope_needs_a_trend_and_is_named_only_if_asked_for():
    y = seasonal_ar(1, 1, 60, 4)[0]
    with pytest.raises(mcsim.ConfigError, match=r"Give deterministic=dummies\+trend"):
        mcsim.hegy_break(y, period=4, model="both")
    options = {"period": 4, "deterministic": "dummies+trend", "method": "none"}
    assert "model" not in str(mcsim.hegy_break(y, **options))
    text = str(mcsim.hegy_break(y, model="slope", **options))
    assert "with a break in slope" in text and "model=slope" in text
