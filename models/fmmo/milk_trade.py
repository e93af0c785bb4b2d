"""Which routes carry milk, which markets they form, and one definite set of gross flows.

Routes form cycles, so many sets of gross flows fit one equilibrium. Prices, and so the open routes, are unique.
"""

import pyomo.environ as pyo
from pyomo.core.expr import identify_variables, replace_expressions

from milkshed.algebra import Model, Relation
from milkshed.models.fmmo.calibration import Benchmark
from milkshed.models.fmmo.levels import POUNDS
from milkshed.models.fmmo.symbols import MILLION
from milkshed.results import Outcome
from milkshed.solving.compiled import compile_model
from milkshed.solving.residual import margins

Route = tuple[str, str]

TIE = 1e-8
TINY = 1e-5  # of the mean flow: in choosing the gross flows, no route counts as smaller than this


def open_routes(m: Model) -> set[Route]:
    """The routes between regions on which the price gap pays the haul."""
    return {(i, j) for i, j in _usable_routes(m) if i != j}


def _usable_routes(m: Model) -> set[Route]:
    gaps = margins(compile_model(m).system, m.milk_shipped)
    return {route for route in m.milk_routes if gaps.get(route, 1) <= TIE or m.milk_shipped[route].value > TIE}


def markets(m: Model) -> list[list[str]]:
    """Groups of regions that open routes tie together, in the order of the data."""
    market = {region: {region} for region in m.regions}
    for origin, destination in open_routes(m):
        joined = market[origin] | market[destination]
        market.update(dict.fromkeys(joined, joined))
    # At the very cost that ends trade, a route can be open and yet carry nothing.
    trading = {region for i, j in m.hauls if m.milk_shipped[i, j].value > TIE for region in market[i]}
    market |= {region: {region} for region in m.regions if region not in trading}
    groups = (tuple(member for member in m.regions if member in market[region]) for region in m.regions)
    return [list(group) for group in dict.fromkeys(groups)]


def nearest_flows(m: Model, data: Benchmark) -> Model:
    """A small programme for the flows nearest the benchmark's that deliver the solved production and use."""
    usable = _usable_routes(m)
    size = (data.milk_shipments / data.milk_shipments.mean()).to_dict()
    root = {route: max(size[route], TINY) ** 0.5 for route in m.milk_routes if route in usable}
    flows = pyo.ConcreteModel(name="Gross milk flows")
    # Each flow is scaled by the root of its size, which keeps a small route from spoiling the programme's conditioning.
    flows.scaled = pyo.Var(list(root), bounds=(0, None))
    flows.ratio = pyo.Expression(
        list(m.milk_routes), rule=lambda f, i, j: f.scaled[i, j] * (root[i, j] / size[i, j]) if (i, j) in root else 0.0
    )
    unknown = {id(m.milk_shipped[route]): flows.ratio[route] for route in m.milk_routes}

    def restated(equation: Relation) -> Relation:
        solved = {id(variable): variable.value for variable in identify_variables(equation.expr)}
        return replace_expressions(equation.expr, solved | unknown)

    flows.balance = pyo.ConstraintList()
    for equation in (*m.milk_receipts.values(), *m.milk_market.values()):
        flows.balance.add(restated(equation))
    flows.distance = pyo.Objective(expr=sum((x - size[route] / root[route]) ** 2 for route, x in flows.scaled.items()))
    return flows


def gross_flows(ratios: Model, data: Benchmark) -> Outcome:
    """`ratios` holds each route's flow relative to the benchmark."""
    pounds = {route: size * pyo.value(ratios[route]) / MILLION for route, size in data.milk_shipments.items()}
    return Outcome("milk_shipped", POUNDS, pounds)
