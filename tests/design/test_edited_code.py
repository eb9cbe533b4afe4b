"""Edited code is never answered from an old file, and no edit costs more than it must."""

import importlib
import runpy
import sys
from functools import partial

import numpy as np
import pytest
import yaml
from pandas.testing import assert_frame_equal

import mcsim
from mcsim.core.fingerprints import fingerprint
from mcsim.engine import backends
from mcsim.engine.store import Store

# The first 16 replications, which every resumed run computes again, do not show the edit.
RULE = "CUT = 2.9\n\ndef rule(t):\n    return abs(t) > CUT\n"
OLD, NEW = "2.9", "2.4"
FORMS = {
    "argument": "import rules\n"
    "def through(module, t): return module.rule(t)\n"
    "def test(y): return through(rules, y[0])",
    "folder": "from folder import rules as inner\nimport folder\n"
    "def test(y): return folder.rules.rule(y[0])",
    "getattr": "import rules\ndef test(y): return getattr(rules, 'ru' + 'le')(y[0])",
    "globals": RULE + "def test(y): return globals()['rule'](y[0])",
    "inner import": "def test(y):\n    from rules import rule\n    return rule(y[0])",
    "second level": "def test(y):\n    import relay\n    return relay.relayed(y[0])",
    "import_module": "import importlib, rules\n"
    "def test(y): return importlib.import_module('rules').rule(y[0])",
    "sys.modules": "import sys, rules\ndef test(y): return sys.modules['rules'].rule(y[0])",
    "eval": "from rules import rule\ndef test(y): return eval('rule')(y[0])",
    "file": "def test(y):\n    with open('cut.txt') as file:\n"
    "        return abs(y[0]) > float(file.read())",
}
SAMPLE = {"dgp": "white_noise", "period": 1, "nobs": 1, "reps": 600}
DECISION = {"test": "own.py:test", "tail": "decision", **SAMPLE}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "folder").mkdir()
    (tmp_path / "cut.txt").write_text(OLD)
    (tmp_path / "rules.py").write_text(RULE)
    (tmp_path / "folder" / "rules.py").write_text(RULE)
    (tmp_path / "relay.py").write_text(
        "def relayed(t):\n    import rules\n    return rules.rule(t)"
    )
    yield tmp_path
    for name in ("rules", "relay", "folder", "folder.rules"):
        sys.modules.pop(name, None)


@pytest.fixture
def computed(monkeypatch):
    """The names of the tests for which replications were computed, to keep or to confirm."""
    names, outcomes = set(), backends.outcomes

    def counted(tasks, execution):
        def passed(task):
            names.update(part.test.label for part in task.parts)
            return task

        return outcomes(map(passed, tasks), execution)

    monkeypatch.setattr(backends, "outcomes", counted)
    return names


def edit(folder, old=OLD, new=NEW):
    for path in [*folder.rglob("*.py"), folder / "cut.txt"]:
        path.write_text(path.read_text().replace(old, new))


def rate(results):
    return results.rejections().value.item()


def true_rate(cut):
    first = mcsim.simulate(test=lambda y: y[0], **SAMPLE).draws().statistic
    assert not (first[:16].abs() > float(NEW)).any()
    return (first.abs() > float(cut)).mean()


@pytest.mark.parametrize("form", FORMS)
def test_an_edit_is_noticed_however_the_code_is_reached(form, folder):
    (folder / "own.py").write_text(FORMS[form])
    run = partial(mcsim.simulate, DECISION, out="a.h5")
    assert rate(run()) == rate(run()) == true_rate(OLD) < true_rate(NEW)
    stored = (folder / "a.h5").read_bytes()
    edit(folder)
    with pytest.raises(mcsim.StoreError, match=r"your function has changed.*redo=test"):
        run()
    assert (folder / "a.h5").read_bytes() == stored
    assert rate(run(redo="test")) == rate(mcsim.load("a.h5")) == true_rate(NEW)


@pytest.mark.parametrize("form", ["folder", "getattr", "second level", "import_module"])
def test_kept_workers_run_the_code_of_today(form, folder, monkeypatch):
    (folder / "own.py").write_text(FORMS[form])
    run = partial(mcsim.simulate, DECISION, backend="processes", jobs=2)
    if form == "import_module":  # a worker can only find that module by itself
        monkeypatch.syspath_prepend(folder)
    assert rate(run()) == true_rate(OLD)
    edit(folder, OLD, NEW + "0")
    assert rate(run()) == true_rate(NEW)


@pytest.mark.parametrize("form", ["argument", "globals", "second level", "file"])
def test_docstrings_and_comments_do_not_count(form, folder, computed):
    (folder / "own.py").write_text(FORMS[form].replace("): return", "):\n    return"))
    first = mcsim.simulate(DECISION, out="a.h5").draws()
    edit(folder, "(y):\n", '(y):\n    """A test."""\n')
    edit(folder, "(t):\n", '(t):\n    """A rule."""\n    # It is two-sided.\n')
    computed.clear()
    assert_frame_equal(mcsim.simulate(DECISION, out="a.h5").draws(), first)
    assert not computed


def test_a_docstring_moves_no_other_constant():
    body = (
        "    z = y.sum(axis=None, keepdims=False) + 1.5\n    return None if z in (1, 2) else -1\n"
    )
    prints = []
    for text in (body, '    "Text."\n' + body, body.replace("1.5", "2.5")):
        namespace = {}
        exec("def f(y):\n" + text, namespace)
        prints.append(fingerprint(namespace["f"]).code)
    assert prints[0] == prints[1] != prints[2]


def test_a_script_whose_design_alone_is_edited_resumes(folder, monkeypatch, computed):
    monkeypatch.syspath_prepend(folder)
    script = (
        "import mcsim, rules\ndef first(y): return rules.rule(y[0])\nLENGTHS = [1]\n"
        "mcsim.simulate(dgp='white_noise', test=first, period=1, nobs=LENGTHS, reps=50, out='a.h5')"
    )
    for text in (script, script.replace("[1]", "[1, 2]"), script.replace("[1]", "[2, 1]")):
        computed.clear()
        (folder / "study.py").write_text(text)
        runpy.run_path("study.py", run_name="__main__")
    assert not computed and len(mcsim.load("a.h5").draws()) == 100


def test_an_edit_that_changes_no_number_is_confirmed_once(folder, computed, capsys):
    (folder / "own.py").write_text(FORMS["getattr"])
    first = rate(mcsim.simulate(DECISION, out="a.h5"))
    edit(folder, "CUT = ", "UNUSED = 1\nCUT = ")
    for is_computed in (True, False):
        computed.clear()
        assert rate(mcsim.simulate(DECISION, out="a.h5")) == first
        assert bool(computed) == is_computed == ("to confirm it" in capsys.readouterr().err)


def test_a_module_that_the_user_imported_is_theirs_to_reload(folder, monkeypatch, capsys):
    monkeypatch.syspath_prepend(folder)
    rules = importlib.import_module("rules")
    run = partial(mcsim.simulate, {**DECISION, "test": lambda y: vars(rules)["rule"](y[0])})
    run(out="a.h5")
    edit(folder, OLD, NEW + "0")
    assert rate(run(out="a.h5")) == true_rate(OLD)
    assert "importlib.reload(rules)" in capsys.readouterr().err
    importlib.reload(rules)
    with pytest.raises(mcsim.StoreError, match="redo="):
        run(out="a.h5")
    assert "reload" not in capsys.readouterr().err


def test_shards_of_different_code_are_not_merged(folder, cli):
    (folder / "own.py").write_text(FORMS["argument"])
    mcsim.simulate(DECISION, out="1.h5", shard="1/2")
    edit(folder)
    mcsim.simulate(DECISION, out="2.h5", shard="2/2")
    status, _, error = cli("merge 1.h5 2.h5 out=all.h5")
    assert status == 2 and "the module rules was edited" in error


@pytest.mark.parametrize("scale", ["every value", "the far tail"])
def test_the_null_in_memory_follows_a_file_that_the_function_reads(scale, folder):
    def statistic(y):
        factor = np.loadtxt("cut.txt")
        return y[:, 0] * np.where((scale == "every value") | (y[:, 0] > 3), factor, 1)

    test = {"_target_": statistic, "null_dgp": "white_noise", "vectorized": True}
    ask = partial(mcsim.pvalue, test, "statistic", 7.0, period=1, nobs=1, reps=20_000)
    first = ask()
    (folder / "cut.txt").write_text("1")
    assert ask() == ask(cache=False) != first


TWO = "def first(y): return y[0]\ndef second(y): return y[1] + 1.0\n"
BOTH = {**SAMPLE, "nobs": [2, 3], "reps": 200, "null_reps": 300, "jobs": 1, "out": "a.h5"}
BOTH["tests"] = {
    "A": {"_target_": "own.py:first", "null_dgp": "white_noise"},
    "B, fixed": {"_target_": "own.py:second", "null_dgp": "white_noise"},
}


@pytest.fixture
def edited(folder):
    """A file of two tests, one of which has since been edited; and what it held."""
    (folder / "own.py").write_text(TWO)
    before = mcsim.simulate(BOTH).draws()
    edit(folder, "1.0", "2.0")
    return before


def test_redo_computes_that_test_alone(edited, computed, folder):
    with pytest.raises(mcsim.StoreError, match='add redo="B, fixed"'):
        mcsim.simulate(BOTH)
    mcsim.simulate(BOTH, "redo=B, fixed")
    assert computed == {"second"}
    fresh = mcsim.simulate(BOTH, out="b.h5")
    assert_frame_equal(mcsim.load("a.h5").rejections(), fresh.rejections())
    assert (folder / "a.h5").stat().st_size == (folder / "b.h5").stat().st_size
    with pytest.raises(mcsim.ConfigError, match=r"no test 'C'.*Choose from: A"):
        mcsim.simulate(BOTH, redo="A,C")


def test_redo_with_a_part_of_the_design_or_with_more(edited):
    alone = {"B, fixed": BOTH["tests"]["B, fixed"]}
    mcsim.simulate({**BOTH, "tests": alone}, redo=["B, fixed"], reps=50)
    assert_frame_equal(mcsim.load("a.h5").draws(), mcsim.simulate(BOTH, out=None).draws())
    more = {**BOTH, "nobs": [2, 3, 4], "reps": 250, "tests": {**BOTH["tests"]}}
    more["tests"]["A"] = {**more["tests"]["A"], "tail": "left"}
    with pytest.raises(mcsim.StoreError, match="To replace them, add redo=A"):
        mcsim.simulate(more)
    mcsim.simulate(more, redo="A")
    assert_frame_equal(mcsim.load("a.h5").rejections(), mcsim.simulate(more, out=None).rejections())


def test_a_dry_run_foresees_it(edited, folder, cli):
    (folder / "design.yaml").write_text(yaml.safe_dump(BOTH))
    stored = (folder / "a.h5").read_bytes()
    _, shown, _ = cli("run design.yaml dry_run=true")
    assert "would be refused" in shown and 'redo="B, fixed"' in shown and yaml.safe_load(shown)
    (folder / "design.yaml").write_text(yaml.safe_dump({**BOTH, "redo": "B, fixed"}))
    assert "B, fixed would be computed again" in cli("run design.yaml dry_run=true")[1]
    assert (folder / "a.h5").read_bytes() == stored


@pytest.fixture
def interrupt(monkeypatch):
    """Calls a function, and presses Ctrl-C once its first task is stored."""
    add = Store.add

    def add_and_stop(store, pieces):
        add(store, pieces)
        raise KeyboardInterrupt

    def interrupted(run):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(Store, "add", add_and_stop)
            run()

    return interrupted


def test_an_interrupted_redo_loses_nothing(edited, interrupt):
    redo = partial(mcsim.simulate, BOTH, redo="B, fixed")
    interrupt(redo)
    assert not mcsim.load("a.h5").partial
    assert_frame_equal(mcsim.load("a.h5").draws(), edited)
    assert_frame_equal(redo().draws(), mcsim.simulate(BOTH, out=None).draws())


def test_an_interrupted_wish_for_draws_loses_nothing(interrupt, folder, monkeypatch):
    monkeypatch.setattr("mcsim.engine.runner._TASK_SECONDS", 0)
    design = {"test": "dhf", "period": 4, "nobs": 30, "reps": 9000, "jobs": 1, "out": "a.h5"}
    before = mcsim.simulate(design, keep_draws=False).quantiles()
    interrupt(partial(mcsim.simulate, design, keep_draws=True))
    assert_frame_equal(mcsim.load("a.h5").quantiles(), before)
    mcsim.simulate(design, keep_draws=True)
    mcsim.simulate(design, keep_draws=True, out="b.h5")
    assert (folder / "a.h5").read_bytes() == (folder / "b.h5").read_bytes()
