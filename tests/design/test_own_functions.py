"""Users' own DGPs and statistics, here and on other workers."""

import os
import signal
import sys
from contextlib import contextmanager

import numba
import numpy as np
import psutil
import pytest
from pandas.testing import assert_frame_equal
from scipy.stats import chi2

import mcsim
from mcsim.engine import runner

SAMPLE = {"period": 4, "nobs": 20, "reps": 500}
OWN = """
import os
import numpy as np
from own_helper import SHIFT, centred

def noise(rng, nobs, scale=1.0):
    return scale * rng.standard_normal(nobs) + SHIFT

def spread(y):
    marker = os.environ.get("DIE_ONCE")
    if marker and y[0] > 4 and os.getpid() != int(os.environ["PARENT"]):
        try:
            os.close(os.open(marker, os.O_CREAT | os.O_EXCL))
            os._exit(1)
        except FileExistsError:
            pass
    return {"sd": float(np.sqrt(np.mean(centred(y) ** 2))), "mean": y.mean()}
"""


@pytest.fixture
def design(tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    (tmp_path / "own_helper.py").write_text(
        "SHIFT = 1.0\ndef centred(y):\n    return y - y.mean()\n"
    )
    (tmp_path / "design.yaml").write_text(
        "period: 1\nnobs: 20\nreps: 500\n"
        "dgp: {_target_: own.noise}\ntest: {_target_: 'own.py:spread'}\n"
    )
    yield tmp_path / "design.yaml"
    sys.modules.pop("own_helper", None)


def noise(rng, nobs, period, scale=1.0):
    return scale * period * rng.standard_normal(nobs)


def test_callables_with_options_and_size_adjusted_power():
    @numba.njit
    def square(y):
        return np.mean(y**2)

    results = mcsim.simulate("dgp.scale=1,1.5", dgp=noise, test=square, **{**SAMPLE, "reps": 4000})
    mean = results.moments().query("moment == 'mean'")
    assert np.all(np.abs(mean.value - [16, 36]) < 4 * mean.se)
    size, power = results.rejections(adjust_to={"dgp.scale": 1}).itertuples()
    # The null's own rate is 5% by construction. The exact size of its critical value is not.
    exact_size = chi2.sf(size.critical_value * 20 / 16, 20)
    assert abs(exact_size - 0.05) < 4 * np.sqrt(0.05 * 0.95 / 4000)
    assert abs(power.value - chi2.sf(chi2.isf(0.05, 20) / 2.25, 20)) < 4 * power.se
    with pytest.raises(mcsim.ConfigError, match="adjust_to"):
        results.rejections()


def test_failures_are_counted_and_not_redrawn(capsys):
    def fragile(y):
        return y[0] if y[1] > 0 else 1 / 0

    tests = {"whole": lambda y: {"first": y[0], "second": y[1]}, "fragile": fragile}
    results = mcsim.simulate(dgp="white_noise", tests=tests, **SAMPLE)
    whole, broken = (rows.reset_index() for _, rows in results.draws().groupby("test", sort=False))
    assert broken.statistic.equals(whole["first"].where(whole.second > 0).rename("statistic"))
    row = results.quantiles().iloc[-1]
    assert (row.failed, row.reps) == ((whole.second <= 0).sum(), (whole.second > 0).sum())
    assert f"{row.failed} replications failed" in capsys.readouterr().err


def test_a_function_that_changes_its_input_harms_no_other_test():
    def vandal(y):
        y[:] = 0
        return 1.0

    both = mcsim.simulate(dgp="white_noise", test=[vandal, "dhf"], **SAMPLE).draws().t.dropna()
    assert np.array_equal(both, mcsim.simulate(dgp="white_noise", test="dhf", **SAMPLE).draws().t)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"test": lambda y: y.missing}, "AttributeError"),
        ({"dgp": lambda rng, nobs: 1 / 0}, "ZeroDivisionError"),
        ({"dgp": lambda rng, nobs: np.zeros(3)}, "shape"),
        ({"dgp": lambda rng, nobs: np.random.default_rng().random(nobs)}, "rng only"),
        ({"dgp": noise, "dgp.sacle": 2}, "cannot be called with .*sacle"),
        ({"test": lambda y: y[0] if y[0] < 2.5 else __import__("absent")}, "cannot run on this"),
        ({"test": "nowhere.py:f"}, "no nowhere.py"),
    ],
)
def test_mistakes_in_own_code_are_named(changes, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        mcsim.simulate(**{"dgp": "white_noise", "test": "dhf", **SAMPLE, **changes})


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("own.py", "y[0] > 4", "y[0] > 5"),
        ("own_helper.py", "1.0", "2.0"),
        ("own_helper.py", "y.mean()", "y[0]"),
    ],
)
def test_changed_code_is_not_silently_reused(design, file, old, new):
    out, path = design.with_name("own.h5"), design.with_name(file)
    first = mcsim.simulate(design, out=out).moments()
    path.write_text("# A comment changes nothing.\n" + path.read_text())
    assert_frame_equal(mcsim.simulate(design, out=out).moments(), first)
    path.write_text(path.read_text().replace(old, new))
    del sys.modules["own_helper"]
    with pytest.raises(mcsim.StoreError, match="your function has changed"):
        mcsim.simulate(design, out=out)
    path.write_text("raise SystemExit")
    assert_frame_equal(mcsim.load(out).moments(), first)


@pytest.fixture
def fatal(design, monkeypatch):
    """A run in which one worker process dies midway, and the bytes that it should give."""
    options = {
        "reps": 3 * 4096,
        "tests": {"own": "own.py:spread", "adf": "hegy"},
        "null_reps": 5000,
    }
    mcsim.simulate(design, **options, out=design.with_name("threads.h5"))
    monkeypatch.setenv("DIE_ONCE", str(design.with_name("died")))
    monkeypatch.setenv("PARENT", str(os.getpid()))
    monkeypatch.setattr(runner, "_TASK_SECONDS", 0)

    def check(**backend):
        mcsim.simulate(design, **options, **backend, out=design.with_name("other.h5"))
        assert design.with_name("died").exists()
        assert (
            design.with_name("other.h5").read_bytes() == design.with_name("threads.h5").read_bytes()
        )

    return check


@contextmanager
def caller_left_alone():
    """Workers must change neither this process's settings nor its pool of joblib."""
    from joblib.externals.loky import get_reusable_executor

    def settings():
        handlers = [signal.getsignal(number) for number in signal.Signals]
        is_posix = hasattr(signal, "pthread_sigmask")
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, []) if is_posix else None
        return handlers, mask, dict(os.environ)

    users_pool = get_reusable_executor(1)
    before = settings()
    yield
    assert settings() == before
    assert get_reusable_executor(1) is users_pool


def test_a_dead_process_is_replaced(fatal, capsys):
    with caller_left_alone():
        fatal(backend="processes", jobs=2)
    assert "A worker died" in capsys.readouterr().err


def test_a_dask_scheduler_with_a_worker_killed_midway(fatal):
    from distributed import LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    loopback["worker_dashboard_address"] = "127.0.0.1:0"
    with LocalCluster(n_workers=1, threads_per_worker=1, **loopback) as cluster:
        fatal(backend="dask", scheduler=cluster.scheduler_address)


def test_the_local_dask_cluster_listens_on_loopback_only(tmp_path, monkeypatch):
    from mcsim.engine.store import Store

    addresses, add = set(), Store.add

    def watching(store, pieces):
        for process in [psutil.Process(), *psutil.Process().children(recursive=True)]:
            listed = getattr(process, "net_connections", None) or process.connections
            if process.status() != psutil.STATUS_ZOMBIE:
                addresses.update(c.laddr.ip for c in listed() if c.status == psutil.CONN_LISTEN)
        add(store, pieces)

    expected = mcsim.simulate(test="dhf", **SAMPLE).draws()
    monkeypatch.setattr(Store, "add", watching)
    with caller_left_alone():
        found = mcsim.simulate(test="dhf", **SAMPLE, backend="dask", jobs=1).draws()
    assert_frame_equal(found, expected)
    assert addresses == {"127.0.0.1"}
