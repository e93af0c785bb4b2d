"""What a file means: its units, its direction, its totals, and the forms that R, GAMS, Excel and USDA give it."""

import math

import pytest
from openpyxl import Workbook

from milkshed.errors import InputError
from milkshed.tables import Column, Source, Table, parse_month, parse_quarter

REGION = Column("region", "name", domain="region")
CROP = Column("crop", "name", domain="crop")
ORIGIN, DESTINATION = (Column(end, "name", domain="region") for end in ("origin", "destination"))
RENT = Table("rent", (REGION, Column("rent_usd_per_acre", unit="dollars/acre")), ("region",))
ACRES = Table(
    "acres", (REGION, CROP, Column("acres", unit="acres")), ("region", "crop"), matrix=("region", "crop", "acres")
)
FLOWS = Table(
    "flows",
    (ORIGIN, DESTINATION, Column("quantity_lb", unit="pounds")),
    ("origin", "destination"),
    matrix=("origin", "destination", "quantity_lb"),
)
MILES = Table("distances", (REGION, Column("miles", unit="miles")), ("region",))
TRADE = Table("trade", (REGION, Column("exports", unit="any money"), Column("imports", unit="any money")), ("region",))
SERIES = Table(
    "series",
    (
        Column("quarter", "quarter"),
        Column("COW", unit="thousand head", blanks=True, optional=True),
        Column("TB", unit="percent", blanks=True, optional=True),
    ),
    ("quarter",),
    other_columns=True,
)


@pytest.fixture
def source(tmp_path):
    return Source(tmp_path)


@pytest.fixture
def read(source):
    def read(table, text):
        (source.path / f"{table.name}.csv").write_text(text, encoding="utf-8")
        return source.read([table])[table.name].to_numpy().tolist()

    return read


def sheet(source, table, rows, merged=(), hidden_row=None):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    if hidden_row:
        book.active.row_dimensions[hidden_row].hidden = True
    book.save(source.path / f"{table.name}.xlsx")
    return source.read([table])[table.name].to_numpy().tolist()


@pytest.mark.parametrize(
    ("table", "heading", "factor"),
    [
        *((RENT, heading, 1) for heading in ("Rent ($/acre)", "rent", "Rent, $ per acre", "Rent [US$/ac]", "Rent 1/")),
        (RENT, "rent_usd_per_ha", 0.404686),
        (RENT, "Rent (cents/acre)", 0.01),
        *((ACRES, heading, 1e3) for heading in ("Acres (1,000)", "1,000 acres", "acres_thousands", "Acres ('000s)")),
        (ACRES, "Acres (1,000 acres)", 1e3),
        (ACRES, "Hectares", 2.47105),
        (ACRES, "Area (1000 ha)", 2471.05),
        (MILES, "distance (km)", 0.621371),
        (MILES, "distance_miles", 1),
        (FLOWS, "Quantity (mil. lbs)", 1e6),
        (FLOWS, "quantity_cwt", 100),
        (FLOWS, "quantity (metric tons)", 2204.62),
        (SERIES, "COW (1,000 head)", 1),
        (SERIES, "COW (head)", 1e-3),
        (SERIES, "COW, millions", 1e3),
    ],
)
def test_a_unit_in_a_heading_is_read(read, source, table, heading, factor):
    keys = ",".join(table.key)
    (row,) = read(table, f'{keys},"{heading}"\n{"2024Q1," * len(table.key)}2.5\n')
    assert row[-1] == pytest.approx(2.5 * factor, rel=1e-5)
    assert ["multiplied by" in warning for warning in source.warnings] == [True] * (factor != 1)


def test_a_row_of_units_belongs_to_the_header(read):
    assert read(ACRES, 'region,crop,acres\n,,"(1,000 acres)"\nA,Hay,2.5\n') == [["A", "Hay", 2500]]


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        (RENT, "region,Rent (€/acre)\nA,1\n", r"'Rent \(€/acre\)' .* No currency is converted"),
        (RENT, "region,Rent ($/cwt)\nA,1\n", "cannot be turned into dollars/acre"),
        (RENT, 'region,"Rent ($1,000)"\nA,1\n', "cannot be turned into dollars/acre"),
        (FLOWS, "origin,destination,quantity (tons)\nA,A,1\n", "'tons', which cannot be turned into pounds"),
        (ACRES, "region,crop,Acres (sections)\nA,Hay,1\n", "'sections'.* Convert the figures first"),
        (MILES, "region,distance\nA,1\n", "must be in miles"),
        (ACRES, "region,crop,planted\nA,Hay,1\n", "must be in acres"),
        (TRADE, "region,exports ($M),imports ($000)\nA,1,2\n", r"imports is in '\$000', but exports"),
    ],
)
def test_a_unit_that_cannot_be_read_is_refused_by_name(read, table, text, message):
    with pytest.raises(InputError, match=message):
        read(table, text)


def test_the_users_own_unit_is_left_as_it_is(read, source):
    assert read(TRADE, "region,exports ($M),Imports (million dollars)\nA,1,2\n") == [["A", 1, 2]]
    assert source.warnings == []


@pytest.mark.parametrize(
    "text",
    [
        "Harvested area in thousands\nregion,crop,acres\nA,Hay,1\n",
        "region,crop,acres\nA,Hay,1\nNote: hectares.\n",
        'region,crop,acres,unit\nA,Hay,1,"1,000 acres"\n',
        "Region (million acres),Hay\nA,1\n",
    ],
)
def test_a_unit_outside_the_heading_is_pointed_out(read, caplog, text):
    assert read(ACRES, text) == [["A", "Hay", 1]]
    assert "acres.csv, row" in caplog.text
    assert "were read as acres" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "From/To,A,B\nA,1,2\nB,3,4\n",
        "Shipping region,A,B\nA,1,2\nB,3,4\n",
        "To \\ From,A,B\nA,1,3\nB,2,4\n",
        ",Origin,\n,A,B\nA,1,3\nB,2,4\n",
        ",From,\nTo,A,B\nA,1,3\nB,2,4\n",
        "Rows are destinations and columns are origins\n,A,B\nA,1,3\nB,2,4\n",
        "Milk shipped to plants across the country\n,Source: USDA,\n,A,B\nA,1,2\nB,3,4\n",
        "Milk sent to plants; origins in rows; destinations in columns\n,A,B\nA,1,2\nB,3,4\n",
        "origin,destination,quantity_lb,Val\nA,A,1,0\nA,B,2,0\nB,A,3,0\nB,B,4,0\n\n© 2017 USDA\n1/ 2017 only\n",
        "origin,A,B,Remarks\nA,1,2,checked\nB,3,4,\n",
        "Destinations across the top\n,A,B\nA,1,2\nB,3,4\n",
        ",A,B,All\nA,1,2,3\nB,3,4,7\nU.S. total,4,6,10\n",
        '"Dim1","A","B"\n"A",1,2\n"B",3,4\n',
        '"A" "B"\n"A" 1 2\n"B" 3 4\n',
        '"Dim1","Dim2","Val"\n"A","A",1\n"A","B",2\n"B","A",3\n"B","B",4\n',
        '"i","j","Val"\n"A","A",1\n"A","B",2\n"B","A",3\n"B","B",4\n',
        '"dest","orig","Val"\n"A","A",1\n"A","B",3\n"B","A",2\n"B","B",4\n',
        '"","Var1","Var2","Freq"\n"1","A","A",1\n"2","A","B",2\n"3","B","A",3\n"4","B","B",4\n',
        '"origin" "destination" "quantity_lb"\n"1" "A" "A" 1\n"2" "A" "B" 2\n"3" "B" "A" 3\n"4" "B" "B" 4\n',
        "origin,destination,quantity_lb\nA,A,1\n,B,2\nB,A,3\n,B,4\n",
    ],
)
def test_the_same_four_flows(source, text):
    (source.path / "flows.csv").write_text(text)
    flows = source.read([FLOWS])["flows"].set_index(["origin", "destination"])["quantity_lb"]
    assert flows.to_dict() == {("A", "A"): 1, ("A", "B"): 2, ("B", "A"): 3, ("B", "B"): 4}


@pytest.mark.parametrize("corner", ["To", "to:", "To/From", "Dest.", "Receiving region", "importer", "to_region"])
def test_a_corner_that_might_reverse_the_flows_is_refused_unless_it_cannot_matter(read, corner):
    with pytest.raises(InputError, match="flows.csv: .* direction is ambiguous"):
        read(FLOWS, f"{corner},A,B\nA,1,2\nB,3,4\n")
    assert len(read(FLOWS, f"{corner},A,B\nA,1,2\nB,2,4\n")) == 4


def test_an_unknown_corner_is_pointed_out(read, caplog):
    assert read(FLOWS, "Plant,A,B\nA,1,2\nB,3,4\n")[1] == ["A", "B", 2]
    assert "'Plant', gives no direction" in caplog.text


def test_a_matrix_of_two_kinds_of_name_may_stand_either_way(read):
    assert read(ACRES, "crop,A,B\nHay,1,2\n") == [["A", "Hay", 1], ["B", "Hay", 2]]


def test_a_matrix_from_r(read, source):
    text = '"","Upper.Midwest","X01","Hawai.i"\n"Upper-Midwest",1,NA,NA\n"01",NA,2,NA\n"Hawai\'i",NA,NA,3\n'
    assert read(FLOWS, text) == [["Upper-Midwest"] * 2 + [1], ["01", "01", 2], ["Hawai'i", "Hawai'i", 3]]
    (source.path / "acres.csv").write_text('"","Other.Crops"\n"Upper.Midwest",1\n')
    assert source.read([ACRES, FLOWS])["acres"]["region"].tolist() == ["Upper-Midwest"]


def test_gdxdump_stacks_several_columns_and_leaves_out_zeros(read):
    text = '"Dim1","Dim2","Val"\n"A","exports",5\n"A","imports",Eps\n"B","imports",7\n'
    assert read(TRADE, text) == [["A", 5, 0], ["B", 0, 7]]
    with pytest.raises(InputError, match=r"trade\(region, \*\)"):
        read(TRADE, '"Dim1","Val"\n"A",5\n')


@pytest.mark.parametrize("name", ["Total crops", "All crops", "Crops, total", "Subtotal", "ALL", "All field crops"])
def test_a_row_of_totals_is_refused_until_the_user_vouches_for_it(read, source, name):
    text = f'region,crop,acres\nA,Hay,11\nA,Corn,23\nA,"{name}",34\n'
    with pytest.raises(InputError, match=f"acres.csv, row 4: '{name}' is the sum of the others"):
        read(ACRES, text)
    source.trusted = True
    assert len(read(ACRES, text)) == 3


def test_a_total_under_any_name_is_pointed_out(read, caplog):
    read(ACRES, "region,crop,acres\nA,Hay,110\nA,Corn,231\nA,Oats,7\nA,Feed,348\n")
    assert "row 5: 'Feed' is the sum of the others" in caplog.text


def test_a_nation_is_a_total_only_if_it_adds_up(read, source):
    assert len(read(TRADE, "region,exports,imports\nUnited States,90,90\nCanada,20,20\nMexico,10,10\n")) == 3
    assert len(read(ACRES, "region,crop,acres\nA,All wheat,60\nA,Oats,10\nA,Rye,20\n")) == 3
    assert source.warnings == []
    with pytest.raises(InputError, match="'United States' is the sum"):
        read(TRADE, "region,exports,imports\nUnited States,30,30\nIowa,20,20\nOhio,10,10\n")


@pytest.mark.parametrize(
    "text",
    [
        "California 1/,345.2\n1/ Irrigated land only.",
        "California 1/ 2/,345.2\n\n1/ Irrigated land only, 2017\n2/ Revised.",
        "California,345.2 1/\n1/Irrigated land only.",
        "California*,345.2\n* Irrigated land only.",
        "California¹,345.2\n¹ Irrigated.",
        "California (a),345.2†\n(a) Irrigated land only.\n† Preliminary",
    ],
)
def test_footnote_marks_are_no_part_of_a_cell(read, text):
    assert read(RENT, f"region,rent_usd_per_acre\n{text}\n") == [["California", 345.2]]


def test_a_sign_that_no_footnote_explains_is_part_of_the_name(read):
    assert [row[0] for row in read(RENT, "region,rent\nZone (1),1\nZone (2),2\nA*,3\n")] == [
        "Zone (1)",
        "Zone (2)",
        "A*",
    ]


def test_merged_names_stand_in_every_row_and_merged_figures_are_refused(source):
    rows = [["region", "crop", "acres"], [], ["A", "Hay", 1], [None, "Corn", 2]]
    assert sheet(source, ACRES, rows, ["A1:A2", "A3:A4"]) == [["A", "Hay", 1], ["A", "Corn", 2]]
    with pytest.raises(InputError, match="row 4, column acres: '1' is in a merged cell"):
        sheet(Source(source.path), ACRES, rows, ["A3:A4", "C3:C4"])


@pytest.mark.parametrize(
    ("text", "others", "value"),
    [("135.162", (118.078, 90), 135.162), ("135,162", (118.078, 90), 135.162), ("135,162", (118_078, 9e4), 135_162)],
)
def test_text_among_a_workbooks_numbers_takes_their_size(source, text, others, value):
    assert sheet(source, RENT, [["region", "rent"], ["A", text], *zip("BC", others, strict=True)])[0] == ["A", value]


def test_text_among_numbers_of_every_size_stays_ambiguous(source):
    with pytest.raises(InputError, match="ambiguous"):
        sheet(source, RENT, [["region", "rent"], ["A", "135.162"], ["B", 100], ["C", 200_000]])


def test_hidden_rows_are_pointed_out(source, caplog):
    assert len(sheet(source, RENT, [["region", "rent"], ["A", 1], ["B", 2]], hidden_row=3)) == 2
    assert "hidden or filtered out were read too: 3" in caplog.text


@pytest.mark.parametrize("code", ["(D)", "(NA)", "(S)", "(Z)", "(X)"])
def test_usdas_codes_are_blanks_where_a_blank_will_do(read, code):
    assert math.isnan(read(SERIES, f"quarter,COW\n1998Q1,9174\n1998Q2, {code}\n")[1][1])
    with pytest.raises(InputError, match="USDA's code|is missing"):
        read(RENT, f"region,rent\nA,{code}\n")


def test_a_percent_sign_in_a_column_of_percentages(read):
    assert read(SERIES, "quarter,TB\n1998Q1,5.05%\n1998Q2,4.98\n") == [["1998Q1", 5.05], ["1998Q2", 4.98]]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("year,quarter", "1998,3|1998,4|1999,1|1999,2"),
        ("Year,Qtr", "1998,Q3|,Q4|1999,Q1|,Q2"),
        ("year,quarter", "1998,III|1998,IV|1999,I|1999,II"),
        ("year,quarter", "1998,JUL-SEP|1998,Oct - Dec|1999,Jan.-Mar.|1999,April to June"),
        ("year,quarter", "1998,1998Q3|1998,1998Q4|1999,1999Q1|1999,1999Q2"),
        *(("quarter", f"1998{gap}3|1998{gap}4|1999{gap}1|1999{gap}2") for gap in (":", ".", "-", ":0", "-0", " ", "")),
        ("quarter", "1998.5|1998.75|1999|1999.25"),
    ],
)
def test_four_quarters(read, header, cells):
    rows = read(SERIES, f"{header},COW\n" + "".join(f"{row},9\n" for row in cells.split("|")))
    assert rows == [[quarter, 9] for quarter in ("1998Q3", "1998Q4", "1999Q1", "1999Q2")]


@pytest.mark.parametrize(
    "cell", ["1998:2", "1998 Apr-Jun", "April-June 1998", "1998-II", "1998 2Q", "Second quarter 1998", "1998 Qtr. 2"]
)
def test_further_spellings_of_one_quarter(cell):
    assert parse_quarter(cell) == "1998Q2"


@pytest.mark.parametrize("cell", ["1998 Feb-Apr", "1998 Jan-Dec", "1998:5"])
def test_other_spans_are_not_quarters(cell):
    with pytest.raises(InputError, match="not a quarter"):
        parse_quarter(cell)


def test_months(read):
    assert {parse_month(cell) for cell in ("Jan-24", "2024-01-31", "1/1/2024", "January 2024", "2024 JAN")} == {
        "2024-01"
    }
    with pytest.raises(InputError, match="not a month"):
        parse_month("2024Q1")
    table = Table("monthly", (Column("month", "month"),), ("month",))
    assert (
        read(table, "month\n1/1/2024\n1/2/2024\n")
        == read(table, "year,month\n2024,1\n2024,Feb\n")
        == [["2024-01"], ["2024-02"]]
    )
