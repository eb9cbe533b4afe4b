"""The machine that the benchmark runs on."""

import os
import platform
import sys
from pathlib import Path

from mcsim.engine.store import versions


def _cpu_info() -> str:
    return Path("/proc/cpuinfo").read_text() if sys.platform == "linux" else ""


def has_avx512() -> bool:
    return "avx512f" in _cpu_info()


def described() -> str:
    lines = _cpu_info().splitlines()
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    cpu = names[0] if names else platform.processor()
    if has_avx512():
        cpu += " with AVX-512"
    packages = ", ".join(f"{name} {number}" for name, number in list(versions().items())[:4])
    return f"{cpu}, {os.cpu_count()} cores; {packages}."
