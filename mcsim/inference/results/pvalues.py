"""P-values that say where they came from."""

from typing import Any

import numpy as np

from mcsim.formatting.numbers import shown_pvalue

_MOST_SHOWN = 20  # p-values in a repr


class PValues(np.ndarray):
    """What `pvalue` returns: an array of p-values that says where they came from.

    Slices and arithmetic give plain arrays.

    Attributes
    ----------
    method : {"surface", "simulate", "limit"}
        Whether they came from a response surface, a simulation or the asymptotic distribution.
    se : numpy.ndarray
        Their Monte Carlo standard errors.
    is_bound : numpy.ndarray of bool
        Where it is true, the p-value is too small to be resolved, and the number is an upper bound.
    design : str
        The test, with its period, length and options.
    source : str
        The method in words, with the replications and the seed of a simulation.
    """

    method: str
    se: np.ndarray
    is_bound: np.ndarray
    design: str
    source: str

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else np.asarray(array)

    def __getitem__(self, index: Any) -> Any:
        return np.asarray(self)[index]

    def __round__(self, digits: int | None = None) -> float:
        return round(self.item(), digits)

    def __reduce__(self) -> tuple[Any, ...]:
        return with_origin, (np.asarray(self), vars(self))

    def __repr__(self) -> str:
        if not hasattr(self, "method"):  # as after a reshape, which keeps only the class
            return repr(np.asarray(self))
        texts = map(shown_pvalue, self.ravel()[:_MOST_SHOWN], self.is_bound.ravel())
        shown = [text or "nan" for text in texts]
        if self.size > _MOST_SHOWN:
            shown.append("...")
        return f"PValues([{', '.join(shown)}], method='{self.method}')"

    __str__ = __repr__


def with_origin(values: np.ndarray, about: dict[str, Any]) -> PValues:
    result = np.asarray(values).view(PValues)
    vars(result).update(about)
    return result
