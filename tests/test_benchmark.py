"""The benchmark's plumbing; no test here looks at a time."""

import importlib
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts" / "lib")
    return importlib.import_module


def test_one_page_has_a_place_for_each_measured_section(script, tmp_path):
    folders = ["docs", "tables/measured"]
    for folder in folders:
        shutil.copytree(ROOT / folder, tmp_path / folder)
    writers = ["benchmark", "build_studies", "bench_verdicts"]
    names = ["machine", *(name for writer in writers for name in script(writer).SECTIONS)]
    for name in names:
        for text in ("stale", rf"\table of {name}"):
            script("pages").write_section(name, text, tmp_path)
    written = "".join(page.read_text("utf-8") for page in tmp_path.rglob("*.md"))
    assert written.count(r"\table of ") == len(names) and "\nstale\n" not in written
    assert written.count("<!-- end -->") == written.count("<!-- benchmark: ")
    with pytest.raises(SystemExit, match="0 do"):
        script("pages").write_section("no such section", "", tmp_path)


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
