"""What a run has computed so far."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from mcsim.core.plugins import NAME_OPTION
from mcsim.distributions.base import Tail
from mcsim.distributions.bunching import examined, may_be_bunched
from mcsim.distributions.curve import Curve
from mcsim.distributions.empirical import Empirical
from mcsim.distributions.tally import Tally
from mcsim.engine.cells import divided_up

# Results count as the same if they agree to six digits of a statistic's largest value.
_RELATIVE_TOLERANCE, _ABSOLUTE_TOLERANCE = 1e-6, 1e-10
_SPARE = "new-"
MEMBERS = "members"  # in the null of a union's row; each ends with the key of its own null
# So many replications show how two rates move together to within a few per cent.
EARLY_REPS = 4096


class Piece(NamedTuple):
    """New replications of one entry."""

    key: str
    spans: np.ndarray  # rows of (chunk, replications done before, replications done now)
    tally: Tally
    draws: np.ndarray | None  # (statistic, new replication); all, or only the early ones


def new_reps(spans: np.ndarray) -> int:
    """How many replications these spans add."""
    return sum(now - before for _, before, now in spans.tolist())


@dataclass(eq=False)
class Entry:
    """The stored state of one test on one cell."""

    key: str
    dgp: dict[str, Any]
    test: dict[str, Any]
    code: str  # a fingerprint of the user's functions, if there are any
    tails: dict[str, Tail]
    variables: dict[str, float]  # what a response surface may be a function of
    revision: int
    chunk_reps: int
    reps: int  # asked for
    first_values: np.ndarray  # (statistic, replication): the first block, to notice changed numbers
    offsets: np.ndarray  # what is subtracted from each statistic before it is tallied
    done: np.ndarray  # replications finished in each chunk
    tally: Tally
    draws: np.ndarray | None  # (statistic, replication), NaN until done
    stream: str = ""  # its cell's; entries that have the same one saw the same random numbers
    early: np.ndarray | None = None  # if it has no draws: the first ones, less offsets, as float32
    sources: dict[str, str] = field(default_factory=dict)  # hashes of the users' modules and files
    defaults: dict[str, Any] = field(default_factory=dict)  # of their options, by "dgp" and "test"

    @property
    def reps_done(self) -> int:
        return int(self.done.sum(dtype=np.int64))

    @property
    def is_complete(self) -> bool:
        return self.reps_done >= self.reps

    def options(self, group: str) -> dict[str, Any]:
        """The spec of its "dgp" or its "test", with the defaults of a user's function."""
        defaults = self.defaults.get(group, {}).items()
        return getattr(self, group) | {NAME_OPTION if k == "name" else k: v for k, v in defaults}

    def wanted(self) -> np.ndarray:
        """How many replications each chunk should come to."""
        wanted = np.full(len(self.done), self.chunk_reps, np.uint16)
        wanted[-1] = self.reps - (len(wanted) - 1) * self.chunk_reps
        return wanted

    def aim_at(self, reps: int) -> None:
        """Ask for ``reps`` replications, or for as many as it takes to keep all finished work."""
        started = np.flatnonzero(self.done)
        if len(started):
            last = int(started[-1])
            reps = max(reps, last * self.chunk_reps + int(self.done[last]))
        self.reps = reps
        self.done = _resized(self.done, divided_up(reps, self.chunk_reps), 0)
        if self.draws is not None:
            self.draws = _resized(self.draws, reps, np.nan)
        if self.early is not None:
            self.early = _resized(self.early, min(reps, EARLY_REPS), np.nan)

    def early_draws(self) -> np.ndarray | None:
        """``early``, whether or not it has all its draws."""
        return self.early if self.draws is None else self._as_early(self.draws[:, :EARLY_REPS])

    def _as_early(self, draws: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return (draws - self.offsets[:, None]).astype(np.float32)

    def drop_draws(self) -> None:
        self.early, self.draws = self.early_draws(), None

    def known_values(self, name: str) -> np.ndarray:
        """Those of a statistic that it keeps, from the first replication on; NaN if not done."""
        row = list(self.tails).index(name)
        if self.draws is not None:
            return self.draws[row]
        return (
            np.zeros(0) if self.early is None else self.early[row].astype(float) + self.offsets[row]
        )

    def awaits(self, piece: Piece) -> bool:
        """Whether the piece goes on exactly where its chunks stand, and so is not counted yet."""
        chunks, before, _ = piece.spans.T
        is_whole = piece.draws is not None and piece.draws.shape[1] == new_reps(piece.spans)
        fits = chunks.max() < len(self.done) and (self.draws is None or is_whole)
        return bool(fits and np.array_equal(self.done[chunks], before))

    def add(self, piece: Piece) -> None:
        self.tally = self.tally + piece.tally
        chunks, _, now = piece.spans.T
        self.done[chunks] = now
        if self.draws is not None:
            self.draws[:, self._positions(piece.spans)] = piece.draws
        elif self.early is not None and piece.draws is not None:
            positions = self._positions(piece.spans)
            positions = positions[positions < self.early.shape[1]]
            self.early[:, positions] = self._as_early(piece.draws[:, : len(positions)])

    def finished(self) -> np.ndarray:
        """The numbers of the replications that are done."""
        chunks = np.arange(len(self.done))
        return self._positions(np.column_stack([chunks, np.zeros_like(self.done), self.done]))

    def _positions(self, spans: np.ndarray) -> np.ndarray:
        """The numbers, within the whole entry, of the replications that these spans add."""
        ranges = [
            chunk * self.chunk_reps + np.arange(before, now)
            for chunk, before, now in spans.tolist()
        ]
        return np.concatenate(ranges)

    def distributions(self) -> dict[str, Empirical]:
        found = [
            self.tally.statistic(row, offset) for row, offset in enumerate(self.offsets.tolist())
        ]
        if self._may_be_bunched():
            known = self.first_values if self.draws is None else self.draws
            found = [
                examined(*pair, self.draws is not None) for pair in zip(found, known, strict=True)
            ]
        return dict(zip(self.tails, found, strict=True))

    def _may_be_bunched(self) -> bool:
        """Failures would blur the quick look, which spares most cells of a sweep the full one."""
        tally = self.tally
        return may_be_bunched(tally.counts, self.reps_done) or tally.most_failures() > 0

    def failures(self, name: str) -> int:
        return self.tally.failures(list(self.tails).index(name))

    def needs_draws(self) -> bool:
        """Whether a statistic is bunched so that its histogram cannot place its values."""
        is_in_doubt = self.draws is None and self._may_be_bunched()
        return is_in_doubt and any(d.is_bunched for d in self.distributions().values())

    def gives_same_numbers(self, other: "Entry") -> bool:
        """Judged by the first block, up to the last digits in which machines and kernels differ."""
        return (
            (self.revision, self.chunk_reps, self.tails)
            == (other.revision, other.chunk_reps, other.tails)
            and are_close(self.first_values, other.first_values)
            and np.array_equal(self.offsets, other.offsets)
        )

    def changed_sources(self, other: "Entry") -> list[str]:
        """The modules and files that differ, or that only one of the two depends on."""
        return sorted({name for name, _ in self.sources.items() ^ other.sources.items()})


def spare_key(key: str) -> str:
    """That of an entry's replacement, which waits beside it until it is whole."""
    return _SPARE + key[len(_SPARE) :]


def is_spare(key: str) -> bool:
    return key.startswith(_SPARE)


def are_close(stored: np.ndarray, fresh: np.ndarray) -> bool:
    """On the scale of each statistic, since a t ratio near zero has the error of any other."""
    scales = np.max(np.abs(stored), axis=1, keepdims=True, where=np.isfinite(stored), initial=0.0)
    tolerances = _ABSOLUTE_TOLERANCE + _RELATIVE_TOLERANCE * scales
    return np.allclose(stored, fresh, rtol=0, atol=tolerances, equal_nan=True)


def _resized(array: np.ndarray, length: int, fill: float) -> np.ndarray:
    resized = np.full((*array.shape[:-1], length), fill, array.dtype)
    resized[..., : array.shape[-1]] = array[..., :length]
    return resized


class Row(NamedTuple):
    """One line of a design: its labels, its entry, and where its critical values come from."""

    labels: dict[str, Any]
    entry: str
    null: dict[str, Any] | None = None

    @property
    def is_of_limit(self) -> bool:
        """If so it has nobs=inf, as do the rows of the other lengths that the limit comes from."""
        return bool(self.labels.get("nobs") == math.inf)

    def entry_keys(self) -> list[str]:
        """Its own, and those of the simulated nulls that it is judged by."""
        null = self.null or {}
        members = [member[-1] for listed in null.get(MEMBERS, {}).values() for member in listed]
        return list(dict.fromkeys(filter(None, [self.entry, null.get("entry"), *members])))


@dataclass(eq=False)
class Run:
    """All that a results file holds."""

    seed: int
    config: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    entries: dict[str, Entry] = field(default_factory=dict)
    curves: dict[str, dict[str, Curve]] = field(default_factory=dict)  # nulls from surfaces
