"""HEGY's bootstraps for other tests: its lags carry the short-run dynamics into the samples."""

import numpy as np

from mcsim.dgps.bootstrap import Bootstrap, Scheme
from mcsim.dgps.joint_bootstrap import JointBootstrap
from mcsim.dgps.unit_roots import UnitRoots
from mcsim.estimation import least_squares
from mcsim.statistics.base import BaseTest, Null
from mcsim.statistics.hegy import Hegy
from mcsim.statistics.support.with_lags import LagOptions

_PLAIN = {"name", "period", "nobs", "frequencies", "units"}  # all that HEGY's null can differ in


def bootstraps(test: BaseTest, y: np.ndarray, scheme: Scheme) -> list[Null]:
    """With the roots of the test's null; none unless that is ``UnitRoots`` with no other feature.

    HEGY takes the test's terms and lags. If it has no such options, those are dummies and BIC's.
    """
    null = test.null()
    if null is None or type(null.dgp) is not UnitRoots or null.dgp.spec().keys() - _PLAIN:
        return []
    shared = {key: value for key, value in test if key in LagOptions.model_fields}
    hegy = Hegy.checked({"lags": "bic", **shared, "frequencies": null.dgp.frequencies})
    dgp = _of_series(hegy, y, scheme) if y.ndim == 1 else of_panel(hegy, y, scheme)
    return [Null(dgp, test)]


def of_panel(hegy: Hegy, y: np.ndarray, scheme: Scheme) -> JointBootstrap:
    """Each unit has its own dynamics, and the residuals of one date stay together."""
    y = least_squares.scaled(y)[0]
    fits = [hegy.fit(series) for series in y.T]
    rows = min(fit.rows for fit in fits)
    processes = []
    for series, fit in zip(y.T, fits, strict=True):
        process = _of_series(hegy, series, scheme)
        # A unit's scale is its weight in the cross-section mean.
        residuals = fit.residuals.std() * np.array(process.residuals[-rows:])
        processes.append(process.model_copy(update={"residuals": tuple(residuals)}))
    return JointBootstrap(period=hegy.period, nobs=hegy.nobs, processes=tuple(processes))


def _of_series(hegy: Hegy, y: np.ndarray, scheme: Scheme) -> Bootstrap:
    (null,) = hegy.bootstraps(y, scheme)
    assert isinstance(null.dgp, Bootstrap)
    return null.dgp
