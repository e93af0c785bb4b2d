"""The energy price index of Appendix A."""

import numpy as np
import pandas as pd


def tornqvist(prices: pd.DataFrame, quantities: pd.DataFrame) -> pd.Series:
    """(A1) The price index of each period (row) against the first, over the fuels (columns).

    Each fuel's price relative is weighted by the mean of its cost shares in the two periods.
    """
    costs = prices * quantities
    shares = costs.div(costs.sum(axis=1, skipna=False), axis=0)
    weights = (shares + shares.iloc[0]) / 2
    return np.exp((weights * np.log(prices / prices.iloc[0])).sum(axis=1, skipna=False))
