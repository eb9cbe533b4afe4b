"""Tests of observed data, through their public functions."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import mcsim
from mcsim.inference import null_cache

SERIES_TESTS = [
    "hegy",
    "seasonal_kpss",
    "kunst",
    "ocsb",
    "dhf",
    "canova_hansen",
    "hansen_instability",
    "sequential_hegy",
]
EVERY_TEST = [*SERIES_TESTS, "seasonal_panic"]


def integrated(shocks, period=4, rho=1.0):
    return lfilter([1], [1] + [0] * (period - 1) + [-rho], shocks, axis=0)


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def monthly(values):
    return pd.Series(values, pd.date_range("1990-01", periods=len(values), freq="MS"))


def call(name, y, **options):
    """A panel gets ``y`` as its first unit, and noise of the same size as the others."""
    if name == "seasonal_panic":
        values = np.asarray(y, float)
        others = noise(len(y), 19, seed=9) * np.nanstd(values[np.isfinite(values)]).clip(1e-300)
        y = pd.DataFrame(np.column_stack([values, others]), getattr(y, "index", None))
    return getattr(mcsim, name)(y, **{"reps": 2000, **options})


@pytest.mark.parametrize("name", EVERY_TEST)
class TestHardInputs:
    @pytest.mark.parametrize(
        ("y", "message"),
        [
            (np.full(120, 3.3), "constant"),
            (np.zeros(120), "constant"),
            (5 + np.sin(np.pi / 6 * np.arange(120)), "repeats the same cycle"),
            (0.1 * np.arange(120) + 2, "pure linear trend"),
            (np.eye(24)[3] + 2 * np.eye(24)[17], "0 in all but 2 of its 24"),
        ],
    )
    def test_nothing_left_to_test(self, name, y, message):
        with pytest.raises(mcsim.DegenerateSeriesError, match=message):
            call(name, y, period=12)

    @pytest.mark.parametrize(("nobs", "period"), [(22, 12), (365, 365)])
    def test_too_short(self, name, nobs, period):
        step = {"step": 5} if (name, period) == ("sequential_hegy", 365) else {}
        with pytest.raises(
            mcsim.SampleSizeError, match=rf"at least \d+ observations; {nobs} were given"
        ):
            call(name, noise(nobs), period=period, **step)

    def test_missing_ends_are_trimmed(self, name):
        y = monthly(noise(130))
        result = call(name, y.where((y.index >= "1990-04") & (y.index < "2000-10")), method="none")
        assert result.nobs == 126 and "Trimmed" in result.summary()
        if name != "seasonal_panic":
            assert result.statistic == call(name, y[3:-1], method="none").statistic

    @pytest.mark.parametrize("fault", ["nan", "inf", "absent", "twice"])
    def test_faults_inside_are_named(self, name, fault):
        y = monthly(noise(120))
        if fault in ("nan", "inf"):
            y["1995-03-01"] = float(fault)
        else:
            y = (
                y.drop("1995-03-01")
                if fault == "absent"
                else pd.concat([y, y["1995-03":"1995-03"]])
            )
        with pytest.raises(mcsim.DataError, match="1995-03"):
            call(name, y)

    def test_a_fractional_period(self, name):
        with pytest.raises(mcsim.ConfigError, match="52"):
            call(name, noise(520), period=52.18)

    @pytest.mark.parametrize(("scale", "shift"), [(1e-12, 0), (1e12, 0), (1e-150, 0), (1, 1e6)])
    def test_scale_and_level_change_nothing(self, name, scale, shift):
        y = integrated(noise(150), 12, 0.9)
        moved = call(name, scale * y + shift * y.std(), period=12)
        assert moved.statistic == pytest.approx(
            call(name, y, period=12).statistic, rel=1e-6, abs=1e-6
        )

    @pytest.mark.parametrize("method", ["simulate", "bootstrap", "limit", "none"])
    def test_every_method_and_output(self, name, method):
        result = call(name, integrated(noise(80)), period=4, method=method, reps=500)
        assert result.method == method == json.loads(result.to_json())["method"]
        assert all(np.isnan(p) if method == "none" else 0 < p <= 1 for p in result.pvalue.values())
        assert list(result.to_frame().statistic)[: len(result.statistic)] == list(result.statistic)
        assert "Null:" in result.summary() and result.conclusion in result.summary()
        assert r"\toprule" in result.to_latex() and "<table>" in result._repr_html_()

    @pytest.mark.parametrize(("period", "cycles"), [(2, 30), (24, 8), (52, 7)])
    def test_other_periods(self, name, period, cycles):
        step = {"step": 2} if name == "sequential_hegy" else {}
        result = call(
            name, integrated(noise(period * cycles + 1), period), period=period, reps=100, **step
        )
        assert np.isfinite([*result.statistic.values(), *result.pvalue.values()]).all()


@pytest.mark.parametrize("period", [168, 365])
@pytest.mark.parametrize("name", SERIES_TESTS[:-1])
def test_long_periods(name, period):
    lags = {"lags": 1} if name in ("hegy", "kunst", "ocsb", "dhf") else {}
    result = call(name, integrated(noise(5 * period + 3), period), period=period, reps=32, **lags)
    assert np.isfinite([*result.statistic.values(), *result.pvalue.values()]).all()


@pytest.mark.parametrize("name", [name for name in EVERY_TEST if name != "hansen_instability"])
def test_too_many_lags_are_refused_with_the_maximum(name):
    key = "bandwidth" if name in ("seasonal_kpss", "canova_hansen") else "lags"
    y, step = noise(120), {"step": 2, "first_lags": 0} if name == "sequential_hegy" else {}
    with pytest.raises(mcsim.SampleSizeError, match="maximum") as error:
        call(name, y, period=4, **{key: 200}, **step)
    most = int(str(error.value).rstrip(".").split()[-1])
    assert call(name, y, period=4, method="none", **{key: most}, **step).statistic


@pytest.mark.parametrize("name", EVERY_TEST)
def test_far_in_the_tail_is_a_bound(name):
    stationarity = name in ("seasonal_kpss", "canova_hansen", "hansen_instability")
    y = integrated(noise(1200), 12) if stationarity else noise(1200)
    result = call(name, y, period=12, **({} if stationarity else {"lags": 0}))
    result = result.first_stage[0] if name == "sequential_hegy" else result
    bounded = [key for key, is_bound in result.pvalue_is_bound.items() if is_bound]
    assert bounded and all(0 < result.pvalue[key] < 1e-3 for key in bounded)
    assert " <" in result.summary()


def test_a_season_with_no_variation_is_explained():
    y = 0.7 + noise(120) * (np.arange(120) % 12 > 0)
    with pytest.raises(mcsim.DegenerateSeriesError, match="one of its seasons"):
        mcsim.canova_hansen(y, period=12, basis="dummy", method="none")


def test_critical_values_and_pvalues_are_inverses_and_say_their_method():
    design = {"period": 5, "nobs": 63, "lags": [1, 5], "reps": 20_000}
    table = mcsim.critical_values("hegy", levels=[0.01, 0.5], **design)
    assert list(table) == ["statistic", "level", "value", "se", "method"]
    for name, rows in table.groupby("statistic"):
        p = mcsim.pvalue("hegy", name, rows.value, **design)
        assert np.asarray(p) == pytest.approx([0.01, 0.5], abs=2e-4) and p.method == "simulate"
    far = mcsim.pvalue("hegy", "t_0", [-50, np.nan], **design)
    assert far[0] == 1 / 20_001 and far.is_bound.tolist() == [True, False] and "<5e-05" in repr(far)
    with pytest.raises(mcsim.ConfigError, match="too far in the tail"):
        mcsim.critical_values("hegy", levels=1e-6, **design)
    with pytest.raises(mcsim.ConfigError, match="No validated surface"):
        mcsim.critical_values("hegy", method="surface", **design)


def test_the_cache_is_used_repaired_and_can_be_bypassed(private_null_cache, monkeypatch):
    def ask(**options):
        null_cache.LASTING.clear()
        return mcsim.critical_values("dhf", period=3, nobs=44, reps=3001, **options)

    expected = ask(cache=False)
    assert not list(private_null_cache.glob("dhf-*-3001.h5"))
    ask()
    (stored,) = private_null_cache.glob("dhf-*-3001.h5")
    with monkeypatch.context() as patch:
        patch.setattr("mcsim.engine.runner.first_block", None)
        assert ask().equals(expected)
    stored.write_bytes(stored.read_bytes()[:3000])
    assert ask().equals(expected)


def test_the_diagnosis_names_the_filter():
    y = lfilter([1], [1, 0, 1], noise(800))
    assert mcsim.diagnose(y, period=4, lags=0).filter == "1 + L^2"


def test_a_name_from_a_file_stays_text():
    result = mcsim.hegy(monthly(noise(120)).rename(r"<i>\x{y}"), method="none")
    assert "<i>" not in result._repr_html_() and r"\x{" not in result.to_latex()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("hegy", {"level": 0.001, "method": "simulate", "reps": 500}, "too far in the tail"),
        ("hegy", {"level": 1e-6, "lags": 0}, "too far in the tail"),
        (
            "sequential_hegy",
            {"strategy": "SE2", "method": "simulate", "reps": 300},
            "too far in the tail",
        ),
        ("hegy", {"bootstrap": "wild", "method": "simulate"}, "does not go with"),
        ("hegy", {"nobs": 100}, "Unknown key"),
        ("hegy", {"kind": "x"}, "Unknown key 'kind'"),
        ("kunst", {"form": "known_variance"}, "Unknown key"),
    ],
)
def test_what_could_not_be_honoured_is_refused(name, options, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        getattr(mcsim, name)(noise(360), period=12, **options)


def test_pvalues_round_and_pickle():
    p = mcsim.pvalue("seasonal_kpss", "eta_0", 0.46136, period=1, method="limit")
    assert round(p, 4) == 0.05 and pickle.loads(pickle.dumps(p)).method == "limit"
