"""Tables 1 and 2 of the paper beside the results on the built-in data."""

from pathlib import Path

import pandas as pd

PUBLISHED_TABLES = {"osd": "table1_soybeans", "wht": "table2_wheat"}


def published_table(good: str) -> pd.DataFrame:
    """The table by postal code, without its total."""
    table = pd.read_csv(Path(__file__).parent / "published" / f"{PUBLISHED_TABLES[good]}.csv", index_col="state")
    return table.drop(index="TOTAL", columns="name")
