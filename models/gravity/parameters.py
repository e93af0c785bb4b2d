"""What users may set, and how it enters the model. The defaults of ELASTICITIES are the authors'."""

import math
from collections.abc import Mapping, Sequence

from milkshed.algebra import Model
from milkshed.common.names import some
from milkshed.errors import InputError
from milkshed.models.gravity.calibration import Accounts
from milkshed.models.gravity.shocks import Shock
from milkshed.models.gravity.symbols import COST_SIGMA
from milkshed.parameters import Parameter
from milkshed.parameters.settings import Settings
from milkshed.tables import Problems

BY_GOOD = ("good",)
MOST_SIGMA = 50
LEAST_SIGMA_TO_CLOSE = 1.01  # as sigma falls to 1, losing a port makes the price index infinite
LARGEST_LOG = 600  # exp(710) overflows


def _sigma(name: str, between: str, default: float) -> Parameter:
    return Parameter(name, f"substitution between {between}", default, keys=BY_GOOD, at_least=0, at_most=MOST_SIGMA)


SIGMAS = (
    _sigma("sigma_ln", "the local good and other states' goods", 3.0),
    _sigma("sigma_nn", "other states' goods", 5.0),
    _sigma("sigma_dm", "domestic goods and imports", 4.0),
    _sigma("sigma_mm", "imports from different ports", 8.0),
    _sigma("sigma_x", "states' goods at a port of export", 8.0),
)
ELASTICITIES = (
    *SIGMAS,
    Parameter("distance_elasticity", "elasticity of trade with distance", -1.0, keys=BY_GOOD, at_least=-5, at_most=0),
)
SHOCKS = (
    Parameter("port_closed", "shock: 1 closes a port", 0, kind="integer", keys=("port",), at_least=0, at_most=1),
    Parameter(
        "port_cost",
        "shock: factor on the cost of trade through a port",
        1.0,
        keys=("port",),
        at_least=0.01,
        at_most=100,
    ),
    Parameter(
        "export_demand",
        "shock: factor on foreign demand at given prices",
        1.0,
        keys=("good", "port"),
        at_least=0,
        at_most=100,
    ),
)
# The paper has no counterpart of these. The first two mirror sigma_mm and sigma_dm, as seen from abroad.
SHOCK_ELASTICITIES = (
    _sigma("sigma_ports", "ports of export, in a shock", 8.0),
    Parameter(
        "export_demand_elasticity",
        "elasticity of foreign demand, in a shock",
        4.0,
        keys=BY_GOOD,
        above=0,
        at_most=MOST_SIGMA,
    ),
    Parameter(
        "home_demand_elasticity",
        "elasticity of a state's demand, in a shock; 1 holds its spending fixed",
        1.0,
        keys=BY_GOOD,
        above=0,
        at_most=MOST_SIGMA,
    ),
)
PARAMETERS = (*ELASTICITIES, *SHOCKS, *SHOCK_ELASTICITIES)

Elasticities = Mapping[str, float]


def by_good(parameters: Sequence[Parameter], settings: Settings, goods: Sequence[Accounts]) -> dict[str, Elasticities]:
    names = [data.good for data in goods]
    values = {parameter.name: settings.indexed(parameter.name, names) for parameter in parameters}
    return {good: {name: values[name][good] for name in values} for good in names}


def cost_sigmas(elasticities: Elasticities) -> dict[str, float]:
    """The elasticity in each kind of route's cost, t = miles ** (distance_elasticity / (1 - sigma)).

    At a sigma of 1 or less no cost that rises with distance makes spending fall with it, so the cost stays at
    what the default sigma gives.
    """
    defaults = {parameter.name: parameter.default for parameter in SIGMAS}
    return {kind: elasticities[name] if elasticities[name] > 1 else defaults[name] for kind, name in COST_SIGMA.items()}


def apply_elasticities(m: Model, elasticities: Elasticities) -> None:
    """Set the elasticities of substitution. The model stays frictionless until its distance elasticity is set."""
    for parameter in SIGMAS:
        m.component(parameter.name).set_value(elasticities[parameter.name])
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
    ports = list(goods[0].exports.index)
    if not ports:
        raise InputError("A shock acts on ports, and the data has none. Add the table ports.")
    closed = frozenset(port for port, is_closed in settings.indexed("port_closed", ports).items() if is_closed)
    cost = settings.indexed("port_cost", ports)
    demand = settings.indexed("export_demand", [data.good for data in goods], ports)
    shocks = {
        good: Shock(closed, cost, {port: demand[good, port] for port in ports}, values)
        for good, values in by_good(SHOCK_ELASTICITIES, settings, goods).items()
    }
    problems = Problems()
    for data in goods:
        for fault in _faults(data, shocks[data.good], elasticities[data.good]):
            problems.add(f"The shock to {data.good}", fault)
    problems.raise_if_any()
    return shocks


def _faults(data: Accounts, shock: Shock, elasticities: Elasticities) -> list[str]:
    """Why the shock can have no equilibrium."""
    faults = []
    open_exits = set(data.exits) - shock.idle_exits(data)
    open_entries = set(data.entries) - shock.closed
    if data.producers and not data.home_sales and not open_exits:
        faults.append("all output is exported, and no buyer is left. Keep a port open, with some demand.")
    if data.buyers and not data.home_sales and not open_entries:
        faults.append("all absorption is imported, and no port is left. Keep one open.")
    lost_exits = [k for k in data.exits if k in shock.closed and shock.export_demand[k] > 0 and open_exits]
    lost_entries = [k for k in data.entries if k in shock.closed]
    sigmas = {**elasticities, **shock.elasticities}
    for name, lost in (("sigma_ports", lost_exits), ("sigma_mm" if open_entries else "sigma_dm", lost_entries)):
        if lost and sigmas[name] < LEAST_SIGMA_TO_CLOSE:
            faults.append(
                f"at {name}={sigmas[name]:.10g} buyers cannot do without {some(lost)}. "
                f"Set {name} to {LEAST_SIGMA_TO_CLOSE} or more, or raise port_cost in place of closing."
            )
    return faults
