"""No stage knows a test, a DGP or one of their options by name: these declare what they are."""

import ast
import re
from pathlib import Path

import pytest

import mcsim
from mcsim.core import components

PACKAGE = Path(mcsim.__file__).parent
STAGES = ("engine", "results", "formatting", "surfaces", "design", "papers", "reports", "cli")
# Options whose names are also the framework's own words, or NumPy's.
COMMON_WORDS = {
    "case",
    "coefficients",
    "df",
    "exog",
    "level",
    "mean",
    "null_dgp",
    "of",
    "roots",
    "sample",
    "scale",
    "skewness",
    "units",
}
REBUILDING = ("replace", "allows")  # the methods that take options as keywords
PAPERS_OWN = ("papers/analytic.py", "papers/applications.py")  # these call their paper's test
EXCEPTIONS = {
    "cli/flags.py": {"c"},  # Hydra's -c
    "papers/layout.py": {"sequential_hegy"},  # paper.first_stage is a key for that one test
    "design/plan.py": {"null_reps"},  # as the run's own key
    "design/schema.py": {"null_reps"},
}


@pytest.fixture(scope="module")
def registered():
    found = set()
    for group in components.GROUPS:
        for name in components.names(group):
            kind = components.built_in(group, name)
            found |= {name, *(kind.option_names() if kind else ())}
    return found - COMMON_WORDS


def words_in(source):
    """Those of its imports, attributes, keywords and keys. A sentence may give an example."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and re.match(r"mcsim.(dgps|statistics)", node.module):
            yield from [*node.module.split("."), *(alias.name for alias in node.names)]
        elif isinstance(node, ast.Attribute):
            yield node.attr
        elif isinstance(node, ast.Call) and getattr(node.func, "attr", "") in REBUILDING:
            yield from (keyword.arg for keyword in node.keywords)
        elif isinstance(node, ast.Constant) and re.fullmatch(r"[\w.=-]+", str(node.value)):
            yield from re.findall(r"\w+", str(node.value))


def test_the_stages_name_only_the_listed_exceptions(registered):
    found = {}
    for stage in STAGES:
        for path in (PACKAGE / stage).rglob("*.py"):
            if named := registered.intersection(words_in(path.read_text(encoding="utf-8"))):
                found[path.relative_to(PACKAGE).as_posix()] = named
    assert {file: found[file] for file in found if file not in PAPERS_OWN} == EXCEPTIONS


@pytest.mark.parametrize(
    ("source", "named"),
    [
        ("from mcsim.dgps.arma import Arma", {"arma"}),
        ("first = ('hegy-12', 'kunst')", {"hegy", "kunst"}),
        ("labels['test.lags']", {"lags"}),
        ("dgp.variance_ratio > 0", {"variance_ratio"}),
        ("test.replace(bandwidth=0)", {"bandwidth"}),
        ("note('Try test=hegy lags=bic.')", set()),
    ],
)
def test_the_scan_finds_a_name_in_code_but_not_in_a_sentence(registered, source, named):
    assert registered.intersection(words_in(source)) == named
