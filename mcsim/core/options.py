"""Checked, frozen option sets: the schema behind configs and keyword arguments alike."""

import hashlib
import json
import sys
import threading
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, field_validator

from mcsim.core import limits
from mcsim.core.errors import ConfigError, McsimError, suggest
from mcsim.core.paths import output_path

_BUILDING = threading.RLock()
_SCALARS = frozenset([str, int, float, bool, type(None)])
_CANONICAL = json.JSONEncoder(sort_keys=True, separators=(",", ":"))


def _whole(value: Any) -> Any:
    """Let a whole number be written as 1e5, and refuse booleans and fractions."""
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


def is_limit(nobs: Any) -> bool:
    """Whether a length stands for the limit. YAML reads inf as text."""
    return isinstance(nobs, float | str) and str(nobs).lower() in ("inf", "infinity", "∞")


def as_list(value: Any) -> Any:
    """Let a single value stand for a list of one."""
    value = plain(value) if is_omegaconf(value) else value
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

    @field_validator("out", check_fields=False)
    @classmethod
    def _check_out(cls, out: Any) -> Any:
        """Wherever ``out`` is a key, it is the path to write."""
        return output_path(out) if isinstance(out, Path) else out

    @classmethod
    def checked(cls, values: Mapping[str, Any], prefix: str = "") -> Self:
        """Build from a mapping; a mistake becomes a ConfigError that names the key."""
        with _BUILDING:  # older pydantic is unsafe if two threads are first to use a class
            cls.model_rebuild()
        try:
            return cls.model_validate(plain(values))
        except ValidationError as error:
            raise _explain(error, cls, prefix) from None

    def replace(self, **changes: Any) -> Self:
        """A copy with these changes, checked again."""
        return self.checked({**dict(self), **changes})


def _explain(error: ValidationError, schema: type[Options], prefix: str) -> McsimError:
    """One of pydantic's complaints, in the user's terms."""
    problems = error.errors()
    # A misspelt key comes first, since it is usually the cause of the other problems.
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
    kind = type(value)
    if kind in _SCALARS:
        return value
    # Plain dicts and lists take a fast path, since a sweep copies each of its cells several times.
    if kind is dict:
        return {key: item if type(item) in _SCALARS else plain(item) for key, item in value.items()}
    if kind is list:
        return list(map(plain, value))
    if is_omegaconf(value):
        return _plain_config(value, None)
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, range) and value[limits.MAX_NOBS :]:
        raise ConfigError(f"{value} has over {limits.MAX_NOBS:,} values, more than any key takes.")
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return value


def is_omegaconf(value: Any) -> bool:
    """Whether it is a DictConfig or a ListConfig; OmegaConf is too slow to import just to ask."""
    container = getattr(sys.modules.get("omegaconf.base"), "Container", None)
    return container is not None and isinstance(value, container)


def _plain_config(config: Any, is_kept: Callable[[str], bool] | None) -> Any:
    if isinstance(config, Mapping):
        return {key: plain_entry(config, key, is_kept) for key in config}
    return [plain_entry(config, index, is_kept) for index in range(len(config))]


def plain_entry(config: Any, key: Any, is_kept: Callable[[str], bool] | None) -> Any:
    """``config[key]`` of an OmegaConf container, as plain data.

    The caller's own config resolves the interpolations. Two kinds stay as written: those that
    ``is_kept`` picks, and those that this config cannot resolve, such as a design's ``${vars.T}``.
    """
    from omegaconf import OmegaConf, errors

    written = str(config._get_node(key)) if OmegaConf.is_interpolation(config, key) else ""
    if written and is_kept and is_kept(written):
        return written
    try:
        value = config[key]
    except (errors.InterpolationKeyError, errors.UnsupportedInterpolationType):
        return written
    except errors.OmegaConfBaseException as error:
        reason = str(error).partition("\n")[0]
        raise ConfigError(f"Cannot read '{error.full_key}' of your config: {reason}.") from None
    return _plain_config(value, is_kept) if is_omegaconf(value) else plain(value)


def digest(value: Any) -> str:
    """A stable 128-bit hash of JSON-like data."""
    return hashlib.sha256(_CANONICAL.encode(value).encode()).hexdigest()[:32]


def digest_of_values(values: np.ndarray) -> str:
    return hashlib.sha256(values.tobytes()).hexdigest()[:32]
