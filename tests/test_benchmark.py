"""The benchmark's plumbing; no test here looks at a time."""

import importlib
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts" / "lib")
    return importlib.import_module


def test_the_page_has_a_place_for_every_section(script, tmp_path):
    benchmark = script("benchmark")
    page = benchmark.PAGE.read_text("utf-8")
    copy = tmp_path / "page.md"
    copy.write_text(page, "utf-8")
    for name in ["machine", *benchmark.SECTIONS]:
        for text in ("stale", f"table of {name}"):
            benchmark.write_section(copy, name, text)
    written = copy.read_text("utf-8")
    assert written.count("table of ") - page.count("table of ") == len(benchmark.SECTIONS) + 1
    assert "\nstale\n" not in written
    assert written.partition("## Accuracy")[1:] == page.partition("## Accuracy")[1:]


def test_a_commit_runs_from_its_own_files(script, tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this copy has no history")
    versions = script("benchmark_versions")
    with pytest.raises(SystemExit, match="no such commit"):
        versions.exported("no-such-commit", tmp_path)
    head = versions.exported("HEAD", tmp_path)
    full = subprocess.check_output(["git", "-C", ROOT, "rev-parse", "HEAD"], text=True)
    assert full.startswith(head.name)
    (head.root / "mcsim" / "__init__.py").write_text(
        "import logging\ndef marked(text): logging.getLogger('mcsim').warning(text)\n"
    )
    with versions.workers_for([head]) as (worker,):
        assert worker.time(versions.Call("marked", {"text": "mine"})).notes == ["mine"]
