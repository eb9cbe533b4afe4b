# The public names. Nothing else in the package is public.
# Editors take a name in a stub to be exported only if it is imported `as` itself.
# scripts/build-configs writes the imports from inference.functions, and __all__.
from . import batch as batch
from .core.errors import ConfigError as ConfigError
from .core.errors import DataError as DataError
from .core.errors import DegenerateSeriesError as DegenerateSeriesError
from .core.errors import McsimError as McsimError
from .core.errors import SampleSizeError as SampleSizeError
from .core.errors import StoreError as StoreError
from .data.files.read import read_panel as read_panel
from .data.files.read import read_series as read_series
from .design.running import simulate as simulate
from .inference.envelopes import envelope as envelope
from .inference.functions import apply_each as apply_each
from .inference.functions import apply_test as apply_test
from .inference.functions import canova_hansen as canova_hansen
from .inference.functions import check_test as check_test
from .inference.functions import critical_values as critical_values
from .inference.functions import dhf as dhf
from .inference.functions import diagnose as diagnose
from .inference.functions import differencing_orders as differencing_orders
from .inference.functions import eghl as eghl
from .inference.functions import hansen_instability as hansen_instability
from .inference.functions import hegy as hegy
from .inference.functions import hegy_break as hegy_break
from .inference.functions import hegy_lr as hegy_lr
from .inference.functions import kunst as kunst
from .inference.functions import multivariate_kpss as multivariate_kpss
from .inference.functions import ocsb as ocsb
from .inference.functions import panel_hegy as panel_hegy
from .inference.functions import periodic_integration as periodic_integration
from .inference.functions import pvalue as pvalue
from .inference.functions import seasonal_johansen as seasonal_johansen
from .inference.functions import seasonal_kpss as seasonal_kpss
from .inference.functions import seasonal_m as seasonal_m
from .inference.functions import seasonal_panic as seasonal_panic
from .inference.functions import seasonal_pp as seasonal_pp
from .inference.functions import seasonal_variance_ratio as seasonal_variance_ratio
from .inference.functions import seasonality as seasonality
from .inference.functions import sequential_hegy as sequential_hegy
from .inference.functions import union as union
from .inference.results.base import TestResult as TestResult
from .inference.results.breaks import BreakResult as BreakResult
from .inference.results.cointegration import CointegrationResult as CointegrationResult
from .inference.results.diagnosis import Diagnosis as Diagnosis
from .inference.results.panel_hegy import PanelHegyResult as PanelHegyResult
from .inference.results.panic import PanelResult as PanelResult
from .inference.results.pvalues import PValues as PValues
from .inference.results.sequential import SequentialResult as SequentialResult
from .inference.results.union import UnionResult as UnionResult
from .reports.plots import plot as plot
from .reports.run_report import report as report
from .results.replications import Replication as Replication
from .results.run_results import Results as Results
from .results.run_results import load as load
from .seasonal.aggregation import aggregate as aggregate
from .seasonal.aggregation import aggregated_coefficients as aggregated_coefficients
from .seasonal.aggregation import aggregated_roots as aggregated_roots
from .seasonal.aggregation import alias as alias
from .seasonal.aggregation import systematic_sample as systematic_sample
from .surfaces.collection import Surfaces as Surfaces
from .surfaces.collection import load_surfaces as load_surfaces
from .surfaces.fitting import fit as fit
from .surfaces.surface import Surface as Surface

__version__: str
__all__ = [
    "BreakResult",
    "CointegrationResult",
    "ConfigError",
    "DataError",
    "DegenerateSeriesError",
    "Diagnosis",
    "McsimError",
    "PValues",
    "PanelHegyResult",
    "PanelResult",
    "Replication",
    "Results",
    "SampleSizeError",
    "SequentialResult",
    "StoreError",
    "Surface",
    "Surfaces",
    "TestResult",
    "UnionResult",
    "aggregate",
    "aggregated_coefficients",
    "aggregated_roots",
    "alias",
    "apply_each",
    "apply_test",
    "batch",
    "canova_hansen",
    "check_test",
    "critical_values",
    "dhf",
    "diagnose",
    "differencing_orders",
    "eghl",
    "envelope",
    "fit",
    "hansen_instability",
    "hegy",
    "hegy_break",
    "hegy_lr",
    "kunst",
    "load",
    "load_surfaces",
    "multivariate_kpss",
    "ocsb",
    "panel_hegy",
    "periodic_integration",
    "plot",
    "pvalue",
    "read_panel",
    "read_series",
    "report",
    "seasonal_johansen",
    "seasonal_kpss",
    "seasonal_m",
    "seasonal_panic",
    "seasonal_pp",
    "seasonal_variance_ratio",
    "seasonality",
    "sequential_hegy",
    "simulate",
    "systematic_sample",
    "union",
]
