"""One rule for choosing among equally profitable shipping plans, so that no result depends on the solver.

Transport costs the same for all milk, so ties are common: two price takers who both deliver to a region can swap
its fluid market for its quota. The choice matters beyond the flows, since whoever fills a quota collects its rent.

The rule: keep as much milk at home as possible, counting milk in a region's own quota twice, and spread what is
still tied as evenly as possible.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable

import numpy as np
import pyomo.environ as pyo

from milkshed.algebra import Model
from milkshed.models.conduct.market import FLUID, OVER_QUOTA, WITHIN_QUOTA
from milkshed.models.conduct.present import Present

Route = tuple[str, str, str]
Ends = dict[Route, tuple[Hashable, Hashable]]  # the two totals that a route counts toward: its board's and its buyer's
Limits = dict[Hashable, tuple[float | None, float | None]]

NEGLIGIBLE = 1e-9
LONGEST_CYCLE = 40  # routes; among more there is hardly ever just one


class Ties:
    """The ties in a model's current solution. Margins are read from the model's own equations."""

    def __init__(self, m: Model) -> None:
        self.m, self.present = m, Present(m)
        self.margins, self._load = self.present.margins, self.present.load
        self._routes = dict(m.shipped.items())

    def choose(self, solve: Callable[[Model], object]) -> list[Route]:
        """Load the prices and the plan that the rule picks, at the current supplies. Returns the tied routes."""
        self.present.refresh()
        self._choose_prices()
        return self._choose_flows(solve)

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
        if (best := _round_one_cycle(before, ends, slack)) is None:
            solve(plan := _plan(before, ends, slack))
            best = plan.flow.extract_values()
        chosen = {route: flow if flow > NEGLIGIBLE / 1000 else 0.0 for route, flow in best.items()}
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
    penalties = _penalties(flows)
    plan.rule = pyo.Objective(expr=sum(penalties[route] * flow + flow**2 / 2 for route, flow in plan.flow.items()))
    return plan


def _penalties(flows: dict[Route, float]) -> dict[Route, float]:
    """The rule minimises these times the flows, plus half the flows' squares."""
    # A unit moved round any cycle changes the squares by less than this weight, so they only break remaining ties.
    weight = 1 + 2 * sum(flows.values())
    return {(i, outlet, j): weight * (1 if i != j else -(outlet == WITHIN_QUOTA)) for i, outlet, j in flows}


def _round_one_cycle(flows: dict[Route, float], ends: Ends, slack: Limits) -> dict[Route, float] | None:
    """The optimum of `_plan` if milk can move in only one way, as is usual. That needs no solver."""
    if len(ends) > LONGEST_CYCLE:
        return None
    totals = list(dict.fromkeys(total for pair in ends.values() for total in pair))
    counts = np.array([[total in pair for pair in ends.values()] for total in totals], dtype=float)
    fixed = counts[[total not in slack for total in totals]]
    strengths, directions = np.linalg.eigh(fixed.T @ fixed)
    if (strengths < 1e-9).sum() != 1:
        return None
    way = np.round(directions[:, 0] / np.abs(directions[:, 0]).max())  # 1 where milk is added, and -1 where it is taken
    now = np.maximum(list(flows.values()), 0.0)
    limits = list(zip(way, now, strict=True))  # for each: step x change >= -room
    for total, change in zip(totals, counts @ way, strict=True):
        fall, rise = slack.get(total, (None, None))
        limits += [(sign * change, room) for sign, room in ((1, fall), (-1, rise)) if room is not None]
    least = max((-room / change for change, room in limits if change > 0), default=-np.inf)
    most = min((-room / change for change, room in limits if change < 0), default=np.inf)
    step = np.clip(-way @ (now + list(_penalties(flows).values())) / (way @ way), least, most)
    return dict(zip(flows, (now + step * way).tolist(), strict=True))
