import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from milkshed.errors import InputError
from milkshed.tables import Column, Source, Table, parse_number, parse_quarter


def read_column(folder, cells, delimiter=",", kind="number"):
    table = Table("t", (Column("id", "name"), Column("x", kind, low=None)), key=("id",))
    rows = [f"id{delimiter}x", *(f'r{at}{delimiter}"{cell}"' for at, cell in enumerate(cells))]
    (folder / "t.csv").write_text("\n".join(rows), encoding="utf-8")
    return Source(folder).read([table])["t"]["x"].tolist()


@pytest.mark.parametrize(
    "text",
    ["1234.5", "1,234.5", "1.234,5", "1234,5", "1 234,5", "1\u202f234,5", "1'234.50", "$1,234.50", "1.234,50 €"]
    + ["USD 1234.5", "+1234.5", "1.2345E3", "1,2345E+03", "１２３４．５"],
)
def test_spellings_of_one_number(text):
    assert parse_number(text) == 1234.5


@pytest.mark.parametrize("text", ["-12.5", "\u221212.5", "(12.5)", "($12.50)", "-$12.5", "$-12.5", "$(12.50)"])
def test_spellings_of_a_negative_number(text):
    assert parse_number(text) == -12.5


@pytest.mark.parametrize(
    "text",
    ["1,234", "12 kg", "1.2M", "5%", "-", "1_000", "0x10", "inf", "1e999", "1.2.3", "12,34,5", "12²", "1 2", "(D)"],
)
def test_what_is_not_clearly_a_number_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


@pytest.mark.parametrize(
    ("cells", "delimiter", "kind", "expected"),
    [
        (["1,234", "2.5"], ",", "number", [1234, 2.5]),
        (["1,234", "1,000,000"], ",", "number", [1234, 1e6]),
        (["$1,234"], ",", "number", [1234]),
        (["1.234"], ",", "number", [1.234]),
        (["1,234", "2,5"], ";", "number", [1.234, 2.5]),
        (["1.234", "2,5"], ";", "number", [1234, 2.5]),
        (["1.234", "0.125"], "\t", "number", [1.234, 0.125]),
        (["1,234", "56"], ",", "integer", [1234, 56]),
        (["1.234", "56"], ";", "integer", [1234, 56]),
    ],
)
def test_a_column_shows_its_decimal_mark(tmp_path, cells, delimiter, kind, expected):
    assert read_column(tmp_path, cells, delimiter, kind) == expected


@pytest.mark.parametrize(
    ("cells", "delimiter", "kind", "message"),
    [
        (["1,234", "5"], ",", "number", "'1,234' is ambiguous: it is 1234 .* or 1.234"),
        (["1.234", "5"], ";", "number", "is ambiguous"),
        (["1,234", "5"], "\t", "number", "is ambiguous"),
        (["1.234", "0,5"], ",", "number", "is ambiguous"),
        (["1,000", "5"], ",", "integer", "is ambiguous"),
        (["1.234"], ",", "integer", "not a whole number"),
        (["1.5", "2.5", "3,5"], ";", "number", "row 4.*Use one decimal mark"),
        (["$1", "$2", "€3"], ",", "number", "row 4.*Use one currency"),
        (["01/04/2024"], ",", "quarter", "2024Q1 with the month first and 2024Q2 with the day first"),
        (["3/31/2024", "6/30/2024", "30/9/2024"], ",", "quarter", "row 4.*Write all dates one way"),
    ],
)
def test_a_column_in_doubt_is_refused(tmp_path, cells, delimiter, kind, message):
    with pytest.raises(InputError, match=message):
        read_column(tmp_path, cells, delimiter, kind)


def test_comma_separated_files_share_what_they_show(tmp_path):
    tables = [Table(name, (Column("id", "name"), Column("x")), key=()) for name in "ab"]
    (tmp_path / "a.csv").write_text('id,x\nr,"1,234"\n')
    (tmp_path / "b.csv").write_text("id,x\nr,2.5\n")
    assert Source(tmp_path).read(tables)["a"]["x"].tolist() == [1234]
    (tmp_path / "a.csv").write_text("id;x\nr;1,234\n")
    with pytest.raises(InputError, match="ambiguous"):
        Source(tmp_path).read(tables)


@given(st.lists(st.integers(-(10**9), 10**9), min_size=1, max_size=4), st.integers(0, 4), st.booleans(), st.booleans())
def test_a_locale_is_read_rightly_or_refused_as_ambiguous(tmp_path_factory, units, decimals, grouped, german):
    values = [unit / 10**decimals for unit in units]
    cells = [f"{value:{',' * grouped}.{decimals}f}" for value in values]
    cells = [cell.translate(str.maketrans(".,", ",.")) for cell in cells] if german else cells
    for delimiter in ";\t" if german else ",;\t":
        try:
            assert read_column(tmp_path_factory.mktemp("locale"), cells, delimiter) == values
        except InputError as error:
            assert "ambiguous" in str(error) and decimals in (0, 3)


@pytest.mark.parametrize(
    "cell",
    ["2024Q2", "2024 q2", "2024-Q2", "Q2 2024", "Q2/2024", "Q2-24", "2Q24", "2nd quarter 2024", "2024-04-01"]
    + ["2024-06-30 00:00:00", "6/30/2024", "30/06/2024", "01.04.2024", "Apr-24", "June 30, 2024", "1 May 2024"]
    + ["2024M05", "20240401", "4/5/2024", datetime.datetime(2024, 5, 15)],
)
def test_spellings_of_one_quarter(cell):
    assert parse_quarter(cell) == "2024Q2"


@pytest.mark.parametrize("cell", ["2024", "2024Q5", "Q1", "2024.1", "45383", "2024-02-30", "FY2024Q1", "1/4/2024"])
def test_what_is_not_clearly_a_quarter_is_refused(cell):
    with pytest.raises(InputError):
        parse_quarter(cell)


@pytest.mark.parametrize("cells", [["1/1/2024", "4/1/2024", "7/1/2024"], ["1/1/2024", "1/4/2024", "1/7/2024"]])
def test_a_column_of_dates_shows_whether_the_day_comes_first(tmp_path, cells):
    assert read_column(tmp_path, cells, kind="quarter") == ["2024Q1", "2024Q2", "2024Q3"]
