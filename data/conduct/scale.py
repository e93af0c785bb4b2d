"""Slips of units. The data may be in any units, so each table is held against the others."""

import numpy as np
import pandas as pd

from milkshed.models.conduct.market import Market, choke_prices
from milkshed.tables import Problems, Source
from milkshed.tables.scale import contradiction, unusual

FAR_OFF_CURVE, CONTRADICTS_CURVE = 1.5, 5  # factors between a curve and the observed quantity


def check_scale(market: Market, rows: pd.Series, source: Source, problems: Problems) -> None:
    """`rows` gives each region's row of the table regions."""
    regions, guaranteed, standard = market.regions, market.guaranteed_price, market.standard_price
    choke = choke_prices(regions).median()
    price = market.observed.prices["pooled_price"].median() if market.observed else guaranteed or choke / 2
    supply = (regions["supply_intercept"] + regions["supply_slope"] * price).clip(lower=0)

    def expect(where: str, evidence: str, ratio: float, low: float, usual: float, high: float) -> None:
        if 0 < ratio < low or ratio > high:
            unusual(source, where, evidence, ratio / usual)

    parameters, table = source.where("parameters"), source.where("regions")
    evidence = f"guaranteed_price is {guaranteed:,.6g}, and fluid demand ends at a price of about {choke:,.6g}"
    expect(parameters, evidence, guaranteed / choke, 1 / 50, 0.3, 3)
    if guaranteed:
        evidence = f"standard_price is {standard:,.6g}, and guaranteed_price is {guaranteed:,.6g}"
        expect(parameters, evidence, standard / guaranteed, 1 / 20, 0.8, 1)
    costs = market.transport.to_numpy()[~np.eye(len(regions), dtype=bool)]
    if (costs := costs[costs > 0]).size:
        cost = costs.min() if costs.min() > price else np.median(costs[costs <= price])  # the others are closed
        evidence = f"a haul between regions costs {cost:,.6g}, and milk is worth about {price:,.6g}"
        expect(source.where("transport"), evidence, cost / price, 1e-3, 0.05, 1)
    if (milk := supply.sum()) > 0:
        buying = regions["demand_intercept"].sum()
        evidence = f"supply adds up to about {milk:,.6g}, and the intercepts of fluid demand to {buying:,.6g}"
        expect(table, evidence, milk / buying, 1 / 30, 1, 30)
        evidence = f"the quotas add up to {regions['quota'].sum():,.6g}, and supply to about {milk:,.6g}"
        expect(table, evidence, regions["quota"].sum() / milk, 1 / 300, 0.15, 3)
    for i, outside in regions.loc[regions["outside_shipment"] > 0, "outside_price"].items():
        evidence = f"outside_price is {outside:,.6g}, and milk is worth about {price:,.6g}"
        expect(source.where("regions", rows[i]), evidence, outside / price, 1 / 10, 1, 10)
    if market.observed is not None:
        _check_curves_near(market.observed.prices, regions, rows, source, problems)


def _check_curves_near(
    observed: pd.DataFrame, regions: pd.DataFrame, rows: pd.Series, source: Source, problems: Problems
) -> None:
    on_curve = {
        "fluid_demand": regions["demand_intercept"] - regions["demand_slope"] * observed["fluid_price"],
        "milk_supply": regions["supply_intercept"] + regions["supply_slope"] * observed["pooled_price"],
    }
    for i in regions.index:
        where = source.where("regions", rows[i])
        paid, most = observed.at[i, "fluid_price"], choke_prices(regions)[i]
        if paid > CONTRADICTS_CURVE * most:
            evidence = f"fluid demand in region {i} ends at a price of {most:,.6g}, but {paid:,.6g} was observed"
            contradiction(source, problems, where, evidence, most / paid)
            continue
        for name, curve in on_curve.items():
            if name not in observed or not (seen := observed.at[i, name]) > 0:
                continue
            ratio = max(curve[i], 0) / seen
            evidence = f"at the observed price, region {i}'s curve gives a {name} of {curve[i]:,.6g}, not {seen:,.6g}"
            if ratio > 0 and not 1 / CONTRADICTS_CURVE <= ratio <= CONTRADICTS_CURVE:
                contradiction(source, problems, where, evidence, ratio)
            elif not 1 / FAR_OFF_CURVE <= ratio <= FAR_OFF_CURVE:
                source.warn(
                    where, f"{evidence}. Check the units of its intercept and slope, and of the observed price."
                )
