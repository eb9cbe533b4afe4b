"""Given critical values that vary with the cell."""

import numpy as np
import pytest

import mcsim

DESIGN = {"dgp": "white_noise", "test": np.sum, "period": 1, "reps": 300}
CASES = [{"nobs": n, "critical_values": {"statistic": 1.5 * n**0.5}} for n in (4, 16)]


@pytest.mark.parametrize(
    "design",
    [
        {"nobs": [4, 16], "critical_values": {"statistic": "1.5 * sqrt(nobs)"}},
        {"nobs": [4, 16], "critical_values": {"statistic": lambda nobs: {4: 3, 16: 6}[nobs]}},
        {"nobs": [4, 16], "critical_values": {"statistic": "${calc:'1.5 * sqrt(${nobs})'}"}},
        {"cases": CASES},
    ],
)
def test_each_way_to_give_them(design, tmp_path):
    results = mcsim.simulate({**DESIGN, **design}, out=tmp_path / "a.h5")
    rates, draws = mcsim.load(tmp_path / "a.h5").rejections(), results.draws()
    assert list(rates.critical_value) == [3, 6] and "critical_values" not in rates
    exact = (draws.statistic > 1.5 * np.sqrt(draws.nobs)).groupby(draws.nobs).mean()
    assert list(rates.value) == pytest.approx(list(exact), abs=1 / 300)


def test_they_can_be_given_afterwards(cli):
    results = mcsim.simulate(DESIGN, nobs=[4, 16], scale=[1, 2], out="a.h5")
    by_function = results.rejections(
        critical_values={"statistic": lambda nobs, scale: nobs * scale}
    )
    assert list(by_function.critical_value) == [4, 16, 8, 32]
    shown = cli("table a.h5 format=csv critical_values={statistic:'nobs*dgp.scale'}")[1]
    assert shown.strip() == by_function.to_csv(index=False).strip()


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("2 / T", "uses 'T'"),
        ("1 / (nobs - 4)", "is .*inf"),
        (lambda length: 1, "asks for 'length'"),
        ([-2, 2], "for tail=both"),
        (None, "give a number"),
    ],
)
def test_mistakes(value, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        mcsim.simulate(DESIGN, nobs=4, critical_values={"statistic": value}).rejections()
