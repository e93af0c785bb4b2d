"""The closure for shocks against closed forms and identities."""

import numpy as np
import pytest
from gravity.small_accounts import PORTS, accounts, assert_same_flows, save, shock, study
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from milkshed import InputError
from milkshed.runners.state_trade import run

ONE_PRODUCER = accounts(production=(900, 0, 0, 0, 0), imports=(0, 0, 0))  # absorbs 550, exports 250 and 100


def test_a_zero_shock_changes_nothing(tmp_path):
    results = run(save(tmp_path), {"port_cost": 1, "export_demand": 1, "port_closed": 0}).results
    assert {"revenue", "farm_price", "exports", "imports"} <= set(results["variable"])
    np.testing.assert_allclose(results["counterfactual"], results["baseline"], rtol=1e-9)
    plain = run(tmp_path).results.query("variable == 'exports'")
    np.testing.assert_allclose(results.query("variable == 'exports'")["baseline"], plain["counterfactual"])


@pytest.mark.parametrize(
    ("event", "export_factor"),
    [
        ({"demand": dict.fromkeys(PORTS, 0.75)}, 0.75),
        ({"demand": {"LA_NEWO": 0}}, 100 / 350),
        ({"closed": PORTS}, 0),
        ({"closed": ["LA_NEWO"]}, (100 / 350) ** (3 / 7)),
        ({"cost": dict.fromkeys(PORTS, 1.1)}, 1.1**-3),
        ({"cost": {"LA_NEWO": 1.1}}, (250 / 350 * 1.1**-7 + 100 / 350) ** (3 / 7)),
    ],
)
def test_a_single_producers_price_solves_one_equation(event, export_factor):
    price = brentq(lambda p: 900 * p - 550 * p ** (1 - 0.4) - 350 * export_factor * p ** (1 - 4), 0.01, 2)
    solved = study(ONE_PRODUCER, shock(**event, home_demand_elasticity=0.4))
    assert solved.shocked.revenue["IA"] == pytest.approx(900 * price, rel=1e-8)


def test_with_spending_fixed_revenue_falls_by_the_lost_demand():
    cut = shock(demand={"LA_NEWO": 0.75}, export_demand_elasticity=1)
    assert study(accounts(imports=(0, 0, 0)), cut).shocked.revenue.sum() == pytest.approx(900 - 250 / 4)


@settings(max_examples=10)
@given(cost=st.floats(0.7, 3), demand=st.floats(0.1, 2), closed=st.sets(st.sampled_from(PORTS)))
def test_quantities_and_spending_stay_fixed(cost, demand, closed):
    data = accounts()
    solved = study(data, shock(closed, {"WA_SEAT": cost}, {"LA_NEWO": demand}))
    before, after = solved.compared
    quantities = [at.revenue[data.producers] / at.farm_price for at in (before, after)]
    np.testing.assert_allclose(*quantities)
    np.testing.assert_allclose(after.interstate_flows.sum() + after.imports, data.absorption)
    assert not after.export_flows[list(closed)].to_numpy().any()
    assert not after.import_flows.loc[list(closed)].to_numpy().any()


def test_closing_a_port_is_the_limit_of_raising_its_cost():
    closed, dear = study(accounts(), shock(["WA_SEAT"])), study(accounts(), shock(cost={"WA_SEAT": 100}))
    np.testing.assert_allclose(closed.shocked.revenue, dear.shocked.revenue, rtol=1e-8)
    np.testing.assert_allclose(closed.shocked.import_flows, dear.shocked.import_flows, atol=1e-7)


def test_closing_an_idle_port_changes_nothing():
    solved = study(accounts(imports=(0, 30, 0)), shock(["NY_NEWY"]))
    assert_same_flows(solved.benchmark, solved.shocked)


@pytest.mark.parametrize(
    ("data", "given_settings", "message"),
    [
        (accounts(), {"port_closed.LA_NEWO": 1, "sigma_ports": 1}, "at sigma_ports=1 buyers cannot do without LA_NEWO"),
        (accounts(), {"port_closed.NY_NEWY": 1, "sigma_mm": 0.5}, "at sigma_mm=0.5 buyers cannot do without NY_NEWY"),
        (accounts(), {"port_closed": 1, "sigma_dm": 1}, "Set sigma_dm to 1.01 or more"),
        (accounts(), {"port_closed.LA_NEWO": 1, "sigma_ports": 1 + 1e-7}, "Set sigma_ports to 1.01 or more"),
        (accounts(exports=(600, 300, 0)), {"export_demand": 0}, "no buyer is left"),
        (accounts(production=(0,) * 5, exports=(0,) * 3), {"port_closed": 1}, "no port is left"),
        (accounts(), {"port_closed.LA_NEW": 1}, "Did you mean 'LA_NEWO'"),
        (accounts(), {"export_demand.con": 0.5}, "Did you mean 'corn'"),
    ],
)
def test_a_shock_that_cannot_be_is_refused(data, given_settings, message, tmp_path):
    with pytest.raises(InputError, match=message):
        run(save(tmp_path, data), given_settings)


def test_the_lower_mississippi_closes():
    rows = run(scenario="lower_mississippi_closes").results.set_index(["variable", "index"])
    ports, revenue = rows.loc["port_exports"], rows.loc["revenue", "percent_change"].filter(like="osd.")
    assert ports.loc["osd.LA_NEWO", "counterfactual"] == ports.loc["wht.LA_NEWO", "counterfactual"] == 0
    assert ports.loc["osd.OR_COLU", "change"] > 0
    assert revenue.idxmin() == "osd.LA"
    assert revenue["osd.MS"] < revenue["osd.IA"] < min(0, revenue["osd.ND"])


def test_soybean_demand_falls():
    result = run(scenario="soybean_demand_falls")
    change = result.results.set_index(["variable", "index"]).loc["revenue", "percent_change"].dropna()
    assert change.filter(like="wht.").abs().max() < 1e-7
    # Were all states one market, 46% of it exports: p = 0.537 + 0.75 * 0.463 * p ** -3, so p = 0.947.
    assert change.filter(like="osd.").min() < -5.3 < change.filter(like="osd.").max() < 0
    assert "foreign demand for oilseeds (osd) changes by -25% at every port" in result.headline[0]
    assert any("not the paper's" in note for note in result.notes)
