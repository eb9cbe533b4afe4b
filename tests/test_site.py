"""The site's builder, on a small repository. scripts/test builds the real site."""

import re

import pytest
from build_site import API_PAGE, add_reference, gather, render

README = """# Tool

See [the part](docs/page.md#a-part), [a config](my.yaml) and `not [a](link)`.

## Manual

| Part | Pages |
|---|---|
| Guides | [The page](docs/page.md) |
"""
PAGE = "# Page\n\n## A part\n\nHeteroskedastic $\\alpha^2$, and [back](../README.md).\n"


def built(tmp_path, page=PAGE):
    root = tmp_path / "root"
    (root / "docs").mkdir(parents=True, exist_ok=True)
    (root / "README.md").write_text(README)
    (root / "my.yaml").write_text("period: 4\n")
    (root / "docs" / "page.md").write_text(page)
    gather(root, tmp_path / "source")
    render(tmp_path / "source", root / "site")
    return root / "site"


def test_the_site_has_links_formulas_and_a_search_and_needs_no_network(tmp_path):
    site = built(tmp_path)
    start, page = ((site / name).read_text("utf-8") for name in ("index.html", "docs/page.html"))
    assert 'href="docs/page.html#a-part"' in start and 'href="my.yaml.html"' in start
    assert "<msup>" in page and 'href="../index.html"' in page
    assert "heteroskedast" in (site / "searchindex.js").read_text("utf-8")
    assert not re.findall(r'<(?:script|link|img)[^>]*"(?:https?:)?//', start + page)


@pytest.mark.parametrize("target", ["gone.md", "gone.png", "#gone", "../README.md#gone"])
def test_a_broken_link_stops_the_build(tmp_path, target, capsys):
    with pytest.raises(SystemExit) as stopped:
        built(tmp_path, f"{PAGE}\n[There]({target})\n")
    assert "gone" in f"{stopped.value}{capsys.readouterr().err}"


def test_a_page_that_nothing_leads_to_stops_the_build(tmp_path):
    (tmp_path / "root" / "docs").mkdir(parents=True)
    (tmp_path / "root" / "docs" / "lost.md").write_text("# Lost\n")
    with pytest.raises(SystemExit, match=r"No link leads to .*lost\.md"):
        built(tmp_path)


def test_the_reference_must_list_every_public_name(tmp_path):
    (tmp_path / "docs").mkdir()
    (tmp_path / API_PAGE).write_text("# Reference\n\n`hegy`\n")
    with pytest.raises(SystemExit, match="does not list"):
        add_reference(tmp_path)
