"""The ways in which people save a table. Each form turns a clean sheet into the bytes of a file."""

import csv
import datetime
import io
import re
from dataclasses import dataclass, replace
from decimal import Decimal

from openpyxl import Workbook

from milkshed.tables import Table


@dataclass(frozen=True)
class Sheet:
    table: Table
    rows: list  # the header first

    def kind(self, heading):
        return {column.name: column.kind for column in self.table.columns}.get(heading, "number")

    def changed(self, kinds, change):
        """With `change` applied to the filled cells in columns of these kinds."""
        header, *body = self.rows
        chosen = [self.kind(heading) in kinds for heading in header]
        body = [
            [change(cell) if cell and wanted else cell for cell, wanted in zip(row, chosen, strict=True)]
            for row in body
        ]
        return replace(self, rows=[header, *body])

    def numbers(self, change):
        return self.changed(("number", "integer"), change)

    def names(self, change):
        return self.changed(("name",), change)

    def quarters(self, change):
        return self.changed(("quarter",), lambda cell: change(int(cell[:4]), int(cell[-1])))

    def headings(self, change):
        return replace(self, rows=[[change(heading) for heading in self.rows[0]], *self.rows[1:]])

    def laid_out(self, change):
        return replace(self, rows=change(self.rows))

    def as_matrix(self):
        if not self.table.matrix:
            return self
        header, *body = self.rows
        _, top, value = self.table.matrix
        labels = [heading for heading in header if heading not in (top, value)]
        lines = {}
        for row in (dict(zip(header, row, strict=True)) for row in body):
            lines.setdefault(tuple(row[label] for label in labels), {})[row[top]] = row[value]
        across = list(dict.fromkeys(name for line in lines.values() for name in line))
        rows = [[*key, *(line.get(name, "") for name in across)] for key, line in lines.items()]
        return replace(self, rows=[[*labels, *across], *rows])

    def text(self, delimiter=",", encoding="utf-8", **dialect):
        file = io.StringIO()
        csv.writer(file, delimiter=delimiter, **dialect).writerows(self.rows)
        return file.getvalue().encode(encoding)

    def xlsx(self):
        return workbook({"Sheet1": self})


def sheets_of(dataset):
    paths = {table: dataset.folder / f"{table.name}.csv" for table in dataset.tables}
    lines = {table: path.read_text(encoding="utf-8").splitlines() for table, path in paths.items() if path.exists()}
    return [Sheet(table, list(csv.reader(text))) for table, text in lines.items()]


def workbook(sheets):
    book, file = Workbook(write_only=True), io.BytesIO()
    for title, sheet in sheets.items():
        page = book.create_sheet(title)
        for row in sheet.rows:
            page.append([None if cell == "" else cell for cell in row])
    book.save(file)
    return file.getvalue()


def grouped(cell):
    """With every digit, and never with just three decimals, which could be taken for thousands."""
    decimals = max(2, -Decimal(cell).as_tuple().exponent)
    return f"{Decimal(cell):,.{decimals + (decimals == 3)}f}"


def european(cell):
    return cell.translate(str.maketrans(".,", ",."))


def first_day(year, quarter):
    return datetime.date(year, 3 * quarter - 2, 1)


def last_day(year, quarter):
    return datetime.date(year, 3 * quarter, 31 if quarter in (1, 4) else 30)


def with_title(rows):
    return [
        ["Dairy data, revised – Württemberg office"],
        ["All values for 2017"],
        [],
        *rows,
        [],
        ["Source: USDA, 2017"],
    ]


def with_gaps(rows):
    blank = [""] * (len(rows[0]) + 4)
    spread = [["", row[0], "", *row[1:], "", ""] for row in rows]
    return [blank, spread[0], [], spread[1], blank, *spread[2:], blank, []]


def retyped(name):
    return re.sub(r"[-_]", " ", name).swapcase()


def as_in_germany(sheet):
    numbers = sheet.numbers(lambda cell: european(grouped(cell))).names(retyped).headings(str.title)
    return numbers.laid_out(lambda rows: with_title([row[::-1] for row in rows])).text(";", "cp1252")


FORMS = {
    "UTF-8 with a byte-order mark": lambda sheet: sheet.text(encoding="utf-8-sig"),
    "UTF-16 with tabs": lambda sheet: sheet.text("\t", "utf-16"),
    "UTF-16 without a mark": lambda sheet: sheet.text(encoding="utf-16-be"),
    "Windows code page": lambda sheet: sheet.laid_out(with_title).text(encoding="cp1252"),
    "semicolons": lambda sheet: sheet.text(";"),
    "tabs": lambda sheet: sheet.text("\t"),
    "all quoted": lambda sheet: sheet.text(quoting=csv.QUOTE_ALL),
    "decimal commas": lambda sheet: sheet.numbers(lambda cell: european(grouped(cell).replace(",", ""))).text(";"),
    "thousands commas": lambda sheet: sheet.numbers(grouped).text(),
    "thousands spaces": lambda sheet: sheet.numbers(lambda cell: grouped(cell).replace(",", "\u00a0")).text(),
    "dollars": lambda sheet: sheet.numbers(lambda cell: f"${grouped(cell)}").text(),
    "euros": lambda sheet: sheet.numbers(lambda cell: f"{european(grouped(cell))} €").text(";", "cp1252"),
    "title and source": lambda sheet: sheet.laid_out(with_title).text(),
    "empty rows and columns": lambda sheet: sheet.laid_out(with_gaps).text(),
    "headings retyped": lambda sheet: sheet.headings(retyped).text(),
    "spaces round cells": lambda sheet: sheet.laid_out(lambda rows: [[f" {c}  " for c in row] for row in rows]).text(),
    "columns reversed": lambda sheet: sheet.laid_out(lambda rows: [row[::-1] for row in rows]).text(),
    "names retyped": lambda sheet: sheet.names(retyped).text(),
    "many at once": as_in_germany,
}
QUARTER_FORMS = {
    "Q1 2024": lambda year, quarter: f"Q{quarter} {year}",
    "Q1/2024": lambda year, quarter: f"Q{quarter}/{year}",
    "2024-01-01": lambda year, quarter: str(first_day(year, quarter)),
    "3/31/2024": lambda year, quarter: f"{last_day(year, quarter):%m/%d/%Y}",
    "4/1/2024": lambda year, quarter: f"{3 * quarter - 2}/1/{year}",
    "01.04.2024": lambda year, quarter: f"{first_day(year, quarter):%d.%m.%Y}",
}
