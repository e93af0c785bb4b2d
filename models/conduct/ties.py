"""One rule for choosing among equally profitable shipping plans, so that no result depends on the solver.

Transport costs the same for all milk, so ties are common: two price takers who both deliver to a region can swap
its fluid market for its quota. The choice matters beyond the flows, since whoever fills a quota collects its rent.

The rule: keep as much milk at home as possible, counting milk in a region's own quota twice, and spread what is
still tied as evenly as possible.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import pyomo.environ as pyo

from milkshed.algebra import Model
from milkshed.models.conduct.market import FLUID, OVER_QUOTA, WITHIN_QUOTA
from milkshed.solving.residual import Evaluator, margins
from milkshed.solving.system import System

Route = tuple[str, str, str]
Ends = dict[Route, tuple[Hashable, Hashable]]  # the two totals that a route counts toward: its board's and its buyer's
Limits = dict[Hashable, tuple[float | None, float | None]]

NEGLIGIBLE = 1e-9


class Ties:
    """The ties in a model's current solution. Margins are read from the model's own equations."""

    def __init__(self, m: Model) -> None:
        self.m = m
        self.system = System(m)
        self.value = Evaluator()  # at the point that `choose` left, so that what follows need not evaluate it again
        self._routes = dict(m.shipped.items())

    def choose(self, solve: Callable[[Model], object]) -> list[Route]:
        """Load the prices and the plan that the rule picks, at the current supplies. Returns the tied routes."""
        self.value = Evaluator()
        self._choose_prices()
        return self._choose_flows(solve)

    def margins(self, variables: Mapping[Any, Any]) -> dict[Any, float]:
        return margins(self.system, variables, self.value)

    def _load(self, variable: Any, values: Mapping[Any, float]) -> None:
        if values:
            variable.set_values(values, skip_validation=True)
            self.value = Evaluator()

    def _choose_prices(self) -> None:
        """Where nothing is traded a range of prices is an equilibrium. Take the worth of the first unit."""
        m = self.m
        idle = {j: margin for j, margin in self.margins(m.fluid_demand).items() if margin > NEGLIGIBLE}
        self._load(m.fluid_price, {j: m.fluid_price[j].value - margin for j, margin in idle.items()})
        if unused := [j for j in m.regions if m.quota[j].value == 0]:
            gaps = self.margins(self._routes)
            excess = {j: min(gaps.get((i, WITHIN_QUOTA, j), float("inf")) for i in m.regions) for j in unused}
            self._load(m.quota_rent, {j: max(m.quota_rent[j].value - excess[j], 0.0) for j in unused})

    def _choose_flows(self, solve: Callable[[Model], object]) -> list[Route]:
        m, gaps = self.m, self.margins(self._routes)
        player = {i: p for i, p in m.memberships if m.member[i, p].value}
        ends: Ends = {
            route: (("board", route[0]), self._buyer(route, player))
            for route, margin in gaps.items()
            if margin <= NEGLIGIBLE or self._routes[route].value > NEGLIGIBLE
        }
        slack = self._slack()
        ends = _on_cycles(ends, slack)
        if not ends:
            return []
        before = {route: m.shipped[route].value for route in ends}
        plan = _plan(before, ends, slack)
        solve(plan)
        chosen = {
            route: flow if flow > NEGLIGIBLE / 1000 else 0.0 for route, flow in plan.flow.extract_values().items()
        }
        self._load(m.shipped, chosen)
        after = self.margins({route: m.shipped[route] for route in ends})
        if any(abs(after[route] - gaps[route]) > 100 * NEGLIGIBLE for route in ends):
            self._load(m.shipped, before)  # an edited equation tells these routes apart
            return []
        return list(ends)

    def _buyer(self, route: Route, player: dict[str, str]) -> Hashable:
        """The total that a shipment counts toward. A player with a markup minds its own fluid sales."""
        m, (i, outlet, j) = self.m, route
        if outlet == FLUID and i in player and m.conjecture[player[i], j].value > -1:
            return outlet, j, player[i]
        return outlet, j

    def _slack(self) -> Limits:
        """How far each total may fall and rise, where a price of zero lets it move at all."""
        m = self.m
        slack: Limits = {(OVER_QUOTA, j): (None, None) for j in m.regions}
        for price, total in ((m.marginal_revenue, "board"), (m.quota_rent, WITHIN_QUOTA), (m.fluid_price, FLUID)):
            for i, room in self.margins(price).items():
                if price[i].value <= NEGLIGIBLE:
                    slack[total, i] = (max(room, 0.0), None) if total == FLUID else (None, max(room, 0.0))
        return slack


def _on_cycles(ends: Ends, slack: Limits) -> Ends:
    """Drop each route that a fixed total pins down because no other route shares it, until none is left."""
    while True:
        sharing = Counter(total for pair in ends.values() for total in pair)
        free = {route: pair for route, pair in ends.items() if all(sharing[end] > 1 or end in slack for end in pair)}
        if len(free) == len(ends):
            return free
        ends = free


def _plan(flows: dict[Route, float], ends: Ends, slack: Limits) -> Model:
    plan = pyo.ConcreteModel(name="Tied routes")
    plan.flow = pyo.Var(list(ends), within=pyo.NonNegativeReals, initialize=0.0)
    routes_of = defaultdict(list)
    for route, pair in ends.items():
        for total in pair:
            routes_of[total].append(route)
    plan.totals = pyo.ConstraintList()
    for total, routes in routes_of.items():
        now, planned = sum(max(flows[route], 0.0) for route in routes), sum(plan.flow[route] for route in routes)
        fall, rise = slack.get(total, (0.0, 0.0))
        if total not in slack:
            plan.totals.add(planned == now)
        elif fall is not None:
            plan.totals.add(planned >= now - fall)
        elif rise is not None:
            plan.totals.add(planned <= now + rise)
    # A unit moved round any cycle changes the squares by less than this weight, so they only break remaining ties.
    weight = 1 + 2 * sum(flows.values())
    away = sum(plan.flow[i, outlet, j] for i, outlet, j in ends if i != j)
    own_quota = sum(plan.flow[i, outlet, j] for i, outlet, j in ends if i == j and outlet == WITHIN_QUOTA)
    plan.rule = pyo.Objective(expr=weight * (away - own_quota) + sum(flow**2 for flow in plan.flow.values()) / 2)
    return plan
