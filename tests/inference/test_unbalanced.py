"""panel_hegy on each unit's own span, and the units' p-values."""

import numpy as np
import pandas as pd
import pytest
from plain_processes import near_rate, seasonal_ar

import mcsim

FEW = {"period": 4, "reps": 1000, "jobs": 1}
SPANS = [slice(0, 80), slice(50, 80), slice(3, 40), slice(10, 70)]


def panel(common=0.0, spans=SPANS):
    shared, *own = seasonal_ar(0, len(spans) + 1, 80, 4)
    units = [pd.Series(y + common * shared)[rows] for y, rows in zip(own, spans, strict=True)]
    return pd.concat(units, axis=1).sort_index()


def test_each_unit_is_tested_as_it_would_be_alone():
    frame = panel()
    result = mcsim.panel_hegy(frame, balanced=False, **FEW)
    for unit, y in frame.items():
        alone = mcsim.hegy(y, lags="t", **FEW)
        assert result.unit_statistics.loc[str(unit)].to_dict() == pytest.approx(alone.statistic)
        assert result.unit_pvalues.loc[str(unit)].to_dict() == pytest.approx(alone.pvalue)
        assert f"({alone.pvalue['t_0']:.4f})" in result.summary()
    assert result.statistic == pytest.approx(result.unit_statistics.mean().to_dict())


def test_the_null_has_the_units_lengths():
    options = {"period": 4, "deterministic": "const", "lags": 0}
    result = mcsim.panel_hegy(panel(), balanced=False, reps=4000, jobs=1, **options)
    walks = [seasonal_ar(seed, 4000, rows.stop - rows.start, 4) for seed, rows in enumerate(SPANS)]
    means = np.mean([mcsim.batch.statistics("hegy", y, **options)["F_all"] for y in walks], axis=0)
    point = result.to_frame().set_index("statistic")["critical_0.05"].F_all
    assert np.mean(means > point) == near_rate(0.05, 4000, 4000)


def test_a_full_panel_is_the_same_either_way():
    full = panel(spans=[slice(80)] * 3)
    either = [mcsim.panel_hegy(full, balanced=b, lags=0, **FEW).pvalue for b in (True, False)]
    assert either[0] == either[1]


def test_the_units_of_the_augmented_test_have_their_own_null():
    walks = seasonal_ar(2, 300, 60, 4).T
    result = mcsim.panel_hegy(walks, cross_section=True, lags=0, period=4, reps=320, jobs=1)
    assert (result.unit_pvalues.t_0 < 0.5).mean() == pytest.approx(
        0.5, abs=4 * 0.5 * np.sqrt(2 / 300)
    )


def test_correlated_units_get_a_remedy_that_works():
    frame = panel(common=3, spans=[slice(start, 80) for start in range(0, 30, 5)])
    plain = mcsim.panel_hegy(frame, balanced=False, lags=0, **FEW)
    wild = mcsim.panel_hegy(frame, balanced=False, lags=0, bootstrap="wild", **FEW)
    assert "bootstrap='wild'" in plain.cautions[-1]
    spreads = [np.ptp(r.critical_values.value[:3]) for r in (plain, wild)]
    assert spreads[1] > spreads[0]  # a mean of correlated statistics varies more
    assert "balanced=False" in mcsim.panel_hegy(frame, lags=0, **FEW).notes[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cross_section": True}, "needs balanced=True"),
        ({"method": "bootstrap"}, "Use bootstrap=wild"),
        ({"lags": 12}, "column 2: lags=12 is too large for 30"),
        ({"balanced": "no"}, "balanced"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(mcsim.McsimError, match=message):
        mcsim.panel_hegy(panel(), **{"balanced": False, **FEW, **options})


def test_units_without_the_lag_that_they_need_get_a_caution():
    walks = seasonal_ar(3, 8, 80, 4, ar=0.6).T
    without, with_lags = (mcsim.panel_hegy(walks, lags=lags, **FEW) for lags in (0, 2))
    assert "8 of the regressions got no lag" in without.cautions[0]
    assert not with_lags.cautions


def test_a_hole_inside_a_unit_is_refused():
    frame = panel()
    frame.iloc[60, 1] = np.nan
    with pytest.raises(mcsim.DataError, match="inside the sample in 1, at observation 61"):
        mcsim.panel_hegy(frame, balanced=False, **FEW)
