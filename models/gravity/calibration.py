"""One good's accounts, and the shares that they imply at the frictionless anchor."""

from dataclasses import dataclass, field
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
    # Each country's (columns) share of each port's exports (rows). What a row lacks of 1 goes to unnamed buyers.
    partner_shares: pd.DataFrame = field(default_factory=pd.DataFrame)
    money: str = "units of money"

    @property
    def names(self) -> dict[str, list[str]]:
        """What each key of a lever runs over."""
        places = {"state": self.production.index, "port": self.exports.index, "country": self.partner_shares.columns}
        return {key: list(names) for key, names in places.items()}

    @property
    def supply(self) -> float:
        return float(self.production.sum() + self.imports.sum())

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

    @cached_property
    def partners(self) -> dict[str, dict[str, float]]:
        """For each port that exports, the shares of the countries that buy there."""
        by_port = self.partner_shares.to_dict("index")
        return {k: {c: share for c, share in by_port.get(k, {}).items() if share > 0} for k in self.exits}

    @cached_property
    def unnamed_shares(self) -> dict[str, float]:
        left = {k: 1 - sum(shares.values()) for k, shares in self.partners.items()}
        return {k: share if share > ALL_EXPORTED else 0.0 for k, share in left.items()}

    @property
    def routes(self) -> list[tuple[str, str]]:
        """Every (origin, destination) that carries the good."""
        interstate = [(r, s) for r in self.producers for s in self.buyers] if self.home_sales else []
        outward = [(r, k) for r in self.producers for k in self.exits]
        return [*interstate, *outward, *((k, s) for k in self.entries for s in self.buyers)]


def _with_value(values: pd.Series) -> list[str]:
    return list(values.index[values > 0])
