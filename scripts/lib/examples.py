"""Run the examples of the manual's pages, and write their outputs and pictures into the pages.

A page's code blocks run in order, in one empty folder:

- a block whose first line is ``# name.py``, ``# name.yaml`` or ``# name.csv`` becomes that file;
- ``python`` is run, and ``sh`` is run with few replications;
- ``pycon`` and ``console`` are run as typed, and show their output. An output that still fits is
  left alone, and ``...`` in it stands for any text;
- any other language, such as ``bash`` or ``py``, marks what is too slow or needs what CI lacks.

A page shows a picture ``NAME.png`` that its examples drew as ``pictures/NAME.png``.
"""

import argparse
import doctest
import io
import re
import shlex
import shutil
import tempfile
from contextlib import chdir, redirect_stdout
from pathlib import Path
from typing import Any

from mcsim.cli.main import main as run_mcsim

ROOT = Path(__file__).resolve().parents[2]
_PATTERNS = ("*.md", "docs/**/*.md", "tables/measured/*.md")
PAGES = [page for pattern in _PATTERNS for page in sorted(ROOT.glob(pattern))]

_BLOCK = re.compile(r"^```(?P<language>\w+)\n(?P<text>.*?)^```", re.MULTILINE | re.DOTALL)
_FILE_NAME = re.compile(r"# (\w+\.(?:py|yaml|csv))\n")
_COMMAND = re.compile(r"^\$ (?P<line>.*)\n(?P<output>(?:(?!\$ ).*\n)*)", re.MULTILINE)
_PICTURE = re.compile(r"!\[[^]]*\]\(([^)]*pictures/[^)]+)\)")
_FEW_REPS = {"run": ["reps=1000"], "reproduce": ["reps=100"], "test": ["reps=1000"]}
_PROGRAMS = ("mcsim", "scripts/mcsim")
_CELL_DIFFERS = 1  # the exit status of `reproduce`, which a page may mean to show


def with_outputs(page: Path, folder: Path) -> str:
    """The page's text with today's outputs. Its examples leave their files in ``folder``."""
    (folder / "tables").symlink_to(ROOT / "tables")
    namespace: dict[str, Any] = {}

    def run(block: re.Match[str]) -> str:
        text = _run_block(block["language"], block["text"], namespace)
        return f"```{block['language']}\n{text}```"

    with chdir(folder):
        return _BLOCK.sub(run, page.read_text("utf-8"))


def pictures(page: Path) -> list[Path]:
    return [page.parent / target for target in _PICTURE.findall(page.read_text("utf-8"))]


def _run_block(language: str, text: str, namespace: dict[str, Any]) -> str:
    if file := _FILE_NAME.match(text):
        Path(file[1]).write_text(text, "utf-8")
    elif language == "python":
        exec(text, namespace)
    elif language == "sh":
        for line in text.splitlines():
            program, *words = shlex.split(line, comments=True)
            if program in _PROGRAMS:
                _output_of([*words, *_FEW_REPS.get(words[0], [])])
    elif language == "console":
        return _COMMAND.sub(_run_command, text)
    elif language == "pycon":
        examples = doctest.DocTestParser().get_examples(text)
        return "".join(_run_statement(example, namespace) for example in examples)
    return text


def _output_of(words: list[str]) -> str:
    with redirect_stdout(io.StringIO()) as output:
        status = run_mcsim(words)
    if status and (words[0], status) != ("reproduce", _CELL_DIFFERS):
        raise RuntimeError(f"mcsim {shlex.join(words)} ended with status {status}.")
    return output.getvalue()


def _run_command(command: re.Match[str]) -> str:
    program, *words = shlex.split(command["line"], comments=True)
    if program not in _PROGRAMS:
        raise RuntimeError(f"A console block can only run mcsim, not {program}.")
    return f"$ {command['line']}\n{_shown(command['output'], _output_of(words))}"


def _run_statement(example: doctest.Example, namespace: dict[str, Any]) -> str:
    with redirect_stdout(io.StringIO()) as output:
        exec(compile(example.source, "<example>", "single"), namespace)
    # doctest takes a blank line for the end of an output.
    printed = re.sub(r"^ *\n", "", output.getvalue(), flags=re.MULTILINE)
    first, *rest = example.source.splitlines()
    typed = [f">>> {first}", *(f"... {line}".rstrip() for line in rest)]
    return "\n".join(typed) + "\n" + _shown(example.want, printed)


def _shown(old: str, printed: str) -> str:
    new = re.sub(r" +$", "", printed, flags=re.MULTILINE)
    return old if doctest.OutputChecker().check_output(old, new, doctest.ELLIPSIS) else new


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/build-examples", description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("pages", nargs="*", type=Path, help="by default all")
    for page in parser.parse_args().pages or PAGES:
        with tempfile.TemporaryDirectory() as folder:
            page.write_text(with_outputs(page.resolve(), Path(folder)), "utf-8")
            for picture in pictures(page):
                shutil.copyfile(next(Path(folder).rglob(picture.name)), picture)


if __name__ == "__main__":
    main()
