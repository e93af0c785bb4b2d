"""What a user may set, and the two cases that the settings describe."""

from dataclasses import replace

import pandas as pd

from milkshed.common.names import fold, match
from milkshed.errors import InputError
from milkshed.models.conduct.market import Market
from milkshed.models.conduct.structure import POOLING_RULES, Case, Structure
from milkshed.parameters import Parameter
from milkshed.parameters.settings import Settings

REGION = ("region",)
ROUTE = ("origin", "destination")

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
    Parameter("guaranteed_price", "Policy: the price of manufacturing milk within quota", at_least=0),
    Parameter("standard_price", "Policy: the price of manufacturing milk over quota", at_least=0),
    Parameter("quota", "Policy: the payment quota", keys=REGION, at_least=0),
    Parameter("quota_scale", "Policy: a factor on the quota", 1.0, keys=REGION, at_least=0, at_most=1000),
    Parameter(
        "transport_cost",
        "Policy: the unit cost of transport, in one direction. A region's own cost changes only if it is named twice",
        keys=ROUTE,
        at_least=0,
    ),
    Parameter("transport_scale", "Policy: a factor on transport costs", 1.0, keys=ROUTE, at_least=0, at_most=1000),
    Parameter(
        "baseline_policy",
        "The baseline's policy: that of the data, or the same as the counterfactual's",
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


def policy_changes(before: Market, after: Market) -> list[str]:
    """In words, for a headline."""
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
    return changes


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
    changed = replace(
        market.with_quotas(quotas), guaranteed_price=guaranteed, standard_price=standard, transport=transport
    )
    return changed if policy_changes(market, changed) else market
