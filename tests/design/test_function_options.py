"""The options of a user's function act like a built-in's."""

import sys
from typing import Annotated, Literal, Optional

import numpy as np
import pytest

import mcsim

SAMPLE = {"period": 1, "nobs": 4, "reps": 16}


def means(results):
    return results.moments().query("moment == 'mean'").value.tolist()


def constant(rng, nobs, mu=2.0):
    return np.full(nobs, mu)


def shifted(y, alpha=0.5):
    return np.mean(y + alpha)


HINTS = [float, "float", int | None, Optional[float], Literal[0, 1, 2, 3], Annotated[float, "a"]]  # noqa: UP045


@pytest.mark.parametrize("hint", HINTS)
def test_a_list_for_a_hinted_number_is_swept(hint):
    def hinted(y, alpha=0.0):
        return np.mean(y + alpha)

    hinted.__annotations__["alpha"] = hint
    test = {"_target_": hinted, "alpha": [0, 1, 2, 3]}
    assert means(mcsim.simulate(dgp=constant, test=test, **SAMPLE)) == [2, 3, 4, 5]
    with pytest.raises(mcsim.ConfigError, match="takes one value"):
        mcsim.apply_test(test, np.arange(4.0) ** 2, period=1, method="none")


def test_without_a_hint_the_list_is_one_value_and_a_note_says_how_to_sweep(capsys):
    run = {"dgp": constant, "test": shifted, **SAMPLE}
    assert means(mcsim.simulate(run, **{"test.alpha": [0, 1, 2, 3]})) == [3.5]
    assert '"sweep={test.alpha: [...]}"' in capsys.readouterr().err
    assert means(mcsim.simulate(run, sweep={"test.alpha": [0, 1]})) == [2, 3]

    def weighted(y, weights: list[float]):
        return y @ weights

    assert means(mcsim.simulate(run, test=weighted, weights=[1, 1, 0, 0])) == [4]
    assert not capsys.readouterr().err


def test_a_default_is_known_to_bare_keys_truth_and_the_report(tmp_path):
    assert means(mcsim.simulate("mu=1,3", dgp=constant, test=shifted, alpha=1, **SAMPLE)) == [2, 4]
    mcsim.simulate(dgp=constant, test=shifted, out=tmp_path / "a.h5", **SAMPLE)
    found = mcsim.load(tmp_path / "a.h5").performance("dgp.mu + alpha")
    assert set(found.true_value) == {2.5}
    mcsim.report(tmp_path / "a.h5", out=tmp_path / "report.tex")
    page = (tmp_path / "report.tex").read_text()
    assert "mu" in page and "= 2" in page and "= 0.5" in page
    follows = {"_target_": shifted, "alpha": "${dgp.mu}"}
    assert means(mcsim.simulate(dgp=constant, test=follows, **SAMPLE)) == [4]
    with pytest.raises(mcsim.ConfigError, match="Did you mean 'alpha'"):
        mcsim.simulate(dgp=constant, test=shifted, alpa=1, **SAMPLE)


def test_a_bare_key_that_a_built_in_has_keeps_its_meaning(capsys):
    results = mcsim.simulate(dgp="white_noise", test=lambda y, scale=7: scale, scale=2, **SAMPLE)
    assert means(results) == [7] and "Your function's own is test.scale" in capsys.readouterr().err


def test_an_option_called_name(tmp_path):
    def named(y, name: str = "min"):
        return getattr(np, name)(y)

    def rising(rng, nobs):
        return np.arange(nobs) ** 2.0

    y = np.arange(4.0) ** 2
    for given in ({"test": {"_target_": named, "name": "max"}}, {"test": named, "name": "max"}):
        assert means(mcsim.simulate(dgp=rising, **given, **SAMPLE)) == [9]
    mcsim.simulate(dgp=rising, test=named, name=["max", "sum"], out=tmp_path / "a.h5", **SAMPLE)
    stored = mcsim.load(tmp_path / "a.h5")
    assert means(stored) == [9, 14] and set(stored.moments().test) == {"named"}
    again = stored.replay(0, where={"test.name": "sum"}, functions=[rising, named])
    assert again.statistics == {"statistic": 14}
    result = mcsim.apply_test(named, y, period=1, name="max", method="none")
    assert result.statistic == {"statistic": 9} and result.options["name"] == "max"
    # A function that has no such option is not given the name that stands beside it.
    labelled = {"_target_": shifted, "name": "mine"}
    assert means(mcsim.simulate(dgp=constant, test=[labelled], **SAMPLE)) == [2.5]


@pytest.mark.parametrize("key", ["name", "_target_"])
def test_an_option_cannot_choose_another_test(key):
    y = np.random.default_rng(0).standard_normal(40)
    with pytest.raises(mcsim.ConfigError, match=f"Unknown key '{key}'"):
        mcsim.dhf(y, period=4, **{key: "ocsb"})
    with pytest.raises(mcsim.ConfigError, match=f"Unknown key '{key}'"):
        mcsim.critical_values("dhf", period=4, nobs=40, **{key: "ocsb"})


def test_a_statistic_does_not_overwrite_a_label(capsys):
    def statistic(y):
        return {"nobs": len(y) - 2, "period": 7, "rep": -1}

    draws = mcsim.simulate(dgp=constant, test=statistic, period=1, nobs=[30, 50], reps=1).draws()
    assert draws[["nobs", "period", "rep"]].to_numpy().tolist() == [[30, 1, 0], [50, 1, 0]]
    assert draws["statistic.nobs"].tolist() == [28, 48]
    assert "statistic.nobs" in capsys.readouterr().err


def test_a_hint_for_type_checkers_only():
    # Python 3.14 takes such a hint without quotes, and evaluates it when it is asked for.
    hint = "NDArray" if sys.version_info >= (3, 14) else "'NDArray'"
    namespace = {}
    exec(f"def f(y: {hint}, alpha: float = 0.0): return y[0] + alpha", namespace)
    exec(f"def cut(nobs: {hint}): return 2.5", namespace)
    results = mcsim.simulate(dgp=constant, test=namespace["f"], alpha=[0, 1], **SAMPLE)
    rates = results.rejections(critical_values={"statistic": namespace["cut"]})
    assert rates.value.tolist() == [0, 1]


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_decision_is_0_or_1(vectorized):
    def signed(y):
        return np.sign(y[..., 0]) * (abs(y[..., 0]) > 2.9)

    test = {"_target_": signed, "tail": "decision", "vectorized": vectorized}
    with pytest.raises(mcsim.ConfigError, match="must be 0 or 1, but it was -1"):
        mcsim.simulate(dgp="white_noise", test=test, **{**SAMPLE, "reps": 5000})
    with pytest.raises(mcsim.ConfigError, match="must be 0 or 1"):
        mcsim.apply_test(test, np.array([-3.0, 1, 0, 2]), period=1)
