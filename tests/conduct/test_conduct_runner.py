"""The runner as a user meets it: settings, own data, refusals and output."""

import contextlib

import pandas as pd
import pytest

from milkshed import InputError
from milkshed.data.conduct import KYUSHU, KYUSHU_OBSERVED
from milkshed.data.conduct.loader import load_market
from milkshed.runners.market_conduct import run
from milkshed.tables import Source

UNOBSERVED = {"observed": None, "observed_flows": None}


def column(result, side):
    return result.results.set_index(["variable", "index"])[side]


def assert_close(found, expected):
    pd.testing.assert_series_equal(found, expected, check_names=False, rtol=0, atol=1e-6)


def regions_of(names):
    """The tables of a market with these regions."""
    header = "region,supply_intercept,supply_slope,demand_intercept,demand_slope,quota\n"
    return UNOBSERVED | {
        "regions": header
        + "".join(f"{name},{60 + 30 * (n % 4)},1,{260 - 10 * (n % 9)},1,20\n" for n, name in enumerate(names)),
        "transport": "origin,destination,cost\n" + "".join(f"{i},{j},3\n" for i in names for j in names if i != j),
    }


def test_the_default_is_one_solve_a_side():
    result = run()
    assert [solve["label"] for solve in result.record["solves"]] == ["baseline", "counterfactual"]
    assert not result.results.duplicated(["variable", "index"]).any()
    assert column(result, "baseline")["fluid_price", "1"] == pytest.approx(87.63, abs=0.02)
    assert column(result, "counterfactual")["marginal_revenue", "3"] == pytest.approx(84.96, abs=0.02)
    assert column(result, "counterfactual")["total_budget_cost", ""] == pytest.approx(114.1 * (79.83 - 67.25))
    assert result.notes == []


@pytest.mark.parametrize(
    ("policy", "tables"),
    [
        ({"guaranteed_price": 90}, {"parameters": ("79.83", "90")}),
        ({"standard_price": 60}, {"parameters": ("67.25", "60")}),
        ({"quota.2": 0}, {"regions": (",32.9,", ",0,")}),
        ({"quota_scale.1": 2}, {"regions": (",34.0,", ",68,")}),
        ({"transport_cost.3.1": 9}, {"transport": ("3,1,3.95", "3,1,9")}),
        ({"transport_scale.3.1": 2}, {"transport": ("3,1,3.95", "3,1,7.9")}),
    ],
)
def test_a_policy_is_diffed_under_one_structure(edited, policy, tables):
    structure = {"coalitions": "1+2,3"}
    result = run(settings=structure | policy | {"baseline_coalitions": "same"})
    assert_close(column(result, "baseline"), column(run(settings=structure), "counterfactual"))
    assert_close(column(result, "counterfactual"), column(run(edited(**tables), structure), "counterfactual"))
    assert result.results["change"].abs().max() > 0.1


def test_a_policy_can_hold_on_both_sides_and_a_mixed_diff_says_so(edited):
    both = run(settings={"guaranteed_price": 90, "baseline_policy": "same"})
    assert_close(column(both, "change"), column(run(edited(parameters=("79.83", "90"))), "change"))
    assert not any("mix" in note for note in both.notes)
    assert any("mix" in note for note in run(settings={"guaranteed_price": 90}).notes)


def test_a_huge_cost_closes_a_route():
    flows = column(run(settings={"transport_cost.1.2": 1e12}), "counterfactual")
    assert flows["fluid_shipment", "1.2"] == 0 < flows["fluid_shipment", "2.1"]


def test_a_regions_own_transport_cost_changes_only_when_it_is_named():
    result = run(settings={"coalitions": "monopoly", "transport_cost": 20, "transport_cost.2.2": 3})
    assert column(result, "counterfactual")["marginal_revenue"].tolist() == pytest.approx([67.25, 64.25, 67.25, 67.25])


def test_a_conjecture_of_minus_one_is_price_taking():
    assert run(settings={"conjecture": -1}).results["change"].abs().max() < 1e-6
    taker = run(settings={"conjecture.1": -1})
    assert_close(column(taker, "change"), column(run(scenario="one_price_taker"), "change"))


def test_naming_highs_selects_the_papers_method():
    assert_close(column(run(solver="highs"), "change"), column(run(), "change"))
    with pytest.raises(InputError, match="--method qp"):
        run(solver="highs", method="mcp")


def test_elasticities_draw_curves_through_the_observed_point(edited):
    elasticities = {"supply_elasticity": 0.429, "demand_elasticity": -0.77}
    expected = column(run(KYUSHU_OBSERVED.folder), "counterfactual")
    assert expected["fluid_price", "1"] == pytest.approx(112.18, abs=0.1)
    bare = edited(KYUSHU_OBSERVED, parameters="name,value\nguaranteed_price,79.83\nstandard_price,67.25\n")
    assert_close(column(run(bare, elasticities), "counterfactual"), expected)
    redrawn = column(run(settings={"demand_elasticity.2": -0.5}), "counterfactual")
    assert redrawn["fluid_demand", "2"] == pytest.approx(102.3 * (1 - 0.5 * (redrawn["fluid_price", "2"] / 118.22 - 1)))
    assert redrawn["fluid_demand", "1"] == pytest.approx(361.434 - 1.438 * redrawn["fluid_price", "1"])


def test_without_observations_structures_are_ranked_by_surplus(edited):
    result = run(edited(**regions_of(["NA", "01"])), all_structures=True)
    ranking = result.files["structures"]
    assert len(ranking) == 5 and ranking["coalitions"].iloc[-1] == "NA+01"
    assert "observed_flows" not in result.tables


def test_one_region_runs(edited):
    tables = regions_of(["Alone"]) | {"transport": "origin,destination,cost\nAlone,Alone,0\n"}
    result = run(edited(**tables), all_structures=True)
    assert column(result, "counterfactual")["marginal_revenue", "Alone"] > 67.25 - 1e-9
    assert len(result.files["structures"]) == 2


def test_dumped_milk_is_reported():
    result = run(settings={"standard_price": 0, "quota": 0, "coalitions": "monopoly"})
    assert column(result, "counterfactual")["fluid_price", "1"] == pytest.approx(361.434 / 1.438 / 2)
    assert any("dumped" in note for note in result.notes)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"coalitions": "1+2,2+3"}, "overlap, since region 2"),
        ({"coalitions": "1+1"}, "overlap"),
        ({"coalitions": "1+7"}, "no region '7'"),
        ({"coalitions": "1+,2"}, "a name is missing"),
        ({"baseline_coalitions": "sane"}, "baseline_coalitions=sane"),
        ({"coalitions": "1+2", "conjecture.1": -0.5}, "Give them the same value"),
        ({"conjecture": -2}, "at least -1"),
        ({"guaranteed_price": 60}, "below standard_price"),
        ({"quota.9": 1}, "no region '9'"),
        ({"demand_elasticity": 0.77}, "below 0"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(InputError, match=message):
        run(settings=settings)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"parameters": ("79.83", "60")}, "parameters.csv, row 2: guaranteed_price .* below standard_price"),
        ({"parameters": ("67.25", "-1")}, "row 3: standard_price must be at least 0"),
        ({"parameters": ("standard_price", "standard_prize")}, "Did you mean 'standard_price'"),
        ({"parameters": ("67.25", "67.25\ndemand_elasticity,-0.5")}, "row 4: .* both fix this curve"),
        ({"parameters": "name,value\nguaranteed_price,79830\nstandard_price,67250\n"}, "in the same units"),
        ({"regions": ("27.33", "900")}, "regions.csv, row 2: the supply of region 1 is below its outside shipment"),
        ({"regions": ("92.05", "0")}, "row 2: region 1 gives its outside shipment away"),
        ({"regions": ("43.49", "-500")}, "row 4: region 3 supplies no milk"),
        ({"regions": ("1.438", "-1.438")}, "row 2"),
        ({"regions": "region,quota\n1,1\n2,1\n3,1\n4,1\n"}, "no supply curve"),
        ({"transport": ("2,4,6.11\n", "")}, "no cost from 2 to 4"),
        ({"observed": ("101.62", "1016.2")}, "observed.csv, row 2: .* worth more than its sales"),
        ({"observed": ("4,111.20,99.07\n", "")}, "region 4 is missing"),
        ({"observed": None}, "need observed prices"),
        ({"observed_flows": ("1,fluid,2", "1,fluids,2")}, "row 3: .*Did you mean 'fluid'"),
        ({"observed_flows": "origin,market,destination,quantity\n1,fluid,1,0\n"}, "no milk"),
        (
            {
                "observed": "region,fluid_price,pooled_price,fluid_demand\n"
                + "".join(f"{i},110,100,9\n" for i in "1234")
            },
            "make it 204.2",
        ),
        ({"dataset": KYUSHU_OBSERVED, "observed": ("204.2", "2042")}, "fluid demand adds up to"),
        ({"dataset": KYUSHU_OBSERVED, "observed": ("203.95", "50")}, "row 3: milk_supply is below the outside"),
        ({"dataset": KYUSHU_OBSERVED, "observed": None}, "needs a point"),
        ({"dataset": KYUSHU_OBSERVED, "parameters": ("-0.77", "0.77")}, "row 5: demand_elasticity must be .* below 0"),
    ],
)
def test_impossible_data(edited, tables, message):
    with pytest.raises(InputError, match=message):
        run(edited(**tables))


def test_all_problems_are_reported_at_once(edited):
    with pytest.raises(InputError, match="3 problems"):
        run(edited(parameters=("79.83", "60"), regions=("92.05", "0"), transport=("2,4,6.11\n", "")))


def test_limits_on_size(edited):
    with pytest.raises(InputError, match="at most 7 regions"):
        run(edited(**regions_of(range(8))), all_structures=True)
    with pytest.raises(InputError, match="limit of 100"):
        run(edited(**regions_of(range(101))))


def test_the_report_has_every_figure(edited, tmp_path, capsys):
    data, out = edited(**regions_of(["Wisconsin", "Florida", "Texas"])), tmp_path / "out"
    assert run.main(["--data", str(data), "--all-structures", "--out", str(out), "--report"]) == 0
    assert "Who gains by leaving a cartel" in capsys.readouterr().out
    figures = {"prices", "welfare", "sales", "fluid_flows", "structures", "pooled_price_map", "flow_map"}
    assert {file.stem for file in out.rglob("*.png")} == figures
    assert len(pd.read_csv(out / "structures.csv")) == 15


def test_the_headline_names_its_data_period_and_units(edited):
    assert all(word in run().headline[-1] for word in ("Kyushu", "1989", "long-run", "yen/kg"))
    assert "Kyushu" not in (own := run(edited(units=None)).headline[-1]) and "your own tables" in own


@pytest.mark.parametrize("factor", [100, 1 / 100, 1000, 1 / 1000])
@pytest.mark.parametrize(
    ("table", "columns"),
    [
        ("parameters", ["value"]),
        ("transport", ["cost"]),
        ("observed", ["fluid_price", "pooled_price"]),
        ("observed_flows", ["quantity"]),
        ("regions", ["quota"]),
        ("regions", ["outside_price"]),
        ("regions", ["supply_slope"]),
        ("regions", ["demand_slope"]),
        ("regions", ["supply_intercept", "supply_slope"]),
        ("regions", ["demand_intercept", "demand_slope"]),
    ],
)
def test_a_slip_of_units_does_not_pass_in_silence(edited, table, columns, factor):
    frame = pd.read_csv(KYUSHU.folder / f"{table}.csv")
    frame[columns] *= factor
    source = Source(edited(**{table: frame.to_csv(index=False)}))
    with contextlib.suppress(InputError):
        load_market(source)
        assert source.warnings


def test_contradictory_tables_are_refused_unless_trusted(edited):
    flows = pd.read_csv(KYUSHU.folder / "observed_flows.csv")
    data = edited(observed_flows=flows.assign(quantity=flows["quantity"] * 1000).to_csv(index=False))
    with pytest.raises(InputError, match="regions.csv, row 2: .* about 1,000 times too small"):
        run(data)
    assert any("1,000 times" in note for note in run(data, trust_data=True).notes)
    assert run(edited()).notes == run(edited(KYUSHU_OBSERVED)).notes == []
