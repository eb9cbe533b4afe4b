"""The machine that the benchmark runs on."""

import os

from mcsim.engine.provenance import processor
from mcsim.engine.store import versions
from mcsim.kernels.compiler import HAS_AVX512


def described() -> str:
    cpu = processor()
    if HAS_AVX512:
        cpu += " with AVX-512"
    packages = ", ".join(f"{name} {number}" for name, number in list(versions().items())[:4])
    return f"{cpu}, {os.cpu_count()} cores; {packages}."
