"""Work that a job shares among cores gives what one process gives."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

# In a process of its own, since a test worker has threads, and forks are not made beside threads.
SCRIPT = """
import os
from toy_experiment import build_model
from milkshed.errors import InputError
from milkshed.running.job import Job
from milkshed.solving import Solver
from milkshed.sweeps.pool import Pool

def price(job, tax):
    if tax < 0:
        raise InputError(f"a tax of {tax}")
    m = build_model({"Demand": 1, "Home Supply": 1})
    m.tax = tax
    job.solve(m, f"tax {tax}")
    return round(m.price.value, 9), os.getpid()

for workers in (1, 2):
    job = Job(None, None, Solver("newton"), pool=Pool(workers))
    prices, processes = zip(*job.each(price, [0, 2, 4, 6], "Taxes"))
    print(prices, [label for label, _ in job.solves], os.getpid() in processes)
try:
    job.each(price, [0, -1, -2], "Taxes")
except InputError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="forks only on Linux")
def test_shared_work_comes_back_in_order_with_its_solves_and_its_first_error():
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
    done = subprocess.run([sys.executable, "-c", SCRIPT], env=environment, capture_output=True, text=True)
    same = "(5.0, 6.0, 7.0, 8.0) ['tax 0', 'tax 2', 'tax 4', 'tax 6']"  # the price is (10 + tax) / 2
    assert done.stdout.splitlines() == [f"{same} True", f"{same} False", "a tax of -1"], done.stderr
