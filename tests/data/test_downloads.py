"""Real files from statistical offices. They are not part of the project, so these may skip."""

from pathlib import Path

import pandas as pd
import pytest

from mcsim.core.errors import DataError
from mcsim.data.files.read import read_panel, read_series
from mcsim.data.observed import observe, observe_panel

SHARED = Path(__file__).parents[3] / "shared"
pytestmark = pytest.mark.skipif(not (SHARED / "downloads").is_dir(), reason="no downloads")

CHOICES = {
    "bls_grid_unemployment_rate.csv": {},
    "danish_money_1974Q1.csv": {"column": "lrm"},
    "destatis_61111-0002_cpi.csv": {"column": "3"},
    "ecb_sdw_usd_newest_first_stub.csv": {},
    "eurostat_sdmx_namq_10_gdp.csv": {"where": "geo=AT"},
    "fred_new_CPIAUCNS.csv": {},
    "fred_old_DEXUSEU.csv": {},
    "fred_old_IPB50001N.csv": {},
    "ons_L522_cpih.csv": {},
    "stata_lutkepohl2.dta": {"column": "consump"},
    "statcan_excel_resaved_Jan-01.csv": {"column": "All-items"},
    "stock_watson_quarterly_1957-01.xlsx": {"column": "GDPC96"},
    "worldbank_gem_ip_nsa_1990M01.xlsx": {"sheet": "monthly", "column": "United States"},
}


@pytest.mark.parametrize("file", CHOICES)
def test_download_gives_the_expected_series(file):
    expected = pd.read_csv(SHARED / "downloads/expected.csv", index_col="file").loc[file]
    series = read_series(SHARED / "downloads" / file, **CHOICES[file])
    assert str(series.attrs.get("period", "none (irregular)")) == expected.period
    assert [str(day.date()) for day in series.index[[0, -1]]] == [
        expected.first_date,
        expected.last_date,
    ]
    assert (series.count(), series.isna().sum()) == (expected.n_obs, expected.n_missing_inside)
    assert list(series.iloc[[0, -1]]) == pytest.approx([expected.first_value, expected.last_value])


@pytest.mark.parametrize("file", [file for file, options in CHOICES.items() if options])
def test_download_with_several_series_asks_which(file):
    with pytest.raises(DataError, match=r"(column|sheet|where)="):
        read_series(SHARED / "downloads" / file)


@pytest.mark.parametrize(
    ("file", "period"),
    [
        ("applications/taxi_hourly.csv", 24),
        ("applications/initial_claims_weekly.csv", 52),
        ("applications/gb_claimant_count.csv", 12),
        ("reference/series/bikeshare_daily.csv", 7),
        ("reference/series/ukgas.csv", 4),
        ("reference/series/ukdriverdeaths_from_may.csv", 12),
    ],
)
def test_plain_series_agree_with_pandas(file, period):
    series = read_series(SHARED / file)
    assert observe(series).period == period
    assert series.to_numpy() == pytest.approx(pd.read_csv(SHARED / file)["value"].to_numpy())


def test_real_panels():
    rates = SHARED / "applications/real_exchange_rates.csv"
    assert read_panel(rates, start=2005, end=2016).dropna(axis=1).shape == (144, 105)
    prices = read_panel(SHARED / "applications/cpi_advanced_economies.csv")
    assert (prices.shape, prices.attrs["period"]) == ((96, 37), 4)
    gdp = read_panel(SHARED / "downloads/eurostat_sdmx_namq_10_gdp.csv", "AT,UK")
    assert observe_panel(gdp).span == "2000Q1 to 2020Q3"
