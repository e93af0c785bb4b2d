"""Each agent's money in a solved model, added up from the flows and not read from the equation that should match it."""

from collections.abc import Iterator

import pandas as pd

from milkshed.algebra import Model
from milkshed.models.gravity.calibration import Accounts
from milkshed.results.books import Account, imbalances
from milkshed.solving.residual import Evaluator

TOLERANCE = 1e-6  # of the good's supply


def unbalanced(
    m: Model, data: Accounts, value: Evaluator, interstate: pd.DataFrame, exports: pd.DataFrame, imports: pd.DataFrame
) -> list[str]:
    """A sentence for each kind of agent whose receipts and outlays differ. Flows have origins in rows."""

    def accounts() -> Iterator[Account]:
        sold, bought = interstate.sum(axis="columns") + exports.sum(axis="columns"), interstate.sum() + imports.sum()
        loaded, landed = exports.sum(), imports.sum(axis="columns")
        for r in m.producers:
            yield Account("farms", r, sold[r], value(m.revenue[r]))
        for s in m.buyers:
            yield Account("buyers at home", s, value(m.absorption[s]), bought[s])
        for k in m.exits:
            yield Account("exporters", k, value(m.port_exports[k]), loaded[k])
        for k in m.entries:
            yield Account("importers", k, landed[k], value(m.port_imports[k]))
        if m.component("foreign_spending") is not None:
            yield Account("buyers abroad", None, value(m.foreign_spending), loaded.sum())

    return imbalances(accounts(), f"{data.money} of {data.good}", TOLERANCE * data.supply)
