"""The paper's tables and claims."""

import pytest

from milkshed.data.conduct import KYUSHU_OBSERVED, example_models
from milkshed.data.conduct.loader import load_market
from milkshed.data.conduct.replication import comparisons, published_flows, published_prices
from milkshed.runners.market_conduct import run
from milkshed.tables import Source


@pytest.fixture(scope="module")
def tables():
    return comparisons(run.prepare(None, [], None))


@pytest.fixture(scope="module")
def survey():
    return run(all_structures=True)


def test_tables_2_to_5_are_reproduced(tables):
    assert [table.title[:7] for table in tables[2:]] == [f"Table {n}" for n in (2, 2, 3, 3, 4, 4, 5, 5)]
    for table in tables[2:]:
        cells = table.cells()
        allowed = cells["column"].map({"PD": 0.02, "PS": 0.02, "PPP": 0.06}).fillna(0.2)
        assert len(cells) in (15, 65)
        assert (cells["difference"].abs() <= allowed).all(), table.title
        assert ((cells["published"] == 0) == (cells["computed"] == 0)).all(), table.title


def test_nothing_drifts(tables):
    assert [table.title for table in tables if len(table.drifted())] == []


def test_the_printed_demand_curves_follow_from_table_1(kyushu):
    drawn = load_market(Source(KYUSHU_OBSERVED.folder)).regions
    assert drawn["demand_intercept"].round(3).tolist() == [361.434, 181.071, 88.146, 163.371]
    assert drawn["demand_slope"].round(3).tolist() == [1.438, 0.666, 0.324, 0.639]


def test_the_printed_supply_curves_imply_a_lower_elasticity_than_the_stated_one(kyushu):
    rise = kyushu.regions["supply_slope"] * kyushu.observed.prices["pooled_price"]
    assert (rise / (kyushu.regions["supply_intercept"] + rise)).round(3).tolist() == [0.421] * 4


def test_the_observations_are_table_1(kyushu):
    table = run().tables["observed_flows"]
    published = published_flows(1)
    for (outlet, destination), column in table.drop(index="Total", columns=("", "Total")).items():
        assert column.tolist() == published[f"{outlet} {destination}"].drop("Total").tolist()
    prices = kyushu.observed.prices[["fluid_price", "pooled_price"]]
    assert prices.to_numpy().tolist() == published_prices(1).drop("Average")[["PD", "PPP"]].to_numpy().tolist()


def test_cournot_nash_is_the_nearest_of_all_structures(survey):
    ranking = survey.files["structures"]
    assert (len(ranking), ranking["coalitions"].nunique(), ranking["in_paper"].sum()) == (52, 52, 17)
    assert ranking["coalitions"].iloc[0] == "1,2,3,4"
    assert ranking["price_distance"].is_monotonic_increasing
    errors = published_prices(4).drop("Average") / published_prices(1).drop("Average") - 1
    expected = 100 * (errors[["PD", "PPP"]].to_numpy() ** 2).mean() ** 0.5
    assert ranking["price_distance"].iloc[0] == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize("coalitions", ["1+3,4", "2+3+4", "1+2,3+4", "3"])
def test_a_structure_in_the_survey_equals_the_same_one_solved_alone(survey, kyushu, solve, coalitions):
    row = survey.files["structures"].set_index("coalitions").loc[coalitions]
    alone = solve(kyushu, coalitions).welfare
    assert row[alone.index].tolist() == pytest.approx(alone.tolist(), abs=1e-6)


def test_leaving_the_monopoly_pays_the_leaver_and_costs_the_rest(survey, kyushu, solve):
    leaving = survey.files["leaving"].set_index(["region", "becomes"])
    assert len(leaving) == 8 and leaving["gains"].all() and (leaving["others_surplus_change"] < 0).all()
    assert leaving.loc[("3", "price taker"), "pooled_price_inside"] == pytest.approx(109.48, abs=0.06)
    for way, after in (("price taker", "1+2+4"), ("Cournot player", "1+2+4,3")):
        expected = solve(kyushu, after).regions.at["3", "pooled_price"]
        assert leaving.loc[("3", way), "pooled_price_outside"] == pytest.approx(expected, abs=1e-6)


def test_every_equation_of_the_paper_is_named():
    docs = " ".join(part.doc or "" for model in example_models().values() for part in model.component_objects())
    assert [n for n in (1, *range(4, 9), *range(10, 19)) if f"({n})" not in docs] == []
