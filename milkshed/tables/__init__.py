"""The one table reader. A loader declares its tables, and gets clean frames or one error listing every problem.

    RENT = Table("rent", (Column("region", "name", domain="region", defines=True), Column("usd")), key=("region",))
    source = Source(path)
    rent = source.read([RENT])["rent"]

    problems = Problems()
    for row in rent.index[rent["usd"] > 10_000]:  # the index is the row number that the user sees
        problems.add(source.where("rent", row), "the rent is implausible. Give it in dollars an acre.")
    problems.raise_if_any()

`Column`, `Table` and `DataSet` declare; `Source` reads; `Problems` collects; `write_template` copies a built-in data
set for editing. Loaders of foreign layouts use `Source.files`, `Source.grid`, `parse_number` and `parse_quarter`.
For slips of units, `contradiction` refuses and `unusual` warns. `Source.warn` is for any other warning.
"""

from milkshed.tables.numbers import parse_number
from milkshed.tables.problems import Problems
from milkshed.tables.quarters import parse_month, parse_quarter
from milkshed.tables.scale import contradiction, unusual
from milkshed.tables.schema import Column, DataSet, Table
from milkshed.tables.source import Source
from milkshed.tables.template import write_template

__all__ = [
    "Column",
    "DataSet",
    "Problems",
    "Source",
    "Table",
    "contradiction",
    "parse_month",
    "parse_number",
    "parse_quarter",
    "unusual",
    "write_template",
]
