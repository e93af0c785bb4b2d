"""Closed forms, identities and invariances."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from milkshed import InputError
from milkshed.data.conduct.synthetic import random_market
from milkshed.models.conduct.market import Market
from milkshed.models.conduct.structure import POOLING_RULES, Structure, every_structure

STRUCTURES = [str(structure) for structure in every_structure(["1", "2", "3"])]


def identical_regions(count, **changes):
    """Demand is 300 - 2 x price, over-quota milk pays 50, and there is always some."""
    names = [str(number) for number in range(1, count + 1)]
    columns = {"supply_intercept": 250.0, "supply_slope": 1.0, "demand_intercept": 300.0, "demand_slope": 2.0}
    columns |= {"quota": 30.0, "outside_shipment": 0.0, "outside_price": 0.0} | changes
    return Market(pd.DataFrame(columns, index=names), pd.DataFrame(0.0, names, names), 60.0, 50.0)


def revenue(found):
    """Each board's sales, from the reported prices and flows."""
    market = found.case.market
    total = market.regions["outside_shipment"] * market.regions["outside_price"]
    fixed = {"within_quota": market.guaranteed_price, "over_quota": market.standard_price}
    for (i, outlet, j), flow in found.flows.items():
        total[i] += flow * (fixed.get(outlet, found.regions.at[j, "fluid_price"]) - market.transport.at[i, j])
    return total


@pytest.mark.parametrize("method", ["mcp", "qp", "price-qp"])
def test_one_region(solve, method):
    """The monopoly sells 100 at 100. Then supply S solves S = 250 + 50 + (100 x 50 + 30 x 10) / S."""
    found = solve(identical_regions(1), "monopoly", method=method)
    supply = (300 + (300**2 + 4 * 5300) ** 0.5) / 2
    price = supply - 250
    expected = {
        "fluid_price": 100,
        "marginal_revenue": 50,
        "pooled_price": price,
        "quota_rent": 10,
        "milk_supply": supply,
        "fluid_demand": 100,
        "consumer_surplus": 100 * 50 / 2,
        "producer_surplus": 250 * price + price**2 / 2,
        "budget_cost": 300,
    }
    assert found.regions.loc["1"].to_dict() == pytest.approx(expected)


def test_producer_surplus_is_a_triangle_when_supply_starts_at_a_positive_price(solve):
    found = solve(identical_regions(1, supply_intercept=-200.0, supply_slope=10.0), "none").regions.loc["1"]
    assert found["producer_surplus"] == pytest.approx(found["milk_supply"] * (found["pooled_price"] - 20) / 2)


@pytest.mark.parametrize(("count", "conjecture"), [(2, 0), (5, 0), (3, -0.5), (3, -1), (3, 2)])
def test_symmetric_oligopoly(solve, count, conjecture):
    weight = (1 + conjecture) / count
    found = solve(identical_regions(count), "cournot", conjecture=conjecture)
    assert found.regions["fluid_price"].tolist() == pytest.approx([(50 + weight * 150) / (1 + weight)] * count)


@settings(max_examples=15)
@given(st.integers(0, 999), st.sampled_from(STRUCTURES), st.sampled_from(POOLING_RULES), st.sampled_from([0, 1, 5]))
def test_milk_and_money_add_up(solve, seed, coalitions, pooling, haul):
    market = random_market(3, seed)
    market = replace(market, transport=market.transport * haul)
    found = solve(market, coalitions, pooling)
    assert found.faults == ()
    regions, given_ = found.regions, market.regions
    assert np.allclose(found.flows.groupby("origin").sum() + given_["outside_shipment"], regions["milk_supply"])
    assert np.allclose(
        given_["supply_intercept"] + given_["supply_slope"] * regions["pooled_price"], regions["milk_supply"]
    )
    assert np.allclose(
        given_["demand_intercept"] - given_["demand_slope"] * regions["fluid_price"], regions["fluid_demand"]
    )
    unpaid = revenue(found) - regions["pooled_price"] * regions["milk_supply"]
    structure = found.case.structure
    pools = [[i] for i in market.names] if pooling == "own" else [*structure.coalitions, *zip(structure.price_takers)]
    assert [unpaid[list(pool)].sum() for pool in pools] == pytest.approx([0] * len(pools), abs=1e-6)


@settings(max_examples=5)
@given(st.integers(0, 999), st.sampled_from(STRUCTURES[1:]))
def test_no_player_gains_by_moving_milk_between_fluid_and_over_quota_markets(solve, seed, coalitions):
    market = random_market(3, seed)
    found = solve(market, coalitions)
    for members in found.case.structure.coalitions:
        sold = [(i, outlet, j) for (i, outlet, j), flow in found.flows.items() if i in members and flow > 0.1]
        for old in sold:
            for new in [(old[0], outlet, j) for outlet in ("fluid", "over_quota") for j in market.names]:
                flows = found.flows.copy()
                flows[old] -= 0.1
                flows[new] += 0.1
                demand = flows.xs("fluid", level="outlet").groupby("destination").sum()
                price = (market.regions["demand_intercept"] - demand) / market.regions["demand_slope"]
                moved = replace(found, flows=flows, regions=found.regions.assign(fluid_price=price))
                assert (revenue(moved) - revenue(found))[list(members)].sum() < 1e-7


def test_pooling_rules(kyushu, solve):
    competitive = solve(kyushu, "none").regions["pooled_price"]
    paid = {rule: solve(kyushu, "1+2+4", rule).regions["pooled_price"] for rule in ("differential", "uniform")}
    assert (
        np.ptp((paid["differential"] - competitive)[["1", "2", "4"]])
        < 1e-8
        < np.ptp(paid["differential"] - competitive)
    )
    assert np.ptp(paid["uniform"][["1", "2", "4"]]) < 1e-8 < np.ptp(paid["uniform"])


@pytest.mark.parametrize(("quantity", "price"), [(2.2e6, 0.003), (1e-3, 1000), (1e3, 0.01)])
def test_units_do_not_matter(kyushu, solve, quantity, price):
    for market in (kyushu, replace(kyushu, transport=kyushu.transport * 0)):
        expected, found = solve(market, "1+2,3"), solve(market.rescaled(1 / quantity, 1 / price), "1+2,3")
        assert np.allclose(found.flows / quantity, expected.flows, atol=1e-6)
        assert np.allclose(found.regions["pooled_price"] / price, expected.regions["pooled_price"])
        assert np.allclose(found.welfare / (price * quantity), expected.welfare)


def test_the_order_of_regions_does_not_matter(kyushu, solve):
    market = replace(kyushu, transport=kyushu.transport * 0)
    order = ["3", "2", "4", "1"]
    shuffled = replace(market, regions=market.regions.loc[order], transport=market.transport.loc[order, order])
    assert (solve(shuffled, "1+2", "own").flows - solve(market, "1+2", "own").flows).abs().max() < 1e-6


@pytest.mark.parametrize(
    ("method", "solver"), [("mcp", "ipopt"), ("mcp", "pounce"), ("qp", "highs"), ("price-qp", "ipopt")]
)
def test_a_zero_quota_and_an_idle_fluid_market_have_the_price_of_a_first_unit(solve, method, solver):
    market = identical_regions(2, quota=0.0, demand_intercept=[300.0, 60.0])
    found = solve(market, "cournot", method=method, solver=solver).regions
    assert found["quota_rent"].tolist() == pytest.approx([10, 10])
    assert found.loc["2", ["fluid_price", "fluid_demand", "budget_cost"]].tolist() == pytest.approx([30, 0, 0])


def test_without_a_deficiency_payment_the_quota_is_still_filled_first(solve):
    found = solve(replace(identical_regions(2), guaranteed_price=50.0), "none")
    assert found.flows["1", "within_quota", "1"] == pytest.approx(30)
    assert found.welfare["budget_cost"] == 0


@pytest.mark.parametrize("method", ["mcp", "qp"])
def test_supply_below_the_outside_shipment_is_refused_with_the_cause(solve, method):
    market = identical_regions(2, outside_shipment=[0.0, 320.0], outside_price=55.0)
    with pytest.raises(InputError, match="region 2 would supply 305 .* below its outside shipment of 320"):
        solve(market, "none", method=method)


def test_a_region_that_is_priced_out_is_refused_with_the_cause(solve):
    with pytest.raises(InputError, match="region 2 would supply no milk"):
        solve(identical_regions(2, supply_intercept=[600.0, -100.0]), "none")


def test_structures_are_counted_by_the_bell_numbers():
    counts = [len(set(every_structure(list("abcdefg"[:size])))) for size in range(1, 8)]
    assert counts == [2, 5, 15, 52, 203, 877, 4140]


def test_every_structure_reads_back_from_its_own_spelling():
    regions = ["Kansas City, MO", "Kansas City", "A+B", "Upper-Midwest"]
    assert all(Structure.parse(str(structure), regions) == structure for structure in every_structure(regions))
    assert Structure.parse(" upper midwest + a+b ", regions).coalitions == (("A+B", "Upper-Midwest"),)
