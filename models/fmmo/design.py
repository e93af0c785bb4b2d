"""Three optimal policies: the equilibrium of equations.py, with its levers set free and an objective on top."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from milkshed.algebra import Model, Relation
from milkshed.models.fmmo.calibration import Benchmark
from milkshed.results import Exhibit, Outcome

# Surplus and rents enter in billions, the scale of the other equations.
BILLION = 1e3


@dataclass(frozen=True)
class Design:
    goal: str
    uses_quotas: bool
    favours_consumers: bool


DESIGNS = {
    "consumer-wedges": Design(
        "wedges that maximise U.S. consumer surplus while no region's land rent falls", False, True
    ),
    "consumer-quotas": Design(
        "no wedges, and quotas that maximise U.S. consumer surplus while no region's land and quota rent falls",
        True,
        True,
    ),
    "producer-wedges": Design("wedges that maximise land rent while U.S. consumer surplus does not fall", False, False),
}


def add_design(m: Model, data: Benchmark, design: Design, max_wedge: Mapping[str, float]) -> None:
    """Turn the solved baseline into the policy problem. "Does not fall" is measured from that solution."""
    todays_rent = {i: pyo.value(m.land_rent[i]) for i in m.regions}
    todays_surplus = pyo.value(sum(m.consumer_surplus.values()))
    if design.uses_quotas:
        _free_the_quotas(m)
    else:
        _free_the_wedges(m, data, max_wedge)
    surplus = sum(m.consumer_surplus.values()) - todays_surplus
    rent = {i: m.land_rent[i] + m.quota_income[i] - todays_rent[i] for i in m.regions}

    if design.favours_consumers:
        m.goal = pyo.Objective(expr=surplus / BILLION, sense=pyo.maximize, doc="Gain in U.S. consumer surplus")

        @m.Constraint(m.regions, doc="No region's land rent plus quota rent falls")
        def nobody_loses(m: Model, i: str) -> Relation:
            return rent[i] / BILLION >= 0

    else:
        m.goal = pyo.Objective(expr=sum(rent.values()) / BILLION, sense=pyo.maximize, doc="Gain in U.S. land rent")
        m.nobody_loses = pyo.Constraint(expr=surplus / BILLION >= 0, doc="U.S. consumer surplus does not fall")


def _free_the_wedges(m: Model, data: Benchmark, max_wedge: Mapping[str, float]) -> None:
    chosen = [(i, n, k) for i, n, k in m.uses if n != data.reference_product]
    m.new_wedge = pyo.Var(
        chosen,
        bounds=lambda m, i, n, k: (1 / max_wedge[i], max_wedge[i]),
        doc="The wedge chosen, delta-hat times delta",
    )
    for use in chosen:
        m.wedge_change[use] = m.new_wedge[use] / m.wedge[use]


def _free_the_quotas(m: Model) -> None:
    """Choosing a quota is the same as choosing its rent, and then reading the quota off production."""
    m.removed.store_values(1.0)
    m.quota_limit.deactivate()
    m.quota_rent.unfix()
    m.quota_rent.setlb(0.0)


def set_start(m: Model, design: Design, number: int) -> str:
    """Put the levers at the start of this number, counted from 0, and describe it."""
    random = np.random.default_rng(number)
    if design.uses_quotas:
        for rent in m.quota_rent.values():
            rent.set_value(random.uniform(0, 0.03) if number else 0.0)
        return "random quotas" if number else "no quotas"
    for use, wedge in m.new_wedge.items():
        start = m.wedge[use] if number == 0 else 1.0 if number == 1 else np.exp(random.uniform(-0.4, 0.4))
        wedge.set_value(float(np.clip(start, *wedge.bounds)))
    return ("today's wedges", "no wedges", "random wedges")[min(number, 2)]


def gain(m: Model) -> float:
    """The objective, in million dollars."""
    return BILLION * pyo.value(m.goal)


def chosen_policy(m: Model, design: Design) -> Outcome:
    """The optimum as a parameter of the plain equilibrium, to be set once today's wedges are removed."""
    if design.uses_quotas:
        binding = {i: m.milk_produced[i].value for i in m.regions if m.quota_rent[i].value > 0}
        return Outcome("quota", "benchmark = 1", binding)
    return Outcome("wedge_scale", "ratio", m.new_wedge.extract_values())


def policy_table(m: Model, data: Benchmark, design: Design) -> Exhibit:
    regions = pd.Index(data.regions, name="Region")
    if design.uses_quotas:
        rent = [100 * m.quota_rent[i].value for i in regions]
        quota = [100 * m.milk_produced[i].value if m.quota_rent[i].value > 0 else np.nan for i in regions]
        frame = pd.DataFrame({"Quota, % of benchmark output": quota, "Rent, % of benchmark milk price": rent}, regions)
        return Exhibit("The optimal quotas", frame, note="A region without a quota is left empty.")
    wedges = m.new_wedge.extract_values()
    classes = [(n, k) for n in data.products for k in data.components if n != data.reference_product]
    frame = pd.DataFrame({use: [wedges.get((i, *use), np.nan) for i in regions] for use in classes}, regions)
    return Exhibit(f"The optimal wedges: a component's price relative to {data.reference_product}", frame, 3)


def wedges_at_a_limit(m: Model, design: Design) -> int:
    wedges = [] if design.uses_quotas else m.new_wedge.values()
    return sum(wedge.lb < wedge.ub and min(wedge.value - wedge.lb, wedge.ub - wedge.value) < 1e-7 for wedge in wedges)
