"""Signatures, TypedDicts and docstrings copy what the tests declare. This holds them equal."""

import ast
import inspect
import re
import subprocess
import sys
import typing
from functools import cached_property
from pathlib import Path

import jedi
import pytest
from build_configs import derived_files

import mcsim
from mcsim.core import components
from mcsim.design.schema import CELL_KEYS, GRID_KEYS, CellSize, RunOptions
from mcsim.estimation import bandwidth, lag_rules
from mcsim.inference.decision import Decision, Inference
from mcsim.inference.functions.docstrings import public
from mcsim.inference.functions.keywords import InferenceKeywords
from mcsim.inference.panic import _Scaling
from mcsim.results.outline import TableOptions
from mcsim.statistics.hegy import CASES
from mcsim.statistics.user import UserTest
from mcsim.surfaces.estimation import FitOptions

ROOT = Path(__file__).parents[1]
PUBLIC = {name: getattr(mcsim, name) for name in mcsim.__all__}
FUNCTIONS = {name: item for name, item in PUBLIC.items() if inspect.isfunction(item)}
CLASSES = {
    name: item
    for name, item in PUBLIC.items()
    if inspect.isclass(item) and not issubclass(item, Exception)
}
METHODS = {
    method.__qualname__: method
    for kind in CLASSES.values()
    for name, method in inspect.getmembers(kind, inspect.isfunction)
    if not name.startswith("_")
}
TESTS = {
    name: kind for name in components.names("test") if (kind := components.built_in("test", name))
}
WITH_OPEN_KEYS = [
    "apply_each",
    "apply_test",
    "check_test",
    "critical_values",
    "envelope",
    "pvalue",
    "simulate",
]
OF_DESIGNS = ("envelope", "simulate")
# These are checked by a function or by bounds, so their declared type does not list them.
CHECKED_CHOICES = {
    "lags": set(lag_rules.RULES),
    "first_lags": set(lag_rules.RULES),
    "bandwidth": {*bandwidth._RULES, *bandwidth.DATA_RULES},
    "case": set(CASES),
    "criterion": {1, 2, 3, 4},
}
NO_DEFAULT = inspect.Parameter.empty


def literals(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        return set(typing.get_args(annotation))
    return set().union(*map(literals, typing.get_args(annotation)))


def choices(kind, key):
    if key == "lags" and kind.name == "seasonal_johansen":  # a system has fewer
        return {"aic", "bic", "hqc"}
    return CHECKED_CHOICES.get(key) or literals(kind.model_fields[key].annotation)


def as_editors_see(function):
    return inspect.signature([function, *typing.get_overloads(function)][-1]).parameters


def parameters(function):
    """Each one's type and default, with a TypedDict's keys in place of its ``**``."""
    found = {}
    for name, parameter in as_editors_see(function).items():
        if typing.get_origin(parameter.annotation) is typing.Unpack:
            keys = typing.get_type_hints(*typing.get_args(parameter.annotation))
            found |= {key: (annotation, NO_DEFAULT) for key, annotation in keys.items()}
        elif name != "self":
            default = NO_DEFAULT if parameter.default is ... else parameter.default
            found[name] = (parameter.annotation, default)
    return found


def section(item, title):
    """The entries of a numpydoc section: each name, with what follows its colon."""
    parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.getdoc(item), flags=re.M)
    text = dict(zip(parts[1::2], parts[2::2], strict=True)).get(title, "")
    entries = [line.partition(" : ") for line in text.splitlines() if line[:1].strip()]
    return {name.lstrip("*"): kind for names, _, kind in entries for name in names.split(", ")}


def documented_defaults(function):
    entries = section(function, "Parameters").items()
    written = {name: kind.partition(", default ")[2] for name, kind in entries}
    return {name: ast.literal_eval(text) for name, text in written.items() if text}


def assert_copies(function, kind, defaults):
    """The function has these options of ``kind``, with their choices and these defaults."""
    own, documented = parameters(function), documented_defaults(function)
    for key, default in defaults.items():
        annotation, own_default = own[key]
        assert literals(annotation) == choices(kind, key), key
        assert own_default in (default, NO_DEFAULT), key
        assert documented.get(key, default) == default, key


def defaults_of(kind, without=()):
    return {key: field.default for key, field in kind.model_fields.items() if key not in without}


@pytest.mark.parametrize("name", TESTS)
def test_a_tests_function_has_the_options_that_it_declares(name):
    function, kind = FUNCTIONS[name], TESTS[name]
    expected = {"y", "period", *kind.data_defaults(), *Decision.model_fields}
    assert_copies(function, kind, kind.data_defaults())
    assert_copies(function, Decision, defaults_of(Decision))
    if name == "seasonal_panic":  # a simulated panel is never standardised
        assert_copies(function, _Scaling, {"standardise": "differences"})
        expected.add("standardise")
    if kind.takes != "panel":
        expected.add("gaps")
    assert set(parameters(function)) == expected


def test_the_shared_keywords_are_those_of_a_decision():
    assert InferenceKeywords.__optional_keys__ == set(Decision.model_fields)
    assert_copies(mcsim.diagnose, Decision, defaults_of(Decision))
    assert_copies(mcsim.apply_test, Decision, defaults_of(Decision))


@pytest.mark.parametrize(
    ("function", "kind", "others"),
    [(mcsim.fit, FitOptions, {"results"}), (mcsim.Results.table, TableOptions, {"functions"})],
)
def test_typed_keywords_are_those_that_are_checked(function, kind, others):
    assert set(parameters(function)) - others == set(kind.model_fields)
    assert_copies(function, kind, defaults_of(kind))


def test_simulate_names_the_keys_of_a_design():
    keys = {*CELL_KEYS, *GRID_KEYS, *RunOptions.model_fields, "config_dir"} - {"paper"}
    assert set(parameters(mcsim.simulate)) == {"design", "overrides", *keys}
    assert_copies(mcsim.simulate, RunOptions, defaults_of(RunOptions, without=["paper"]))
    assert_copies(mcsim.simulate, CellSize, defaults_of(CellSize, without=["nobs"]))  # or ladder


@pytest.mark.parametrize("function", [mcsim.critical_values, mcsim.pvalue])
def test_a_null_without_data_takes_no_bootstrap(function):
    assert_copies(function, Inference, defaults_of(Inference, without=["method", "bootstrap"]))
    methods = choices(Inference, "method") - {"bootstrap", "robust", "none"}
    assert literals(parameters(function)["method"][0]) == methods


@pytest.mark.parametrize("name", [name for name in WITH_OPEN_KEYS if name not in OF_DESIGNS])
def test_a_function_of_any_test_names_options_that_tests_have(name):
    function, kinds = FUNCTIONS[name], [*TESTS.values(), UserTest]
    named = parameters(function).keys() - inspect.signature(function).parameters.keys()
    for key in named - {*Decision.model_fields, "column", "gaps", "surface"}:
        declared = [choices(kind, key) for kind in kinds if key in kind.model_fields]
        assert declared and literals(parameters(function)[key][0]) == set().union(*declared), key


@pytest.mark.parametrize("name", WITH_OPEN_KEYS)
def test_an_overload_only_adds_keywords(name):
    (overload,) = typing.get_overloads(FUNCTIONS[name])
    own, shown = inspect.signature(FUNCTIONS[name]), inspect.signature(overload)
    kept = [parameter for key, parameter in shown.parameters.items() if key in own.parameters]
    assert shown.replace(parameters=kept) == own
    assert overload.__doc__ == FUNCTIONS[name].__doc__.partition("\n")[0]


def test_keywords_are_untyped_only_where_they_are_open():
    untyped = [
        name
        for name, function in (FUNCTIONS | METHODS).items()
        for parameter in as_editors_see(function).values()
        if parameter.kind is parameter.VAR_KEYWORD and parameter.annotation is typing.Any
    ]
    assert sorted(untyped) == WITH_OPEN_KEYS


@pytest.mark.parametrize("name", FUNCTIONS | METHODS)
def test_every_parameter_is_documented(name):
    function = (FUNCTIONS | METHODS)[name]
    entries, own = section(function, "Parameters"), parameters(function)
    if name == "read_panel":  # it refers to read_series for its **options
        entries = section(mcsim.read_series, "Parameters") | entries
        del entries["options"]
    assert set(entries) == set(own)
    for key, default in documented_defaults(function).items():
        assert own[key][1] in (default, NO_DEFAULT), key
    for key, kind in entries.items():
        offered = re.search(r"\{.*\}", kind)
        if offered and literals(own[key][0]):
            assert ast.literal_eval(offered[0]) <= literals(own[key][0]), key
    assert section(function, "Returns") or inspect.signature(function).return_annotation is None
    assert section(function, "Examples") or name in METHODS


@pytest.mark.parametrize("name", CLASSES)
def test_every_attribute_is_documented(name):
    kind = CLASSES[name]
    own = [kind, *(base for base in kind.__bases__ if base in CLASSES.values())]
    properties = [
        key for key, member in vars(kind).items() if isinstance(member, property | cached_property)
    ]
    attributes = {key for key in [*kind.__annotations__, *properties] if not key.startswith("_")}
    assert attributes <= {key for base in own for key in section(base, "Attributes")}


def test_derived_files_are_up_to_date():
    stale = [path for path, text in derived_files().items() if path.read_text("utf-8") != text]
    assert not stale, "Run scripts/build-configs."


def test_no_placeholder_is_left_in_a_docstring():
    assert [name for name, item in PUBLIC.items() if re.search(r"\$\w", item.__doc__)] == []


def test_a_function_can_do_without_its_docstring():
    def stripped(): ...  # as python -OO leaves it

    assert public(stripped).__doc__ is None


def script(code):
    project = jedi.Project(ROOT)
    return jedi.Script(
        f"import mcsim\n{code}", project=project, environment=jedi.InterpreterEnvironment()
    )


@pytest.mark.parametrize("module", [mcsim, mcsim.batch], ids=lambda module: module.__name__)
def test_jedi_completes_every_name_with_its_docstring(module):
    found = {item.name: item for item in script(f"{module.__name__}.").complete()}
    assert set(module.__all__) <= set(found)
    for name in module.__all__:
        item = getattr(module, name)
        whole = inspect.getdoc(item)
        summary = whole.partition("\n")[0]
        assert summary in found[name].docstring(), name
        if inspect.isfunction(item):
            (signature,) = script(f"{module.__name__}.{name}(").get_signatures()
            assert [p.name for p in signature.params] == list(as_editors_see(item)), name
            assert found[name].docstring(raw=True) == whole, name
            # Its overload is in no stub, so only the summary shows while arguments are typed.
            shown = summary if name in OF_DESIGNS else whole
            assert signature.docstring(raw=True) == shown, name


PROGRAM = """\
import numpy as np

import mcsim
from mcsim import TestResult, batch


def mine(y: np.ndarray, k: int) -> float:
    return float(batch.difference(y)[k])


y = np.zeros(100)
result: TestResult = mcsim.hegy(y, period=4, lags=[1, 4], detrend="gls", method="limit", seed=2)
p: float = result.pvalue["t_0"] + mcsim.diagnose([1.0, 2.0], bandwidth="l4").hegy.level
mcsim.apply_test(mine, y, tail="both", null_dgp="white_noise", k=2).summary()
mcsim.critical_values("ratio.py:RATIO", period=4, nobs=100, levels=np.array([0.05]), k=2)
results = mcsim.simulate("design.yaml", nobs=range(40, 80, 4), reps=1e5, rho=[1, 0.9])
text: str = results.table("rejections", format="md", rows="nobs")
mcsim.fit(results, over="nobs").select("t").quantile(0.05, nobs=100)
mcsim.hegy(y, deterministic="dummy")  # wrong
mcsim.hegy(y, lags="BIC")  # wrong
mcsim.hegy(y, method="simulated")  # wrong
mcsim.dhf(y, rep=100)  # wrong
mcsim.kunst(y).pvalues  # wrong
mcsim.apply_test(mine, y, tail="two-sided")  # wrong
mcsim.pvalue("hegy", "t_0", -3.0, period=4, nobs=100, detrend="GLS")  # wrong
mcsim.simulate(backend="process")  # wrong
results.table(fromat="md")  # wrong
mcsim.fit(results, show="quantile")  # wrong
mcsim.heggy  # wrong
"""


def test_mypy_finds_just_the_mistakes_of_a_program(tmp_path):
    program = tmp_path / "program.py"
    program.write_text(PROGRAM)
    # Other libraries' types would take most of the time, and have no part in this.
    config = tmp_path / "mypy.ini"
    config.write_text(
        f"[mypy]\nmypy_path = {ROOT}\ncache_dir = {tmp_path / 'cache'}\nstrict = True\n"
        "follow_imports = skip\nignore_missing_imports = True\n"
        "[mypy-numpy.*]\nfollow_imports = skip\nfollow_imports_for_stubs = True\n"
        "[mypy-mcsim.*]\nfollow_imports = silent\nignore_errors = True\n"
    )
    command = [sys.executable, "-m", "mypy", "--config-file", config, program.name]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    found = {int(line) for line in re.findall(r"^program\.py:(\d+): error", output, re.M)}
    wrong = {n for n, line in enumerate(PROGRAM.splitlines(), 1) if line.endswith("# wrong")}
    assert found == wrong, output
