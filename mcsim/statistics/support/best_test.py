"""The power envelope: the power of the best invariant test between two linear Gaussian DGPs."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Annotated, Any, NamedTuple, get_args

import numpy as np
from pydantic import Field

from mcsim.core import components, limits
from mcsim.core.errors import ConfigError, SampleSizeError, naming
from mcsim.core.options import Deterministic, Options, digest
from mcsim.dgps.base import Dgp
from mcsim.dgps.linear_form import linear_form
from mcsim.seasonal import deterministic as terms
from mcsim.statistics.base import BaseTest
from mcsim.statistics.support.wrapper import Wrapper

# Imhof's integral has an absolute error, so a level cannot be as small as a float can.
ExactLevel = Annotated[float, Field(ge=1e-8, le=1 - 1e-8)]
_ABSORBED = 1e-11  # a smaller share of a mean is the rounding of its fit

# The lengths for a limit are these multiples of a whole number of cycles. That is a multiple of ten
# where it can be, so that a break at a share such as 0.3 falls at the same share in each.
_RUNGS = (2, 3, 4, 6, 8)
_FEWEST_RUNGS = 3
_FEWEST_IN_A_RUNG, _ROUND_CYCLES = 40, 10
WANTED_ERROR, _LARGEST_ERROR, _NO_ERROR = 1e-4, 2e-3, 1e-8
# Of the change along the ladder. Values that go as 1/nobs leave far less, and log(nobs) far more.
_SETTLED_SHARE = 0.02


class Comparison(NamedTuple):
    """Two hypotheses, and the deterministic terms that the test between them must not depend on."""

    alternative: Dgp
    null: Dgp
    terms: str

    def powers(self, levels: Sequence[float]) -> list[float]:
        from mcsim.distributions import quadratic_forms  # SciPy's solvers are slow to import

        check_length(self.null.nobs)
        period, nobs = self.null.period, self.null.nobs
        fitted = terms.count(self.terms, period)
        needed = max(terms.fewest_rows(self.terms, period), fitted + 2)
        if nobs < needed:
            raise SampleSizeError(
                f"The envelope with {self.terms} needs at least {needed} observations, not {nobs}."
            )
        basis = terms.regressors(self.terms, period, nobs)
        rest = np.linalg.qr(basis, mode="complete")[0][:, fitted:]
        alternative, _ = self._left_by_terms(self.alternative, rest)
        with naming("The null", ConfigError):
            null, rank = self._left_by_terms(self.null, rest)
        try:
            ratios = quadratic_forms.log_variance_ratios(null, alternative, rank)
        except quadratic_forms.NearlySingular:
            raise ConfigError(
                f"The null {self.null.label} has no envelope at nobs={nobs}: its covariance is too "
                "near singular, as that of an explosive or a highly integrated process is."
            ) from None
        return [quadratic_forms.best_power(ratios, level) for level in levels]

    def at_length(self, nobs: int) -> "Comparison":
        return Comparison(
            self.alternative.replace(nobs=nobs), self.null.replace(nobs=nobs), self.terms
        )

    def identity(self) -> str:
        dgps = (self.alternative, self.null)
        return digest([self.terms, *([dgp.spec(), dgp.code()] for dgp in dgps)])

    def _left_by_terms(self, dgp: Dgp, rest: np.ndarray) -> tuple[np.ndarray, int]:
        """Its loadings in the basis ``rest``, and the rank that their zeros leave them."""
        mean, loadings = linear_form(dgp)
        if np.abs(mean @ rest).max() > _ABSORBED * np.abs(mean).max():
            raise ConfigError(
                f"The DGP {dgp.label} has a mean that deterministic={self.terms} does not absorb, "
                "such as a trend, a break, an outlier or a fixed start. The envelope is for DGPs "
                "that differ only in their covariances."
            )
        left = rest.T @ loadings
        if np.abs(left).max(initial=0) <= _ABSORBED * np.abs(loadings).max(initial=0):
            raise ConfigError(f"deterministic={self.terms} leaves nothing of the DGP {dgp.label}.")
        return left, min(*left.shape, int(loadings.any(axis=1).sum()))


def check_length(nobs: int) -> None:
    if nobs > limits.MAX_ENVELOPE_NOBS:
        raise ConfigError(
            f"nobs={nobs}: the envelope is limited to {limits.MAX_ENVELOPE_NOBS:,} observations, "
            "since its cost is their cube. nobs=inf gives its limit."
        )


class Hypotheses(Options):
    """What a user may say of an envelope. The rest is taken from the DGP, or from a run's tests."""

    deterministic: Deterministic | None = None
    null_dgp: Any = None

    def for_dgp(self, dgp: Dgp) -> Comparison:
        """By default it has seasonal dummies, and the null is the DGP without its departure."""
        if self.null_dgp is None and not dgp.at_null:
            raise ConfigError(
                f"Give the null of {dgp.label} as null_dgp=: a DGP, such as unit_roots or "
                "white_noise, or the options in which it differs, such as {c: 0}."
            )
        null = self._null(dgp) or dgp.with_options(dgp.at_null)
        return Comparison(dgp, null, self.deterministic or "dummies")

    def for_test(
        self, dgp: Dgp, test: BaseTest | None, options: Mapping[str, Any], null: Dgp | None
    ) -> Comparison:
        """``test`` is None if only its ``options`` are known, and ``null`` if that is not."""
        name = options["name"]
        while isinstance(test, Wrapper):
            test = test.test
        own_terms = getattr(test, "deterministic", options.get("deterministic"))
        if options["period"] != dgp.period or own_terms not in get_args(Deterministic):
            own_terms = None
        fitted = self.deterministic or own_terms
        if fitted is None:
            raise ConfigError(
                f"The envelope must know the deterministic terms of {name}. Give them, as in "
                '"envelope={deterministic: dummies}".'
            )
        null = self._null(dgp) or null
        if null is None or (null.period, null.nobs) != (dgp.period, dgp.nobs):
            raise ConfigError(
                f"The envelope must know the null of {name} for these series. Give adjust_to=, or "
                'name it, as in "envelope={null_dgp: white_noise}".'
            )
        return Comparison(dgp, null, fitted)

    def _null(self, dgp: Dgp) -> Dgp | None:
        given = self.null_dgp
        if given is None:
            return None
        if not isinstance(given, Mapping):
            given = {"_target_": given} if callable(given) else {"name": given}
        if not given.keys() & {"name", "_target_"}:
            with naming("null_dgp", ConfigError):
                return dgp.with_options(given)
        if isinstance(given.get("_target_"), str):  # a stored report must not load code
            raise ConfigError("In envelope=, null_dgp is a built-in DGP or the function itself.")
        if given.get("name") == "white_noise":  # a config, and no class
            given = {**given, "name": "arma"}
        node = {**given, "period": dgp.period, "nobs": dgp.nobs}
        return components.build("dgp", node, "null_dgp.")

    def needs_period(self) -> bool:
        return "dummies" in (self.deterministic or "")


class Limit(NamedTuple):
    value: float  # NaN if the values do not settle
    error: float  # how far it moves if the shortest length is left out


def limiting_power(comparison_at: Callable[[int], Comparison], period: int, level: float) -> Limit:
    """The asymptotic envelope of a sequence of comparisons, which is given by their length."""
    found = limit_of(lambda nobs: comparison_at(nobs).powers([level])[0], period, ceiling=1.0)
    return found._replace(value=float(np.clip(found.value, level, 1)))


def limit_along(ladder: Sequence[Comparison], level: float) -> Limit:
    """From those of a run's limit, by rising length. Their options may follow the length."""
    first = ladder[0]
    if all(rung.identity() == first.at_length(rung.null.nobs).identity() for rung in ladder):
        return limiting_power(first.at_length, first.null.period, level)
    usable = [rung for rung in ladder if rung.null.nobs <= limits.MAX_ENVELOPE_NOBS]
    if len(usable) < _FEWEST_RUNGS:
        raise ConfigError(
            "These options follow nobs, and the run's lengths are too long for the envelope. For "
            "its limit, give the design's DGP to mcsim.envelope."
        )
    values = [rung.powers([level])[0] for rung in usable]
    found = extrapolated([rung.null.nobs for rung in usable], values)
    return found._replace(value=float(np.clip(found.value, level, 1)))


def limit_of(value_at: Callable[[int], float], period: int, ceiling: float = math.inf) -> Limit:
    """Of exact values, on ever longer ladders. Those that reach ``ceiling`` stay there."""
    most = limits.MAX_ENVELOPE_NOBS // (_RUNGS[-1] * period)
    if most < 2:
        longest = limits.MAX_ENVELOPE_NOBS // (2 * _RUNGS[-1])
        raise ConfigError(f"nobs=inf: the envelope's limit needs a period of at most {longest}.")
    cycles = min(_ROUND_CYCLES * math.ceil(_FEWEST_IN_A_RUNG / period / _ROUND_CYCLES), most)
    known: dict[int, float] = {}
    while True:
        lengths = [rung * cycles * period for rung in _RUNGS]
        known.update({nobs: value_at(nobs) for nobs in lengths if nobs not in known})
        values = [known[nobs] for nobs in lengths]
        if ceiling - values[-1] < _NO_ERROR:
            return Limit(ceiling, 0.0)
        found = extrapolated(lengths, values)
        cycles *= 2
        if found.error < WANTED_ERROR * max(abs(found.value), 1) or cycles > most:
            return found


def extrapolated(lengths: Sequence[int], values: Sequence[float]) -> Limit:
    """The constant of the polynomial in 1/nobs through exact values at rising lengths."""
    x, y = lengths[0] / np.array(lengths), np.array(values)
    best, rougher = (np.linalg.solve(np.vander(x[i:]), y[i:])[-1] for i in (0, 1))
    error = abs(best - rougher)
    allowed = min(_SETTLED_SHARE * np.ptp(y), _LARGEST_ERROR * max(abs(best), 1))
    if not error <= max(allowed, _NO_ERROR):
        return Limit(math.nan, math.nan)
    return Limit(float(best), float(error))
