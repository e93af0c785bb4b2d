"""Days and months, for the files that need more than the quarter."""

from collections.abc import Callable

import pandas as pd

from milkshed.errors import InputError

# USDA writes the month first.
FORMATS = ("%Y-%m-%d", "%m/%d/%Y", "%m/%d/%y", "%d/%m/%Y", "%d/%m/%y", "%d.%m.%Y", "%Y/%m/%d", "%d-%b-%y", "%Y-%m")


def read_dates(column: pd.Series, place: str, suits: Callable[[pd.Series], bool] = lambda dates: True) -> pd.Series:
    """A text column, indexed by row number, in the first format that reads all of it and, if any does, `suits`."""
    text = column.str.replace(r"[ T]00:00:00(\.0+)?Z?$", "", regex=True)
    readings = []
    for form in FORMATS:
        readings.append(dates := pd.to_datetime(text, format=form, errors="coerce"))
        if dates.notna().all() and suits(dates):
            return dates
    if (best := max(readings, key=pd.Series.count)).notna().all():
        return best
    row = best.isna().idxmax()
    raise InputError(
        f"{place}, row {row}, column {column.name}: '{str(text[row])[:40]}' is not a date like the others. "
        "Write all dates as 2024-02-08."
    )


def read_weeks(column: pd.Series, place: str) -> pd.Series:
    dates = read_dates(column, place, lambda dates: bool((dates.dt.day_name() == "Saturday").all()))
    if (odd := dates.dt.day_name() != "Saturday").any():
        raise InputError(
            f"{place}, row {odd.idxmax()}: the {column.name} is not a Saturday, as a week's end must be. Correct it."
        )
    return dates


def label(period: pd.Period | pd.Timestamp) -> str:
    return f"the week to {period:%Y-%m-%d}" if isinstance(period, pd.Timestamp) else str(period)


def by_quarter(monthly: pd.Series) -> pd.Series:
    """The mean of each quarter that has all three months."""
    groups = monthly.groupby(monthly.index.asfreq("Q"))
    return groups.mean().where(groups.count() == 3)
