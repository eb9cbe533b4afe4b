"""What a test of cointegration finds on data: the rank at each frequency, and the vectors."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.text import listed
from mcsim.formatting.numbers import percent, written_sum
from mcsim.formatting.tables import Table
from mcsim.formatting.wording import by_outcome
from mcsim.inference.results.base import TestResult
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.statistics.hegy import statistic_at
from mcsim.statistics.support.cointegration import CointegrationFit, CointegrationTest

_HOW_TO_READ = (
    "Filter out the other frequencies' roots, and weight the series by a vector: the sum has no "
    "unit root at its frequency."
)
_HOW_TO_READ_COMPLEX = "At a complex frequency, weight them by the polynomials in the lag L."
_HOW_TO_READ_LOADINGS = (
    "A loading is the response of a series' seasonal difference to the relation. Near 0, the "
    "series does not adjust to it."
)


@dataclass(frozen=True, eq=False, repr=False)
class CointegrationResult(TestResult):
    """What `seasonal_johansen` and `eghl` return: a `TestResult` with ranks and vectors.

    Attributes
    ----------
    ranks : dict of str to int
        The cointegrating rank at each frequency, such as "pi/2"; empty without p-values. For
        `seasonal_johansen` it is the first that its trace test does not reject. `eghl` tells only
        0 from 1, which stands for at least 1.
    vectors : dict of str to pandas.DataFrame
        At each frequency, the cointegrating vectors for the rank that was found, as `vectors_at`
        gives them.
    loadings : dict of str to pandas.DataFrame
        How each series adjusts to those vectors, as `loadings_at` gives it; empty for `eghl`.
    eigenvalues : dict of str to numpy.ndarray
        At each frequency, Johansen's squared canonical correlations, largest first; empty for
        `eghl`.
    lags_at : dict of str to tuple of int
        The lags used at each frequency. They differ only if `eghl` chooses them by a rule, and
        `lags` is then the longest choice.
    null_drift : str
        A sentence that says which drift the p-values assume.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> rng = np.random.default_rng(0)
    >>> y = rng.standard_normal((200, 1)).cumsum(axis=0) * [2, 1] + rng.standard_normal((200, 2))
    >>> result = mcsim.eghl(y, period=1, deterministic="const", lags=0, reps=2000)
    >>> result.ranks
    {'0': 1}
    >>> result.vectors["0"][1].round(1).to_dict()
    {'1': 1.0, '2': -1.9}
    """

    _test: CointegrationTest = field(kw_only=True)
    _fit: CointegrationFit = field(kw_only=True)

    @property
    def ranks(self) -> dict[str, int]:
        """The cointegrating rank at each frequency; empty without p-values."""
        raise NotImplementedError

    @property
    def vectors(self) -> dict[str, pd.DataFrame]:
        """At each frequency, the vectors of the rank that was found."""
        return {name: self.vectors_at(name, rank) for name, rank in self.ranks.items()}

    @property
    def loadings(self) -> dict[str, pd.DataFrame]:
        """At each frequency, the loadings of `vectors`; empty for `eghl`."""
        ranks = self.ranks if self._fit.loadings else {}
        return {name: self.loadings_at(name, rank) for name, rank in ranks.items()}

    @property
    def eigenvalues(self) -> dict[str, np.ndarray]:
        """Johansen's squared canonical correlations at each frequency, largest first."""
        return {name: values.copy() for name, values in self._fit.eigenvalues.items()}

    @property
    def lags_at(self) -> dict[str, tuple[int, ...]]:
        """The lags used at each frequency."""
        return dict(self._fit.lags_at)

    @property
    def null_drift(self) -> str:
        """A sentence that says which drift the p-values assume."""
        return self._test.drift_in_words()

    def vectors_at(self, frequency: str | int, rank: int = 1) -> pd.DataFrame:
        """The cointegrating vectors at one frequency, for any rank.

        Parameters
        ----------
        frequency : str
            One that was tested, such as "0" or "pi/2".
        rank : int, default 1
            How many vectors, whatever the tests found.

        Returns
        -------
        pandas.DataFrame
            A row for each series and for any restricted term, and a column for each vector. The
            first `rank` rows are the identity matrix. It is complex except at 0 and π.

        Notes
        -----
        Let z(t) be the mean of exp(iwk)·y(t−k) over k = 0, ..., period − 1, which keeps only the
        root at w. For a vector β, Σ β_j·z_j(t) has no unit root; no conjugate is taken. A
        restricted term adds its coefficient times exp(iwt), or t·exp(iwt), with t = 1 at the first
        observation.

        At w a lag acts as the number exp(−iw). So a coefficient β is also the real polynomial
        b₀ + b₁L, with b₁ = −Im β / sin w and b₀ = Re β − b₁·cos w, which the summary shows.
        """
        written = freq.name(freq.parse(frequency))
        known = self._fit.vectors
        if written not in known:
            raise ConfigError(f"The frequency {written} was not tested. {suggest('', known)}")
        most = known[written].shape[1]
        if isinstance(rank, bool) or not isinstance(rank, Integral) or not 0 <= int(rank) <= most:
            raise ConfigError(f"rank={rank!r}: give a whole number from 0 to {most}.")
        spanning = known[written][:, :rank]
        normalised = spanning @ np.linalg.inv(spanning[:rank])
        normalised[:rank] = np.eye(rank)  # without its rounding error
        labels = list(self._observed.units)
        if len(spanning) > len(labels):
            labels.append(self._restricted_term(written))
        columns = pd.RangeIndex(1, rank + 1, name="vector")
        return pd.DataFrame(normalised, pd.Index(labels, name="series"), columns)

    def loadings_at(self, frequency: str | int, rank: int = 1) -> pd.DataFrame:
        """How each series adjusts to the relations of `vectors_at`, for `seasonal_johansen`.

        Parameters
        ----------
        frequency : str
            One that was tested, such as "0" or "pi/2".
        rank : int, default 1
            How many vectors, whatever the tests found.

        Returns
        -------
        pandas.DataFrame
            A row for each series, and a column for each vector. It is complex except at 0 and π.

        Notes
        -----
        With z as in `vectors_at`, y(t) − y(t − period) has the term α·exp(iw)·βᵀz(t−1), and at a
        complex frequency its conjugate too. So at any frequency, a series that has the weight 1 and
        corrects the relation has a loading α with a negative real part.
        """
        columns = self.vectors_at(frequency, rank).columns
        if not self._fit.loadings:
            raise ConfigError(f"{self.test} estimates no loadings. Use seasonal_johansen.")
        written = freq.name(freq.parse(frequency))
        loadings = (
            self._fit.loadings[written][:, :rank] @ self._fit.vectors[written][:rank, :rank].T
        )
        return pd.DataFrame(loadings, pd.Index(self._observed.units, name="series"), columns)

    def _restricted_term(self, frequency: str) -> str:
        """The label of the highest deterministic term at this frequency."""
        terms = det.order_at(self._test.deterministic, self.period, freq.parse(frequency))
        grows = terms == 2  # a constant or a wave, and its product with time
        if frequency == "0":
            return "(trend)" if grows else "(const)"
        return "(growing wave)" if grows else "(wave)"

    def _vector_records(self) -> list[dict[str, Any]]:
        """A record for each entry of ``vectors``. A restricted term has no polynomial."""
        records, loadings = [], self.loadings
        for name, frame in self.vectors.items():
            for vector in frame:
                for row, (series, value) in enumerate(frame[vector].items()):
                    is_series = row < len(self._observed.units)
                    loading = loadings[name][vector].iloc[row] if loadings and is_series else None
                    records.append(
                        {
                            "frequency": name,
                            "vector": vector,
                            "series": series,
                            "real": value.real,
                            "imaginary": value.imag,
                            "polynomial": _polynomial(value, name) if is_series else None,
                            "loading": None if loading is None else [loading.real, loading.imag],
                        }
                    )
        return records

    def _data(self) -> dict[str, Any]:
        found = {
            "units": self._observed.units,
            "null_drift": self.null_drift,
            "lags_at": self.lags_at,
            "eigenvalues": {name: values.tolist() for name, values in self.eigenvalues.items()},
            "ranks": self.ranks,
            "vectors": self._vector_records(),
        }
        return {**super()._data(), **found}

    def _about(self) -> list[str]:
        hypotheses, sample, *rest = super()._about()
        return [hypotheses, sample, f"Series: {', '.join(self._observed.units)}.", *rest]

    def _used(self) -> str:
        if len(set(self.lags_at.values())) <= 1:
            return super()._used()
        each = [f"{self._shown_lags(lags)} at {name}" for name, lags in self.lags_at.items()]
        return f"at least {self._fit.rows} rows, lags {listed(each)}"

    def _shown_lags(self, lags: tuple[int, ...]) -> str:
        return str(lags if self._fit.lags_are_listed else len(lags))

    def _tables(self) -> list[Table]:
        (tests,) = super()._tables()
        if self.ranks:
            source, *others = tests.below
            tests = replace(tests, below=[source, self.null_drift, *others])
        # At full rank every combination is stationary, so the vectors say nothing.
        full = {name for name, rank in self.ranks.items() if rank == self._test.series}
        records = [record for record in self._vector_records() if record["frequency"] not in full]
        return [tests, _vector_table(records)] if records else [tests]


class JohansenResult(CointegrationResult):
    @property
    def ranks(self) -> dict[str, int]:
        return self._ranks_by("trace")

    def _ranks_by(self, kind: str) -> dict[str, int]:
        """At each frequency, the first rank that the "trace" or the "max" test does not reject."""
        rejected = self.rejected
        if not rejected:
            return {}
        ranks = {}
        for frequency in self._fit.vectors:
            rank = 0
            while rank < self._test.series and rejected[f"{kind}{rank}_{frequency}"]:
                rank += 1
            ranks[frequency] = rank
        return ranks

    @property
    def conclusion(self) -> str:
        if not self.ranks:
            return super().conclusion
        ranks = self.ranks
        full_rank = self._test.series
        others = {name: rank for name, rank in self._ranks_by("max").items() if rank != ranks[name]}
        sentences = [f"At the {percent(self.level)} level, the trace tests find {_grouped(ranks)}."]
        if others:
            sentences.append(
                f"The max tests differ: {_grouped(others)}. Only the lower rank has the support "
                "of both, so report both, and take any further relation as unproven."
            )
        if full_rank in ranks.values():
            sentences.append(f"Rank {full_rank} means that no series has a unit root there.")
        return " ".join(sentences)


class EghlResult(CointegrationResult):
    @property
    def ranks(self) -> dict[str, int]:
        rejected = self.rejected
        if not rejected:
            return {}
        return {freq.name(root): int(rejected[statistic_at(root)]) for root in self._test.roots()}

    @property
    def conclusion(self) -> str:
        if not self.ranks:
            return super().conclusion
        findings = by_outcome("found at", {name: rank > 0 for name, rank in self.ranks.items()})
        return f"At the {percent(self.level)} level, cointegration is {findings}."


def _grouped(ranks: Mapping[str, int]) -> str:
    """Such as ``rank 0 at 0 and pi; rank 1 at pi/2``."""
    parts = []
    for rank in sorted(set(ranks.values())):
        frequencies = [name for name in ranks if ranks[name] == rank]
        parts.append(f"rank {rank} at {listed(frequencies)}")
    return "; ".join(parts)


def _polynomial(value: complex, frequency: str) -> list[float]:
    """The real coefficients of L⁰, and at a complex frequency of L¹, that act as ``value``."""
    fraction = freq.parse(frequency)
    if freq.root_count(fraction) == 1:
        return [value.real]
    angle = np.pi * float(fraction)
    lagged = -value.imag / np.sin(angle) + 0.0  # adding 0 turns a −0, which would print, into 0
    return [value.real - lagged * np.cos(angle), lagged]


def _vector_table(records: list[dict[str, Any]]) -> Table:
    is_complex = any(record["imaginary"] for record in records)
    has_loadings = any(record["loading"] for record in records)
    header = ["frequency", "vector", "series", "coefficient"]
    body = []
    for record in records:
        row = [record["frequency"], str(record["vector"]), record["series"]]
        row.append(written_sum([record["real"], record["imaginary"]], "i"))
        if is_complex:
            row.append(written_sum(record["polynomial"], "L") if record["polynomial"] else "")
        if has_loadings:
            row.append(written_sum(record["loading"], "i") if record["loading"] else "")
        body.append(row)
    if is_complex:
        header.append("polynomial")
    below = [_HOW_TO_READ, _HOW_TO_READ_COMPLEX] if is_complex else [_HOW_TO_READ]
    if has_loadings:
        header.append("loading")
        below.append(_HOW_TO_READ_LOADINGS)
    return Table([header], body, stub=3, title="Cointegrating vectors", below=below)
