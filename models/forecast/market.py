"""A market that clears, for paths and scenarios. It is not part of the report, whose prices ignore the supply of milk.

These equations take the place of the price equations (1.3) to (1.7) and of (5.1). The rest of model.py stays, so a
price moves the herd, yields, stocks and trade as in Table 4. To add a lever, declare it in SHOCKS and use it below.
"""

from collections.abc import Sequence

from pyomo.environ import Any, Param, Var, log

from milkshed.algebra import Model, Relation, Term, lever, members
from milkshed.models.forecast.series import PRODUCT_PRICES
from milkshed.parameters.levers import Lever, declare_levers

# These hold in the baseline too.
ELASTICITIES = (
    Lever(
        "demand_elasticity",
        "the price elasticity of the demand for farm milk, by which a path or a scenario clears the market",
        -0.4,
        at_least=-10,
        at_most=-0.1,
    ),
)
SHOCKS = (
    Lever(
        "herd",
        "a factor on the number of cows; herd=0.99 is 1% fewer in each quarter that has not begun",
        1.0,
        keys=("quarter",),
        at_least=0.75,
        at_most=1.25,
    ),
)
REPLACED = ("AMP", *PRODUCT_PRICES)


def declare_market(m: Model, quarters: Sequence[str], begun: int) -> None:
    """`quarters` names those ahead. The first `begun` of them have published figures, which no scenario changes."""
    m.open = members(range(begun + 1, len(quarters) + 1), "The quarters ahead that have not begun")
    m.open_quarters = members(quarters[begun:], "Their names")
    m.quarter = Param(m.ahead, within=Any, initialize=dict(enumerate(quarters, 1)), doc="A quarter's name")
    m.products = members(PRODUCT_PRICES, "The four product prices")
    declare_levers(m, [*ELASTICITIES, *SHOCKS], {"quarter": m.open_quarters})

    m.forecast_milk = lever(m.ahead, value=1.0, doc="MILK before any path or scenario")
    m.forecast_milk_price = lever(m.ahead, value=1.0, doc="AMP, likewise")
    m.forecast_price = lever(m.products, m.ahead, value=1.0, doc="A product's price, likewise")
    m.supply_price = lever(
        m.products, m.ahead, value=1.0, doc="A product's price by (1.3) to (1.6), on the given paths"
    )
    m.milk_yield = lever(m.products, value=1.0, doc="What $1/lb adds to the mean of Class III and IV, $/cwt")
    m.price_level = lever(m.ahead, value=1.0, doc="Nominal dollars for each dollar of the origin")
    m.scarcity = Var(m.open, initialize=1.0, doc="The factor on all product prices that clears the market [ratio]")


def market_equations(m: Model) -> None:
    @m.Expression(m.open, doc="The cows in milk. COW is then the herd that farmers would have kept without the shock")
    def cows(m: Model, t: int) -> Term:
        return m.herd[m.quarter[t]] * m.COW[t]

    @m.Constraint(m.open, doc="The supply of milk")
    def milk_supply(m: Model, t: int) -> Relation:
        return m.MILK[t] == m.cows[t] * m.PPC[t] / 1e6

    @m.Expression(m.open, doc="The all-milk price at which the forecast's milk would sell, on the given paths")
    def price_of_forecast_milk(m: Model, t: int) -> Term:
        change = sum(m.milk_yield[p] * (m.supply_price[p, t] - m.forecast_price[p, t]) for p in m.products)
        return m.forecast_milk_price[t] + change

    @m.Constraint(m.open, doc="The demand for milk, in all uses at home and abroad, takes the supply")
    def milk_demand(m: Model, t: int) -> Relation:
        return log(m.MILK[t] / m.forecast_milk[t]) == m.demand_elasticity * log(m.AMP[t] / m.price_of_forecast_milk[t])

    @m.Constraint(m.products, m.open, doc="Scarce milk raises all product prices in proportion")
    def product_price(m: Model, p: str, t: int) -> Relation:
        return m.component(p)[t] == m.scarcity[t] * m.supply_price[p, t]

    @m.Constraint(m.open, doc="The all-milk price moves by as many dollars as the mean of Class III and IV")
    def pass_through(m: Model, t: int) -> Relation:
        change = sum(m.milk_yield[p] * (m.component(p)[t] - m.forecast_price[p, t]) for p in m.products)
        return m.AMP[t] == m.forecast_milk_price[t] + change

    @m.Expression(m.ahead, doc="The farm value of milk production, nominal [million dollars]")
    def milk_value(m: Model, t: int) -> Term:
        return 10 * m.MILK[t] * m.AMP[t] * m.price_level[t]
