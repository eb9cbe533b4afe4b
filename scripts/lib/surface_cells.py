"""The cells on which a shipped surface is fitted, and those on which it is checked."""

from typing import Any

import numpy as np

from mcsim.core.arithmetic import calculate
from mcsim.statistics.hegy import Hegy

Cell = dict[str, int]

_FEWEST_DENSE = 6  # successive lengths at the short end, where two cycles would be fewer
_GAP = 3  # from the last of the successive lengths to the first of those that are spread out
_LADDER_CHECKS = 5  # between the successive lengths and half the longest
_CHECKS = 8  # up to half the longest length; one more is at twice the longest
_GOLDEN = (5**0.5 - 1) / 2  # its multiples fill an interval evenly, however many are taken
_CLOSER = (1.07, 1.15, 1.24)  # further lengths to check lags on, as multiples of the shortest
# A share of the most lags is drawn from [0, 1], stretched by these, and clipped. So 15% of the
# lengths get no lags and 20% the most: the edges of the region, where a fit is weakest.
_SHARE_WITH_NO_LAGS, _SHARE_INSIDE = 0.15, 0.65
_SPARE_PER_LAG = 4  # as for a lag rule: the lags use up at most half the degrees of freedom


def cells(rule: dict[str, Any], period: int, vary_lags: bool) -> list[dict[str, Any]]:
    """The keys of a design that give the cells to fit on, and those for the cells to check on.

    ``rule`` is a config's ``lengths``; build_surfaces.py lists its keys.
    """
    lengths = ladder_from_short(rule) if "every_to" in rule else ladder(rule, period)
    if vary_lags:
        return [{"cases": cases} for cases in with_lags(*lengths, period, rule["serve_from"])]
    return [{"nobs": nobs} for nobs in lengths]


def ladder(rule: dict[str, Any], period: int) -> tuple[list[int], list[int]]:
    """Lengths to fit on, and others to check on."""
    shortest, longest = (
        int(calculate(rule[k], {"period": period})) for k in ("shortest", "longest")
    )
    # Incomplete cycles matter most in short samples, so the first two cycles have every length.
    dense = list(range(shortest, shortest + max(2 * period, _FEWEST_DENSE)))
    fitted = sorted({*dense, *_spread(dense[-1] + _GAP, longest, rule["spread"])})
    checked = [shortest, 2 * longest + 1]
    for i, wanted in enumerate(np.geomspace(dense[-1], longest / 2, _LADDER_CHECKS)):
        unused = (n for n in range(round(wanted), longest) if n not in fitted + checked)
        must_be_odd = i % 2 == 0  # so that incomplete cycles are checked too
        checked.append(next(n for n in unused if n % 2 == 1 or not must_be_odd))
    return fitted, sorted(checked)


def ladder_from_short(rule: dict[str, Any]) -> tuple[list[int], list[int]]:
    """The same for a rule with ``every_to``, up to which every length is fitted."""
    shortest, every_to = rule["shortest"], rule["every_to"]
    fitted = list(range(shortest, every_to + 1))
    if "longest" not in rule:
        return fitted, [round(n) for n in np.geomspace(shortest, every_to, _CHECKS - 1)]
    longest = rule["longest"]
    spread = _spread(rule.get("spread_from", every_to + _GAP), longest, rule["spread"])
    checked = list(rule.get("also_check", []))
    for wanted in np.geomspace(shortest, longest / 2, _CHECKS):
        checked.append(next(n for n in range(round(wanted), longest) if n not in spread))
    return sorted({*fitted, *spread}), sorted([*checked, 2 * longest + 1])


def with_lags(
    fitted: list[int], checked: list[int], period: int, serve_from: int
) -> tuple[list[Cell], list[Cell]]:
    """Cells for a surface in nobs and lags.

    Cells of one length share their draws, and a fit takes its cells to be independent. So only the
    first and last lengths, which are the corners of the region, have two.
    """
    evenly = np.arange(len(fitted)) * _GOLDEN % 1
    shares = np.clip((evenly - _SHARE_WITH_NO_LAGS) / _SHARE_INSIDE, 0, 1)
    chosen = [(n, round(s * most_lags(n, period))) for n, s in zip(fitted, shares, strict=True)]
    corners = [(n, lags) for n in (fitted[0], fitted[-1]) for lags in (0, most_lags(n, period))]
    checks = []
    for i, nobs in enumerate(checked):
        most = most_lags(min(nobs, fitted[-1]), period)
        inner = 1 + round(i * _GOLDEN % 1 * (most - 2))  # strictly between 0 and most
        checks += [(nobs, inner), (nobs, most)]
    # The shortest samples are the hardest to fit, so they are checked more closely.
    for nobs in [serve_from, *(round(fitted[0] * factor) for factor in _CLOSER)]:
        most = most_lags(nobs, period)
        checks += [(nobs, lags) for lags in (1, most // 2, most - 1)]
    return _as_cases(corners + chosen[1:-1]), _as_cases(checks)


def most_lags(nobs: int, period: int) -> int:
    """A cycle more than Schwert's bound, unless the sample is too short for that."""
    test = Hegy(period=period, nobs=nobs, deterministic="dummies")
    spare = nobs - test.fewest_observations()
    schwert = int(12 * (nobs / 100) ** 0.25)
    return min(schwert + period, spare // _SPARE_PER_LAG)


def _as_cases(pairs: list[tuple[int, int]]) -> list[Cell]:
    return [{"nobs": nobs, "test.lags": lags} for nobs, lags in sorted(set(pairs))]


def _spread(first: int, last: int, count: int) -> list[int]:
    """Lengths evenly spaced in 1/√nobs."""
    return [round(n) for n in np.linspace(first**-0.5, last**-0.5, count) ** -2]
