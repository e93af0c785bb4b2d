"""Class III and IV prices from the four product prices, by the federal order formulas in force in each month."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Factors:
    """Make allowances in $/lb, then yields, then pounds of components in 100 lb of skim milk."""

    make_cheese: float = 0.2003
    make_butter: float = 0.1715
    make_dry_milk: float = 0.1678
    make_whey: float = 0.1991
    cheese_fat_yield: float = 1.572
    fat_recovery: float = 0.90
    protein: float = 3.1
    other_solids: float = 5.9
    nonfat_solids: float = 9.0


JUNE_2025 = Factors(0.2519, 0.2272, 0.2393, 0.2668, cheese_fat_yield=1.589, fat_recovery=0.91)
IN_FORCE_FROM = {
    "2008-10": Factors(),
    "2025-06": JUNE_2025,
    "2025-12": replace(JUNE_2025, protein=3.3, other_solids=6.0, nonfat_solids=9.3),
}


def monthly_class_prices(
    months: pd.PeriodIndex, cheese: np.ndarray, butter: np.ndarray, dry_milk: np.ndarray, whey: np.ndarray
) -> np.ndarray:
    """Rows for Class III and Class IV in $/cwt, from nominal prices in $/lb. NaN before the first formulas."""
    prices = np.full((2, len(months)), np.nan)
    for start, f in IN_FORCE_FROM.items():
        fat = _round(1.211 * (butter - f.make_butter), 4)
        cheese_net = cheese - f.make_cheese
        protein = _round(1.383 * cheese_net + 1.17 * (f.cheese_fat_yield * cheese_net - f.fat_recovery * fat), 4)
        other_solids = _round(1.03 * (whey - f.make_whey), 4)
        nonfat_solids = _round(0.99 * (dry_milk - f.make_dry_milk), 4)
        skim = np.array([f.protein * protein + f.other_solids * other_solids, f.nonfat_solids * nonfat_solids])
        prices = np.where(months >= start, _round(0.965 * _round(skim, 2) + 3.5 * fat, 2), prices)
    return prices


def quarterly_class_prices(quarters: pd.PeriodIndex, *product_prices: np.ndarray) -> np.ndarray:
    """The mean of each quarter's three months, with the quarter's product prices holding in all three."""
    months = pd.period_range(quarters[0].asfreq("M", "start"), periods=3 * len(quarters))
    monthly = monthly_class_prices(months, *(np.repeat(prices, 3) for prices in product_prices))
    return monthly.reshape(2, -1, 3).mean(axis=2)


def _round(values: np.ndarray, decimals: int) -> np.ndarray:
    """Half up, as the announcements round. The small term keeps a binary 0.49999... from going down."""
    return np.sign(values) * np.floor(np.abs(values) * 10**decimals + 0.5 + 1e-7) / 10**decimals
