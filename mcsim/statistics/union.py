"""A union of rejections (Harvey, Leybourne and Taylor, 2009), made of any other tests."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field, InstanceOf, PrivateAttr

from mcsim.core import components, limits
from mcsim.core.components import SAMPLE_KEYS, Component
from mcsim.core.errors import ConfigError, suggest
from mcsim.core.functions import UserFunction, is_definition
from mcsim.core.options import Reps, Whole, as_list, digest
from mcsim.core.text import listed
from mcsim.dgps.base import Draws, Sample, Shape
from mcsim.dgps.bootstrap import Scheme
from mcsim.distributions.base import TESTED, Tail
from mcsim.statistics.base import BaseTest, Fit, Input, Member, Null, Nulls
from mcsim.statistics.declarations import option
from mcsim.statistics.support.adapted import build_adapted

OLS_AND_GLS = ({"name": "hegy"}, {"name": "hegy", "detrend": "gls"})
# The replications of each member's null. They only weigh the members against each other.
_NULL_REPS, _FEWER_NULL_REPS = 100_000, 20_000
_COSTLY = 100_000  # the effort from which they are fewer, as for a plain Python function


class Part(NamedTuple):
    """A member test."""

    test: BaseTest
    statistics: tuple[str, ...]  # those to pair with the other members', or none for all
    label: str  # or empty


class Union(BaseTest):
    """Each statistic is the smallest of its members' p-values, under one simulated null.

    Its critical value is thus the level at which each member is tested.
    """

    name: ClassVar[str] = "union"
    title: ClassVar[str] = "Union of rejections"
    hypotheses: ClassVar[tuple[str, str]] = ("that of its members", "that of any of them")
    takes: ClassVar[Input] = "either"
    members_key: ClassVar[str] = "of"

    of: tuple[InstanceOf[Part], ...] = option(
        OLS_AND_GLS, "two or more tests, or their labels; {test: M, statistic: MZt_0} pairs by name"
    )
    null_dgp: dict[str, Any] | None = option(None, "the DGP of its null; by default its members'")
    null_reps: Reps | None = option(
        None, "replications of each member's null; 100,000 unless they are costly", for_data=False
    )
    units: Annotated[Whole, Field(ge=1, le=limits.MAX_UNITS)] | None = option(
        None, "the number of series, where no data or DGP show it", for_data=False
    )
    _nulls: Nulls = PrivateAttr(default={})

    @classmethod
    def checked(cls, values: Mapping[str, Any], prefix: str = "") -> Self:
        """An option that is not its own goes to each member, as ``test.lags`` does in a run."""
        own = {key: value for key, value in values.items() if key in cls.model_fields}
        shared = {key: values[key] for key in values if key in SAMPLE_KEYS or key not in own}
        parts = [_part(given, shared, prefix) for given in as_list(own.get("of", OLS_AND_GLS))]
        if len(parts) < 2:
            raise ConfigError(f'A union needs two tests or more, as in "{prefix}of=[OLS,GLS]".')
        # The parts are put in afterwards, since checking would turn them into plain lists.
        union = super().checked({**own, "of": []}, prefix).model_copy(update={"of": tuple(parts)})
        union.members()  # it raises if their statistics cannot be paired
        return union

    @classmethod
    def calendar_options(cls, sample: Sample, options: Mapping[str, Any]) -> dict[str, Any]:
        return {"units": sample.shape().units}

    @classmethod
    def needs_period(cls, node: Mapping[str, Any]) -> bool:
        given = as_list(node.get("of", OLS_AND_GLS))
        members = [member if is_definition(member) else member["test"] for member in given]
        nodes = [("test", member) for member in members] + [("dgp", node.get("null_dgp"))]
        return any(components.needs_period(*found) for found in nodes)

    @property
    def deterministic(self) -> str | None:
        """Its members' terms, if they all have the same."""
        first, *others = [getattr(test, "deterministic", None) for test in self._tests()]
        return first if all(terms == first for terms in others) else None

    def __hash__(self) -> int:
        return hash(digest(self.spec()))

    def _tests(self) -> list[BaseTest]:
        return [part.test for part in self.of]

    def with_tests(self, tests: list[BaseTest], **changes: Any) -> Self:
        parts = tuple(part._replace(test=test) for part, test in zip(self.of, tests, strict=True))
        return self.model_copy(update={"of": parts, **changes})

    def hypotheses_in_words(self) -> str:
        first, *others = [test.hypotheses_in_words() for test in self._tests()]
        is_shared = first and all(words in (first, "") for words in others)
        return first if is_shared else super().hypotheses_in_words()

    def labels(self) -> list[str]:
        """Its members': as in the run, or else by their names and where their options differ."""
        specs = [test.spec() for test in self._tests()]
        found = []
        for part, spec in zip(self.of, specs, strict=True):
            namesakes = [other for other in specs if other["name"] == spec["name"]]
            own = [f"{k}={v}" for k, v in spec.items() if any(o.get(k) != v for o in namesakes)]
            found.append(part.label or spec["name"] + (f" ({', '.join(own)})" if own else ""))
        return found

    def members(self) -> dict[str, list[Member]]:
        """Empty until each user's function has shown its statistics."""
        if not all(test.tails() for test in self._tests()):
            return {}
        labels, found = self.labels(), {}
        for names in _paired(self.of, labels):
            named = enumerate(zip(labels, names, self._tests(), strict=True))
            found["+".join(dict.fromkeys(names))] = [
                Member(label, name, test.tails()[name], str(place))
                for place, (label, name, test) in named
            ]
        return found

    def tails(self) -> dict[str, Tail]:
        return dict.fromkeys(self.members(), "left")

    def has_tail(self, *tails: Tail) -> bool:
        return "left" in tails

    def spec(self) -> dict[str, Any]:
        spec = self.model_dump(mode="json", exclude_defaults=True, exclude={"of", "null_dgp"})
        of = [_written(_without_size(part.test), part) for part in self.of]
        # A user's test leaves its null out of its spec, but here the numbers depend on that.
        if self.null_dgp or self._member_functions():
            spec["null_dgp"] = _without_size(self.null().dgp)
        return {"name": self.name, **spec, "of": of}

    def settings(self) -> dict[str, Any]:
        null = {"null_dgp": _without_size(self.null().dgp)} if self.null_dgp else {}
        return {"of": self.labels(), **null}

    def settings_on_data(self) -> dict[str, Any]:
        """As they can be given again."""
        of = []
        for part in self.of:
            usual, own = part.test.data_defaults(), part.test.settings_on_data()
            options = {key: value for key, value in own.items() if value != usual.get(key)}
            of.append(_written({"name": part.test.label, **options}, part))
        return {"of": of, "null_dgp": self.settings().get("null_dgp")}

    def code(self) -> str:
        return "".join(test.code() for test in self._tests()) + self.null().dgp.code()

    def _member_functions(self) -> list[UserFunction]:
        return [function for test in self._tests() for function in test.functions()]

    def functions(self) -> list[UserFunction]:
        return self._member_functions() + self.null().dgp.functions()

    def accepts(self, shape: Shape) -> bool:
        return all(test.accepts(shape) for test in self._tests())

    def for_shape(self, shape: Shape) -> Self:
        tests = [test.for_shape(shape) for test in self._tests()]
        return self.with_tests(tests, units=shape.units)

    def at_length(self, nobs: int) -> BaseTest:
        return self.with_tests([test.at_length(nobs) for test in self._tests()], nobs=nobs)

    def draws_random_numbers(self) -> bool:
        return any(test.draws_random_numbers() for test in self._tests())

    def batch_reps(self) -> int:
        return max(test.batch_reps() for test in self._tests())

    def width(self) -> int:
        return max(test.width() for test in self._tests())

    def effort(self) -> float:
        return sum(test.effort() for test in self._tests())

    def null(self) -> Null:
        """The members' statistics must all come from the same draws."""
        if self.null_dgp is not None:
            size = {"period": self.period, "nobs": self.nobs}
            dgp = components.build("dgp", {**self.null_dgp, **size}, "test.null_dgp.")
            is_sized = self.units in (None, dgp.shape().units)
            return Null(dgp if is_sized else dgp.with_units(self.units), self)
        nulls = [test.null_for(Shape(self.units)) for test in self._tests()]
        dgps = [null.dgp for null in nulls if null]
        if not dgps or not all(_are_alike(dgps[0], other) for other in dgps[1:]):
            found = "different nulls" if dgps else "no null"
            raise ConfigError(
                f"The members of the union, {listed(self.labels())}, have {found}. Give the union "
                "one under which they all hold, such as null_dgp=unit_roots."
            )
        tests = [
            null.test if null else test for null, test in zip(nulls, self._tests(), strict=True)
        ]
        dgp = dgps[0]
        return Null(dgp, self.with_tests(tests, nobs=dgp.nobs, units=dgp.shape().units))

    def null_for(self, shape: Shape, exog: np.ndarray | None = None) -> Null:
        return self.for_shape(shape).null()

    def own_regressors(self) -> np.ndarray:
        return np.hstack([test.own_regressors() for test in self._tests()])

    def bootstraps(self, y: np.ndarray, scheme: Scheme) -> list[Null]:
        """On the samples of its first member."""
        return [Null(self.of[0].test.bootstraps(y, scheme)[0].dgp, self)]

    def prerequisites(self) -> dict[str, tuple[Null, int]]:
        dgp, union = self.null()
        assert isinstance(union, Union)
        reps = self.null_reps or (_NULL_REPS if self.effort() < _COSTLY else _FEWER_NULL_REPS)
        return {str(place): (Null(dgp, part.test), reps) for place, part in enumerate(union.of)}

    def prepared(self, draws: Draws) -> Self:
        return self.with_tests([test.prepared(draws) for test in self._tests()])

    def evaluate(self, draws: Draws, nulls: Nulls) -> np.ndarray:
        tests = self._tests()
        values = [dict(zip(test.tails(), test.evaluate(draws, {}), strict=True)) for test in tests]
        return np.array(list(self._smallest(values, nulls).values()))

    def with_nulls(self, nulls: Nulls) -> Self:
        """For ``apply``, which is not handed the distributions of its prerequisites."""
        ready = self.model_copy()
        ready._nulls = nulls
        return ready

    def apply(self, sample: Sample) -> Fit:
        fits = [test.apply(sample) for test in self._tests()]
        smallest = self._smallest([fit.statistic for fit in fits], self._nulls)
        return Fit({name: float(p) for name, p in smallest.items()}, min(fit.rows for fit in fits))

    def _smallest(self, values: list[dict[str, Any]], nulls: Nulls) -> dict[str, np.ndarray]:
        """Of the p-values of these values of each member; NaN if one of them failed."""
        return {
            name: np.minimum.reduce(
                [
                    nulls[member.null][member.statistic].level_of(
                        own[member.statistic], member.tail
                    )
                    for member, own in zip(members, values, strict=True)
                ]
            )
            for name, members in self.members().items()
        }


def _part(given: Any, shared: Mapping[str, Any], prefix: str) -> Part:
    """From a test's node, or a dict with one as ``test``, and perhaps a statistic and a label."""
    if isinstance(given, Part):
        return given
    member = {"test": given} if is_definition(given) else given
    test = member["test"]
    if not isinstance(test, BaseTest):
        test = build_adapted({**test, **shared}, prefix)
    if not test.has_tail(*TESTED) or test.members_key or test.own_critical_values():
        raise ConfigError(
            f"{test.label} cannot be in a union, which needs plain statistics with a tail. List "
            "the members of another union themselves, and give a bootstrap to the whole union."
        )
    if test.takes_regressors():
        raise ConfigError(f"{test.label} takes regressors, which a union cannot simulate.")
    statistics = tuple(map(str, as_list(member.get("statistic")) or ()))
    return Part(test, statistics, member.get("label", ""))


def _paired(parts: tuple[Part, ...], labels: list[str]) -> list[tuple[str, ...]]:
    """The names of the statistics that go together, one of each member."""
    for part, label in zip(parts, labels, strict=True):
        for name in part.statistics:
            if name not in part.test.tested():
                choices = suggest(name, part.test.tested())
                raise ConfigError(
                    f"The union's member {label} has no statistic '{name}'. {choices}"
                )
    names = [part.statistics or tuple(part.test.tested()) for part in parts]
    is_in_order = all(
        part.statistics or len(own) == 1 for part, own in zip(parts, names, strict=True)
    )
    if is_in_order and len(set(map(len, names))) == 1:
        return list(zip(*names, strict=True))
    if shared := [name for name in names[0] if all(name in own for own in names)]:
        return [(name,) * len(parts) for name in shared]
    example = [
        f"{{test: {part.label or part.test.label}, statistic: {own[0]}}}"
        for part, own in zip(parts, names, strict=True)
    ]
    raise ConfigError(
        f"The members of the union, {listed(labels)}, share no statistic's name. Say which go "
        f'together, as in "of=[{", ".join(example)}]".'
    )


def _are_alike(first: Any, second: Any) -> bool:
    """Whether two DGPs are one process, however each is written."""
    if (first.spec(), first.code()) == (second.spec(), second.code()):
        return True
    pairs = [(first, second), (second, first)]
    are_variants = all(a.is_variant_of(b, errors_may_differ=False) for a, b in pairs)
    return bool(are_variants and first.nobs == second.nobs)


def _without_size(component: Component) -> dict[str, Any]:
    return {key: value for key, value in component.spec().items() if key not in SAMPLE_KEYS}


def _written(node: dict[str, Any], part: Part) -> dict[str, Any]:
    return {"test": node, "statistic": list(part.statistics)} if part.statistics else node
