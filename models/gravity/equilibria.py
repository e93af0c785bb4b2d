"""Solving one good: the frictionless anchor, the benchmark with frictions and, if there is one, the shock."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from milkshed.algebra import Model
from milkshed.errors import SolveError
from milkshed.models.gravity.books import unbalanced
from milkshed.models.gravity.calibration import Accounts
from milkshed.models.gravity.closure import hold_values_fixed, mismatched_flows, start_at_unit_costs, verify_adding_up
from milkshed.models.gravity.equations import build_model
from milkshed.models.gravity.levers import ELASTICITIES, SHOCK_ELASTICITIES, SHOCK_LEVERS
from milkshed.models.gravity.parameters import Elasticities, apply_elasticities
from milkshed.models.gravity.shocks import Shock, build_shock_model
from milkshed.models.gravity.symbols import store
from milkshed.parameters.levers import trial_shock
from milkshed.results import Outcome
from milkshed.results.declared import declared_outcomes
from milkshed.solving.compiled import evaluator_of, forget

Solve = Callable[[Model, str], object]  # takes a model and a label for the solve
FLOWS = {"interstate_flows": "state to state", "export_flows": "state to port", "import_flows": "port to state"}


@dataclass(frozen=True)
class Equilibrium:
    """Flows have origins in rows and destinations in columns, and cover every state and port in the data."""

    interstate_flows: pd.DataFrame
    export_flows: pd.DataFrame
    import_flows: pd.DataFrame
    farm_price: pd.Series  # by producer
    price_index: pd.Series  # by buyer
    adding_up_gap: float
    faults: Sequence[str] = ()  # the accounts that do not balance
    declared: Sequence[Outcome] = ()  # the model's symbols that have a unit

    @property
    def exports(self) -> pd.Series:
        return self.export_flows.sum(axis="columns")

    @property
    def imports(self) -> pd.Series:
        return self.import_flows.sum()

    @property
    def revenue(self) -> pd.Series:
        return self.interstate_flows.sum(axis="columns") + self.exports


@dataclass(frozen=True)
class Study:
    """All the equilibria of one good."""

    data: Accounts
    elasticities: Elasticities
    shock: Shock | None
    anchor: Equilibrium
    benchmark: Equilibrium
    shocked: Equilibrium | None
    # The shock at each of a range of elasticities of foreign demand; None where no equilibrium was found.
    by_elasticity: Mapping[float, Equilibrium | None] = field(default_factory=dict)

    @property
    def equilibria(self) -> list[Equilibrium]:
        return [at for at in (self.anchor, self.benchmark, self.shocked, *self.by_elasticity.values()) if at]

    @cached_property
    def is_affected(self) -> bool:
        before, after = self.compared
        moved = sum((getattr(after, name) - getattr(before, name)).abs().to_numpy().sum() for name in FLOWS)
        return bool(moved > 1e-8 * self.data.supply)

    @property
    def compared(self) -> tuple[Equilibrium, Equilibrium]:
        """The run's baseline and counterfactual."""
        return (self.benchmark, self.shocked) if self.shocked else (self.anchor, self.benchmark)


def anchor_model(data: Accounts, elasticities: Elasticities, numeraire: str | None = None) -> Model:
    """The paper's model, without frictions as yet."""
    m = build_model(data)
    apply_elasticities(m, elasticities)
    hold_values_fixed(m, numeraire)
    return m


def study_good(
    data: Accounts,
    elasticities: Elasticities,
    solve: Solve,
    shock: Shock | None = None,
    numeraire: str | None = None,
    export_elasticities: Sequence[float] = (),
) -> Study:
    """A shock that changes anything is also solved at each of `export_elasticities`."""

    equilibrium = partial(solved, data, solve)
    with PauseGC():  # or a sixth of the time goes on scanning expressions that are all in use
        m = anchor_model(data, elasticities, numeraire)
        anchor = equilibrium(m, "anchor" if shock else "baseline")
        add_frictions(m, elasticities)
        benchmark = equilibrium(m, "baseline" if shock else "counterfactual")
        forget(m)
        if shock is None:
            return Study(data, elasticities, shock, anchor, benchmark, None)

        shock_model = build_shock_model(data, m, shock)
        shocked = equilibrium(shock_model, "counterfactual")
        if len(shocked.declared) > len(benchmark.declared):  # a result declared in shocks.py needs its baseline
            at_rest = equilibrium(build_shock_model(data, m, no_shock(data, shock.elasticities)), "no shock")
            benchmark = replace(benchmark, declared=at_rest.declared)
        study = Study(data, elasticities, shock, anchor, benchmark, shocked)
        others: dict[float, Equilibrium | None] = dict.fromkeys(
            export_elasticities if study.is_affected and data.exits else ()
        )
        for elasticity in others:
            if elasticity == shock.elasticities["export_demand_elasticity"] or not shock_model.exits:
                others[elasticity] = shocked
                continue
            shock_model.export_demand_elasticity = elasticity
            with suppress(SolveError):  # the result that was asked for stands, and the report names the gap
                others[elasticity] = equilibrium(shock_model, f"elasticity {elasticity:g}")
        forget(shock_model)
    return replace(study, by_elasticity=others)


def add_frictions(m: Model, elasticities: Elasticities) -> None:
    store(m, {one.name: elasticities[one.name] for one in ELASTICITIES if one.baseline is not None})
    start_at_unit_costs(m)


def no_shock(data: Accounts, elasticities: Elasticities) -> Shock:
    unchanged = dict.fromkeys(data.names["port"], 1.0)
    return Shock(frozenset(), unchanged, unchanged, elasticities)


def audit_good(data: Accounts, elasticities: Elasticities, shock_elasticities: Elasticities, solve: Solve) -> list[str]:
    """What does not balance, under either closure, once every lever has moved a little."""
    try:
        with PauseGC():
            m = anchor_model(data, elasticities)
            add_frictions(m, elasticities)
            trial_shock(m, ELASTICITIES)
            if faults := solved(data, solve, m, "trial").faults:
                return list(faults)
            m = build_shock_model(data, m, no_shock(data, shock_elasticities))
            trial_shock(m, (*SHOCK_LEVERS, *SHOCK_ELASTICITIES))
            return list(solved(data, solve, m, "trial shock").faults)
    except SolveError as error:
        return [str(error)]


def solved(data: Accounts, solve: Solve, m: Model, label: str) -> Equilibrium:
    try:
        solve(m, f"{label} {data.good}")
    except SolveError as error:
        if fault := mismatched_flows(m):
            raise type(error)(f"{error}\nA likely cause: {fault}") from None
        raise
    return read_equilibrium(m, data)


def read_equilibrium(m: Model, data: Accounts) -> Equilibrium:
    value = evaluator_of(m)

    def levels(symbol: pyo.Expression) -> pd.Series:
        return pd.Series({key: value(level) for key, level in symbol.items()}, dtype=float)

    def matrix(flow: pyo.Expression, origins: pd.Index, destinations: pd.Index) -> pd.DataFrame:
        cells = np.zeros((len(origins), len(destinations)))
        row, column = ({name: at for at, name in enumerate(names)} for names in (origins, destinations))
        for (origin, destination), level in flow.items():
            cells[row[origin], column[destination]] = value(level)
        return pd.DataFrame(cells, origins.rename("origin"), destinations.rename("destination"))

    states, ports = data.production.index, data.exports.index
    flows = (
        matrix(m.interstate_flow, states, states),
        matrix(m.export_flow, states, ports),
        matrix(m.import_flow, ports, states),
    )
    faults = unbalanced(m, data, value, *flows)
    gap = verify_adding_up(m, value, faults)
    return Equilibrium(*flows, levels(m.farm_price), levels(m.price_index), gap, faults, declared_outcomes(m, value))
