"""common_draws=true: cells that differ only in the DGP's options share their random numbers."""

import h5py
import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import mcsim
from mcsim.cli.main import main

GLS = {"name": "hegy", "detrend": "gls"}
SMALL = {"test": "dhf", "period": 4, "nobs": 40, "reps": 64, "critical_values": "none"}


def sample(dgp, where=None, **changes):
    runs = mcsim.simulate(dgp=dgp, common_draws=True, **SMALL | changes)
    return runs.sample(replication=37, where=where)


def own_ar(rng, nobs, rho: float = 0.0, extra: int = 0):
    y = rng.standard_normal(nobs)
    rng.random(extra)  # the next replication must not be put out of step by this
    for t in range(1, nobs):
        y[t] += rho * y[t - 1]
    return y


def test_a_power_curve_never_goes_down_and_neighbours_differ_ten_times_more_precisely():
    design = {"dgp": "unit_roots", "test": GLS, "period": 4, "nobs": 100, "reps": 2000}
    common = mcsim.simulate(**design, c=np.arange(21) / 2 + 0.5, common_draws=True)
    assert (np.diff(common.rejections().query("statistic == 't_0'").value) > 0).all()
    apart = mcsim.simulate(**design, c=[10, 10.5])
    sides = {"dgp.c": 10.5}, {"dgp.c": 10}
    paired, unpaired = (runs.compare(*sides, statistics="t_0") for runs in (common, apart))
    assert unpaired.se.item() ** 2 > 10 * paired.se.item() ** 2


@pytest.mark.parametrize("innovations", ["gaussian", "student_t"])
def test_cells_are_filters_of_the_same_shocks_whatever_else_is_swept(innovations):
    dgp = {"name": "seasonal_ar", "innovations": innovations}
    shocks = sample({**dgp, "rho": 0})
    alone = sample({**dgp, "rho": 0.5})
    assert alone[4:] - 0.5 * alone[:-4] == pytest.approx(shocks[4:], abs=1e-12)
    assert (sample({**dgp, "rho": [1, 0.5, 0.2]}, {"dgp.rho": 0.5}) == alone).all()


def test_outliers_and_breaks_leave_the_shocks():
    plain = sample("seasonal_ar")
    moved = sample({"name": "seasonal_ar", "outliers": {"size": 9, "probability": 0.2}}) - plain
    assert set(np.round(np.abs(moved), 9)) == {0, 9}
    shifted = sample({"name": "seasonal_ar", "breaks": [{"at": 0.5, "mean": 3}]}) - plain
    assert set(np.round(shifted, 9)) == {0, 3}


def test_a_users_dgp_stays_in_step_although_it_draws_more_in_one_cell():
    shocks = sample(own_ar)
    y = sample({"_target_": own_ar, "rho": 0.5, "extra": 7})
    assert y[1:] - 0.5 * y[:-1] == pytest.approx(shocks[1:], abs=1e-12)


def test_it_is_off_by_default_and_follows_the_seed():
    runs = mcsim.simulate(dgp="seasonal_ar", rho=[0, 0.01], **SMALL)
    first, second = (runs.sample(replication=0, where={"dgp.rho": rho}) for rho in (0, 0.01))
    assert np.abs(first - second).max() > 1
    assert np.abs(sample("seasonal_ar") - sample("seasonal_ar", seed=2)).max() > 1


DESIGN = "dgp=unit_roots c=0,5,6 test=dhf period=4 nobs=40 common_draws=true keep_draws=false"


def gain(path):
    return mcsim.load(path).compare({"dgp.c": 6}, {"dgp.c": 5}, adjust_to={"dgp.c": 0})


def test_paired_errors_are_the_same_after_resuming_in_processes_and_from_shards(tmp_path):
    def run(out, *words):
        arguments = [*DESIGN.split(), "critical_values=none", *words, f"out={tmp_path / out}"]
        assert main(["run", *arguments]) == 0
        return tmp_path / out

    expected = gain(run("whole.h5", "reps=9000", "jobs=1"))
    run("resumed.h5", "reps=1000")
    assert_frame_equal(gain(run("resumed.h5", "reps=9000", "backend=processes")), expected)
    for part in (1, 2):
        run(f"part-{part}.h5", "reps=9000", f"shard={part}/2")
    assert main(["merge", str(tmp_path / "part-*"), f"out={tmp_path / 'merged.h5'}"]) == 0
    assert_frame_equal(gain(tmp_path / "merged.h5"), expected)
    with h5py.File(tmp_path / "whole.h5") as file:  # an older reader would misjudge the errors
        assert file.attrs["format_version"] == 3


def test_a_file_keeps_its_kind_of_draws(tmp_path):
    design = {**SMALL, "dgp": "seasonal_ar", "out": tmp_path / "a.h5"}
    mcsim.simulate(**design)
    with pytest.raises(mcsim.StoreError, match="made with common_draws=false"):
        mcsim.simulate(**design, common_draws=True)
