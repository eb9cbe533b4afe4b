"""Where the search for a periodic autoregression's best fit with a unit root starts.

That fit can have many local minima, which differ mostly in the signs of the α. Near the null a few
starts find the least. A replication gets many more if those leave a doubt.
"""

from functools import lru_cache

import numpy as np

from mcsim.batch.layout import by_replication, empty
from mcsim.seasonal.blocks import from_blocks, to_blocks

# The sizes of the jumps from the best fit so far. A large one forgets it; the small ones find the
# close neighbours that it has in a very smooth series.
_SIZES = (10, 0.01, 10, 1, 10, 0.1, 10, 0.003)
_FEW_JUMPS, _MANY_JUMPS, _JUMPS_OF_SIGNS = 2, 64, 24
# There is a doubt if another minimum costs less than so many times the least, or if the
# likelihood ratio is about this large, as it is in under 1% of draws of the null.
_CLOSE_RIVAL, _FAR_FROM_NULL = 3.0, 15.0
_MOST_SHARED_TERMS = 2


def best_unit_root(
    models: np.ndarray, spreads: np.ndarray, reps: int, rows: int
) -> tuple[np.ndarray, np.ndarray]:
    """The share by which it raises the RSS, and its α, from the output of the kernel ``fit``."""
    jumps = _FEW_JUMPS if models.shape[3] > 1 else 0  # with one lag, the signs alone matter
    least, second, alphas = _search(models, spreads, reps, jumps, 0)
    is_doubtful = (second < _CLOSE_RIVAL * least) | (rows * least > _FAR_FROM_NULL)
    doubts = np.flatnonzero(is_doubtful & ~_is_proven(models, least))
    if len(doubts):
        packed = [to_blocks(from_blocks(array)[doubts]) for array in (models, spreads)]
        found = _search(packed[0], packed[1], len(doubts), _MANY_JUMPS, _JUMPS_OF_SIGNS)
        least[doubts], _, alphas[doubts] = found
    return least, alphas


def _is_proven(models: np.ndarray, least: np.ndarray) -> np.ndarray:
    """With one lag and no shared terms, the cost is Σ(α − φ)²/V, and convex in ln α above φ/2.

    So a minimum is the least if halving any one φ would cost more.
    """
    if models.shape[2] > 2:  # it has rows beyond those of φ and √V
        return np.zeros(len(least), bool)
    of_halving = (models[:, :, 0, 0] / models[:, :, 1, 0] / 2) ** 2
    return least < of_halving.min(axis=1).ravel()[: len(least)]


def _search(
    models: np.ndarray, spreads: np.ndarray, reps: int, jumps: int, of_signs: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    from mcsim.kernels.periodic import impose_unit_root

    blocks, period = models.shape[:2]
    costs, alphas = empty(2, blocks), empty(period, blocks)
    impose_unit_root(models, spreads, *_starts(period, jumps, of_signs), costs, alphas)
    least, second = by_replication(costs, reps).T
    return least, second, by_replication(alphas, reps)


@lru_cache(maxsize=16)
def _starts(period: int, jumps: int, of_signs: int) -> tuple[np.ndarray, np.ndarray]:
    """No jump; the predicted signs from each season on; the jumps; and predicted signs after one.

    Their directions are fixed, so the result is a function of the series alone. Fewer starts are
    the first of more.
    """
    sizes = np.r_[np.zeros(1 + period), np.resize(_SIZES, jumps), np.full(of_signs, max(_SIZES))]
    firsts = np.r_[-1, np.arange(period), np.full(jumps, -1), np.arange(of_signs) % period]
    # NumPy promises that this generator keeps its numbers.
    directions = np.random.RandomState(0).standard_normal((len(sizes), period + _MOST_SHARED_TERMS))
    return sizes[:, None] * directions, firsts.astype(np.int64)
