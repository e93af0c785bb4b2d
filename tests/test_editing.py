"""Editing a model file, as a user does."""

import os

import pytest
from checkouts import editable_copy, shell

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses a POSIX shell")
PROFIT = "m.feed_share[i] * m.feed_price[i] + 1 - m.feed_share[i]"


@pytest.fixture
def run_edited(tmp_path):
    checkout, environment = editable_copy(tmp_path)
    file = checkout / "models" / "fmmo" / "equations.py"
    source = file.read_text()
    assert source.count(PROFIT) == 1

    def run(replacement, flags="", status=0):
        file.write_text(source.replace(PROFIT, replacement))
        return shell(f"python runners/fmmo_removal.py {flags}", checkout, environment, status)

    return run


def test_an_edit_changes_the_next_run(run_edited):
    """If the milk price is feed's alone, supply is steeper, so less of the shock falls on quantity."""
    shown = run_edited("m.feed_price[i]")
    assert "replicates the benchmark" in shown
    produced = float(next(line for line in shown.splitlines() if line.startswith("US ")).split()[4])
    assert -1.3 < produced < 0  # the paper has -1.32


def test_an_edit_that_breaks_the_benchmark_is_named(run_edited):
    assert "WARNING: the unshocked model lies" in run_edited(f"{PROFIT} + 0.01")
    assert "milk_zero_profit[Northeast]: off by 0.01" in run_edited(f"{PROFIT} + 0.01", "--check", status=1)


def test_a_slip_is_shown_with_its_line(run_edited):
    shown = run_edited("m.feed_prize[i]", status=2)
    assert "equations.py, line" in shown
    assert "feed_prize" in shown
    assert "Traceback" not in shown
