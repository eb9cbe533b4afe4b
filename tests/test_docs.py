"""Runs the examples of the README, the manual and the docstrings.

Blocks marked sh, python and pycon are run in order; one whose first line is ``# name.py`` or
``# name.yaml`` is written to that file. Blocks marked bash, py or text need what CI lacks.
"""

import doctest
import importlib
import re
import shlex
from pathlib import Path

import pytest

import mcsim
from mcsim.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SMALL = {"run": "reps=1000", "reproduce": "reps=100", "test": "reps=1000"}


def blocks(page):
    return re.findall(
        r"^```(sh|python|pycon|yaml)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S
    )


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tables").symlink_to(ROOT / "tables")
    namespace = {}
    for language, text in blocks(page):
        if file := re.match(r"# (\w+\.(py|yaml))\n", text):
            Path(file[1]).write_text(text, "utf-8")
        elif language == "python":
            exec(text, namespace)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(text, namespace, page.name, None, 0)
            assert doctest.DocTestRunner().run(example).failed == 0
        for line in text.splitlines() if language == "sh" else ():
            program, *words = shlex.split(line, comments=True)
            if program != "scripts/test":
                status = main([*words, *SMALL.get(words[0], "").split()])
                # At a hundred replications a kurtosis can miss the printed one.
                assert status in ((0, 1) if words[0] == "reproduce" else (0,)), (
                    capsys.readouterr().err
                )


def test_docstring_examples():
    modules = {getattr(mcsim, name).__module__ for name in mcsim.__all__ if name != "batch"}
    outcomes = [
        doctest.testmod(importlib.import_module(module), optionflags=doctest.ELLIPSIS)
        for module in modules
    ]
    assert sum(o.failed for o in outcomes) == 0 and sum(o.attempted for o in outcomes) > 100


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_stub_and_the_citation_match_the_package():
    stub = (ROOT / "mcsim" / "__init__.pyi").read_text().partition("__all__")[2]
    assert sorted(re.findall(r'"(\w+)"', stub)) == sorted(mcsim.__all__)
    assert f"version: {mcsim.__version__}\n" in (ROOT / "CITATION.cff").read_text()
