# The public names. Nothing else in the package is public.
# Editors take a name in a stub to be exported only if it is imported `as` itself.
from . import batch as batch
from .core.errors import ConfigError as ConfigError
from .core.errors import DataError as DataError
from .core.errors import DegenerateSeriesError as DegenerateSeriesError
from .core.errors import McsimError as McsimError
from .core.errors import SampleSizeError as SampleSizeError
from .core.errors import StoreError as StoreError
from .data.read import read_panel as read_panel
from .data.read import read_series as read_series
from .design.running import simulate as simulate
from .inference.apply import apply_test as apply_test
from .inference.breaks import BreakResult as BreakResult
from .inference.cointegration import CointegrationResult as CointegrationResult
from .inference.conformance import check_test as check_test
from .inference.critical import PValues as PValues
from .inference.critical import critical_values as critical_values
from .inference.critical import pvalue as pvalue
from .inference.diagnosis import Diagnosis as Diagnosis
from .inference.diagnosis import diagnose as diagnose
from .inference.each import apply_each as apply_each
from .inference.orders import differencing_orders as differencing_orders
from .inference.panel import PanelResult as PanelResult
from .inference.panel import seasonal_panic as seasonal_panic
from .inference.panel_means import PanelHegyResult as PanelHegyResult
from .inference.result import TestResult as TestResult
from .inference.sequential import SequentialResult as SequentialResult
from .inference.sequential import sequential_hegy as sequential_hegy
from .inference.series_tests import canova_hansen as canova_hansen
from .inference.series_tests import dhf as dhf
from .inference.series_tests import eghl as eghl
from .inference.series_tests import hansen_instability as hansen_instability
from .inference.series_tests import hegy as hegy
from .inference.series_tests import hegy_break as hegy_break
from .inference.series_tests import hegy_lr as hegy_lr
from .inference.series_tests import kunst as kunst
from .inference.series_tests import multivariate_kpss as multivariate_kpss
from .inference.series_tests import ocsb as ocsb
from .inference.series_tests import panel_hegy as panel_hegy
from .inference.series_tests import seasonal_johansen as seasonal_johansen
from .inference.series_tests import seasonal_kpss as seasonal_kpss
from .inference.series_tests import seasonal_variance_ratio as seasonal_variance_ratio
from .inference.series_tests import seasonality as seasonality
from .reports.plots import plot as plot
from .reports.study import report as report
from .results.replications import Replication as Replication
from .results.summaries import Results as Results
from .results.summaries import load as load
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
    "plot",
    "pvalue",
    "read_panel",
    "read_series",
    "report",
    "seasonal_johansen",
    "seasonal_kpss",
    "seasonal_panic",
    "seasonal_variance_ratio",
    "seasonality",
    "sequential_hegy",
    "simulate",
    "systematic_sample",
]
