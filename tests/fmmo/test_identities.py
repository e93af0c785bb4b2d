import pandas as pd
import pyomo.environ as pyo
import pytest
from fmmo_cases import indexed, part, saved, tables
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import milkshed
from milkshed.models.fmmo.outcomes import benchmark_gap, check_closure, outcomes
from milkshed.models.fmmo.parameters import PARAMETERS, apply_elasticities, apply_policy, todays_model
from milkshed.parameters.settings import Settings
from milkshed.results import column, diff
from milkshed.runners.fmmo_removal import run
from milkshed.solving.starts import restore, save


def settings(values=None):
    return Settings(PARAMETERS).overridden(values or {}, "test")


@pytest.fixture(scope="module")
def solved(benchmark):
    """One model, solved from the benchmark for any settings."""
    m = todays_model(benchmark, settings())
    start, today = save(m), outcomes(m, benchmark)

    def solve(values, solver="newton"):
        restore(start)
        apply_elasticities(m, settings(values))
        apply_policy(m, settings(values))
        assert milkshed.solve(m, solver).residual <= 1e-8
        return m, diff(today, outcomes(m, benchmark))

    return solve


def test_no_shock_changes_nothing():
    assert run(settings={"removed": 0}).results["change"].abs().max() < 1e-7


def test_baseline_shock_baseline_returns_to_the_start(solved):
    m, _ = solved({}, "ipopt")
    assert benchmark_gap(m) > 0.5
    m.removed.store_values(0.0)
    milkshed.solve(m)
    assert benchmark_gap(m) < 1e-9


def test_dollar_unit_and_row_order_do_not_matter(removal, tmp_path):
    frames = {name: frame.sample(frac=1, random_state=1) for name, frame in tables().items()}
    for frame in frames.values():
        frame[[name for name in frame if "usd" in name]] /= 1000
    other = run(saved(frames, tmp_path))
    before, after = indexed(removal, "percent_change").dropna(), indexed(other, "percent_change").dropna()
    assert after.to_dict() == approx(before.to_dict(), abs=1e-6)
    assert 1000 * part(other, "welfare")["US"] == approx(part(removal, "welfare")["US"])


def test_names_come_from_the_data(removal, tmp_path):
    names = {"Florida": "NA", "Arizona": "01", "Cheese": "Käse", "Silage": "Forage", "Butter-Powder": "Class IV"}
    folder = saved({name: frame.replace(names) for name, frame in tables().items()}, tmp_path)
    roles = {"reference_product": "class iv", "silage_crop": "Forage"}
    with pytest.raises(milkshed.InputError, match="--set reference_product=NAME"):
        run(folder)
    with pytest.raises(milkshed.InputError, match="no default for sigma.Käse"):
        run(folder, roles)
    elasticities = {"sigma": (4, 7), "sigma0": (8, 10), "zeta": (0.2, 0.2)}
    other = run(folder, roles | {name: {"Käse": a, "Class IV": b} for name, (a, b) in elasticities.items()})
    assert part(other, "welfare").to_dict() == approx(part(removal, "welfare").rename(names).to_dict())


ELASTICITIES = st.fixed_dictionaries(
    {
        "removed": st.floats(0, 1),
        "epsilon": st.sampled_from([0, 0.2, 1]),
        "kappa": st.floats(0.2, 1.5),
        "zeta": st.floats(0.1, 1.2),
        "rho": st.sampled_from([0.1, 1]),
        "eta": st.sampled_from([0, 0.1, 1]),
        "theta": st.floats(1.01, 2),
    }
)


@given(ELASTICITIES)
def test_values_add_up_along_the_chain(benchmark, solved, values):
    m, results = solved(values)

    def total(variable):
        return column(results, variable, "counterfactual").sum()

    def value(levels, *ratios):
        return pd.Series({key: level * pyo.prod(r[key]() for r in ratios) for key, level in levels.items()}) / 1e6

    assert total("milk_value") == approx(total("milk_use_value"))
    components = value(benchmark.component_values, m.component_use, m.class_price).groupby(level=0).sum()
    assert components.to_dict() == approx(column(results, "milk_use_value", "counterfactual").to_dict())
    other_costs = value(benchmark.product_value * (1 - benchmark.milk_share), m.product_output).sum()
    assert total("product_value") == approx(components.sum() + other_costs)
    spending = sum(m.base_spending[j] * m.dairy_price_index[j].value ** (1 - values["epsilon"]) for j in m.regions)
    imports = benchmark.product_shipments["ROW"]
    imported = sum(level * m.consumption["ROW", j, n].value for (j, n), level in imports.items()) / 1e6
    assert spending + total("export_value") == approx(total("product_value") + imported)


def test_an_elasticity_of_one_is_the_limit(solved):
    names = ("epsilon", "kappa", "sigma", "epsilon0", "kappa0", "sigma0", "zeta", "rho")
    below, at, above = (column(solved(dict.fromkeys(names, x))[1], "welfare", "change") for x in (0.9999, 1, 1.0001))
    assert at.to_dict() == approx(((below + above) / 2).to_dict(), abs=1e-4)


def test_each_order_can_vote_itself_out(benchmark, solved):
    for region in benchmark.regions:
        _, results = solved({"removed": 0, f"removed.{region}": 1}, "ipopt")
        prices = column(results, "class_price", "counterfactual")
        for other in benchmark.regions:
            wedge = 1 if other == region else benchmark.wedge[other, "Beverage", "Protein"]
            assert prices[f"{other}.Beverage.Protein"] / prices[f"{other}.Butter-Powder.Protein"] == approx(wedge)


@pytest.mark.parametrize("factor", [1, 1.001, 1.1, 1.4, 1.633, 1.634, 2, 3])
def test_cost_factors_solve_from_the_default_start(solved, factor):
    _, results = solved({"removed": 0, "milk_trade_cost": factor}, "ipopt")
    assert (column(results, "us_milk_share_shipped", "counterfactual").item() > 1e-8) == (factor < 1.6331)


def test_scaling_every_class_price_alike_changes_nothing_real(solved):
    _, results = solved({"removed": 0, "wedge_scale.Florida": 1.3})
    assert column(results, "welfare", "change").abs().max() < 1e-6


def test_a_named_scenario_scales_only_its_wedges():
    result = run(scenario="dearer_class_i_southeast")
    change = 1 + part(result, "class_price", "percent_change") / 100
    ratios = [change[f"{i}.Beverage.Fat"] / change[f"{i}.Cheese.Fat"] for i in ("Southeast", "Central")]
    assert ratios == approx([1.1, 1])


def test_a_quota_binds_or_earns_nothing():
    result = run(settings={"quota.California": 0.95, "quota.Florida": 1.2})
    assert part(result, "milk_produced", "percent_change")["California"] == approx(-5)
    assert part(result, "quota_rent")["California"] > 0
    assert part(result, "quota_rent")["Florida"] == 0


def test_gross_flows_deliver_the_milk_that_is_used(removal):
    flows = part(removal, "milk_shipped", "counterfactual")
    received = flows.groupby(lambda route: route.split(".")[1]).sum()
    assert received.to_dict() == approx(part(removal, "milk_used", "counterfactual").to_dict())
    assert flows.min() >= 0
    assert flows["Unregulated.Central"] == 0  # the paper's split of the market


def test_running_out_of_other_feed_buyers_is_refused(benchmark):
    m = todays_model(benchmark, settings())
    m.other_feed_use["Hay"] = -0.01
    with pytest.raises(milkshed.SolveError, match="eat all the Hay"):
        check_closure(m)


def test_setting_one_region_to_the_default_is_pointed_out():
    assert "add removed=0" in run(settings={"removed.Florida": 1}).notes[0]
