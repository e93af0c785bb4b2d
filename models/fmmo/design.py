"""Three optimal policies: the equilibrium of equations.py, with its levers set free and an objective on top."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo

from milkshed.algebra import Model, Relation
from milkshed.models.fmmo.calibration import Benchmark
from milkshed.models.fmmo.payments import receipts
from milkshed.results import Outcome

# Surplus and rents enter in billions, the scale of the other equations.
BILLION = 1e3


@dataclass(frozen=True)
class Design:
    uses_quotas: bool
    favours_consumers: bool


DESIGNS = {
    "consumer-wedges": Design(uses_quotas=False, favours_consumers=True),
    "consumer-quotas": Design(uses_quotas=True, favours_consumers=True),
    "producer-wedges": Design(uses_quotas=False, favours_consumers=False),
}


def add_design(m: Model, data: Benchmark, design: Design, max_wedge: Mapping[str, float]) -> None:
    """Turn the solved baseline into the policy problem. "Does not fall" is measured from that solution."""
    rents = dict.fromkeys(m.regions, 0.0)
    for _, i, sign, amount in receipts(m, "landowners", "quota holders", "farm owners"):
        rents[i] += sign * amount
    rent = {i: total - pyo.value(total) for i, total in rents.items()}
    todays_surplus = pyo.value(sum(m.consumer_surplus.values()))
    if design.uses_quotas:
        _free_the_quotas(m)
    else:
        _free_the_wedges(m, data, max_wedge)
    surplus = sum(m.consumer_surplus.values()) - todays_surplus

    if design.favours_consumers:
        m.goal = pyo.Objective(expr=surplus / BILLION, sense=pyo.maximize, doc="Gain in U.S. consumer surplus")

        @m.Constraint(m.regions, doc="No region's land, quota and farm rent falls")
        def nobody_loses(m: Model, i: str) -> Relation:
            return rent[i] / BILLION >= 0

    else:
        m.goal = pyo.Objective(
            expr=sum(rent.values()) / BILLION, sense=pyo.maximize, doc="Gain in U.S. land, quota and farm rent"
        )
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


def set_start(m: Model, design: Design, number: int) -> None:
    """Put the levers at the start of this number, counted from 0."""
    random = np.random.default_rng(number)
    if design.uses_quotas:
        for rent in m.quota_rent.values():
            rent.set_value(random.uniform(0, 0.03) if number else 0.0)
        return
    for use, wedge in m.new_wedge.items():
        start = m.wedge[use] if number == 0 else 1.0 if number == 1 else np.exp(random.uniform(-0.4, 0.4))
        wedge.set_value(float(np.clip(start, *wedge.bounds)))


def gain(m: Model) -> float:
    """The objective, in million dollars."""
    return BILLION * pyo.value(m.goal)


def chosen_policy(m: Model, design: Design) -> Outcome:
    """The optimum as a parameter of the plain equilibrium, to be set once today's wedges are removed."""
    if design.uses_quotas:
        binding = {i: m.milk_produced[i].value for i in m.regions if m.quota_rent[i].value > 0}
        return Outcome("quota", "benchmark = 1", binding)
    return Outcome("wedge_scale", "ratio", m.new_wedge.extract_values())


def wedges_at_a_limit(m: Model, design: Design) -> int:
    wedges = [] if design.uses_quotas else m.new_wedge.values()
    return sum(wedge.lb < wedge.ub and min(wedge.value - wedge.lb, wedge.ub - wedge.value) < 1e-7 for wedge in wedges)
