"""Monte Carlo and critical values for seasonal unit-root and stationarity tests.

How to difference a series
    `diagnose`, `differencing_orders`; `read_series` and `read_panel` read files.
Unit-root tests
    `hegy`, `hegy_break`, `hegy_lr`, `sequential_hegy`, `seasonal_variance_ratio`, `kunst`, `dhf`,
    `ocsb`.
Tests of stationarity, stability and seasonality
    `seasonal_kpss`, `canova_hansen`, `hansen_instability`, `seasonality`.
Several series
    `seasonal_johansen`, `eghl`, `multivariate_kpss`, `panel_hegy`, `seasonal_panic`; `apply_each`
    tests many series one by one.
Critical values and p-values
    `critical_values`, `pvalue`.
Monte Carlo studies
    `simulate`, `load`, `plot`, `report`; `fit` and `load_surfaces` for response surfaces.
A statistic of your own
    `apply_test`, `check_test`, and the building blocks in `mcsim.batch`.
Sampling and aggregation
    `systematic_sample`, `aggregate`, `alias`, `aggregated_roots`, `aggregated_coefficients`.

The public names are listed in ``__init__.pyi``. Each is imported on first use.
"""

import threading as _threading

import lazy_loader as _lazy_loader

from mcsim.version import __version__ as __version__

_import, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
_importing = _threading.RLock()


def __getattr__(name: str) -> object:
    # Two threads that enter NumPy's circular imports at once can each find it half made.
    with _importing:
        return _import(name)
