import shutil
from functools import cache

import pandas as pd
import pytest

from milkshed.data.fmmo.builder import load_period
from milkshed.data.fmmo.order_layout import ORDERS
from milkshed.data.fmmo.periods import MONTHS
from milkshed.parameters.settings import Settings
from milkshed.tables import Source


@pytest.fixture(scope="session")
def period():
    def load(first, last, folder):
        settings = Settings(MONTHS).overridden({"first_month": first, "last_month": last}, "test")
        return load_period(Source(folder or ORDERS.folder, builtin=folder is None), settings)

    built_in = cache(load)
    return lambda first, last, folder=None: (load if folder else built_in)(first, last, folder)


@pytest.fixture
def edited(tmp_path):
    """A copy of the built-in tables, in which each named table has passed through a function."""

    def copy(**changes):
        folder = shutil.copytree(ORDERS.folder, tmp_path / "orders")
        for name, change in changes.items():
            change(pd.read_csv(folder / f"{name}.csv")).to_csv(folder / f"{name}.csv", index=False)
        return folder

    return copy
