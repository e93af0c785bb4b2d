"""The policy in force in words, since settings combine with defaults that are easy to forget."""

from functools import partial
from typing import Any

from milkshed.algebra import Model
from milkshed.common.names import join_keys, some
from milkshed.models.fmmo.classes import with_class
from milkshed.models.fmmo.levers import LEVERS, QUOTA, REMOVED, SUBSIDY, TRADE_COST, WEDGE_SCALE
from milkshed.parameters import Lever
from milkshed.parameters.levers import DOLLARS_A_CWT, FACTOR, RATE, describe_levers, moved

MOST_SPELLED_OUT = 4  # distinct values of one lever; an optimal policy has a hundred
NO_QUESTION = "No lever is set, so this is the baseline. To ask a question, add a lever or a scenario from below."
NOT_KEPT = (
    "This run also removes every order, since `removed` is 1 unless you set it. To see your setting with the orders "
    "kept, use fmmo_scenario, or add --set removed=0"
)
ONE_ORDER = "`removed` is 1 in every region that you do not set. For one order alone, add removed=0."


def describe_policy(m: Model) -> str:
    return "Counterfactual: " + "; ".join([wedges(m), *changes(m)])


def question(m: Model) -> str:
    orders = f"the orders' {wedges(m)}" if moved(m, REMOVED) else "the orders kept"
    asked = filter(None, ["; ".join(changes(m)), orders])
    return f"Question: what would change with {', and '.join(asked)}?"


def wedges(m: Model) -> str:
    by_share: dict[float, list[str]] = {}
    for region, share in m.removed.extract_values().items():
        by_share.setdefault(share, []).append(region)
    usual = max(by_share, key=lambda share: len(by_share[share]))
    parts = []
    for share in sorted(by_share, key=lambda share: share == usual):
        where = (
            some(by_share[share]) if share != usual else "every other region" if len(by_share) > 1 else "every region"
        )
        parts.append(f"{'kept' if share == 0 else 'removed' if share == 1 else f'{100 * share:g}% removed'} in {where}")
    return "price wedges " + " and ".join(parts)


def changes(m: Model) -> list[str]:
    """A phrase for each lever other than `removed` that has moved."""
    described = partial(describe_levers, m, amount=_amount, label=partial(_label, m))
    phrases, then = [], "then " * bool(moved(m, REMOVED))
    if len(set((scaled := moved(m, WEDGE_SCALE)).values())) > MOST_SPELLED_OUT:
        phrases.append(f"{len(scaled)} wedges {then}rescaled")
    elif scaled:
        phrases.append(f"wedges {then}" + described([WEDGE_SCALE])[0].partition(": ")[2])
    if cost := moved(m, TRADE_COST):
        phrases.append(f"the cost factor on hauled milk at {max(cost.values()):.6g}")
    if caps := {region: m.quota[region].value for region in m.regions if not m.quota_rent[region].fixed}:
        low, high = (f"{100 * end(caps.values()):.4g}%" for end in (min, max))
        where = "every region" if len(caps) == len(m.regions) else some(caps)
        phrases.append(f"a milk quota in {where}, at {low if low == high else f'{low} to {high}'} of today's milk")
    others = [one for one in LEVERS if one not in (REMOVED, WEDGE_SCALE, TRADE_COST, QUOTA)]
    return phrases + [phrase.replace(": ", " ", 1) for phrase in described(others)]


def removal(m: Model, removed_is_set: bool) -> str:
    """The counterfactual of a runner in which `removed` is 1 by default, less its last full stop."""
    return describe_policy(m) + f". {NOT_KEPT}" * (not removed_is_set and bool(changes(m)))


def slips(m: Model, removed_is_set: bool) -> list[str]:
    """Notes for such a runner."""
    return [ONE_ORDER] * (removed_is_set and set(m.removed.extract_values().values()) == {1}) + freight_warning(m)


def freight_warning(m: Model) -> list[str]:
    if not (factors := moved(m, TRADE_COST)):
        return []
    added = sum((factor - 1) * m.base_plant_price[j] for (_, j), factor in factors.items()) / len(factors)
    return [
        f"milk_trade_cost multiplies the whole price of hauled milk, and so adds about ${added:.2f}/cwt. "
        "For dearer freight, set haul_cost in $/cwt."
    ]


def dollars(amount: float, decimals: int = 2) -> str:
    """As in +$0.72 and -$1.00."""
    shown = f"{amount:+z,.{decimals}f}"
    return f"{shown[0]}${shown[1:]}"


def _amount(lever: Lever, value: float) -> str:
    if lever.unit == DOLLARS_A_CWT:
        size = f"${abs(value):.{2 if round(value, 2) == value else 4}f}/cwt"
        if lever is SUBSIDY:
            return f"of {size}" if value > 0 else f"of -{size} (an assessment)"
        return f"{'up' if value > 0 else 'down'} {size}"
    if lever.unit == FACTOR or lever is WEDGE_SCALE:
        return f"{'up' if value > 1 else 'down'} {100 * abs(value - 1):.6g}%"
    return f"of {100 * value:.4g}%" if lever.unit == RATE else f"at {value:.6g} {lever.unit}".strip()


def _label(m: Model, key: Any) -> str:
    if key in m.hauls:
        return " to ".join(key)
    return " ".join(map(with_class, key)) if isinstance(key, tuple) else with_class(join_keys(key))
