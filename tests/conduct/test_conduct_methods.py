"""The MCP and both programmes give one answer under every solver, tied flows and duals included."""

from dataclasses import replace

import pandas as pd
import pytest
from pyomo.mpec import complements

from milkshed import SolveError
from milkshed.data.conduct.synthetic import random_market
from milkshed.models.conduct import equations
from milkshed.models.conduct.market import OVER_QUOTA, Market

PRICES = ["fluid_price", "marginal_revenue", "quota_rent", "pooled_price"]
ROUTES = [("qp", "highs"), ("price-qp", "highs"), ("qp", "ipopt"), ("price-qp", "ipopt"), ("mcp", "pounce")]


def assert_same(found, expected):
    columns = [*PRICES, "milk_supply", "fluid_demand"]
    assert (found.regions - expected.regions)[columns].abs().to_numpy().max() < 1e-6
    assert (found.flows - expected.flows).abs().max() < 1e-6
    assert found.regions[PRICES].to_numpy().min() >= 0 and found.flows.min() >= 0


@pytest.mark.parametrize("coalitions", ["none", "monopoly", "cournot", "2,3,4"])
def test_the_papers_cases(kyushu, solve, coalitions):
    expected = solve(kyushu, coalitions)
    for method, solver in ROUTES:
        assert_same(solve(kyushu, coalitions, method=method, solver=solver), expected)


@pytest.mark.parametrize(
    ("seed", "coalitions", "pooling", "conjecture"),
    [(1, "none", "own", 0), (2, "1+2,3", "differential", -0.4), (3, "1+3", "own", 0), (4, "2,1+3", "uniform", 0.5)],
)
def test_random_markets(solve, seed, coalitions, pooling, conjecture):
    market = random_market(3 + seed % 2, seed)
    expected = solve(market, coalitions, pooling, conjecture)
    for method, solver in ROUTES:
        assert_same(solve(market, coalitions, pooling, conjecture, method, solver), expected)


@pytest.mark.parametrize(("coalitions", "pooling"), [("cournot", "own"), ("1+2,3", "own"), ("none", "own")])
def test_tied_flows_are_the_same_by_every_route(kyushu, solve, coalitions, pooling):
    market = replace(kyushu, transport=kyushu.transport * 0, guaranteed_price=95.0)
    expected = solve(market, coalitions, pooling)
    assert expected.has_ties
    for method, solver in (("mcp", "pounce"), ("mcp", "newton"), ("qp", "highs"), ("price-qp", "ipopt")):
        assert_same(solve(market, coalitions, pooling, method=method, solver=solver), expected)


def test_a_tied_quota_and_its_rent_stay_at_home(solve):
    """B imports, and either board could fill its quota. The price is 70 in A and 72 in B, so the rent is 8."""
    regions = pd.DataFrame(
        {
            "supply_intercept": [300.0, 50.0],
            "supply_slope": 0.0,
            "demand_intercept": [170.0, 172.0],
            "demand_slope": 1.0,
            "quota": [0.0, 20.0],
            "outside_shipment": 0.0,
            "outside_price": 0.0,
        },
        index=["A", "B"],
    )
    market = Market(regions, pd.DataFrame([[0.0, 2.0], [2.0, 0.0]], regions.index, regions.index), 80.0, 70.0)
    for method, solver in (("mcp", "ipopt"), ("mcp", "pounce"), ("qp", "ipopt")):
        found = solve(market, "none", method=method, solver=solver)
        assert found.flows["B", "within_quota", "B"] == pytest.approx(20)
        assert found.flows["A", "fluid", "B"] == pytest.approx(70)
        assert found.regions["pooled_price"].tolist() == pytest.approx([70, 72 + 8 * 20 / 50])
        assert found.regions["quota_rent"].tolist() == pytest.approx([10, 8])


def test_the_iteration_settles_where_the_papers_speed_would_cycle(solve):
    market = random_market(2, 0)
    regions = market.regions.assign(
        supply_intercept=-200.0, supply_slope=4.0, demand_intercept=230.0, demand_slope=0.4, quota=0.0
    )
    market = replace(market, regions=regions, standard_price=20.0)
    assert_same(solve(market, "none", method="qp", solver="highs"), solve(market, "none"))


def test_an_edited_equation_changes_the_mcp_and_stops_the_unedited_programme(kyushu, solve, monkeypatch):
    unedited = equations.sales

    def with_levy(m):
        unedited(m)
        for i, j in m.over_quota_selling:
            earns = m.standard_price - 5 - m.transport_cost[i, OVER_QUOTA, j]
            m.over_quota_selling[i, j] = complements(m.shipped[i, OVER_QUOTA, j] >= 0, m.marginal_revenue[i] >= earns)

    monkeypatch.setattr(equations, "sales", with_levy)
    assert solve(kyushu, "monopoly", "own").regions["marginal_revenue"].tolist() == pytest.approx([62.25] * 4)
    with pytest.raises(SolveError, match="same edit in programmes.py"):
        solve(kyushu, "monopoly", "own", method="qp", solver="highs")
