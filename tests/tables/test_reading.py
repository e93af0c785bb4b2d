"""Where the reader must decide: encodings, titles and footers, headings, names and matrices."""

import datetime

import pytest
from openpyxl import Workbook
from tables import saved_forms
from tables.saved_forms import Sheet

from milkshed.errors import InputError
from milkshed.tables import Column, Source, Table

REGION = Column("region", "name", domain="region", defines=True)
RENT = Table("rent", (REGION, Column("rent_usd"), Column("acres", optional=True)), key=("region",))
FLOWS = Table(
    "flows",
    (Column("origin", "name", domain="region"), Column("destination", "name", domain="region"), Column("pounds")),
    key=("origin", "destination"),
    matrix=("origin", "destination", "pounds"),
)
STATES = Table("states", (Column("state", "name"), Column("region", "name")), key=("state",))


@pytest.fixture
def read(tmp_path):
    def read(content, table=RENT):
        (tmp_path / f"{table.name}.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return Source(tmp_path).read([table])[table.name].to_numpy().tolist()

    return read


def workbook(path, rows, formats=()):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    for address, shown in formats:
        book.active[address].number_format = shown
    book.save(path)
    return Source(path)


@pytest.mark.parametrize(
    "text",
    [
        "region,rent_usd\rA,1.5\rB,2\r",
        "region,rent_usd\r\r\nA,1.5\r\r\nB,2",
        "sep=;\nregion;rent_usd\nA;1,5\nB;2\n",
        "Rent, by region, 2017, dollars\nAs of March, 2018\nregion;rent_usd\nA;1,5\nB;2\n",
        '"region" , "Rent (USD)" \n "A" , "1.5" \n"B","2"\n',
        ",region,rent_usd\n0,A,1.5\n1,B,2\n",
        'region,remark,rent_usd\nA,"dry, ""mostly""\nso",1.5\nB,,2\n',
        "# made by a script\nregion,rent_usd\nA,1.5\n# checked\nB,2\n",
        "region,rent_usd\nA,1.5\nB,2\nSource: USDA,2017\n",
        "region,rent_usd\nA,1.5\nB,2\n\n1/ Cash rent.\n* Not irrigated land\n",
        "\ufeff\ufeffregion,rent_usd\nA\u200b,1.5\n\u00a0B,2\n\x1a",
    ],
)
def test_the_same_two_rows(read, text):
    assert read(text) == [["A", 1.5], ["B", 2]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "rent.csv: it is empty"),
        ("region,rent_usd\n", "no rows below the header"),
        ("A,1\nB,2\n", "no header row"),
        ("region,rnt_usd\nA,1\n", "no column 'rent_usd' \\(is it 'rnt_usd'"),
        ("region,rent_usd,acers\nA,1,2\n", "Did you mean 'acres'"),
        ("region,rent_usd,acres (1000)\nA,1,2\n", "Did you mean 'acres'"),
        ("region,rent_usd,Rent USD\nA,1,2\n", "appears twice"),
        ("region,rent_usd\nA,1,234\nB,2\n", "row 2: '234' stands under no heading"),
        ("region,rent_usd,acres\nA,1,2\nB,2", "row 3: the row stops after 2 .* cut short"),
        ('region,rent_usd\n"A,1\nB,2\n', "row 2 has a quotation mark without its partner"),
        ("region,rent_usd\nA,1\nB,2\nTotal,3\n", "row 4.*Delete rows of totals"),
        ("region,rent_usd\nA,1\nB,\n", "row 3, column rent_usd: the value is missing"),
        ("region,rent_usd\nA,1\n\nDistrict of Columbia,NA\n", "row 4, column rent_usd: the value is missing"),
        ("region,rent_usd\nA,1\n,2\n", "row 3, column region: the value is missing"),
        ("region,rent_usd\nA,#REF!\n", "spreadsheet error #REF!"),
        ("region,rent_usd\nUpper Midwest,1\nupper-midwest,2\n", "row 3: .* duplicate of row 2"),
        ("region,rent_usd\nМосква,1\n".encode("cp1251"), "row 2 does not show which code page"),
        ("region,rent_usd\nŁódź,1\n".encode("cp1250"), "which code page"),
        ("region,rent_usd\nA,1\n".encode("utf-16")[:-1], "damaged, cut short"),
        (b"PK\x03\x04", "a workbook, an archive or a PDF"),
    ],
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(("name", "page"), [("Württemberg", "cp1252"), ("Québec", "cp1252"), ("北海道", "cp932")])
def test_a_code_page_is_read_and_reported(read, caplog, name, page):
    assert read(f"region,rent_usd\n{name},1\n".encode(page)) == [[name, 1]]
    assert f"'{name}' is misspelt" in caplog.text


def test_names_that_look_like_numbers_or_gaps_stay_names(read):
    names = ["NA", "N/A", "null", "01", "1", "1e3", "TRUE"]
    assert read("region,rent_usd\n" + "".join(f"{name},1\n" for name in names)) == [[name, 1] for name in names]


def test_a_last_row_of_data_is_not_taken_for_a_note(read):
    assert read("state,region\nOhio,Mideast\n\nDistrict of Columbia,Northeast\n", STATES)[-1][1] == "Northeast"
    assert read("region,rent_usd\nA,1\n* Rest of country,2\n")[-1] == ["* Rest of country", 2]


def test_a_sentence_below_the_data_is_skipped_aloud(read, caplog):
    assert read("region,rent_usd\nA,1\n\nPrepared for the board,\n") == [["A", 1]]
    assert "rent.csv, row 4: 'Prepared for the board' was skipped" in caplog.text


def test_a_name_takes_its_commonest_spelling(tmp_path):
    (tmp_path / "rent.csv").write_text("region,rent_usd\nupper midwest,1\n")
    (tmp_path / "flows.csv").write_text("origin,destination,pounds\nUpper-Midwest,Upper-Midwest,1\n")
    assert Source(tmp_path).read([RENT, FLOWS])["rent"]["region"].tolist() == ["Upper-Midwest"]


@pytest.mark.parametrize(
    "text",
    [
        ",A,B\nA,1,2\nB,,4\n",
        "From \\ To;A;B\nA;1,0;2\nB;;4\n",
        "Milk flows\n,Destination,\nOrigin,A,B\nA,1,2\nB,,4\n",
        "Sum of pounds,Column Labels,,\nRow Labels,A,B,Grand Total\nA,1,2,3\nB,,4,4\nGrand Total,1,6,7\n",
    ],
)
def test_a_matrix_has_origins_down_the_side(read, text):
    assert read(text, FLOWS) == [["A", "A", 1], ["A", "B", 2], ["B", "B", 4]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("destination,A,B\nA,1,2\nB,3,4\n", "direction is ambiguous"),
        ("A,B,C\nA,1,2,\nB,3,4,\nC,5,6,\n", "no corner cell"),
        (",A,B\nA,1,-2\nB,3,4\n", "row 2, column 'B': '-2' is negative"),
        (",A,B,B\nA,1,2,2\nB,3,4,4\n", "duplicate of another column"),
        ("origin,destination,tons\nA,B,1\n", "no column 'pounds'"),
    ],
)
def test_a_doubtful_matrix_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text, FLOWS)


def test_a_workbook_gives_names_as_they_are_shown(tmp_path):
    source = workbook(tmp_path / "a.xlsx", [["region", "rent_usd"], [1, 5], [2.0, "6.5"], ["NA", 7]], [("A2", "00")])
    assert source.read([RENT])["rent"].to_numpy().tolist() == [["01", 5], ["2", 6.5], ["NA", 7]]


@pytest.mark.parametrize(
    ("value", "shown", "message"),
    [
        ("=1+1", "General", "the formula has no saved value"),
        (datetime.date(2024, 5, 1), "d-mmm", "is a date, not a number"),
        (0.05, "0%", "'5%' has a percent sign"),
        (True, "General", "is not a number"),
    ],
)
def test_a_workbook_cell_that_is_not_a_plain_number(tmp_path, value, shown, message):
    source = workbook(tmp_path / "a.xlsx", [["region", "rent_usd"], ["A", value]], [("B2", shown)])
    with pytest.raises(InputError, match=f"a.xlsx, sheet Sheet, row 2, column rent_usd: .*{message}"):
        source.read([RENT])


@pytest.mark.parametrize("data", ["", "rent.xlsx"])
def test_the_only_sheet_that_fits_is_read(tmp_path, data):
    sheets = {"About": Sheet(RENT, [["Made in March"]]), "2017": Sheet(RENT, [["region", "rent_usd"], ["A", 1]])}
    (tmp_path / "rent.xlsx").write_bytes(saved_forms.workbook(sheets))
    assert Source(tmp_path / data).read([RENT])["rent"].to_numpy().tolist() == [["A", 1]]
    (tmp_path / "rent.xlsx").write_bytes(saved_forms.workbook(sheets | {"2018": sheets["2017"]}))
    with pytest.raises(InputError, match="Call the one to be read rent|Add a sheet of that name"):
        Source(tmp_path / data).read([RENT])


def test_a_percentage_follows_the_unit_of_its_column(tmp_path, read):
    table = Table("rates", (Column("share", high=1), Column("tariff_percent")), key=())
    source = workbook(tmp_path / "a.xlsx", [["share", "tariff_percent"], [0.25, 0.25]], [("A2", "0%"), ("B2", "0%")])
    assert source.read([table])["rates"].to_numpy().tolist() == [[0.25, 25]]
    assert read("share;tariff_percent\n12,5 %;12,5%\n", table) == [[0.125, 12.5]]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ([], "the table rent is missing. Add rent.csv"),
        (["rents.csv"], "Is it rents.csv"),
        (["rent.csv", "Rent.txt"], "there twice"),
        (["rent.xls"], "rent.xls: this format cannot be read"),
        (["rent.xlsx"], "rent.xlsx: it is damaged"),
    ],
)
def test_a_table_that_cannot_be_found(tmp_path, files, message):
    for name in files:
        (tmp_path / name).write_text("region,rent_usd\nA,1\n")
    with pytest.raises(InputError, match=message):
        Source(tmp_path).read([RENT])


def test_hidden_extensions_and_lock_files_do_no_harm(tmp_path):
    for name in ("Rent.csv.CSV", "~$rent.xlsx", "._rent.csv"):
        (tmp_path / name).write_text("region,rent_usd\nA,1\n")
    source = Source(tmp_path)
    assert len(source.read([RENT])["rent"]) == 1
    assert list(source.hashes) == ["Rent.csv.CSV"]


def test_a_flood_of_problems_in_one_file_does_not_hide_another_file(tmp_path):
    (tmp_path / "rent.csv").write_text("region,rent_usd\n" + "".join(f"R{n},-{n}\n" for n in range(1, 501)))
    (tmp_path / "flows.csv").write_text("origin,destination,pounds\nR1,R2,x\n")
    with pytest.raises(InputError, match="(?s)501 problems.*flows.csv, row 2.*and 461 more"):
        Source(tmp_path).read([RENT, FLOWS])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"x" * 50_000_001, "limit of 50 MB"),
        (lambda: "region,rent_usd\n" + "A,1\n" * 1_000_001, "more than 1,000,000 rows"),
        (lambda: "region,rent_usd" + "," * 2_000, "more than 2,000 columns"),
        (lambda: ("," * 1_000 + "\n") * 10_001, "more than 10,000,000 cells"),
        (lambda: f"region,rent_usd\n{'A' * 201},1\n", "limit of 200 characters"),
    ],
)
def test_size_limits(read, make, message):
    with pytest.raises(InputError, match=message):
        read(make())
