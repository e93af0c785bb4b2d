"""The next weeks of the product prices. A month is the mean of its weeks.

The last week holds from then on, until milk_price.py moves the four prices together.
"""

from pyomo.environ import log

from milkshed.algebra import Model, Relation, members
from milkshed.models.forecast.as_of.symbols import new_model, periods, series
from milkshed.models.forecast.series import PRODUCT_PRICES
from milkshed.models.forecast.symbols import betas

WEEKS_AHEAD = 4
RIDGE = 0.1  # the penalty on the coefficients, as a share of the mean diagonal of X'X


def build_model() -> Model:
    m = new_model("Product prices by week")
    periods(m, "weeks", WEEKS_AHEAD)
    m.products = members(PRODUCT_PRICES, "The four product prices")
    for name in m.products:
        series(m, name, m.weeks)

    @m.Constraint(m.products, m.weeks_ahead, doc="A surveyed price goes on as it has moved in the last four weeks")
    def momentum(m: Model, name: str, j: int) -> Relation:
        p = m.component(name)
        b = betas(m, f"{name} week {j}")
        return log(p[j] / p[0]) == b[0] * log(p[0] / p[-1]) + b[1] * log(p[-1] / p[-2]) + b[2] * log(p[-2] / p[-4])

    return m
