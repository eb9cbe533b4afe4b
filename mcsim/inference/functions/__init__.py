# scripts/build-configs writes this file from the modules beside it.
"""The public functions on data and nulls. Each is imported on first use."""

import lazy_loader

_PLACES = {
    "unit_roots": [
        "hegy",
        "hegy_break",
        "hegy_lr",
        "seasonal_pp",
        "seasonal_m",
        "periodic_integration",
        "sequential_hegy",
        "seasonal_variance_ratio",
        "union",
    ],
    "seasonal_difference": ["kunst", "dhf", "ocsb"],
    "seasonal_pattern": ["seasonality", "canova_hansen", "hansen_instability"],
    "cointegration": ["seasonal_johansen", "eghl"],
    "panels": ["panel_hegy", "seasonal_panic"],
    "stationarity": ["seasonal_kpss", "multivariate_kpss"],
    "any_test": ["apply_test", "apply_each", "check_test"],
    "critical": ["critical_values", "pvalue"],
    "verdicts": ["diagnose", "differencing_orders"],
}
__getattr__, __dir__, __all__ = lazy_loader.attach(__name__, submod_attrs=_PLACES)
