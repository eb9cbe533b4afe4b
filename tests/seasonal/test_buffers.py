from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import mcsim
from mcsim.seasonal import buffers

SHAPE = (77, 31, 16)


def test_memory_is_aligned_and_used_again():
    first = buffers.empty(*SHAPE)
    address = first.ctypes.data
    assert first.shape == SHAPE and first.flags.writeable and address % 64 == 0
    del first
    unrelated = np.empty(SHAPE)  # malloc would hand the same place to this one
    assert buffers.empty(*SHAPE).ctypes.data == address != unrelated.ctypes.data


@pytest.mark.parametrize(
    "view",
    [
        lambda a: a[3:5].T[::2],
        lambda a: a.reshape(-1).view(np.int64)[:9],
        lambda a: np.broadcast_to(a[0, 0], (2, 16)),
        lambda a: memoryview(a[1]),
    ],
)
def test_any_view_keeps_its_memory(view):
    kept = view(buffers.empty(*SHAPE))
    later = [buffers.empty(*SHAPE) for _ in range(20)]
    assert not any(np.shares_memory(np.asarray(kept), other) for other in later)


def test_threads_never_share_memory():
    def stays(mark):
        values = buffers.empty(*SHAPE)
        values[...] = mark
        return np.all(np.sqrt(values * values) == mark) and np.all(values == mark)

    with ThreadPoolExecutor(6) as pool:
        assert all(pool.map(stays, range(600)))


def test_a_users_function_may_keep_what_it_is_given():
    seen = []

    def last(y):
        seen.append((y, y.copy()))
        return y[:, -1]

    test = {"_target_": last, "vectorized": True}
    mcsim.simulate(dgp="seasonal_ar", test=test, period=4, nobs=200, reps=9000, jobs=1)
    assert len(seen) > 10 and all(np.array_equal(y, copy, equal_nan=True) for y, copy in seen)
