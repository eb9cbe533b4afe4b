"""mcsim inside a Hydra application, and in several threads."""

import inspect
import json
import subprocess
import sys
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import omegaconf
import pytest
from hydra.core.config_store import ConfigStore
from omegaconf import OmegaConf

import mcsim
from mcsim.core.paths import bundled
from mcsim.design.composition import compose
from mcsim.design.plan import make_plan

APPLICATION = """
import json, threading
from concurrent.futures import ThreadPoolExecutor

import hydra
from hydra.core.global_hydra import GlobalHydra
from hydra.core.utils import JobRuntime
from omegaconf import OmegaConf
from omegaconf.basecontainer import BaseContainer

import mcsim
from mcsim.core.messages import note


def state():
    resolvers = {name: id(f) for name, f in BaseContainer._resolvers.items()}
    job = OmegaConf.to_container(JobRuntime().conf, resolve=False)
    return [str(hydra.version.getbase()), job, id(GlobalHydra.instance().hydra), resolvers]


def run(length):
    return mcsim.simulate("kunst_f", f"T={length}", period=4, reps=64, deterministic="none",
                          critical_values="none").moments().value.tolist()


def together(length):
    start.wait()
    return run(length)


# Not the base that mcsim lends to Hydra 1.3. Later versions have none.
base = {"version_base": "1.2"} if hydra.__version__.startswith("1.3.") else {}


@hydra.main(config_path=".", config_name="config", **base)
def main(config):
    found["inside"] = [state()]
    found["threads"] = list(ThreadPoolExecutor(4).map(together, [30, 31, 32, 33]))
    found["nobs"] = sorted(set(mcsim.simulate(config.design).moments().nobs.tolist()))
    found["inside"].append(state())
    found["own"] = [config.own, hydra.compose("config", ["n=7"]).n]
    note("a note")


found, start = {"outside": [state()]}, threading.Barrier(4)
found["first"] = list(ThreadPoolExecutor(4).map(together, [30, 31, 32, 33]))
found["outside"].append(state())
found["alone"] = [run(length) for length in [30, 31, 32, 33]]
OmegaConf.register_new_resolver("calc", lambda a, b: a + b, replace=True)
main()
with open("found.json", "w") as file:
    json.dump(found, file)
"""
CONFIG = """
n: 40
own: ${calc:1,2}
design:
  test: dhf
  period: 4
  nobs: ["${n}", "${calc:${n},10}"]
  reps: 64
  critical_values: none
"""


@pytest.fixture(scope="module")
def application(tmp_path_factory):
    folder = tmp_path_factory.mktemp("application")
    (folder / "app.py").write_text(APPLICATION)
    (folder / "config.yaml").write_text(CONFIG)
    done = subprocess.run([sys.executable, "app.py"], cwd=folder, capture_output=True, text=True)
    if "in get_args_parser" in done.stderr:
        pytest.skip("Hydra 1.3 cannot start an application from Python 3.14 on")
    assert done.returncode == 0, done.stderr
    found = json.loads((folder / "found.json").read_text())
    log = next(folder.rglob("app.log")).read_text()
    return {**found, "screen": done.stdout + done.stderr, "log": log}


@pytest.mark.parametrize("where", ["outside", "inside"])
def test_hydras_state_is_left_as_it_was(application, where):
    before, after = application[where]
    assert after == before


def test_the_applications_resolver_and_configs_still_work(application):
    assert application["own"] == [3, 7] and application["nobs"] == [40, 50]


def test_threads_give_what_one_thread_gives(application):
    assert application["first"] == application["threads"] == application["alone"]


def test_a_note_reaches_the_applications_screen_and_log_once(application):
    assert application["screen"].count("a note") == application["log"].count("a note") == 1


def labels(*design, **overrides):
    return [row.labels for row in make_plan(design, {"critical_values": "none", **overrides}).rows]


@pytest.mark.parametrize("name", ["kunst_f", "hegy_ma_size"])
def test_a_loaded_design_is_the_design_of_its_file(name):
    path, overrides = bundled("configs") / "designs" / f"{name}.yaml", {"period": [4, 6]}
    assert make_plan([OmegaConf.load(path)], overrides).rows == make_plan([path], overrides).rows


def test_a_design_that_includes_itself_is_refused(tmp_path):
    (tmp_path / "a.yaml").write_text("defaults: [a, _self_]")
    assert labels("kunst_f")  # and now whatever it needs is imported
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(len(inspect.stack(0)) + 200)  # Hydra takes seconds to reach the usual one
    try:
        assert labels("kunst_f")
        with pytest.raises(mcsim.ConfigError, match="includes itself"):
            labels(tmp_path / "a.yaml")
    finally:
        sys.setrecursionlimit(limit)


def test_a_nested_design_sees_the_application_and_its_own_variables():
    design = {"test": "dhf", "period": "${period}", "vars": {"T": [40, 50]}}
    config = OmegaConf.create({"period": 4, "design": {**design, "nobs": "${calc:'${vars.T}+1'}"}})
    assert [(row["period"], row["nobs"]) for row in labels(config.design)] == [(4, 41), (4, 51)]


def test_a_missing_value_is_named():
    with pytest.raises(mcsim.ConfigError, match=r"design\.nobs"):
        labels(OmegaConf.create({"design": {"test": "dhf", "period": 4, "nobs": "???"}}).design)


def test_every_option_can_come_from_a_config():
    given = {
        "run": {
            "dgp": {"name": "seasonal_ar", "rho": [1, 0.5], "ma": [0.2]},
            "tests": {"A": {"name": "hegy", "lags": [1, 4]}},
            "cases": [{"nobs": 40}],
            "period": 4,
            "reps": 200,
            "critical_values": "none",
        },
        "rates": {"levels": [0.05, 0.1], "adjust_to": {"dgp.rho": 1, "nobs": 40}},
        "table": {"statistics": ["t_0", "t_pi"], "rows": ["dgp.rho"], "show": "moments"},
        "test": {"period": 4, "lags": [1, 4], "frequencies": ["0", "pi"], "method": "none"},
        "values": [0.1, 0.5],
        "roots": ["2pi/3", "pi"],
    }
    y = np.random.default_rng(0).standard_normal(60).cumsum()

    def outcomes(config):
        results = mcsim.simulate(**config["run"])
        return [
            results.rejections(**config["rates"]).to_dict(),
            results.table(**config["table"]),
            mcsim.hegy(y, **config["test"]).statistic,
            mcsim.pvalue("seasonal_kpss", "eta_0", config["values"], period=4, method="limit")[1],
            mcsim.aggregated_roots(config["roots"], 3),
        ]

    assert outcomes(OmegaConf.create(given)) == outcomes(given)


def test_the_applications_schema_of_the_same_name_is_not_applied(tmp_path, monkeypatch):
    store = ConfigStore.instance()
    monkeypatch.setattr(store, "repo", dict(store.repo))
    store.store(name="config", node={"learning_rate": 0.1})
    store.store(name="shared", node={"period": 4})
    (tmp_path / "config.yaml").write_text("defaults: [shared]\ntest: dhf\nnobs: 40")
    assert labels(tmp_path) == [{"test": "dhf", "period": 4, "nobs": 40}]


def test_a_tuple_in_the_applications_schema_is_a_list(tmp_path, monkeypatch):
    @dataclass
    class Lengths:
        nobs: tuple[int, int] = (40, 50)

    store = ConfigStore.instance()
    monkeypatch.setattr(store, "repo", dict(store.repo))
    store.store(name="lengths", node=Lengths)
    (tmp_path / "config.yaml").write_text("defaults: [lengths]")
    assert compose(tmp_path, "config") == {"nobs": [40, 50]}


def test_a_default_may_lie_in_a_subfolder_of_its_group(tmp_path):
    (tmp_path / "test" / "mine").mkdir(parents=True)
    (tmp_path / "test" / "mine" / "short.yaml").write_text("name: dhf\nlags: 2")
    (tmp_path / "config.yaml").write_text("defaults: [{test: mine/short}]")
    assert compose(tmp_path, "config") == {"test": {"name": "dhf", "lags": 2}}


@pytest.mark.skipif(omegaconf.__version__ < "2.4", reason="it reads a file of any length")
def test_a_file_too_long_for_omegaconf_is_refused_with_the_remedy(tmp_path, monkeypatch):
    (tmp_path / "config.yaml").write_text(f"nobs: {list(range(20))}")
    monkeypatch.setenv("OMEGACONF_MAX_YAML_EXPANDED_NODES", "10")
    with pytest.raises(mcsim.ConfigError, match="OMEGACONF_MAX_YAML_EXPANDED_NODES=none"):
        compose(tmp_path, "config")
    monkeypatch.setenv("OMEGACONF_MAX_YAML_EXPANDED_NODES", "none")
    assert compose(tmp_path, "config") == {"nobs": list(range(20))}


@pytest.mark.filterwarnings("error")
def test_a_design_may_use_what_hydra_offers(tmp_path):
    (tmp_path / "design.yaml").write_text(
        "defaults: [{test: hegy}, {override hydra/job_logging: disabled}]\n"
        "hydra: {run: {dir: here}}\ntest: {lags: 2}\nperiod: 4\nnobs: 40\n"
        "out: ${now:%Y}-${python_version:major}.h5"
    )
    year = datetime.now().year
    plan = make_plan([tmp_path / "design.yaml"], {"critical_values": "none"})
    assert plan.options.out.name in (f"{year}-3.h5", f"{year + 1}-3.h5")
    assert plan.simulations[0].test.lags == 2
