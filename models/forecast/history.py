"""What is known at an origin, made ready for the equations.

`History` cuts the data at the origin before it does anything else, and every later step works from a `History`.
That is what keeps later figures out of a forecast.
"""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from milkshed.errors import InputError
from milkshed.models.forecast.class_formulas import ClassFormulas
from milkshed.models.forecast.combination import errors
from milkshed.models.forecast.exogenous import project
from milkshed.models.forecast.series import (
    BEHAVIOURAL,
    CLASS_PRICES,
    EXOGENOUS,
    FORECAST,
    HORIZON,
    PRODUCT_PRICES,
    REMOVALS,
    REQUIRED,
    SERIES,
)
from milkshed.models.forecast.specification import Formula

FEWEST_QUARTERS = 16  # a series with fewer, in a row up to the origin, counts as absent
LONGEST_GAP = 2
FIRST_TREND_QUARTER = pd.Period("1998Q4")
BARRELS_LEFT = pd.Period("2025Q2")  # in June, so one of its three months is on the new basis
SALES = [name for name in EXOGENOUS if SERIES[name].group == "sales"]

Paths = Mapping[str, np.ndarray]  # exogenous series over the quarters ahead, in nominal units


class ShortHistoryError(InputError):
    """The data up to an origin are too few to forecast from."""


class History:
    """Arrays over `quarters`, which run from the start of the data to eight quarters after the origin.

    A forecast is an array by horizon and variable (FORECAST), in nominal units, with NaN where data are lacking.
    """

    def __init__(self, data: pd.DataFrame, origin: pd.Period, identities: Mapping[str, Formula], window: int) -> None:
        """`data` has a row for every quarter, and a column for each series that it gives."""
        seen = data.loc[:origin]
        self.origin, self.now, self.window = origin, len(seen) - 1, window
        self.quarters = pd.period_range(data.index[0], origin + HORIZON)
        self.ahead = slice(self.now + 1, None)
        self.identities, self.formulas = identities, ClassFormulas.of(data)
        self.notes: list[str] = []
        nominal = _as_columns(seen, self.quarters)
        self.observed = observed(seen, self.quarters, identities)

        for name in SALES:  # a quarter has 12 to 14 weekly reports
            nominal[name] *= 13 / np.nan_to_num(nominal["NWEEKS"], nan=13)
        self._fill_gaps(nominal)
        self._splice_cheese_sales(nominal["CHQ"])
        self.absent = self._find_absent(nominal)
        price_level = nominal["GDPDEF"] / nominal["GDPDEF"][self.now]
        self.columns = {name: values / price_level if _is_money(name) else values for name, values in nominal.items()}
        project(self.columns, [name for name in EXOGENOUS if name not in self.absent], self.now, window)
        self._apply_fallbacks()

    def assumed(self, paths: Paths) -> dict[str, np.ndarray]:
        """The exogenous series over the quarters ahead, in nominal units: the given paths, and else the projections.

        A projected price is a real one, so it follows a path given for the deflator.
        """
        projected = {name: self.columns[name][self.ahead] for name in EXOGENOUS if name not in self.absent}
        level = self.price_level({"GDPDEF": _overlay(paths.get("GDPDEF"), projected["GDPDEF"])})
        return {
            name: _overlay(paths.get(name), values * level if SERIES[name].money else values)
            for name, values in projected.items()
        }

    def price_level(self, paths: Paths) -> np.ndarray:
        """What turns dollars of the origin into nominal dollars, in each quarter ahead."""
        deflator = self.columns["GDPDEF"]
        return paths.get("GDPDEF", deflator[self.ahead]) / deflator[self.now]

    def with_forecast(self, forecast: np.ndarray) -> dict[str, np.ndarray]:
        """The columns, continued by a forecast of the estimated series and by what the identities make of those."""
        columns = dict(self.columns)
        for name in {*BEHAVIOURAL, *REMOVALS} - self.absent:
            path = forecast[:, FORECAST.index(name)] / (self.price_level({}) if SERIES[name].money else 1)
            columns[name] = np.append(columns[name][: self.now + 1], path)
        for name, formula in self.identities.items():
            columns[name] = formula.values(columns)
        return columns

    def as_forecast(self, real: Mapping[str, np.ndarray], paths: Paths) -> np.ndarray:
        """The model's values for the quarters ahead, as a forecast: nominal, and with the class prices."""
        level = self.price_level(paths)
        nominal = {name: real[name] * (level if SERIES[name].money else 1) for name in FORECAST if name in real}
        nominal |= dict.fromkeys(self.unknown, np.full(HORIZON, np.nan))
        nominal |= dict.fromkeys(self.absent.intersection(REMOVALS), np.zeros(HORIZON))  # not just near zero
        nominal |= _class_prices(self.formulas, self.quarters[self.ahead], nominal)
        return np.column_stack([nominal[name] for name in FORECAST])

    def completed(self, forecast: np.ndarray) -> np.ndarray:
        """A forecast of the estimated series, with the rest following from them so that the balances close."""
        return self.as_forecast({name: path[self.ahead] for name, path in self.with_forecast(forecast).items()}, {})

    def naive(self) -> np.ndarray:
        filled = np.column_stack([self.columns[name] for name in FORECAST])  # a price is read at the origin only
        forecast = naive_forecast(_overlay(self.observed, filled), self.now)
        return np.where(np.isin(FORECAST, list(self.unknown)), np.nan, forecast)

    @cached_property
    def naive_errors(self) -> np.ndarray:
        """Those of the naive forecast from every earlier origin, by origin, horizon and variable."""
        actual, origins = self.observed, range(3, self.now)
        forecasts = np.array([naive_forecast(actual, at) for at in origins])
        return errors(forecasts, np.array([actual[at + 1 : at + 1 + HORIZON] for at in origins]))

    def _fill_gaps(self, nominal: dict[str, np.ndarray]) -> None:
        """Interpolate short gaps, and carry an exogenous series forward where it lags a little behind the origin."""
        filled: dict[str, list[str]] = {}
        for name in [*BEHAVIOURAL, *EXOGENOUS]:
            values = nominal[name]
            if name == "PPC":  # production is often known when the cows were not counted
                values[:] = _overlay(values, 1e6 * nominal["MILK"] / nominal["COW"])
            known = np.flatnonzero(~np.isnan(values))
            ends = np.append(known, self.now + 1) if name in EXOGENOUS else known
            lengths = np.diff(ends) - 1
            for at in np.flatnonzero((lengths > 0) & (lengths <= LONGEST_GAP)):
                gap = np.arange(ends[at] + 1, ends[at + 1])
                values[gap] = _interpolate(values, gap, SERIES[name].seasonal)
                if gap[-1] > self.now - self.window - 4:
                    how = "carried forward" if gap[-1] == self.now else "interpolated"
                    quarters = " and ".join(str(self.quarters[position]) for position in gap)
                    filled.setdefault(f"missing in {quarters}, and {how}", []).append(name)
        self.notes += [f"{', '.join(names)}: {what}." for what, names in filled.items()]

    def _splice_cheese_sales(self, sales: np.ndarray) -> None:
        """Put earlier sales on the blocks-only basis, at the ratio of the year after the break to the year before."""
        first = BARRELS_LEFT.ordinal - self.quarters[0].ordinal
        if not 4 <= first <= self.now:
            return
        new_basis = np.clip((np.arange(len(sales)) - first) + 1 / 3, 0, 1)  # the share of each quarter's months
        after = slice(first, min(first + 4, self.now + 1))
        fall = sales[after] / sales[first - 4 : first].mean() - 1
        ratio = max(1 + (fall @ new_basis[after]) / (new_basis[after] @ new_basis[after]), 0.1)
        if np.isfinite(ratio):
            sales *= ratio / (1 + new_basis * (ratio - 1))
            self.notes.append(
                f"Barrels left the cheese survey in June 2025, so earlier cheese sales (CHQ) are scaled by {ratio:.2f}."
            )

    def _find_absent(self, nominal: dict[str, np.ndarray]) -> set[str]:
        recent = slice(max(self.now + 1 - FEWEST_QUARTERS, 0), self.now + 1)
        absent = {
            name
            for name in [*BEHAVIOURAL, *REMOVALS, *EXOGENOUS]
            if np.isfinite(nominal[name][recent]).sum() < FEWEST_QUARTERS
        }
        if lacking := [name for name in REQUIRED if name in absent]:
            raise ShortHistoryError(
                f"A forecast from {self.origin} needs {', '.join(lacking)} in that quarter and the "
                f"{FEWEST_QUARTERS - 1} before it. Add the figures, or choose another origin."
            )
        return absent | {name for name in REMOVALS if not nominal[name][recent].any()}  # the programme has ended

    def _apply_fallbacks(self) -> None:
        """Zero the absent series that have a fallback. `unknown` holds the others, and all that is defined by them."""
        self.unknown = {name for name in self.absent if not SERIES[name].if_absent}
        for name in self.absent - self.unknown:
            self.columns[name] = np.zeros(len(self.quarters))
        for name, formula in self.identities.items():
            self.columns[name] = formula.values(self.columns)
            if formula.series & self.unknown:
                self.unknown.add(name)


def observed(data: pd.DataFrame, quarters: pd.PeriodIndex, identities: Mapping[str, Formula]) -> np.ndarray:
    """What forecasts are scored on, by quarter and variable: the data in nominal units, with nothing interpolated.

    The identities and the class formulas supply what the data leave blank.
    """
    known = _as_columns(data, quarters)
    for name in REMOVALS:
        known[name] = _overlay(known[name], 0 * np.fmax(known["COW"], known["MKT"]))  # blank, in a quarter with data
    for name, values in _class_prices(ClassFormulas.of(data), quarters, known).items():
        known[name] = _overlay(known[name], values)
    for name in filter(SERIES.__contains__, identities):
        known[name] = _overlay(known[name], identities[name].values(known))
    actual = np.column_stack([known[name] for name in FORECAST])
    actual[quarters > data.index[-1]] = np.nan
    return actual


def naive_forecast(actual: np.ndarray, now: int) -> np.ndarray:
    """The value in row `now` or, for a seasonal quantity, that of the same quarter in the year up to it."""
    last_year = np.resize(actual[now - 3 : now + 1], (HORIZON, len(FORECAST)))
    return np.where([SERIES[name].seasonal for name in FORECAST], last_year, actual[now])


def _as_columns(data: pd.DataFrame, quarters: pd.PeriodIndex) -> dict[str, np.ndarray]:
    names = [*SERIES, "NWEEKS"]
    given = data.reindex(index=quarters, columns=names).to_numpy(dtype=float)
    return dict(zip(names, given.T.copy(), strict=True)) | _calendar(quarters)


def _interpolate(values: np.ndarray, gap: np.ndarray, seasonal: bool) -> np.ndarray:
    """A straight line through the series or, to keep a season, through its ratio to the year before."""
    year_before = np.append(np.full(4, np.nan), values[:-4])
    base = (
        year_before if seasonal and np.isfinite(year_before[gap[0] - 1 : gap[-1] + 2]).all() else np.ones(len(values))
    )
    known = np.flatnonzero(np.isfinite(values / base))
    return base[gap] * np.interp(gap, known, (values / base)[known])


def _overlay(given: np.ndarray | None, otherwise: np.ndarray) -> np.ndarray:
    return otherwise if given is None else np.where(np.isnan(given), otherwise, given)


def _class_prices(formulas: ClassFormulas, quarters: pd.PeriodIndex, nominal: Paths) -> dict[str, np.ndarray]:
    prices = formulas.quarterly(quarters, *(nominal[name] for name in PRODUCT_PRICES))
    return dict(zip(CLASS_PRICES, prices, strict=True))


def _is_money(name: str) -> bool:
    return name in SERIES and SERIES[name].money


def _calendar(quarters: pd.PeriodIndex) -> dict[str, np.ndarray]:
    season = quarters.quarter.to_numpy()
    return {
        "trend": quarters.asi8 - FIRST_TREND_QUARTER.ordinal + 1.0,
        "days": np.array([90.0, 91, 92, 92])[season - 1] + (quarters.is_leap_year & (season == 1)),
        **{f"DQ{quarter}": (season == quarter).astype(float) for quarter in (1, 2, 3, 4)},
    }
