"""The examples of the README, the manual and the docstrings."""

import doctest
import importlib
import re

import examples
import pytest
from examples import PAGES, ROOT

import mcsim


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_shows_what_its_examples_give(page, tmp_path):
    """If an output has rightly changed, scripts/build-examples writes it into the page."""
    assert examples.with_outputs(page, tmp_path) == page.read_text("utf-8")
    drawn = {path.name for path in tmp_path.rglob("*.png")}
    assert {picture.name for picture in examples.pictures(page)} <= drawn


@pytest.mark.parametrize(
    ("language", "typed", "right"),
    [("pycon", ">>> 6 * 7", "42"), ("console", "$ mcsim --version", f"mcsim {mcsim.__version__}")],
)
def test_a_stale_output_is_noticed(language, typed, right, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(f"```{language}\n{typed}\nstale\n```\n")
    assert examples.with_outputs(page, tmp_path) == f"```{language}\n{typed}\n{right}\n```\n"


def test_docstring_examples():
    modules = {getattr(mcsim, name).__module__ for name in mcsim.__all__}
    outcomes = [doctest.testmod(importlib.import_module(module)) for module in modules]
    assert sum(o.failed for o in outcomes) == 0 and sum(o.attempted for o in outcomes) > 100


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)[^)]*\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_test_has_its_entry_in_the_catalogue():
    page = (ROOT / "docs" / "choosing.md").read_text("utf-8")
    entries = re.findall(r"^### (\w+)\n(.*?)(?=^##|\Z)", page, re.MULTILINE | re.DOTALL)
    built_in = [path.stem for path in (ROOT / "configs" / "test").glob("*.yaml")]
    assert sorted(name for name, _ in entries) == sorted([*built_in, "diagnose"])
    for name, text in entries:
        parts = re.findall(r"^\*\*(.+?)\.\*\*", text, re.MULTILINE)
        assert parts == ["Purpose", "Formula", "When it misleads", "Checks"], name
        assert f"](#{name})" in page.partition("## Rules")[0], f"No question leads to {name}."


def test_the_stub_and_the_citation_match_the_package():
    stub = (ROOT / "mcsim" / "__init__.pyi").read_text().partition("__all__")[2]
    assert sorted(re.findall(r'"(\w+)"', stub)) == sorted(mcsim.__all__)
    assert f"version: {mcsim.__version__}\n" in (ROOT / "CITATION.cff").read_text()
