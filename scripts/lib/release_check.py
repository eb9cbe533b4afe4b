"""Hold today's code to what an earlier release promised.

Usage: scripts/test-release COMMIT [arguments for pytest]
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import platformdirs
import release_files
import release_interface

ROOT = Path(__file__).resolve().parents[2]

_IMPORT = re.compile(r"^( *)from mcsim\.([\w.]+) import (\([^)]*\)|[\w, ]+)", re.MULTILINE)
# The module that defines each public name; null for a public module.
_PRINT_HOMES = """
import json, mcsim
print(json.dumps({n: getattr(getattr(mcsim, n), "__module__", None) for n in mcsim.__all__}))
"""


def unpack(commit: str, release: Path) -> None:
    release.mkdir()
    archive = subprocess.run(["git", "-C", ROOT, "archive", commit], stdout=subprocess.PIPE)
    if archive.returncode:
        sys.exit(f"{commit} is no commit here. CONTRIBUTING.md lists those of the releases.")
    subprocess.run(["tar", "-x", "-C", release], input=archive.stdout, check=True)
    (release.parent / "shared").symlink_to(ROOT.parent / "shared")  # data that some tests read


def use_empty_cache(folder: Path) -> None:
    """Compiled kernels are shared with the user's cache; simulated nulls are not."""
    own = os.environ.get("MCSIM_CACHE_DIR") or platformdirs.user_cache_dir("mcsim")
    kernels = Path(own, "kernels").expanduser().absolute()
    kernels.mkdir(parents=True, exist_ok=True)
    folder.mkdir()
    (folder / "kernels").symlink_to(kernels)
    os.environ["MCSIM_CACHE_DIR"] = str(folder)


def answer(code: Path, script: str, *arguments: str | Path) -> dict[str, Any]:
    """The JSON that a script prints with the mcsim of the folder ``code``."""
    environment = {**os.environ, "PYTHONPATH": str(code)}
    command = [sys.executable, script, *arguments]
    done = subprocess.run(command, cwd=code, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{done.stderr}\nThat failed on the mcsim in {code}.")
    return json.loads(done.stdout)


def compare_interfaces(release: Path) -> list[str]:
    old, new = (answer(code, release_interface.__file__, code) for code in (release, ROOT))
    print(f"Compared {len(old):,} facts about names, parameters, commands and config keys.")
    return release_interface.differences(old, new)


def compare_files(release: Path) -> list[str]:
    folder = release.parent / "files"
    folder.mkdir()
    old = answer(release, release_files.__file__, "write", folder)
    new = answer(ROOT, release_files.__file__, "read", folder)
    print(f"Compared {len(old)} tables from files that the release wrote, opened and resumed.")
    return release_files.differences(old, new)


def without_internals(text: str, homes: dict[str, str | None]) -> str:
    """Imports by an internal path give the public object, or else a stand-in."""

    def rewritten(found: re.Match[str]) -> str:
        indent, module, names = found.groups()
        if module in homes and not homes[module]:
            return found[0]
        imports = []
        for name in filter(None, map(str.strip, names.strip("()").split(","))):
            is_public = homes.get(name.split()[0]) == f"mcsim.{module}"
            source = "mcsim" if is_public else "release_internals"
            imports.append(f"from {source} import {name}")
        return indent + "; ".join(imports)

    text = re.sub(r"^( *)import mcsim\.[\w.]+$", r"\1import mcsim", text, flags=re.MULTILINE)
    return _IMPORT.sub(rewritten, text)


def run_tests(release: Path, superseded: Path, arguments: list[str]) -> int:
    """Put today's code in the place of the release's, and run its tests and examples."""
    homes = answer(release, "-c", _PRINT_HOMES)
    packages = [path.parent.name for path in release.glob("mcsim/*/__init__.py")]
    internal = " ".join(name for name in packages if name not in homes)
    for part in ("mcsim", "configs", "tables"):
        shutil.rmtree(release / part)
    for path in [*release.rglob("*.py"), *release.rglob("*.md")]:
        path.write_text(without_internals(path.read_text("utf-8"), homes), "utf-8")
    for part in ("mcsim", "configs", "tables"):
        shutil.copytree(ROOT / part, release / part)
    for file in (
        "CITATION.cff",
        "scripts/lib/release_plugin.py",
        "scripts/lib/release_internals.py",
    ):
        shutil.copy(ROOT / file, release / file)
    plugin = ["-p", "release_plugin", f"--internal={internal}", f"--superseded={superseded}"]
    command = [sys.executable, "-m", "pytest", *plugin, "--numprocesses=2", *arguments]
    environment = {**os.environ, "PYTHONPATH": f"{release}{os.pathsep}{release}/scripts/lib"}
    return subprocess.run(command, cwd=release, env=environment).returncode


def main(commit: str, *arguments: str) -> int:
    superseded = ROOT / "tests" / "stored" / f"superseded-{commit[:7]}.txt"
    excused = superseded.read_text("utf-8").splitlines() if superseded.exists() else []
    with tempfile.TemporaryDirectory() as name:
        release = Path(name).resolve() / "release"
        unpack(commit, release)
        use_empty_cache(release.parent / "cache")
        differences = compare_interfaces(release) + compare_files(release)
        sys.stdout.flush()
        status = run_tests(release, superseded, list(arguments))
    broken = [difference for difference in differences if difference not in excused]
    for difference in broken:
        print(f"A broken promise: {difference}")
    return status or int(bool(broken))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
