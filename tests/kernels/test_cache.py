import gc
import json
import os
import shutil
import subprocess
import sys

import numba
import numpy as np
import pytest

import mcsim
from mcsim.kernels import compiler


def doubled(x):
    return 2 * x


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(compiler, "_CACHE", tmp_path / "cache")
    return tmp_path / "cache"


def compilations(*values):
    """How many of these a new process would have to compile."""
    function = compiler.kernel(doubled)
    assert [function(value) for value in values] == [2 * value for value in values]
    return sum(function.stats.cache_misses.values())


def files(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


def flipped(content, fraction):
    damaged = bytearray(content)
    damaged[int(fraction * (len(content) - 1))] ^= 1
    return damaged


DAMAGE = {
    "empty": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "zeroed": lambda content: bytes(len(content)),
    "first bit": lambda content: flipped(content, 0),
    "middle bit": lambda content: flipped(content, 0.3),
    "last bit": lambda content: flipped(content, 1),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_compiled_again_once(folder, damage, capsys):
    assert (compilations(1.5), compilations(1.5)) == (1, 0)
    (path,) = files(folder)
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert (compilations(1.5), compilations(1.5)) == (1, 0)
    assert "is damaged" in capsys.readouterr().err


def test_another_signatures_code_is_never_loaded(folder):
    """It is what two writers can leave behind in Numba's own cache."""
    compilations(1.5, 3)
    first, second = sorted(folder.rglob("*.nbc"))
    contents = first.read_bytes(), second.read_bytes()
    first.write_bytes(contents[1])
    second.write_bytes(contents[0])
    assert compilations(1.5, 3) == 2


def test_a_writer_that_is_overtaken_loses_nothing(folder, monkeypatch):
    replace = os.replace

    def overtaken(source, target):
        monkeypatch.setattr(os, "replace", replace)
        compilations(3, 1.5)
        replace(source, target)

    monkeypatch.setattr(os, "replace", overtaken)
    compilations(1.5)
    assert compilations(1.5, 3) == 0 and len(files(folder)) == 2


def test_a_cache_that_cannot_be_written_any_more_stops_nothing(folder):
    compilations(1.5)
    function = compiler.kernel(doubled)
    shutil.rmtree(folder)
    folder.touch()
    assert function(1.5) == 3


def test_kernels_compile_while_numba_is_switched_off(folder, monkeypatch):
    from mcsim.kernels.lanes import lanes

    def squared(x):
        lanes(x)[0] = lanes(x)[0] * lanes(x)[0]

    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    x = np.arange(16.0)[None]
    compiler.kernel(squared)(x)
    assert x[0].tolist() == [i * i for i in range(16)]
    assert numba.config.DISABLE_JIT == 1 and numba.njit(doubled) is doubled


def test_numba_disable_jit_changes_no_number():
    expected = mcsim.critical_values("dhf", period=4, nobs=40, reps=1000, cache=False)
    words = "cv test=dhf period=4 nobs=40 reps=1000 cache=false format=json"
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    out = subprocess.check_output([sys.executable, "-m", "mcsim", *words.split()], env=environment)
    assert json.loads(out) == expected.to_dict("records")


def test_code_for_another_cpu_is_never_loaded(tmp_path):
    script = "from mcsim.kernels.tally import *; x = np.ones(1); interpolate(x, 0., 1., np.ones(2))"
    for count, cpu in enumerate([{}, {"NUMBA_CPU_NAME": "generic"}], 1):
        environment = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_CPU")}
        environment |= {**cpu, "MCSIM_CACHE_DIR": str(tmp_path)}
        subprocess.run([sys.executable, "-c", script], env=environment, check=True)
        assert len(files(tmp_path)) == count


@pytest.mark.parametrize("was_on", [True, False])
def test_compiling_leaves_the_garbage_collector_as_it_was(folder, was_on):
    if not was_on:
        gc.disable()
    try:
        compilations(1.5)
        assert gc.isenabled() == was_on
    finally:
        gc.enable()
