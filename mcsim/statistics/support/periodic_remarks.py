"""Why the p-values of a periodic autoregression's tests may mislead for one series."""

from dataclasses import replace

import numpy as np
from scipy.special import chdtrc, fdtrc

from mcsim.batch import PeriodicAutoregression
from mcsim.seasonal import deterministic as det
from mcsim.statistics.support import remarks
from mcsim.statistics.support.remarks import RootStatistics, Seen

_LEVEL = 0.01  # of each check of the residuals
_SHORT_LAGS = 4  # the autocorrelations that are checked, besides the one at a whole cycle


def evened(y: np.ndarray, model: PeriodicAutoregression) -> np.ndarray:
    """Over the running product of the α, which turns a periodic unit root into an ordinary one."""
    return y / np.resize(model.alphas[0].cumprod(), len(y))


def cautions(seen: Seen, model: PeriodicAutoregression, deterministic: str) -> list[str]:
    """``model`` is the test's, for these data alone."""
    period, remedy = seen.period, remarks.second_opinion(seen.period)
    residuals = model.residuals[0][-int(model.rows[0]) :]
    residuals = residuals / np.abs(residuals).max()
    seen = replace(seen, values=evened(seen.values, model))
    found = remarks.of_unit_root_test(seen, RootStatistics(zero=("LR",)), remedy)
    if seen.verdict and seen.verdict.orders[1]:
        found.append(
            "The series seems to have seasonal unit roots, which neither null has. F_periodic can "
            f"take them for periodic coefficients, and LR can err either way. {remedy}"
        )
    elif _pvalue_of_autocorrelation(residuals, period) < _LEVEL:
        found.append(
            f"Order {model.order[0]:.0f} leaves the residuals autocorrelated, which can make LR "
            "reject a true unit root. Try a higher order."
        )
    if period == 1:
        return found
    if not seen.allows_for and _pvalue_of_equal_spreads(residuals, period) < _LEVEL:
        found.append(
            "The variance differs between the seasons, which makes F_periodic reject far too "
            "often, and LR somewhat. Confirm a rejection with bootstrap=wild."
        )
    if seen.rejects("F_periodic") and not deterministic.startswith("dummies"):
        found.append(
            "Without dummies, F_periodic takes seasonal means for periodic coefficients. Use "
            "deterministic=dummies."
        )
    return found


def _pvalue_of_autocorrelation(residuals: np.ndarray, period: int) -> float:
    """Box and Pierce's, with no allowance for the fit, which makes it cautious."""
    lags = {*range(1, _SHORT_LAGS + 1), period}
    products = np.array([residuals[lag:] @ residuals[:-lag] for lag in lags])
    return float(chdtrc(len(lags), len(residuals) * np.sum((products / np.sum(residuals**2)) ** 2)))


def _pvalue_of_equal_spreads(residuals: np.ndarray, period: int) -> float:
    """Levene's: the F test of seasonal means in the absolute residuals."""
    sizes, freedom = np.abs(residuals), len(residuals) - period
    within, total = (np.sum(det.remove(d, period, sizes) ** 2) for d in ("dummies", "const"))
    return float(fdtrc(period - 1, freedom, (total / within - 1) * freedom / (period - 1)))
