"""The plumbing of scripts/build-studies; the studies themselves are too slow for here."""

import re

import build_studies
import pytest


@pytest.mark.parametrize("name", build_studies.SECTIONS)
def test_a_page_has_each_table_and_names_its_command(name):
    page = (build_studies.ROOT / "docs" / build_studies.SECTIONS[name][0]).read_text("utf-8")
    assert f"`scripts/build-studies {name}`" in page
    assert re.search(rf"<!-- benchmark: {name} -->\s+\|.*?<!-- end -->", page, re.DOTALL)
