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
def tables():
    """The three built-in files, for a test to change."""
    files = {name: UNITED_STATES.folder / f"{name}.csv" for name in ("quarterly", "monthly", "weekly")}
    return {name: pd.read_csv(file, index_col=0).astype(float) for name, file in files.items()}


@pytest.fixture
def saved(tmp_path):
    def save(quarterly=None, **others):
        for name, frame in {"quarterly": quarterly, **others}.items():
            if frame is not None:
                frame.to_csv(tmp_path / f"{name}.csv")
        return tmp_path

    return save


@pytest.fixture(scope="session")
def quick():
    """A run without a track record, which takes a tenth of the time."""
    return lambda data=None, **settings: run(data, {"memory": 0, **settings}, solver="newton")
