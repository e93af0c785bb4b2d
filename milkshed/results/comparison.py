"""A published table beside the computed one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from milkshed.common.names import join_keys


@dataclass(frozen=True)
class Gap:
    """How far cells are known to lie from the paper, and why."""

    tolerance: float
    reason: str


def rounding(decimals: int) -> Gap:
    return Gap(0.5 * 10.0**-decimals + 1e-9, "rounding")


@dataclass(frozen=True)
class Comparison:
    """Both frames have the same labels. Empty published cells are skipped; an empty computed cell is a drift."""

    title: str
    published: pd.DataFrame
    computed: pd.DataFrame
    gap: Gap
    exceptions: Mapping[Any, Gap] = field(default_factory=dict)  # by column, or by (row, column)

    def cells(self) -> pd.DataFrame:
        computed = self.computed.reindex(index=self.published.index, columns=self.published.columns)
        rows = []
        for column in self.published.columns:
            for row, published, ours in zip(computed.index, self.published[column], computed[column], strict=True):
                if pd.isna(published):
                    continue
                label, heading = join_keys(row), join_keys(column)
                gap = self.exceptions.get((label, heading)) or self.exceptions.get(heading, self.gap)
                difference = float(ours) - float(published)
                within = abs(difference) <= gap.tolerance
                rows.append((label, heading, published, ours, difference, gap.tolerance, within, gap.reason))
        columns = ["row", "column", "published", "computed", "difference", "tolerance", "within", "reason"]
        return pd.DataFrame(rows, columns=columns)

    def drifted(self) -> pd.DataFrame:
        """The cells that lie outside their known gap."""
        cells = self.cells()
        return cells[~cells["within"]]
