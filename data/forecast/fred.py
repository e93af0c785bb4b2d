"""FRED's files: a column of dates, and one for each series under its FRED code."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from milkshed.common.names import fold, some
from milkshed.data.forecast.dates import by_quarter, read_dates
from milkshed.data.forecast.figures import Download
from milkshed.errors import InputError
from milkshed.tables import Column, Problems, Source, Table, parse_number

CODES = {  # the series, and the days between FRED's own observations
    "GDPDEF": ("GDPDEF", 91),
    "GDPC1": ("GDP", 91),
    "TB3MS": ("TB", 30),
    "DTB3": ("TB", 1),
    "CES3000000008": ("WG", 30),
    "MCOILWTICO": ("EI", 30),
    "DCOILWTICO": ("EI", 1),
}
VINTAGE = re.compile(r"_\d{8}$")  # ALFRED adds the day of issue to the code


def code_of(heading: str) -> str | None:
    return code if (code := VINTAGE.sub("", heading).upper()) in CODES else None


def read_fred(source: Source, path: Path, headings: list[str]) -> Download:
    """The API's file has the column `value`, so its name must be the code."""
    dated = next(heading for heading in headings if fold(heading) in ("observationdate", "date"))
    given = sorted(heading for heading in headings if heading and heading != dated and "realtime" not in heading)
    codes = {heading: code_of(path.stem if heading == "value" else heading) for heading in given}
    if unknown := [heading for heading, code in codes.items() if code is None]:
        nominal = " FRED's GDP is nominal, and the model's is GDPC1." if "GDP" in unknown else ""
        source.warn(path.name, f"{some(unknown)} is not used. The FRED series that are: {some(CODES)}.{nominal}")
    known = {heading: code for heading, code in codes.items() if code}
    if not known:
        return Download(path, {})
    columns = (Column(dated, "text"), *(Column(heading, "text", blanks=True) for heading in known))
    table = source.beside(path).read([Table("download", columns, key=(dated,))])["download"]
    dates, problems, series = read_dates(table[dated], path.name), Problems(), {}
    for heading, code in known.items():
        figures = [_figure(cell, f"{path.name}, row {row}", problems) for row, cell in table[heading].items()]
        observed = pd.Series(figures, pd.DatetimeIndex(dates)).dropna().sort_index()
        series[CODES[code][0]] = _quarters(observed, CODES[code][1], f"{path.name}, {heading}")
    problems.raise_if_any()
    return Download(path, {"quarterly": pd.DataFrame(series).sort_index()})


def _figure(cell: str | float, place: str, problems: Problems) -> float:
    try:
        return np.nan if not isinstance(cell, str) or cell == "." else parse_number(cell)
    except InputError as error:
        problems.add(place, str(error))
        return np.nan


def _quarters(observed: pd.Series, usual_days: int, place: str) -> pd.Series:
    """Means of whole quarters, at whatever frequency the user chose."""
    days = observed.index.to_series().diff().dt.days.min() if len(observed) > 1 else usual_days
    if days > 100:
        raise InputError(f"{place}: its figures are more than a quarter apart. Download it by quarter or month.")
    if 25 < days < 80:
        return by_quarter(observed.groupby(observed.index.to_period("M")).mean())
    means = observed.groupby(observed.index.to_period("Q")).mean()
    if days >= 80:
        return means
    slack = pd.Timedelta(days=max(days, 4))  # markets close for long weekends
    first, last = observed.index.min() - slack, observed.index.max() + slack
    return means[(means.index.start_time >= first) & (means.index.end_time <= last)]
