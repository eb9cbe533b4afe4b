"""Monte Carlo and critical values for seasonal unit-root and stationarity tests.

How to difference a series
    `diagnose`, `differencing_orders`; `read_series` and `read_panel` read files.
Tests for a unit root at each frequency
    `hegy`, `hegy_break`, `hegy_lr`, `seasonal_pp`, `seasonal_m`, `periodic_integration`,
    `sequential_hegy`, `seasonal_variance_ratio`, `union`.
Tests of whether a series needs the seasonal difference as a whole
    `kunst`, `dhf`, `ocsb`.
Tests of whether a series has a seasonal pattern, and whether that is stable
    `seasonality`, `canova_hansen`, `hansen_instability`.
Tests of cointegration
    `seasonal_johansen`, `eghl`.
Tests for unit roots in a panel
    `panel_hegy`, `seasonal_panic`.
Tests of stationarity at each frequency
    `seasonal_kpss`, `multivariate_kpss`.
Many series
    `apply_each` tests them one by one.
Critical values and p-values
    `critical_values`, `pvalue`.
Monte Carlo studies
    `simulate`, `load`, `plot`, `report`; `fit` and `load_surfaces` for response surfaces.
The most power that a test can have
    `envelope`.
A statistic of your own
    `apply_test`, `check_test`, and the building blocks in `mcsim.batch`.
Sampling and aggregation
    `systematic_sample`, `aggregate`, `alias`, `aggregated_roots`, `aggregated_coefficients`.

The public names are listed in ``__init__.pyi``. Each is imported on first use.
"""

# scripts/build-configs writes the lists of tests above.

import threading as _threading

import lazy_loader as _lazy_loader

from mcsim.version import __version__ as __version__

_import, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
_importing = _threading.RLock()


def __getattr__(name: str) -> object:
    # Two threads that enter NumPy's circular imports at once can each find it half made.
    with _importing:
        return _import(name)
