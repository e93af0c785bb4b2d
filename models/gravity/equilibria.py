"""Solving one good: the frictionless anchor, the benchmark with frictions and, if there is one, the shock."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from milkshed.algebra import Model
from milkshed.models.gravity.calibration import Accounts
from milkshed.models.gravity.closure import hold_values_fixed, start_at_unit_costs, verify_adding_up
from milkshed.models.gravity.equations import build_model
from milkshed.models.gravity.parameters import Elasticities, apply_elasticities
from milkshed.models.gravity.shocks import Shock, build_shock_model
from milkshed.solving.residual import Evaluator

Solve = Callable[[Model, str], object]  # takes a model and a label for the solve


@dataclass(frozen=True)
class Equilibrium:
    """Flows have origins in rows and destinations in columns, and cover every state and port in the data."""

    interstate_flows: pd.DataFrame
    export_flows: pd.DataFrame
    import_flows: pd.DataFrame
    farm_price: pd.Series  # by producer
    price_index: pd.Series  # by buyer
    adding_up_gap: float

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
    data: Accounts, elasticities: Elasticities, solve: Solve, shock: Shock | None = None, numeraire: str | None = None
) -> Study:
    def equilibrium(m: Model, label: str) -> Equilibrium:
        solve(m, f"{label} {data.good}")
        return read_equilibrium(m, data)

    with PauseGC():  # or a sixth of the time goes on scanning expressions that are all in use
        m = anchor_model(data, elasticities, numeraire)
        anchor = equilibrium(m, "anchor" if shock else "baseline")
        m.distance_elasticity = elasticities["distance_elasticity"]
        start_at_unit_costs(m)
        benchmark = equilibrium(m, "baseline" if shock else "counterfactual")
        shocked = equilibrium(build_shock_model(data, m, shock), "counterfactual") if shock else None
    return Study(data, elasticities, shock, anchor, benchmark, shocked)


def read_equilibrium(m: Model, data: Accounts) -> Equilibrium:
    value = Evaluator()

    def levels(symbol: pyo.Expression) -> pd.Series:
        return pd.Series({key: value(level) for key, level in symbol.items()}, dtype=float)

    def matrix(flow: pyo.Expression, origins: pd.Index, destinations: pd.Index) -> pd.DataFrame:
        cells = levels(flow).unstack() if len(flow) else pd.DataFrame(dtype=float)
        cells = cells.reindex(index=origins, columns=destinations, fill_value=0.0)
        return cells.rename_axis(index="origin", columns="destination")

    states, ports = data.production.index, data.exports.index
    return Equilibrium(
        matrix(m.interstate_flow, states, states),
        matrix(m.export_flow, states, ports),
        matrix(m.import_flow, ports, states),
        levels(m.farm_price),
        levels(m.price_index),
        verify_adding_up(m, value),
    )
