"""A program that gives surfaces' p-values and critical values, and refuses what they refuse."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from mcsim.core.components import SAMPLE_KEYS
from mcsim.formatting.wording import assignments
from mcsim.surfaces import coverage, formulas
from mcsim.surfaces.export.languages import Language, identifier
from mcsim.surfaces.surface import ENDLESS, Surface, differing_labels

SIGNATURE = "Response surfaces, written by mcsim"  # by which a file is known to be an export
_CLOSE = 1e-5  # as NumPy's isclose, by which a surface knows a value that it has seen


class Program:
    """Its functions' names start with ``prefix``. Of surfaces that overlap, the first is used."""

    def __init__(self, surfaces: Sequence[Surface], language: Language, prefix: str) -> None:
        self.surfaces, self.language, self.prefix = surfaces, language, prefix
        variables = [key for surface in surfaces for key in surface.ranges]
        self.labels = differing_labels(surfaces)
        self.names: dict[str, str] = {}  # of the arguments, by variable or label
        for key in dict.fromkeys(["nobs", *variables, *self.labels]):
            self.names[key] = self._new_name(key)

    def _new_name(self, key: str) -> str:
        """Such as rho for dgp.rho, if that is free."""
        # A rule's value would overwrite another variable of its name.
        ruled = {name for s in self.surfaces for name in s.follows if key in s.ranges}
        name = identifier(key.partition(".")[2] or key)
        if name in self.names.values():
            name = identifier(key)
        while self.language.is_taken(name) or name in ruled or name in self.names.values():
            name += "_"
        return name

    def text(self, about: str) -> str:
        language, names = self.language, list(self.names.values())
        defaults = [
            f"  if nargin < {i}, {name} = {language.omitted}; end"
            for i, name in enumerate(names, 2)
        ]
        statistics = dict.fromkeys(surface.statistic for surface in self.surfaces)
        choices = [f"statistic: {self._either(statistics)}."]
        for key in self.labels:
            values = dict.fromkeys(surface.labels.get(key) for surface in self.surfaces)
            choices.append(f"{self.names[key]}: {self._either(values)}.")
        covered = dict.fromkeys(coverage.in_words(s, self.names) for s in self.surfaces)
        scope = f"The surfaces are for {'; or '.join(covered)}."
        refusal = f"No surface covers these arguments. {scope} {' '.join(choices)}"
        return language.filled(
            "file",
            prefix=self.prefix,
            about=language.remarks([f"{SIGNATURE} {about}"]),
            scope=language.remarks([scope]),
            choices=language.remarks(choices),
            arguments=", ".join(names),
            parameters=", ".join(language.optional.format(name) for name in names),
            defaults="\n".join(defaults),
            surfaces="".join(map(self._block, self.surfaces)),
            refusal=language.string(refusal),
        )

    @staticmethod
    def _either(values: Any) -> str:
        return " or ".join("left out" if value is None else repr(value) for value in values)

    def _block(self, surface: Surface) -> str:
        language = self.language
        inner, deeper = language.indent * 2, language.indent * 3
        ranged = {key: self.names[key] for key in surface.ranges}
        names: dict[str, Any] = {
            **surface.constants,
            **ranged,
            **{key: key for key in surface.follows},
        }
        terms = [formulas.written(term, names, language.notation) for term in surface.terms]
        rules = {name: self._rule(surface, name) for name in surface.follows}
        conditions = [*self._choices(surface), *self._ranges(surface, names)]
        conditions += self._where_rules_apply(surface, names, rules)
        lines = [(name, self._stepped(names, by_period)) for name, by_period in rules.items()]
        if surface.ranges.get("nobs", [0, 0])[1] is None:
            lines.insert(0, ("nobs", f"min(nobs, {ENDLESS:g})"))
        lines.append(("terms", language.vector.format(language.flowed(terms, ", ", deeper))))
        return language.filled(
            "surface",
            prefix=self.prefix,
            about=language.remarks(_description(surface, self.names), language.indent),
            applies=language.flowed(conditions, language.both, deeper),
            lines="\n".join(inner + language.assignment.format(*line) for line in lines),
            table=self._table(surface, deeper),
            tail=language.string(surface.tail),
        )

    def _among(self, subject: str, values: Sequence[Any]) -> str:
        listed = self.language.choices.format(", ".join(map(self.language.literal, values)))
        return f"{self.prefix}_among({subject}, {listed})"

    def _between(self, subject: str, low: float | None, high: float | None) -> str:
        ends = map(self.language.literal, [low, math.inf if high is None else high])
        return f"{self.prefix}_between({subject}, {', '.join(ends)})"

    def _any(self, conditions: Sequence[str]) -> str:
        return f"({self.language.either.join(conditions)})"

    def _choices(self, surface: Surface) -> Iterator[str]:
        """As in ``select``, a label is needed only if the statistic has several surfaces."""
        yield self._among("statistic", [surface.statistic])
        needed = differing_labels([s for s in self.surfaces if s.statistic == surface.statistic])
        for key, name in self.names.items():
            if key in surface.labels:
                value = surface.labels[key]
                yield self._among(name, [value] if key in needed else [value, None])
            elif key in surface.constants:
                yield self._among(name, [surface.constants[key], None])
            elif key not in surface.ranges:
                yield self._among(name, [None])

    def _ranges(self, surface: Surface, names: dict[str, Any]) -> Iterator[str]:
        clamped = {}
        for key, (low, high) in surface.ranges.items():
            name, few = names[key], coverage.only_values(surface, key)
            yield self._between(name, low, high)
            if any(value % 1 for value in few):
                gaps = [(value, _CLOSE * abs(value) + 1e-8) for value in few]
                yield self._any([self._between(name, v - gap, v + gap) for v, gap in gaps])
            elif few:
                yield self._among(name, few)
            last = surface.points[key].max()
            is_beyond = high is None or high > last
            clamped[key] = f"min({name}, {formulas.number(last)})" if is_beyond else name
        for weights, bound in coverage.faces(surface):
            total = " + ".join(f"{weight:.12g}*{clamped[key]}" for key, weight in weights.items())
            yield f"{total.replace('+ -', '- ')} <= {bound:.12g}"
        if surface.remainders is not None:
            yield self._leaves(surface, names, "nobs % period", surface.remainders)

    def _leaves(
        self, surface: Surface, names: dict[str, Any], formula: str, remainders: list[int]
    ) -> str:
        leaves = self._among(formulas.written(formula, names, self.language.notation), remainders)
        is_open = surface.ranges["nobs"][1] is None
        return self._any([f"nobs == {self.language.infinity}", leaves]) if is_open else leaves

    @staticmethod
    def _rule(surface: Surface, name: str) -> dict[int, coverage.Steps]:
        """By period."""
        periods = np.array({**surface.constants, **surface.points}["period"])
        every = range(int(periods.min()), int(periods.max()) + 1)
        found = {period: coverage.steps(surface, name, period) for period in every}
        return {period: steps for period, steps in found.items() if steps}

    def _where_rules_apply(
        self, surface: Surface, names: dict[str, Any], rules: dict[str, dict[int, coverage.Steps]]
    ) -> Iterator[str]:
        """A rule is a test's, and so needs a length and a period that the test takes."""
        for by_period in list(rules.values())[:1]:
            if "nobs" in surface.ranges:
                yield self._leaves(surface, names, "nobs % 1", [0])
            if "period" in surface.ranges:
                yield self._among(names["period"], list(by_period))
                shortest = {period: str(steps.shortest) for period, steps in by_period.items()}
                yield f"{self._length(names)} >= {self._by_period(names, shortest)}"

    @staticmethod
    def _length(names: dict[str, Any]) -> str:
        return formulas.written("nobs", names, formulas.USUAL)

    def _stepped(self, names: dict[str, Any], by_period: dict[int, coverage.Steps]) -> str:
        language, values = self.language, {}
        for period, (_, first, rises) in by_period.items():
            lengths = language.flowed(map(str, rises), ", ", language.indent * 3)
            reached = language.reached.format(self._length(names), language.vector.format(lengths))
            values[period] = f"{first} + {reached}".removeprefix("0 + ") if rises else str(first)
        return self._by_period(names, values)

    def _by_period(self, names: dict[str, Any], values: dict[int, str]) -> str:
        if len(values) == 1:
            return next(iter(values.values()))
        parts = [f"({names['period']} == {period})*({value})" for period, value in values.items()]
        return f"({self.language.flowed(parts, ' + ', self.language.indent * 3)})"

    def _table(self, surface: Surface, indent: str) -> str:
        pattern, separator = self.language.row
        columns = [list(map(repr, c.tolist())) for c in (surface.scores, *surface.coefficients.T)]
        padded = [[text.rjust(max(map(len, column))) for text in column] for column in columns]
        rows = zip(*padded, strict=True)
        return "\n".join(indent + pattern.format(separator.join(row)) for row in rows)


def _description(surface: Surface, names: dict[str, str]) -> list[str]:
    def without_size(spec: dict[str, Any]) -> str:
        varied = [*SAMPLE_KEYS, *(key.partition(".")[2] or key for key in surface.ranges)]
        options = {key: value for key, value in spec.items() if key not in ("name", *varied)}
        return f"{spec['name']} ({assignments(options)})" if options else str(spec["name"])

    dgp = f", under {without_size(surface.origin['dgp'])}" if surface.origin else ""
    period = f", at period {surface.constants['period']:g}" if "period" in surface.constants else ""
    return [
        f"{surface.statistic} of {without_size(surface.test)}{period}{dgp}.",
        f"For {coverage.in_words(surface, names)}.",
    ]
