import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from milkshed.output.display import format_cell
from milkshed.output.text import render, render_exhibit
from milkshed.results import Exhibit


@pytest.mark.parametrize(
    ("value", "decimals", "expected"),
    [
        (1234567.891, 2, "1,234,567.89"),
        (-0.004, 2, "0.00"),
        (-0.006, 2, "-0.01"),
        (-0.4, 0, "0"),
        (3.14e-12, -1, "3.1e-12"),
        (np.float32(1.5), 1, "1.5"),
        (np.nan, 2, ""),
        (None, 2, ""),
        (pd.NA, 2, ""),
        (np.True_, 2, "yes"),
        ("01", 2, "01"),
    ],
)
def test_cells(value, decimals, expected):
    assert format_cell(value, decimals) == expected


def test_a_table_with_two_levels_of_headings_and_labels():
    index = pd.MultiIndex.from_tuples([("East", "Fat"), ("East", "Whey")], names=["Region", "Part"])
    frame = pd.DataFrame(
        {("Price", "Old"): [1000, 2.5], ("Price", "New"): [np.nan, -3.0], ("Farms", ""): [7, 8]}, index
    )
    assert render_exhibit(Exhibit("Title", frame, {"New": 1}, "A note.")).splitlines() == [
        "Title",
        "                  Price",
        "              --------------",
        "Region  Part       Old   New  Farms",
        "-----------------------------------",
        "East    Fat   1,000.00            7",
        "        Whey      2.50  -3.0      8",
        "A note.",
    ]


def test_a_wide_table_continues_in_blocks_and_loses_nothing():
    frame = pd.DataFrame([np.arange(40) + 100.25], index=["Northeast"]).add_prefix("column ")
    text = render_exhibit(Exhibit("Wide", frame))
    assert max(map(len, text.splitlines())) <= 120
    rows = [line.split()[1:] for line in text.splitlines() if line.startswith("Northeast")]
    assert len(rows) > 1 and [float(cell) for row in rows for cell in row] == frame.iloc[0].tolist()


@pytest.mark.parametrize("frame", [pd.DataFrame(), pd.DataFrame(columns=["a", "b"])])
def test_an_empty_table(frame):
    assert render_exhibit(Exhibit("Empty", frame)) == "Empty\n(none)"


def test_a_result_shows_headline_printed_tables_and_notes_in_order(result):
    result.exhibits["long"] = Exhibit("Kept for the report", result.results, printed=False)
    text = render(result)
    assert text.index("Prices fall") < text.index("Farm prices") < text.index("The data are made up.")
    assert "Kept for the report" not in text


def test_a_run_without_a_report_loads_no_drawing_or_workbook_library():
    heavy = "{'matplotlib', 'openpyxl', 'jinja2'} & set(sys.modules)"
    code = f"import sys; from milkshed.output import files, maps, text; print(sorted({heavy}))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
