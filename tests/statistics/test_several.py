"""A test whose statistics have different nulls."""

from typing import ClassVar

import numpy as np
import pytest

from mcsim.dgps.arma import Arma
from mcsim.engine.cells import Cell
from mcsim.inference.conformance import check_built
from mcsim.inference.decision import Inference
from mcsim.inference.nulls import null_source
from mcsim.statistics.base import Fit
from mcsim.statistics.support.several import NullPart, SeveralSeriesTest, joined


class Sums(SeveralSeriesTest):
    """Both statistics are the sum of the first row, whose null has the scale 1 or 3."""

    name: ClassVar[str] = "sums"

    def tails(self):
        return {"narrow": "right", "wide": "right"}

    def fit(self, y):
        return Fit(dict.fromkeys(self.tails(), y[0].sum()), len(y))

    def kernel(self, y):
        return np.tile(y[:, :, 0].sum(axis=1).ravel(), (2, 1))

    def sized_null(self):
        noise = Arma(period=self.period, nobs=self.nobs, units=self.series)
        wide = NullPart(noise.replace(scale=3), self, ("wide",))
        return joined(self, [wide, NullPart(noise, self, ("narrow",))])


def test_each_statistic_gets_its_own_null():
    how = Inference(reps=10_000, jobs=1, cache=False)
    found = null_source(Sums(period=1, nobs=5, units=4), how).distributions
    for name, scale in {"narrow": 1, "wide": 3}.items():
        (value,), (se,) = found[name].quantile(np.array([0.95]))
        assert value == pytest.approx(1.645 * 2 * scale, abs=4 * se)


def test_the_parts_are_independent_and_their_forms_agree():
    dgp, test = Sums(period=1, nobs=5).null()
    check_built(test, dgp, 1)
    values = test.evaluate(Cell(dgp, 1).draw(0, 4096), {})
    assert abs(np.corrcoef(values)[0, 1]) < 4 / np.sqrt(4096)
