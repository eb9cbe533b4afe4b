"""A series that was read with a period hands on the right one."""

import numpy as np
import pytest

import mcsim


@pytest.fixture
def undated(tmp_path):
    np.savetxt(tmp_path / "y.csv", np.random.default_rng(0).standard_normal(720), fmt="%.6f")
    return mcsim.read_series(tmp_path / "y.csv", period=12)


@pytest.mark.parametrize("coarsen", [mcsim.aggregate, mcsim.systematic_sample])
@pytest.mark.parametrize(("step", "period"), [(1, 12), (3, 4), (12, 1), (8, 3), (5, 12)])
def test_the_period_follows_the_step(undated, coarsen, step, period):
    coarse = coarsen(undated, step)
    found = mcsim.hegy(coarse, method="none")
    assert found.statistic == mcsim.hegy(coarse.to_numpy(), period=period, method="none").statistic
    assert (found.period, undated.attrs["period"]) == (period, 12)


def test_two_steps_in_turn(undated):
    halved = mcsim.systematic_sample(mcsim.aggregate(undated, 3), 2)
    assert mcsim.hegy(halved, method="none").period == 2


def test_a_slice_with_a_step_is_doubted(undated):
    quarterly = mcsim.aggregate(undated, 3)
    for sound in (undated[24:], quarterly, quarterly.reset_index(drop=True)):
        assert not mcsim.hegy(sound, method="none").notes
    for sliced in (undated[::3], quarterly[::2]):
        assert "the index steps by" in mcsim.hegy(sliced, method="none").summary()
