"""A value as people read it."""

import math
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

SCIENTIFIC = -1  # as a count of decimals


def format_cell(value: Any, decimals: int = 2) -> str:
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return str(value)
    if math.isnan(value):
        return ""
    # `z` drops the sign of a value that rounds to zero.
    return f"{float(value):z.1e}" if decimals == SCIENTIFIC else f"{float(value):z,.{decimals}f}"


def decimals_for(size: float, digits: int) -> int:
    """The decimals, from 1 to 6, that show so many digits of a figure of this size."""
    return min(max(digits - 1 - math.floor(math.log10(size)), 1), 6) if 1e-7 < size < math.inf else 1
