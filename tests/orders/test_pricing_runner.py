"""fmmo_pricing as users run it."""

import pandas as pd
import pytest

from milkshed.data.fmmo.order_layout import ORDERS
from milkshed.output import figures, text
from milkshed.results import column
from milkshed.runners.fmmo_pricing import run

SUMMER = {"first_month": "2025-06", "last_month": "2025-08"}
FARM_PRICE, CONSUMERS = ("", "Farm price, $/cwt"), ("Million dollars a year", "U.S. consumers")


@pytest.fixture(scope="module")
def amendments():
    settings = {"supply_elasticity": 0.12, "plants_keep": 1}
    return run(scenario="amendments_2025", settings=settings, solver="newton")


def test_the_four_assumptions_against_an_independent_solution(amendments):
    table = amendments.tables["assumptions"]
    assert list(table[FARM_PRICE]) == pytest.approx([-0.54, -0.35, 0.014, -0.017, 0.218, -0.279], abs=0.005)
    assert list(table[CONSUMERS][2:]) == pytest.approx([-138.6, -1341.6, -577.2, -780.4], rel=0.01)


def test_the_results_are_those_of_the_assumption_that_is_set(amendments):
    assert column(amendments.results, "us_milk_price", "change").iloc[0] == pytest.approx(-0.279, abs=0.005)
    assert column(amendments.results, "pool_value", "change")["US"] == pytest.approx(-795, abs=0.5)
    assert not amendments.results.duplicated(["variable", "index"]).any()
    assert amendments.record["period"] == "2024"
    shown = " ".join(text.render(amendments).split())
    assert "WARNING" not in shown
    assert "1,370 million dollars" in shown
    assert "only relative class prices matter" in shown
    assert "even its sign" in shown


def test_the_parts_add_up_by_order_by_rule_and_by_month(amendments):
    total, parts = (column(amendments.results, name, "change") for name in ("pool_value", "pool_value_by_rule"))
    assert total.drop("US").sum() == pytest.approx(total["US"])
    assert parts.groupby(lambda key: key.split(".")[0]).sum().to_dict() == pytest.approx(total.to_dict())
    months = amendments.files["monthly_prices"].sum(numeric_only=True)
    assert months["counterfactual_million_usd"] - months["baseline_million_usd"] == pytest.approx(total["US"])
    assert all(figures.draw(amendments.charts[name]) for name in ("effect_by_order", "effect_by_month"))


def test_make_allowances_alone_raise_the_farm_price_unless_plants_keep_them():
    allowances = {"cheese": 0.2519, "butter": 0.2272, "nfdm": 0.2393, "whey": 0.2668}
    result = run(settings={"year": 2024, "make_allowance": allowances}, solver="newton")
    prices = result.tables["assumptions"][FARM_PRICE]
    assert prices["one year, plants_keep=0"] == pytest.approx(0.05, abs=0.01)
    assert prices["one year, plants_keep=1"] < 0


def test_with_nothing_set_it_gives_todays_prices_beside_those_of_ams():
    result = run(solver="newton")
    assert (result.results["change"].dropna() == 0).all()
    assert {"pool_value", "uniform_price", "farm_price"} <= set(result.results["variable"])
    assert result.exhibits["ams"].printed
    assert result.record["period"] == "July 2025 to June 2026"
    assert any("Pacific-Northwest's Class I use in February 2026 to June 2026" in note for note in result.notes)


@pytest.mark.parametrize(
    ("months", "reason"),
    [(SUMMER, "is 3 months"), ({"first_month": "2025-09", "last_month": "2026-08"}, "NASS Quick Stats")],
)
def test_without_a_baseline_it_gives_the_static_part_and_the_reason(months, reason):
    result = run(settings=months | {"baseline_rules": "before_2025"})
    assert any("no equilibrium result" in line and reason in line for line in result.headline)
    assert "farm_price" not in set(result.results["variable"])
    assert any("no price with barrels exists" in note for note in result.notes)


def test_a_future_amendment_is_new_rows(tmp_path):
    rows = "2027-01,make_allowance.whey,0.3\n2027-01,Differential.upper midwest,4\n2027-01,higher_of,0\n"
    (tmp_path / "order_rules.csv").write_text((ORDERS.folder / "order_rules.csv").read_text() + rows)
    months = {"first_month": "2026-01", "last_month": "2026-03"}
    as_rows = run(tmp_path, months | {"rules": "2027-01"})
    settings = {"make_allowance.whey": 0.3, "differential.Upper-Midwest": 4, "mover": "average_of"}
    pd.testing.assert_frame_equal(as_rows.results, run(settings=months | settings).results)
    # Class III is 0.965 x 6 lb of other solids, each of which yields 1.03 lb of whey.
    fall = 0.965 * 6 * 1.03 * (0.3 - 0.2668)
    assert column(as_rows.results, "minimum_price", "change")["Central.III"] == pytest.approx(-fall, abs=0.01)


def test_the_later_of_year_and_months_holds():
    result = run(scenario="amendments_2025", settings={"last_month": "2024-02"})
    assert result.record["period"] == "January 2024 to February 2024"


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("make_allowance.cheese=25.19", "for 25.19 cents, write 0.2519"),
        ("differential.Florida=680", "for 680 cents, write 6.8"),
        ("differential.Unregulated=3", "there is no region 'Unregulated'"),
        ("first_month=2023-11 last_month=2024-02", "lacks November 2023 to December 2023"),
        ("last_month=2026-12", "lacks September 2026 to December 2026"),
        ("last_month=2024-12", "which is after last_month"),
        ("first_month=2024", "is not a month"),
        ("year=2024 first_month=2025-01", "disagree"),
        ("rules=amend", "Choose from: in_force"),
        ("rules=2012-01", "differential.California"),
    ],
)
def test_bad_settings(settings, cause, capsys):
    assert run.main([word for setting in settings.split() for word in ("--set", setting)]) == 2
    assert cause in capsys.readouterr().err


def scaled(name, factor, query="index == index"):
    return lambda rows: rows.assign(**{name: rows[name].mask(rows.eval(query), rows[name] * factor)})


@pytest.mark.parametrize(
    ("table", "change", "cause"),
    [
        ("class_use_monthly", lambda rows: rows.query("region != 'Florida'"), "Florida has no row for Class I, II"),
        (
            "class_use_monthly",
            lambda rows: rows.drop(index=rows.query("month == '2026-01'").index[2]),
            "Class III in Jan",
        ),
        ("class_use_monthly", lambda rows: rows.replace("Mideast", "Midest"), "Did you mean 'Mideast'"),
        ("class_use_monthly", scaled("milk_million_lb", 1.5, "region == 'Northeast'"), "more than the 28,"),
        ("class_use_monthly", scaled("milk_million_lb", 1000, "month == '2026-03'"), "1,000 times too large"),
        ("class_use_annual", lambda rows: rows.query("year != 2026"), "no row for Class I in 2026"),
        ("class_use_annual", scaled("fat_pct", 0.01), "100 times too small"),
        ("class_use_annual", scaled("protein_pct", float("nan"), "region == 'Central'"), "needs fat_pct and"),
        ("class_prices_monthly", scaled("cheese", 100, "month == '2026-02'"), "100 times too large"),
        ("order_rules", scaled("value", 100, "rule == 'make_allowance.whey'"), "write it in dollars: 0.2668"),
        ("order_rules", lambda rows: rows.query("effective > '2025'"), "there is no row for butter_yield"),
        ("milk_growth", scaled("milk_over_2017", 100), "100 times too large"),
        ("dairy_exports", scaled("value_million_usd", 0.001), "too small"),
    ],
)
def test_bad_tables(edited, table, change, cause, capsys):
    assert run.main(["--data", str(edited(**{table: change}))]) == 2
    message = capsys.readouterr().err
    assert cause in message
    assert f"{table}.csv" in message


def test_a_mistyped_product_price_is_noticed(edited):
    result = run(edited(class_prices_monthly=scaled("whey", 1.1, "month == '2025-07'")), SUMMER)
    assert any("in July 2025 the rules in force do not give the announced class3" in note for note in result.notes)


def test_next_months_figures_as_a_spreadsheet_saves_them(edited):
    def with_september(rows):
        again = rows.query("month == '2026-08'").assign(month="9/1/2026")
        return pd.concat([rows, again.filter(regex="^(month|region|class|milk.*|cheese|butter|nfdm|whey)$")])

    tables = dict.fromkeys(["class_use_monthly", "class_prices_monthly", "advanced_prices_monthly"], with_september)
    result = run(edited(**tables), {"first_month": "2026-08", "last_month": "2026-09"})
    prices = result.files["monthly_prices"].set_index(["month", "region", "class"])["baseline_usd_per_cwt"].sort_index()
    assert list(prices["2026-09", "Florida"]) == pytest.approx([18.76 + 6.8, 18.71, 16.64, 17.36])
