"""Starting values where the default ones fail: the model is solved again and again, as a parameter moves by steps."""

from typing import Any

from milkshed.algebra import Model
from milkshed.solving.starts import Point, approach, restore, save

USUAL_FIXED_COST = 0.3  # in units of money; the default exit points suit it
TURNOVER = 0.03
SMALLEST_STEP = 1 / 256
MOST_STEPS = 60


def start_free_entry(m: Model) -> bool:
    """Farms that discount heavily behave much as the default start assumes."""
    return _from_usual_fixed_cost(m) or _by_steps(m, m.beta, 0.02, save(m))


def start_quota(m: Model, free_entry: Point) -> bool:
    """A flat schedule, or a cap that does not bind, is close to free entry."""
    largest = max(value for variable, value in free_entry if variable.parent_component() is m.industry_mass)

    def from_free_entry(parameter: Any, origin: float) -> bool:
        return _from_usual_fixed_cost(m) or _by_steps(m, parameter, origin, free_entry)

    if m.component("quota_slope") is not None:
        return from_free_entry(m.quota_slope, 0.3 / max(largest, m.quota_mass.value))
    # Newton's method cannot tell which caps bind while hardly a farm leaves, so some are first made to.
    leak = m.leak.value
    m.leak.set_value(TURNOVER)
    found = approach(m) or from_free_entry(m.quota_mass, largest)
    m.leak.set_value(leak)
    return found and _by_steps(m, m.leak, TURNOVER, save(m))


def _from_usual_fixed_cost(m: Model) -> bool:
    usual = USUAL_FIXED_COST * m.money.value
    return 0 < m.c_f.value < usual / 2 and _by_steps(m, m.c_f, usual, save(m))


def _by_steps(m: Model, parameter: Any, origin: float, point: Point) -> bool:
    """Move a parameter from `origin` to its own value. On failure the model is left as it was."""
    target, before = parameter.value, save(m)
    restore(point)
    done, step = 0.0, 0.0
    for _ in range(MOST_STEPS):
        share = min(done + step, 1.0)
        parameter.set_value(origin ** (1 - share) * target**share)
        if approach(m, limit=20 if share else 40):
            if share == 1:
                return True
            done, step = share, 1.5 * step or 0.25
        elif (step := (share - done) / 2) < SMALLEST_STEP:
            break
    parameter.set_value(target)
    restore(before)
    return False
