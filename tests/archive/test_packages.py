"""Replication packages. scripts/test-archive also installs one into a new environment."""

import functools
import json
import shlex
import shutil
import sys
import zipfile
from contextlib import chdir
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
from archived_study import write_study

import mcsim
from mcsim.archive import outputs, own_files, package, replicate, wheel
from mcsim.cli.main import main
from mcsim.core import user_modules
from mcsim.engine import provenance, results_file

STORED = Path(__file__).parents[1] / "stored"
SMALL = "period=4 nobs=20 reps=32 critical_values=none jobs=1 out=s.h5"
PLAIN = "def f(y):\n    return float(y.mean())\n"


@pytest.fixture(scope="module", autouse=True)
def providers_are_looked_up_once():
    with pytest.MonkeyPatch.context() as patch:
        look_up = functools.cache(metadata.packages_distributions)
        patch.setattr(metadata, "packages_distributions", look_up)
        yield


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A whole package, whose author's folder is gone."""
    top = tmp_path_factory.mktemp("author")
    write_study(top / "study")
    with chdir(top / "study"):
        assert main(["run", "designs/study.yaml", "out=results/study.h5", "jobs=1"]) == 0
        assert main(["archive", "results/study.h5", f"out={top / 'package'}"]) == 0
    shutil.rmtree(top / "study")
    return top / "package"


@pytest.fixture
def quick(monkeypatch):
    """Leaves out the wheel and the report, which take most of the time."""
    monkeypatch.setattr(wheel, "write", lambda path: None)
    monkeypatch.setattr(outputs, "listed", lambda results, functions: [])
    monkeypatch.setattr(package.requirements, "pinned", lambda libraries, gaps: {})


@pytest.fixture
def replicated(monkeypatch, capsys):
    monkeypatch.setattr(sys, "path", list(sys.path))

    def run(folder):
        user_modules.forget(["study_helper", "far_helper"])
        capsys.readouterr()
        status = replicate.main(Path(folder).resolve(), ["--jobs=1"])
        return status, "".join(capsys.readouterr())

    return run


@pytest.fixture
def moved(made, tmp_path):
    """A copy that rebuilds only its tables."""
    copy = shutil.copytree(made, tmp_path / "moved")
    manifest = json.loads((copy / "archive.json").read_text("utf-8"))
    manifest["outputs"] = [o for o in manifest["outputs"] if o["file"].endswith(".csv")]
    (copy / "archive.json").write_text(json.dumps(manifest))
    return copy


def files_in(folder):
    return sorted(p.relative_to(folder).as_posix() for p in Path(folder).rglob("*") if p.is_file())


def holds(folder, text):
    return any(str(text).encode() in (Path(folder) / f).read_bytes() for f in files_in(folder))


def test_it_holds_what_the_run_used_and_nothing_of_the_machine(made):
    assert files_in(made / "code") == [
        "data/scale.csv",
        "designs/mine.py",
        "designs/study_helper.py",
        "designs/weights.csv",
    ]
    assert not holds(made, made.parent) and not holds(made, Path(mcsim.__file__).parent)
    first, *pins = (made / "requirements.txt").read_text().splitlines()
    assert (made / first).is_file() and all(pin.count("==") == 1 for pin in pins)
    assert {f"numpy=={np.__version__}", f"patsy=={metadata.version('patsy')}"} <= set(pins)
    assert not [pin for pin in pins if pin.startswith(("mcsim", "pytest"))]
    readme = (made / "README.md").read_text("utf-8")
    assert "Seed: 7." in readme and provenance.processor() in readme
    assert "Not included" not in readme and "not recorded" not in readme


def test_the_wheel_has_every_file_of_mcsim(made):
    root = Path(__file__).parents[2]
    names = set(zipfile.ZipFile(made / "wheels" / wheel.NAME).namelist())
    wanted = {f"mcsim/{name}" for name in files_in(root / "mcsim") if "__pycache__" not in name}
    for part in ("configs", "tables"):
        wanted |= {f"mcsim/{part}/{n}" for n in files_in(root / part) if "__pycache__" not in n}
    assert {name for name in names if name.startswith("mcsim/")} == wanted


def test_it_replicates_elsewhere_and_rebuilds_everything(made, tmp_path, replicated):
    copy = shutil.copytree(made, tmp_path / "moved")
    status, said = replicated(copy)
    assert status == 0, said
    for name in ("tables/table-1.tex", "tables/table-2.csv"):
        assert (copy / "replicated" / name).read_bytes() == (made / name).read_bytes()
    assert {"figures/figure-1.pdf", "report.html"} <= set(files_in(copy / "replicated"))


def test_the_readmes_commands_give_its_tables(moved, capsys):
    lines = (moved / "README.md").read_text("utf-8").splitlines()
    commands = [shlex.split(line) for line in lines if line.startswith("    mcsim table")]
    assert len(commands) == 4
    for _, *words, _, file in commands:
        with chdir(moved):
            assert main(words) == 0
        assert capsys.readouterr().out == (moved / file).read_text("utf-8")


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("code/designs/study_helper.py", "d @ d", "1.001 * d @ d", "All moments"),
        ("design.yaml", "seed: 7", "seed: 8", "All rejections"),
        ("tables/table-1.csv", ",0.0", ",0.1", "table-1.csv is not the file that was stored"),
    ],
)
def test_a_change_is_noticed(moved, replicated, file, old, new, message):
    (moved / file).write_text((moved / file).read_text().replace(old, new))
    status, said = replicated(moved)
    assert status == 1 and message in said and "NOT REPLICATED" in said


def test_stored_numbers_are_compared_even_if_their_checksums_fit(moved, replicated):
    run = results_file.read(moved / "study.h5")
    run.entries[run.rows[0].entry].tally.sums[0, 0, 0] += 5
    results_file.write(moved / "study.h5", run)
    manifest = json.loads((moved / "archive.json").read_text())
    manifest["stored"]["study.h5"] = replicate.checksum(moved / "study.h5")
    (moved / "archive.json").write_text(json.dumps(manifest))
    status, said = replicated(moved)
    assert status == 1 and "All moments: 'value' differs" in said


def test_rounding_and_the_order_of_rows_are_no_difference():
    stored = "nobs,value,se,reps\ninf,0.5,0.01,100\n40,,,100\n"
    assert not replicate.difference(stored, "nobs,value,se,reps\n40,,,100\ninf,0.50005,0.01,100\n")
    assert "was 0.5 and is now 0.5002" in replicate.difference(
        stored, stored.replace(".5", ".5002")
    )
    rates = "level,critical_value,value,se\n0.05,-2.9,0.5,0.01\n"
    assert not replicate.difference(rates, rates.replace("2.9", "2.900000000001"))
    assert "'reps'" in replicate.difference(stored, stored.replace("100", "101"))


def test_options_that_no_command_line_can_hold_are_given_in_python(moved):
    options = {"caption": "Two\nlines", "where": {"nobs": [40, np.inf]}}
    *python, code = shlex.split(outputs.Output("t.txt", "table", options).written("study.h5", []))
    with chdir(moved):
        exec(code, {})
    assert python == ["python", "-c"] and (moved / "t.txt").read_text().startswith("Two lines")


def test_no_code_is_run_and_a_full_path_is_rewritten(cli, quick, replicated, tmp_path):
    Path("f.py").write_text(f"open('ran', 'w').close()\n{PLAIN}")
    Path("g.py").write_text(PLAIN.replace("mean", "max"))
    cli("run dgp=white_noise", f"test={tmp_path}/f.py:f,g.py:f test.tail=left", SMALL)
    Path("ran").unlink()
    assert cli("archive s.h5 out=p")[0] == 0 and not Path("ran").exists()
    assert not holds("p", tmp_path) and replicated("p")[0] == 0


def test_configs_objects_and_modules_on_the_path(cli, quick, replicated, tmp_path, monkeypatch):
    for name, text in {
        "lib/far_helper.py": PLAIN,
        "work/own/dgp/mine.yaml": "name: seasonal_ar\nrho: 0.5\n",
        "work/own/dgp/unused.yaml": "name: arma\n",
        "work/near.py": "from far_helper import f\nT = {'_target_': f, 'tail': 'left'}\n",
    }.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path / "lib")
    with chdir("work"):
        cli("run config_dir=own dgp=mine,white_noise test=near.py:T", SMALL)
        assert "Not included" not in cli("archive s.h5 out=../p")[2]
        function = sys.modules["far_helper"].f
        tests = {"A": {"_target_": function, "tail": "left"}, "B": "dhf"}
        mcsim.simulate(*SMALL.split(), tests=tests, dgp="white_noise", out="o.h5")
        assert "Not included" not in cli("archive o.h5 out=../o")[2]
    assert files_in("p/code") == ["lib/far_helper.py", "work/near.py", "work/own/dgp/mine.yaml"]
    shutil.rmtree("lib")
    assert replicated("p")[0] == replicated("o")[0] == 0


def test_it_says_what_it_leaves_out(cli, quick, replicated, tmp_path):
    Path(".env").write_text("hunter2")
    Path("api_token.txt").write_text("hunter2")
    Path("w.csv").write_text("1")
    reads = f"open('.env').read(), open('api_token.txt').read(), open('{tmp_path}/w.csv').read()"
    Path("f.py").write_text(f"{reads}\n{PLAIN}")
    tests = {"A": "f.py:f", "B": lambda y: y[0]}
    mcsim.simulate(*SMALL.split(), "test.tail=left", tests=tests, dgp="white_noise")
    notes = cli("archive s.h5 out=p")[2]
    for name in (".env, which", "api_token.txt, which", "f.py, which holds a full", "FILE.py:NAME"):
        assert name in notes and name in Path("p/README.md").read_text("utf-8")
    assert files_in("p/code") == ["w.csv"]
    assert not holds("p", "hunter2") and not holds("p", tmp_path) and replicated("p")[0] == 2


def test_a_file_whose_place_would_spell_out_the_machine_is_left_out():
    gaps = []
    assert not own_files._may_be_copied(Path("/data/w.csv"), Path("/srv/anna/study"), gaps)
    assert gaps[0].startswith("w.csv, which lies too far")


def test_refusals_leave_everything_as_it_was(cli, quick, tmp_path):
    Path("f.py").write_text(PLAIN.replace("(y)", "(y, place='')"))
    run = f"run dgp=white_noise test=f.py:f test.tail=left {SMALL}"
    cli(run)
    Path("full").mkdir()
    Path("full/README.md").write_text("mine")
    assert "no empty folder" in cli("archive s.h5 out=full")[2]
    assert files_in("full") == ["README.md"] and Path("full/README.md").read_text() == "mine"
    cli(run, f"test.place={tmp_path}/w.csv out=a.h5")
    assert "relative path" in cli("archive a.h5 out=p")[2]
    with Path("f.py").open("a") as file:
        file.write("# a comment\n")
    assert cli("archive s.h5 out=commented")[0] == 0
    with Path("f.py").open("a") as file:
        file.write("OTHER = 1\n")
    assert "Repeat the command" in cli("archive s.h5 out=p")[2] and not Path("p").exists()
    assert cli(run)[0] == cli("archive s.h5 out=p")[0] == 0


def test_shards_bring_their_time_and_their_code(cli, quick):
    Path("f.py").write_text(PLAIN)
    for shard in "12":
        words = f"{SMALL} nobs=20,21,22,23 shard={shard}/2 out=parts/{shard}.h5"
        cli("run dgp=white_noise test=f.py:f test.tail=left", words)
    assert "is partial" in cli("archive parts/1.h5 out=p")[2]
    for _ in range(2):
        cli("merge parts/1.h5 parts/2.h5 out=all.h5")
    assert "Not included" not in cli("archive all.h5 out=p")[2]
    assert "for 128 replications" in Path("p/README.md").read_text("utf-8")
    assert files_in("p/code") == ["f.py"]


def test_a_file_of_a_release_has_no_record(cli, quick):
    shutil.copytree(STORED / "f595014", ".", dirs_exist_ok=True)
    assert "was not recorded" in cli("archive functions.h5 out=p")[2]
    assert files_in("p/code") == ["stored_functions.py", "stored_rule.py"]
    readme = Path("p/README.md").read_text("utf-8")
    assert "Run time: not recorded" in readme and "Machine: not recorded" in readme


def test_the_record_of_a_replaced_file_is_not_used(cli):
    cli("run test=dhf", SMALL)
    assert provenance.of_run(Path("s.h5"), results_file.read(Path("s.h5"))).stints
    cli("run test=dhf", SMALL, "seed=2 out=other.h5")
    shutil.copy("other.h5", "s.h5")
    assert not provenance.of_run(Path("s.h5"), results_file.read(Path("s.h5"))).stints
