"""Built-in tests written again on ``BatchTest``, against the originals."""

from typing import ClassVar

import numpy as np
import pytest
from scipy.signal import lfilter

import mcsim
from mcsim import batch
from mcsim.core import components
from mcsim.core.options import Deterministic
from mcsim.dgps.arma import Arma
from mcsim.dgps.unit_roots import UnitRoots
from mcsim.estimation import bandwidth as bw
from mcsim.seasonal.blocks import to_blocks
from mcsim.statistics import declarations
from mcsim.statistics.base import Null
from mcsim.statistics.hegy import Hegy, hegy_tails
from mcsim.statistics.support import hegy_regression
from mcsim.statistics.support.batched import BatchTest
from mcsim.statistics.support.remarks import RootStatistics
from mcsim.statistics.support.several import SeveralSeriesTest
from mcsim.statistics.support.with_lags import WithLags

SHOCKS = np.random.default_rng(0).standard_normal((120, 3))
PANEL = lfilter([1, 0, 0.3, 0, -0.7], [1, 0, 0, 0, -1], SHOCKS, axis=0)
Y = PANEL[:, 0]


class HegyAgain(WithLags, BatchTest):
    name: ClassVar[str] = "hegy_again"

    def test_tails(self):
        return hegy_tails(self.period, None, pairs=False)

    def null(self):
        return Null(UnitRoots(period=self.period, nobs=self.nobs), self.without_idle_options())

    def fewest_observations(self):
        return hegy_regression.fewest_observations(self.period, self.deterministic, self.period)

    def root_statistics(self):
        return RootStatistics.by_frequency(["t_0"], ["F_seasonal"])

    def statistics(self, y):
        period = self.period
        u, x = batch.difference(y, period), batch.levels(y, period)
        fit = batch.ols(u, x, self.deterministic, period, **self.lag_keywords())
        out = {"regression": fit, "F_all": fit.f(range(period))}
        for w in batch.frequencies(period):
            out[f"t_{w}"], out[f"F_{w}"] = fit.t[:, w.columns[0]], fit.f(w.columns)
        return out | {"F_seasonal": fit.f(range(1, period))}


class KpssAgain(BatchTest):
    name: ClassVar[str] = "kpss_again"

    deterministic: Deterministic = declarations.deterministic()
    bandwidth: bw.Bandwidth = declarations.bandwidth()

    def tails(self):
        return {f"eta_{w}": "right" for w in batch.frequencies(self.period)}

    def null(self):
        return Null(Arma(period=self.period, nobs=self.nobs), self)

    def rows(self):
        return self.nobs - self.period

    def truncation(self):
        return bw.resolve(self.bandwidth, self.rows())

    def statistics(self, y):
        out = {}
        for w in batch.frequencies(self.period):
            x = batch.prefilter(y, self.period, w)[:, -self.rows() :]
            e = batch.detrend(x, self.deterministic, self.period)
            variance = batch.long_run_variance(e, self.truncation(), w)
            out[f"eta_{w}"] = batch.partial_sum_variance(e, w) / variance
        return out


class PanelAgain(SeveralSeriesTest, BatchTest):
    name: ClassVar[str] = "panel_again"

    def tails(self):
        return {"t_0": "left"}

    def sized_null(self):
        return Null(UnitRoots(period=self.period, nobs=self.nobs, units=self.series), self)

    def statistics(self, y):
        units = np.moveaxis(y, 2, 0)
        each = [batch.statistics("hegy", unit, self.period, lags="bic")["t_0"] for unit in units]
        return {"t_0": np.mean(each, axis=0)}


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    kinds = {("test", kind.name): kind for kind in (HegyAgain, KpssAgain, PanelAgain)}
    built_in, names = components.built_in, components.names
    monkeypatch.setattr(components, "names", lambda group: [*names(group), "hegy_again"])
    monkeypatch.setattr(components, "built_in", lambda *key: kinds.get(key) or built_in(*key))


def on_data(name, y=Y, **options):
    return mcsim.apply_test(name, y, period=4, jobs=1, **options)


def walks(y, rng):
    return lfilter([1], [1, 0, 0, 0, -1], rng.standard_normal(y.shape), axis=0)


@pytest.mark.parametrize("name", ["hegy_again", "kpss_again", "panel_again"])
def test_it_conforms(name):
    mcsim.check_test(name, period=4, nobs=61)


@pytest.mark.parametrize("lags", [0, 2, [1, 4], "bic", "maic", "subset"])
def test_on_data_it_reports_the_rows_lags_and_residuals(lags):
    ours, theirs = (on_data(name, lags=lags, method="none") for name in ("hegy_again", "hegy"))
    assert ours.statistic == pytest.approx(theirs.statistic)
    assert ours.lags == theirs.lags
    assert ours.residuals.to_dict() == pytest.approx(theirs.residuals.to_dict())
    assert f"Used: {len(theirs.residuals)} rows, lags {theirs.lags}." in str(ours)


def test_on_data_it_reports_the_bandwidth():
    ours, theirs = (on_data(name, method="none") for name in ("kpss_again", "seasonal_kpss"))
    assert ours.statistic == pytest.approx(theirs.statistic)
    assert "Used: 116 rows, bandwidth 12." in str(ours)


def test_root_statistics_bring_the_cautions():
    y = lfilter([1, 0, 0, 0, -0.6], [1, 0, 0, 0, -1], SHOCKS[:, 0])
    assert "moving average" in on_data("hegy_again", y, reps=500).cautions[0]
    assert not on_data("kpss_again", y, reps=500).cautions


@pytest.mark.parametrize("bootstrap", [None, "season", "wild"])
def test_a_simulation_has_the_built_in_tests_numbers(bootstrap):
    def summary(name):
        test = {"name": name, "lags": "aic", "max_lags": 3, "bootstrap": bootstrap}
        size = {"period": 4, "nobs": 60, "reps": 48 if bootstrap else 1100}
        runs = mcsim.simulate(test=test, dgp="unit_roots", jobs=1, **size)
        return runs.quantiles().set_index(["statistic", "level"]).value.to_dict()

    assert summary("hegy_again") == pytest.approx(summary("hegy"), nan_ok=True)  # far tails


@pytest.mark.parametrize("bootstrap", ["season", "wild", walks])
@pytest.mark.parametrize(
    ("name", "original", "y"), [("hegy_again", "hegy", Y), ("panel_again", "panel_hegy", PANEL)]
)
def test_each_bootstrap_has_the_built_in_tests_pvalues(name, original, y, bootstrap):
    ours = on_data(name, y, bootstrap=bootstrap, reps=199).pvalue
    theirs = on_data(original, y, bootstrap=bootstrap, reps=199, lags="bic").pvalue
    assert ours == pytest.approx({statistic: theirs[statistic] for statistic in ours})


def test_the_bootstrap_has_the_roots_of_the_null(monkeypatch):
    size = {"period": 4, "nobs": len(Y)}
    walk = UnitRoots(**size, frequencies=("0",))
    monkeypatch.setattr(HegyAgain, "null", lambda self: Null(walk, self))
    (ours,) = HegyAgain(**size, lags=2).bootstraps(Y, "wild")
    (theirs,) = Hegy(**size, lags=2, frequencies=("0",)).bootstraps(Y, "wild")
    assert ours.dgp == theirs.dgp


@pytest.mark.parametrize("null", [Arma(period=4, nobs=120), UnitRoots(period=4, nobs=120, trend=1)])
def test_another_null_has_only_a_users_bootstrap(null, monkeypatch):
    monkeypatch.setattr(KpssAgain, "null", lambda self: Null(null, self))
    with pytest.raises(mcsim.ConfigError, match="kpss_again has no bootstrap=wild"):
        on_data("kpss_again", bootstrap="wild")
    assert 0 < on_data("kpss_again", bootstrap=walks, reps=99).pvalue["eta_0"] <= 1


@pytest.mark.parametrize(
    ("name", "y", "options", "error", "message"),
    [
        ("hegy_again", Y[:12], {}, mcsim.SampleSizeError, "needs at least 13 observations"),
        ("hegy_again", Y, {"lags": 60}, mcsim.SampleSizeError, "the maximum order is 53"),
        ("kpss_again", Y, {"bandwidth": 200}, mcsim.SampleSizeError, "on 120 obs.*is 114"),
        ("hegy_again", np.cos(np.arange(60)), {}, mcsim.DegenerateSeriesError, "no t_0.*singular"),
        ("kpss_again", Y * 1e200, {}, mcsim.DegenerateSeriesError, "Rescale"),
    ],
)
def test_bad_data_get_an_error(name, y, options, error, message):
    with pytest.raises(error, match=message):
        on_data(name, y, method="none", **options)


def test_a_replication_that_fails_takes_no_other_with_it():
    test = HegyAgain(period=4, nobs=len(Y), lags="bic")
    values = test.compute(to_blocks(np.array([np.ones_like(Y), Y])))
    assert np.isnan(values[:, 0]).all()
    assert values[:, 1] == pytest.approx(list(test.fit(Y).statistic.values()))
