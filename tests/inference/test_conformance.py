"""One contract, run over everything that is registered."""

import sys
import textwrap
import threading

import numpy as np
import pytest

import mcsim
import mcsim.statistics
from mcsim.core import components
from mcsim.core.paths import bundled
from mcsim.statistics.hegy import Hegy
from mcsim.statistics.support.listing import config_text

SAMPLE = {"period": 4, "nobs": 61}
BUILT_IN = [name for name in components.names("test") if components.built_in("test", name)]


@pytest.mark.parametrize("name", components.names("test"))
def test_every_registered_test_conforms(name):
    mcsim.check_test(name, **SAMPLE)


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_test_conforms_as_it_is_used_on_data(name):
    defaults = components.built_in("test", name).data_defaults()
    given = {key: value for key, value in defaults.items() if value is not None}
    mcsim.check_test(name, period=6, nobs=100, **given)


@pytest.mark.parametrize("name", BUILT_IN)
def test_each_config_is_its_declaration(name):
    """If this fails, run scripts/build-configs."""
    kind = components.built_in("test", name)
    assert (bundled("configs") / "test" / f"{name}.yaml").read_text("utf-8") == config_text(kind)
    assert all(kind.model_fields[key].description for key in kind.option_names())


def test_a_kernel_that_differs_from_its_numpy_form_is_caught(monkeypatch):
    right = Hegy.kernel_with
    monkeypatch.setattr(Hegy, "kernel_with", lambda *a: right(*a) * (1 + 1e-5))
    with pytest.raises(mcsim.ConfigError, match=r"'t_0' of hegy .* two forms disagree"):
        mcsim.check_test("hegy", **SAMPLE)


def test_a_caution_that_could_never_be_given_is_caught(monkeypatch):
    monkeypatch.setattr(Hegy, "test_tails", lambda self: dict.fromkeys("abcde", "right"))
    with pytest.raises(mcsim.ConfigError, match="cautions of hegy look for 'F_seasonal'"):
        mcsim.check_test("hegy", **SAMPLE)


def locked(lock):
    return lambda y: y[0] + lock.locked()


@pytest.mark.parametrize(
    ("broken", "message"),
    [
        (lambda y: y[0] + np.random.default_rng().random(), "could not be reproduced"),
        ({"_target_": lambda y: (y - y.mean())[:, 0], "vectorized": True}, "axis=1"),
        ({"_target_": lambda y: y[:, 0] + (y[:, 1] == y[:, 1].max()), "vectorized": True}, "alone"),
        ({"_target_": lambda y: y.mean(axis=0), "vectorized": True}, "one value for each"),
        ({"_target_": lambda y: y[0], "tail": "decision"}, "0 or 1"),
        ({"_target_": lambda y: np.nan}, "failed in each"),
        (locked(threading.Lock()), "another process"),
    ],
)
def test_a_broken_function_is_caught(broken, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        mcsim.check_test(broken, **SAMPLE)


NUMPY_ONLY = """
from typing import ClassVar, Literal

from mcsim.dgps.arma import Arma
from mcsim.statistics.base import BaseTest, Fit, Null
from mcsim.statistics.declarations import option


class Novel(BaseTest):
    name: ClassVar[str] = "novel"
    title: ClassVar[str] = "A novel t test"

    form: Literal["t", "z"] = option("z", "whether the variance is estimated", on_data="t")

    def tails(self):
        return {"F": "both"}

    def fit(self, y):
        scale = y.std(ddof=1) if self.form == "t" else 1
        return Fit({"F": y.mean() * len(y) ** 0.5 / scale}, len(y))

    def null(self):
        return Null(Arma(period=self.period, nobs=self.nobs), self)
"""
PACKAGED = '''
def mean_ratio(y, form="t"):
    """A novel t test."""
    scale = y.std(axis=1, ddof=1) if form == "t" else 1
    return {"F": y.mean(axis=1) * y.shape[1] ** 0.5 / scale}


NOVEL = {"_target_": mean_ratio, "tail": "both", "null_dgp": "white_noise", "vectorized": True}
'''


@pytest.fixture(params=["module", "entry point"])
def novel(request, tmp_path, monkeypatch):
    """A test that one new file registers."""
    site = tmp_path / "site"
    (site / "novel_tests-1.0.dist-info").mkdir(parents=True)
    if request.param == "module":
        (site / "novel.py").write_text(NUMPY_ONLY)
        monkeypatch.setattr(mcsim.statistics, "__path__", [*mcsim.statistics.__path__, str(site)])
    else:
        (site / "novel_tests.py").write_text(PACKAGED)
        about = site / "novel_tests-1.0.dist-info"
        (about / "METADATA").write_text("Name: novel-tests\nVersion: 1.0\n")
        (about / "entry_points.txt").write_text(
            textwrap.dedent("""
                [mcsim.tests]
                novel = novel_tests:NOVEL
                broken = nowhere:NOVEL
            """)
        )
        monkeypatch.syspath_prepend(site)
    components.built_in.cache_clear()
    yield
    components.built_in.cache_clear()
    for module in ("mcsim.statistics.novel", "novel_tests"):
        sys.modules.pop(module, None)


def test_a_registered_test_works_everywhere_with_no_other_edit(novel, cli):
    from scipy import stats

    y = np.random.default_rng(0).standard_normal(12) + 0.4
    np.savetxt("y.csv", y)
    mcsim.check_test("novel", **SAMPLE)
    result, exact = mcsim.apply_test("novel", y, period=1, reps=5000), stats.ttest_1samp(y, 0)
    assert (result.test, result.statistic) == ("novel", pytest.approx({"F": exact.statistic}))
    assert abs(result.pvalue["F"] - exact.pvalue) < 4 * result.pvalue_se["F"]
    for command in ("run", "cv", "test"):
        assert "A novel t test" in cli(command, "--help")[1]
    assert "form" in cli("help novel")[1]
    assert result.conclusion in cli("test y.csv period=1 test=novel reps=5000")[1]
    assert "right" in cli("cv test=novel period=1 nobs=12 form=t reps=2000")[1]
    run = "run test=novel test.form=t period=1 nobs=6,9,12,20 reps=1000 null_reps=1000 out=n.h5"
    assert "test=novel" in cli(run)[1]
    assert "1/nobs" in cli("fit n.h5")[1]
