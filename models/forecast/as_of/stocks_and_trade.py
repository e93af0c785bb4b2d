"""Ending stocks, imports and exports by quarter. Disappearance follows from the identities of model.py."""

from milkshed.algebra import Model, Relation, members
from milkshed.models.forecast.as_of.symbols import new_model, periods, series
from milkshed.models.forecast.series import BEHAVIOURAL, HORIZON, SERIES

STOCKS_AND_TRADE = [name for name in BEHAVIOURAL if SERIES[name].block in (2, 3)]


def build_model() -> Model:
    m = new_model("Stocks and trade by quarter")
    periods(m, "quarters", HORIZON)
    m.balance_items = members(STOCKS_AND_TRADE, "Ending stocks, imports and exports, on both bases")
    for name in STOCKS_AND_TRADE:
        series(m, name, m.quarters)

    @m.Constraint(
        m.balance_items,
        m.quarters_ahead,
        doc="Half is the same quarter a year before. In the other half, the last gap from a year before fades",
    )
    def fading_gap(m: Model, name: str, t: int) -> Relation:
        y = m.component(name)
        gap = y[0] / y[-4]
        return y[t] == y[t - 4] * (1 + (gap ** (0.7**t) + gap ** (0.9**t)) / 2) / 2

    return m
