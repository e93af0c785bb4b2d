"""What the paper does not have: the terms by which levers enter equations.py, quotas, and the money that levers move.

At the levers' defaults every term is 0 or 1 and every payment is 0, and the model is the paper's.
"""

from pyomo.mpec import complements

from milkshed.algebra import Model, Relation, Term
from milkshed.models.fmmo.calibration import WORLD
from milkshed.models.fmmo.payments import paid

# What is left of the herd where dairying ends. With none at all, silage's rent would be 0 and its log undefined.
LAST_COW = 1e-9
# Keeps the weights of (12) adding up to 1 when foreign demand ends altogether.
NEARLY_ZERO = 1e-12


def lever_terms(m: Model) -> None:
    @m.Expression(m.regions, doc="U.S. spending on dairy at benchmark prices, once demand has shifted")
    def total_demand(m: Model, j: str) -> Term:
        return sum(m.budget_share[j, n] * m.demand[j, n] for n in m.products if (j, n) in m.bought)

    @m.Expression(m.bought, doc="A product's weight in (9), once demand has shifted")
    def budget_weight(m: Model, j: str, n: str) -> Term:
        return m.budget_share[j, n] * m.demand[j, n] / m.total_demand[j]

    @m.Expression(doc="Foreign spending on U.S. dairy at benchmark prices, once demand has shifted")
    def total_foreign_demand(m: Model) -> Term:
        return sum(m.budget_share[WORLD, n] * m.foreign_demand[n] for n in m.exported)

    @m.Expression(m.exported, doc="A product's weight in (12), once demand has shifted")
    def export_weight(m: Model, n: str) -> Term:
        return m.budget_share[WORLD, n] * (m.foreign_demand[n] + NEARLY_ZERO) / (m.total_foreign_demand + NEARLY_ZERO)

    @m.Expression(m.exported, doc="The shift in (11) from foreign demand, and from the tariff that buyers pay")
    def export_shift(m: Model, n: str) -> Term:
        return m.foreign_demand[n] / (1 + m.export_tariff[n]) ** m.sigma0[n]

    @m.Expression(m.uses, doc="A change in the Class I differential, over the component's benchmark price")
    def class_i_premium(m: Model, i: str, n: str, k: str) -> Term:
        return m.class_i_change[i] * m.class_i_step[i, n, k] if (i, n, k) in m.class_i_step else 0

    @m.Expression(m.made, doc="Plants' added costs and margin, over the product's benchmark price")
    def plant_markup(m: Model, i: str, n: str) -> Term:
        return (m.processing_cost[i, n] - 1) * (1 - m.milk_share[i, n]) + m.processor_margin[i, n]

    @m.Expression(m.hauls, doc="Added freight, over the destination's benchmark price")
    def freight(m: Model, i: str, j: str) -> Term:
        return m.haul_cost[i, j] / m.base_plant_price[j]

    @m.Expression(m.regions, doc="The number of cows")
    def herd(m: Model, i: str) -> Term:
        return LAST_COW + (1 - LAST_COW) * m.milk_produced[i] / m.milk_yield[i]

    @m.Expression(m.regions, doc="A subsidy less any added feed cost, over the benchmark farm price")
    def net_subsidy(m: Model, i: str) -> Term:
        return (m.milk_subsidy[i] - m.feed_cost[i]) / m.base_farm_price[i]

    @m.Expression(m.regions, doc="In the short run, costs other than feed rise with the herd")
    def cost_rise(m: Model, i: str) -> Term:
        return (1 - m.feed_share[i]) * (m.herd[i] ** m.cost_elasticity[i] - 1)


def quotas(m: Model) -> None:
    # A region without a quota has its rent fixed at zero, which drops its pair.
    @m.Complementarity(m.regions, doc="A milk quota earns a rent only when it is filled")
    def quota_limit(m: Model, i: str) -> Relation:
        return complements(m.quota_rent[i] >= 0, m.milk_produced[i] <= m.quota[i])


def payments(m: Model) -> None:
    @paid(m, by="farms", to="quota holders")
    @m.Expression(m.regions, doc="Quota rent, million dollars")
    def quota_income(m: Model, i: str) -> Term:
        return m.base_milk_value[i] * m.quota_rent[i] * m.milk_produced[i]

    @paid(m, by="budget", to="farms")
    @m.Expression(m.regions, doc="The milk subsidy paid [million dollars]")
    def milk_subsidy_paid(m: Model, i: str) -> Term:
        return m.base_milk_value[i] * m.milk_subsidy[i] / m.base_farm_price[i] * m.milk_produced[i]

    @paid(m, by="farms", to="suppliers")
    @m.Expression(m.regions, doc="The added feed cost, million dollars")
    def added_feed_bill(m: Model, i: str) -> Term:
        return m.base_milk_value[i] * m.feed_cost[i] / m.base_farm_price[i] * m.milk_produced[i]

    @paid(m, by="farms", to="suppliers")
    @m.Expression(m.regions, doc="Farms' costs other than feed, million dollars")
    def other_farm_costs(m: Model, i: str) -> Term:
        g = m.cost_elasticity[i]
        return m.base_milk_value[i] * (1 - m.feed_share[i]) * m.herd[i] ** (1 + g) / (1 + g)

    @paid(m, by="farms", to="farm owners")
    @m.Expression(m.regions, doc="What farms' fixed inputs earn in the short run, million dollars")
    def fixed_input_rent(m: Model, i: str) -> Term:
        return m.cost_elasticity[i] * m.other_farm_costs[i]

    @paid(m, by="hauling", to="suppliers")
    @m.Expression(m.hauls, doc="The added freight, million dollars")
    def freight_bill(m: Model, i: str, j: str) -> Term:
        return m.base_milk_value[i] * m.milk_sales_share[i, j] * m.freight[i, j] * m.milk_shipped[i, j]

    @paid(m, by="plants", to="suppliers")
    @m.Expression(m.made, doc="Plants' costs other than milk, million dollars")
    def other_plant_costs(m: Model, i: str, n: str) -> Term:
        return m.base_product_value[i, n] * (1 - m.milk_share[i, n]) * m.processing_cost[i, n] * m.product_output[i, n]

    @paid(m, by="plants", to="plant owners")
    @m.Expression(m.made, doc="The margin that plants keep, million dollars")
    def margin_income(m: Model, i: str, n: str) -> Term:
        return m.base_product_value[i, n] * m.processor_margin[i, n] * m.product_output[i, n]

    @paid(m, by="customs", to="budget")
    @m.Expression(m.imported_products, doc="The duty on imports, million dollars")
    def import_duty(m: Model, n: str) -> Term:
        return m.import_tariff[n] * sum(
            m.base_spending[j] * m.budget_share[j, n] * m.origin_share[WORLD, j, n] * m.consumption[WORLD, j, n]
            for j in m.regions
            if (WORLD, j, n) in m.product_routes
        )

    @paid(m, by="foreign consumers", to="foreign governments")
    @m.Expression(m.export_routes, doc="The duty on U.S. exports, million dollars")
    def export_duty(m: Model, i: str, n: str) -> Term:
        exported = m.base_product_value[i, n] * m.sales_share[i, WORLD, n] * m.exports[i, n]
        return m.export_tariff[n] * m.product_price[i, n] * exported
