"""The keys of a design that apply to the whole run."""

import json
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from mcsim.core.errors import ConfigError
from mcsim.core.options import Levels, Nobs, Options, Period, Reps, Seed
from mcsim.engine.settings import Execution
from mcsim.results.given import Given, checked_value
from mcsim.results.outline import Outline
from mcsim.surfaces.estimation import FitOptions, Texts

# Keys that can differ between cells, and keys that say how they differ.
CELL_KEYS = ("dgp", "test", "period", "nobs", "reps", "vars")
GRID_KEYS = ("sweep", "cases", "tests")
GIVEN_KEY = "critical_values"  # of the whole run, but given values may differ between cells


class CellSize(Options):
    period: Period
    nobs: Nobs
    reps: Reps = 10_000


class RunOptions(Execution):
    offers_backend: ClassVar[bool] = True

    seed: Seed = 1
    out: Path | None = None
    redo: Texts = None
    common_draws: bool = False
    levels: Levels | None = None
    critical_values: Literal["auto", "surface", "simulate", "limit", "none"] | Given = "auto"
    null_reps: Reps | None = None
    target_se: Annotated[float, Field(gt=0)] | None = None
    target: Literal["rejections", "quantiles", "mean"] = "rejections"
    max_reps: Reps = 10**8
    fit: FitOptions | None = None
    report: dict[str, Any] | None = None  # what `mcsim report` shows; stored as it is written
    paper: dict[str, Any] | None = None  # how a printed table is read from the results

    @field_validator("critical_values", mode="before")
    @classmethod
    def _check_given(cls, given: Any) -> Any:
        """Left to pydantic, a wrong value would be reported as an unknown method."""
        if isinstance(given, dict):
            for value in given.values():
                checked_value(value)
        return given

    @field_validator("report")
    @classmethod
    def _check_report(cls, report: Any) -> Any:
        """A mistake in it should show before the run, not after."""
        Outline.checked(report or {}, "report.")
        try:
            json.dumps(report)
        except TypeError:
            raise ConfigError(
                "report is stored with the run, so it can hold formulas but no function."
            ) from None
        return report

    @model_validator(mode="after")
    def _check_target(self) -> Self:
        if self.target_se and self.shard:
            raise ConfigError("A shard sees only part of the error, so target_se excludes shard.")
        if self.target_se and self.null_reps:
            raise ConfigError("A fixed null could keep target_se out of reach: set null_reps=null.")
        if self.out and self.out.suffix in (".csv", ".txt", ".md", ".tex", ".json", ".png"):
            raise ConfigError(
                f"out= names an HDF5 file, such as {self.out.with_suffix('.h5')}. For a table, "
                "add format=csv and redirect the output."
            )
        return self

    def recorded(self) -> dict[str, Any]:
        """What goes into the file: not where or on how many workers it ran."""
        left_out = {"jobs", "backend", "scheduler", "out", "redo", "paper"}
        recorded = self.model_dump(mode="json", exclude={*left_out, "fit", "report"})
        if not self.common_draws:  # so that the file of an earlier release holds this very design
            del recorded["common_draws"]
        # These two are recorded as they were given, without their defaults.
        recorded["fit"] = self.fit.model_dump(mode="json", exclude_unset=True) if self.fit else None
        if self.report:
            recorded["report"] = json.loads(json.dumps(self.report))
        return recorded
