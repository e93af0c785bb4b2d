"""The paper's closure, and the check on every equation that a solve leaves out."""

import math
from collections.abc import Sequence
from contextlib import suppress

from milkshed.algebra import Model, Relation
from milkshed.errors import SolveError
from milkshed.solving.residual import Evaluator

ADDING_UP_TOLERANCE = 1e-7  # relative


def hold_values_fixed(m: Model, numeraire: str | None = None) -> None:
    """Fix the observed values, which leaves only relative prices to be found and one market redundant.

    The numeraire is the farm price of the state named, by default the largest producer. Imports need a numeraire of
    their own where no domestic good competes with them.
    """
    for values in (m.log_revenue, m.log_absorption, m.log_port_exports, m.log_port_imports):
        values.fix()
    if m.producers:
        r = numeraire or max(m.producers, key=m.production_share.__getitem__)
        m.log_farm_price[r].fix()
        m.farm_market[r].deactivate()
    if m.entries and not m.domestic_buyers:
        k = max(m.entries, key=m.entry_share.__getitem__)
        m.log_landed_price[k].fix()
        m.import_market[k].deactivate()


def start_at_unit_costs(m: Model) -> None:
    """Move each price index to its unit cost at today's prices. From further off, solvers can lose their way."""
    for log_index, equations in (
        (m.log_national_price, m.national_nest),
        (m.log_domestic_price, m.domestic_nest),
        (m.log_import_price, m.import_nest),
        (m.log_price_index, m.absorption_cost),
        (m.log_export_price, m.export_cost),
    ):
        value = Evaluator()
        for key, equation in equations.items():
            log_index[key].value -= _gap(equation, value)


def verify_adding_up(m: Model, value: Evaluator, faults: Sequence[str] = ()) -> float:
    """The largest relative gap in those of (16)-(19) that were not imposed. Raises SolveError unless they hold."""
    gap, fault = _worst_gap((m.absorption_balance, m.farm_market, m.import_market, m.export_balance), value)
    if fault:
        raise SolveError("\n".join([f"{m.name}: {fault}", *faults]))
    return gap


def mismatched_flows(m: Model) -> str:
    """For a model that would not solve. Flows that match their unit costs satisfy (16) and (19) at any farm prices."""
    with suppress(ArithmeticError):
        start_at_unit_costs(m)
        return _worst_gap((m.absorption_balance, m.export_balance), Evaluator())[1]
    return ""


def _worst_gap(families: Sequence[Relation], value: Evaluator) -> tuple[float, str]:
    """The largest gap in the equations that are not imposed and, if it is too large, what to tell the user."""
    left_out = [equation for family in families for equation in family.values() if not equation.active]
    gaps = {equation: abs(_gap(equation, value)) for equation in left_out}
    worst = max(gaps, key=gaps.__getitem__)
    if gaps[worst] <= ADDING_UP_TOLERANCE:
        return gaps[worst], ""
    return gaps[worst], (
        f"the flows do not add up. {worst.name} is off by {100 * math.expm1(gaps[worst]):.3g}%  "
        f"[{worst.parent_component().doc}]\n"
        "The other equations should imply it. If you edited a unit cost or a flow, edit the other to match."
    )


def _gap(equation: Relation, value: Evaluator) -> float:
    left, right = equation.expr.args
    return value(left) - value(right)
