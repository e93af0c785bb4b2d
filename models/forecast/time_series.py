"""Time-series equations that stand in for blocks 1 to 3. The rest of the system stays as in model.py."""

from pyomo.environ import log

from milkshed.algebra import Model, Relation, Term
from milkshed.models.forecast.series import BEHAVIOURAL, SERIES
from milkshed.models.forecast.symbols import betas

VARX_LAGS = (1,)
# With all of a block's exogenous series, block 1 would have 21 coefficients an equation for at most 42 quarters.
VARX_EXOGENOUS = {1: ("FC",), 2: ("BTRPDI",), 3: ("NDMPDI",)}


def regression(m: Model, name: str, t: int, terms: list[Term]) -> Term:
    """A constant, a coefficient times each term, and the error."""
    b = betas(m, name)
    return b[0] + sum(b[k] * term for k, term in enumerate(terms, 1)) + m.error[name, t]


def seasons(m: Model, t: int) -> list[Term]:
    return [m.DQ1[t], m.DQ2[t], m.DQ3[t]]


def varx_equations(m: Model) -> None:
    @m.Constraint(BEHAVIOURAL, m.ahead, doc="(B1) VARX: each series depends on the past of its whole block")
    def varx(m: Model, name: str, t: int) -> Relation:
        block = SERIES[name].block or 0
        members = [m.component(other) for other in BEHAVIOURAL if SERIES[other].block == block]
        lagged = [log(series[t - lag]) for series in members for lag in VARX_LAGS]
        outside = [m.component(other)[t - 1] for other in VARX_EXOGENOUS[block]]
        return log(m.component(name)[t]) == regression(m, name, t, [*lagged, *outside, *seasons(m, t), m.trend[t]])


def autoregressions(m: Model) -> None:
    @m.Constraint(BEHAVIOURAL, m.ahead, doc="Autoregression: a real price returns to its mean, a quantity to its trend")
    def autoregression(m: Model, name: str, t: int) -> Relation:
        y = [daily_log(m, name, t - lag) for lag in range(3)]
        trend = [] if SERIES[name].money else [m.trend[t]]
        return y[0] == regression(m, name, t, [y[1], y[2], *seasons(m, t), *trend])


def growth_equations(m: Model) -> None:
    @m.Constraint(BEHAVIOURAL, m.ahead, doc="Growth over a year before returns to its mean")
    def annual_growth(m: Model, name: str, t: int) -> Relation:
        growth = [daily_log(m, name, t - lag) - daily_log(m, name, t - lag - 4) for lag in range(3)]
        return growth[0] == regression(m, name, t, [growth[1], growth[2]])


def daily_log(m: Model, name: str, t: int) -> Term:
    """Milk per cow is taken per day, because a leap day adds 1.1 percent to a first quarter."""
    return log(m.PPC[t] / m.days[t]) if name == "PPC" else log(m.component(name)[t])
