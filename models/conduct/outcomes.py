"""What is read from a solved model, in the data's own units."""

from dataclasses import dataclass

import pandas as pd
import pyomo.environ as pyo

from milkshed.algebra import Model
from milkshed.models.conduct.market import OUTLETS, ROUTE
from milkshed.models.conduct.structure import Case
from milkshed.results import Outcome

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

    @property
    def averages(self) -> pd.Series:
        return averages(self.regions)

    @property
    def welfare(self) -> pd.Series:
        """Buyers of manufacturing milk pay a fixed price for any amount, so they have no surplus."""
        totals = self.regions[list(VALUES)].sum()
        totals["net_surplus"] = totals["consumer_surplus"] + totals["producer_surplus"] - totals["budget_cost"]
        return totals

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
        ]


def averages(regions: pd.DataFrame) -> pd.Series:
    """Weighted as in the paper's tables. An average is empty where its weights are unknown or all zero."""
    found = {}
    for price, weight in AVERAGED_OVER.items():
        known = price in regions and weight in regions and regions[weight].sum() > 0
        found[price] = (regions[price] * regions[weight]).sum() / regions[weight].sum() if known else float("nan")
    return pd.Series(found)


def read_equilibrium(m: Model, case: Case, scales: tuple[float, float], has_ties: bool) -> Equilibrium:
    quantity, price = scales
    scale_of = (
        dict.fromkeys(PRICES, price) | dict.fromkeys(QUANTITIES, quantity) | dict.fromkeys(VALUES, price * quantity)
    )
    columns = {
        name: [_cleaned(pyo.value(m.component(name)[i])) * scale for i in m.regions] for name, scale in scale_of.items()
    }
    flows = {route: _cleaned(flow.value) * quantity for route, flow in m.shipped.items()}
    regions = pd.DataFrame(columns, index=pd.Index(list(m.regions), name="region"))
    return Equilibrium(case, regions, pd.Series(flows).rename_axis(ROUTE), has_ties)


def _cleaned(number: float) -> float:
    """Rounding error is not reported as a shipment."""
    return number if abs(number) > 1e-10 else 0.0
