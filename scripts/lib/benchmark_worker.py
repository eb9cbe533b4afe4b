"""Times calls of the public API for the benchmark: a line of JSON in, and a line out.

It runs under whichever mcsim is on its path, so it uses nothing that a release lacks.
"""

import json
import logging
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import mcsim


class _Notes(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.heard: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.heard.append(record.getMessage())


def _timed(call: dict[str, Any], notes: _Notes) -> dict[str, Any]:
    notes.heard.clear()
    with tempfile.TemporaryDirectory() as folder:
        out = {"out": Path(folder, "run.h5")} if call["is_stored"] else {}
        started = time.perf_counter()
        result = getattr(mcsim, call["function"])(*call["arguments"], **call["options"], **out)
        if call["then"]:
            getattr(result, call["then"])()
        ended = time.perf_counter()
    return {"seconds": ended - started, "notes": notes.heard}


def main() -> None:
    notes = _Notes()
    logging.getLogger("mcsim").addHandler(notes)
    print(json.dumps(mcsim.__file__), flush=True)
    for line in sys.stdin:
        print(json.dumps(_timed(json.loads(line), notes)), flush=True)


if __name__ == "__main__":
    main()
