"""Finding the equilibrium under a shock or, if there is none, the market that fails."""

import math

from milkshed.algebra import Model
from milkshed.errors import InputError, SolveError
from milkshed.models.fmmo.levels import values
from milkshed.models.fmmo.levers import LEVERS
from milkshed.parameters.levers import moved
from milkshed.running.job import Job
from milkshed.solving import Solution
from milkshed.solving.starts import approach, restore, save

SMALLEST_STEP = 1 / 256
# A region that stops dairying is a limit, which its silage's rent nears by one factor an iteration.
ITERATIONS = 100
# Steps take a second where the solver's later fallbacks take a minute, so they come after its first attempts.
FIRST_ATTEMPTS = 2
LOW, HIGH = 0.1, 10.0  # of today's price: beyond these a market is giving way


def solve(job: Job, m: Model, label: str, warm: bool = False) -> Solution:
    """As `job.solve`. If that fails, the shock is brought in by steps, which either arrive or show what gives way."""
    is_named = job.solver_is_named or bool(job.solver.form)
    found = _attempt(job, m, label, warm, None if is_named else FIRST_ATTEMPTS)
    if isinstance(found, Solution):
        return found
    start = save(m)
    reached, prices = _by_steps(m)
    if reached == 1 and not is_named:
        return job.solve(m, label, warm=True)
    missed = "There is an equilibrium, which this solver missed. Leave out --solver and --form.\n"
    cause = missed if reached == 1 else f"{_failing_market(prices, reached)}\n" if reached else ""
    is_glut = min(price.value for price in m.milk_price.values()) < LOW
    restore(start)
    if is_glut and reached < 1:  # no solver can make a price negative, so there is no more to try or to tell
        raise type(found)(f"{cause}In the solve '{label}': No equilibrium found.")
    if not is_named:
        found = _attempt(job, m, label, warm, None)
    if isinstance(found, Solution):
        return found
    raise type(found)(f"{cause}{found}")


def _attempt(job: Job, m: Model, label: str, warm: bool, attempts: int | None) -> Solution | SolveError:
    try:
        return job.solve(m, label, warm=warm, attempts=attempts)
    except SolveError as error:
        if isinstance(error, InputError):
            raise
        return error


def _by_steps(m: Model) -> tuple[float, dict[str, float]]:
    """The largest share of the shock that could be solved, and the prices there, where the variables stay."""
    shock = [(one.param(m)[key], one.at_rest, value) for one in LEVERS for key, value in moved(m, one).items()]
    reached, step, prices = 0.0, 0.25, {}
    try:
        while shock and reached < 1 and step >= SMALLEST_STEP:
            share = min(reached + step, 1.0)
            for element, rest, value in shock:
                element.set_value(value - (1 - share) * (value - rest))
            if approach(m, ITERATIONS):
                reached, step, prices = share, 1.5 * step, _prices(m)
            else:
                step /= 2
    finally:
        for element, _, value in shock:
            element.set_value(value)
    return reached, prices


def _prices(m: Model) -> dict[str, float]:
    """By market. Milk's alone if it is giving way, since the other prices then only follow it."""
    milk = {f"farm milk in {i}": price.value for i, price in m.farm_price.items()}
    milk |= {f"milk at plants in {i}": price.value for i, price in m.milk_price.items()}
    return {name: price for name, price in milk.items() if not LOW <= price <= HIGH} or {
        **milk,
        **{f"{k} in {i}": price.value for (i, k), price in m.component_price.items()},
        **{f"{k} for {n} in {i}": price for (i, n, k), price in values(m.class_price).items()},
        **{f"{n} from {i}": price.value for (i, n), price in m.product_price.items()},
        **{f"{crop} in {i}": price.value for (i, crop), price in m.crop_price.items()},
    }


def _failing_market(prices: dict[str, float], reached: float) -> str:
    """The market whose price has moved furthest."""
    market = max(prices, key=lambda name: abs(math.log(max(prices[name], 1e-12))))
    price, where = prices[market], f"The model solves up to {100 * reached:.0f}% of this shock"
    if price < LOW:
        cause = f"its price is down to {100 * price:.2g}% of today's, and would have to fall below zero"
    elif price > HIGH:
        cause = f"its price is {price:,.0f} times today's, and no price brings enough supply"
    else:
        strained = f"The market under most strain there is that for {market}, at {price:.2f} times today's price"
        return f"{where}. {strained}. Try a smaller shock."
    return f"The market for {market} fails. {where}; there {cause}. Try a smaller shock."
