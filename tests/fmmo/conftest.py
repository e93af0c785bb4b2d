import pytest

from milkshed.data.fmmo import US2017, load
from milkshed.models.fmmo.parameters import PARAMETERS
from milkshed.parameters.settings import Settings
from milkshed.runners.fmmo_removal import run
from milkshed.tables import Source


@pytest.fixture(scope="session")
def benchmark():
    return load(Source(US2017.folder), Settings(PARAMETERS)).benchmark


@pytest.fixture(scope="session")
def removal():
    return run()
