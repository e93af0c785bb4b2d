"""The sets, parameters and variables of the conduct model. Descriptions give the paper's symbol.

A variable or expression whose description ends with [price], [quantity] or [value] is written to results.csv.
"""

from collections.abc import Iterable, Mapping

import pyomo.environ as pyo

from milkshed.algebra import Model, lever
from milkshed.models.conduct.market import FLUID, OUTLETS, WITHIN_QUOTA, Market
from milkshed.models.conduct.parameters import LEVERS, key_sets, lever_values
from milkshed.models.conduct.structure import Case, Structure
from milkshed.parameters.levers import declare_levers

# The pooled price divides by supply, which is therefore kept above this.
LEAST_SUPPLY = 1e-4


def declare_sets(m: Model, market: Market, structures: Iterable[Structure]) -> None:
    """With room for each of `structures`, so that one model is re-solved under them all."""
    coalitions = dict.fromkeys(members for structure in structures for members in structure.coalitions)
    memberships = dict.fromkeys((i, members[0]) for members in coalitions for i in members)
    partners = dict.fromkeys([(i, i) for i in market.names] + [(i, k) for c in coalitions for i in c for k in c])
    m.regions = pyo.Set(initialize=market.names, doc="Regions, i as a seller and j as a market")
    m.outlets = pyo.Set(initialize=OUTLETS, doc="The three markets of each region")
    m.routes = pyo.Set(initialize=m.regions * m.outlets * m.regions, dimen=3, doc="(origin, outlet, destination)")
    m.players = pyo.Set(
        initialize=list(dict.fromkeys(p for _, p in memberships)), dimen=1, doc="Cournot players p, by first member"
    )
    m.memberships = pyo.Set(initialize=list(memberships), dimen=2, doc="(region, player that it may belong to)")
    m.partners = pyo.Set(initialize=list(partners), dimen=2, doc="(region, region that it may pool revenue with)")


def declare_parameters(m: Model, market: Market) -> None:
    def given(column: str, doc: str) -> pyo.Param:
        return pyo.Param(m.regions, initialize=market.regions[column].to_dict(), within=pyo.Reals, doc=doc)

    m.supply_intercept = given("supply_intercept", "Milk supply at a pooled price of zero, -v")
    m.supply_slope = given("supply_slope", "Rise in milk supply per unit of pooled price, eta")
    m.demand_intercept = given("demand_intercept", "Fluid demand at a price of zero, alpha")
    m.demand_slope = given("demand_slope", "Fall in fluid demand per unit of price, beta")
    m.outside_shipment = given("outside_shipment", "Fixed quantity that is sold outside the regions")
    m.outside_price = given("outside_price", "Price of the outside shipment, net of transport")
    floors = market.regions["outside_shipment"].clip(lower=LEAST_SUPPLY).to_dict()
    m.least_supply = pyo.Param(m.regions, initialize=floors, doc="Supply that just covers the outside shipment")

    declare_levers(m, LEVERS, key_sets(m.regions, m.outlets))
    set_policy(m, market)

    m.member = lever(m.memberships, value=0.0, doc="1 if the region belongs to the player, -A")
    m.conjecture = lever(
        m.players, m.regions, value=0.0, doc="Rivals' expected response: -1 takes prices, 0 is Cournot, r"
    )
    m.pooled_with = lever(m.partners, value=0.0, doc="1 if the two regions share one pool of revenue")
    m.differential = lever(
        m.regions, value=0.0, doc="Pooled price under perfect competition, if a pool keeps its differentials"
    )


def declare_quantities(m: Model) -> None:
    m.shipped = pyo.Var(m.routes, within=pyo.NonNegativeReals, initialize=0.0, doc="Milk shipped, X")
    m.fluid_demand = pyo.Var(
        m.regions, within=pyo.NonNegativeReals, initialize=0.0, doc="Fluid milk bought, D [quantity]"
    )


def declare_prices(m: Model) -> None:
    def price(doc: str) -> pyo.Var:
        return pyo.Var(m.regions, within=pyo.NonNegativeReals, initialize=0.0, doc=doc)

    m.fluid_price = price("Price of fluid milk, PD or lambda [price]")
    m.quota_rent = price("Shadow price of the right to sell within quota, SP or omega [price]")
    m.marginal_revenue = price("A board's perceived marginal revenue, net of transport, PS or theta [price]")


def declare_farm_variables(m: Model) -> None:
    m.revenue = pyo.Var(m.regions, doc="A board's sales, net of transport, R")
    m.pooled_price = pyo.Var(m.regions, doc="Price paid to farmers, PPP [price]")
    m.milk_supply = pyo.Var(m.regions, doc="Milk produced, outside shipments included, FS [quantity]")


def set_case(m: Model, case: Case, differentials: Mapping[str, float]) -> None:
    """Put in the policy and the structure. `differentials` is empty unless the pooling rule uses them."""
    set_policy(m, case.market)
    set_structure(m, case, differentials)


def set_policy(m: Model, market: Market) -> None:
    in_data = market.policy
    for one in LEVERS:
        symbol = m.component(one.name)
        if one.name in in_data:
            symbol.store_values(in_data[one.name], check=False)
            continue
        values = market.levers.get(one.name) or lever_values(one, market.names)
        scale = market.units.scale_of(one.name, one.unit, market.counted_in) if any(values.values()) else 1.0
        symbol.store_values({key: values[key] / scale for key in symbol.index_set()})


def set_structure(m: Model, case: Case, differentials: Mapping[str, float]) -> None:
    coalitions = case.structure.coalitions
    player = {i: members[0] for members in coalitions for i in members}
    pool = {i: i if case.pooling == "own" else player.get(i, i) for i in m.regions}
    m.member.store_values({(i, p): float(player.get(i) == p) for i, p in m.memberships}, check=False)
    m.conjecture.store_values({key: case.conjectures.get(key, 0.0) for key in m.conjecture}, check=False)
    m.pooled_with.store_values({(i, k): float(pool[i] == pool[k]) for i, k in m.partners}, check=False)
    m.differential.store_values({i: differentials.get(i, 0.0) for i in m.regions})


def set_start(m: Model) -> None:
    """Every region on its own, with all prices at the guaranteed price."""
    price = m.guaranteed_price.value
    for i in m.regions:
        supply = max(m.supply_intercept[i] + m.supply_slope[i] * price, m.least_supply[i])
        at_home = supply - m.outside_shipment[i]
        fluid = min(max(m.demand_intercept[i] - m.demand_slope[i] * price, 0.0), at_home)
        m.fluid_price[i] = m.marginal_revenue[i] = m.pooled_price[i] = price
        m.milk_supply[i], m.revenue[i] = supply, supply * price
        m.fluid_demand[i] = m.shipped[i, FLUID, i] = fluid
        m.shipped[i, WITHIN_QUOTA, i] = at_home - fluid
