# The public names. Nothing else in the package is public.
from . import batch
from .core.errors import (
    ConfigError,
    DataError,
    DegenerateSeriesError,
    McsimError,
    SampleSizeError,
    StoreError,
)
from .data.read import read_panel, read_series
from .design.running import simulate
from .inference.apply import apply_test
from .inference.conformance import check_test
from .inference.critical import PValues, critical_values, pvalue
from .inference.diagnosis import Diagnosis, diagnose
from .inference.panel import PanelResult, seasonal_panic
from .inference.result import TestResult
from .inference.sequential import SequentialResult, sequential_hegy
from .inference.series_tests import (
    canova_hansen,
    dhf,
    hansen_instability,
    hegy,
    kunst,
    ocsb,
    seasonal_kpss,
)
from .reports.plots import plot
from .results.summaries import Results, load
from .seasonal.aggregation import (
    aggregate,
    aggregated_coefficients,
    aggregated_roots,
    alias,
    systematic_sample,
)
from .surfaces.collection import Surfaces, load_surfaces
from .surfaces.fitting import fit
from .surfaces.surface import Surface

__version__: str
__all__ = [
    "ConfigError",
    "DataError",
    "DegenerateSeriesError",
    "Diagnosis",
    "McsimError",
    "PValues",
    "PanelResult",
    "Results",
    "SampleSizeError",
    "SequentialResult",
    "StoreError",
    "Surface",
    "Surfaces",
    "TestResult",
    "aggregate",
    "aggregated_coefficients",
    "aggregated_roots",
    "alias",
    "apply_test",
    "batch",
    "canova_hansen",
    "check_test",
    "critical_values",
    "dhf",
    "diagnose",
    "fit",
    "hansen_instability",
    "hegy",
    "kunst",
    "load",
    "load_surfaces",
    "ocsb",
    "plot",
    "pvalue",
    "read_panel",
    "read_series",
    "seasonal_kpss",
    "seasonal_panic",
    "sequential_hegy",
    "simulate",
    "systematic_sample",
]
