"""Files that released versions wrote. They are never regenerated, and must always open."""

import json
import shutil
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

import mcsim
from mcsim.engine.cells import REVISION

STORED = Path(__file__).parent / "stored"


def test_results_of_version_1():
    results = mcsim.load(STORED / "results-v1.h5")
    assert (results.seed, results.partial, len(results.draws())) == (1, False, 9 * 64)
    frames = [results.rejections(0.1), results.quantiles(0.1), results.moments(), results.shares()]
    expected = json.loads((STORED / "results-v1.json").read_text()).values()
    for frame, totals in zip(frames, expected, strict=True):
        assert [len(frame), frame.value.sum(), frame.se.sum()] == pytest.approx(totals)


def test_a_journal_of_version_1(tmp_path):
    assert len(mcsim.load(STORED / "killed-v1.h5").draws()) == 50
    assert mcsim.load(shutil.copy(STORED / "killed-v1.h5", tmp_path)).partial


def test_surfaces_of_version_1():
    surface = mcsim.load_surfaces(STORED / "surfaces-v1.h5").select("eta_0")
    assert surface.quantile(0.95, nobs=100) == pytest.approx(0.42654230830680756)


def test_a_seed_still_gives_the_numbers_of_its_revision(tmp_path):
    """If this fails, raise REVISION, and point this test at a new fixture."""
    assert REVISION == 1
    stored = mcsim.load(STORED / "results-v1.h5").draws()
    assert_frame_equal(mcsim.simulate(STORED / "design-v1.yaml").draws(), stored, atol=1e-8)
    copy = shutil.copy(STORED / "results-v1.h5", tmp_path)
    assert len(mcsim.simulate(STORED / "design-v1.yaml", reps=80, out=copy).draws()) == 9 * 80
