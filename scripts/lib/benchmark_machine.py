"""The machine that the benchmark runs on."""

import os
import sys
from pathlib import Path

from mcsim.engine.provenance import processor
from mcsim.engine.store import versions


def has_avx512() -> bool:
    return sys.platform == "linux" and "avx512f" in Path("/proc/cpuinfo").read_text()


def described() -> str:
    cpu = processor()
    if has_avx512():
        cpu += " with AVX-512"
    packages = ", ".join(f"{name} {number}" for name, number in list(versions().items())[:4])
    return f"{cpu}, {os.cpu_count()} cores; {packages}."
