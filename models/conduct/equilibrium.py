"""Solving one case after another on one model, by the single MCP or by the paper's iteration."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from milkshed.algebra import Model
from milkshed.errors import InputError, SolveError
from milkshed.models.conduct import symbols
from milkshed.models.conduct.equations import build_model
from milkshed.models.conduct.iteration import PROGRAMMES, STOPPING_ERROR, iterate, supply_gaps
from milkshed.models.conduct.market import Market
from milkshed.models.conduct.outcomes import Equilibrium, read_equilibrium
from milkshed.models.conduct.parameters import LEVERS
from milkshed.models.conduct.structure import Case, Structure
from milkshed.models.conduct.ties import Route, Ties
from milkshed.parameters.levers import trial_shock
from milkshed.solving import Solution
from milkshed.solving.residual import Evaluator, describe, violations
from milkshed.solving.solution import TOLERANCE

Solve = Callable[[Model, str], Solution]

METHODS = ("mcp", *PROGRAMMES)
MOST_TIE_ROUNDS = 60
DETERRENT = 1e-3  # a passing surcharge that keeps milk off the tied routes that the rule leaves empty


@dataclass(frozen=True)
class Solvers:
    """The caller's solvers, one for each kind of problem. Each takes a model and a label."""

    main: Solve
    nearby: Solve  # one of many similar equilibria
    tie_plan: Solve  # a small QP
    least_change: Solve  # an equilibrium, moving tied flows as little as it can


class Economy:
    """A market's curves, ready to be solved under any policy and any of `structures`."""

    def __init__(self, market: Market, structures: Iterable[Structure], solvers: Solvers, method: str = "mcp") -> None:
        self.solvers, self.method = solvers, method
        self.scales = market.scales()
        self.model = build_model(market.rescaled(*self.scales), structures)
        self.ties = Ties(self.model)
        self._competitive_prices: dict[Market, dict[str, float]] = {}
        self._scaled: dict[Market, Market] = {}
        self._in_model: Market | None = None
        self._started = False

    def solve(self, case: Case, label: str, *, nearby: bool = False, trial: bool = False) -> Equilibrium:
        """A `trial` moves every lever a little from the case's value, to try the books."""
        m, solve = self.model, self.solvers.nearby if nearby else self.solvers.main
        if case.needs_differentials and case.market not in self._competitive_prices:
            competition = replace(case, structure=Structure.of(case.structure.regions))
            self.solve(competition, "competitive differentials", nearby=nearby)
        if case.market not in self._scaled:
            self._scaled[case.market] = case.market.rescaled(*self.scales)
        if case.market is not self._in_model:
            symbols.set_policy(m, self._scaled[case.market])
        symbols.set_structure(m, case, self._competitive_prices[case.market] if case.needs_differentials else {})
        self._in_model = None  # a solve that fails may leave the transport costs changed
        if trial:
            trial_shock(m, LEVERS)
        if not self._started:
            symbols.set_start(m)
            self._started = True
        tied = self._solve_mcp(solve, label) if self.method == "mcp" else self._iterate(case, label)
        value = self.ties.present.value
        self._refuse_short_supply(case, value)
        self._verify(label, value)
        self._in_model = None if trial else case.market
        if not case.structure.coalitions:
            self._competitive_prices[case.market] = m.pooled_price.extract_values()
        return read_equilibrium(m, case, self.scales, has_ties=bool(tied), value=value)

    def _break_ties(self) -> list[Route]:
        return self.ties.choose(lambda plan: self.solvers.tie_plan(plan, "tied routes"))

    def _solve_mcp(self, solve: Solve, label: str) -> list[Route]:
        """One solve, unless the tie rule moves revenue between pools, and supply must follow."""
        m = self.model
        solve(m, label)
        for _ in range(MOST_TIE_ROUNDS):
            tied = self._break_ties()
            if not tied or max(map(abs, supply_gaps(m, self.ties.present).values())) <= STOPPING_ERROR:
                return tied
            costs = {route: m.transport_cost[route].value for route in tied if m.shipped[route].value == 0}
            m.transport_cost.store_values({route: cost + DETERRENT for route, cost in costs.items()})
            self.solvers.least_change(m, "chosen routes only")
            m.transport_cost.store_values(costs)
            self.solvers.least_change(m, f"{label}, ties settled")
        raise SolveError(
            f"In the solve '{label}': supply did not settle after the choice among tied routes. Use --method qp, or "
            "make the transport costs differ a little."
        )

    def _iterate(self, case: Case, label: str) -> list[Route]:
        tied: list[Route] = []

        def solve(programme: Model, number: int | None) -> Solution:
            return self.solvers.main(programme, label if number is None else f"round {number}")

        def break_ties() -> None:
            tied[:] = self._break_ties()

        iterate(
            self.model,
            replace(case, market=self._scaled[case.market]),
            self.method,
            solve,
            break_ties,
            self.ties.present,
        )
        return tied

    def _verify(self, label: str, value: Evaluator) -> None:
        """The point that is reported, after ties and whatever the method, must satisfy equations.py."""
        if broken := [found for found in violations(self.ties.present.system, (), value) if found.size > TOLERANCE]:
            raise SolveError(
                f"In the solve '{label}': the answer does not satisfy the equilibrium conditions.\n{describe(broken)}\n"
                "After an edit to equations.py, use --method mcp or make the same edit in programmes.py."
            )

    def _refuse_short_supply(self, case: Case, value: Evaluator) -> None:
        m, (quantity, price) = self.model, self.scales
        faults = []
        for i in m.regions:
            if (wished := value(m.supply_curve[i])) < m.least_supply[i] - TOLERANCE:
                at = f"at its pooled price of {m.pooled_price[i].value * price:,.6g}"
                faults.append(
                    f"region {i} would supply {max(wished, 0) * quantity:,.6g} {at}, which is below its outside "
                    f"shipment of {m.outside_shipment[i] * quantity:,.6g}. Lower outside_shipment or raise its supply."
                    if m.outside_shipment[i] > 0
                    else f"region {i} would supply no milk {at}, and so has no pool. Raise its supply curve."
                )
        if faults:
            raise InputError(f"Under {case.name}, " + " Also, ".join(faults))


def trial_faults(case: Case, solvers: Solvers) -> list[str]:
    """The books after a trial shock. Competition and monopoly are tried too, since they use other routes and pools."""
    names = case.market.names
    structures = dict.fromkeys([case.structure, Structure.of(names), Structure.of(names, [names])])
    economy = Economy(case.market, structures, solvers)
    for structure in structures:
        try:
            tried = case if structure == case.structure else Case(case.market, structure, case.pooling)
            found = economy.solve(tried, "trial shock", trial=True)
        except InputError:  # the data may rule out a structure that the user did not ask for
            if structure == case.structure:
                raise
            continue
        if found.faults:
            return [f"Under {found.case.name}: {fault}" for fault in found.faults]
    return []
