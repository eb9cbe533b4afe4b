"""What differs on Windows, macOS and Arm.

scripts/test-platforms runs these under Wine and QEMU, so they compile few kernels. Elsewhere they
imitate what they need.
"""

import ast
import io
import os
import shutil
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import yaml
from pandas.testing import assert_frame_equal

import mcsim
from mcsim.archive import wheel
from mcsim.cli.main import main
from mcsim.core import shell
from mcsim.core.messages import note
from mcsim.core.printing import spelled_for
from mcsim.design.overrides import parse_override
from mcsim.design.repeating import repeat
from mcsim.engine import blas, busy_files, journal, local_cluster, runner, store
from mcsim.engine.process_workers import process_workers
from mcsim.results.run_results import selection_of

IS_WINDOWS = sys.platform == "win32"
DESIGN = {"dgp": "white_noise", "test": "dhf", "period": 4, "nobs": 20, "critical_values": "none"}
WORDS = [f"{key}={value}" for key, value in DESIGN.items()]
LONG = {**DESIGN, "reps": 50_000, "jobs": 1}  # several tasks


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


class Readers:
    """Holds files open. Outside Windows, it also refuses what Windows would."""

    def __init__(self, monkeypatch):
        self.files = {}
        if not IS_WINDOWS:
            monkeypatch.setattr(Path, "replace", self._guarded(Path.replace))
            monkeypatch.setattr(Path, "unlink", self._guarded(Path.unlink))

    def _guarded(self, change):
        def guarded(*paths, **options):
            if self.files.keys() & {path.name for path in paths}:
                raise PermissionError(13, "Access is denied")
            return change(*paths, **options)

        return guarded

    def open(self, name):
        if name not in self.files:
            self.files[name] = Path(name).open("rb")  # noqa: SIM115

    def close(self):
        while self.files:
            self.files.popitem()[1].close()


@pytest.fixture
def readers(monkeypatch):
    """With a checkpoint after every task, and little patience."""
    monkeypatch.setattr(runner, "_TASK_SECONDS", 0)
    monkeypatch.setattr(store, "_CHECKPOINT_SECONDS", -1)
    monkeypatch.setattr(store, "_PAUSE_PER_SAVE", 0)
    monkeypatch.setattr(busy_files, "PATIENCE_SECONDS", 0.02)
    readers = Readers(monkeypatch)
    yield readers
    readers.close()


def after_each_task(monkeypatch, action):
    """When its work is in the journal, and before the checkpoint."""
    append = journal.append

    def appending(path, pieces):
        written = append(path, pieces)
        action()
        return written

    monkeypatch.setattr(journal, "append", appending)


def assert_is_undisturbed(name):
    mcsim.simulate(LONG, out="undisturbed.h5")
    assert Path(name).read_bytes() == Path("undisturbed.h5").read_bytes()
    assert not journal.beside(Path(name)).exists()


@pytest.mark.parametrize("name", ["a.h5", "a.h5.journal"])
def test_a_run_waits_for_a_reader(readers, monkeypatch, name):
    waits = []

    def sleep(seconds):
        waits.append(seconds)
        readers.close()

    with monkeypatch.context() as patch:
        patch.setattr(busy_files, "time", SimpleNamespace(monotonic=lambda: 0, sleep=sleep))
        after_each_task(patch, lambda: readers.open(name))
        mcsim.simulate(LONG, out="a.h5")
    assert len(waits) > 1
    assert_is_undisturbed("a.h5")


@pytest.mark.parametrize("name", ["a.h5", "a.h5.journal"])
def test_a_reader_that_never_lets_go_costs_no_work(readers, monkeypatch, name):
    with monkeypatch.context() as patch:
        after_each_task(patch, lambda: readers.open(name))
        with pytest.raises(mcsim.StoreError, match="has the file open, close it"):
            mcsim.simulate(LONG, out="a.h5")
    assert not mcsim.load("a.h5").partial
    readers.close()
    mcsim.simulate(LONG, out="a.h5")
    assert_is_undisturbed("a.h5")


def test_a_reader_waits_while_the_file_is_replaced(monkeypatch):
    mcsim.simulate(DESIGN, reps=100, out="a.h5")
    opened, refusals = Path.open, [PermissionError(13, "Permission denied")] * 2

    def opening(path, *arguments, **options):
        if path.name == "a.h5" and refusals:
            raise refusals.pop()
        return opened(path, *arguments, **options)

    monkeypatch.setattr(Path, "open", opening)
    monkeypatch.setattr(busy_files, "PATIENCE_SECONDS", 0)
    with pytest.raises(mcsim.StoreError, match="You may not read"):
        mcsim.load("a.h5")
    monkeypatch.setattr(busy_files, "PATIENCE_SECONDS", 60)
    assert not mcsim.load("a.h5").partial and not refusals


def test_a_run_is_read_again_and_again_while_it_is_written(monkeypatch):
    monkeypatch.setattr(runner, "_TASK_SECONDS", 0)
    monkeypatch.setattr(store, "_CHECKPOINT_SECONDS", -1)
    monkeypatch.setattr(store, "_PAUSE_PER_SAVE", 0)
    mcsim.simulate(LONG, reps=100, out="a.h5")
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(mcsim.simulate, LONG, out="a.h5")
        while not run.done():
            mcsim.load("a.h5")
            time.sleep(0.001)
    assert_frame_equal(run.result().moments(), mcsim.simulate(LONG).moments())


def printed(*things, encoding="cp1252"):
    """As when Windows redirects the output."""
    stream = io.TextIOWrapper(io.BytesIO(), encoding, newline="\n", write_through=True)
    with redirect_stdout(stream), redirect_stderr(stream):
        for thing in things:
            print(thing())
    return stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("encoding", ["cp1252", "cp932", "ascii"])
def test_a_result_prints_in_any_encoding(encoding):
    e = np.random.default_rng(0).standard_normal(204)
    y = (e[4:] - 0.7 * e[:-4]).reshape(-1, 4).cumsum(axis=0).ravel()
    hegy, kunst = mcsim.hegy(y, period=4, lags=0), mcsim.kunst(y, period=4, method="none")
    assert "Θ" in "".join(hegy.cautions)
    for result in (hegy, kunst):
        forms = [result.summary, result.to_markdown, result.to_latex, result.to_json]
        forms += [lambda r=result: r, lambda r=result: [r.conclusion, r.cautions]]
        shown = printed(*forms, encoding=encoding)
        assert "\\u" not in shown.replace("\\use", "")
    assert "1 - L^period" in shown or encoding == "cp932"  # which has that sign


def test_only_what_is_printed_is_spelled_out():
    results = mcsim.simulate(DESIGN, reps=100)
    kept = []

    def table():
        kept.append(results.table("moments", caption="Größe für ρ ≤ 1"))
        return kept[0]

    assert printed(table).startswith("Größe für rho <= 1\n")
    assert kept[0].encode().decode().startswith("Größe für ρ ≤ 1\n")
    assert printed(table, encoding="utf-8").startswith("Größe für ρ ≤ 1\n")
    assert type(kept[1]) is str


def test_a_comparison_prints_under_cp1252():
    results = mcsim.simulate(DESIGN, nobs=[20, 24], reps=100)
    compared = results.compare({"nobs": 20}, {"nobs": 24}, critical_values={"t": -4})
    assert "20 – 24" in printed(compared.to_string)


def test_a_note_is_not_lost_to_the_encoding(monkeypatch):
    monkeypatch.setattr("logging.root.handlers", [])
    assert printed(lambda: note("Θ − λ")).startswith("Theta - lambda\n")


def test_what_has_no_spelling_is_escaped():
    stream = SimpleNamespace(encoding="ascii")
    assert spelled_for(stream, "Cramér c̄ χ² 季") == r"Cramer cbar chi^2 \u5b63"


def test_no_text_is_read_or_written_in_the_locales_encoding():
    def is_unstated(call):
        name = ast.unparse(call.func).rpartition(".")[2]
        given = [ast.unparse(part) for part in [*call.args, *call.keywords]]
        if any(part.startswith(("encoding=", "'utf-8")) for part in given):
            return False
        if name in ("open", "fdopen") and ast.unparse(call.func) not in ("os.open", "archive.open"):
            return not {"'rb'", "'wb'", "'ab'"} & set(given)
        return "text=True" in given or (name, len(call.args)) in (
            ("read_text", 0),
            ("write_text", 1),
        )

    unstated = []
    for path in Path(mcsim.__file__).parent.rglob("*.py"):
        source = path.read_text("utf-8")
        if any(word in source for word in ("open(", "_text(", "text=True")):
            calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
            unstated += [f"{path.name}:{call.lineno}" for call in calls if is_unstated(call)]
    assert not unstated


@pytest.mark.parametrize(
    "path",
    [
        r"\\server\share\mine.py:f",
        r"C:\Program Files (x86)\mine.py:f",
        r"C:\Users\O'Brien\(old)\[2] {a}=b\mine.py:f",
        r"\\server\c$\mine.py",
        r"D:\Data (2024)\mine.surface.h5",
        "[old] work/it's.py:f",
    ],
)
def test_a_path_is_taken_as_typed(path):
    assert parse_override(f"test={path}") == ("test", path)
    assert parse_override(f"test=hegy,{path},{path}") == ("test", ["hegy", path, path])
    assert parse_override(f"of=[{path},hegy]") == ("of", [path, "hegy"])


@pytest.mark.parametrize(
    ("written", "value"),
    [
        (r"\\\\server\\share\\a.py:f", r"\\server\share\a.py:f"),
        (r"a\(1\)\,b.py:f", "a(1),b.py:f"),
        ("'a (1).py:f','b,c.py:g'", ["a (1).py:f", "b,c.py:g"]),
        ("choice(a.py:f, b.py:g ,c.py:h)", ["a.py:f", "b.py:g", "c.py:h"]),
        ("{a:a.py:f,b: b.py:g,c:'c.py:h'}", {"a": "a.py:f", "b": "b.py:g", "c": "c.py:h"}),
        ("{a:1,b:{c:2},d:d.py:f,e:3}", {"a": 1, "b": {"c": 2}, "d": "d.py:f", "e": 3}),
        ("{a:1,b:'from b.py, edited'}", {"a": 1, "b": "from b.py, edited"}),
        ("[a.py:f],[b.py:g]", [["a.py:f"], ["b.py:g"]]),
        ("${oc.env:CODE,lib}/a.py:f", "${oc.env:CODE,lib}/a.py:f"),
    ],
)
def test_a_path_that_is_written_for_hydra_is_read_as_hydra_does(written, value):
    assert parse_override(f"test={written}") == ("test", value)


def own_test(folder):
    file = Path(folder, "mine.py").absolute()
    file.parent.mkdir()
    file.write_text("def first(y, tag=''):\n    return y[0]\n", "utf-8")
    return f"test={file}:first"


def test_a_function_is_found_in_an_awkward_folder():
    word = own_test("O'Brien, Zoë [2] (old)")
    # This form of a path starts as one on a server does.
    word = word.replace("=", "=\\\\?\\", 1) if IS_WINDOWS else word
    assert main(["run", *WORDS, word, "test.tail=left", "reps=50", "out=a.h5"]) == 0
    assert len(mcsim.load("a.h5").draws()) == 50


def test_merge_expands_wildcards(capsys):
    folder = Path("run [1]")
    for k in (1, 2):
        mcsim.simulate(LONG, shard=f"{k}/2", out=folder / f"part-{k}.h5")
        shutil.copy(folder / f"part-{k}.h5", ".")
    whole = mcsim.simulate(LONG).moments()
    for i, pattern in enumerate([str(folder / "part-*.h5"), "part-?.h5", "part-[12].h5"]):
        assert main(["merge", pattern, f"out={i}.h5"]) == 0
        assert_frame_equal(mcsim.load(f"{i}.h5").moments(), whole)
    assert main(["merge", "part-1.h5", "prat-*.h5", "out=all.h5"]) == 2
    assert "There is no file prat-*.h5" in capsys.readouterr().err


def test_the_repeating_command_passes_through_this_machines_shell():
    words = [own_test("R&D (it's old)"), "test.tail=left", "test.tag='a, b'", "nobs=20,24"]
    results = mcsim.simulate(*WORDS, *words, "dgp.ma=[0.5]", reps=50)
    command = repeat(selection_of(results)).command
    assert "\n" not in command
    Path("echo.py").write_text("import sys\nprint(ascii(sys.argv[1:]))", "utf-8")
    echo = command.replace("mcsim", f"{shell.quoted(sys.executable)} echo.py", 1)
    received = subprocess.run(echo, shell=True, capture_output=True, check=True).stdout
    assert main(ast.literal_eval(received.decode())) == 0
    assert_frame_equal(mcsim.load("repeated.h5").draws(), results.draws(), check_like=True)


def test_what_shells_read_differently_goes_into_a_design_file(monkeypatch):
    results = mcsim.simulate(DESIGN, reps=50, nobs="${calc:5*4}")
    monkeypatch.setattr(shell, "sys", SimpleNamespace(platform="win32"))
    found = repeat(selection_of(results))
    first, *design, end, last = found.command.splitlines()
    assert first.startswith("Set-Content repeat.yaml") and end == "'@"
    assert yaml.safe_load("\n".join(design))["nobs"] == "${calc:5*4}"
    assert "In another shell, save" in found.remark
    Path("repeat.yaml").write_text("\n".join(design), "utf-8-sig")  # as PowerShell 5 writes it
    assert main(last.split()[1:]) == 0
    assert_frame_equal(mcsim.load("repeated.h5").draws(), results.draws())


def test_an_archives_wheel_refuses_no_pinned_version_on_windows(monkeypatch):
    assert any(line.startswith("numpy!=") for line in wheel.needs()[1])
    monkeypatch.setattr(wheel, "_under", lambda *_: ())
    (about,) = [text for name, text in wheel._files() if name.endswith("METADATA")]
    assert b"numpy>=" in about and b"!=" not in about


def test_a_local_cluster_that_hangs_is_given_up(monkeypatch):
    start = subprocess.Popen
    silent = [sys.executable, "-S", "-c", "import time; time.sleep(600)"]
    monkeypatch.setattr(subprocess, "Popen", lambda _, **options: start(silent, **options))
    monkeypatch.setattr(local_cluster, "_START_SECONDS", 0.01)
    with pytest.raises(mcsim.McsimError, match="did not start"), local_cluster.local_cluster(1):
        pass


def test_accelerate_has_one_thread_in_a_run_and_gets_its_setting_back(monkeypatch):
    setting, seen = threading.local(), set()
    library = SimpleNamespace(
        BLASGetThreading=lambda: getattr(setting, "model", 0),
        BLASSetThreading=lambda model: setattr(setting, "model", model),
    )
    monkeypatch.setattr(blas, "_accelerate", lambda: library)

    def statistic(y):
        seen.add(blas._accelerate().BLASGetThreading())
        return y[0]

    mcsim.simulate(DESIGN, test=statistic, reps=5000, jobs=2)
    assert (seen, library.BLASGetThreading()) == ({1}, 0)


def test_new_processes_tell_accelerate_to_use_one_thread(monkeypatch):
    variable = "VECLIB_MAXIMUM_THREADS"
    monkeypatch.setenv(variable, "8")
    with process_workers(1) as pool:
        assert pool.executor.submit(os.getenv, variable).result() == "1"
    monkeypatch.setattr(sys, "platform", "darwin")
    assert main(["--version"]) == 0 and os.environ[variable] == "1"
