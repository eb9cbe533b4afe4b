"""Build the manual as an offline, searchable site, from the Markdown and the docstrings.

The site starts at the README, whose table under "Manual" gives the sidebar. It holds every page
that can be reached from there by links, and shows a linked config or folder as a page too.
"""

import argparse
import inspect
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from sphinx.cmd.build import build_main

import mcsim
import mcsim.batch

ROOT = Path(__file__).resolve().parents[2]
SETTINGS = ROOT / "scripts" / "site"
API_PAGE = Path("docs/api.md")

_CODE_OR_LINK = re.compile(
    r"^```.*?^```|`[^`\n]*`|\]\((?!https?:)(?P<path>[^)#]+)(?P<anchor>#[^)]*)?\)",
    re.MULTILINE | re.DOTALL,
)
_PICTURE_SUFFIXES = {".png", ".svg"}
_LANGUAGES = {".yaml": "yaml", ".cff": "yaml", ".py": "python", ".toml": "toml"}
# A class's page shows what it inherits, but not from these.
_DOCUMENTED_BASES = "TestResult, ndarray, tuple, BaseException, object"
_NOT_IN_SIDEBAR = "---\norphan: true\nnosearch: true\n---\n\n"


def gather(root: Path, source: Path) -> None:
    """Write into ``source`` the README of ``root`` and all that it leads to."""
    readme = root / "README.md"
    waiting, seen = [readme], {readme}
    while waiting:
        path = waiting.pop()
        text, targets = _with_site_links(_as_markdown(path, root), path, root)
        if path == readme:
            text += _sidebar(text)
        elif path.suffix != ".md" or path.is_relative_to(root / "tables"):
            text = _NOT_IN_SIDEBAR + text
        _write(source / _page_of(path, root), text)
        for target in set(targets) - seen:
            seen.add(target)
            if target.suffix in _PICTURE_SUFFIXES:
                copy = source / target.relative_to(root)
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(target, copy)
            else:
                waiting.append(target)
    if lost := sorted(set((root / "docs").rglob("*.md")) - seen):
        raise SystemExit(f"No link leads to {', '.join(map(str, lost))}.")


def _page_of(path: Path, root: Path) -> str:
    name = path.relative_to(root).as_posix()
    if name == "README.md":
        return "index.md"
    return name if path.suffix in {".md", *_PICTURE_SUFFIXES} else f"{name}.md"


def _as_markdown(path: Path, root: Path) -> str:
    title = f"# `{path.relative_to(root).as_posix()}`\n\n"
    if path.is_dir():
        names = "".join(f"- `{entry.name}`\n" for entry in sorted(path.iterdir()))
        return f"{title}This folder of the repository holds:\n\n{names}"
    text = path.read_text("utf-8")
    if path.suffix != ".md":
        return f"{title}```{_LANGUAGES.get(path.suffix, 'text')}\n{text}```\n"
    return text if text.startswith("# ") else title + text


def _with_site_links(text: str, path: Path, root: Path) -> tuple[str, list[Path]]:
    """The text with its links turned to the site's pages, and the files that they name."""
    targets = []

    def turned(found: re.Match[str]) -> str:
        if not found["path"]:
            return found[0]
        target = (path.parent / found["path"]).resolve()
        if not (target.exists() and target.is_relative_to(root)):
            raise SystemExit(f"{path} has a broken link to {found['path']}.")
        targets.append(target)
        return f"](/{_page_of(target, root)}{found['anchor'] or ''})"

    return _CODE_OR_LINK.sub(turned, text), targets


def _sidebar(readme: str) -> str:
    """A part for each row of the README's last table, with the pages that the row links."""
    parts = []
    for caption, links in re.findall(r"^\| (.+?) \| (.+) \|$", readme.split("## Manual")[1], re.M):
        pages = re.findall(r"\[([^]]+)\]\(([^)]+)\)", links)
        if entries := "".join(f"{title} <{page}>\n" for title, page in pages):
            parts.append(f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}```\n")
    return "".join(parts)


def add_reference(source: Path) -> None:
    """A page for each public name, to which the list in ``API_PAGE`` then links."""
    public: dict[str, Any] = {name: getattr(mcsim, name) for name in mcsim.__all__}
    public |= {f"batch.{name}": getattr(mcsim.batch, name) for name in mcsim.batch.__all__}
    del public["batch"]
    listing = (source / API_PAGE).read_text("utf-8")
    for name, value in public.items():
        if f"`{name}`" not in listing:
            raise SystemExit(f"{API_PAGE} does not list `{name}`.")
        # Some names differ only in case, which some file systems ignore.
        page = f"api/{name}-class" if inspect.isclass(value) else f"api/{name}"
        listing = listing.replace(f"`{name}`", f"[`{name}`](/{page}.rst)")
        _write(source / f"{page}.rst", _reference_page(f"mcsim.{name}", value))
    _write(source / API_PAGE, listing)


def _reference_page(name: str, value: Any) -> str:
    heading = f":orphan:\n\n{name}\n{'=' * len(name)}\n\n"
    if inspect.isclass(value):
        members = f"   :members:\n   :inherited-members: {_DOCUMENTED_BASES}\n"
        # A property that the class lists under Attributes needs no second entry.
        listed = re.findall(r"^(\w[\w, ]*) : ", inspect.getdoc(value) or "", re.MULTILINE)
        members += f"   :exclude-members: {', '.join(['__init__', '__new__', *listed])}\n"
        return f"{heading}.. autoclass:: {name}\n{members}"
    return f"{heading}.. autofunction:: {name}\n"


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")


def render(source: Path, site: Path) -> None:
    """Sphinx warns of a link to a missing heading, and here a warning is an error."""
    options = ["--quiet", "--fail-on-warning", "--conf-dir", str(SETTINGS)]
    built = source.with_name("html")
    if build_main(
        [*options, "--doctree-dir", str(source.with_name("trees")), str(source), str(built)]
    ):
        raise SystemExit("The site was not built; see the warnings above.")
    shutil.rmtree(site, ignore_errors=True)
    shutil.copytree(built, site)


def main() -> None:
    argparse.ArgumentParser(prog="scripts/docs", description=__doc__).parse_args()
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "source"
        gather(ROOT, source)
        add_reference(source)
        render(source, ROOT / "site")
    print(f"Open {ROOT / 'site' / 'index.html'}")


if __name__ == "__main__":
    main()
