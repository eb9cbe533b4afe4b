"""What a test is: one object that describes itself, whether mcsim or a user wrote it.

A new test sets ``name`` to that of its module, declares its options with ``option``, and defines
``tails``, ``fit`` and ``null``. That is enough for every command. A ``kernel`` makes it fast, and
``check_test`` holds the two equal. ``support.batched`` makes both of one method on ``mcsim.batch``.

A kernel takes "blocks": arrays (block, ..., lane), in which each of a block's 16 lanes is one
replication. A test's ``evaluate`` returns an array (statistic, replication).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import InstanceOf, model_validator

from mcsim.core.components import SAMPLE_KEYS, Component
from mcsim.core.errors import ConfigError, DegenerateSeriesError, McsimError, SampleSizeError
from mcsim.core.messages import note
from mcsim.dgps.base import Dgp, Draws, Sample, Shape
from mcsim.dgps.bootstrap import Recolouring, Scheme
from mcsim.dgps.regressors import FixedRegressors
from mcsim.dgps.resampled import Resampled, Resampler
from mcsim.distributions.base import TESTED, Distribution, Tail
from mcsim.distributions.empirical import Empirical
from mcsim.seasonal.blocks import LANES
from mcsim.statistics import declarations
from mcsim.statistics.support import remarks
from mcsim.statistics.support.remarks import RootStatistics, Seen

# The simulated null distributions of a test's prerequisites: by their key, then by statistic.
Nulls = Mapping[str, Mapping[str, Empirical]]
Input = Literal["series", "panel", "either"]
Resampling = Scheme | InstanceOf[Recolouring] | InstanceOf[Resampler]
# For ``effort``: about so many multiplications take as long as drawing one number.
PRODUCTS_PER_DRAW = 20
# The shortest sample for a statistic of partial sums, even with no deterministic terms.
FEWEST_ROWS = 4


@dataclass(frozen=True)
class Fit:
    """A test computed on one sample."""

    statistic: dict[str, float]
    rows: int  # of its regression
    residuals: np.ndarray = field(default_factory=lambda: np.zeros(0))
    coefficients: dict[str, float] = field(default_factory=dict)
    lags: tuple[int, ...] | None = None
    lags_are_listed: bool = False  # they are reported one by one, and not as an order
    bandwidth: float | dict[str, float] | None = None  # by frequency, if each chose its own
    cautions: tuple[str, ...] = ()  # those that come up in the computation itself


class Null(NamedTuple):
    """The simulation whose statistics have a test's null distribution."""

    dgp: Dgp
    test: "BaseTest"


class Member(NamedTuple):
    """One of the statistics that a statistic of a union is made of."""

    label: str  # of its test
    statistic: str
    tail: Tail
    null: str  # the name of its null among the prerequisites


class BaseTest(Component):
    title: ClassVar[str] = ""
    hypotheses: ClassVar[tuple[str, str]] = ("", "")  # the null and the alternative, in words
    null_in_brief: ClassVar[str] = "the null"  # what a conclusion says is rejected
    takes: ClassVar[Input] = "series"
    members_key: ClassVar[str] = ""  # the option that lists other tests, if it is made of them
    ignores_scale: ClassVar[bool] = True  # so that a bootstrap's samples need not have the data's
    # False if its null is known to converge in whole powers of 1/nobs, so that a bend is no doubt.
    may_converge_slowly: ClassVar[bool] = True

    # What it declares.

    @classmethod
    def data_defaults(cls) -> dict[str, Any]:
        """The options that it takes on observed data, with their defaults there."""
        fields = {key: cls.model_fields[key] for key in cls.option_names()}
        return {
            key: declarations.default_on_data(declared)
            for key, declared in fields.items()
            if declarations.is_for_data(declared)
        }

    @classmethod
    def calendar_options(cls, sample: Sample, options: Mapping[str, Any]) -> dict[str, Any]:
        """The options that the dates or the shape of observed data set, unless ``options`` do."""
        return {}

    @classmethod
    def needs_balance(cls, options: Mapping[str, Any]) -> bool:
        """Whether, with these options, a panel is cut to the dates that all its units cover."""
        return True

    def tails(self) -> dict[str, Tail]:
        """The names of its statistics, in order, with the side on which each rejects."""
        raise NotImplementedError

    def tested(self) -> list[str]:
        """The statistics that have critical values."""
        return [name for name, tail in self.tails().items() if tail in TESTED]

    def reported(self) -> list[str]:
        """The statistics of a result on observed data."""
        return self.tested()

    def has_tail(self, *tails: Tail) -> bool:
        """Whether a statistic has one of these tails. A user's test knows it before its names."""
        return bool(set(tails) & set(self.tails().values()))

    def accepts(self, shape: Shape) -> bool:
        given = "series" if shape.units is None else "panel"
        return self.takes in ("either", given)

    def for_shape(self, shape: Shape) -> "BaseTest":
        """This test for samples of this shape, if its statistics or its null depend on that."""
        return self

    def takes_regressors(self) -> bool:
        return False

    def draws_random_numbers(self) -> bool:
        """If so, it takes them from the ``rng`` of its sample."""
        return False

    def null(self) -> Null | None:
        """The simulation that gives its critical values and p-values, if it has one."""
        return None

    def limit(self, statistic: str) -> Distribution | None:
        """The exact limit of the null distribution, where it has a known form."""
        return None

    def fewest_observations(self) -> int:
        return 1

    # How it is computed.

    def fit(self, y: np.ndarray) -> Fit:
        """The statistics of one series or panel, in NumPy."""
        raise NotImplementedError

    def apply(self, sample: Sample) -> Fit:
        """A test that needs more than the values defines this in place of ``fit``."""
        return self.fit(sample.values)

    def kernel(self, y: np.ndarray) -> np.ndarray:
        """A faster form, from blocks to (statistic, replication). NaN leaves one to ``fit``."""
        return np.full((len(self.tails()), len(y) * LANES), np.nan)

    def evaluate(self, draws: Draws, nulls: Nulls) -> np.ndarray:
        """What the engine calls on each chunk: the kernel, and then ``apply`` where it gave NaN."""
        values = self.kernel(draws.y)
        names = list(self.tails())
        rng = draws.generator() if self.draws_random_numbers() else None
        for replication in np.flatnonzero(np.isnan(values).any(axis=0)):
            sample = draws.sample(replication, rng)
            values[:, replication] = np.nan
            if np.isfinite(sample.values).all():
                try:
                    statistic = self.apply(sample).statistic
                    values[:, replication] = [statistic[name] for name in names]
                except DegenerateSeriesError as error:  # it stays NaN, and is counted as failed
                    draws.record(replication, error)
        return values

    def compute(self, y: np.ndarray) -> np.ndarray:
        """``evaluate`` for blocks of values alone."""
        return self.evaluate(Draws(y), {})

    def prepared(self, draws: Draws) -> "BaseTest":
        """This test, once it has seen a first block of what it will be given."""
        return self

    def prerequisites(self) -> dict[str, tuple[Null, int]]:
        """The simulations whose distributions ``evaluate`` needs, with their replications."""
        return {}

    def members(self) -> dict[str, list[Member]]:
        """By statistic, if it is made of other tests."""
        return {}

    def level_variance(self, statistic: str) -> float:
        """That of a statistic's real level, if its ``prerequisites`` had one replication each."""
        is_decided = self.tails().get(statistic, "decision") == "decision"
        level = self.variables().get("level", 0.0) if is_decided else 0.0
        return level * (1 - level)

    def batch_reps(self) -> int:
        """``evaluate`` gets a multiple of this many replications, or else a whole chunk."""
        return LANES

    def width(self) -> int:
        """The side of the largest matrix in a replication; it sets the time and memory needed."""
        return self.period

    def effort(self) -> float:
        """The rough cost of a replication, in units of drawing one number.

        It sizes tasks and a null's default replications, so another formula changes p-values.
        """
        return self.width() ** 3 / PRODUCTS_PER_DRAW

    # Its other distributions.

    def null_for(self, shape: Shape, exog: np.ndarray | None = None) -> Null | None:
        """The null for samples of this shape. Observed regressors are held fixed in it."""
        null = self.null()
        if null is None:
            return None
        dgp = null.dgp
        if shape.units is not None and dgp.shape().units != shape.units:
            dgp = dgp.with_units(shape.units)
        if exog is not None and not dgp.shape().regressors:
            dgp = FixedRegressors(period=dgp.period, nobs=dgp.nobs, process=dgp, exog=exog)
        regressors_differ = dgp.shape().regressors != shape.regressors and self.takes_regressors()
        if dgp.shape().units != shape.units or regressors_differ:
            raise ConfigError(
                f"{self.label} gets {shape}, but its null, {dgp.label}, gives {dgp.shape()}."
            )
        return Null(dgp, null.test)

    def averaged(self) -> tuple[Null, int] | None:
        """If each statistic is the mean of independent ones: their null, and how many they are."""
        return None

    def nulls_of_whole_series(self) -> list[Null]:
        """If its ``null`` draws only what a filter leaves: those that draw the series itself."""
        return []

    def own_regressors(self) -> np.ndarray:
        """(time, regressor): what it fits beyond seasonal means and trends, and beyond ``exog``."""
        return np.zeros((self.nobs, 0))

    def own_critical_values(self) -> dict[str, Any] | None:
        """For a test that simulates them inside each replication: how a table reads them."""
        return None

    def bootstraps(self, y: np.ndarray, scheme: Scheme) -> list[Null]:
        """Simulations driven by the residuals of ``y``; together they cover every statistic."""
        from mcsim.statistics.support import recolouring  # it is built on a test

        return recolouring.bootstraps(self, y, scheme)

    def resampled(self, sample: Sample, scheme: Resampling) -> list[Null]:
        """The bootstrap by a built-in scheme, or by a user's function."""
        from mcsim.statistics.support import recolouring

        if isinstance(scheme, Resampler):
            dgp = Resampled(period=self.period, nobs=self.nobs, resampler=scheme, sample=sample)
            return [Null(dgp, self)]
        if isinstance(scheme, str):
            return self.bootstraps(sample.values, scheme)
        return recolouring.with_options(self, sample, scheme)

    def includes(self, other: "BaseTest") -> bool:
        """Whether each statistic of ``other`` is also one of this test's."""
        return self == other

    def at_length(self, nobs: int) -> "BaseTest":
        """The simplest test with this one's limit distribution, on ``nobs`` observations."""
        return self.replace(nobs=nobs)

    # How it copes with real series.

    def root_statistics(self) -> RootStatistics:
        """For a unit-root test's cautions. ``check_test`` holds that it reports each of them."""
        return RootStatistics()

    def allows(self, **options: Any) -> bool:
        """Whether it would take these options, so that a caution may advise them."""
        try:
            self.replace(**options)
        except McsimError:
            return False
        return True

    def cautions(self, seen: Seen) -> list[str]:
        """Why its p-values may mislead for the data that it has seen, and what to call instead.

        A test that has ``root_statistics`` gets those of any unit-root test.
        """
        roots, remedy = self.root_statistics(), remarks.second_opinion(self.period)
        lags = getattr(self, "lags", 0)
        return remarks.of_unit_root_test(seen, roots, remedy, lags) if any(roots) else []

    def hints(self, seen: Seen) -> list[str]:
        """What else a user should know of these data, although the p-values stand."""
        terms = getattr(self, "deterministic", None)
        return remarks.of_omitted_trend(seen, terms, self.root_statistics()) if terms else []

    def robust_form(self) -> "BaseTest":
        """The test that ``method=robust`` applies, under a fitted model with seasonal roots."""
        raise self.lacks_robust_form()

    def lacks_robust_form(self) -> ConfigError:
        return ConfigError(
            f"{self.label} has no method=robust, which is for hegy, ocsb, dhf and kunst, and for "
            "seasonal_johansen and eghl."
        )

    # How it is described.

    def heading(self) -> str:
        return self.title or self.label

    def hypotheses_in_words(self) -> str:
        null, alternative = self.hypotheses
        return f"Null: {null}. Alternative: {alternative}." if null else ""

    def settings(self) -> dict[str, Any]:
        """Every option but the period and the length, with its value."""
        return self.model_dump(mode="json", exclude={*SAMPLE_KEYS, *self.unlisted()})

    def unlisted(self) -> set[str]:
        """The quiet options that have their defaults."""
        return {
            key
            for key, declared in type(self).model_fields.items()
            if declarations.is_quiet(declared) and getattr(self, key) == declared.default
        }

    def settings_on_data(self) -> dict[str, Any]:
        """Every option that it takes there, even those that ``settings`` leaves out as unused."""
        settings = self.settings()
        return {key: settings.get(key, default) for key, default in self.data_defaults().items()}

    def variables(self) -> dict[str, float]:
        """The numbers of its design that a response surface can be a function of."""
        return {"nobs": self.nobs, "period": self.period}

    def idle_options(self) -> dict[str, str]:
        """The options that can be without effect, each with why it is so here, or "" if it acts.

        The reason completes the sentence "max_lags has no effect ...".
        """
        return {}

    @model_validator(mode="after")
    def _check_length(self) -> Self:
        needed = self.fewest_observations()
        if self.nobs < needed:
            shown = [
                f"{key}={value}" for key, value in self.settings().items() if value is not None
            ]
            raise SampleSizeError(
                f"{self.label} with period {self.period} ({', '.join(shown)}) needs at least "
                f"{needed} observations; {self.nobs} were given."
            )
        return self


def note_idle_options(tests: Sequence[BaseTest]) -> None:
    """Note each option that has no effect on any of these tests.

    It is no error, because a sweep over ``lags`` may share one ``max_lags``.
    """
    reasons = [item for test in tests for item in test.idle_options().items()]
    used = {key for key, reason in reasons if not reason}
    for key, reason in dict(reasons).items():
        if key not in used:
            note(f"{key} has no effect {reason}.")


def by_replication(out: np.ndarray) -> np.ndarray:
    """From a kernel's (block, ..., lane) to (..., replication)."""
    *inner, lane = range(1, out.ndim)
    return out.transpose(*inner, 0, lane).reshape(*out.shape[1:-1], len(out) * LANES)


def named(names: Any, values: Any) -> dict[str, float]:
    return {name: float(value) for name, value in zip(names, values, strict=True)}
