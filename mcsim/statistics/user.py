"""A user's own statistic: ``function(y, **options)``, for one sample or, if vectorized, many."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, ClassVar

import numpy as np
from pydantic import PrivateAttr

from mcsim.batch.layout import recorded_sizes, replications
from mcsim.core import components
from mcsim.core.components import SAMPLE_KEYS
from mcsim.core.errors import ConfigError, DataError, suggest
from mcsim.core.functions import Failures, UserFunction
from mcsim.core.plugins import Plugin
from mcsim.dgps.base import Draws, Sample
from mcsim.dgps.resampled import Resampler
from mcsim.distributions.base import Tail
from mcsim.seasonal.blocks import LANES
from mcsim.statistics.base import BaseTest, Fit, Input, Null, Nulls, Resampling
from mcsim.statistics.declarations import option
from mcsim.statistics.support import returned, vectorized

_PYTHON_EFFORT = 200_000  # of one call; it gives a default null 20,000 replications at most
_COMPARED = 5  # replications of a vectorized function that are also computed alone


class UserTest(Plugin, BaseTest):
    name: ClassVar[str] = "user"
    takes: ClassVar[Input] = "either"
    ignores_scale: ClassVar[bool] = False
    never_passed: ClassVar[tuple[str, ...]] = ("tail",)
    supplied: ClassVar[tuple[str, ...]] = ("rng", "exog")

    tail: Tail | dict[str, Tail] = option(
        "right", "the side that rejects: left, right, both, none or decision; or a dict of those"
    )
    null_dgp: dict[str, Any] | None = option(None, "the DGP of its null", exclude=True)
    _names: tuple[str, ...] = PrivateAttr(default=())
    _loops_compiled: bool = PrivateAttr(default=False)
    _largest_array: int = PrivateAttr(default=1)  # that mcsim.batch makes for one replication

    @classmethod
    def calendar_options(cls, sample: Sample, options: Mapping[str, Any]) -> dict[str, Any]:
        asks = options["_target_"].asks_for("first_season")
        return {"first_season": sample.first_season} if asks else {}

    @classmethod
    def positional(cls, vectorized: bool) -> Sequence[str]:
        return ("y",)

    @classmethod
    def needs_period(cls, node: Mapping[str, Any]) -> bool:
        function = node["_target_"]
        null = None if function.names("null_dgp") else node.get("null_dgp")
        scheme = None if function.accepts("bootstrap") else node.get("bootstrap")
        own = scheme.get("_target_") if isinstance(scheme, dict) else None
        resamples_seasons = own.names("period") if own else scheme
        is_seasonal = resamples_seasons or components.needs_period("dgp", null)
        return super().needs_period(node) or bool(is_seasonal)

    def tails(self) -> dict[str, Tail]:
        """Empty until it is prepared."""
        return {name: self._tail_of(name) for name in self._names}

    def _tail_of(self, name: str) -> Tail:
        return self.tail.get(name, "none") if isinstance(self.tail, dict) else self.tail

    def has_tail(self, *tails: Tail) -> bool:
        declared = self.tail.values() if isinstance(self.tail, dict) else [self.tail]
        return bool(set(tails) & set(declared))

    def reported(self) -> list[str]:
        return list(self._names)

    def takes_regressors(self) -> bool:
        return self.wants("exog")

    def draws_random_numbers(self) -> bool:
        return self.wants("rng")

    def null(self) -> Null | None:
        if self.null_dgp is None:
            return None
        node = {**self.null_dgp, "period": self.period, "nobs": self.nobs}
        return Null(components.build("dgp", node, "test.null_dgp."), self)

    def resampled(self, sample: Sample, scheme: Resampling) -> list[Null]:
        if (
            sample.exog is not None
            and self.takes_regressors()
            and not isinstance(scheme, Resampler)
        ):
            raise ConfigError(
                f"mcsim cannot tell how the regressors of {self.label} act on the series, so it "
                "has no residuals to resample. Give a function, as bootstrap=f for f(y, rng, exog)."
            )
        return super().resampled(sample, scheme)

    def functions(self) -> list[UserFunction]:
        null_function = (self.null_dgp or {}).get("_target_")
        return [*super().functions(), *([null_function] if null_function else [])]

    def heading(self) -> str:
        return self.function.summary or self.label

    def hypotheses_in_words(self) -> str:
        return "" if self.null_dgp is None else f"Null: the DGP {self._null_in_words()}."

    def settings(self) -> dict[str, Any]:
        null = {} if self.null_dgp is None else {"null_dgp": self._null_in_words()}
        return {"tail": self.tail, **null, **self.defaults(), **self.arguments}

    def _null_in_words(self) -> str:
        null = self.null()
        assert null is not None
        spec = null.dgp.spec()
        options = [f"{key}={spec[key]}" for key in spec if key not in ("name", *SAMPLE_KEYS)]
        if not options:
            return "white_noise" if spec["name"] == "arma" else spec["name"]
        return f"{spec['name']} ({', '.join(options)})"

    def settings_on_data(self) -> dict[str, Any]:
        return self.settings()

    def width(self) -> int:
        return 1

    def effort(self) -> float:
        return self.nobs if self.vectorized or self.function.is_jitted else _PYTHON_EFFORT

    def batch_reps(self) -> int:
        return vectorized.batch_reps(self.period, self.nobs) if self.vectorized else LANES

    def apply(self, sample: Sample) -> Fit:
        failures = Failures()
        with failures:
            found = self._numbers(sample)
            self._check_decisions(found)
            return Fit(found, len(sample.values))
        raise DataError(
            f"Your function {self.label} failed on these data: {failures}{self._hint(failures)}"
        ) from failures.last

    def prepared(self, draws: Draws) -> BaseTest:
        """Learn the names of the statistics, and the fastest way to call the function."""
        ready = self.model_copy()
        with recorded_sizes() as sizes:
            ready._names = tuple(self._first_numbers(draws))
        ready._largest_array = max(sizes, default=1)
        named_in_tail = self.tail if isinstance(self.tail, dict) else ()
        for name in named_in_tail:
            if name not in ready._names:
                raise ConfigError(f"test.tail names '{name}'. {suggest(name, ready._names)}")
        if self.vectorized:
            ready._check_samples_are_apart(draws)
        elif self.function.is_jitted and not (self.wants("exog") and draws.exog is not None):
            ready._loops_compiled = ready._can_loop(draws)
        return ready

    def evaluate(self, draws: Draws, nulls: Nulls) -> np.ndarray:
        values = None
        if self._loops_compiled:
            with suppress(Exception):  # Python's loop finds the replications that raise
                values = self._looped(draws)
        if values is None:
            values = self._batched(draws) if self.vectorized else self._one_by_one(draws)
        if np.isnan(draws.y[..., 0, :]).any():  # a quick look at the first observation alone
            values[:, _are_missing(draws)] = np.nan
        self._check_decisions(dict(zip(self._names, values, strict=True)))
        return values

    def _check_decisions(self, statistics: Mapping[str, Any]) -> None:
        for name, values in statistics.items():
            if self._tail_of(name) == "decision":
                is_other = ~(np.isin(values, (0, 1)) | np.isnan(values))
                if is_other.any():
                    raise ConfigError(
                        f"'{name}' of {self.label} is a decision, so it must be 0 or 1, but it was "
                        f"{np.extract(is_other, values)[0]:g}. Return 1 for every rejection, as in "
                        "abs(t) > 1.96; or give it another tail, such as none to count each value."
                    )

    def _keywords(self, rng: np.random.Generator | None, exog: np.ndarray | None) -> dict[str, Any]:
        keywords = self.keywords()
        if self.wants("rng"):
            keywords["rng"] = rng
        if self.wants("exog") and exog is not None:
            keywords["exog"] = exog
        return keywords

    def _generator(self, draws: Draws) -> np.random.Generator | None:
        return draws.generator() if self.wants("rng") else None

    def _numbers(self, sample: Sample) -> dict[str, float]:
        if not self.vectorized:
            keywords = self._keywords(sample.rng, sample.exog)
            return returned.numbers(self.function.call(sample.values.copy(), **keywords))
        # Twice over, so that the function cannot mistake the first axis for one to squeeze.
        y = np.array([sample.values] * 2)
        exog = None if sample.exog is None else np.array([sample.exog] * 2)
        found = returned.arrays(self.function.call(y, **self._keywords(sample.rng, exog)), 2)
        return {name: float(values[0]) for name, values in found.items()}

    def _first_numbers(self, draws: Draws) -> dict[str, float]:
        rng, failures = self._generator(draws), Failures()
        for replication in range(LANES):
            with failures:
                return self._numbers(draws.sample(replication, rng))
        raise ConfigError(
            f"Your function {self.label} failed on each of its first replications: {failures}"
            + self._hint(failures)
        ) from failures.last

    def _hint(self, failures: Failures) -> str:
        if self.wants("exog") and isinstance(failures.last, TypeError):
            return ". If it lacks regressors, give exog= on data, or a DGP that returns them."
        if not self.vectorized and isinstance(failures.last, IndexError):
            return ". If it takes many series at once, add vectorized=true."
        return ""

    def _one_by_one(self, draws: Draws, rng: np.random.Generator | None = None) -> np.ndarray:
        values = np.full((len(self._names), draws.reps), np.nan)
        rng = rng or self._generator(draws)
        # These are looked up once, because the loop is the cost of a cheap function.
        names, call = self._names, self.function.call
        keywords, passes_exog = self._keywords(rng, None), self.wants("exog")
        for replication in np.flatnonzero(~_are_missing(draws)):
            sample, failures = draws.sample(replication, rng), Failures()
            with failures:
                if self.vectorized or (passes_exog and sample.exog is not None):
                    found = self._numbers(sample)
                else:  # the usual case
                    found = returned.numbers(call(sample.values, **keywords))
                values[:, replication] = [found[name] for name in names]
            draws.record(replication, failures.last)
        return values

    def _batched(self, draws: Draws) -> np.ndarray:
        on_batch = partial(self._on_batch, rng=self._generator(draws))
        if not self.wants("rng"):  # then the size of a batch changes nothing, and may be less
            reps = vectorized.reps_in_cache(self._largest_array)
            on_batch = partial(vectorized.in_batches, reps=reps, compute=on_batch)
        return vectorized.in_batches(draws, self.batch_reps(), on_batch)

    def _on_batch(self, batch: Draws, rng: np.random.Generator | None) -> np.ndarray:
        exog = batch.exog if self.wants("exog") else None
        keywords = self._keywords(rng, None if exog is None else replications(exog))
        with Failures():
            result = self.function.call(replications(batch.y), **keywords)
            found = returned.arrays(result, batch.reps)
            return np.array([found[name] for name in self._names])
        return self._one_by_one(batch, rng)  # one replication must not take the others with it

    def _check_samples_are_apart(self, draws: Draws) -> None:
        """A forgotten ``axis=`` mixes the replications, and would give wrong numbers silently."""
        if self.wants("rng"):
            return
        block = draws.part(0, LANES)
        together = self._batched(block)[:, :_COMPARED]
        alone = self._one_by_one(block._replace(y=_only_first(block.y)))[:, :_COMPARED]
        differs = ~np.isclose(together, alone, rtol=1e-6, atol=1e-9, equal_nan=True)
        for name, count in zip(self._names, differs.sum(axis=1), strict=True):
            if count > _COMPARED / 2:  # mixing changes nearly all; rounding may change a few
                raise ConfigError(
                    f"Your vectorized function {self.label} gives another '{name}' for a series "
                    "alone than among others. Each row of y is a sample of its own: is an axis=1 "
                    "missing? Random numbers are reproducible only from an argument rng."
                )

    def _looped(self, draws: Draws) -> np.ndarray:
        from mcsim.kernels import loops

        keywords = self._keywords(self._generator(draws), None)
        arguments = loops.in_order(self.function, [None], keywords)  # None stands for y
        values = np.empty((draws.reps, len(self._names)))
        loop = loops.on_series if draws.y.ndim == 3 else loops.on_panels
        loop(self.function.call, np.ascontiguousarray(draws.y), arguments, values)
        return np.ascontiguousarray(values.T)

    def _can_loop(self, draws: Draws) -> bool:
        """Not if its result needs Python, as a dict does. Running on no blocks only compiles."""
        try:
            self._looped(draws.part(0, 0))
        except Exception:
            return False
        return True


def _are_missing(draws: Draws) -> np.ndarray:
    """For each replication, whether its DGP failed."""
    return np.isnan(draws.y.reshape(len(draws.y), -1, LANES)).all(axis=1).ravel()


def _only_first(y: np.ndarray) -> np.ndarray:
    """All but the replications that are compared become NaN, so that they are skipped."""
    return np.where(np.arange(LANES) < _COMPARED, y, np.nan)
