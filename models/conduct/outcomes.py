"""What is read from a solved model, in the data's own units."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from milkshed.algebra import Model
from milkshed.models.conduct import books
from milkshed.models.conduct.market import OUTLETS, ROUTE
from milkshed.models.conduct.structure import Case
from milkshed.results import Outcome
from milkshed.results.declared import declared_outcomes
from milkshed.solving.residual import Evaluator

PRICES = ("fluid_price", "marginal_revenue", "pooled_price", "quota_rent")
QUANTITIES = ("milk_supply", "fluid_demand")
VALUES = ("consumer_surplus", "producer_surplus", "budget_cost")
AVERAGED_OVER = {"fluid_price": "fluid_demand", "marginal_revenue": "fluid_demand", "pooled_price": "milk_supply"}


@dataclass(frozen=True, eq=False)
class Equilibrium:
    case: Case
    regions: pd.DataFrame  # by region: PRICES, QUANTITIES and VALUES
    flows: pd.Series  # by ROUTE
    has_ties: bool  # other flows would have been as profitable
    others: tuple[Outcome, ...] = ()  # whatever else the model declares with a unit
    faults: tuple[str, ...] = ()  # the accounts that do not balance

    @property
    def averages(self) -> pd.Series:
        return averages(self.regions)

    @property
    def welfare(self) -> pd.Series:
        """Buyers of manufacturing milk pay a fixed price for any amount, so they have no surplus."""
        return welfare(self.regions[list(VALUES)].sum())

    def outcomes(self) -> list[Outcome]:
        units = self.case.market.units
        unit_of = dict.fromkeys(PRICES, units.price) | dict.fromkeys(QUANTITIES, units.quantity)
        return [
            *(Outcome(name, unit_of.get(name, units.value), self.regions[name]) for name in self.regions),
            *(Outcome(f"average_{name}", units.price, value) for name, value in self.averages.items()),
            *(
                Outcome(name if name == "net_surplus" else f"total_{name}", units.value, value)
                for name, value in self.welfare.items()
            ),
            *(
                Outcome(f"{outlet}_shipment", units.quantity, self.flows.xs(outlet, level="outlet"))
                for outlet in OUTLETS
            ),
            *self.others,
        ]


def welfare(totals: Any) -> Any:
    """Totals by name, for one equilibrium or many, with the net surplus beside them."""
    totals["net_surplus"] = totals["consumer_surplus"] + totals["producer_surplus"] - totals["budget_cost"]
    return totals


def averages(regions: pd.DataFrame) -> pd.Series:
    """Weighted as in the paper's tables. An average is empty where its weights are unknown or all zero."""
    known = {name: regions[name].to_numpy() for name in regions}
    return pd.Series({price: float(average(known, price)) for price in AVERAGED_OVER})


def average(columns: Mapping[str, Any], price: str) -> Any:
    """The last axis of each column is the region."""
    prices, weights = (columns.get(name, np.array([np.nan])) for name in (price, AVERAGED_OVER[price]))
    total = weights.sum(axis=-1)
    return (prices * weights).sum(axis=-1) / np.where(total > 0, total, np.nan)


def prices_with_averages(regions: pd.DataFrame) -> pd.DataFrame:
    table = regions[[price for price in AVERAGED_OVER if price in regions]].copy()
    table.loc["Average"] = averages(regions)
    return table


def flow_matrix(flows: pd.Series, names: list[str]) -> pd.DataFrame:
    """Origins down the side and the 3n markets across the top, with totals."""
    table = pd.concat(
        {outlet: flows.xs(outlet, level="outlet").unstack().loc[names, names] for outlet in OUTLETS}, axis=1
    )
    table["", "Total"] = table.sum(axis=1)
    table.loc["Total"] = table.sum()
    return table


def read_equilibrium(
    m: Model, case: Case, scales: tuple[float, float], has_ties: bool, value: Evaluator | None = None
) -> Equilibrium:
    (quantity, price), units, value = scales, case.market.units, value or Evaluator()
    declared = {}
    for outcome in declared_outcomes(m, value):
        scale = units.scale_of(outcome.name, outcome.unit, scales)
        values = outcome.values if isinstance(outcome.values, Mapping) else {"": outcome.values}
        converted = {key: _cleaned(number) * scale for key, number in values.items()}
        declared[outcome.name] = outcome, converted
    regions, columns, routes = _labels(tuple(m.regions))
    table = np.array([list(declared.pop(name)[1].values()) for name in columns]).T
    flows = [_cleaned(flow.value) * quantity for flow in m.shipped.values()]
    return Equilibrium(
        case,
        pd.DataFrame(table, regions, columns),
        pd.Series(np.array(flows), routes),
        has_ties,
        tuple(replace(one, unit=units.label(one.unit), values=values) for one, values in declared.values()),
        tuple(books.faults(m, case, value, quantity * price)),
    )


@lru_cache(maxsize=1)
def _labels(names: tuple[str, ...]) -> tuple[pd.Index, pd.Index, pd.MultiIndex]:
    """Making these takes longer than a warm solve, and a survey needs the same ones thousands of times."""
    routes = pd.MultiIndex.from_product([names, OUTLETS, names], names=ROUTE)
    return pd.Index(names, name="region"), pd.Index([*PRICES, *QUANTITIES, *VALUES]), routes


def _cleaned(number: float) -> float:
    """Rounding error is not reported as a shipment."""
    return number if abs(number) > 1e-10 else 0.0
