"""No series in another unit, or part of one, is read silently."""

import numpy as np
import pandas as pd
import pytest

from milkshed import InputError
from milkshed.data.forecast import UNITED_STATES, load
from milkshed.tables import Source

SERIES = [
    (table, name)
    for table in ("quarterly", "monthly", "weekly")
    for name in pd.read_csv(UNITED_STATES.folder / f"{table}.csv", index_col=0, nrows=0)
]


def said(path, trusted=False):
    """Any refusal, and then the warnings."""
    source = Source(path, trusted=trusted)
    try:
        load(source)
    except InputError as error:
        return "\n".join([f"Refused: {error}", *source.warnings])
    return "\n".join(source.warnings)


def test_the_builtin_data_and_the_reference_data_pass_in_silence(reference):
    assert said(UNITED_STATES.folder) == said(reference / "forecast" / "quarterly_extended.csv") == ""


@pytest.mark.parametrize(("table", "name"), SERIES)
def test_a_series_times_1000_or_a_thousandth_is_refused_or_warned_of(tables, saved, table, name):
    """The whole series in each direction, and its end from a random period on in one of them."""
    random = np.random.default_rng(SERIES.index((table, name)))
    short = {"quarterly": tables["quarterly"].iloc[-12:], table: tables[table].iloc[-12:]}
    for factor, start in [(1e3, 0), (1e-3, 0), (random.choice([1e3, 1e-3]), random.integers(1, 11))]:
        changed = short[table].copy()
        changed.loc[changed.index[start:], name] *= factor
        lines = said(saved(**short | {table: changed})).splitlines()
        assert any(f"{table}.csv" in line and f"column {name}:" in line for line in lines), (factor, start)


def test_a_jump_is_refused_by_series_quarter_and_factor_unless_it_is_meant(table, saved):
    table.loc["2026Q2", "GDP"] = 24.408
    refusal = said(saved(table))
    assert refusal.startswith("Refused: quarterly.csv, row 115, column GDP: GDP is 24.408 in 2026Q2 and 24,274.4 in")
    assert "about 1,000 times too small" in refusal
    assert said(saved(table), trusted=True).startswith("quarterly.csv, row 115, column GDP")


@pytest.mark.parametrize(("name", "factor"), [("GDPDEF", 0.7), ("TB", 0.01), ("WHQ", 10)])
def test_a_smaller_jump_gets_a_warning(table, saved, name, factor):
    table.loc["2026Q2", name] *= factor
    assert said(saved(table)).startswith(f"quarterly.csv, row 115, column {name}: {name} is")


def test_months_for_part_of_the_country_get_a_warning(tables, saved):
    tables["monthly"]["MILK"] *= 0.96
    assert said(saved(**tables)).startswith("monthly.csv: the months of MILK differ from its quarters")


def test_ordinary_spellings_give_the_same_data(builtin, tables, saved):
    table, quarters = tables["quarterly"].astype(object), pd.PeriodIndex(tables["quarterly"].index, freq="Q")
    table["TB"] = table["TB"].map("{}%".format)
    table.loc["2013Q1", "COW"] = "(D)"
    table = table.assign(MILK=1000 * table["MILK"]).rename(columns={"MILK": "MILK (million lb)"})
    spans = np.array(["Jan-Mar", "Apr-Jun", "Jul-Sep", "Oct-Dec"])[quarters.quarter - 1]
    for index in (
        pd.MultiIndex.from_arrays([quarters.year, quarters.quarter], names=["year", "quarter"]),
        pd.Index(quarters.strftime("%Y:%q"), name="quarter"),
        pd.Index(quarters.strftime("%Y ") + spans, name="quarter"),
    ):
        pd.testing.assert_frame_equal(load(Source(saved(table.set_axis(index)))).frame, builtin)
