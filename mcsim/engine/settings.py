"""How a run is carried out. Nothing here changes a result."""

import re
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, model_validator

from mcsim.core.errors import ConfigError
from mcsim.core.options import Jobs, Options


def _shard(value: Any) -> Any:
    if value is None:
        return None
    match = re.fullmatch(r"(\d+)/(\d+)", value) if isinstance(value, str) else None
    if match:
        number, count = int(match[1]), int(match[2])
        if count > 0 and number <= count:
            return value
    raise ValueError("write k/n, such as 3/16, with k from 1 to n (or from 0 to n − 1)")


def cores() -> int:
    """The number of cores that this process may use."""
    import joblib

    return joblib.cpu_count()


class Execution(Options):
    offers_backend: ClassVar[bool] = False  # whether the user can choose one for this work

    jobs: Jobs = -1
    backend: Literal["threads", "processes", "dask"] = "threads"
    scheduler: str | None = None
    shard: Annotated[str | None, BeforeValidator(_shard)] = None
    keep_draws: bool | None = None  # by default, for small runs

    @model_validator(mode="after")
    def _check_execution(self) -> Self:
        if self.jobs == 0:
            raise ConfigError("jobs=0: give a number of workers, or -1 for one per core.")
        if self.scheduler and self.backend != "dask":
            raise ConfigError("scheduler= is the address of a Dask scheduler: add backend=dask.")
        return self

    def workers(self) -> int:
        return cores() if self.jobs == -1 else self.jobs

    def share(self) -> tuple[int, int]:
        """This shard's number, with n/n taken as 0/n, and the number of shards."""
        number, count = map(int, (self.shard or "0/1").split("/"))
        return number % count, count
