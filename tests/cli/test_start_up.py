"""What spares a short command its slowest imports gives what those would."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from mcsim.core.paths import bundled
from mcsim.design.composition import compose, group_option
from mcsim.design.hydra_parts import parsed
from mcsim.design.overrides import parse_override
from mcsim.distributions.curve import monotone_cubic

SERIES = bundled("tables") / "series" / "air_passengers.csv"


@pytest.mark.parametrize("words", [["cv", "period=12", "nobs=240"], ["test", str(SERIES)]])
def test_a_surface_serves_without_hydra_numba_or_scipys_solvers(words):
    code = "import sys; from mcsim.cli.main import main; main(sys.argv[1:]); print(*sys.modules)"
    printed = subprocess.check_output([sys.executable, "-c", code, *words, "test=hegy"], text=True)
    assert "F_seasonal" in printed
    slow = {"hydra", "numba", "scipy.optimize", "scipy.interpolate", "scipy.linalg"}
    code = "import sys, scipy.special; print(*sys.modules)"  # an older one brings scipy.linalg
    slow -= set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert len(slow) > 3 and not slow & set(printed.split())


@pytest.mark.parametrize("size", [2, 3, 4, 69])
def test_the_cubic_is_scipys(size):
    rng = np.random.default_rng(size)
    for _ in range(50):
        x = rng.uniform(0.1, 1, size).cumsum()
        y = (rng.exponential(size=size) ** 3 * (rng.random(size) < 0.8)).cumsum()
        at = np.linspace(x[0], x[-1], 200)
        expected = PchipInterpolator(x, y)(at)
        assert monotone_cubic(x, y, at) == pytest.approx(expected, rel=1e-12, abs=1e-12)


def test_plain_values_are_read_as_hydra_reads_them():
    rng = np.random.default_rng(0)
    pieces = ["0", "1", "12", "e", "E", "_", "+", "/", "inf", "NaN", "True", "null", "pi", "int"]
    for count in rng.integers(1, 4, 600):
        text = "".join(rng.choice(pieces, count))
        assert repr(parse_override(f"a={text}")[1]) == repr(parsed(f"a={text}").value()), text


@pytest.mark.parametrize("group", ["dgp", "test"])
def test_the_bundled_configs_are_read_as_hydra_reads_them(group):
    for path in (bundled("configs") / group).glob("*.yaml"):
        composed = compose(bundled("configs"), f"{group}/{path.stem}")[group]
        assert repr(group_option(group, path.stem, [])) == repr(composed)
