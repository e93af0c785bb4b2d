"""Days, for the two files that need more than the quarter."""

from contextlib import suppress

import pandas as pd

from milkshed.errors import InputError

FORMATS = ("%Y-%m-%d", "%m/%d/%Y", "%m/%d/%y", "%d/%m/%Y", "%d.%m.%Y", "%Y-%m")  # USDA writes the month first


def read_dates(column: pd.Series, place: str) -> pd.Series:
    """A text column, indexed by row number, in the first format that suits all of it."""
    text = column.str.removesuffix(" 00:00:00")
    for form in FORMATS:
        with suppress(ValueError):
            return pd.to_datetime(text, format=form)
    best = min((pd.to_datetime(text, format=form, errors="coerce").isna() for form in FORMATS), key=sum)
    row = best.idxmax()
    raise InputError(
        f"{place}, row {row}, column {column.name}: '{text[row][:40]}' is not a date like the others. "
        "Write all dates as 2024-02-08."
    )
