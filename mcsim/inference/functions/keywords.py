"""The types of the public functions' options, for editors and type checkers.

They copy what the tests and ``Decision`` declare; those check the values, and a test holds the
copies equal.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypedDict

from numpy.typing import ArrayLike

from mcsim.dgps.bootstrap import Scheme
from mcsim.inference.decision import Method

Lags = int | Literal["aic", "bic", "hqc", "maic", "t", "subset"] | Sequence[int]
Bandwidth = int | Literal["l0", "l4", "l12", "andrews", "newey_west"]
Window = Literal["bartlett", "parzen", "qs", "ar"]
Cbar = float | Mapping[Any, float]
Exog = ArrayLike | Sequence[str]
Frequencies = str | Sequence[str | int]
Detrend = Literal["ols", "gls"]
Basis = Literal["trigonometric", "dummy"]
MethodWithoutData = Literal["auto", "surface", "simulate", "limit"]
Gaps = str | int | Sequence[str | int] | None
Bootstrap = Scheme | Callable[..., Any] | Mapping[str, Any]


class InferenceKeywords(TypedDict, total=False):
    """How a test of data finds its p-values, and decides."""

    method: Method
    level: float
    bootstrap: Bootstrap
    reps: int | None
    seed: int
    jobs: int
    cache: bool


class SeriesKeywords(InferenceKeywords, total=False):
    """Those of a test of one series."""

    gaps: Gaps


class StabilityKeywords(SeriesKeywords, total=False):
    first_season: int


class SequentialKeywords(SeriesKeywords, total=False):
    same_rows: bool
