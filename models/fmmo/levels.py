"""From the model's ratios to dollars and pounds."""

from typing import Any

import pandas as pd
import pyomo.environ as pyo

from milkshed.models.fmmo.symbols import MILLION
from milkshed.solving.residual import Evaluator

DOLLARS, POUNDS, RATIO, DOLLARS_A_CWT = "million dollars", "million pounds", "benchmark = 1", "dollars/cwt"


def values(family: Any) -> dict[Any, float]:
    """The value of each element of a Var or an Expression."""
    if family.ctype is pyo.Var:
        return family.extract_values()
    value = Evaluator()
    return {key: value(member) for key, member in family.items()}


def levels(benchmark: pd.Series, *ratios: Any, unit: float = MILLION) -> dict[Any, float]:
    """The benchmark's figures in this unit, times each of the model's ratios."""
    found = dict(zip(benchmark.index.tolist(), (benchmark.to_numpy() / unit).tolist(), strict=True))
    for ratio in map(values, ratios):
        found = {key: level * ratio[key] for key, level in found.items()}
    return found
