"""method=limit where no surface or formula gives the limit."""

import numpy as np
import pytest
from statsmodels.tsa.adfvalues import mackinnoncrit

import mcsim


def test_the_monthly_gls_limit_is_dickey_and_fullers():
    table = mcsim.critical_values("hegy", period=12, detrend="gls", method="limit", reps=10_000)
    for name in ("t_0", "t_pi"):
        found = table[table.statistic == name]
        assert np.all(np.abs(found.value - mackinnoncrit(1, "n")) < 4 * found.se)
        assert found.se.iloc[1] < 0.04


def test_the_error_of_a_limit_covers_its_distance_from_the_truth():
    design = {"period": 1, "deterministic": "const", "detrend": "gls", "levels": 0.05}
    how = {"method": "limit", "reps": 4000, "cache": False, "jobs": 1}
    found = [mcsim.critical_values("hegy", **design, **how, seed=s).iloc[0] for s in range(60)]
    z = np.array([(row.value - mackinnoncrit(1, "n")[1]) / row.se for row in found])
    assert abs(z.mean()) < 4 / np.sqrt(60)
    assert z.std() == pytest.approx(1, abs=4 / np.sqrt(120))


def test_a_bend_does_not_widen_the_limit_of_a_test_that_converges_as_it_should():
    """Short samples of many series bend Johansen's quantiles, which could pass for 1/√nobs."""
    design = {"period": 1, "units": 8, "deterministic": "none", "levels": 0.05, "reps": 4000}
    limit = mcsim.critical_values("seasonal_johansen", nobs=np.inf, **design)
    finite = mcsim.critical_values("seasonal_johansen", nobs=1000, method="simulate", **design)
    assert (limit.se < 3 * finite.se).all()
    trace = limit.set_index("statistic").loc["trace0_0"]
    assert abs(trace.value - 143.67) < 4 * trace.se  # MacKinnon, Haug and Michelis (1999)
