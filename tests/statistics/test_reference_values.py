"""Statistics that other packages computed on real series; tests/reference/README.md has credits."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.stattools import adfuller

import mcsim
from mcsim.core.components import build
from mcsim.seasonal.blocks import to_blocks

FOLDER = Path(__file__).parents[1] / "reference"
VALUES = pd.read_csv(FOLDER / "values.csv")


def read(name, transform):
    y = pd.read_csv(FOLDER / "series" / f"{name}.csv", index_col="date", parse_dates=True).value
    return np.log(y) if transform == "log" else y


@pytest.mark.parametrize("function", VALUES.function.unique())
def test_every_row(function):
    rows = VALUES[VALUES.function == function]
    for (series, transform, text), expected in rows.groupby(["series", "transform", "options"]):
        y, options = read(series, transform), json.loads(text)
        result = getattr(mcsim, function)(y, method="none", **options)
        test = build(
            "test", {"name": function, "period": result.period, "nobs": len(y), **result.options}
        )
        compiled = dict(
            zip(test.tails(), test.kernel(to_blocks(y.to_numpy(float)[None]))[:, 0], strict=True)
        )
        for row in expected.itertuples():
            value = pytest.approx(row.value, rel=1e-8, abs=1e-8)
            assert (result.statistic[row.statistic], result.lags) == (value, row.lags_used), row
            assert compiled[row.statistic] == value, row
            if isinstance(options.get("lags"), str):
                assert compiled["lags"] == row.lags_used, row


@pytest.mark.parametrize(
    ("deterministic", "value"), [("const", 2.458814272340299), ("const+trend", -0.8293850588355525)]
)
def test_gls_at_period_one_is_the_dfgls_of_arch(deterministic, value):
    options = {"period": 1, "lags": 4, "detrend": "gls", "deterministic": deterministic}
    result = mcsim.hegy(read("ukgas", "log"), method="none", **options)
    assert result.statistic["t_0"] == pytest.approx(value, abs=1e-8)


def test_dhf_and_kunst_at_period_one_are_dickey_fuller():
    y = read("ukgas", "log")
    t = adfuller(y, 0, "c", None)[0]
    options = {"period": 1, "lags": 0, "deterministic": "const", "method": "none"}
    assert mcsim.dhf(y, **options).statistic["t"] == pytest.approx(t)
    assert mcsim.kunst(y, **options).statistic["F"] == pytest.approx(t**2)
