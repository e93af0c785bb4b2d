"""Starting values, from the model's own equations. Where a direct try fails, a parameter is brought in by steps."""

from typing import Any

from milkshed.algebra import Model
from milkshed.solving.starts import Point, approach, restore, save

USUAL_FIXED_COST = 0.3  # in units of money; the default exit points suit it
SMALLEST_STEP = 1 / 256
MOST_STEPS = 60


def start_free_entry(m: Model) -> bool:
    """Farms that discount heavily behave much as the default start assumes."""
    return approach(m) or _from_usual_fixed_cost(m) or _by_steps(m, m.beta, 0.02, save(m))


def start_quota(m: Model, free_entry: Point) -> bool:
    """A flat schedule, or a cap that does not bind, is close to free entry."""
    if approach(m) or _from_usual_fixed_cost(m):
        return True
    largest = max(value for variable, value in free_entry if variable.parent_component() is m.industry_mass)
    if m.component("quota_slope") is None:
        return _by_steps(m, m.quota_mass, largest, free_entry)
    return _by_steps(m, m.quota_slope, 0.3 / max(largest, m.quota_mass.value), free_entry)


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
