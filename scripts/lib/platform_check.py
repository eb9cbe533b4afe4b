"""Run a small suite as on Windows, under Wine, and as on Arm, under QEMU.

Each runs tests/test_platforms.py. A seeded run there must give this machine's numbers, and a file
of each must resume on the other. It needs Linux with x86-64, and says what else to install.
"""

import argparse
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import platformdirs
import yaml
from emulators import ROOT, Arm, Emulator, Windows
from pandas.testing import assert_frame_equal

import mcsim

EMULATORS = {kind.name: kind for kind in (Windows, Arm)}
# Few tests, since emulation makes each kernel slow to compile.
DESIGN = {
    "period": 4,
    "nobs": 60,
    "null_reps": 2000,
    "keep_draws": True,
    "dgp": {"name": "seasonal_ar", "rho": 0.9},
    "tests": {"hegy": {"name": "hegy", "lags": "bic"}, "kpss": "seasonal_kpss"},
}
SOME_REPS, ALL_REPS = 1000, 10_000
TOLERANCE = 1e-10  # far above rounding errors, and far below any difference in the draws


def require_tools(emulators: list[Emulator]) -> None:
    if (sys.platform, platform.machine()) != ("linux", "x86_64"):
        raise SystemExit("This needs Linux with x86-64. Here, run pytest tests/test_platforms.py.")
    lacking = []
    if packages := [package for emulator in emulators for package in emulator.missing()]:
        lacking.append(f"On Debian 12, run: sudo apt-get install {' '.join(packages)}")
    if not shutil.which("micromamba"):
        lacking.append("Install micromamba, of the mamba project, and put it on the PATH.")
    if lacking:
        raise SystemExit("\n".join(["Some tools are missing.", *lacking]))


def compare_numbers(emulator: Emulator, folder: Path) -> float:
    """The largest difference between a statistic from there and the same one from here."""
    design = folder / "design.yaml"
    design.write_text(yaml.safe_dump(DESIGN), "utf-8")

    def run_there(*words: str) -> None:
        command = ["mcsim", "run", design.name, "jobs=2", "statistics=t_0", *words]
        emulator.python("-m", *command, cwd=folder)

    expected = mcsim.simulate(design, reps=ALL_REPS)
    begun_here, begun_there = folder / "here.h5", folder / "there.h5"
    mcsim.simulate(design, reps=SOME_REPS, out=begun_here)
    run_there(f"reps={ALL_REPS}", f"out={begun_here.name}", "backend=processes")
    run_there(f"reps={SOME_REPS}", f"out={begun_there.name}")
    mcsim.simulate(design, reps=ALL_REPS, out=begun_there)
    differences = []
    for found in map(mcsim.load, (begun_here, begun_there)):
        assert_frame_equal(found.draws(), expected.draws(), rtol=0, atol=TOLERANCE)
        assert_frame_equal(found.rejections(), expected.rejections(), rtol=0, atol=TOLERANCE)
        numbers = found.draws().select_dtypes(float)
        differences.append((numbers - expected.draws()[numbers.columns]).abs().max(axis=None))
    return max(differences)


def check(emulator: Emulator, for_pytest: list[str]) -> str:
    emulator.install()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        difference = compare_numbers(emulator, folder)
        suite = emulator.path(ROOT / "tests" / "test_platforms.py")
        emulator.python("-m", "pytest", "-q", "-pno:cacheprovider", suite, *for_pytest, cwd=folder)
    return f"statistics are within {difference:.0e} of this machine's, and files resume both ways"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other arguments go to pytest.")
    parser.add_argument("--only", choices=EMULATORS, help="one of the two platforms")
    parser.add_argument(
        "--cache",
        type=Path,
        default=platformdirs.user_cache_path("mcsim-platforms"),
        help="where their Pythons and compiled kernels are kept (default: %(default)s)",
    )
    options, for_pytest = parser.parse_known_args()
    names = [options.only] if options.only else list(EMULATORS)
    emulators = [EMULATORS[name](options.cache.resolve()) for name in names]
    require_tools(emulators)
    verdicts, status = [], 0
    for emulator in emulators:
        print(f"== {emulator.name}, in {emulator.folder}", flush=True)
        started = time.monotonic()
        try:
            findings = check(emulator, for_pytest)
            verdict = f"passed in {time.monotonic() - started:.0f} s; {findings}"
        except (subprocess.CalledProcessError, AssertionError, mcsim.McsimError) as error:
            verdict, status = f"FAILED: {error}", 1
        verdicts.append(f"{emulator.name}: {verdict}")
    print(*verdicts, sep="\n")
    return status


if __name__ == "__main__":
    sys.exit(main())
