"""The statistics of any built-in test, for many series at once."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mcsim.batch import arguments
from mcsim.batch.layout import column_count, to_lanes
from mcsim.core import components
from mcsim.core.errors import ConfigError, DataError


def statistics(test: str, y: ArrayLike, period: int, **options: Any) -> dict[str, np.ndarray]:
    """A built-in test's statistics for each replication, as a simulation computes them.

    Parameters
    ----------
    test : str
        Such as ``"hegy"``. A test that decides by simulated nulls, as ``sequential_hegy`` does,
        is refused.
    y : array_like
        Of shape (reps, nobs), or (reps, nobs, units) for a test of several series.
    period : int
        Observations per cycle.
    **options
        The test's own options. Their defaults are those of a simulation, such as ``lags=0``.

    Returns
    -------
    dict of ndarray
        By statistic, a value for each replication; NaN where the regression is singular.

    Examples
    --------
    >>> import numpy as np
    >>> y = np.random.default_rng(0).standard_normal((5, 100))
    >>> {name: values.shape for name, values in statistics("dhf", y, 4, lags="bic").items()}
    {'t': (5,), 'lags': (5,)}
    """
    series = arguments.series(y, real=True)
    for key in ("name", "nobs"):  # the arguments settle these
        if key in options:
            raise ConfigError(f"Unknown key '{key}' among the test's options.")
    kind = components.find("test", {"name": test})
    if not kind.is_listed:
        raise components.unknown("test", test)
    size = {"period": period, "nobs": series.shape[1]}
    given = "panel" if series.ndim == 3 else "series"
    if kind.takes not in (given, "either"):
        wanted = "(reps, nobs, units)" if kind.takes == "panel" else "(reps, nobs)"
        raise DataError(f"{test} needs y of shape {wanted}, not {series.shape}.")
    if "units" in kind.option_names():
        units = column_count(series)
        options = {"units": units, **options}
        if options["units"] != units:
            raise ConfigError(f"units={options['units']!r}, but y has {units} series.")
    built = kind.checked({**options, **size})
    if built.prerequisites():
        raise ConfigError(f"{test} decides by simulated nulls, so it has no statistics of its own.")
    with np.errstate(all="ignore"):
        values = built.compute(to_lanes(series))[:, : len(series)]
    return dict(zip(built.tails(), values, strict=True))
