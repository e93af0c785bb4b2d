import shutil

import numpy as np
import pandas as pd
import pytest

from milkshed import InputError
from milkshed.data.forecast import load
from milkshed.tables import Source

NASS_HEADER = "Year,Period,Geo Level,Data Item,Value\n"
MILK_PRICE = '"MILK - PRICE RECEIVED, MEASURED IN $ / CWT"'


def loaded(path, origin=None):
    return load(Source(path), origin and pd.Period(origin))


@pytest.mark.parametrize("form", ["%YQ%q", "Q%q %Y", "Q%q/%Y", "%Y-q%q", "%Y-%m-%d", "%m/%d/%Y", "%d.%m.%Y"])
def test_every_form_of_quarter_in_any_order_gives_the_same_data(builtin, table, saved, form):
    table.index = pd.PeriodIndex(table.index, freq="Q").strftime(form)
    shuffled = table.sample(frac=1, random_state=0).rename(columns=str.lower).iloc[:, ::-1]
    pd.testing.assert_frame_equal(loaded(saved(shuffled)).frame, builtin)


def test_a_workbook_with_dates_gives_the_same_data(builtin, table, tmp_path):
    table.index = pd.PeriodIndex(table.index, freq="Q").to_timestamp().rename("Date")
    table.to_excel(tmp_path / "mine.xlsx")
    pd.testing.assert_frame_equal(loaded(tmp_path / "mine.xlsx").frame, builtin)


def test_impossible_figures_are_refused_together_with_row_and_remedy(table, saved):
    table.loc["1998Q2", "COW"], table.loc["1998Q3", "AMP"], table.loc["1998Q4", "FC"] = 9.1, 1550, 0
    table.loc["1999Q1", "MILK"], table.loc["2020Q1", "CHP"], table.loc["2020Q2", "NWEEKS"] = 400, 0.18, 52
    with pytest.raises(InputError) as error:
        loaded(saved(table))
    for part in [
        "6 problems",
        "quarterly.csv, row 3, column COW: 9.1 is outside",
        "row 4, column AMP: 1,550 is outside 1 to 200. Give it in this unit: $/cwt.",
        "row 5, column FC: 0 is not possible",
        "row 6, column MILK: 400 is far from COW x PPC",
        "row 90, column AMP: the milk is worth far more than the cheese",
        "row 91, column NWEEKS",
    ]:
        assert part in str(error.value)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: pd.concat([table, table.iloc[-1:]]), "duplicate of row 115"),
        (lambda table: table.assign(CHP=-table["CHP"]), "is negative"),
        (lambda table: table.drop(columns="AMP"), "no quarter has all of COW, PPC and AMP"),
    ],
)
def test_a_broken_table_is_refused(table, saved, change, message):
    with pytest.raises(InputError, match=message):
        loaded(saved(change(table)))


def test_what_is_not_used_is_said(table, saved):
    table.loc["2020Q1", "MILK"] *= 1.1
    folder = saved(table.rename(columns={"NDMP": "NFDMP"}))
    (folder / "remarks.txt").write_text("ask about whey")
    notes = " ".join(loaded(folder).notes)
    assert "'NFDMP' (did you mean NDMP?)" in notes and "remarks.txt" in notes
    assert "MILK differs from COW x PPC by more than 2% in 2020Q1" in notes


def test_the_origin_waits_for_a_series_that_is_published_late(table, saved):
    table.loc["2026Q2", "STEFAT"] = np.nan
    data = loaded(saved(table))
    assert str(data.origin) == "2026Q1" and "where STEFAT end" in data.notes[0]


def test_an_energy_table_replaces_the_energy_price_by_its_index(table, saved):
    folder = saved(table)
    rows = "quarter,fuel,price,quantity\n2026Q1,gas,1,1\n2026Q1,power,1,3\n2026Q2,gas,4,3\n"
    (folder / "energy.csv").write_text(rows)
    with pytest.raises(InputError, match="2026Q2 has no row for power"):
        loaded(folder)
    (folder / "energy.csv").write_text(rows + "2026Q2,power,1,4\n")
    assert loaded(folder).frame["EI"].dropna().tolist() == pytest.approx([1, 2])


def test_usdas_downloads_give_the_builtin_series(reference, builtin, table, saved):
    tolerances = {"COW": 0, "PPC": 0, "MILK": 1e-9, "FC": 0, "SCP": 1e-5, "BTRP": 0.015, "NWEEKS": 0}
    folder = saved(table.drop(columns=[*tolerances, "BTRQ"]))
    shutil.copytree(reference / "user_files", folder, dirs_exist_ok=True)
    frame = loaded(folder).frame
    assert frame[["COW", "SCP", "BTRP", "BTRQ"]].count().tolist() == [112, 100, 28, 26]
    for name, tolerance in tolerances.items():
        assert (frame[name] - builtin[name]).abs().max() <= tolerance
    assert (frame["BTRQ"] / builtin["BTRQ"] - 1).abs().max() < 1e-3


def test_downloads_alone_bring_the_builtin_data_up_to_date(builtin, tmp_path):
    months = {"JUL": 20, "AUG": 21, "SEP": 25, "OCT": 19, "NOV": "(D)", "DEC": 19, "YEAR": 22}
    rows = [f"2026,{month},NATIONAL,{MILK_PRICE},{price}\n" for month, price in months.items()]
    (tmp_path / "A1B2.csv").write_text("".join([NASS_HEADER, *rows, f"2026,JUL,STATE,{MILK_PRICE},30\n"]))
    (tmp_path / "factors.csv").write_text(
        'Year,Period,Data_item,Value,Units\n2026,JUL-SEP,Milk cow,9700,"1,000 head"\n'
        "2026,JUL-SEP,Milk per cow,6100,Pounds\n"
    )
    data = loaded(tmp_path, "2026Q3")
    pd.testing.assert_frame_equal(data.frame.iloc[:-1], builtin)
    assert data.frame.iloc[-1].dropna().to_dict() == {"COW": 9700, "PPC": 6100, "AMP": 22}


def test_weekly_sales_take_the_last_revision_and_whole_quarters_only(tmp_path):
    weeks = pd.date_range("2026-06-20", "2026-10-10", freq="W-SAT")
    rows = [
        f'{week + pd.Timedelta(weeks=later):%m/%d/%Y},{week:%m/%d/%Y},{price},"{sales}"\n'
        for week in weeks
        for later, price, sales in [(1, 1.5, "2,000,000"), (0, 1.4, "1,000,000")]
    ]
    file = tmp_path / "Dry Whey.csv"
    file.write_text("".join(["Week Ending Date,Date,Weighted Prices,Sales\n", *rows]))
    last = loaded(file).frame.iloc[-1]
    assert str(last.name) == "2026Q3" and last.dropna().to_dict() == {"WHP": 1.5, "WHQ": 26e6, "NWEEKS": 13}
    with pytest.raises(InputError, match="does not say which product"):
        loaded(file.rename(tmp_path / "Datamart-Export.csv"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (NASS_HEADER + "2026,JUL,NATIONAL,CORN,4\n", "no national monthly rows"),
        (NASS_HEADER + f"2026,JUL,NATIONAL,{MILK_PRICE},20\n" * 2, "row 3: JUL 2026 is a duplicate"),
        (NASS_HEADER + f"2026,JUL,NATIONAL,{MILK_PRICE},lots\n", "row 2: 'lots'"),
        ("Year,Period,Data_item,Value,Units\n2026,JUL-SEP,Milk cow,9.7,Million head\n", "row 2: Milk cow is in"),
    ],
)
def test_a_bad_download_is_refused(tmp_path, text, message):
    (tmp_path / "download.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        loaded(tmp_path)
