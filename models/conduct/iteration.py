"""The paper's own method (Appendix 2): solve the boards' QP, pool the revenue, move supply half way, and repeat."""

from collections.abc import Callable

from pyomo.util.calc_var_value import calculate_variable_from_constraint

from milkshed.algebra import Model
from milkshed.errors import SolveError
from milkshed.models.conduct import programmes
from milkshed.models.conduct.present import EXACT, Present
from milkshed.models.conduct.structure import Case
from milkshed.solving import Solution

PROGRAMMES = {
    "qp": (programmes.quantity_programme, programmes.read_quantity_programme),
    "price-qp": (programmes.price_programme, programmes.read_price_programme),
}
ADJUSTMENT_SPEED = 0.5
STOPPING_ERROR = 1e-9
MOST_ROUNDS = 1000


def iterate(
    m: Model,
    case: Case,
    method: str,
    solve: Callable[[Model, int | None], Solution],
    break_ties: Callable[[], object],
    present: Present | None = None,
) -> int:
    """Leave the equilibrium in `m`, and return the number of rounds. `solve` is told the round, or None at the last."""
    build, read = PROGRAMMES[method]
    programme = build(case)
    speed, last_gaps = ADJUSTMENT_SPEED, dict.fromkeys(m.regions, 0.0)
    stationary = False
    for number in range(1, MOST_ROUNDS + 1):
        programme.consigned.store_values({i: m.milk_supply[i].value - m.outside_shipment[i] for i in m.regions})
        read(programme, solve(programme, None if stationary else number).duals, m)
        break_ties()
        gaps = supply_gaps(m, present)
        if stationary:
            return number
        error = max(map(abs, gaps.values()))
        stationary = error <= STOPPING_ERROR
        # With elastic supply and inelastic demand the paper's speed overshoots for ever, as in a cobweb.
        if sum(gaps[i] * last_gaps[i] for i in m.regions) < -0.5 * sum(gap**2 for gap in last_gaps.values()):
            speed /= 2
        for i in m.regions:
            m.milk_supply[i].value += speed * gaps[i]
        last_gaps = gaps
    raise SolveError(
        f"Supply still moved by {error:.3g} after {MOST_ROUNDS} rounds of the paper's iteration. Use --method mcp."
    )


def supply_gaps(m: Model, present: Present | None = None) -> dict[str, float]:
    """Steps 3 and 4: pool the revenue of the current sales, and see how far supply then lies below its curve."""
    present = present or Present(m)
    for variable, equation in ((m.revenue, m.net_revenue), (m.pooled_price, m.pooling)):
        # As the equations are written, each variable is off by its residual. An edited one may need a proper solve.
        before = variable.extract_values()
        present.load(variable, {i: before[i] - gap for i, gap in present.residuals(equation).items()})
        for i in present.residuals(equation):
            variable[i].value = before[i]
            calculate_variable_from_constraint(variable[i], equation[i], eps=EXACT)
            present.refresh()
    return {i: max(present.value(m.supply_curve[i]), m.least_supply[i]) - m.milk_supply[i].value for i in m.regions}
