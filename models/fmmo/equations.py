"""Equations (8)-(31) and the welfare measures of section 4.2, in the paper's order.

Variables are ratios to the benchmark, so all are 1 until something is shocked. symbols.py describes every name.
An edit here changes every result of the next run. Terms that the paper lacks are levers (levers.py) or come from
additions.py. Each is 0 or 1 by default, and `herd` is then `milk_produced`.
"""

import pyomo.environ as pyo
from pyomo.mpec import complements

from milkshed.algebra import Model, Relation, Term, box_cox, ces
from milkshed.models.fmmo.additions import lever_terms, payments, quotas
from milkshed.models.fmmo.calibration import WORLD, Benchmark
from milkshed.models.fmmo.payments import paid
from milkshed.models.fmmo.symbols import declare_parameters, declare_sets, declare_variables


def build_model(data: Benchmark) -> Model:
    """The unshocked model. Its elasticities are set by parameters.apply_elasticities."""
    m = pyo.ConcreteModel(name="Federal milk marketing orders")
    declare_sets(m, data)
    declare_parameters(m, data)
    declare_variables(m, data)
    paper = (consumption, manufacturing, milk_markets, milk_production, crop_production, closure, welfare)
    for stage in (lever_terms, *paper, quotas, payments):
        stage(m)
    return m


def consumption(m: Model) -> None:
    origins = [*m.regions, WORLD]

    @m.Constraint(m.product_routes, doc="(8) U.S. demand for each product from each origin")
    def product_demand(m: Model, i: str, j: str, n: str) -> Relation:
        return m.consumption[i, j, n] == (
            m.demand[j, n]
            * m.dairy_price_index[j] ** (m.kappa - m.epsilon)
            * m.product_price_index[j, n] ** (m.sigma[n] - m.kappa)
            * m.product_price[i, n] ** -m.sigma[n]
        )

    @m.Constraint(m.regions, doc="(9) The price of all dairy in a region")
    def dairy_index(m: Model, j: str) -> Relation:
        basket = [(m.budget_weight[j, n], m.product_price_index[j, n]) for n in m.products if (j, n) in m.bought]
        return m.dairy_price_index[j] == ces(basket, m.kappa)

    @m.Constraint(m.bought, doc="(10) The price of a product in a region, over all origins")
    def product_index(m: Model, j: str, n: str) -> Relation:
        basket = [(m.origin_share[i, j, n], m.product_price[i, n]) for i in origins if (i, j, n) in m.product_routes]
        return m.product_price_index[j, n] == ces(basket, m.sigma[n])

    @m.Constraint(m.export_routes, doc="(11) Foreign demand for each product from each region")
    def export_demand(m: Model, i: str, n: str) -> Relation:
        return m.exports[i, n] == (
            m.export_shift[n]
            * m.export_price_index ** (m.kappa0 - m.epsilon0)
            * m.export_product_price[n] ** (m.sigma0[n] - m.kappa0)
            * m.product_price[i, n] ** -m.sigma0[n]
        )

    @m.Constraint(doc="(12) The price of all U.S. dairy abroad")
    def export_index(m: Model) -> Relation:
        basket = [(m.export_weight[n], m.export_product_price[n]) for n in m.exported]
        return m.export_price_index == (ces(basket, m.kappa0) if basket else 1)

    @m.Constraint(m.exported, doc="(13) The price of a U.S. product abroad, over all regions")
    def export_product_index(m: Model, n: str) -> Relation:
        basket = [(m.origin_share[i, WORLD, n], m.product_price[i, n]) for i in m.regions if (i, n) in m.export_routes]
        return m.export_product_price[n] == ces(basket, m.sigma0[n]) * (1 + m.export_tariff[n])


def manufacturing(m: Model) -> None:
    @m.Expression(m.uses, doc="The policy shock: the new wedge over the old, delta-hat")
    def wedge_change(m: Model, i: str, n: str, k: str) -> Term:
        return m.wedge[i, n, k] ** -m.removed[i] * m.wedge_scale[i, n, k]

    @m.Expression(m.uses, doc="What a product's makers pay for a component")
    def class_price(m: Model, i: str, n: str, k: str) -> Term:
        return m.wedge_change[i, n, k] * m.component_price[i, k] + m.class_i_premium[i, n, k]

    @m.Constraint(m.made, doc="(14) Output equals shipments at home and abroad")
    def product_market(m: Model, i: str, n: str) -> Relation:
        home = sum(m.sales_share[i, j, n] * m.consumption[i, j, n] for j in m.regions if (i, j, n) in m.product_routes)
        abroad = m.sales_share[i, WORLD, n] * m.exports[i, n] if (i, n) in m.export_routes else 0
        return m.product_output[i, n] == home + abroad

    @m.Constraint(m.uses, doc="(15) Demand for a component in a product")
    def component_demand(m: Model, i: str, n: str, k: str) -> Relation:
        return m.component_use[i, n, k] == (
            m.product_output[i, n] * m.component_cost[i, n] ** m.zeta[n] * m.class_price[i, n, k] ** -m.zeta[n]
        )

    @m.Constraint(m.made, doc="(16) The cost of a product's components")
    def component_index(m: Model, i: str, n: str) -> Relation:
        recipe = [(m.cost_share[i, n, k], m.class_price[i, n, k]) for k in m.components if (i, n, k) in m.uses]
        return m.component_cost[i, n] == ces(recipe, m.zeta[n])

    @m.Constraint(m.made, doc="(17) A product's price covers components and other costs")
    def product_zero_profit(m: Model, i: str, n: str) -> Relation:
        costs = m.milk_share[i, n] * m.component_cost[i, n] + 1 - m.milk_share[i, n]
        return m.product_price[i, n] == costs + m.plant_markup[i, n]


def milk_markets(m: Model) -> None:
    @m.Constraint(m.regions, doc="Milk received from all origins: the sum that (18) and (19) share")
    def milk_receipts(m: Model, i: str) -> Relation:
        return m.milk_used[i] == sum(
            m.milk_source_share[j, i] * m.milk_shipped[j, i] for j in m.regions if (j, i) in m.milk_routes
        )

    @m.Constraint(m.priced, doc="(18) Every component in the milk is used")
    def component_market(m: Model, i: str, k: str) -> Relation:
        used = sum(m.volume_share[i, n, k] * m.component_use[i, n, k] for n in m.products if (i, n, k) in m.uses)
        return used == m.milk_used[i]

    @m.Constraint(m.regions, doc="(19) The blend price pays out the pooled value of the components")
    def blend_price(m: Model, i: str) -> Relation:
        return m.milk_price[i] * m.milk_used[i] == sum(
            m.pool_share[i, n, k] * m.class_price[i, n, k] * m.component_use[i, n, k]
            for n in m.products
            for k in m.components
            if (i, n, k) in m.uses
        )

    # The paper has one milk price a region. Farms' and plants' prices part only if a region ships out all its milk.
    @m.Complementarity(m.hauls, doc="(20) Milk moves only where the price gap pays the haul")
    def milk_arbitrage(m: Model, i: str, j: str) -> Relation:
        delivered = m.milk_trade_cost[i, j] * m.farm_price[i] + m.freight[i, j]
        return complements(m.milk_shipped[i, j] >= 0, delivered >= m.milk_price[j])

    @m.Complementarity(m.regions, doc="(20) Milk stays home only if it fetches as much there as elsewhere")
    def milk_at_home(m: Model, i: str) -> Relation:
        return complements(m.milk_shipped[i, i] >= 0, m.farm_price[i] >= m.milk_price[i])


def milk_production(m: Model) -> None:
    @m.Constraint(m.regions, doc="(21) Milk stays home or is hauled, with Appendix E's iceberg cost")
    def milk_market(m: Model, i: str) -> Relation:
        return m.milk_produced[i] == m.milk_sales_share[i, i] * m.milk_shipped[i, i] + sum(
            m.milk_sales_share[i, j] * m.milk_trade_cost[i, j] * m.milk_shipped[i, j]
            for j in m.regions
            if (i, j) in m.hauls
        )

    @m.Constraint(m.fed, doc="(22) Demand for a feed crop; section 5.4 shows that its origins do not matter")
    def feed_demand(m: Model, i: str, crop: str) -> Relation:
        return m.feed_use[i, crop] == m.herd[i] * (m.feed_price[i] / m.feed_crop_price[i, crop]) ** m.rho

    @m.Constraint(m.regions, doc="(23) The price of the ration")
    def feed_index(m: Model, i: str) -> Relation:
        ration = [(m.ration_share[i, crop], m.feed_crop_price[i, crop]) for crop in m.crops if (i, crop) in m.fed]
        return m.feed_price[i] == ces(ration, m.rho)

    @m.Constraint(m.fed, doc="(24) Silage is bought locally; other feed costs the same from every origin")
    def feed_crop_index(m: Model, i: str, crop: str) -> Relation:
        return m.feed_crop_price[i, crop] == (m.crop_price[i, crop] if crop in m.silage else 1)

    @m.Constraint(m.regions, doc="(25) The farm price covers feed, other costs and any quota rent")
    def milk_zero_profit(m: Model, i: str) -> Relation:
        costs = m.feed_share[i] * m.feed_price[i] + 1 - m.feed_share[i] + m.cost_rise[i]
        return m.farm_price[i] + m.net_subsidy[i] == costs / m.milk_yield[i] + m.quota_rent[i]


def crop_production(m: Model) -> None:
    @m.Constraint(m.regions, m.silage, doc="(26) Silage is fed where it grows")
    def silage_market(m: Model, i: str, crop: str) -> Relation:
        return m.crop_output[i, crop] == m.feed_use[i, crop]

    @m.Constraint(m.traded_feeds, doc="(26) What dairies do not eat of another feed crop goes to other users")
    def feed_market(m: Model, crop: str) -> Relation:
        base = sum(m.base_crop_value[i, crop] for i in m.regions if (i, crop) in m.grown)
        grown = sum(m.base_crop_value[i, crop] * m.crop_output[i, crop] for i in m.regions if (i, crop) in m.grown)
        eaten = sum(m.base_feed_value[i, crop] * m.feed_use[i, crop] for i in m.regions if (i, crop) in m.fed)
        return grown / base == eaten / base + m.other_feed_use[crop]

    @m.Constraint(m.grown, doc="(27) Crop supply, from yield and acreage")
    def crop_supply(m: Model, i: str, crop: str) -> Relation:
        rents = sum(m.acreage_share[i, c] * m.crop_rent[i, c] ** m.theta for c in m.crops if (i, c) in m.grown)
        return m.crop_output[i, crop] == (
            (m.crop_rent[i, crop] / m.crop_price[i, crop]) ** m.eta
            * m.crop_rent[i, crop] ** (m.theta - 1)
            / rents ** ((m.theta - 1) / m.theta)
        )

    @m.Constraint(m.grown, doc="(28) A crop's price covers land and other inputs")
    def crop_zero_profit(m: Model, i: str, crop: str) -> Relation:
        inputs = [(m.land_share[i, crop], m.crop_rent[i, crop]), (1 - m.land_share[i, crop], 1)]
        return m.crop_price[i, crop] == ces(inputs, m.eta)


def closure(m: Model) -> None:
    @m.Constraint(m.imported, doc="(29) Import prices are fixed")
    def import_price(m: Model, world: str, n: str) -> Relation:
        return m.product_price[world, n] == 1 + m.import_tariff[n]

    # (30) takes this form while other_feed_use is positive, which outcomes.check_closure confirms after each solve.
    @m.Constraint(m.grown, doc="(30), (31) Buyers outside dairy set the price of every crop but silage")
    def outside_crop_price(m: Model, i: str, crop: str) -> Relation:
        return pyo.Constraint.Skip if crop in m.silage else m.crop_price[i, crop] == 1


def welfare(m: Model) -> None:
    @m.Expression(m.regions, doc="(4.2) Change in consumer surplus, million dollars")
    def consumer_surplus(m: Model, j: str) -> Term:
        return -m.base_spending[j] * m.total_demand[j] * box_cox(m.dairy_price_index[j], 1 - m.epsilon)

    @m.Expression(doc="(4.2) Change in foreign consumer surplus, million dollars")
    def foreign_surplus(m: Model) -> Term:
        spending = m.base_spending[WORLD] * m.total_foreign_demand if m.exported else 0
        return -spending * box_cox(m.export_price_index, 1 - m.epsilon0)

    @paid(m, by="crop growers", to="landowners")
    @m.Expression(m.regions, doc="(4.2) Land rent, million dollars")
    def land_rent(m: Model, i: str) -> Term:
        return sum(
            m.land_share[i, crop]
            * m.base_crop_value[i, crop]
            * m.crop_price[i, crop] ** m.eta
            * m.crop_rent[i, crop] ** (1 - m.eta)
            * m.crop_output[i, crop]
            for crop in m.crops
            if (i, crop) in m.grown
        )
