"""A KPSS-type design is refused if, and only if, a statistic is the same for every series."""

import re
from itertools import product

import numpy as np
import pytest

import mcsim
from mcsim.statistics.canova_hansen import CanovaHansen
from mcsim.statistics.multivariate_kpss import MultivariateKpss
from mcsim.statistics.seasonal_kpss import SeasonalKpss

NOISE = np.random.default_rng(1).standard_normal((2, 40, 2))


@pytest.mark.parametrize(
    ("test", "y", "options", "usable"),
    [
        (mcsim.seasonal_kpss, NOISE[0, :12, 0], {}, 4),  # at 5, eta_pi/2 is still constant
        (mcsim.seasonal_kpss, NOISE[0, :13, 0], {"bandwidth": 30}, 6),
        (mcsim.multivariate_kpss, NOISE[0, :20], {"bandwidth": 18}, 17),
        (mcsim.canova_hansen, NOISE[0, :20, 0], {"bandwidth": 18}, 17),
        (mcsim.canova_hansen, NOISE[0, :20, 0], {"bandwidth": 15, "basis": "dummy"}, 14),
    ],
)
def test_the_refusal_names_a_bandwidth_that_works(test, y, options, usable):
    with pytest.raises(
        mcsim.SampleSizeError, match=f"(Use bandwidth=|the maximum is ){usable}[,.]"
    ):
        test(y, period=4, **options)
    options = {**options, "bandwidth": usable, "period": 4, "method": "none"}
    one, other = (test(x, **options).statistic for x in (y, y**3))
    assert all(one[name] != pytest.approx(other[name]) for name in one)


@pytest.mark.parametrize("test", [mcsim.canova_hansen, mcsim.hansen_instability])
def test_a_season_with_two_observations_has_no_statistic(test):
    with pytest.raises(mcsim.SampleSizeError, match=r"same L_season4, .* Use a longer series"):
        test(NOISE[0, :11, 0], period=4, basis="dummy")


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        (SeasonalKpss, {"prefilter": False, "deterministic": "none"}),
        (SeasonalKpss, {"prefilter": False, "deterministic": "dummies+trend"}),
        (MultivariateKpss, {"units": 2, "common_roots": 1}),
        (CanovaHansen, {"basis": "dummy"}),
    ],
)
def test_only_constant_designs_are_refused(kind, options):
    longer = kind(period=4, nobs=40, **options)
    for nobs, bandwidth in product((10, 13) if kind is CanovaHansen else (8, 9, 12), range(12)):
        if bandwidth > nobs - 2:
            continue
        unchecked = longer.model_copy(update={"nobs": nobs, "bandwidth": bandwidth})
        samples = NOISE[:, :nobs] if "units" in options else NOISE[:, :nobs, 0]
        one, other = (list(unchecked.fit(y).statistic.values()) for y in samples)
        design = {"period": 4, "nobs": nobs, "bandwidth": bandwidth, **options}
        if np.isclose(one, other, rtol=1e-9).any():
            with pytest.raises(mcsim.SampleSizeError, match="every series gives the same"):
                kind.checked(design)
        else:
            assert kind.checked(design) == unchecked


def test_a_simulation_is_refused_too():
    with pytest.raises(mcsim.SampleSizeError, match=re.escape("same xi_pi/2")):
        mcsim.critical_values("multivariate_kpss", period=4, nobs=12, bandwidth=9)


def test_diagnose_keeps_its_verdict_on_a_series_too_short_for_its_default():
    y, how = NOISE[0, :10, 0], {"period": 2, "reps": 200}
    diagnosis = mcsim.diagnose(y, **how)
    assert diagnosis.seasonal_kpss.options["bandwidth"] == "l4"
    assert diagnosis.orders == mcsim.differencing_orders(y, period=2)
    with pytest.raises(mcsim.SampleSizeError, match="Use bandwidth=5"):
        mcsim.diagnose(y, bandwidth=6, **how)
