"""Running exported surfaces in R, Octave and Python, beside mcsim's own answers."""

import math
import shutil
import subprocess
import sys

import numpy as np
import pytest

import mcsim
from mcsim.surfaces.surface import curve_for

REFUSED = None
PROGRAMS = {
    ".R": ["Rscript", "--vanilla"],
    ".m": ["octave-cli", "--norc", "--no-history"],
    ".py": [sys.executable, "-S", "-E", "-B"],  # without NumPy
}
LOADS = {".R": 'source("{0}.R")', ".m": "{0};", ".py": "from {0} import *"}
SHOWS = {
    ".R": 'cat(tryCatch(sprintf("%.17g", {}), error = function(e) "refused"), "\\n")',
    ".m": "try, fprintf('%.17g ', {}); catch, fprintf('refused'); end; fprintf('\\n');",
    ".py": "try: print(str({}).strip('()').replace(',', ''))\nexcept ValueError: print('refused')",
}


def literal(value, suffix):
    """Text is spelled by its codes, so that nothing is shared with the exporter's quoting."""
    if isinstance(value, str):
        codes = ", ".join(map(str, value.encode() if suffix == ".m" else map(ord, value)))
        spelled = {".R": "intToUtf8(c({}))", ".m": "char([{}])", ".py": "''.join(map(chr, [{}]))"}
        return spelled[suffix].format(codes)
    if value is None:
        return {".R": "NA", ".m": "NaN", ".py": "None"}[suffix]
    if math.isinf(value):
        return "float('inf')" if suffix == ".py" else "Inf"
    return repr(float(value))


def calls_at(prefix, surface, design, arguments):
    """Calls of the exported functions, each with what mcsim gives."""
    start = surface.statistic
    try:
        curve = curve_for(surface, design)
    except mcsim.ConfigError:
        return [(f"{prefix}_pvalue", [start, 0.5, *arguments], REFUSED)]
    low, high = curve.quantiles[[0, -1]]
    values = [low - 1, low + (high - low) / 500, *curve.quantile([0.037, 0.6])[0], high + 1]
    calls = [
        (f"{prefix}_pvalue", [start, value, *arguments], [curve.pvalue(value, surface.tail)[0]])
        for value in values
    ]
    critical = [value for value, _ in curve.critical_values(0.07, surface.tail).values()]
    return [
        *calls,
        (f"{prefix}_critical_value", [start, 0.07, *arguments], critical),
        (f"{prefix}_critical_value", [start, curve.resolution / 2, *arguments], REFUSED),
    ]


def largest_gap(exports, calls, suffix, folder):
    """From mcsim's numbers. The program must refuse just what mcsim does."""
    if not shutil.which(PROGRAMS[suffix][0]):
        pytest.skip(f"{PROGRAMS[suffix][0]} is not installed")
    lines = []
    for name, surfaces in exports.items():
        surfaces.export(folder / f"{name}{suffix}")
        lines.append(LOADS[suffix].format(name))
    for function, arguments, _ in calls:
        written = ", ".join(literal(argument, suffix) for argument in arguments)
        lines.append(SHOWS[suffix].format(f"{function}({written})"))
    (folder / f"driver{suffix}").write_text("\n".join(lines) + "\n")
    command = [*PROGRAMS[suffix], f"driver{suffix}"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0 and "arning" not in done.stderr, done.stderr
    gaps = []
    for line, (*call, expected) in zip(done.stdout.splitlines(), calls, strict=True):
        assert (line.strip() == "refused") == (expected is REFUSED), call
        if expected is not REFUSED:
            pairs = zip(map(float, line.split()), expected, strict=True)
            gaps += [abs(found - wanted) for found, wanted in pairs]
    return np.max(gaps)
