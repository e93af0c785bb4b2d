import gc
import os
from pathlib import Path

# Tests run side by side, and threaded linear algebra would only fight over the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

import pytest
from hypothesis import settings

gc.set_threshold(50_000)  # as in a command: models are many small objects, and scanning them often is a waste

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of other people's data and results, which cannot be shipped with the project."""
    folder = os.environ.get("MILKSHED_REFERENCE")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs third-party reference data: set MILKSHED_REFERENCE to its folder")
    return Path(folder)
