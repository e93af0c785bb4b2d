"""A change of policy in words."""

from dataclasses import replace

import pyomo.environ as pyo

from milkshed.models.conduct.market import Market
from milkshed.models.conduct.parameters import LEVERS, key_sets
from milkshed.parameters.levers import declare_levers, describe_levers


def policy_changes(before: Market, after: Market) -> list[str]:
    changes = [
        f"the {name.replace('_', ' ')} at {getattr(after, name):g} instead of {getattr(before, name):g}"
        for name in ("guaranteed_price", "standard_price")
        if getattr(after, name) != getattr(before, name)
    ]
    old, new = before.regions["quota"], after.regions["quota"]
    if (old != new).any():
        changes.append(f"quotas of {new.sum():,.6g} in all instead of {old.sum():,.6g}")
    if routes := int((before.transport != after.transport).to_numpy().sum()):
        changes.append(f"other transport costs on {routes:,} route{'s' * (routes > 1)}")
    return changes + (_further_levers(after) if after.levers != before.levers else [])


def _further_levers(market: Market) -> list[str]:
    """On a model of their own, since the one that is solved may count in other units than the data."""
    moved = [replace(one, unit=market.units.label(one.unit), over="") for one in LEVERS if one.name in market.levers]
    m = pyo.ConcreteModel()
    declare_levers(m, moved, key_sets(market.names))
    for name, values in market.levers.items():
        m.component(name).store_values(values)
    return [phrase[0].lower() + phrase[1:] for phrase in describe_levers(m, moved)]
