"""Write all that follows from the built-in tests and from mcsim/inference/functions.

Hydra's defaults lists need each test's config as a file. Editors read files and run nothing, so
they need the exports spelled out, and a stub in which the docstrings are filled in.
"""

import ast
import subprocess
import sys
import textwrap
from pathlib import Path

from mcsim.core import components
from mcsim.inference.functions.docstrings import filled
from mcsim.statistics.support.listing import config_text

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = ROOT / "mcsim"
FUNCTIONS = PACKAGE / "inference" / "functions"
_NOTICE = "# scripts/build-configs writes this file from the modules beside it."


class Module:
    """A file of ``FUNCTIONS``. It is read and not imported, since the exports may be stale."""

    def __init__(self, path: Path) -> None:
        self.name = path.stem
        self.tree = ast.parse(path.read_text("utf-8"))
        self.title = (ast.get_docstring(self.tree) or self.name).partition("\n")[0].rstrip(".")
        self.public = self.marked("public")
        self.tests = [name for name in self.public if components.built_in("test", name)]

    def imports(self) -> list[str]:
        return [
            ast.unparse(n) for n in self.tree.body if isinstance(n, ast.Import | ast.ImportFrom)
        ]

    def marked(self, decorator: str) -> dict[str, ast.FunctionDef]:
        functions = [node for node in self.tree.body if isinstance(node, ast.FunctionDef)]
        return {f.name: f for f in functions if decorator in map(ast.unparse, f.decorator_list)}


def derived_files() -> dict[Path, str]:
    """The text that each file should have."""
    modules = [Module(path) for path in sorted(FUNCTIONS.glob("*.py"))]
    modules = [module for module in modules if module.public]
    modules.sort(key=lambda module: -len(module.tests))  # lists start with the largest family
    names = [name for module in modules for name in module.public]
    for module in modules:
        if module.name in names:
            raise SystemExit(f"Rename {module.name}.py: it would hide the function of that name.")
    files = {
        FUNCTIONS / "__init__.py": _lazy_imports(modules),
        FUNCTIONS / "__init__.pyi": _stub(modules),
        PACKAGE / "__init__.py": _overview(modules),
        PACKAGE / "__init__.pyi": _exports(names),
        ROOT / "docs" / "api.md": _api_page(modules),
    }
    for name in components.names("test"):
        if kind := components.built_in("test", name):
            files[ROOT / "configs" / "test" / f"{name}.yaml"] = config_text(kind)
    return files


def _lazy_imports(modules: list[Module]) -> str:
    """Editors must not be able to follow these, or Jedi shows the placeholders of the source."""
    places = {module.name: list(module.public) for module in modules}
    lines = [
        _NOTICE,
        '"""The public functions on data and nulls. Each is imported on first use."""',
        "import lazy_loader",
        f"_PLACES = {places}",
        "__getattr__, __dir__, __all__ = lazy_loader.attach(__name__, submod_attrs=_PLACES)",
    ]
    return _tidied(lines, "py")


def _stub(modules: list[Module]) -> str:
    """Each function with its whole docstring, and with the keywords that its overload names."""
    imports, definitions = [], []
    for module in modules:
        imports += module.imports()
        for name, function in module.public.items():
            shown = module.marked("overload").get(name, function)
            docstring = filled(ast.get_docstring(function, clean=False) or "")
            escaped = docstring.replace("\\", "\\\\").replace('"""', '\\"\\"\\"')
            definitions += [
                f"\n# The code is in {module.name}.py.",
                f"def {name}({ast.unparse(shown.args)}) -> {_returned(shown)}:",
                f'    """{escaped}"""',
            ]
    return _tidied([_NOTICE, *imports, *definitions], "pyi")


def _exports(functions: list[str]) -> str:
    """The package's stub, with its other imports as they are."""
    ours = "from .inference.functions import "
    old = (PACKAGE / "__init__.pyi").read_text("utf-8").partition("__version__: str")[0]
    lines = [line for line in old.splitlines() if line and not line.startswith(ours)]
    lines += [f"{ours}{name} as {name}" for name in functions]
    names = [n.name for n in ast.walk(ast.parse("\n".join(lines))) if isinstance(n, ast.alias)]
    return _tidied([*lines, "__version__: str", f"__all__ = {sorted(names)}"], "pyi")


def _overview(modules: list[Module]) -> str:
    """``mcsim/__init__.py``, whose docstring lists the tests."""
    lines = []
    for module in modules:
        if module.tests:
            names = ", ".join(f"`{name}`" for name in module.tests) + "."
            lines += [module.title, *(f"    {line}" for line in textwrap.wrap(names, 96))]
    return _replaced(PACKAGE / "__init__.py", "read files.\n", "\nMany series\n", lines)


def _api_page(modules: list[Module]) -> str:
    by_result: dict[str, list[str]] = {}
    for module in modules:
        for name in module.tests:
            by_result.setdefault(_returned(module.public[name]), []).append(f"`{name}`")
    rows = [f"| {', '.join(names)} | `{result}` |" for result, names in by_result.items()]
    return _replaced(ROOT / "docs" / "api.md", "| Test | Its result |\n|---|---|\n", "\n\n", rows)


def _returned(function: ast.FunctionDef) -> str:
    if function.returns is None:
        raise SystemExit(f"Give the type of what {function.name} returns.")
    return ast.unparse(function.returns)


def _replaced(path: Path, start: str, end: str, lines: list[str]) -> str:
    """The file's text, with these lines between ``start`` and ``end``."""
    before, _, rest = path.read_text("utf-8").partition(start)
    if end not in rest:
        raise SystemExit(f"{path} lacks {start!r} and then {end!r}, between which its list goes.")
    return before + start + "\n".join(lines) + rest[rest.index(end) :]


def _tidied(lines: list[str], suffix: str) -> str:
    """As scripts/lint wants it, and without unused imports."""
    text = "\n".join(lines) + "\n"
    for task in (["check", "--select", "I,F401", "--fix"], ["format"]):
        command = [sys.executable, "-m", "ruff", *task, "-q", "--stdin-filename", f"new.{suffix}"]
        text = subprocess.check_output(command, input=text, cwd=ROOT, encoding="utf-8")
    return text


if __name__ == "__main__":
    for path, text in derived_files().items():
        path.write_text(text, "utf-8")
