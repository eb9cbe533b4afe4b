import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import mcsim


def skewed(rng, nobs, reps, mu=1.0):
    return mu * rng.exponential(size=(reps, nobs))


def mean_with_interval(y):
    estimate, margin = 0.8 * y.mean(axis=1), 1.96 * y.std(axis=1) / np.sqrt(y.shape[1])
    return {"m": estimate, "m_lower": estimate - margin, "m_upper": estimate + margin}


def simulate(function=mean_with_interval, mu=(1, 50), **options):
    design = {"period": 1, "nobs": 6, "reps": 2000, "jobs": 1, "sweep": {"dgp.mu": list(mu)}}
    test = {"_target_": function, "vectorized": True, "tail": "none"}
    return mcsim.simulate(
        design, dgp={"_target_": skewed, "vectorized": True}, test=test, **options
    )


def test_the_measures_are_those_of_the_draws_also_where_none_were_kept(tmp_path):
    kept = simulate()
    simulate(keep_draws=False, out=tmp_path / "a.h5")
    expected = []
    for mu, draws in kept.draws().groupby("dgp.mu"):
        error = draws.m - mu
        covers = (draws.m_lower <= mu) & (mu <= draws.m_upper)
        expected += [error.mean(), error.std(), np.sqrt((error**2).mean()), covers.mean()]
    found = kept.performance({"m": "dgp.mu"})
    assert list(found.measure) == ["bias", "sd", "rmse", "coverage"] * 2
    assert list(found.true_value) == [1] * 4 + [50] * 4
    assert list(found.value) == pytest.approx(expected, rel=1e-12)
    loaded = mcsim.load(tmp_path / "a.h5").performance("mu")
    # A histogram's bin holds about one of 2,000 replications.
    assert list(loaded.value) == pytest.approx(expected, abs=2 / 2000)
    assert list(loaded.se) == pytest.approx(list(found.se), rel=0.01)


def test_the_errors_are_the_spread_over_repeated_runs():
    runs = 300
    cells = {"_target_": lambda rng, nobs, reps, run: skewed(rng, nobs, reps), "vectorized": True}
    test = {"_target_": mean_with_interval, "vectorized": True}
    design = {"period": 1, "nobs": 6, "reps": 1000, "sweep": {"dgp.run": list(range(runs))}}
    found = mcsim.simulate(design, dgp=cells, test=test, keep_draws=False, jobs=1).performance(1)
    by_measure = found.groupby("measure")
    ratios = by_measure.se.mean() / by_measure.value.std()
    assert list(ratios) == pytest.approx([1] * 4, abs=3.5 / np.sqrt(2 * runs))


def test_coverage_of_a_known_interval_far_from_zero():
    def bounds(y):
        return {"b": y[:, 0], "lo": y[:, 0] - 1, "hi": y[:, 0] + 2}

    results = mcsim.simulate(
        dgp={"name": "white_noise", "mean": 1e6},
        test={"_target_": bounds, "vectorized": True},
        **{"period": 1, "nobs": 2, "reps": 200_000, "keep_draws": False, "jobs": 1},
    )
    found = results.performance({"b": "dgp.mean"}, intervals={"b": ["lo", "hi"]}).iloc[-1]
    assert abs(found.value - (norm.cdf(1) - norm.cdf(-2))) < 4 * found.se


@pytest.mark.parametrize("keep_draws", [True, False])
def test_an_interval_is_closed(keep_draws):
    def whole(y):
        return {"k": np.floor(y[:, 0]), "k_lower": np.floor(y[:, 0]), "k_upper": np.floor(y[:, 0])}

    coverage = simulate(whole, mu=[1], keep_draws=keep_draws).performance(0).value.iloc[-1]
    assert coverage == pytest.approx((simulate(whole, mu=[1]).draws().k == 0).mean())


@pytest.mark.parametrize(
    ("truth", "expected"),
    [
        (0.5, [0.5, 0.5]),
        ("dgp.rho - c*period/nobs", [0.9, 0.95]),
        ("dgp.ma.0 * k", [0.6, 0.6]),
        (lambda nobs, rho: rho / nobs, [1 / 40, 1 / 80]),
    ],
)
def test_a_true_value_can_use_what_is_fixed_or_at_its_default(truth, expected):
    dgp = {"name": "seasonal_ar", "c": 1, "ma": [0.3]}
    design = {"dgp": dgp, "test": "dhf", "period": 4, "nobs": [40, 80], "vars": {"k": 2}}
    results = mcsim.simulate(design, reps=32, critical_values="none")
    assert list(results.performance({"t": truth}).true_value[::3]) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Say what each statistic estimates"),
        ({"truth": {"n": 1}}, "truth names 'n'"),
        ({"truth": {"m": [1]}}, "no true value"),
        ({"truth": {"m": "dgp.nu"}}, "Did you mean 'dgp.mu'"),
        ({"truth": {"m": "1/0"}}, "comes to inf"),
        ({"truth": 1, "intervals": {"m": "m_lower"}}, "A standard error will not do"),
        ({"truth": 1, "intervals": {"m": ["m_upper", "m_lower"]}}, "m_upper exceeds m_lower"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        simulate(reps=32).performance(**options)


def test_bounds_that_fail_apart_need_the_draws():
    def fragile(y):
        found = mean_with_interval(y)
        return {**found, "m_upper": np.where(y[:, 0] > 2, np.nan, found["m_upper"])}

    kept = simulate(fragile, mu=[1])
    assert kept.performance(1).failed.iloc[-1] == kept.draws().m_upper.isna().sum() > 0
    with pytest.raises(mcsim.ConfigError, match="failed in different replications"):
        simulate(fragile, mu=[1], keep_draws=False).performance(1)


def test_the_command_gives_the_same_table(cli, tmp_path):
    expected = simulate(out=tmp_path / "a.h5").performance({"m": "dgp.mu"})
    (tmp_path / "a.csv").write_text(cli("table a.h5 truth={m:dgp.mu} format=csv")[1])
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "a.csv"), expected)
    assert cli("table a.h5 truth=0")[1].splitlines()[4].split()[-4:] == list(expected.measure[:4])


def mean_with_error(y):
    found = mean_with_interval(y)
    return {**found, "m_se": (found["m_upper"] - found["m"]) / 1.96}


FURTHER = ["relative_bias", "median_bias", "length", "se_ratio"]


def test_the_further_measures_are_those_of_the_draws_also_where_none_were_kept(tmp_path, caplog):
    kept = simulate(mean_with_error, mu=[50])
    draws = kept.draws()
    length, reported = draws.m_upper - draws.m_lower, np.sqrt((draws.m_se**2).mean())
    expected = [draws.m.mean() / 50 - 1, draws.m.median() - 50, length.mean()]
    found = kept.performance("mu", measures=FURTHER)
    assert list(found.value) == pytest.approx([*expected, reported / draws.m.std()], rel=1e-12)
    assert list(kept.performance("mu").measure) == ["bias", "sd", "rmse", "coverage"]
    assert list(kept.performance("mu", measures="all").measure[4:]) == FURTHER

    simulate(mean_with_error, mu=[50], keep_draws=False, out=tmp_path / "a.h5")
    loaded = mcsim.load(tmp_path / "a.h5")
    again = loaded.performance("mu", measures=FURTHER)
    assert (abs(again.value - found.value) < 0.1 * found.se).all()
    assert list(again.se) == pytest.approx(list(found.se), rel=2 / 2000)  # n or n − 1
    assert "rough" not in caplog.text
    for entry in loaded._selection.run.entries.values():
        entry.early = None  # as in a file of release 1.1.0
    assert list(loaded.performance("mu", measures=FURTHER).value) == list(again.value)
    assert "rough" in caplog.text


def test_the_errors_of_the_further_measures_are_the_spread_over_repeated_runs():
    runs = 200
    cells = {"_target_": lambda rng, nobs, reps, run: skewed(rng, nobs, reps), "vectorized": True}
    test = {"_target_": mean_with_error, "vectorized": True}
    design = {"nobs": 6, "reps": 1000, "sweep": {"dgp.run": list(range(runs))}}
    found = mcsim.simulate(design, dgp=cells, test=test, jobs=1).performance(1, measures=FURTHER)
    by_measure = found.groupby("measure")
    ratios = by_measure.se.mean() / by_measure.value.std()
    assert list(ratios) == pytest.approx([1] * 4, abs=3.5 / np.sqrt(2 * runs))


@pytest.mark.parametrize(
    ("measures", "message"), [("se_ratio", "NAME_se"), ("lenght", "Did you mean 'length'")]
)
def test_a_measure_that_cannot_be_given(measures, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        simulate(reps=32).performance(1, measures=measures)
