"""The result of a union of rejections, with what each of its members found."""

from dataclasses import dataclass
from typing import Any

from mcsim.core.options import as_list
from mcsim.formatting.numbers import percent, shown_pvalue
from mcsim.formatting.tables import Table
from mcsim.inference.results.base import TestResult


@dataclass(frozen=True, eq=False, repr=False)
class UnionResult(TestResult):
    """What `union` returns: a `TestResult` whose statistics are its members' smallest p-values.

    Attributes
    ----------
    members : tuple of TestResult
        Each member's own result, in the order of ``of``.
    member_level : dict of str to float
        By statistic, the level at which each member is tested, so that the union has `level`.
    member_critical_values : dict of str to dict
        By statistic, each member's critical value at that level; a pair if it is two-sided.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> walk = np.random.default_rng(0).standard_normal(60).cumsum()
    >>> result = mcsim.union(walk, period=1, reps=20_000)
    >>> round(result.member_level["t_0"], 2)
    0.03
    """

    members: tuple[TestResult, ...]
    member_level: dict[str, float]
    member_critical_values: dict[str, dict[str, Any]]

    @property
    def cautions(self) -> tuple[str, ...]:
        """Sentences on why these p-values may mislead for this series."""
        own = super().cautions
        # A member's remedy is an option of that member, and not of the union.
        of_members = [
            f"For {m.test} alone: {c}" for m in self.members for c in m.cautions if c not in own
        ]
        return tuple(dict.fromkeys([*own, *of_members]))

    def _data(self) -> dict[str, Any]:
        return {
            **super()._data(),
            "member_level": self.member_level,
            "member_critical_values": self.member_critical_values,
            "members": [member._data() for member in self.members],
        }

    def _about(self) -> list[str]:
        return [*super()._about(), "Each statistic is the smallest of its members' p-values."]

    def _tables(self) -> list[Table]:
        body = []
        for name, level in self.member_level.items():
            stated = self.member_critical_values[name].items()
            for (member, bounds), result in zip(stated, self.members, strict=False):
                own = member.rpartition(" ")[2]
                pvalue = shown_pvalue(result.pvalue[own], result.pvalue_is_bound[own])
                critical = ", ".join(f"{bound:.3f}" for bound in as_list(bounds))
                body.append(
                    [member, f"{result.statistic[own]:.4f}", pvalue, percent(level), critical]
                )
        header = ["member", "value", "p-value alone", "tested at", "critical value"]
        members = [Table([header], body, title="Its members")] if body else []
        return [*super()._tables(), *members]
