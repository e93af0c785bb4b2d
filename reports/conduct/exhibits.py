"""The tables for people, in the paper's layout."""

import math
from collections.abc import Hashable

import pandas as pd

from milkshed.models.conduct.market import FLUID, OVER_QUOTA, WITHIN_QUOTA, Market
from milkshed.models.conduct.outcomes import Equilibrium, flow_matrix, prices_with_averages
from milkshed.results import Exhibit

MOST_REGIONS_PRINTED = 8
OUTLET_TITLES = {FLUID: "Fluid", WITHIN_QUOTA: "Within quota", OVER_QUOTA: "Over quota"}
PRICE_TITLES = {
    "fluid_price": "Fluid price (PD)",
    "marginal_revenue": "Marginal revenue (PS)",
    "pooled_price": "Pooled price (PPP)",
}
WELFARE_TITLES = {
    "consumer_surplus": "Fluid consumers",
    "producer_surplus": "Farmers",
    "budget_cost": "Budget cost",
    "net_surplus": "Net surplus",
}


def flow_table(flows: pd.Series, names: list[str]) -> pd.DataFrame:
    return (
        flow_matrix(flows, names).rename(columns=OUTLET_TITLES, level=0).rename_axis(index="From", columns=[None, None])
    )


def price_table(regions: pd.DataFrame) -> pd.DataFrame:
    return prices_with_averages(regions).rename_axis("Region")


def prices(baseline: Equilibrium, counterfactual: Equilibrium) -> Exhibit:
    market = baseline.case.market
    sides = {"Baseline": price_table(baseline.regions), "Counter.": price_table(counterfactual.regions)}
    sides["Change"] = sides["Counter."] - sides["Baseline"]
    if market.observed is not None:
        sides["Observed"] = price_table(market.observed.prices)
    columns = {
        (title, side): table[price]
        for price, title in PRICE_TITLES.items()
        for side, table in sides.items()
        if price in table and (price, side) != ("marginal_revenue", "Change")
    }
    note = "Averages of PD and PS are weighted by fluid demand, and of PPP by milk supply."
    decimals = price_decimals(baseline)
    return Exhibit(f"Prices ({market.units.price})", pd.DataFrame(columns), decimals, note)


def flows(title: str, shipped: pd.Series, market: Market) -> Exhibit:
    table = flow_table(shipped, market.names)
    decimals = _decimals(market.regions["demand_intercept"].mean(), 3, least=1)
    is_small = len(market.names) <= MOST_REGIONS_PRINTED
    if not is_small:  # a matrix of 3n columns is beyond reading, and nearly empty under most structures
        used = shipped[shipped > 0].rename(OUTLET_TITLES, level="outlet").rename_axis(["From", "Market", "To"])
        table = used.to_frame("Quantity")
    return Exhibit(f"{title} ({market.units.quantity})", table, decimals, printed=is_small)


def welfare(baseline: Equilibrium, counterfactual: Equilibrium) -> Exhibit:
    table = pd.DataFrame({"Baseline": baseline.welfare, "Counterfactual": counterfactual.welfare})
    table["Change"] = table["Counterfactual"] - table["Baseline"]
    note = "Net surplus is consumer plus producer surplus, less the deficiency payments."
    title = f"Surplus and the budget ({baseline.case.market.units.value})"
    return Exhibit(title, table.rename(WELFARE_TITLES).rename_axis(""), value_decimals(baseline), note)


def regional_effects(baseline: Equilibrium, counterfactual: Equilibrium) -> Exhibit:
    units = baseline.case.market.units
    change = counterfactual.regions - baseline.regions
    columns = {
        (units.quantity, name.replace("_", " ").capitalize()): change[name] for name in ("milk_supply", "fluid_demand")
    }
    columns |= {(units.value, title): change[name] for name, title in WELFARE_TITLES.items() if name in change}
    table = pd.DataFrame(columns).rename_axis("Region")
    table.loc["Total"] = table.sum()
    decimals: dict[Hashable, int] = {
        units.quantity: _decimals(baseline.regions["milk_supply"].mean(), 3, 1),
        units.value: value_decimals(baseline),
    }
    return Exhibit("Changes by region", table, decimals)


def leaving(table: pd.DataFrame, cartel: Equilibrium) -> Exhibit:
    units = cartel.case.market.units
    price, surplus = f"Pooled price ({units.price})", f"Change in farmers' surplus ({units.value})"
    shown = table.rename_axis(["Region", "Leaves to become"])
    shown.columns = pd.MultiIndex.from_tuples(
        [(price, "Inside"), (price, "Outside"), (surplus, "The leaver"), (surplus, "Those who stay"), ("", "Gains")]
    )
    decimals: dict[Hashable, int] = {price: price_decimals(cartel), surplus: value_decimals(cartel)}
    note = "One region leaves at a time. The others keep their coalitions and their conduct."
    return Exhibit(f"Who gains by leaving a cartel, under {cartel.case.name}", shown, decimals, note)


def ranking(table: pd.DataFrame, baseline: Equilibrium, most: int) -> Exhibit:
    """The first `most` structures, with surplus as a change from the baseline."""
    units = baseline.case.market.units
    shown = table.head(most).rename_axis("Players")
    price, change = f"Average ({units.price})", f"Change from the baseline ({units.value})"
    titles = {
        "rank": ("", "Rank"),
        "price_distance": ("Distance (%)", "Prices"),
        "flow_distance": ("Distance (%)", "Flows"),
        "average_fluid_price": (price, "PD"),
        "average_pooled_price": (price, "PPP"),
        "consumer_surplus": (change, "Consumers"),
        "producer_surplus": (change, "Farmers"),
        "budget_cost": (change, "Budget"),
        "net_surplus": (change, "Net"),
        "would_leave": ("", "Would leave"),
        "in_paper": ("", "Paper"),
    }
    columns = {
        title: shown[name] - baseline.welfare[name] if name in WELFARE_TITLES else shown[name]
        for name, title in titles.items()
        if name in shown
    }
    order = "nearest to the observed prices" if "price_distance" in table else "largest net surplus"
    scope = f"All {len(table):,}" if len(table) <= most else f"The first {most} of {len(table):,}"
    note = (
        "Regions that are not among the players take prices. Would leave: cartel members whose farmers gain by "
        "leaving. Paper: a monopoly or a structure without coalitions, the kinds that the paper solves."
    )
    if "price_distance" in table:
        note += " The distance of prices is the root mean square percent error of PD and PPP."
    if "flow_distance" in table:
        note += " That of flows is the share of milk on the wrong route."
    decimals: dict[Hashable, int] = {"Rank": 0, price: price_decimals(baseline), change: value_decimals(baseline)}
    return Exhibit(f"{scope} market structures, {order} first", pd.DataFrame(columns), decimals, note)


def price_decimals(found: Equilibrium) -> int:
    return _decimals(found.regions["pooled_price"].mean(), 4, least=2)


def value_decimals(found: Equilibrium) -> int:
    return _decimals(found.regions["producer_surplus"].mean(), 5)


def _decimals(typical: float, digits: int, least: int = 0) -> int:
    """Enough decimals to show a typical number to that many digits, whatever the data's units."""
    whole = math.floor(math.log10(typical)) + 1 if typical > 0 else 1
    return max(digits - whole, least if whole <= digits else 0)
