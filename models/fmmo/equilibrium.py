"""Finding the equilibrium under a shock or, if there is none, the market that fails."""

import math

from milkshed.algebra import Model
from milkshed.errors import InputError, SolveError
from milkshed.models.fmmo.levers import LEVERS
from milkshed.parameters.levers import moved
from milkshed.running.job import Job
from milkshed.solving import Solution
from milkshed.solving.starts import approach, restore, save

SMALLEST_STEP = 1 / 256
# A region that stops dairying is a limit, which its silage's rent nears by one factor an iteration.
ITERATIONS = 100


def solve(job: Job, m: Model, label: str, warm: bool = False) -> Solution:
    """As `job.solve`. If that fails, the shock is brought in by steps, which either arrive or show what gives way."""
    try:
        return job.solve(m, label, warm=warm)
    except SolveError as error:
        if isinstance(error, InputError):
            raise
        start, reached = save(m), _by_steps(m)
        if reached < 1:
            cause = f"{_failing_market(m, reached)}\n" if reached else ""
        elif job.solver_is_named or job.solver.form:
            cause = "There is an equilibrium, which this solver missed. Leave out --solver and --form.\n"
        else:
            return job.solve(m, label, warm=True)
        restore(start)
        raise type(error)(f"{cause}{error}") from None


def _by_steps(m: Model) -> float:
    """The largest share of the shock that could be solved. The variables are left at that solution."""
    shock = [(one.param(m)[key], one.at_rest, value) for one in LEVERS for key, value in moved(m, one).items()]
    reached, step = 0.0, 0.25
    try:
        while shock and reached < 1 and step >= SMALLEST_STEP:
            share = min(reached + step, 1.0)
            for element, rest, value in shock:
                element.set_value(value - (1 - share) * (value - rest))
            reached, step = (share, 1.5 * step) if approach(m, ITERATIONS) else (reached, step / 2)
    finally:
        for element, _, value in shock:
            element.set_value(value)
    return reached


def _failing_market(m: Model, reached: float) -> str:
    """The market whose price has moved furthest."""
    prices = {
        **{f"farm milk in {i}": m.farm_price[i].value for i in m.regions},
        **{f"milk at plants in {i}": m.milk_price[i].value for i in m.regions},
        **{f"{k} in {i}": price.value for (i, k), price in m.component_price.items()},
        **{f"{n} from {i}": price.value for (i, n), price in m.product_price.items()},
        **{f"{crop} in {i}": price.value for (i, crop), price in m.crop_price.items()},
    }
    market = max(prices, key=lambda name: abs(math.log(prices[name])))
    price, where = prices[market], f"The model solves up to {100 * reached:.0f}% of this shock"
    if price < 0.1:
        cause = f"its price is down to {100 * price:.2g}% of today's, and would have to fall below zero"
    elif price > 10:
        cause = f"its price is {price:,.0f} times today's, and no price brings enough supply"
    else:
        strained = f"The market under most strain there is that for {market}, at {price:.2f} times today's price"
        return f"{where}. {strained}. Try a smaller shock."
    return f"The market for {market} fails. {where}; there {cause}. Try a smaller shock."
