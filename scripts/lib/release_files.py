"""Files that a release writes afresh must open in today's code with the same numbers, and resume.

As a program it prints their tables as JSON. The release is given ``write FOLDER``, and then
today's code ``read FOLDER``.
"""

import io
import json
import shutil
import sys
from pathlib import Path
from typing import Any

import pandas as pd

import mcsim

# Only keys that the first release had.
DESIGN = {
    "dgp": {"name": "seasonal_ar", "rho": [1, 0.8]},
    "tests": {
        "hegy": {"name": "hegy", "lags": "bic"},
        "kpss": "seasonal_kpss",
    },
    "period": 4,
    "nobs": [40, 60, 80, 120, 160, 240],
    "critical_values": "simulate",
    "jobs": 1,
}
REPS, RESUMED_REPS = 2000, 5000
# Resuming accepts a kernel that has moved a statistic's digits after the sixth.
OPENED_TOLERANCE, RESUMED_TOLERANCE = 1e-12, 1e-6


def differences(old: dict[str, str], new: dict[str, str]) -> list[str]:
    """A later version may add columns."""
    found = []
    for name in old:
        expected, table = (pd.read_csv(io.StringIO(tables[name])) for tables in (old, new))
        tolerance = RESUMED_TOLERANCE if name.startswith("resumed") else OPENED_TOLERANCE
        try:
            table = table.reindex(columns=expected.columns)
            pd.testing.assert_frame_equal(expected, table, rtol=tolerance, atol=tolerance)
        except AssertionError as error:
            found.append(f"The {name} differ from the release's. {error}")
    return found


def _summaries(state: str, results: Any) -> dict[str, pd.DataFrame]:
    shown = ("rejections", "quantiles", "moments")
    return {f"{state} {name}": getattr(results, name)() for name in shown}


def write(folder: Path) -> None:
    results = mcsim.simulate(**DESIGN, reps=REPS, out=folder / "run.h5")
    mcsim.fit(results, over="nobs").save(folder / "surfaces.h5")


def read(folder: Path) -> dict[str, pd.DataFrame]:
    surfaces = mcsim.load_surfaces(folder / "surfaces.h5")
    between = [{"point": surface.quantile(0.05, nobs=100)} for surface in surfaces]
    copy = shutil.copy(folder / "run.h5", folder / "resumed.h5")
    return {
        **_summaries("opened", mcsim.load(folder / "run.h5")),
        **_summaries("resumed", mcsim.simulate(**DESIGN, reps=RESUMED_REPS, out=copy)),
        "surfaces' coefficients": surfaces.coefficients(),
        "surfaces' critical values": pd.DataFrame(between),
    }


if __name__ == "__main__":
    action, folder = sys.argv[1], Path(sys.argv[2])
    if action == "write":
        write(folder)
    print(json.dumps({name: table.to_csv(index=False) for name, table in read(folder).items()}))
