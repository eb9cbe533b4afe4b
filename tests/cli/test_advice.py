"""Hydra's habits are taken, and what a message or a help text advises can be typed as it stands."""

import ast
import re
import shlex
from pathlib import Path

import pytest

import mcsim
from mcsim.cli.usage import COMMANDS, OVERVIEW, command_help
from mcsim.core import components
from mcsim.data.options import READ_OPTIONS
from mcsim.design.overrides import parse_override
from mcsim.design.schema import RunOptions

SMALL = "period=4 nobs=40 reps=64 critical_values=none jobs=1"
DESIGN = """
period: 4
nobs: 40
reps: 64
critical_values: none
dgp: {name: seasonal_ar, rho: 0.5}
tests: {A: dhf, B: hegy}
sweep: {test.lags: [0, 1]}
"""
# A word that a message advises, with the quotes around it if it has any.
ADVICE = re.compile(r""""§?[\w.]+=[^"]+"|'[\w.]+=[^']+'|(?<![\w.=\\])[a-z_.]+=[^\s;]*[^\s;.,:]""")
UNQUOTED = re.compile(r"""(?<![\w.'"§])[\w.§]+=(?:[\[{]|\w+\()""")


@pytest.mark.parametrize(
    ("words", "labels"),
    [
        ("--config-dir own --config-name d", "A0 A1 B0 B1"),
        ("-cn d -cp own --multirun test.lags=2,3", "A2 A3 B2 B3"),
        ("--config-name=d.yaml --config-dir=own -m ++test.lags=2 ~tests.B", "A2"),
        ("own/d.yaml ~test.lags ~dgp.rho=0.5 +show=moments", "A B"),
    ],
)
def test_hydras_words(cli, words, labels):
    Path("own").mkdir()
    Path("own/d.yaml").write_text(DESIGN)
    assert cli("run", words, "+out=a.h5")[0] == 0
    results = mcsim.load("a.h5")
    rows = results.moments().to_dict("records")
    lags = results.config.get("test.lags", "")
    assert {f"{row['test']}{row.get('test.lags', lags)}" for row in rows} == set(labels.split())
    assert results.config["dgp"].get("rho") != 0.5 or "~dgp.rho" not in words


def test_cfg_job_shows_the_design_and_runs_nothing(cli):
    Path("test").mkdir()
    Path("test/mine.yaml").write_text("name: dhf\nlags: 3\n")
    status, out, _ = cli("run --cfg job test=mine", SMALL)
    assert status == 0 and "lags: 3" in out and not Path("results").exists()
    assert "lags: 3" not in cli("run -c job test=mine ~test.lags", SMALL)[1]
    assert "does not set 'lag'" in cli("run test=mine ~lag", SMALL)[2]
    assert "Write --cfg job" in cli("run --cfg hydra")[2]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("advice") / "a.h5"
    tests = {"OLS": "hegy", "GLS": {"name": "hegy", "detrend": "gls"}}
    mcsim.simulate(*SMALL.split(), tests=tests, dgp="seasonal_ar", rho=[1, 0.5], out=path)
    return path


@pytest.mark.parametrize(
    ("command", "mistake"),
    [
        (f"run test=dhf {SMALL}", "--seed 3"),
        (f"run test=dhf {SMALL}", "--dry-run"),
        ("run test=dhf period=4 reps=16 critical_values=none", ""),
        ("table FILE", "--statistics [t_0,F_all]"),
        ("cv test=hegy period=4 nobs=100", "--levels 0.01,0.05"),
        ("table FILE", "--where {dgp.rho:1}"),
        ("table FILE show=rejections statistics=t_0", ""),
        ("sample FILE replication=0", ""),
    ],
)
def test_following_the_advice_ends_the_mistake(cli, stored, command, mistake):
    command = [Path(stored if word == "FILE" else word) for word in command.split()]
    status, _, error = cli(*command, mistake)
    advised = [word for word in ADVICE.findall(error) if "value" not in word.partition("=")[2]]
    assert status == 2 and advised and not UNQUOTED.search(error)
    assert cli(*command, *map(Path, shlex.split(advised[-1])))[0] == 0, error


@pytest.mark.parametrize(
    "words",
    ["run --rho 0.5", "run --resolve", "table a.h5 --cfg job", "cv --config-name a", "cv nobs=4,5"],
)
def test_no_key_is_advised_that_would_be_refused(cli, words):
    status, _, error = cli(words)
    assert status == 2 and set(ADVICE.findall(error)) <= {"key=value", "'nobs=4,5'"}


def messages():
    """Every sentence in the source but the docstrings, with § for what is filled in."""
    for path in Path(mcsim.__file__).parent.rglob("*.py"):
        if path.name in ("docstrings.py", "article.py", "outputs.py", "usage.py"):
            continue
        waiting = [ast.parse(path.read_text("utf-8"))]
        while waiting:
            node = waiting.pop()
            if isinstance(node, ast.JoinedStr | ast.Constant):
                parts = getattr(node, "values", [node])
                text = "".join(str(p.value) if isinstance(p, ast.Constant) else "§" for p in parts)
                if " " in text and "=" in text and not text.startswith("<"):  # not HTML
                    yield text
            elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
                waiting += ast.iter_child_nodes(node)


def test_all_advice_is_quoted_can_be_read_and_names_a_key():
    helps = [OVERVIEW, *map(command_help, COMMANDS)]
    keys = {*re.findall(r"(\w+)=", " ".join(helps)), *RunOptions.model_fields, *READ_OPTIONS}
    for group in components.GROUPS:
        kinds = filter(None, (components.built_in(group, name) for name in components.names(group)))
        keys.update(key for kind in kinds for key in kind.option_names())
    keys |= {"sweep", "_target_", "computed_by"}  # of designs
    keys |= {"axis", "offset", "rank"}  # of calls in Python
    texts = list(messages())
    assert len(texts) > 200
    assert not [word for text in texts + helps for word in UNQUOTED.findall(text)]
    unknown = []
    for written in {word for text in texts for word in ADVICE.findall(text)}:
        (word,) = shlex.split(written.rstrip(")"))  # it may end a call in Python
        key = word.partition("=")[0].rpartition(".")[2].lstrip("§")
        if key not in keys:
            unknown.append(word)
        elif "§" not in word and word != "where=geo=AT":  # which 'mcsim test' takes as typed
            parse_override(word)
    assert not unknown


def test_the_examples_of_the_help_can_be_read():
    lines = [line for text in COMMANDS.values() for line in text.splitlines()]
    examples = [shlex.split(line) for line in lines if line.startswith("  mcsim ")]
    assert len(examples) > len(COMMANDS)
    for word in (word for words in examples for word in words if "=" in word):
        parse_override(word)
