import numpy as np

from mcsim.dgps.factor_panel import FactorPanel
from mcsim.engine.cells import Cell


def test_the_loadings_have_their_mean():
    draws = Cell(FactorPanel(period=4, nobs=8, units=50, loading_mean=2), seed=1).draw(0, 64)
    loadings = (draws.y - draws.errors)[:, :, 0] / draws.factors[:, :, 0]
    assert abs(loadings.mean() - 2) < 4 / np.sqrt(loadings.size)
    assert abs(loadings.std() - 1) < 4 / np.sqrt(2 * loadings.size)
