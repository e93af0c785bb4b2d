import pytest
from fmmo_cases import part
from pytest import approx

from milkshed.runners import fmmo_policy_design, fmmo_removal, fmmo_trade_costs


def test_trade_ends_at_the_threshold_and_each_route_at_its_factor():
    result = fmmo_trade_costs.run()
    threshold = part(result, "trade_threshold", "counterfactual").item()
    closes_at = part(result, "route_closes_at", "counterfactual")
    assert threshold == approx(1.633, abs=5e-4)
    assert closes_at.max() == approx(threshold, abs=2e-6)
    assert part(result, "net_milk_sales", "counterfactual").abs().max() < 1e-6
    assert result.tables["routes"]["Closes at factor"].round(5).is_monotonic_increasing

    factor = closes_at["Central.Southeast"]
    for step, carries_milk in ((-1e-4, True), (1e-4, False)):
        nearby = fmmo_removal.run(settings={"removed": 0, "milk_trade_cost": factor + step})
        assert (part(nearby, "milk_shipped", "counterfactual")["Central.Southeast"] > 1e-6) == carries_milk


@pytest.mark.parametrize("policy", ["consumer-wedges", "consumer-quotas", "producer-wedges"])
def test_optimal_policy(policy, tmp_path):
    optimum = fmmo_policy_design.run(settings={"policy": policy})
    gains = optimum.tables["starts"]["Gain over today, million $"]
    assert len(gains) == 3
    assert (gains >= 0).all()

    (tmp_path / "policy.toml").write_text(optimum.files["policy.toml"])
    plain = fmmo_removal.run(scenario=tmp_path / "policy.toml")
    surplus, rents = part(plain, "consumer_surplus"), part(plain, "land_rent") + part(plain, "quota_rent")
    assert part(plain, "welfare").to_dict() == approx(part(optimum, "welfare").to_dict(), abs=1e-6)
    if policy == "producer-wedges":
        assert rents["US"] == approx(gains.max(), abs=1e-5)
        assert surplus["US"] >= -1e-5
    else:
        assert surplus["US"] == approx(gains.max(), abs=1e-5)
        assert rents.min() >= -1e-5
    assert any("local" in line for line in optimum.headline)


def test_quotas_are_designed_under_a_lever_in_the_short_run():
    """Many multipliers are exactly zero at this optimum, and rounding must not count as their moving."""
    given = {"milk_subsidy": 1, "supply_elasticity": 0.12}
    optimum = fmmo_policy_design.run(settings={"policy": "consumer-quotas", "starts": 1} | given)
    assert part(optimum, "budget", "baseline")["US"] < -2000
    assert part(optimum, "consumer_surplus")["US"] > 0
    assert sum(part(optimum, name) for name in ("land_rent", "farm_rent", "quota_rent")).min() >= -1e-5
