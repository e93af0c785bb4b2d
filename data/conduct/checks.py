"""Data that reads well but is economically impossible."""

import math
from collections.abc import Mapping

import pandas as pd

from milkshed.models.conduct.market import Observations, choke_prices, flow_totals
from milkshed.tables import Problems, Source

ROUNDING = 0.01  # the share by which published figures may fail to add up


def check_prices(parameters: Mapping[str, tuple[int, float]], source: Source, problems: Problems) -> None:
    (row, guaranteed), (_, standard) = parameters["guaranteed_price"], parameters["standard_price"]
    if 0 <= guaranteed < standard:
        problems.add(
            source.where("parameters", row),
            f"guaranteed_price ({guaranteed:g}) is below standard_price ({standard:g}), so the deficiency payment "
            "would be negative. Swap them, or make them equal for no payment.",
        )


def check_curves(
    regions: pd.DataFrame, guaranteed_price: float, standard_price: float, source: Source, problems: Problems
) -> None:
    most_for_fluid = choke_prices(regions).max()
    if most_for_fluid < standard_price:
        problems.add(
            source.where("regions"),
            f"no region would pay more than {most_for_fluid:,.6g} for fluid milk, which is less than the standard "
            f"price of {standard_price:,.6g} for surplus milk. Give the curves and the prices in the same units.",
        )
    best_price = max(most_for_fluid, guaranteed_price)
    for region in regions.itertuples():
        where, outside = source.where("regions", region.row), region.outside_shipment
        most = _most_supply(region.supply_intercept, region.supply_slope, outside, region.outside_price, best_price)
        if outside > 0 and region.outside_price == 0:
            problems.add(where, f"region {region.Index} gives its outside shipment away. Fill in outside_price.")
        elif outside > most:
            problems.add(
                where,
                f"the supply of region {region.Index} is below its outside shipment of {outside:,.6g} at any price "
                "that its markets could pay. Lower outside_shipment, or check the supply curve, which must include it.",
            )
        elif most <= 0:
            problems.add(
                where,
                f"region {region.Index} supplies no milk even at {best_price:,.6g}, the most that any market pays. "
                "Every region needs a pool of milk: check its supply curve, or merge it with a neighbour.",
            )


def _most_supply(intercept: float, slope: float, outside: float, outside_price: float, best_price: float) -> float:
    """The larger root of supply = intercept + slope x pooled price, if all other milk earned the best price."""
    at_best = intercept + slope * best_price
    discriminant = at_best**2 - 4 * slope * outside * (best_price - outside_price)
    return (at_best + math.sqrt(discriminant)) / 2 if discriminant >= 0 else 0.0


def check_observations(
    observed: Observations,
    regions: pd.DataFrame,
    guaranteed_price: float,
    tables: Mapping[str, pd.DataFrame],
    source: Source,
    problems: Problems,
) -> None:
    prices = observed.prices
    totals = None if observed.flows is None else flow_totals(observed.flows, regions)
    best_price = max(prices["fluid_price"].max(), guaranteed_price, regions["outside_price"].max())
    for row, given in tables["observed"].iterrows():
        where, name = source.where("observed", row), given["region"]
        if given["pooled_price"] > best_price * (1 + ROUNDING):
            problems.add(
                where,
                f"the pooled price of {given['pooled_price']:g} is above {best_price:g}, the most that any market "
                "pays, so the milk is worth more than its sales. Check the units and the order of the columns.",
            )
        if given.get("milk_supply", math.inf) < regions.at[name, "outside_shipment"]:
            problems.add(where, "milk_supply is below the outside shipment, which it must include. Correct one.")
        for column, total in ({} if totals is None else totals.loc[name]).items():
            if column in given and not math.isclose(given[column], total, rel_tol=ROUNDING):
                fault = f"{column} is {given[column]:,.6g}, but the observed flows make it {total:,.6g}. Correct one."
                problems.add(where, fault)
    if {"fluid_demand", "milk_supply"} <= set(prices):
        bought, available = prices["fluid_demand"].sum(), (prices["milk_supply"] - regions["outside_shipment"]).sum()
        if bought > available * (1 + ROUNDING):
            problems.add(
                source.where("observed"),
                f"fluid demand adds up to {bought:,.6g}, but only {available:,.6g} is supplied to these regions. "
                "Check the units, and leave out milk that comes from elsewhere.",
            )
    if observed.flows is not None and observed.flows.sum() == 0:
        problems.add(
            source.where("observed_flows"), "no milk is shipped at all. Fill in the flows, or remove the table."
        )
