"""Against the paper, and against an independent solution of (8)-(31) on the same data."""

import pytest
from fmmo_cases import indexed, part
from pytest import approx

from milkshed.data.fmmo.replication import comparisons
from milkshed.runners.fmmo_removal import run

WEST = ["California", "Pacific-Northwest", "Arizona", "Unregulated"]


def test_headline_figures(removal):
    surplus, prices = part(removal, "consumer_surplus"), part(removal, "milk_price", "percent_change")
    assert [surplus["US"], surplus["ROW"], part(removal, "land_rent")["US"]] == approx([342.5, -47.0, -85.5], abs=0.05)
    assert list(prices[WEST]) == approx([-0.134] * 4, abs=5e-4)
    assert list(prices.drop(WEST)) == approx([-0.282] * 8, abs=5e-4)
    assert part(removal, "milk_produced", "percent_change")["Southwest"] == approx(-7.156, abs=5e-4)


def test_headline_names_the_two_markets(removal):
    assert "replicates the benchmark" in removal.headline[0]
    assert f"  Western market, milk price -0.134%: {', '.join(WEST)}" in removal.headline


@pytest.fixture(scope="module")
def compared():
    return {one.title.partition(",")[0]: one for one in comparisons(run.prepare(None, [], None))}


@pytest.mark.parametrize("table", ["1", "2", "3", "4", "5", "6", "C.1", "C.2", "C.3", "C.4", "D.5"])
def test_published_table(compared, table):
    comparison = compared[f"Table {table}"]
    assert len(comparison.cells()) >= 13
    assert comparison.drifted().empty, comparison.drifted()


def test_trade_threshold_on_both_sets_of_flows(compared):
    assert list(compared["Appendix E"].computed["rise_pct"]) == approx([63.3, 73.8], abs=0.05)


def test_ipopt_and_pounce_agree_on_everything_reported(removal):
    other = run(solver="pounce")
    for name in ("baseline", "counterfactual", "change", "percent_change"):
        assert indexed(other, name).to_dict() == approx(indexed(removal, name).to_dict(), abs=1e-6, nan_ok=True)
    solves = {solve["label"]: solve for solve in other.record["solves"]}
    assert solves["counterfactual"]["stages"][0]["solver"] == "pounce"


def test_calibration_tables_on_request():
    assert list(run(tables=["2", "c1"]).tables)[-2:] == ["table2", "tableC1"]


def test_the_benchmark_holds_without_a_solve():
    assert run.main(["--check"]) == 0
