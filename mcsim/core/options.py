"""Checked, frozen option sets: the schema behind configs and keyword arguments alike."""

import hashlib
import json
from collections.abc import Collection, Iterable, Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from mcsim.core import limits
from mcsim.core.errors import ConfigError, McsimError, suggest


def _whole(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a whole number")
    if isinstance(value, str):  # YAML reads 1e5 as text
        try:
            value = int(value) if value.isdigit() else float(value)
        except ValueError:
            raise ValueError("must be a whole number") from None
    if isinstance(value, float) and np.isfinite(value) and value != round(value):
        raise ValueError(f"must be a whole number; try {round(value)}")
    return value


def as_list(value: Any) -> Any:
    """Let a single value stand for a list of one."""
    return value if value is None or isinstance(value, list | tuple) else [value]


Whole = Annotated[int, BeforeValidator(_whole)]
Period = Annotated[Whole, Field(ge=1, le=limits.MAX_PERIOD)]
Nobs = Annotated[Whole, Field(ge=1, le=limits.MAX_NOBS)]
Count = Annotated[Whole, Field(ge=0, le=limits.MAX_NOBS)]
Reps = Annotated[Whole, Field(ge=1, le=limits.MAX_REPS)]
Seed = Annotated[Whole, Field(ge=0, lt=2**63)]
Jobs = Annotated[Whole, Field(ge=-1, le=limits.MAX_JOBS)]
Level = Annotated[float, Field(gt=0, lt=1)]
Levels = Annotated[tuple[Level, ...], BeforeValidator(as_list), Field(min_length=1)]
Numbers = Annotated[tuple[float, ...], BeforeValidator(as_list)]
Deterministic = Literal[
    "none", "const", "const+trend", "dummies", "dummies+trend", "dummies+seasonal_trends"
]


class Options(BaseModel):
    """A frozen set of options that refuses unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def checked(cls, values: Mapping[str, Any], prefix: str = "") -> Self:
        """Build from a mapping; a mistake becomes a ConfigError that names the key."""
        try:
            return cls.model_validate(plain(values))
        except ValidationError as error:
            raise _explain(error, cls, prefix) from None

    def replace(self, **changes: Any) -> Self:
        return self.checked({**dict(self), **changes})


def _explain(error: ValidationError, schema: type[Options], prefix: str) -> McsimError:
    problems = error.errors()
    problem = next((p for p in problems if p["type"] == "extra_forbidden"), problems[0])
    cause = problem.get("ctx", {}).get("error")
    path = [part for part in problem["loc"] if isinstance(part, str) and part.isidentifier()]
    key = prefix + ".".join(path)
    if problem["type"] == "extra_forbidden":
        unknown = prefix + ".".join(str(part) for part in problem["loc"])
        known = f" {suggest(path[0], schema.model_fields)}" if len(path) == 1 else ""
        return ConfigError(f"Unknown key '{unknown}'.{known}")
    if problem["type"] == "missing":
        return ConfigError(f"'{key}' is needed: give {key}=...")
    if isinstance(cause, McsimError):
        return cause
    reason = str(cause) if cause else problem["msg"].replace("Input should", "should")
    if not path:
        return ConfigError(f"{prefix.rstrip('.') or 'options'}: {reason}.")
    return ConfigError(f"{key}={problem['input']!r}: {reason}.")


def refuse_unknown(keys: Iterable[str], known: Collection[str]) -> None:
    for key in keys:
        if key not in known:
            raise ConfigError(f"Unknown key '{key}'. {suggest(key, known)}")


def plain(value: Any) -> Any:
    """Replace NumPy values, ranges and other containers by plain lists, dicts and numbers."""
    if value is None or type(value) in (str, int, float, bool):  # by far the most calls
        return value
    if type(value) is list:
        return list(map(plain, value))
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return value


def digest(value: Any) -> str:
    """A stable 128-bit hash of JSON-like data."""
    text = json.dumps(value, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()[:32]
