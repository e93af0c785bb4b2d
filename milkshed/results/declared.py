"""Results that a model declares, as GAMS users do: a `Var` or `Expression` whose description ends with its unit.

    @m.Expression(m.regions, doc="Subsidy paid to farms [million dollars]")

A unit that starts with "change in" marks a measure with no level of its own, such as consumer surplus.
"""

import re

import pyomo.environ as pyo

from milkshed.algebra import Model
from milkshed.results.result import Outcome
from milkshed.solving.residual import Evaluator

UNIT = re.compile(r"\s\[(change in )?([^\[\]]+)\]\s*$")


def declared_outcomes(m: Model, value: Evaluator | None = None) -> list[Outcome]:
    value = value or Evaluator()
    outcomes = []
    for symbol in m.component_objects((pyo.Var, pyo.Expression)):
        if unit := UNIT.search(symbol.doc or ""):
            values = {key: value(member) for key, member in symbol.items()} if symbol.is_indexed() else value(symbol)
            outcomes.append(Outcome(symbol.local_name, unit[2], values, has_level=not unit[1]))
    return outcomes
