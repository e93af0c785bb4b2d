"""What users may set. Each `Lever` is a mutable `Param` of the model, under its name.

To add one, put it in a list here and use it in an equation. Its keys may be good, state, port and country. A model
holds one good, so the `Param` has no index for the good. Setting anything in SHOCKS makes the run a shock.
"""

from milkshed.parameters import Lever, Parameter
from milkshed.parameters.levers import FACTOR, RATE

BY_GOOD = ("good",)
MOST_SIGMA = 50


def _sigma(name: str, between: str, default: float) -> Lever:
    return Lever(name, f"substitution between {between}", default, keys=BY_GOOD, at_least=0, at_most=MOST_SIGMA)


# The defaults of ELASTICITIES are the authors'.
SIGMAS = (
    _sigma("sigma_ln", "the local good and other states' goods", 3.0),
    _sigma("sigma_nn", "other states' goods", 5.0),
    _sigma("sigma_dm", "domestic goods and imports", 4.0),
    _sigma("sigma_mm", "imports from different ports", 8.0),
    _sigma("sigma_x", "states' goods at a port of export", 8.0),
)
ELASTICITIES = (
    *SIGMAS,
    Lever(
        "distance_elasticity",
        "elasticity of trade with distance; 0 at the frictionless anchor",
        -1.0,
        keys=BY_GOOD,
        at_least=-5,
        at_most=0,
        baseline=0.0,
    ),
)

SHOCKS = (
    # A closed port leaves the model's sets, so this one is no `Param`.
    Parameter("port_closed", "1 closes a port", 0, kind="integer", keys=("port",), at_least=0, at_most=1),
    Lever(
        "port_cost", "cost of all trade through a port", 1.0, unit=FACTOR, keys=("port",), at_least=0.01, at_most=100
    ),
    Lever(
        "export_demand",
        "foreign demand at a port, at given prices",
        1.0,
        unit=FACTOR,
        keys=("good", "port"),
        at_least=0,
        at_most=100,
    ),
    Lever(
        "partner_demand",
        "one country's demand, at given prices; at 0 it stops buying",
        1.0,
        unit=FACTOR,
        keys=("good", "country"),
        at_least=0,
        at_most=100,
    ),
    Lever(
        "partner_tariff",
        "a country's added tariff; 0.25 is 25%",
        0.0,
        unit=RATE,
        keys=("good", "country"),
        above=-1,
        at_most=4,
    ),
)

# The paper has no counterpart of these. The first two mirror sigma_mm and sigma_dm, as seen from abroad.
SHOCK_ELASTICITIES = (
    _sigma("sigma_ports", "ports of export, in a shock", 8.0),
    Lever(
        "export_demand_elasticity",
        "elasticity of foreign demand, in a shock; unless it is set, the headline also gives a range over others",
        4.0,
        keys=BY_GOOD,
        above=0,
        at_most=MOST_SIGMA,
    ),
    Lever(
        "home_demand_elasticity",
        "elasticity of a state's demand, in a shock; 1 holds its spending fixed",
        1.0,
        keys=BY_GOOD,
        above=0,
        at_most=MOST_SIGMA,
    ),
)
EXPORT_ELASTICITY_RANGE = (1.0, 2.0, 4.0, 8.0)

PARAMETERS = (*ELASTICITIES, *SHOCKS, *SHOCK_ELASTICITIES)
LEVERS = tuple(one for one in PARAMETERS if isinstance(one, Lever))
SHOCK_LEVERS = tuple(one for one in SHOCKS if isinstance(one, Lever))
