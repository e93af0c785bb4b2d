"""Straight lines through an observed point, with a given elasticity there."""

import pandas as pd


def supply_curves(supply: pd.Series, pooled_price: pd.Series, elasticity: pd.Series) -> pd.DataFrame:
    slope = elasticity * supply / pooled_price
    return pd.DataFrame({"supply_intercept": supply - slope * pooled_price, "supply_slope": slope})


def demand_curves(demand: pd.Series, fluid_price: pd.Series, elasticity: pd.Series) -> pd.DataFrame:
    """The elasticity is negative, and the slope positive, as in the paper's D = alpha - beta x PD."""
    slope = -elasticity * demand / fluid_price
    return pd.DataFrame({"demand_intercept": demand + slope * fluid_price, "demand_slope": slope})
