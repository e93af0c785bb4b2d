"""What the four sets of equations declare alike."""

from pyomo.environ import Any, ConcreteModel, Param, RangeSet, Reals, Var

from milkshed.algebra import Model, Term
from milkshed.models.forecast.series import HORIZON, SERIES

MONTHS_AHEAD = 3 * HORIZON
LONGEST_LAG = 12  # weeks, months or quarters


def new_model(name: str) -> Model:
    m = ConcreteModel(name=name)
    m.beta = Param(Any, mutable=True, within=Reals, default=0.0, doc="Estimated coefficients, by equation and position")
    return m


def periods(m: Model, unit: str, ahead: int) -> None:
    """The sets `m.weeks` and `m.weeks_ahead`, or their like."""
    m.add_component(unit, RangeSet(-LONGEST_LAG, ahead, doc=f"{unit.title()}, counted from the last one seen"))
    m.add_component(f"{unit}_ahead", RangeSet(1, ahead, doc=f"The {unit} that are forecast"))


def series(m: Model, name: str, times: Term, doc: str = "", positive: bool = True) -> None:
    """A variable that is fixed at the data up to time 0."""
    doc = doc or f"{SERIES[name].meaning}, {SERIES[name].unit}"
    m.add_component(name, Var(times, initialize=1.0, bounds=(1e-9 if positive else None, None), doc=doc))
    for t, cell in m.component(name).items():
        cell.fixed = t <= 0
