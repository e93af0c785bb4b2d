"""Giving the four sets of equations what was known at one moment, and adding their months up to quarters."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from milkshed.errors import InputError, SolveError, SolverChoiceError
from milkshed.models.forecast.as_of import milk_price, product_prices, production, stocks_and_trade
from milkshed.models.forecast.as_of.block import Block
from milkshed.models.forecast.as_of.published import Moment, Published
from milkshed.models.forecast.as_of.symbols import MONTHS_AHEAD
from milkshed.models.forecast.estimation import Estimate
from milkshed.models.forecast.estimators import EstimationError
from milkshed.models.forecast.history import History, ShortHistoryError
from milkshed.models.forecast.methods import Forecaster
from milkshed.models.forecast.series import CLASS_PRICES, FORECAST, HORIZON, MONTHLY, PRODUCT_PRICES, REMOVALS

FEWEST_QUARTERS = 24  # up to the origin
FEWEST_WEEKS = 26  # with fewer, a product's momentum is estimated on its quarterly prices, which show next to none


@dataclass
class Projection:
    months: np.ndarray  # by month after the origin and by variable (MONTHLY), with those that are published
    quarters: np.ndarray  # by horizon and variable (FORECAST)
    estimates: list[Estimate] = field(default_factory=list)
    failures: list[InputError | SolveError] = field(default_factory=list)  # why production or the price is NaN


class Projector:
    """Builds each model once, and remembers each moment's projection."""

    def __init__(self, forecaster: Forecaster) -> None:
        self.forecaster = forecaster
        self._weeks, self._price, self._milk, self._trade = (
            Block(equations.build_model(), forecaster.solve)
            for equations in (product_prices, milk_price, production, stocks_and_trade)
        )
        self._done: dict[Moment, Projection] = {}

    def project(self, data: Published, at: Moment) -> Projection:
        if at not in self._done:
            self._done[at] = self._project(data, at)
        return self._done[at]

    def _project(self, data: Published, at: Moment) -> Projection:
        if at.quarter + 1 < FEWEST_QUARTERS:
            raise ShortHistoryError(f"it needs {FEWEST_QUARTERS} quarterly rows")
        history = self.forecaster.history(data.quarters[at.quarter])
        result = Projection(np.full((MONTHS_AHEAD, len(MONTHLY)), np.nan), np.full((HORIZON, len(FORECAST)), np.nan))
        for part in (self._production, self._prices):
            try:
                for name, path in part(data, at, history, result.estimates).items():
                    result.months[:, MONTHLY.index(name)] = path[3 * (at.quarter + 1) :][:MONTHS_AHEAD]
            except SolverChoiceError:
                raise
            except (ShortHistoryError, EstimationError, SolveError) as error:
                result.failures.append(error)

        own = _as_quarters(result.months) | self._stocks_and_trade(history)
        own["PPC"] = 1e6 * own["MILK"] / own["COW"]
        for name in set(REMOVALS) - history.absent:
            own[name] = self.forecaster.forecast("ols", history.origin)[:, FORECAST.index(name)]
        for name, path in own.items():
            result.quarters[:, FORECAST.index(name)] = path
        result.quarters = np.where(np.isnan(result.quarters), history.completed(result.quarters), result.quarters)
        return result

    def _production(
        self, data: Published, at: Moment, history: History, estimates: list[Estimate]
    ) -> dict[str, np.ndarray]:
        milk, cows, price, feed = (data.quarterly[name][: at.quarter + 1] for name in ("MILK", "COW", "AMP", "FC"))
        if np.isnan(feed[-5:]).any():
            raise ShortHistoryError("it needs FC in the last five quarters")
        growth, yield_growth = (_yearly_change(x)[-production.MEAN_QUARTERS :] for x in (milk, milk / cows))
        rows = {"growth": _yearly_change(milk), "herd_size": cows, "price_to_feed": _yearly_change(price / feed)}
        estimates += self._milk.estimate(rows)

        milk, cows, price = (data.filled[name][: at.last(name) + 1] for name in ("MILK", "COW", "AMP"))
        counted = _continued(cows, cows[-1:], len(milk))  # the count of cows may lag behind production
        days, price = data.days[: len(milk)], _threes(price)[-len(feed) :]
        given: dict[str, np.ndarray | float] = {
            "growth": _yearly_change(_threes(milk * days) / _threes(days)),
            "herd_size": _threes(counted),
            "price_to_feed": _yearly_change(price / feed[-len(price) :]),
            "COW": counted,
            "daily_milk": milk,
            "mean_growth": float(np.nanmean(growth)),
            "mean_yield_growth": float(np.nanmean(yield_growth)),
        }
        ahead = self._milk.solve(f"production from {history.origin}", given)
        all_cows = _continued(counted, ahead["COW"], len(data.months))
        all_cows[: len(cows)] = cows
        return {"MILK": _continued(milk, ahead["daily_milk"], len(data.months)) * data.days, "COW": all_cows}

    def _prices(
        self, data: Published, at: Moment, history: History, estimates: list[Estimate]
    ) -> dict[str, np.ndarray]:
        def with_classes(products: dict[str, np.ndarray], until: pd.Period | None) -> dict[str, np.ndarray]:
            classes = history.formulas.monthly(data.months, *products.values(), until=until)
            return products | dict(zip(CLASS_PRICES, classes, strict=True))

        products = self._product_prices(data, at, history, estimates)
        today, until = data.months[at.month], data.rules_month(at)
        ahead = self._milk_price(data, at, history, estimates, with_classes(products, today))
        seen = data.filled["AMP"][: at.last("AMP") + 1]
        factor = _continued(np.ones(len(seen)), ahead["product_factor"], len(data.months))
        factor[: at.month + 1] = 1
        if until != today:  # a coming change of rules reaches the milk prices, and not those of products
            ahead = self._milk_price(data, at, history, [], with_classes(products, until))
        moved = {name: factor * path for name, path in products.items()}
        return with_classes(moved, until) | {"AMP": np.append(seen, ahead["AMP"])}

    def _milk_price(
        self, data: Published, at: Moment, history: History, estimates: list[Estimate], prices: dict[str, np.ndarray]
    ) -> dict[str, np.ndarray]:
        angle = 2 * np.pi * data.months.month.to_numpy() / 12
        outside = prices | {"sine": np.sin(angle), "cosine": np.cos(angle)}
        price = data.filled["AMP"][: at.last("AMP") + 1]
        past: dict[str, np.ndarray] = {"AMP": price, "implied_price": price, "bridge_error": np.zeros(len(price))}
        rows = past | {name: path[: len(price)] for name, path in outside.items()}
        estimates += (bridge := self._price.estimate(rows, milk_price.BRIDGE_MONTHS))
        past["bridge_error"] = bridge[0].residuals(rows) if bridge else past["bridge_error"]

        margins = (data.quarterly["AMP"] - data.quarterly["FC"])[: at.quarter + 1]
        used = np.flatnonzero(np.isfinite(margins))[-milk_price.MARGIN_QUARTERS :]
        with np.errstate(invalid="ignore"):
            normal = np.bincount(used % 4, margins[used], 4) / np.bincount(used % 4, minlength=4)
        months = np.arange(len(price), len(price) + MONTHS_AHEAD)
        given: dict[str, np.ndarray | float] = {
            **past,
            **{name: path[: months[-1] + 1] for name, path in outside.items()},
            "last_feed_cost": data.quarterly["FC"][at.quarter],
            "normal_margin": normal[months // 3 % 4],
            "wait": np.maximum(months - at.month, 0),
        }
        self._price.model.milk_yield.store_values(history.formulas.yields(data.months[at.month]))
        return self._price.solve(f"milk price from {history.origin}", given)

    def _product_prices(
        self, data: Published, at: Moment, history: History, estimates: list[Estimate]
    ) -> dict[str, np.ndarray]:
        """By month, from the start of the data."""
        seen = {name: data.filled[name][: at.last(name) + 1] for name in PRODUCT_PRICES}
        too_early = {name for name in seen if data.week_month[at.last(name)] // 3 < at.quarter}
        if lacking := [name for name in seen if name in too_early or np.isnan(seen[name][-1])]:
            raise ShortHistoryError(f"it needs {', '.join(lacking)} by week or by quarter, up to {history.origin}")
        rows = {}
        for name, weeks in seen.items():
            reported = data.reported[name][: len(weeks)]
            sample = reported if np.isfinite(reported).sum() >= FEWEST_WEEKS else weeks
            rows[name] = _continued(sample, np.array([np.nan]), max(map(len, seen.values())))
        estimates += self._weeks.estimate(rows, penalty=product_prices.RIDGE)
        ahead = self._weeks.solve(f"product prices from {history.origin}", seen)
        return {name: data.by_month(_continued(seen[name], ahead[name], len(data.weeks))) for name in seen}

    def _stocks_and_trade(self, history: History) -> dict[str, np.ndarray]:
        names = stocks_and_trade.STOCKS_AND_TRADE
        seen = {name: history.columns[name][: history.now + 1] for name in names}
        if history.absent.issuperset(names):
            return {}
        self._trade.estimate(seen, only=set(names) - history.absent)
        ones = dict.fromkeys(history.absent.intersection(names), np.ones(history.now + 1))
        ahead = self._trade.solve(f"stocks and trade from {history.origin}", seen | ones)
        return {name: ahead[name] for name in names if name not in history.absent}


def _as_quarters(months: np.ndarray) -> dict[str, np.ndarray]:
    """Production is the sum of a quarter's months, and the rest are means."""
    means = dict(zip(MONTHLY, months.reshape(HORIZON, 3, -1).mean(axis=1).T, strict=True))
    return means | {"MILK": 3 * means["MILK"]}


def _yearly_change(quarterly: np.ndarray) -> np.ndarray:
    return np.append(np.full(4, np.nan), np.log(quarterly[4:] / quarterly[:-4]))


def _threes(monthly: np.ndarray) -> np.ndarray:
    """Means of three months, the last of which are the latest three."""
    return monthly[len(monthly) % 3 :].reshape(-1, 3).mean(axis=1)


def _continued(seen: np.ndarray, ahead: np.ndarray, length: int) -> np.ndarray:
    """The one and then the other, whose last figure holds to the end."""
    return np.concatenate([seen, ahead, np.full(length, ahead[-1])])[:length]
