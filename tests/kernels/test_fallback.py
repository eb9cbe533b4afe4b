"""Kernels under a Numba whose private parts have changed."""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core import dispatcher, errors

from mcsim.kernels import cache, compiler, dispatchers, fallback, pipeline

NOTE = "cannot use its shortcuts"


@pytest.fixture(autouse=True)
def as_in_a_new_process(tmp_path, monkeypatch):
    monkeypatch.setattr(compiler, "_CACHE", tmp_path)
    fallback.announce.cache_clear()
    yield
    fallback.announce.cache_clear()


SOURCE = """
@helper
def ratio(a, b):
    return a / b

@kernel
def add(x, divisor):
    x[0] += ratio({numerator}, divisor)
"""


def defined(numerator=1.0):
    names = {"__name__": __name__, "helper": compiler.helper, "kernel": compiler.kernel}
    exec(SOURCE.format(numerator=numerator), names)
    return names["add"]


def added(add, divisor):
    x = np.zeros(1)
    add(x, divisor=divisor)
    return x[0]


def changed(*args, **kwargs):
    raise RuntimeError("this part has changed")


def without_cache_attribute(self, *args, **kwargs):
    dispatcher.Dispatcher.__init__(self, *args, **kwargs)
    if isinstance(self, dispatchers.Kernel):
        del self._cache


CHANGES = {
    "an attribute is gone": (pipeline, "compiler", None),
    "the cache has another name": (dispatchers.CPUDispatcher, "__init__", without_cache_attribute),
    "a kernel cannot be made": (dispatchers.Kernel, "__init__", changed),
    "a helper cannot be made": (dispatchers.Helper, "__init__", changed),
    "a signature differs": (pipeline._KernelCode, "_optimize_functions", lambda self: None),
    "a pass raises": (pipeline._UnsignedIndices, "run_pass", changed),
    "a helper cannot be linked": (dispatchers.Helper, "add_overload", changed),
    "saving raises": (cache, "serialize", None),
}


def test_the_installed_numba_needs_no_fallback(tmp_path, capsys):
    assert added(defined(), 4.0) == 0.25
    assert NOTE not in capsys.readouterr().err and len(list(tmp_path.iterdir())) == 1


@pytest.mark.parametrize("change", CHANGES)
def test_a_kernel_runs_once_whatever_has_changed(change, monkeypatch, capsys):
    monkeypatch.setattr(*CHANGES[change])
    add = defined()
    assert [added(add, 4.0), added(add, 0.0)] == [0.25, np.inf]
    assert capsys.readouterr().err.count(NOTE) == 1


def test_the_fallback_neither_loads_nor_saves_code(tmp_path, monkeypatch, capsys):
    assert added(defined(), 4.0) == 0.25
    saved = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(cache, "compiler", None)  # so loading raises
    # The kernels have one name, so any cache would give the first one's code.
    assert [added(defined(2.0), 4.0), added(defined(3.0), 4.0)] == [0.5, 0.75]
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == saved
    assert capsys.readouterr().err.count(NOTE) == 1


def test_threads_fall_back_together(monkeypatch, capsys):
    monkeypatch.setattr(pipeline, "compiler", None)
    add = defined()
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(added, [add] * 4, [1.0, 2.0, 4.0, 8.0])) == [1, 0.5, 0.25, 0.125]
    assert capsys.readouterr().err.count(NOTE) == 1


def test_a_kernels_own_fault_is_raised_and_is_not_blamed_on_numba(capsys):
    add = defined()
    with pytest.raises(errors.TypingError, match="truediv"):
        added(add, None)
    assert added(add, 4.0) == 0.25
    assert add.dispatcher.signatures and NOTE not in capsys.readouterr().err


@pytest.mark.parametrize("falls_back", [False, True])
def test_a_kernel_that_raises_is_not_run_again(falls_back, monkeypatch):
    def spoil(x):
        x[0] += 1
        raise ValueError("halfway")

    if falls_back:
        monkeypatch.setattr(pipeline, "compiler", None)
    x = np.zeros(1)
    with pytest.raises(ValueError, match="halfway"):
        compiler.kernel(spoil)(x)
    assert x[0] == 1


PROGRAM = """
import numba.core.untyped_passes
del numba.core.untyped_passes.WithLifting

import numpy as np
from mcsim.kernels.compiler import kernel
from mcsim.kernels.lanes import fma, lanes, vector
from mcsim.kernels.normals import fill

@kernel
def square(x):
    zeros = vector(1)
    lanes(x)[0] = fma(lanes(x)[0], lanes(x)[0], zeros[0])

x = np.empty((1, 16))
fill(np.random.Generator(np.random.SFC64(0)), x, 1, 0.0)
square(x)
print(x.tobytes().hex())
"""


def test_lanes_and_normals_work_when_an_import_fails(tmp_path):
    environment = {**os.environ, "MCSIM_CACHE_DIR": str(tmp_path), "NUMBA_DISABLE_JIT": "1"}
    command = [sys.executable, "-c", PROGRAM]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    expected = np.random.Generator(np.random.SFC64(0)).standard_normal(16) ** 2
    assert done.stdout.strip() == expected.tobytes().hex(), done.stderr
    assert done.stderr.count(NOTE) == 1 and numba.__version__ in done.stderr


def test_only_what_the_fallback_replaces_imports_private_parts():
    private = re.compile(r"\bnumba\.(core|np|cpython|misc|_[a-z])|from numba import (core|np|_)")
    sources = Path(compiler.__file__).parents[1].rglob("*.py")
    users = {path.stem for path in sources if private.search(path.read_text(encoding="utf-8"))}
    assert users == {"cache", "dispatchers", "pipeline"}
