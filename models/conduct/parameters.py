"""What a user may set, and the two cases that the settings describe."""

from dataclasses import replace
from typing import Any

import pandas as pd

from milkshed.common.names import fold, match
from milkshed.errors import InputError
from milkshed.models.conduct.market import OUTLETS, Market
from milkshed.models.conduct.structure import POOLING_RULES, Case, Structure
from milkshed.parameters import Lever, Parameter
from milkshed.parameters.settings import Settings

REGION = ("region",)
ROUTE = ("origin", "destination")

# Each is a Param of the model under its name, and changes the counterfactual only. To add one, list it here and use it
# in equations.py. A unit of price, quantity or value stands for the data's own. The keys are those of `key_sets`.
LEVERS = (
    Lever("guaranteed_price", "Price of manufacturing milk within quota, FP1", unit="price", at_least=0),
    Lever("standard_price", "Price of manufacturing milk over quota, FP2", unit="price", at_least=0),
    Lever("quota", "Payment quota, Q", unit="quantity", keys=REGION, at_least=0),
    Lever(
        "transport_cost",
        "Unit cost of transport in one direction, T; a region's own cost changes only if it is named twice",
        unit="price",
        keys=ROUTE,
        over="routes",
        at_least=0,
    ),
)
PARAMETERS = (
    Parameter(
        "coalitions",
        "The counterfactual's Cournot players. In 1+2,3 regions 1 and 2 act as one, 3 acts alone and the rest take "
        "prices. Also none, cournot (each region alone) or monopoly",
        "cournot",
        kind="text",
    ),
    Parameter(
        "baseline_coalitions",
        "The baseline's players, written the same way. To diff a policy under one structure, write same",
        "none",
        kind="text",
    ),
    Parameter(
        "conjecture",
        "A player's conjectural variation in a fluid market, on both sides: -1 takes prices, 0 is Cournot",
        0.0,
        keys=("region", "market"),
        at_least=-1,
        at_most=100,
    ),
    Parameter(
        "pooling",
        "How a coalition pays its farmers, on both sides: with the price differentials of perfect competition, one "
        "price for all, or each region's own revenue",
        "differential",
        kind="text",
        choices=POOLING_RULES,
    ),
    *LEVERS,
    Parameter("quota_scale", "A factor on the quota", 1.0, keys=REGION, at_least=0, at_most=1000),
    Parameter("transport_scale", "A factor on transport costs", 1.0, keys=ROUTE, at_least=0, at_most=1000),
    Parameter(
        "baseline_policy",
        "The baseline's prices, quotas, transport costs and other levers: the data's, or the counterfactual's",
        "data",
        kind="text",
        choices=("data", "same"),
    ),
    Parameter("supply_elasticity", "Draws supply through the observed point", keys=REGION, at_least=0, at_most=100),
    Parameter(
        "demand_elasticity", "Draws fluid demand through the observed point", keys=REGION, at_least=-100, below=0
    ),
)


def baseline_and_counterfactual(market: Market, settings: Settings) -> tuple[Case, Case]:
    names = market.names
    structure = Structure.parse(settings.get("coalitions"), names)
    text = settings.get("baseline_coalitions")
    is_same = fold(text) == "same" and match(text, names) is None
    baseline_structure = structure if is_same else Structure.parse(text, names, "baseline_coalitions")
    changed = _with_policy(market, settings)
    counterfactual = Case(changed, structure, settings.get("pooling"), settings.indexed("conjecture", names, names))
    baseline_market = changed if settings.get("baseline_policy") == "same" else market
    return replace(counterfactual, market=baseline_market, structure=baseline_structure), counterfactual


def key_sets(regions: Any, outlets: Any = OUTLETS) -> dict[str, Any]:
    """What each key of a lever runs over."""
    return dict.fromkeys(("region", "market", "origin", "destination"), regions) | {"outlet": outlets}


def lever_values(one: Lever, names: list[str], settings: Settings | None = None) -> dict[Any, float]:
    """By key, or under None if the lever has no keys. Without `settings` it is at rest."""
    settings, sets = settings or Settings([replace(one, default=one.at_rest)]), key_sets(names)
    if one.at_rest is None or not sets.keys() >= set(one.keys):
        raise InputError(f"The lever {one.name} needs a default, and its keys must be among {', '.join(sets)}.")
    return settings.indexed(one.name, *(sets[key] for key in one.keys)) if one.keys else {None: settings.get(one.name)}


def _with_policy(market: Market, settings: Settings) -> Market:
    names = market.names
    guaranteed = settings.get("guaranteed_price", market.guaranteed_price)
    standard = settings.get("standard_price", market.standard_price)
    if guaranteed < standard:
        raise InputError(
            f"guaranteed_price ({guaranteed:g}) is below standard_price ({standard:g}), so the deficiency payment "
            "would be negative. To end the payment, set the two equal."
        )
    quotas = pd.Series(settings.indexed("quota", names, default=market.regions["quota"].to_dict()))
    quotas *= pd.Series(settings.indexed("quota_scale", names))
    transport = market.transport.copy()
    spelled_out = {fold(name) for layer in settings.layers for name, _ in layer.values}
    for (i, j), cost in settings.indexed("transport_cost", names, names, partial=True).items():
        if i != j or fold(f"transport_cost.{i}.{i}") in spelled_out:
            transport.at[i, j] = cost
    transport *= pd.Series(settings.indexed("transport_scale", names, names)).unstack().loc[names, names]
    in_data = market.policy
    further = [(one, lever_values(one, names, settings)) for one in LEVERS if one.name not in in_data]
    changed = replace(
        market.with_quotas(quotas),
        guaranteed_price=guaranteed,
        standard_price=standard,
        transport=transport,
        levers={one.name: values for one, values in further if values != lever_values(one, names)},
    )
    return changed if changed.levers or changed.policy != in_data else market
