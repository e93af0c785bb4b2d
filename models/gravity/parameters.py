"""From the user's settings to each good's values of the levers, which levers.py declares."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from milkshed.algebra import Model
from milkshed.common.names import some
from milkshed.errors import InputError
from milkshed.models.gravity.calibration import Accounts
from milkshed.models.gravity.levers import (
    ELASTICITIES,
    EXPORT_ELASTICITY_RANGE,
    PARAMETERS,
    SHOCK_ELASTICITIES,
    SHOCK_LEVERS,
    SHOCKS,
    SIGMAS,
)
from milkshed.models.gravity.shocks import Shock
from milkshed.models.gravity.symbols import COST_SIGMA, store
from milkshed.parameters import Parameter
from milkshed.parameters.settings import Settings
from milkshed.tables import Problems

__all__ = ["ELASTICITIES", "PARAMETERS", "SHOCKS", "SHOCK_ELASTICITIES", "SIGMAS"]

LEAST_SIGMA_TO_CLOSE = 1.01  # as sigma falls to 1, losing a port makes the price index infinite
LARGEST_LOG = 600  # exp(710) overflows

Elasticities = Mapping[str, float]


def by_good(parameters: Sequence[Parameter], settings: Settings, goods: Sequence[Accounts]) -> dict[str, Any]:
    """Each good's value of each parameter: a number or, if it has keys besides the good, numbers by those keys."""
    names = {"good": [data.good for data in goods], **goods[0].names}
    found: dict[str, dict[str, Any]] = {good: {} for good in names["good"]}
    for one in parameters:
        if unknown := [key for key in one.keys if key not in names]:
            raise InputError(f"The lever {one.name} has the key '{unknown[0]}'. Choose from: {some(names)}.")
        values = (
            settings.indexed(one.name, *(names[key] for key in one.keys)) if one.keys else {(): settings.get(one.name)}
        )
        for key, value in values.items():
            parts = dict(zip(one.keys, key if isinstance(key, tuple) else [key], strict=True))
            chosen = [parts.pop("good")] if "good" in parts else names["good"]
            rest = tuple(parts.values())
            for good in chosen:
                if rest:
                    found[good].setdefault(one.name, {})[rest if len(rest) > 1 else rest[0]] = value
                else:
                    found[good][one.name] = value
    return found


def cost_sigmas(elasticities: Elasticities) -> dict[str, float]:
    """The elasticity in each kind of route's cost, t = miles ** (distance_elasticity / (1 - sigma)).

    At a sigma of 1 or less no cost that rises with distance makes spending fall with it, so the cost stays at
    what the default sigma gives.
    """
    defaults = {parameter.name: parameter.default for parameter in SIGMAS}
    return {kind: elasticities[name] if elasticities[name] > 1 else defaults[name] for kind, name in COST_SIGMA.items()}


def apply_elasticities(m: Model, elasticities: Elasticities) -> None:
    """Set the elasticities of substitution. The model stays frictionless until its distance elasticity is set."""
    at_anchor = [one.name for one in ELASTICITIES if one.baseline is None and one.name in elasticities]
    store(m, {name: elasticities[name] for name in at_anchor})
    m.cost_sigma.store_values(cost_sigmas(elasticities))
    for kind, routes, nests in (
        ("interstate", m.state_routes, ("sigma_nn", "sigma_ln", "sigma_dm")),
        ("import", m.import_routes, ("sigma_mm", "sigma_dm")),
        ("export", m.export_routes, ("sigma_x",)),
    ):
        exponent = elasticities["distance_elasticity"] / (1 - m.cost_sigma[kind].value)
        power = exponent * max(1, *(elasticities[name] - 1 for name in nests))
        if routes and power * math.log(max(m.miles[route] for route in routes)) > LARGEST_LOG:
            name = COST_SIGMA[kind]
            raise InputError(
                f"{name}={elasticities[name]:.10g} makes the {kind} cost miles ** {exponent:.4g}, which is too steep "
                f"to compute. Raise {name}, set it to exactly 1, or bring distance_elasticity nearer to 0."
            )


def read_shocks(
    settings: Settings, goods: Sequence[Accounts], elasticities: Mapping[str, Elasticities]
) -> dict[str, Shock]:
    """Each good's shock, or nothing if the user set none."""
    if not any(settings.is_set(parameter.name) for parameter in SHOCKS):
        return {}
    _require_keys(settings, goods[0])
    levers, shock_elasticities = (by_good(group, settings, goods) for group in (SHOCKS, SHOCK_ELASTICITIES))
    shocks = {}
    for good, values in levers.items():
        closed = frozenset(port for port, is_closed in values.get("port_closed", {}).items() if is_closed)
        others = {one.name: values[one.name] for one in SHOCK_LEVERS if one.name in values}
        cost, demand = others.pop("port_cost", {}), others.pop("export_demand", {})
        shocks[good] = Shock(closed, cost, demand, shock_elasticities[good], others)
    problems = Problems()
    for data in goods:
        for fault in _faults(data, shocks[data.good], elasticities[data.good]):
            problems.add(f"The shock to {data.good}", fault)
    problems.raise_if_any()
    return shocks


def elasticity_ranges(settings: Settings, goods: Sequence[Accounts]) -> dict[str, Sequence[float]]:
    """The elasticities of foreign demand at which to try each good's shock: none where the user chose one."""
    names = [data.good for data in goods]
    chosen = settings.indexed("export_demand_elasticity", names, default={}, partial=True)
    return {good: () if good in chosen else EXPORT_ELASTICITY_RANGE for good in names}


def _require_keys(settings: Settings, data: Accounts) -> None:
    for one in (one for one in SHOCKS if settings.is_set(one.name)):
        if "country" in one.keys and not data.names["country"]:
            raise InputError(
                f"{one.name} acts on foreign buyers, and this data names none. Set year=2024 for built-in data that "
                "does, or add the table partners to your own."
            )
        if "port" in one.keys and not data.names["port"]:
            raise InputError("A shock acts on ports, and the data has none. Add the table ports.")


def _faults(data: Accounts, shock: Shock, elasticities: Elasticities) -> list[str]:
    """Why the shock can have no equilibrium."""
    faults = []
    open_exits = set(data.exits) - shock.idle_exits(data)
    open_entries = set(data.entries) - shock.closed
    if data.producers and not data.home_sales and not open_exits:
        faults.append("all output is exported, and no buyer is left. Keep a port open, with some demand.")
    if data.buyers and not data.home_sales and not open_entries:
        faults.append("all absorption is imported, and no port is left. Keep one open.")
    wanted = shock.closed - shock.deserted_exits(data)
    lost_exits = [k for k in data.exits if k in wanted and open_exits]
    lost_entries = [k for k in data.entries if k in shock.closed]
    sigmas = {**elasticities, **shock.elasticities}
    for name, lost in (("sigma_ports", lost_exits), ("sigma_mm" if open_entries else "sigma_dm", lost_entries)):
        if lost and sigmas[name] < LEAST_SIGMA_TO_CLOSE:
            faults.append(
                f"at {name}={sigmas[name]:.10g} buyers cannot do without {some(lost)}. "
                f"Set {name} to {LEAST_SIGMA_TO_CLOSE} or more, or raise port_cost in place of closing."
            )
    return faults
