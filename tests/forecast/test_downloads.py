"""Downloads in the forms in which USDA and FRED give them."""

import os
import shutil

import pandas as pd
import pytest

from milkshed import InputError
from milkshed.data.forecast import load
from milkshed.tables import Source

WEBSITE = "Year,Period,Geo Level,Data Item,Value"
API = "year,reference_period_desc,agg_level_desc,short_desc,Value"
COW_PRICE = "CATTLE, COWS - PRICE RECEIVED, MEASURED IN $ / CWT"
MILK_PRICE = "MILK - PRICE RECEIVED, MEASURED IN $ / CWT"


@pytest.fixture
def loaded(tmp_path):
    """The data, and the warnings, once these files are in the folder."""

    def load_with(**files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text)
        source = Source(tmp_path)
        data = load(source)
        source.warn_of_unread()
        return data, " ".join(source.warnings)

    return load_with


def quick_stats(item, year, figures, header=WEBSITE):
    return "\n".join([header, *(f'{year},{month},NATIONAL,"{item}","{x}"' for month, x in figures.items())]) + "\n"


def cow_prices(price, months=("JAN", "FEB", "MAR")):
    return quick_stats(COW_PRICE, 2021, dict.fromkeys(months, price))


@pytest.mark.parametrize("header", [WEBSITE, API])
def test_quick_stats_updates_the_months(loaded, tmp_path, header):
    (tmp_path / "readme.txt").write_text("Downloaded on Monday")
    data, warnings = loaded(
        price=quick_stats(MILK_PRICE, 2026, {"SEP": 19.6, "OCT": 19.1}, header),
        monthly=quick_stats("MILK - PRODUCTION, MEASURED IN LB", 2026, {"OCT": "19,900,000,000"}, header),
        monthly_cows=quick_stats(
            "CATTLE, COWS, MILK - INVENTORY, AVG, MEASURED IN HEAD", 2026, {"SEP": "9,720,000"}, header
        ),
    )
    assert data.recent.monthly.loc["2026-09"].tolist() == pytest.approx([19.443, 9720, 19.6])
    assert data.recent.monthly.loc["2026-10"].dropna().tolist() == pytest.approx([19.9, 19.1])
    assert "price.csv gives AMP for 2026-09 to 2026-10: 1 new figures and 1 revised." in data.notes and not warnings


def test_the_monthly_rows_of_ers_update_the_months(loaded):
    rows = "Year,Period,Category,Data_item,Value,Unit\n2026,September,Milk production,Milk cows,9715,Thousands\n"
    data, _ = loaded(glance=rows + "2026,Annual,Milk production,Milk cows,9600,Thousands\n")
    assert data.recent.monthly.at["2026-09", "COW"] == 9715


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "BTRP",
            "Week Ending Date,Report Date,Date,Weighted Prices,Sales\n11/28/2026,12/02/2026,11/21/2026,1.5,4000000",
        ),
        ("BTRP", 'week_ending_date,Butter_Price,Butter_Sales\n11/21/2026,1.5,"4,000,000"'),
        ("CHP", "week_ending_date,cheese_40_Price,cheese_40_Sales\n2026-11-21,1.5,4000000"),
        ("NDMP", "week_ending_date,nonfat_milk_Price\n11/21/2026,1.5"),
        (
            "WHP",
            "week_ending_date,Week Ending Date,whey_Price,whey_Sales\n"
            "11/28/2026,11/21/2026,1.5,4000000\n11/21/2026,11/21/2026,1.4,4000000",
        ),
    ],
)
def test_the_datamart_updates_the_weeks(loaded, name, text):
    data, warnings = loaded(butter_weekly=text)
    assert data.recent.weekly.loc["2026-11-21":].stack().dropna().to_dict() == {(pd.Timestamp("2026-11-21"), name): 1.5}
    assert not warnings


def test_the_datamarts_own_file_gives_the_builtin_weeks(reference, tables, saved, loaded):
    shutil.copy(reference / "user_files" / "ams_datamart_butter_weekly.csv", saved(weekly=tables["weekly"][["CHP"]]))
    butter = loaded()[0].recent.weekly["BTRP"].dropna().loc[:"2019-03-09"]
    assert butter.tolist() == pytest.approx(tables["weekly"].loc[butter.index.astype(str), "BTRP"].tolist())
    assert len(butter) > 350


@pytest.mark.parametrize(
    "text",
    [
        "Week Ending Date,Date,Weighted Price,Sales,Weighted Price adjusted to 38% moisture,Moisture Content\n"
        "03/30/2019,03/30/2019,1.5,1000000,1.45,35",
        "week_ending_date,cheese_500_Price,cheese_500_Sales\n03/30/2019,1.5,1000000",
    ],
)
def test_barrels_are_said_not_to_be_used(loaded, builtin, text):
    data, warnings = loaded(export=text)
    pd.testing.assert_frame_equal(data.frame, builtin)
    assert warnings.startswith("export.csv: barrels are not used")


def test_fred_files_give_the_series_that_the_table_lacks(loaded, builtin, table, saved):
    saved(table.drop(columns=["GDPDEF", "TB", "GDP"]))
    by_day = builtin.set_axis(builtin.index.start_time.rename("observation_date"))
    by_month = by_day["TB"].resample("MS").ffill().rename("TB3MS").rename_axis("DATE")  # it stops in April 2026
    data, warnings = loaded(
        GDPDEF=by_day["GDPDEF"].to_csv(),
        fredgraph=by_month.to_csv() + "2026-05-01,.\n",
        GDPC1=by_day[["GDP"]]
        .set_axis(["value"], axis=1)
        .rename_axis("date")
        .assign(realtime_start="2026-12-01")
        .to_csv(),
        GDP=by_day["GDP"].to_csv(),
    )
    pd.testing.assert_frame_equal(data.frame[["GDPDEF", "GDP"]], builtin[["GDPDEF", "GDP"]])
    assert data.frame["TB"].dropna().tolist() == pytest.approx(builtin["TB"].iloc[:-1].tolist())
    assert warnings.startswith("GDP.csv: GDP is not used") and "nominal" in warnings and data.recent is None


def test_daily_figures_give_whole_quarters_only(loaded, table, saved):
    saved(table.loc[:"2025Q4"])
    days = pd.bdate_range("2026-01-02", "2026-05-15", name="observation_date")
    data, _ = loaded(oil=pd.Series(70.0, days, name="DCOILWTICO").to_csv())
    assert data.frame.loc["2026Q1":, "EI"].tolist() == [70]


@pytest.mark.parametrize(("newer", "older"), [("cow_price_new", "cow_price_old"), ("z", "a")])
def test_of_two_downloads_the_one_that_goes_on_longer_wins(loaded, newer, older):
    data, warnings = loaded(**{newer: cow_prices(66, ("JAN", "FEB", "MAR", "APR")), older: cow_prices(60)})
    assert data.frame.at["2021Q1", "SCP"] == 66
    assert f"they differ on SCP from 2021-01 to 2021-03. {newer}.csv is used" in warnings


def test_of_two_that_end_together_the_later_saved_wins_or_the_run_stops(loaded, tmp_path):
    with pytest.raises(InputError, match=r"a\.csv and b\.csv differ on SCP .*, and neither is newer"):
        loaded(a=cow_prices(66), b=cow_prices(60))
    os.utime(tmp_path / "b.csv", (1e9, 1e9))
    data, warnings = loaded()
    assert data.frame.at["2021Q1", "SCP"] == 66 and "a.csv is used, as the newer: it was saved later" in warnings


def test_a_later_report_of_the_same_week_wins(loaded):
    header = "Week Ending Date,Date,Weighted Prices,Sales\n"
    data, warnings = loaded(
        butter_1=header + "11/28/2026,11/21/2026,1.5,4000000", butter_2=header + "11/21/2026,11/21/2026,1.4,4000000"
    )
    assert data.recent.weekly.at["2026-11-21", "BTRP"] == 1.5 and "was issued later" in warnings


def test_a_stray_file_is_named_but_a_misnamed_table_is_not_replaced(loaded, table):
    assert "shopping.csv: not read" in loaded(cows=cow_prices(66), shopping="eggs,milk\n12,1\n")[1]
    with pytest.raises(InputError, match="the table quarterly is missing"):
        loaded(mine=table.to_csv())


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"x": "observation_date,GDPDEF\n2024-01-01,125\n2025-01-01,128\n"}, "more than a quarter apart"),
        ({"x": "observation_date,GDPC1\n2026-04-01,24.408\n"}, r"x\.csv, GDP in 2026Q2: .* 1,000 times too small"),
        ({"x": "week_ending_date,whey_Price\n11/21/2026,0.7\n11/21/2026,0.6\n"}, "row 3: .* has several prices"),
        (
            {"x": "week_ending_date,whey_Price\n11/21/2026,75\n"},
            r"x\.csv, WHP in the week to 2026-11-21: 75 is outside",
        ),
        ({"weekly": "week_ending,CHP\n2026-11-20,1.7\n"}, "weekly.csv, row 2: the week_ending is not a Saturday"),
        ({"weekly": "week_ending,CHP\n11/21/2026,1.7\n11/21/26,1.7\n"}, "weekly.csv, row 3"),
        ({"monthly": "month,MILK\n2026-07,59.5\n"}, "row 2, column MILK: 59.5 is far from what the quarterly table"),
    ],
)
def test_a_bad_file_is_refused(loaded, files, message):
    with pytest.raises(InputError, match=message):
        loaded(**files)
