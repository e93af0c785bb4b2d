"""What a forecast as of a date adds: its months, and what it had seen."""

import numpy as np
import pandas as pd

from milkshed.common.names import some
from milkshed.models.forecast.as_of.forecast import AsOf
from milkshed.models.forecast.as_of.published import MONTH_LAGS
from milkshed.models.forecast.outlook import Outlook
from milkshed.models.forecast.series import MONTHLY, PRODUCT_PRICES, SERIES
from milkshed.results import Exhibit

MONTHS_PRINTED = 7
STALE_DAYS = 21  # after which a newer week must have been published


def monthly_file(outlook: Outlook, as_of: AsOf) -> pd.DataFrame:
    value = as_of.by_month(outlook.forecasts["combined"])
    lower, upper = as_of.errors.monthly_bounds(value, outlook.coverage)
    columns = {"value": value, "lower": lower, "upper": upper, "scenario": as_of.by_month(outlook.scenario["combined"])}
    months = as_of.months[: 3 * outlook.horizon].astype(str)
    table = pd.DataFrame(
        {name: x[: len(months)].T.ravel() for name, x in (columns | {"published": as_of.errors.published}).items()},
        pd.MultiIndex.from_product([MONTHLY, months, ["combined"]], names=["variable", "month", "method"]),
    )
    return table.dropna(subset="value").reset_index()


def near_months(file: pd.DataFrame, as_of: AsOf) -> Exhibit:
    """From the last month for which everything is published."""
    table = file.pivot(index="variable", columns="month", values="value").reindex(MONTHLY).dropna(how="all")
    start = max(int(file.groupby("month")["published"].all().sum()) - 1, 0)
    table = table.iloc[:, start : start + MONTHS_PRINTED].rename_axis(columns=None)
    labels = [f"{SERIES[name].meaning}, {SERIES[name].unit}" for name in table.index]
    table.index = pd.MultiIndex.from_arrays([table.index, labels], names=["variable", ""])
    note = f"Published: {last_seen(as_of)}. A product's price is the plain mean of the month's weeks."
    return Exhibit("The near months", table, note=note)


def last_seen(as_of: AsOf) -> str:
    parts = []
    for unit, names, form in (("weeks", PRODUCT_PRICES, "%Y-%m-%d"), ("months", tuple(MONTH_LAGS), "%Y-%m")):
        ends = {name: end.strftime(form) for name in names if (end := as_of.data.last_reported(name)) is not None}
        if not ends:
            parts.append(f"no {unit}")
            continue
        last = max(ends.values())
        others = [
            f"{name} to {ends[name]}" if name in ends else f"no {name}" for name in names if ends.get(name) != last
        ]
        parts.append(f"{unit} to {last}" + (f" ({', '.join(others)})" if others else ""))
    return " and ".join(parts)


def as_of_caveats(as_of: AsOf) -> list[str]:
    data, origin, now = as_of.data, as_of.history.origin, as_of.history.now
    notes = [
        f"Combined rests on the weeks and months, and not on Table 4, whose methods see only the quarters to {origin}.",
        "Beyond the next few weeks, the all-milk price returns to the last feed cost plus its normal margin, and the "
        "four product prices move in step with it. Their ratios to each other are not forecast.",
    ]
    unreported = {name: np.isfinite(x) & np.isnan(data.reported[name]) for name, x in data.filled.items()}
    if guessed := [name for name, at in unreported.items() if (data.month_at(name)[at] // 3 > now - 4).any()]:
        notes.append(
            f"Some recent weeks or months of {some(guessed)} are missing. Each takes its quarter's figure or, after "
            f"{origin}, is interpolated."
        )
    week = data.weeks[max(map(data.now.last, PRODUCT_PRICES))]
    if (data.date - week).days > STALE_DAYS:
        notes.append(
            f"The product prices end on {week:%Y-%m-%d}, long before {data.date:%Y-%m-%d}. Add AMS's later weeks."
        )
    book, month = as_of.history.formulas.book, as_of.rules_month
    if book and month and any(month < start <= as_of.months[-1] for by in book.changes.values() for start in by):
        notes.append(
            f"The class formulas are those of {month}. Order rules that take effect later are not seen as of then."
        )
    return notes
