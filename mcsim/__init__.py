"""Monte Carlo and critical values for seasonal unit-root and stationarity tests.

Test data
    diagnose, hegy, sequential_hegy, kunst, dhf, ocsb, seasonal_kpss, canova_hansen,
    hansen_instability, seasonal_panic; read_series and read_panel read files.
Critical values and p-values
    critical_values, pvalue.
Simulate
    simulate, load, plot; fit and load_surfaces for response surfaces.
A statistic of your own
    apply_test, check_test, and the building blocks in mcsim.batch.
Sampling and aggregation
    systematic_sample, aggregate, alias, aggregated_roots, aggregated_coefficients.

The public names are listed in ``__init__.pyi``. Each is imported on first use.
"""

import lazy_loader as _lazy_loader

from mcsim.version import __version__ as __version__

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
