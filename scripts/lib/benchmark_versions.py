"""The versions of mcsim that the benchmark times in turn, each in processes of its own."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import psutil

ROOT = Path(__file__).resolve().parents[2]
_HASWELL = "avx avx2 bmi bmi2 cmov cx16 f16c fma lzcnt movbe popcnt sse4.1 sse4.2 ssse3 xsave"


@dataclass(frozen=True)
class Version:
    name: str
    root: Path
    variables: dict[str, str] = field(default_factory=dict)

    def environment(self) -> dict[str, str]:
        return {**os.environ, "PYTHONPATH": str(self.root), **self.variables}

    def with_cache(self, folder: Path) -> "Version":
        return replace(self, variables={**self.variables, "MCSIM_CACHE_DIR": str(folder)})

    def without_avx512(self, cache: Path) -> "Version":
        found = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
        variables = {
            "NUMBA_CPU_NAME": "haswell",
            "NUMBA_CPU_FEATURES": ",".join(f"+{feature}" for feature in _HASWELL.split()),
            "NPY_DISABLE_CPU_FEATURES": " ".join(f for f in found if "512" in f or f == "X86_V4"),
            "OPENBLAS_CORETYPE": "Haswell",
        }
        return replace(self, variables=variables).with_cache(cache)


CHECKOUT = Version("now", ROOT)


def exported(commit: str, folder: Path) -> Version:
    """That commit's files in ``folder``, with a cache of their own."""
    git, root = ["git", "-C", str(ROOT)], folder / "source"
    found = subprocess.run(
        [*git, "rev-parse", "--short", "--verify", "--end-of-options", f"{commit}^{{commit}}"],
        capture_output=True,
        text=True,
    )
    if found.returncode:
        raise SystemExit(f"--against {commit}: git knows no such commit in {ROOT}.")
    name = found.stdout.strip()
    archive = subprocess.run([*git, "archive", name], capture_output=True, check=True).stdout
    root.mkdir(parents=True)
    subprocess.run(["tar", "-x", "-C", str(root)], input=archive, check=True)
    return Version(name, root).with_cache(folder / "cache")


class Call(NamedTuple):
    """A call of one of mcsim's public functions, for a worker to time."""

    function: str
    options: dict[str, Any]
    arguments: Sequence[str] = ()
    is_stored: bool = False  # it gets a new file as ``out``
    then: str = ""  # a method of its result, which is timed too

    def given(self, **options: Any) -> "Call":
        return self._replace(options={**self.options, **options})


def null_of(test: str, period: int, nobs: int, **options: Any) -> Call:
    """Simulating a test's critical values on one core."""
    how = {"method": "simulate", "cache": False, "jobs": 1}
    return Call("critical_values", {"test": test, "period": period, "nobs": nobs, **options, **how})


class Timing(NamedTuple):
    seconds: float
    notes: list[str]


class Worker:
    """A running ``benchmark_worker.py`` that has imported one version."""

    def __init__(self, version: Version, process: subprocess.Popen[str]) -> None:
        self._version, self._process = version, process
        if not Path(self._answer()).resolve().is_relative_to(version.root.resolve()):
            raise SystemExit(f"The worker for {version.root} imported another mcsim.")

    def start(self, call: Call) -> None:
        print(json.dumps(call._asdict()), file=self._process.stdin, flush=True)

    def timing(self) -> Timing:
        return Timing(**self._answer())

    def time(self, call: Call) -> Timing:
        self.start(call)
        return self.timing()

    def _answer(self) -> Any:
        assert self._process.stdout
        line = self._process.stdout.readline()
        if not line:
            raise SystemExit(f"The worker for {self._version.root} failed.")
        return json.loads(line)


@contextmanager
def workers_for(versions: Sequence[Version]) -> Iterator[list[Worker]]:
    arguments = [sys.executable, str(Path(__file__).with_name("benchmark_worker.py"))]
    pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with ExitStack() as stack:
        processes = [
            stack.enter_context(subprocess.Popen(arguments, env=version.environment(), **pipes))
            for version in versions
        ]
        yield list(map(Worker, versions, processes))


def at_once(workers: Sequence[Worker], call: Call) -> list[float]:
    """The seconds that each takes while the others work too."""
    for worker in workers:
        worker.start(call)
    return [worker.timing().seconds for worker in workers]


def in_turn(workers: Sequence[Worker], call: Call, rounds: int) -> list[float]:
    """Each one's best seconds. They alternate, so that a slow spell of the machine hits all."""
    times = [[worker.time(call).seconds for worker in workers] for _ in range(rounds)]
    return np.min(times, axis=0).tolist()


def per_replication(
    workers: Sequence[Worker], call: Call, rounds: int, length: float
) -> list[float]:
    """Each worker's seconds per replication, on as many as take the first ``length`` seconds."""
    reps = 128
    at_once(workers, call.given(reps=reps))  # compiles
    while True:
        (taken,) = in_turn(workers[:1], call.given(reps=reps), rounds=2)
        if taken >= length / 4:  # long enough to scale up from
            break
        reps *= 3
    reps = int(reps * max(length / taken, 1))
    return [seconds / reps for seconds in in_turn(workers, call.given(reps=reps), rounds)]


class Usage(NamedTuple):
    seconds: float
    busy_cores: float
    megabytes: float  # at the peak
    printed: str


def command(version: Version, words: str) -> Usage:
    """Run an mcsim command in an empty folder."""
    arguments = [sys.executable, "-m", "mcsim", *words.split()]
    peak, cpu = 0, 0.0
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as log:
        started = time.perf_counter()
        process = psutil.Popen(
            arguments, env=version.environment(), cwd=folder, stdout=log, stderr=log
        )
        # Sampled, because what the system reports includes this process and its other children.
        while process.poll() is None:
            time.sleep(0.02)
            with suppress(psutil.Error):
                cpu = sum(process.cpu_times()[:4])  # user and system, its own and its children's
                peak = max(peak, process.memory_info().rss)
        seconds = time.perf_counter() - started
        log.seek(0)
        printed = log.read().decode()
    if process.returncode:
        raise SystemExit(f"mcsim {words} failed:\n{printed}")
    return Usage(seconds, cpu / seconds, peak / 1e6, printed)


def compiled_command(version: Version, words: str) -> Usage:
    """The same, but again if it had to compile kernels."""
    usage = command(version, words)
    return command(version, words) if "Compiling kernels" in usage.printed else usage
