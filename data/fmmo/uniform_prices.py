"""The formulas' uniform prices beside those that AMS published."""

import pandas as pd

from milkshed.data.fmmo.builder import Period
from milkshed.data.fmmo.layout import FOLDER
from milkshed.data.fmmo.periods import in_words
from milkshed.errors import InputError
from milkshed.models.pricing.static import RuleChange

PUBLISHED = FOLDER / "published" / "ams_uniform_prices.csv"


def beside_ams(period: Period) -> pd.DataFrame:
    """By order, for each calendar year that the period touches, over the months that AMS's figure covers."""
    published, columns = pd.read_csv(PUBLISHED, index_col="region"), {}
    for (year, last), rows in published[published["year"].isin(period.pools.months.year)].groupby(["year", "through"]):
        months = pd.period_range(f"{year}-01", last, freq="M")
        try:
            pools = period.tables.pools(months)
        except InputError:  # the user's tables need not cover months that the run does not ask for
            continue
        rules = period.tables.rules.in_force(months)
        ours, ams = RuleChange(pools, rules, rules).uniform_price.iloc[:-1, 0], rows["uniform_price"]
        for heading, prices in {"Formulas": ours, "AMS": ams, "Gap": ours - ams}.items():
            columns[in_words(months), heading] = prices[pools.orders]
    return pd.DataFrame(columns)
