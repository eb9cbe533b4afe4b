"""Read million-row CSV files with mcsim and with pandas, and compare time and memory."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

# A fresh process for each reader, so that one's freed memory does not serve the other.
MEASURE = """
import json, logging, sys, threading, time
import pandas as pd, psutil, mcsim
logging.getLogger("mcsim").setLevel(logging.ERROR)
read = lambda path: {call}
read(sys.argv[2])  # a small file, to finish the imports
process, done = psutil.Process(), threading.Event()
sizes = [process.memory_info().rss]
def watch():
    while not done.wait(0.001):
        sizes.append(process.memory_info().rss)
watcher = threading.Thread(target=watch)
watcher.start()
kept = read(sys.argv[1])
sizes.append(process.memory_info().rss)
done.set()
watcher.join()
times = []
for _ in range(5):
    started = time.process_time()
    read(sys.argv[1])
    times.append(time.process_time() - started)
print(json.dumps([min(times), max(sizes) - sizes[0]]))
"""
PANDAS = "pd.read_csv(path, parse_dates=['date'])"
SERIES, PANEL = "mcsim.read_series(path)", "mcsim.read_panel(path)"


def _files(rows: int) -> dict[str, tuple[pd.DataFrame, str]]:
    values = np.random.default_rng(0).normal(100, 10, rows).round(4)
    days = pd.date_range("2000", periods=rows // 200).strftime("%Y-%m-%d")
    units = [f"unit {i}" for i in range(200)]
    columns = {
        "minutes": {"date": pd.date_range("2000", periods=rows, freq="min")},
        "hours": {"date": pd.date_range("1900", periods=rows, freq="h")},
        "long panel": {"unit": np.repeat(units, len(days)), "date": np.tile(days, len(units))},
    }
    return {
        name: (pd.DataFrame({**labels, "value": values}), PANEL if "unit" in labels else SERIES)
        for name, labels in columns.items()
    }


def _measure(call: str, path: Path, small: Path) -> list[float]:
    command = [sys.executable, "-c", MEASURE.format(call=call), str(path), str(small)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def reading_figures(rows: int = 1_000_000) -> dict[str, dict[str, float]]:
    """For each kind of file: mcsim's CPU seconds and added megabytes, and each over pandas'."""
    figures = {}
    with tempfile.TemporaryDirectory() as folder:
        path, small = Path(folder, "long.csv"), Path(folder, "small.csv")
        for name, (frame, call) in _files(rows).items():
            frame.to_csv(path, index=False)
            frame.head(rows // 100).to_csv(small, index=False)
            seconds, memory = _measure(call, path, small)
            pandas_seconds, pandas_memory = _measure(PANDAS, path, small)
            figures[name] = {
                "seconds": seconds,
                "time ratio": seconds / pandas_seconds,
                "megabytes": memory / 1e6,
                "memory ratio": memory / pandas_memory,
            }
    return figures


if __name__ == "__main__":
    print(pd.DataFrame(reading_figures()).T.round(2))
