import pytest

from milkshed.runners.quota_entry_exit import run


@pytest.fixture(scope="session")
def paper_run():
    return run()
