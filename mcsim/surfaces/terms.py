"""The probabilities that a surface fits, and its default terms: some required, some candidates."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
from scipy.special import ndtri

from mcsim.statistics.support.tuning import TUNING, waves

Variables = Mapping[str, np.ndarray]

# A score is Φ⁻¹ of a probability. These run from 1e-5 to 1 − 1e-5: the usual levels, and an even
# grid without the points that lie within about half a step of those.
_USUAL = ndtri(np.array([1e-5, 0.01, 0.05, 0.1]))
_EVEN = np.linspace(-4.125, -0.125, 33)
_IS_APART = np.abs(_EVEN[:, None] - _USUAL).min(axis=1) > 0.06
_LOWER = np.union1d(_USUAL, _EVEN[_IS_APART])
SCORES = np.concatenate([_LOWER, [0.0], -_LOWER[::-1]])
CENTRAL_SCORE = 2.6  # a fit is judged on the quantiles inside it, whose errors are near normal

SLOW = "1/sqrt(nobs)"  # the rate at which a sum's skewness dies out
_MOST_HARMONICS = 12  # or a long period would bring hundreds of candidates


def _varies(values: np.ndarray | None) -> bool:
    return values is not None and np.ptp(values) > 0


def for_quantiles(variables: Variables, has_limit: bool) -> tuple[list[str], list[str]]:
    """The required terms and the candidates.

    Every term in nobs vanishes as it grows, so the constant is the limit at a fixed period.
    """
    nobs, period = variables["nobs"], variables["period"]
    # Two lengths are kept spare to test the fit, but 1/nobs is needed as soon as nobs varies.
    fewest = 2 if _varies(nobs) else 1
    count = max(len(np.unique(nobs)) - 2, fewest)
    required = ["1", "1/nobs", "1/nobs**2"][:count]
    candidates = [f"1/nobs**{power}" for power in range(2, 6)]
    if has_limit:  # only very long samples can tell it from the others
        candidates.append(SLOW)
    harmonics = range(1, min(int(period.min()) // 2, _MOST_HARMONICS) + 1)
    if _varies(nobs % period):
        candidates += _in_remainder(harmonics)
    if _varies(period):
        candidates += ["1/period", "1/period**2", "1/sqrt(period)", "1/(period*nobs)"]
        candidates += [f"(period/nobs)**{power}" for power in (1, 2, 3)]
    for name, terms_in in TUNING.items():
        if _varies(variables.get(name)):
            candidates += terms_in(harmonics)
    return required, [term for term in dict.fromkeys(candidates) if term not in required]


def _in_remainder(harmonics: range) -> list[str]:
    """An incomplete last cycle gives some seasons one more observation than others."""
    shapes = ["(nobs%period)*(period-nobs%period)", "(nobs%period)", *waves("nobs", harmonics)]
    return [f"{shape}/nobs**{power}" for power in (1, 2, 3) for shape in shapes]


def for_rejections(variables: Variables) -> tuple[list[str], list[str]]:
    """The required terms and the candidates: powers and products of whatever varies."""
    varying = [name for name, values in variables.items() if _varies(values)]
    shapes = ["log(nobs)" if name == "nobs" else name for name in varying]
    candidates = [f"{shape}**{power}" for power in (2, 3) for shape in shapes]
    for a, b in combinations(shapes, 2):
        candidates += [f"{a}*{b}", f"{a}**2*{b}", f"{a}*{b}**2"]
    return ["1", *shapes], candidates
