"""The all-milk price by month: what the class prices imply at first, and feed plus a normal margin later."""

from milkshed.algebra import Model, Relation, lever
from milkshed.models.forecast.as_of.symbols import MONTHS_AHEAD, new_model, periods, series
from milkshed.models.forecast.series import PRODUCT_PRICES, SERIES
from milkshed.models.forecast.symbols import betas

BRIDGE_MONTHS = 60  # in the estimate of the bridge
MARGIN_QUARTERS = 40  # in the normal margin


def build_model() -> Model:
    m = new_model("The all-milk price by month")
    periods(m, "months", MONTHS_AHEAD)
    series(m, "AMP", m.months)
    series(m, "implied_price", m.months, "The all-milk price that the class prices imply, $/cwt", positive=False)
    series(m, "bridge_error", m.months, "The bridge's error, $/cwt", positive=False)
    for name in ("CLASS3", "CLASS4", *PRODUCT_PRICES):
        m.add_component(name, lever(m.months, value=1.0, doc=f"{SERIES[name].meaning}, {SERIES[name].unit}"))
    m.sine = lever(m.months, value=0.0, doc="The sine of the month's place in the year")
    m.cosine = lever(m.months, value=0.0, doc="Its cosine")
    m.last_feed_cost = lever(value=1.0, doc="FC in the last quarter seen, $/cwt")
    m.normal_margin = lever(m.months_ahead, value=1.0, doc="The mean of AMP - FC in the month's season, $/cwt")
    m.milk_yield = lever(PRODUCT_PRICES, value=1.0, doc="What $1/lb adds to the mean of Class III and IV, $/cwt")
    series(m, "product_factor", m.months, "The factor on the product prices that the weeks give")
    m.wait = lever(m.months_ahead, value=0.0, doc="Months after that of the as-of date; 0 up to then")

    @m.Constraint(m.months_ahead, doc="The bridge from the class prices to the all-milk price")
    def bridge(m: Model, t: int) -> Relation:
        b = betas(m, "AMP bridge")
        return m.implied_price[t] == (
            b[0] + b[1] * m.CLASS3[t] + b[2] * m.CLASS4[t] + b[3] * m.CLASS3[t - 1] + b[4] * m.CLASS4[t - 1]
            + b[5] * m.sine[t] + b[6] * m.cosine[t] + m.bridge_error[t]
        )  # fmt: skip

    @m.Constraint(m.months_ahead, doc="The bridge's last error fades")
    def fading_error(m: Model, t: int) -> Relation:
        return m.bridge_error[t] == 0.8 * m.bridge_error[t - 1]

    @m.Constraint(m.months_ahead, doc="Today's markets give way to feed plus the normal margin")
    def monthly_milk_price(m: Model, t: int) -> Relation:
        weight = 0.7 ** (m.wait[t] / 3)
        return m.AMP[t] == weight * m.implied_price[t] + (1 - weight) * (m.last_feed_cost + m.normal_margin[t])

    @m.Constraint(m.months_ahead, doc="Product prices give way too, so that the class prices move by as many dollars")
    def products_follow(m: Model, t: int) -> Relation:
        worth = sum(m.milk_yield[p] * m.component(p)[t] for p in PRODUCT_PRICES)
        return (m.product_factor[t] - 1) * worth == m.AMP[t] - m.implied_price[t]

    return m
