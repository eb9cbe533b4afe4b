"""Files that released versions wrote. They are never regenerated, and must always open."""

import json
import shutil
import sys
from pathlib import Path

import h5py
import pytest
from pandas.testing import assert_frame_equal

import mcsim
from mcsim.design.plan import make_plan
from mcsim.engine.cells import REVISION

STORED = Path(__file__).parents[1] / "stored"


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


def test_two_sided_files_of_version_2():
    quantiles = (
        mcsim.load(STORED / "results-v2.h5").quantiles(0.1).query("statistic == 'tsin_pi/2'")
    )
    assert list(quantiles.side) == ["left", "right"] * 4
    assert list(quantiles.value > 0) == [False, True] * 4
    surface = mcsim.load_surfaces(STORED / "surfaces-v2.h5").select("tsin_pi/2")
    assert surface.tail == "both"
    assert surface.quantile(0.95, nobs=60) == pytest.approx(1.8074066793513386)


def test_common_draws_a_limit_and_a_union_of_version_3(tmp_path):
    out = shutil.copy(STORED / "results-v3.h5", tmp_path)
    for results in (mcsim.load(out), mcsim.simulate(STORED / "design-v3.yaml", out=out)):
        gain = results.compare("UR", "OLS", adjust_to={"dgp.c": 0}, where={"dgp.c": 10})
        assert list(gain.value) == pytest.approx([-0.125, 0.00230127321])
        assert list(gain.se) == pytest.approx([0.0834734123, 0.0511072946])
    assert not mcsim.simulate(STORED / "design-v3.yaml", reps=300, out=out).partial


@pytest.mark.parametrize(("pairs", "version"), [(False, 1), (True, 2)])
def test_only_two_sided_files_are_closed_to_readers_of_version_1(tmp_path, pairs, version):
    out, surfaces = tmp_path / "run.h5", tmp_path / "surfaces.h5"
    mcsim.fit(mcsim.simulate(STORED / "design-v2.yaml", pairs=pairs, out=out)).save(surfaces)
    for path in (out, surfaces):
        with h5py.File(path) as file:
            assert file.attrs["format_version"] == version


def test_a_seed_still_gives_the_numbers_of_its_revision(tmp_path):
    """If this fails, raise REVISION, and point this test at a new fixture."""
    assert REVISION == 1
    stored = mcsim.load(STORED / "results-v1.h5").draws()
    assert_frame_equal(mcsim.simulate(STORED / "design-v1.yaml").draws(), stored, atol=1e-8)
    copy = shutil.copy(STORED / "results-v1.h5", tmp_path)
    assert len(mcsim.simulate(STORED / "design-v1.yaml", reps=80, out=copy).draws()) == 9 * 80


def _made_by_this_python(path):
    """A fingerprint has byte code in it, which each Python version writes anew."""
    version = mcsim.load(path).versions["python"]
    return version.split(".")[:2] == [str(part) for part in sys.version_info[:2]]


def test_a_run_of_version_1_with_users_functions_resumes(tmp_path):
    if not _made_by_this_python(STORED / "functions-v1.h5"):
        pytest.skip("the fixture was made by another Python")
    for name in ("functions-v1.h5", "functions-v1.yaml", "functions_v1.py"):
        shutil.copy(STORED / name, tmp_path)
    design, out = tmp_path / "functions-v1.yaml", tmp_path / "functions-v1.h5"
    assert mcsim.load(out)._rows[0].entry == make_plan([design], {}).rows[0].entry
    resumed = mcsim.simulate(design, reps=300, out=out)
    assert_frame_equal(resumed.draws(), mcsim.simulate(design, reps=300).draws())

    # That release could not see this setting, and its first 16 replications do not show it.
    shutil.copy(STORED / "functions-v1.h5", out)
    code = tmp_path / "functions_v1.py"
    code.write_text(code.read_text().replace("shift=1.0", "shift=2.0"))
    assert mcsim.simulate(design).draws()[200:216].equals(mcsim.load(out).draws()[200:216])
    with pytest.raises(mcsim.StoreError, match="your function has changed"):
        mcsim.simulate(design, out=out)


def test_a_file_resumes_where_the_last_digits_have_moved(tmp_path):
    design = STORED / "long-periods-v1.yaml"
    copy = shutil.copy(STORED / "long-periods-v1.h5", tmp_path)
    resumed, fresh = mcsim.simulate(design, reps=50, out=copy), mcsim.simulate(design, reps=50)
    assert len(resumed.draws()) == 4 * 50
    assert_frame_equal(resumed.draws(), fresh.draws(), rtol=1e-9, atol=1e-9)
    expected = pytest.approx(list(fresh.moments().value), rel=1e-9, abs=1e-9, nan_ok=True)
    assert list(resumed.moments().value) == expected
    assert_frame_equal(resumed.rejections(0.1), fresh.rejections(0.1))


def test_cubic_kernels_files_resume_on_series_that_cost_digits(tmp_path, monkeypatch):
    """The cubic kernel is the released one. Some of these t ratios are close to zero."""
    design = {"dgp": "seasonal_ar", "ar": 1.0, "test": "hegy", "lags": 2, "period": 52}
    design |= {"nobs": list(range(2400, 2460)), "null_reps": 16, "out": tmp_path / "old.h5"}
    with monkeypatch.context() as patch:
        patch.setattr("mcsim.estimation.in_blocks.LONG_PERIOD", 10**6)
        mcsim.simulate(**design, reps=16, jobs=1)
    assert len(mcsim.simulate(**design, reps=17, jobs=1).draws()) == 60 * 17


@pytest.fixture
def second_release(tmp_path, monkeypatch):
    """A copy of the files that 1.1.0 wrote, as the working folder."""
    monkeypatch.chdir(shutil.copytree(STORED / "f595014", tmp_path / "files"))
    yield
    sys.modules.pop("stored_rule", None)


def test_results_and_surfaces_of_the_second_release(second_release):
    expected = json.loads(Path("built-in.json").read_text())
    surface = mcsim.load_surfaces("rates.surface.h5").select("t")
    assert surface.rate(**{"dgp.rho": 0.75}) == pytest.approx(expected.pop("rate"))
    for show, totals in expected.items():
        frame = getattr(mcsim.load("built-in.h5"), show)()
        assert [len(frame), frame.value.sum(), frame.se.sum()] == pytest.approx(totals)
    resumed = mcsim.simulate("built-in.yaml", reps=250, out="built-in.h5")
    assert_frame_equal(resumed.rejections(), mcsim.simulate("built-in.yaml", reps=250).rejections())


def test_its_wrong_numbers_are_not_printed_as_right(second_release):
    t, p, _ = mcsim.load("functions.h5").rejections().itertuples()
    assert t.bin_error == 0 and 3 * t.se < abs(p.value - t.value) < 2 * p.se
    with pytest.raises(mcsim.ConfigError, match="not all 0 or 1"):
        mcsim.load("signed.h5").rejections()


def test_its_run_with_users_functions_resumes_unless_they_are_edited(second_release):
    if not _made_by_this_python("functions.h5"):
        pytest.skip("the fixture was made by another Python")
    again = mcsim.load("functions.h5").replay(
        3, where={"test": "t"}, functions="stored_functions.py"
    )
    assert again.statistics["t"] == pytest.approx(2 * again.y.mean())
    more = {"reps": 1100, "keep_draws": True}
    resumed = mcsim.simulate("functions.yaml", out=shutil.copy("functions.h5", "a.h5"), **more)
    assert_frame_equal(resumed.rejections(), mcsim.simulate("functions.yaml", **more).rejections())

    # That release did not look into this module, and the first 16 replications do not show it.
    rule = Path("stored_rule.py")
    rule.write_text(rule.read_text().replace("2.8", "2.75"))
    with pytest.raises(mcsim.StoreError, match="add redo=decided"):
        mcsim.simulate("functions.yaml", out="functions.h5")


@pytest.mark.parametrize("mode", ["r", "r+"])
def test_a_file_that_is_open_in_h5py_is_read(tmp_path, mode):
    copy = shutil.copy(STORED / "results-v1.h5", tmp_path)
    with h5py.File(copy, mode):
        assert len(mcsim.load(copy).draws()) == 9 * 64
