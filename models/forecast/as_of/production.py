"""Milk production by month, as the mean of three forecasts of its growth over a year before.

The regressions are estimated on the quarterly rows. In the forecast, quarter 0 is the latest three months seen.
"""

from pyomo.environ import log

from milkshed.algebra import Model, Relation, Term, lever
from milkshed.models.forecast.as_of.symbols import MONTHS_AHEAD, new_model, periods, series
from milkshed.models.forecast.series import HORIZON
from milkshed.models.forecast.symbols import betas

MEAN_QUARTERS = 40  # in the two mean rates of growth


def quarter_of(month: int) -> int:
    return (month + 2) // 3


def build_model() -> Model:
    m = new_model("Milk production by month")
    periods(m, "quarters", HORIZON)
    periods(m, "months", MONTHS_AHEAD)
    series(m, "growth", m.quarters, "Log change of milk a day over four quarters", positive=False)
    series(m, "herd_size", m.quarters, "Milk cows in the quarter, 1,000 head")
    series(m, "price_to_feed", m.quarters, "Log change of AMP / FC over four quarters", positive=False)
    m.price_to_feed.fix()  # known up to quarter 0 only
    series(m, "COW", m.months)
    series(m, "daily_milk", m.months, "Milk production, billion lb a day")
    m.mean_growth = lever(value=0.0, doc="The mean yearly log change of milk a day")
    m.mean_yield_growth = lever(value=0.0, doc="The mean yearly log change of milk a day for each cow")

    @m.Constraint(m.quarters_ahead, doc="Growth persists, and follows the price of milk against that of feed")
    def persistent_growth(m: Model, h: int) -> Relation:
        b = betas(m, f"MILK growth {h}")
        return m.growth[h] == b[0] + b[1] * m.growth[0] + b[2] * m.price_to_feed[0]

    @m.Constraint(m.quarters_ahead, doc="So does a change in the herd")
    def herd_change(m: Model, h: int) -> Relation:
        cows = m.herd_size
        b = betas(m, f"COW change {h}")
        return log(cows[h] / cows[0]) == b[0] + b[1] * log(cows[0] / cows[-1]) + b[2] * m.price_to_feed[0]

    @m.Constraint(m.months_ahead, doc="A month has its quarter's cows")
    def monthly_cows(m: Model, t: int) -> Relation:
        return m.COW[t] == m.herd_size[quarter_of(t)]

    @m.Expression(m.months_ahead, doc="The mean of three forecasts: the usual growth, the regression's and the herd's")
    def expected_growth(m: Model, t: int) -> Term:
        from_the_herd = log(m.COW[t] / m.COW[t - 12]) + m.mean_yield_growth
        return (m.mean_growth + m.growth[quarter_of(t)] + from_the_herd) / 3

    @m.Constraint(m.months_ahead, doc="Milk a day grows as expected, plus what is left of the last month's surprise")
    def monthly_milk(m: Model, t: int) -> Relation:
        surprise = log(m.daily_milk[0] / m.daily_milk[-12]) - m.expected_growth[1]
        return log(m.daily_milk[t] / m.daily_milk[t - 12]) == m.expected_growth[t] + 0.5 ** quarter_of(t) * surprise

    return m
