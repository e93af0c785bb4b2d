"""Every form of input, on every built-in data set to which it applies."""

import re

import pandas as pd
import pytest
from tables.saved_forms import FORMS, QUARTER_FORMS, Sheet, first_day, retyped, sheets_of, with_title, workbook

from milkshed.cli import main
from milkshed.common.discovery import data_sets
from milkshed.common.names import fold
from milkshed.errors import InputError
from milkshed.tables import Source

DATASETS = data_sets()
WHOLE = {name: sheets_of(dataset) for name, dataset in DATASETS.items()}


def shortened(sheet):
    """A long table shows no more of a form than its first rows do, unless other tables need its names."""
    is_needed = len(sheet.rows) < 1000 and any(column.defines for column in sheet.table.columns)
    return sheet if is_needed else sheet.laid_out(lambda rows: rows[:60])


SHEETS = {name: list(map(shortened, sheets)) for name, sheets in WHOLE.items()}


def columns_of(sheet):
    return [column for column in sheet.table.columns if column.name in sheet.rows[0]]


def each_data_set(applies=lambda sheet: True):
    return pytest.mark.parametrize("name", [name for name in DATASETS if any(map(applies, SHEETS[name]))])


def read(name, path):
    return Source(path).read(DATASETS[name].tables)


def save(name, folder, form, suffix=".csv"):
    for sheet in SHEETS[name]:
        (folder / f"{sheet.table.name}{suffix}").write_bytes(form(sheet))
    return folder


def assert_same(name, path, change=lambda sheet: sheet, spelling=str, ordered=True, digits=None, sheets=SHEETS):
    """Against the clean files as Python's own csv and float read them."""
    frames = read(name, path)
    assert list(frames) == [sheet.table.name for sheet in sheets[name]]
    for sheet in sheets[name]:
        header, *body = change(sheet).numbers(float).names(spelling).rows
        expected = pd.DataFrame(body, columns=header).replace("", float("nan")).infer_objects()
        found = frames[sheet.table.name].rename(
            columns={heading: fold(heading) for heading in frames[sheet.table.name]}
        )
        for heading in (heading for heading in header if sheet.kind(heading) == "name"):
            found[fold(heading)] = found[fold(heading)].map(spelling, na_action="ignore")
        expected = expected.rename(columns=fold)
        assert set(found) == set(expected)
        key = [] if ordered else list(map(fold, sheet.table.key))
        found, expected = (frame[list(expected)].sort_values(key).reset_index(drop=True) for frame in (found, expected))
        exactness = {"rtol": 10.0**-digits, "atol": 0} if digits else {"check_exact": True}
        pd.testing.assert_frame_equal(found, expected, check_dtype=False, **exactness)


def refusal(name, path):
    with pytest.raises(InputError) as caught:
        read(name, path)
    return str(caught.value)


def test_every_model_has_a_data_set():
    packages = {dataset.folder.parent for dataset in DATASETS.values()}
    assert packages == {path.parent for path in next(iter(packages)).parent.glob("*/__init__.py")}


@each_data_set()
@pytest.mark.parametrize("form", FORMS)
def test_text_forms(name, form, tmp_path):
    spelling = fold if form in ("names retyped", "many at once") else str
    assert_same(name, save(name, tmp_path, FORMS[form]), spelling=spelling)


@each_data_set()
def test_a_name_spelt_another_way_in_one_table(name, tmp_path):
    last = SHEETS[name][-1]
    frames = read(name, save(name, tmp_path, lambda sheet: (sheet.names(retyped) if sheet is last else sheet).text()))
    assert_same(name, tmp_path, spelling=fold)
    named = [(sheet.table.name, column) for sheet in SHEETS[name] for column in columns_of(sheet) if column.domain]
    spellings = {(column.domain, cell) for table, column in named for cell in frames[table][column.name].dropna()}
    assert len(spellings) == len({(domain, fold(cell)) for domain, cell in spellings})


@each_data_set(lambda sheet: any(column.domain for column in columns_of(sheet)))
@pytest.mark.parametrize("new", ["NA", "01", "Württemberg"])
def test_awkward_names(name, new, tmp_path):
    sheet, column = next((sheet, column) for sheet in SHEETS[name] for column in columns_of(sheet) if column.domain)
    old = sheet.rows[1][sheet.rows[0].index(column.name)]

    def rename(sheet):
        return sheet.names(lambda cell: new if cell == old else cell)

    assert_same(name, save(name, tmp_path, lambda sheet: rename(sheet).text(encoding="cp1252")), rename)


@each_data_set(lambda sheet: any(column.kind == "quarter" for column in columns_of(sheet)))
@pytest.mark.parametrize("form", QUARTER_FORMS)
def test_quarters(name, form, tmp_path):
    assert_same(name, save(name, tmp_path, lambda sheet: sheet.quarters(QUARTER_FORMS[form]).text()))


@each_data_set()
@pytest.mark.parametrize("one_file", [True, False])
def test_xlsx(name, one_file, tmp_path):
    def typed(sheet):
        return sheet.numbers(float).quarters(first_day).laid_out(with_title)

    if one_file:
        path = tmp_path / "My data.xlsx"
        path.write_bytes(workbook({retyped(sheet.table.name)[:31]: typed(sheet) for sheet in SHEETS[name]}))
    else:
        path = save(name, tmp_path, lambda sheet: typed(sheet).xlsx(), ".xlsx")
    assert_same(name, path, digits=15)


@each_data_set(lambda sheet: sheet.table.matrix)
@pytest.mark.parametrize("corner", ["named", "blank", "in a workbook"])
def test_matrices(name, corner, tmp_path):
    def form(sheet):
        if corner == "in a workbook":
            return sheet.numbers(float).as_matrix().xlsx()
        side = sheet.table.matrix[0] if sheet.table.matrix and corner == "blank" else None
        return sheet.as_matrix().headings(lambda heading: "" if heading == side else heading).text()

    path = save(name, tmp_path, form, ".xlsx" if corner == "in a workbook" else ".csv")
    assert_same(name, path, ordered=False, digits=15)


@each_data_set()
def test_numbers_that_could_be_read_two_ways_are_refused(name, tmp_path):
    message = refusal(name, save(name, tmp_path, lambda sheet: sheet.numbers(lambda cell: "1.234").text("\t")))
    for sheet in SHEETS[name]:
        if any(column.numeric for column in columns_of(sheet)):
            assert re.search(rf"{sheet.table.name}.csv, row \d+.*'1.234' is ambiguous.*Remove thousands", message)


def faults(sheet):
    """For one table: (column, bad cell, what the message must say)."""
    for column in columns_of(sheet):
        if column.numeric:
            yield column, "twelve", "'twelve' is not a number. Write"
        if column.numeric and column.low is not None and column.low >= 0:
            yield column, "-1", r"'-1' (is negative|is below|must be above).*(It must be|Correct it)"
        if not column.blanks:
            yield column, "", "is missing. Fill it in"


def spoilt(sheet, row, heading, cell):
    rows = [list(line) for line in sheet.rows]
    rows[row - 1][rows[0].index(heading)] = cell
    return Sheet(sheet.table, rows)


@each_data_set()
@pytest.mark.parametrize("bad", ["twelve", "-1", ""])
def test_bad_values_and_duplicates_are_all_refused_at_once(name, bad, tmp_path):
    expected = []

    def form(sheet):
        file, last = f"{sheet.table.name}.csv", len(sheet.rows)
        if sheet.table.key:
            sheet = sheet.laid_out(lambda rows: [*rows, rows[-1]])
            expected.append(f"{file}, row {last + 1}: .* is a duplicate of row {last}. Delete one")
        for column, _, says in [fault for fault in faults(sheet) if fault[1] == bad][-1:] * (last > 2):
            sheet = spoilt(sheet, 2, column.name, bad)
            expected.append(f"{file}, row 2, column {column.name}: .*{says}")
        return sheet.text()

    message = refusal(name, save(name, tmp_path, form))
    assert [pattern for pattern in expected if not re.search(pattern, message)] == []


def references(name):
    """The columns whose names must be ones that another column defines."""
    defined = {column.domain for sheet in SHEETS[name] for column in columns_of(sheet) if column.defines}
    found = [(sheet, column) for sheet in SHEETS[name] for column in columns_of(sheet)]
    return [(sheet, column) for sheet, column in found if column.domain in defined and not column.defines]


@pytest.mark.parametrize("name", [name for name in DATASETS if references(name)])
def test_unknown_names_are_all_refused_with_the_nearest(name, tmp_path):
    sheets, expected = {sheet.table: sheet for sheet in SHEETS[name]}, []
    for sheet, column in references(name):
        right = sheet.rows[1][sheet.rows[0].index(column.name)]
        sheets[sheet.table] = spoilt(sheets[sheet.table], 2, column.name, f"{right}x")
        expected.append(f"{sheet.table.name}.csv, row 2, column {column.name}: '{right}x' .* Did you mean '{right}'")
    message = refusal(name, save(name, tmp_path, lambda sheet: sheets[sheet.table].text()))
    assert [pattern for pattern in expected if not re.search(pattern, message)] == []


@each_data_set()
@pytest.mark.parametrize("destination", ["new/folder", "book.xlsx"])
def test_a_template_reads_back_exactly_and_is_never_overwritten(name, destination, tmp_path, capsys):
    path = tmp_path / destination
    assert main(["template", name, str(path)]) == 0
    assert main(["template", name, str(path)]) == 2
    assert "already exists" in capsys.readouterr().err
    assert_same(name, path, sheets=WHOLE)
    assert not list(tmp_path.rglob(".*"))
