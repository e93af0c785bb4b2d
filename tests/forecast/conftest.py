import pandas as pd
import pytest

from milkshed.data.forecast import UNITED_STATES, load
from milkshed.runners.quarterly_forecast import run
from milkshed.tables import Source


@pytest.fixture
def table():
    """The built-in file, for a test to change."""
    return pd.read_csv(UNITED_STATES.folder / "quarterly.csv", index_col="quarter").astype(float)


@pytest.fixture(scope="session")
def builtin():
    return load(Source(UNITED_STATES.folder, builtin=True)).frame


@pytest.fixture
def saved(tmp_path):
    def save(frame):
        frame.to_csv(tmp_path / "quarterly.csv")
        return tmp_path

    return save


@pytest.fixture(scope="session")
def quick():
    """A run without a track record, which takes a tenth of the time."""
    return lambda data=None, **settings: run(data, {"memory": 0, **settings}, solver="newton")
