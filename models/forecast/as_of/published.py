"""What has been published by a date, as arrays of weeks, months and quarters that all start with the quarterly data."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from milkshed.models.forecast.as_of.symbols import MONTHS_AHEAD
from milkshed.models.forecast.history import LONGEST_GAP, History
from milkshed.models.forecast.series import FORECAST, PRODUCT_PRICES

# Days from the end of a period until its figure can be seen.
QUARTER_LAG = 31
MONTH_LAGS = {"MILK": 25, "COW": 25, "AMP": 31}
WEEK_LAG = 5
DAY = pd.Timedelta(days=1)


def released_on(periods: pd.Index, name: str = "") -> pd.DatetimeIndex:
    """For quarters, for months of the series `name`, or for weeks, which are given by their Saturdays."""
    if not isinstance(periods, pd.PeriodIndex):
        return pd.DatetimeIndex(periods + WEEK_LAG * DAY)
    return periods.end_time.normalize() + (MONTH_LAGS[name] if periods.freqstr == "M" else QUARTER_LAG) * DAY


def visible(table: pd.DataFrame, date: pd.Timestamp | None) -> pd.DataFrame:
    """The monthly or weekly table without what was unpublished on that date."""
    if date is not None:
        table = table.where(pd.DataFrame({name: released_on(table.index, name) <= date for name in table}, table.index))
    return table.dropna(how="all")


def month_of(weeks: pd.Index) -> pd.PeriodIndex:
    """A week belongs to the month of its Friday."""
    return (weeks - DAY).to_period("M")


@dataclass(frozen=True)
class Recent:
    """The monthly and the weekly table, as far as they can be seen on a date. Without a date, all of them."""

    monthly: pd.DataFrame
    weekly: pd.DataFrame
    date: pd.Timestamp | None = None

    def on(self, date: pd.Timestamp) -> "Recent":
        return Recent(visible(self.monthly, date), visible(self.weekly, date), date)


@dataclass(frozen=True)
class Moment:
    """A point in the flow of publications, as positions in the arrays."""

    quarter: int  # the origin
    month: int  # that of the as-of date
    rules_month: int | None  # later months keep its class formulas; None for each month's own
    ends: tuple[tuple[str, int], ...]  # the last month or week seen of each series

    def last(self, name: str) -> int:
        return dict(self.ends)[name]


class Published:
    """`reported` has the monthly and weekly figures. In `filled`, a missing one is its quarter's, or interpolated."""

    def __init__(self, history: History, quarterly: pd.DataFrame, recent: Recent) -> None:
        self.quarters = quarters = history.quarters
        self.months = pd.period_range(quarters[0].asfreq("M", "start"), periods=3 * len(quarters) + MONTHS_AHEAD)
        self.weeks = pd.date_range(self.months[0].start_time + DAY, self.months[-1].end_time + DAY, freq="W-SAT")
        self.week_month = month_of(self.weeks).asi8 - self.months[0].ordinal
        self.days = self.months.days_in_month.to_numpy(dtype=float)

        self.quarterly = dict(zip(FORECAST, history.observed.T, strict=True))
        self.quarterly["FC"] = (
            quarterly["FC"].loc[: history.origin].ffill(limit=LONGEST_GAP).reindex(quarters).to_numpy()
        )
        self.quarterly["MILK"] = self.quarterly["MILK"] / self.days[: 3 * len(quarters)].reshape(-1, 3).sum(axis=1)

        self.reported: dict[str, np.ndarray] = {}  # MILK is by the day, here and in the others
        self.filled: dict[str, np.ndarray] = {}
        for name in (*MONTH_LAGS, *PRODUCT_PRICES):
            table, index = (recent.monthly, self.months) if name in MONTH_LAGS else (recent.weekly, self.weeks)
            quarter = self.month_at(name) // 3
            figures = np.where(quarter < len(quarters), table[name].reindex(index).to_numpy(dtype=float), np.nan)
            self.reported[name] = figures = figures / self.days if name == "MILK" else figures
            figures = np.where(np.isnan(figures), self.quarterly[name].take(quarter, mode="clip"), figures)
            self.filled[name] = pd.Series(figures).interpolate(limit_area="inside").to_numpy()

        ends = {name: int(np.flatnonzero(np.isfinite(x)).max(initial=0)) for name, x in self.filled.items()}
        self.date = recent.date or max(
            released_on(quarters[[history.now]])[0],
            *(released_on(self._periods(name)[[end]], name)[0] for name, end in ends.items()),
        )
        # Prices that have not been brought up to date say no more on a later day.
        fresh_until = self.weeks[max(ends[name] for name in PRODUCT_PRICES)] + (WEEK_LAG + 6) * DAY
        month, rules_month = (
            day.to_period("M").ordinal - self.months[0].ordinal for day in (min(self.date, fresh_until), self.date)
        )
        self.now = Moment(history.now, month, rules_month if recent.date else None, tuple(ends.items()))

    def earlier(self, quarters: int) -> Moment:
        """The same point of an earlier quarter: each series reaches as far beyond that origin as it does now."""
        now = self.now
        weeks = round(self.days[3 * (now.quarter + 1 - quarters) : 3 * (now.quarter + 1)].sum() / 7)
        ends = tuple((name, end - (3 * quarters if name in MONTH_LAGS else weeks)) for name, end in now.ends)
        return Moment(now.quarter - quarters, now.month - 3 * quarters, now.month - 3 * quarters, ends)

    def rules_month(self, at: Moment) -> pd.Period | None:
        return None if at.rules_month is None else self.months[0] + at.rules_month

    def month_at(self, name: str) -> np.ndarray:
        """The month of each place in a series' arrays."""
        return np.arange(len(self.months)) if name in MONTH_LAGS else self.week_month

    def by_month(self, weekly: np.ndarray) -> np.ndarray:
        """The mean of each month's weeks, or NaN if one is missing."""
        return np.bincount(self.week_month, weekly) / np.bincount(self.week_month)

    def last_reported(self, name: str) -> pd.Period | pd.Timestamp | None:
        known = self._periods(name)[np.isfinite(self.reported[name])]
        return known[-1] if len(known) else None

    def _periods(self, name: str) -> pd.Index:
        return self.months if name in MONTH_LAGS else self.weeks
