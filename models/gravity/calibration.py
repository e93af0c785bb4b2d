"""One good's accounts, and the shares that they imply at the frictionless anchor."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

# Production this close to exports leaves nothing for the home market but rounding error.
ALL_EXPORTED = 1e-12
LEAST_MILES = 1.0  # a shorter route would have an iceberg cost below 1


@dataclass(frozen=True)
class Accounts:
    """Balanced values in any one unit of money: production + imports = absorption + exports. Zeros are allowed."""

    good: str
    production: pd.Series  # by state
    absorption: pd.Series  # by state
    exports: pd.Series  # by port
    imports: pd.Series  # by port
    miles: pd.DataFrame  # from each state or port (rows) to each (columns)

    @cached_property
    def producers(self) -> list[str]:
        return _with_value(self.production)

    @cached_property
    def buyers(self) -> list[str]:
        return _with_value(self.absorption)

    @cached_property
    def exits(self) -> list[str]:
        return _with_value(self.exports)

    @cached_property
    def entries(self) -> list[str]:
        return _with_value(self.imports)

    @cached_property
    def home_sales(self) -> float:
        """The value of output that is not exported."""
        left = self.production.sum() - self.exports.sum()
        return float(left) if left > ALL_EXPORTED * self.production.sum() and self.buyers else 0.0

    @property
    def domestic_share(self) -> float:
        """Home output's share of absorption: the sum of theta_r in (21)."""
        return self.home_sales / (self.home_sales + self.imports.sum()) if self.home_sales else 0.0

    @property
    def import_share(self) -> float:
        """Imports' share of absorption: the sum of theta_k in (22)."""
        return self.imports.sum() / (self.home_sales + self.imports.sum()) if self.entries else 0.0

    @property
    def production_shares(self) -> pd.Series:
        return self.production[self.producers] / self.production.sum()

    @property
    def entry_shares(self) -> pd.Series:
        return self.imports[self.entries] / self.imports.sum()

    @property
    def routes(self) -> list[tuple[str, str]]:
        """Every (origin, destination) that carries the good."""
        interstate = [(r, s) for r in self.producers for s in self.buyers] if self.home_sales else []
        outward = [(r, k) for r in self.producers for k in self.exits]
        return [*interstate, *outward, *((k, s) for k in self.entries for s in self.buyers)]


def _with_value(values: pd.Series) -> list[str]:
    return list(values.index[values > 0])
