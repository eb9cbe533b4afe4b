"""Candidate terms for the shipped surfaces, where those of `mcsim fit` are not enough."""

from itertools import product

from mcsim.statistics.support.tuning import waves

# HEGY with dummies loses a cycle to the difference, one to the levels and one to the dummies.
_FREEDOM = "(nobs-3*period)"
_FREEDOM_AFTER_LAGS = "(nobs-3*period-2*lags)"


def for_short_lag_rule(period: int) -> list[str]:
    """In a short sample the degrees of freedom count, and each step of max_lags shows."""
    candidates = []
    for freedom in (_FREEDOM, _FREEDOM_AFTER_LAGS):
        candidates += [f"1/{freedom}**{power}" for power in (1, 2, 3, 4)]
        candidates += [f"lags**{a}/{freedom}**{b}" for a in (1, 2) for b in (2, 3, 4)]
    if period == 1:  # there are no cyclic terms to take up the steps
        steps = range(2, 11)
        return candidates + [f"(lags=={k})/nobs**{power}" for k in steps for power in (1, 2)]
    shapes = _cyclic(period, ["nobs", "lags", "(nobs-lags)"])
    return candidates + [f"{shape}/{_FREEDOM}**{power}" for shape in shapes for power in (1, 2, 3)]


def for_fixed_lags(period: int) -> list[str]:
    """Lags bias the estimate at a frequency by an amount that cycles with their number."""
    rows = "(nobs-period-lags)"
    candidates = []
    for size in (rows, _FREEDOM_AFTER_LAGS):
        candidates += [f"lags**{a}/{size}**{b}" for b in (1, 2, 3, 4) for a in range(b + 1)]
    shapes = _cyclic(period, ["lags", "(nobs-lags)", "nobs"])
    scales = [rows, f"{rows}**2", f"{rows}**3", f"{rows}**2*lags", f"{rows}**3*lags**2"]
    scales += [_FREEDOM_AFTER_LAGS, f"{_FREEDOM_AFTER_LAGS}**2"]
    scales += [f"({rows}*{_FREEDOM_AFTER_LAGS})*lags"]
    candidates += [f"{shape}/{scale}" for shape in shapes for scale in scales]
    both = product(_cyclic(period, ["lags"]), _cyclic(period, ["(nobs-lags)"]))
    candidates += [f"{a}*{b}/{rows}**2" for a, b in both]
    return candidates + [f"(lags=={k})/{rows}**{power}" for k in (0, 1) for power in (1, 2)]


def for_short_bandwidth(period: int) -> list[str]:
    width = "(bandwidth+1)"
    shapes = _cyclic(period, ["nobs", width, f"(nobs-{width})"])
    candidates = [f"{width}**{a}/nobs**{b}" for b in range(1, 6) for a in range(b + 1)]
    return candidates + [f"{shape}/nobs**{power}" for shape in shapes for power in (1, 2, 3)]


def _cyclic(period: int, variables: list[str]) -> list[str]:
    """Functions of each variable's remainder over the period."""
    if period == 1:
        return []
    shapes = []
    for variable in variables:
        remainder = f"({variable}%period)"
        shapes += [remainder, f"{remainder}*(period-{remainder})"]
        shapes += waves(variable, range(1, period // 2 + 1))
    return shapes


# By the names that the configs use.
CANDIDATES = {
    "short lag rule": for_short_lag_rule,
    "fixed lags": for_fixed_lags,
    "short bandwidth": for_short_bandwidth,
}
