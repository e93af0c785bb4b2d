import base64
import html
import re
from xml.etree import ElementTree

import pandas as pd
import pytest
from openpyxl import load_workbook

from milkshed.output import figures, files, report, workbook
from milkshed.results import Chart, Exhibit


def svg_texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def test_the_page_is_complete_escaped_and_needs_no_other_file(result, names, tmp_path):
    files.write(result, tmp_path, report=True)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    for text in [
        *result.headline,
        *result.notes,
        *names,
        "A trial",
        "Farm prices",
        "-0.081",
        "Cheese = 0.4, 0.2 for the other 4 elements",
        "Substitution between components",
        "2.5e-11",
    ]:
        assert html.escape(text) in page
    assert names[4] not in page
    assert not re.search(r"<script|<link|href=|@import|url\(|https?:", page)
    (source,) = re.findall(r'src="([^"]*)"', page)
    kind, _, image = source.partition(",")
    assert kind == "data:image/svg+xml;base64"
    assert set(names) <= set(svg_texts(base64.b64decode(image)))
    assert (tmp_path / "figures" / "bars.png").read_bytes().startswith(b"\x89PNG")


def test_a_long_table_says_that_it_is_cut_and_a_failed_run_that_it_failed(result):
    result.exhibits["long"] = Exhibit("Long", pd.DataFrame({"x": range(2500)}), printed=False)
    result.failed = True
    page = report.render_page(result, [])
    assert "first 2,000 of 2,500 rows" in page and "did not fully succeed" in page


def test_logarithmic_ticks_are_plain_numbers():
    images = figures.draw(Chart("Sizes", lambda figure: figure.subplots().semilogx([1, 1000], [0, 1]), (4, 2)))
    assert {"1", "10", "100", "1,000"} <= set(svg_texts(images["svg"]))


def test_the_workbook_holds_exact_numbers_and_names_as_text(result, names, tmp_path):
    workbook.write_results(result, tmp_path / "r.xlsx")
    book = load_workbook(tmp_path / "r.xlsx")
    assert book.sheetnames == ["summary", "prices", "results", "settings", "solves"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    rows = list(book["prices"].iter_rows(min_row=5, max_row=4 + len(names), values_only=True))
    assert rows == list(result.tables["prices"].itertuples(name=None))
    assert book["prices"]["C5"].number_format == "#,##0.000"
    assert [cell.value for cell in book["results"][2]] == ["price", names[0], "$/cwt", 1 / 7 + 0.1, None, None, None]


@pytest.mark.parametrize("titles", [["a/b", "a:b"], ["x" * 40 + "1", "x" * 40 + "2"], ["Cheese", "CHEESE"]])
def test_sheet_names_are_made_fit_for_excel(tmp_path, titles):
    workbook.write_frames({title: pd.DataFrame({"name": ["bell\x07"]}) for title in titles}, tmp_path / "f.xlsx")
    sheets = load_workbook(tmp_path / "f.xlsx").sheetnames
    assert len({sheet.lower() for sheet in sheets}) == 2 and max(map(len, sheets)) <= 31
