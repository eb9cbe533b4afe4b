"""Several series with a chosen cointegrating rank at each frequency."""

from fractions import Fraction
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from mcsim.core import limits
from mcsim.core.errors import ConfigError
from mcsim.core.options import Count, Numbers, Whole
from mcsim.dgps.base import Dgp, Draws, Shape, Streams
from mcsim.dgps.initial import START_STREAM, Initial, Recursion, check_start, effect_of_start
from mcsim.dgps.innovations import IN_WORDS, Innovations
from mcsim.dgps.patterns import by_season
from mcsim.seasonal import buffers, polynomials
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.blocks import LANES

_ON_THE_CIRCLE = 1e-6  # a root this near counts as on it; a repeated one is computed no better


class Cointegrated(Dgp, Innovations):
    """y_j(t) = x_j(t) + y_{j+1}(t − delay), and the last series is its x, from a zero start.

    Each x has every root of 1 − L^S. At a frequency of rank r, those of the first r have the
    modulus 1 − adjustment, so that y_j(t) − y_{j+1}(t − delay) has no unit root there.
    """

    name: ClassVar[str] = "cointegrated"

    units: Annotated[Whole, Field(ge=1, le=limits.MAX_UNITS)] = 2
    ranks: Annotated[Count | dict[str, Count], BeforeValidator(freq.with_canonical_keys)] = 1
    adjustment: Annotated[float, Field(ge=0, le=1)] = 0.2
    delay: Count = 0
    correlation: Annotated[float, Field(ge=0, lt=1)] = 0.0
    ar: Numbers = ()
    ma: Numbers = ()
    drift: float = 0.0
    burn_in: Count = 0
    initial: Initial = None  # of each x that has no unit root

    @model_validator(mode="after")
    def _check_process(self) -> Self:
        if isinstance(self.ranks, dict):
            freq.select(self.period, tuple(self.ranks))
        if max(map(self.rank_at, freq.of_period(self.period))) > self.units:
            raise ConfigError(f"dgp.ranks cannot exceed dgp.units, {self.units}.")
        if self.delay >= self.nobs:
            raise ConfigError("dgp.delay must be below nobs.")
        for key, polynomial in (("ar", self._short_run()), ("ma", self._moving_average())):
            if np.abs(np.roots(polynomial)).max(initial=0.0) > 1 - _ON_THE_CIRCLE:
                raise ConfigError(
                    f"dgp.{key} has a root on or inside the unit circle. It is for short-run "
                    "dynamics, which leave the ranks as they are."
                )
        by_season(self.season_scales, self.period, "season_scales")
        if self.initial:
            check_start(self.initial, self._recursion(), self.nobs, burn_in=self.burn_in)
        return self

    def rank_at(self, frequency: Fraction) -> int:
        if isinstance(self.ranks, dict):
            return self.ranks.get(freq.name(frequency), 0)
        return self.ranks

    def shocks_in_words(self) -> str:
        return IN_WORDS[self.innovations]

    def differences(self) -> list[freq.Frequencies]:
        every = freq.of_period(self.period)
        has_relations = self.adjustment and any(map(self.rank_at, every))
        return [] if has_relations or self.drift or self.delay else [every]

    def shape(self) -> Shape:
        return Shape(self.units)

    def with_units(self, units: int) -> Dgp:
        return self.replace(units=units)

    def values_per_replication(self) -> int:
        return self.units * (self.nobs + self.burn_in)

    def draw(self, streams: Streams, blocks: int) -> Draws:
        shocks = self._shocks(streams, blocks)
        length = shocks.shape[2]
        y = buffers.empty(*shocks.shape)
        starts = self._starts(streams, blocks) if self.initial else []
        for unit in reversed(range(self.units)):
            y[:, unit] = self._filtered(unit, buffers.contiguous(shocks[:, unit]))
            if unit < len(starts):
                y[:, unit] += starts[unit]
            if unit < self.units - 1:
                y[:, unit, self.delay :] += y[:, unit + 1, : length - self.delay]
        y = buffers.contiguous(y[:, :, self.burn_in :])
        if self.drift:
            y += self.drift * np.arange(1, self.nobs + 1)[:, None]
        return Draws(y)

    def _shocks(self, streams: Streams, blocks: int) -> np.ndarray:
        """(block, series, time, lane)."""
        times = np.arange(-self.burn_in, self.nobs)
        shocks = self.errors(streams(0), blocks * self.units, times, self.period)
        shocks = shocks.reshape(blocks, self.units, len(times), LANES)
        if self.correlation:
            common = self.errors(streams(1), blocks, times, self.period)
            shocks *= np.sqrt(1 - self.correlation)
            shocks += np.sqrt(self.correlation) * common[:, None]
        return shocks

    def _starts(self, streams: Streams, blocks: int) -> list[np.ndarray]:
        """What ``initial`` adds to the first x, which are those with no unit root."""
        recursion = self._recursion()
        stationary = min(map(self.rank_at, freq.of_period(self.period)))
        series = blocks * (stationary + 1)  # one more, for what their shocks have in common
        starts = effect_of_start(self.initial, recursion, self.nobs, streams(START_STREAM), series)
        if starts.ndim == 2:  # it is not random
            return [starts] * stationary
        common, *own = starts.reshape(blocks, -1, self.nobs, LANES).swapaxes(0, 1)
        return [np.sqrt(1 - self.correlation) * x + np.sqrt(self.correlation) * common for x in own]

    def _recursion(self) -> Recursion:
        """That of an x with no unit root."""
        relation = polynomials.from_roots(freq.of_period(self.period), 1 - self.adjustment)
        ar = np.convolve(relation, self._short_run())
        return Recursion((tuple(ar),), tuple(self._moving_average()), self.deviations())

    def _filtered(self, unit: int, shocks: np.ndarray) -> np.ndarray:
        """The x of one series, in place of its shocks."""
        from mcsim.kernels.processes import autoregress, moving_average

        roots = freq.of_period(self.period)
        moduli = [1 - self.adjustment if unit < self.rank_at(w) else 1.0 for w in roots]
        if self.ma:
            moving_average(shocks, *polynomials.taps(self._moving_average()))
        if self.ar:
            autoregress(shocks, *polynomials.taps(self._short_run()))
        autoregress(shocks, *polynomials.taps(polynomials.from_roots(roots, moduli)))
        return shocks

    def _short_run(self) -> np.ndarray:
        return polynomials.autoregressive(self.ar)

    def _moving_average(self) -> np.ndarray:
        return np.array([1.0, *self.ma])
