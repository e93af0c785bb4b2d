"""The sets, parameters and variables of the FMMO model. Each description ends with the paper's symbol."""

from typing import Any

import pandas as pd
import pyomo.environ as pyo

from milkshed.algebra import Model, lever, members
from milkshed.models.fmmo.calibration import WORLD, Benchmark
from milkshed.models.fmmo.levers import ELASTICITIES, LEVERS, SUPPLY_ELASTICITY
from milkshed.parameters.levers import declare_levers

MILLION = 1e6


def declare_sets(m: Model, data: Benchmark) -> None:
    shipments = list(data.product_shipments.index)
    m.regions = members(data.regions, "U.S. regions, i and j")
    m.products = members(data.products, "Dairy products, n")
    m.components = members(data.components, "Milk components, k")
    m.crops = members(data.crops, "Crops, l")
    m.made = members(list(data.product_value.index), "(region, product) that is manufactured", 2)
    m.bought = members(
        [(j, n) for j, n in data.budget_share.index if j != WORLD], "(region, product) that is consumed", 2
    )
    m.imported = members(
        list(dict.fromkeys((i, n) for i, _, n in shipments if i == WORLD)), "(ROW, product) imported", 2
    )
    m.imported_products = members([n for _, n in m.imported], "Products that are imported")
    m.exported = members([n for j, n in data.budget_share.index if j == WORLD], "Products that are exported")
    m.product_routes = members([(i, j, n) for i, j, n in shipments if j != WORLD], "(origin, U.S. region, product)", 3)
    m.export_routes = members([(i, n) for i, j, n in shipments if j == WORLD], "(region, product) that is exported", 2)
    m.uses = members(list(data.component_values.index), "(region, product, component) that is used", 3)
    m.class_i_regions = members(
        dict.fromkeys(i for i, _, _ in data.class_i_step), "Regions that make Beverage of Fat, Protein and Other-Solids"
    )
    m.priced = members(list(data.component_price.index), "(region, component) that is used", 2)
    m.milk_routes = members(list(data.milk_shipments.index), "(origin, destination) with a baseline milk flow", 2)
    m.hauls = members([(i, j) for i, j in m.milk_routes if i != j], "Existing milk routes between two regions", 2)
    m.grown = members(list(data.crop_values.index), "(region, crop) that is grown", 2)
    m.fed = members(list(data.feed_value.index), "(region, crop) that is fed to dairy cows", 2)
    m.silage = members([data.silage], "The feed crop that is not traded")
    m.traded_feeds = members(list(data.purchased_feed.index.unique("crop")), "Feed crops that have other buyers too")


def declare_parameters(m: Model, data: Benchmark) -> None:
    def observed(values: pd.Series | dict[Any, float], doc: str) -> pyo.Param:
        figures = dict(values.items())
        return pyo.Param(list(figures), initialize=figures, doc=doc)

    declare_levers(m, (*LEVERS, SUPPLY_ELASTICITY, *ELASTICITIES))
    m.cost_elasticity = lever(m.regions, value=0.0, doc="How fast costs other than feed rise with the herd, g")

    m.wedge = observed(data.wedge, "(46) A component's price relative to its price in the reference product, delta")
    m.budget_share = observed(data.budget_share, "(35) A product's share of a region's dairy spending, b_j^n")
    m.origin_share = observed(data.origin_share, "(33) An origin's share of a region's spending on a product, b_ij^n")
    m.sales_share = observed(data.sales_share, "A destination's share of a region's sales of a product, a_ij^n")
    m.cost_share = observed(data.component_cost_share, "(37) A component's share of a product's milk cost, c_i^nk")
    m.milk_share = observed(data.milk_share, "(38) Milk's share of a product's value, psi_i^n")
    m.volume_share = observed(data.volume_share, "A product's share of a component's pounds, chi_i^nk")
    m.pool_share = observed(data.pool_share, "A use's share of a region's milk value, theta_i^k theta_i^nk")
    m.milk_source_share = observed(data.milk_source_share, "An origin's share of a region's milk use, mu_ij")
    m.milk_sales_share = observed(data.milk_sales_share, "(39) A destination's share of a region's milk value, a_ij")
    m.feed_share = observed(data.feed_share, "(44) Feed's share of the milk dollar, phi_i")
    m.ration_share = observed(data.ration_share, "A crop's share of feed costs, xi_i^l")
    m.acreage_share = observed(data.acreage_share, "A crop's share of cropland, pi_i^l")
    m.land_share = observed(data.land_share, "(45) Land's share of the crop dollar, varphi_i^l")
    m.class_i_step = observed(data.class_i_step, "The share by which $1/cwt on Class I raises a component's price")
    m.base_spending = observed(data.spending / MILLION, "Spending on dairy, million dollars, P_j C_j")
    m.base_product_value = observed(data.product_value / MILLION, "Output, million dollars, p_i^n Q_i^n")
    m.base_plant_price = observed(100 * data.milk_price, "What plants pay for milk, $/cwt")
    m.base_farm_price = observed(100 * data.farm_price, "What farms get for milk, $/cwt")
    m.base_milk_value = observed(data.milk_production_value / MILLION, "Milk produced, million dollars, m_i M_i")
    m.base_feed_value = observed(data.feed_value / MILLION, "Dairy feed, million dollars, W_i^l F_i^l")
    m.base_crop_value = observed(data.crop_values / MILLION, "Crop production, million dollars, w_i^l Y_i^l")


def declare_variables(m: Model, data: Benchmark) -> None:
    """Unless its description says otherwise, a variable is a ratio to its benchmark value: a hat in the paper."""

    def price(*index: object, doc: str) -> pyo.Var:
        return pyo.Var(*index, initialize=1.0, bounds=(1e-9, None), doc=doc)

    def quantity(*index: object, doc: str) -> pyo.Var:
        return pyo.Var(*index, initialize=1.0, doc=doc)

    m.consumption = quantity(m.product_routes, doc="Consumption by origin, C_ij^n")
    m.dairy_price_index = price(m.regions, doc="Price of all dairy, P_j")
    m.product_price_index = price(m.bought, doc="Price of a product from all origins, P_j^n")
    m.exports = quantity(m.export_routes, doc="Exports by origin, C_i0^n")
    m.export_price_index = price(doc="Price of all exports, P_0")
    m.export_product_price = price(m.exported, doc="Price of a product's exports, P_0^n")
    m.product_output = quantity(m.made, doc="Output of a product, Q_i^n")
    m.product_price = price([*m.made, *m.imported], doc="Producer price of a product, p_i^n")
    m.component_use = quantity(m.uses, doc="Use of a component in a product, Z_i^nk")
    m.component_cost = price(m.made, doc="Cost of a product's components, V_i^n")
    m.component_price = price(m.priced, doc="Price of a component in the reference product, v_i^k")
    m.milk_used = quantity(m.regions, doc="Milk received by a region's plants")
    m.milk_price = price(m.regions, doc="Blend price that plants pay for milk, m_i")
    m.farm_price = price(m.regions, doc="Price that farms get for milk, before any subsidy, m_i")
    m.milk_shipped = pyo.Var(m.milk_routes, initialize=1.0, bounds=(0, None), doc="Milk that arrives by a route, M_ij")
    m.milk_produced = quantity(m.regions, doc="Milk production, M_i")
    m.feed_use = quantity(m.fed, doc="Dairy use of a feed crop, F_i^l")
    m.feed_price = price(m.regions, doc="Price of the ration, W_i")
    m.feed_crop_price = price(m.fed, doc="Price that dairies pay for a crop, W_i^l")
    m.crop_output = quantity(m.grown, doc="Output of a crop, Y_i^l")
    m.crop_price = price(m.grown, doc="Farm price of a crop, w_i^l")
    # With theta near 1 and eta near 0, a 10% fall in silage divides its rent by 10,000. Logs keep that in range.
    m.log_crop_rent = pyo.Var(m.grown, initialize=0.0, doc="Log of a crop's rent")
    m.crop_rent = pyo.Expression(
        m.grown, rule=lambda m, i, crop: pyo.exp(m.log_crop_rent[i, crop]), doc="Rent per unit of yield, r_i^l"
    )
    m.other_feed_use = pyo.Var(
        m.traded_feeds,
        initialize=data.other_feed_share.to_dict(),
        doc="Use outside U.S. dairy, as a share of benchmark output",
    )
    m.quota_rent = pyo.Var(
        m.regions, initialize=0.0, doc="Rent of a milk quota, as a share of the benchmark farm price"
    )
    m.quota_rent.fix()
