"""What is done to each of many series, in this process or in another."""

import inspect
import logging
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from mcsim.core import components
from mcsim.core.errors import ConfigError, DataError, McsimError
from mcsim.core.functions import UserFunction
from mcsim.core.options import refuse_unknown
from mcsim.core.packing import pack
from mcsim.data.calendar.spacing import check_period
from mcsim.data.frames import to_pandas, with_parsed_dates
from mcsim.data.observed import Observed, observe
from mcsim.design.nodes import checks_its_keys, own_options, standalone_test
from mcsim.engine.settings import Execution
from mcsim.inference.apply import applied, keys_on_data
from mcsim.inference.decision import DEFAULT_LEVEL, Decision
from mcsim.inference.functions.verdicts import diagnose, differencing_orders
from mcsim.inference.holes import split_gaps
from mcsim.inference.results.diagnosis import Diagnosis
from mcsim.inference.results.reported import Reported

# Public functions of one series that are not registered tests.
DIAGNOSE = "diagnose"
ORDERS = "differencing_orders"
_VERDICTS: dict[str, Callable[..., Any]] = {DIAGNOSE: diagnose, ORDERS: differencing_orders}
_MOST_NOTES = 5  # on the screen, however many series there are


class Outcome(NamedTuple):
    """What is kept of one series' result."""

    rows: list[dict[str, Any]]  # one for each statistic, or else a single one
    findings: dict[str, Any]  # on the whole series, such as its differencing orders
    lists_pvalues: bool = False
    has_caution: bool = False
    error: McsimError | None = None


def verdict_named(test: Any) -> str | None:
    """DIAGNOSE or ORDERS, if ``test`` is one of them: by name, as a function or in a dict."""
    given = test.get("_target_", test.get("name")) if isinstance(test, Mapping) else test
    if isinstance(given, str):
        return given if given in _VERDICTS else None
    return next((name for name, function in _VERDICTS.items() if given is function), None)


def keys_of_verdict(name: str) -> list[str]:
    """The keywords that DIAGNOSE or ORDERS takes beside its data."""
    parameters = inspect.signature(_VERDICTS[name]).parameters.values()
    named = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]
    return [*named, *Decision.model_fields] if name == DIAGNOSE else [*named, "jobs"]


class SeriesWork:
    """A test with its options, checked as far as they can be without a series."""

    def __init__(self, test: Any, period: int | None, options: Mapping[str, Any]) -> None:
        options = dict(options)
        self._verdict = verdict_named(test)
        if self._verdict:
            options = {**own_options(test), **options}
            refuse_unknown(options, keys_of_verdict(self._verdict))
            period = options.pop("period", period)
        self._period = None if period is None else check_period(period)
        self.jobs = Execution.checked({"jobs": options.pop("jobs", -1)}).workers()
        self.level = Decision.checked({"level": options.get("level", DEFAULT_LEVEL)}).level
        self.has_statistics = self._verdict != ORDERS
        if options.get("exog") is not None:
            options["exog"] = with_parsed_dates(to_pandas(options["exog"]))
        self._node: dict[str, Any] = {}
        if not self._verdict:
            self._node, options = _resolved(test, options)
        self._options = options
        _, self._gaps = split_gaps(self._node or options)
        self._noted: set[str] = set()

    def __call__(self, y: Any, threads: int) -> Outcome:
        if isinstance(y, DataError):
            return Outcome([{}], {}, error=y)
        about: dict[str, Any] = {}
        try:
            observed = observe(y, self._period, self._gaps)
            about = {"period": observed.period, "nobs": len(observed.values)}
            about["notes"] = " ".join(observed.notes)
            with _few_notes(observed, self._noted):
                outcome = self._outcome(y, observed, threads)
        except (DataError, ConfigError) as error:
            # A copy has no traceback, which would keep the data alive and could not be pickled.
            return Outcome([about], {}, error=type(error)(str(error)))
        except (ArithmeticError, np.linalg.LinAlgError) as error:
            return Outcome([about], {}, error=DataError(f"The computation failed: {error!r}."))
        return outcome._replace(rows=[about | row for row in outcome.rows])

    def _outcome(self, y: Any, observed: Observed, threads: int) -> Outcome:
        data: Any = observed  # the public functions take it for y, and do not read it again
        exog = self._options.get("exog")
        if exog is not None:  # regressors are matched with the rows as they were given
            data = with_parsed_dates(to_pandas(y))
        if self._verdict == ORDERS:
            d, seasonal = differencing_orders(data, period=self._period, exog=exog)
            row = {"cautions": " ".join(observed.cautions)}
            return Outcome([row], {"d": d, "D": seasonal}, has_caution=bool(observed.cautions))
        options = {**self._options, "jobs": threads}
        if self._verdict:
            result: Reported = diagnose(data, period=self._period, **options)
        else:
            result = applied(self._node, data, self._period, options)
        notes = " ".join(getattr(result, "notes", observed.notes))
        rows = [{**row, "notes": notes} for row in result._rows()]
        has_caution = any(row["cautions"] for row in rows)
        if isinstance(result, Diagnosis):  # cautions on p-values do not concern a line with none
            has_caution = bool(result._cautions_on_verdict)
        return Outcome(rows, result._findings(), result._lists_pvalues, has_caution)

    def packed(self) -> bytes:
        return pack(self, _functions_in([self._node, self._options]))


def _resolved(test: Any, options: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The test's node, with any file of the user's loaded once; and the options left beside it."""
    beside = {key: options.pop(key) for key in [*Decision.model_fields, "exog"] if key in options}
    node, nodes = standalone_test(test, options)
    kind = components.find("test", node)
    if kind.takes == "panel":
        raise ConfigError(
            f"{kind.name} tests several series together, not one by one. Use apply_test."
        )
    if not checks_its_keys(node):
        refuse_unknown(options, keys_on_data(kind))
    # A user's bootstrap is checked with a series, since it is built for its length.
    Decision.checked({k: v for k, v in beside.items() if k not in ("bootstrap", "exog")})
    if "bootstrap" in beside:
        beside["bootstrap"] = nodes.scheme(beside["bootstrap"])
    return node, beside


def _functions_in(values: Any) -> Iterator[UserFunction]:
    for value in values:
        if isinstance(value, UserFunction):
            yield value
        elif isinstance(value, dict):
            yield from _functions_in(value.values())


@contextmanager
def _few_notes(observed: Observed, noted: set[str]) -> Iterator[None]:
    """The notes on a series go into its rows. Of the others, a few are shown, each once."""
    thread = threading.get_ident()

    def is_shown(record: logging.LogRecord) -> bool:
        if record.thread != thread:
            return True
        message = record.getMessage()
        if message in observed.notes or message in noted or len(noted) == _MOST_NOTES:
            return False
        noted.add(message)
        return True

    logger = logging.getLogger("mcsim")
    logger.addFilter(is_shown)
    try:
        yield
    finally:
        logger.removeFilter(is_shown)
