"""Functions that differ are never merged, in one run or across runs."""

import dataclasses
import functools
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import mcsim
from mcsim.core.fingerprints import fingerprint

SAMPLE = {"period": 1, "nobs": 10, "reps": 300}


class Slotted:
    __slots__ = ("value",)

    def __init__(self, value):
        self.value = value


def with_class_attribute(number):
    class Base:
        value = number

    class Derived(Base):
        pass

    return Derived()


def with_function_attribute(number):
    def holder():
        pass

    holder.value = number
    return holder


def unreadable(number):
    view = memoryview(np.array([number], float))
    return lambda: view[0]


# Each makes an object that holds a number, and reads the number back from it.
HOLDERS = {
    "frozen distribution": (stats.norm, lambda held: held.args[0]),
    "bound method": (lambda n: stats.norm(n).median, lambda held: held.__self__.args[0]),
    "series": (lambda n: pd.Series([n]), lambda held: held.iloc[0]),
    "frame": (lambda n: pd.DataFrame({"a": [n], "b": ["x"]}), lambda held: held.iat[0, 0]),
    "namespace": (lambda n: SimpleNamespace(value=n), lambda held: held.value),
    "slots": (Slotted, lambda held: held.value),
    "class attribute": (with_class_attribute, lambda held: held.value),
    "function attribute": (with_function_attribute, lambda held: held.value),
    "built-in method": (lambda n: {0: n}.get, lambda held: held(0)),
    "cached function": (lambda n: functools.cache(lambda: n), lambda held: held()),
    "vectorised function": (lambda n: np.vectorize(lambda: n), lambda held: held.pyfunc()),
    "polynomial": (lambda n: np.poly1d([1, n]), lambda held: held.coeffs[1]),
    "mask": (lambda n: np.ma.array([1.0] * 9, mask=np.arange(9) < n), lambda held: held.mask.sum()),
    "objects": (lambda n: np.array([n, "x"], object), lambda held: held[0]),
    "unreadable": (unreadable, lambda held: held()),
}


def shifted(kind, number):
    make, read = HOLDERS[kind]
    held = make(number)
    return lambda y: y.mean() + read(held)


def rarely_shifted(kind, number):
    """The first 16 replications, which every resumed run computes again, do not show the shift."""
    make, read = HOLDERS[kind]
    held = make(number)
    return lambda y: y.mean() + read(held) * (y.max() > 2.9)


def means(results):
    return results.moments().query("moment == 'mean'").value.to_numpy()


@pytest.mark.parametrize("kind", HOLDERS)
def test_two_tests_that_differ_in_what_they_hold(kind):
    tests = {"low": shifted(kind, 1), "high": shifted(kind, 6)}
    low, high = means(mcsim.simulate(dgp="white_noise", tests=tests, **SAMPLE))
    assert high - low == pytest.approx(5)


def test_two_dgps_that_differ_in_what_they_hold():
    def located(law):
        return lambda rng, nobs: law.mean() + rng.standard_normal(nobs)

    cases = [{"dgp": located(stats.norm(at)), "vars": {"at": at}} for at in (0, 5)]
    design = {"cases": cases, "test": {"_target_": lambda y, at: y.mean(), "at": "${vars.at}"}}
    low, high = means(mcsim.simulate({**design, **SAMPLE, "reps": 32}))
    assert high - low == pytest.approx(5)


def test_functions_that_no_fingerprint_can_tell_apart():
    def reading_its_own_name():
        return lambda y: len(sys._getframe().f_code.co_name)

    short, long = reading_its_own_name(), reading_its_own_name()
    short.__code__ = short.__code__.replace(co_name="a")
    assert fingerprint(short) == fingerprint(long)
    found = means(mcsim.simulate(dgp="white_noise", tests={"a": short, "b": long}, **SAMPLE))
    assert list(found) == [1, len("<lambda>")]


@pytest.mark.parametrize("kind", HOLDERS)
def test_a_changed_setting_never_returns_the_old_numbers(kind, tmp_path):
    def run(number, **more):
        test = rarely_shifted(kind, number)
        return mcsim.simulate(dgp="white_noise", test=test, **{**SAMPLE, **more}).draws()

    first, other = run(1, out=tmp_path / "a.h5"), run(6)
    assert first[:16].equals(other[:16]) and not first.equals(other)
    stored = (tmp_path / "a.h5").read_bytes()
    with pytest.raises(mcsim.StoreError, match="your function has changed"):
        run(6, out=tmp_path / "a.h5")
    assert (tmp_path / "a.h5").read_bytes() == stored
    assert_frame_equal(run(1, out=tmp_path / "a.h5", reps=400), run(1, reps=400))


def test_holdings_that_change_no_number_do_not_stop_a_run(tmp_path):
    settings = SimpleNamespace(shift=1.0, comment="first")

    def statistic(y):
        return y.mean() + settings.shift

    design = {"dgp": "white_noise", "test": statistic, **SAMPLE}
    mcsim.simulate(design, out=tmp_path / "a.h5")
    settings.comment = "second"
    mcsim.simulate(design, reps=500, out=tmp_path / "a.h5")
    mcsim.simulate(design, reps=500, out=tmp_path / "b.h5")
    assert (tmp_path / "a.h5").read_bytes() == (tmp_path / "b.h5").read_bytes()


def test_a_fingerprint_is_the_same_in_every_process(capsys):
    code = (
        "import pandas as pd, scipy.stats as st\n"
        "from mcsim.core.fingerprints import fingerprint\n"
        "law, names = st.t(5), pd.Series({'a': 1.0, 'b': 2.0})\n"
        "found = fingerprint(lambda y: law.cdf(y) * names['a'])\n"
        "print(found.code, found.opaque)"
    )
    exec(code, {"__name__": "__main__"})
    here = capsys.readouterr().out
    assert here == subprocess.check_output([sys.executable, "-c", code], text=True)
    assert here.strip().endswith("()")


def test_library_names_and_cycles_need_no_holdings():
    norm, mean, loop = stats.norm, np.mean, []
    loop.append(loop)
    assert fingerprint(lambda y: (norm.cdf(mean(y)), np.pi, loop)).objects == ""


def test_a_callable_dataclass_beside_an_interpolation():
    @dataclasses.dataclass
    class Shifted:
        by: float

        def __call__(self, y):
            return self.by

    design = {"dgp": "white_noise", "test": Shifted(3), "period": 2, "nobs": "${period}"}
    assert means(mcsim.simulate(design, reps=16)) == [3]
