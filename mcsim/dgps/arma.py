"""The general univariate process. The other univariate DGPs add one feature to it."""

from collections.abc import Mapping
from functools import lru_cache, reduce
from itertools import compress
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from mcsim.core import limits
from mcsim.core.errors import ConfigError
from mcsim.core.options import Count, Numbers, Options, Period, Whole, as_list
from mcsim.dgps.base import Dgp, Draws, Shape, Streams, normal
from mcsim.dgps.initial import (
    INSIDE,
    START_STREAM,
    Initial,
    Recursion,
    check_start,
    effect_of_start,
)
from mcsim.dgps.innovations import IN_WORDS, Innovations
from mcsim.dgps.patterns import Break, Pattern, by_season
from mcsim.dgps.volatility import VarianceBreak
from mcsim.seasonal import buffers, polynomials
from mcsim.seasonal import frequencies as freq

_ROUNDING = 1e-9  # in the coefficients of a product of lag polynomials
_AT_A_ROOT = 1e-11  # the most that a polynomial is there, relative to its coefficients
# With those of Innovations, the options that say how its errors are drawn.
_OF_ERRORS = ("burn_in", "leading_zeros", "units", "variance_breaks")
_OF_SEASONS = ("seasonal_ar", "seasonal_ma", "season_scales", "roots")
_OF_SEASONAL_PATTERNS = ("seasonal_means", "seasonal_trends", "cycles")


class Root(Options):
    """An inverse autoregressive root, or pair, of modulus ``modulus − c/nobs``."""

    frequency: freq.FrequencyName
    modulus: Annotated[float, Field(ge=0)] = 1.0
    c: float = 0.0


class Outliers(Options):
    """Additive outliers: at fixed shares of the sample, and at random with a random sign."""

    size: float
    probability: Annotated[float, Field(ge=0, le=1)] = 0.0
    at: Annotated[tuple[Annotated[float, Field(ge=0, le=1)], ...], BeforeValidator(as_list)] = ()

    @model_validator(mode="after")
    def _check_places(self) -> Self:
        if not self.model_fields_set & {"probability", "at"}:
            raise ConfigError("dgp.outliers needs a probability, or places such as at: [0.5].")
        return self


class Sampling(Options):
    """The process runs ``step`` times as fast, and is then sampled at ``offset``, or summed."""

    step: Period = 1
    offset: Count = 0
    summed: bool = False


class Arma(Dgp, Innovations, Pattern):
    """φ(L)Φ(L^S)r(L)x = θ(L)Θ(L^S)e from ``initial``, plus patterns, breaks and outliers."""

    name: ClassVar[str] = "arma"

    ar: Numbers = ()
    ma: Numbers = ()
    seasonal_ar: Numbers = ()
    seasonal_ma: Numbers = ()
    roots: Annotated[tuple[Root, ...], BeforeValidator(as_list)] = ()
    breaks: Annotated[tuple[Break, ...], BeforeValidator(as_list)] = ()
    variance_breaks: Annotated[tuple[VarianceBreak, ...], BeforeValidator(as_list)] = ()
    outliers: Outliers | None = None
    burn_in: Count = 0
    leading_zeros: Count = 0
    initial: Initial = None
    sampling: Sampling = Field(default_factory=Sampling)
    units: Annotated[Whole, Field(ge=1, le=limits.MAX_UNITS)] | None = None  # independent series

    @model_validator(mode="after")
    def _check_process(self) -> Self:
        if self.sampling.offset >= self.sampling.step:
            raise ConfigError(f"dgp.sampling.offset must be below the step, {self.sampling.step}.")
        if self.sampling.offset and self.sampling.summed:
            raise ConfigError("dgp.sampling.offset has no effect on sums.")
        if self.leading_zeros >= self.length or (self.leading_zeros and self.burn_in):
            raise ConfigError("dgp.leading_zeros must be below nobs, and excludes dgp.burn_in.")
        if self.length > limits.MAX_NOBS:
            raise ConfigError(f"nobs times dgp.sampling.step is limited to {limits.MAX_NOBS:,}.")
        by_season(self.season_scales, self.cycle, "season_scales")
        for change in self.variance_breaks:
            change.factors(np.arange(1), self.cycle, self.length)  # raises as ``by_season`` does
        patterns: list[Pattern] = [self, *self.breaks]
        for pattern in patterns:
            if not pattern.is_zero():
                pattern.path(self.cycle, 1)  # raises if it does not suit the period
        return self

    @model_validator(mode="after")
    def _check_initial(self) -> Self:
        if not self.initial:
            return self
        # An inherited ``recursion`` would describe another process than the one that is drawn.
        nearest = next(c for c in type(self).__mro__ if {"stochastic", "recursion"} & set(vars(c)))
        if "recursion" not in vars(nearest):
            raise ConfigError(
                f"The DGP {self.label} does not state its recursion, so it has no dgp.initial. "
                "Use dgp.burn_in to come near a stationary start."
            )
        others = {"burn_in": self.burn_in, "leading_zeros": self.leading_zeros}
        check_start(self.initial, self.recursion(), self.length, **others)
        return self

    @classmethod
    def needs_period(cls, node: Mapping[str, Any]) -> bool:
        """What a subclass adds is taken to be seasonal, unless it says otherwise."""
        breaks = [part for part in as_list(node.get("breaks")) or () if isinstance(part, Mapping)]
        patterns = [part.get(key) for part in [node, *breaks] for key in _OF_SEASONAL_PATTERNS]
        return cls is not Arma or any(patterns) or any(map(node.get, _OF_SEASONS))

    @property
    def cycle(self) -> int:
        """The period before sampling."""
        return self.period * self.sampling.step

    @property
    def length(self) -> int:
        """The length before sampling."""
        return self.nobs * self.sampling.step

    def shape(self) -> Shape:
        return Shape(self.units)

    def with_units(self, units: int) -> Dgp:
        return self.replace(units=units)

    def values_per_replication(self) -> int:
        return (self.length + self.burn_in) * (self.units or 1)

    def autoregressive(self) -> list[np.ndarray]:
        """The factors of the autoregressive polynomial."""
        factors = []
        if self.ar:
            factors.append(polynomials.autoregressive(self.ar, 1))
        if self.seasonal_ar:
            factors.append(polynomials.autoregressive(self.seasonal_ar, self.cycle))
        if self.roots:
            frequencies = tuple(freq.parse(root.frequency) for root in self.roots)
            moduli = [root.modulus - root.c / self.length for root in self.roots]
            factors.append(polynomials.from_roots(frequencies, moduli))
        return factors

    def recursion(self) -> Recursion:
        """For ``initial``. A subclass with its own ``stochastic`` must define this too."""
        ma = reduce(np.convolve, self._moving_averages(), np.ones(1))
        ar = reduce(np.convolve, self.autoregressive(), np.ones(1))
        return Recursion((tuple(ar),), tuple(ma), self.deviations())

    def stochastic(self, streams: Streams, blocks: int) -> np.ndarray:
        """The random part from a zero start, with its burn-in."""
        from mcsim.kernels.processes import autoregress, moving_average

        rng = streams(0)
        factors = [polynomials.taps(factor) for factor in self.autoregressive()]
        if self._has_plain_shocks() and factors and _is_single_lag(factors[0]):
            # It is quicker to apply such a factor while drawing.
            powers, weights = factors.pop(0)
            length = self.burn_in + self.length
            x = normal(rng, blocks, length, lag=powers[1], coefficient=-weights[1])
        else:
            x = self._shocks(rng, blocks)
        for polynomial in self._moving_averages():
            moving_average(x, *polynomials.taps(polynomial))
        for taps in factors:
            autoregress(x, *taps)
        return x

    def draw(self, streams: Streams, blocks: int) -> Draws:
        if self.units is None:
            return Draws(self._series(streams, blocks))
        series = self._series(streams, blocks * self.units)
        return Draws(series.reshape(blocks, self.units, *series.shape[1:]))

    def shocks_in_words(self) -> str:
        return IN_WORDS[self.innovations]

    def is_pure(self) -> bool:
        """Whether it is an ARMA process with nothing added."""
        return self.is_zero() and not (self.breaks or self.outliers or self.sampling.step > 1)

    def lacks_unit_roots(self) -> bool:
        return is_stationary(self._ar_polynomial())

    def differences(self) -> list[freq.Frequencies]:
        filters = _unit_root_filters(tuple(self._ar_polynomial()), self.period)
        plain = reduce(np.convolve, map(polynomials.unit_roots, filters), np.ones(1))
        null = Arma(period=self.period, nobs=self.nobs, ar=tuple(-plain[1:]))
        return list(filters) if filters and self.is_variant_of(null, True) else []

    def is_variant_of(self, null: Dgp, errors_may_differ: bool) -> bool:
        """Whether it is the null but for its errors. Under unit roots these may be an ARMA."""
        if not isinstance(null, Arma):
            return False
        if self.period != null.period or not (self.is_pure() and null.is_pure()):
            return False
        own, wanted = self._ar_polynomial(), null._ar_polynomial()
        if len(own) < len(wanted) or null.ma or null.seasonal_ma:
            return False
        # The null's polynomial must be a factor of its own. The rest belongs to the errors.
        rest, _ = np.polydiv(own, wanted)
        if not np.allclose(np.convolve(rest, wanted), own, rtol=0, atol=_ROUNDING):
            return False
        if self._start() != null._start():
            return False
        has_dynamics = len(rest) > 1 or any(self.ma) or any(self.seasonal_ma)
        if not errors_may_differ:
            keys = [*Innovations.model_fields, *_OF_ERRORS]
            return not has_dynamics and all(getattr(self, k) == getattr(null, k) for k in keys)
        if is_stationary(wanted):  # a test of stationarity takes its errors to be white noise
            return not (has_dynamics or self.garch or self.season_scales or self.variance_breaks)
        return all(map(is_stationary, [rest, [1, *self.ma], [1, *self.seasonal_ma]]))

    def _ar_polynomial(self) -> np.ndarray:
        """The product of its autoregressive factors, up to its last lag."""
        product = reduce(np.convolve, self.autoregressive(), np.ones(1))
        return np.trim_zeros(product, "b")

    def _moving_averages(self) -> list[np.ndarray]:
        factors = ((self.ma, 1), (self.seasonal_ma, self.cycle))
        return [polynomials.autoregressive([-c for c in ma], step) for ma, step in factors if ma]

    def _start(self) -> Initial:
        """``initial``, where it has an autoregression to act on."""
        acts = self.initial and len(self._ar_polynomial()) > 1 and self.lacks_unit_roots()
        return self.initial if acts else None

    def _has_plain_shocks(self) -> bool:
        """Whether standard normal draws go straight into the autoregression."""
        is_altered = self.ma or self.seasonal_ma or self.leading_zeros or self.variance_breaks
        return self.are_standard_normal() and not is_altered

    def _shocks(self, rng: np.random.Generator, blocks: int) -> np.ndarray:
        times = np.arange(-self.burn_in, self.length)
        shocks = self.errors(rng, blocks, times, self.cycle)
        shocks[:, : self.leading_zeros] = 0
        for change in self.variance_breaks:
            shocks *= change.factors(times, self.cycle, self.length)[:, None]
        return shocks

    def _series(self, streams: Streams, blocks: int) -> np.ndarray:
        y = self.stochastic(streams, blocks)[:, self.burn_in :]
        if self.initial:
            rng = streams(START_STREAM)
            y += effect_of_start(self.initial, self.recursion(), self.length, rng, blocks)
        if not self.is_zero():
            y += self.path(self.cycle, self.length)[:, None]
        for shift in self.breaks:
            y += shift.change(self.cycle, self.length)[:, None]
        if self.outliers:
            _add_outliers(y, self.outliers, streams(1))
        step = self.sampling.step
        if self.sampling.summed:
            first, *others = (y[:, i::step] for i in range(step))
            y = sum(others, start=first)
        else:
            y = y[:, self.sampling.offset :: step]
        return buffers.contiguous(y)


def is_stationary(polynomial: Any) -> bool:
    """Its coefficients rise in the lag, so NumPy finds its inverse roots."""
    # The last coefficient is their product, which spares a long period the search for them.
    if abs(polynomial[-1]) >= INSIDE:
        return len(polynomial) == 1
    return bool(np.all(np.abs(np.roots(polynomial)) < INSIDE))


@lru_cache(maxsize=64)
def _unit_root_filters(polynomial: tuple[float, ...], period: int) -> tuple[freq.Frequencies, ...]:
    """The period's frequencies at which it has a root, then those with a second, and so on."""
    every = freq.of_period(period)
    values = np.polyval(polynomial, np.exp(1j * np.pi * np.array(every, dtype=float)))
    roots = tuple(compress(every, np.abs(values) < _AT_A_ROOT * np.abs(polynomial).sum()))
    if not 0 < freq.degree(roots) < len(polynomial):
        return ()
    rest, _ = np.polydiv(polynomial, polynomials.unit_roots(roots))
    return roots, *_unit_root_filters(tuple(rest), period)


def _is_single_lag(taps: tuple[np.ndarray, np.ndarray]) -> bool:
    """Whether a factor is 1 − a·L^k."""
    powers, _ = taps
    return len(powers) == 2


def _add_outliers(y: np.ndarray, outliers: Outliers, rng: np.random.Generator) -> None:
    for share in outliers.at:
        observation = max(round(share * y.shape[1]), 1)  # from 1
        y[:, observation - 1] += outliers.size
    if outliers.probability:
        # One uniform draw around zero decides both: by its size whether, and by its sign which way.
        uniform = rng.random(y.shape) - 0.5
        is_outlier = np.abs(uniform) < outliers.probability / 2
        y += np.copysign(outliers.size, uniform) * is_outlier
