"""Editing a model file, as a user does."""

import os
import shutil

import pandas as pd
import pytest
from checkouts import ROOT, editable_copy, shell
from doc_edits import blocks_in, edited_as_in
from pytest import approx

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses a POSIX shell")
PROFIT = "m.feed_share[i] * m.feed_price[i] + 1 - m.feed_share[i]"
SUBSIDY = "--set feed_subsidy.California=0.1"
IN_WORDS = "a subsidy on feed of 10% for California"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("manual")


@pytest.fixture(scope="module")
def as_in_the_manual(folder):
    """Runs a command after the edit of docs/editing.md, and gives its output on one line."""
    run = edited_as_in("editing.md", folder)
    return lambda command: " ".join(run(command).split())


def results(file):
    return pd.read_csv(file, keep_default_na=False, na_values={"change": "", "baseline": ""}).set_index(
        ["variable", "index"]
    )


def test_the_new_lever_is_set_described_and_paid_for(as_in_the_manual, folder):
    (folder / "checkout" / "feed.toml").write_text("feed_subsidy.California = 0.1\n")
    shown = as_in_the_manual("python runners/fmmo_scenario.py --scenario feed.toml --set year=2017 --out one")
    assert shown.startswith(f"Question: what would change with {IN_WORDS},")
    change = results(folder / "checkout" / "one" / "results.csv")["change"]
    assert change["feed_subsidy_paid", "US"] == change["feed_subsidy_paid", "California"] > 0
    assert change["budget", "US"] == approx(-change["feed_subsidy_paid", "US"])
    assert change["milk_produced", "California"] > 0
    assert change["welfare", "US"] < 0.1 * change["feed_subsidy_paid", "US"]


def test_the_new_lever_is_in_the_help_and_the_parameter_table(as_in_the_manual, folder):
    assert "feed_subsidy[.REGION]" in as_in_the_manual("python runners/fmmo_removal.py --help")
    as_in_the_manual("python -m milkshed parameters pages")
    row = "| `feed_subsidy[.REGION]` | a subsidy on feed; the budget's share of the bill | rate | 0 | below 1 |"
    assert row in (folder / "checkout" / "pages" / "fmmo.md").read_text(encoding="utf-8")


def test_the_new_lever_is_swept_and_drawn(as_in_the_manual, folder):
    as_in_the_manual("python runners/fmmo_removal.py --sweep feed_subsidy=0,0.1 --workers 1 --out grid")
    change = results(folder / "checkout" / "grid" / "results.csv")["change"]
    assert change["feed_subsidy_paid", "1.US"] == 0 < change["feed_subsidy_paid", "2.US"]

    ranges = "--set range.feed_subsidy=0.05,0.15 --set draws=2 --workers 1"
    shown = as_in_the_manual(f"python runners/fmmo_sensitivity.py --set feed_subsidy=0.1 {ranges} --out draws")
    assert "Monte Carlo over the elasticities and feed_subsidy, 2 draws: 2 solved" in shown
    draws = pd.read_csv(folder / "checkout" / "draws" / "draws.csv")
    outlay = -draws["budget.US"] / draws["feed_subsidy"]
    assert draws["feed_subsidy"].nunique() == 2
    assert outlay[0] == approx(outlay[1], rel=0.1)


def test_policy_design_takes_the_new_lever(as_in_the_manual):
    shown = as_in_the_manual(f"python runners/fmmo_policy_design.py {SUBSIDY} --set starts=1")
    assert f"In the baseline and the counterfactual alike: {IN_WORDS}." in shown
    assert "WARNING" not in shown


def test_without_its_payment_the_run_warns_as_the_manual_shows(as_in_the_manual, folder, tmp_path):
    checkout, environment = editable_copy(tmp_path)
    shutil.copy(folder / "checkout" / "models" / "fmmo" / "levers.py", checkout / "models" / "fmmo")
    source = (folder / "checkout" / "models" / "fmmo" / "equations.py").read_text(encoding="utf-8")
    unpaid = source.replace('    @paid(m, by="budget", to="farms")\n', "")
    (checkout / "models" / "fmmo" / "equations.py").write_text(unpaid, encoding="utf-8")
    sample = blocks_in("text", ROOT / "docs" / "editing.md")[0]
    assert shell(f"python runners/fmmo_scenario.py {SUBSIDY}", checkout, environment).startswith(sample)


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
