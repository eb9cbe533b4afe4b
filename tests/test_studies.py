"""The plumbing of scripts/build-studies; the studies themselves are too slow for here."""

import re

import build_studies
import pytest


@pytest.mark.parametrize("name", build_studies.SECTIONS)
def test_a_page_has_each_table_and_names_its_command(name):
    table = re.compile(rf"<!-- benchmark: {name} -->\s+\|.*?<!-- end -->", re.DOTALL)
    pages = [path.read_text("utf-8") for path in build_studies.ROOT.glob("tables/measured/*.md")]
    (page,) = filter(table.search, pages)
    assert re.search(f"`scripts/build-studies ({name}|NAME)`", page)
