"""Class III and IV prices in $/cwt from nominal product prices in $/lb, by the built-in order rules."""

import numpy as np
import pandas as pd

from milkshed.data.order_rules import builtin_rules
from milkshed.models.forecast.class_formulas import ClassFormulas


def monthly_class_prices(
    months: pd.PeriodIndex, cheese: np.ndarray, butter: np.ndarray, dry_milk: np.ndarray, whey: np.ndarray
) -> np.ndarray:
    """A row for each class. NaN before the first formulas."""
    return ClassFormulas(builtin_rules()).monthly(months, cheese, butter, dry_milk, whey)


def quarterly_class_prices(quarters: pd.PeriodIndex, *product_prices: np.ndarray) -> np.ndarray:
    return ClassFormulas(builtin_rules()).quarterly(quarters, *product_prices)
