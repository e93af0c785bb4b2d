"""The baseline builder, the built-in years, and NASS's figures by state."""

import hashlib
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from milkshed.data.fmmo.growth import NoBaseline
from milkshed.data.fmmo.order_layout import ORDERS
from milkshed.data.fmmo.order_replication import rebuild_of_2017
from milkshed.data.fmmo.years import BUILT_IN
from milkshed.errors import InputError
from milkshed.models.fmmo.unpooled import Treatment
from milkshed.models.fmmo.updating import ras
from milkshed.results import column
from milkshed.runners import fmmo_baseline, fmmo_removal

PERIODS = {"2024": ("2024-01", "2024-12"), "2025": ("2025-01", "2025-12"), "latest": ("2025-07", "2026-06")}
# U.S. consumers and land rents, from two independent builds of the same recipe that agree to 0.8%.
REMOVAL = {"2024": (306.2, -50.0), "2025": (383.5, -88.2), "latest": (396.7, -89.5)}


def us_effects(result, index="US"):
    return [column(result.results, name, "change")[index] for name in ("consumer_surplus", "land_rent")]


@pytest.fixture(scope="module")
def removals():
    return {year: fmmo_removal.run(settings={"year": year}, solver="newton") for year in (2024, "latest")}


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("baseline")
    assert fmmo_baseline.run.main(["--set", "year=2024", "--out", str(folder)]) == 0
    return folder


@pytest.mark.parametrize("year", PERIODS)
def test_a_built_in_baseline_is_the_builders_output(period, year):
    one = period(*PERIODS[year])
    files = one.files(one.baseline(one.update(Treatment()), one.in_force))
    assert {path.stem for path in BUILT_IN[year].iterdir()} == set(files)
    for name, frame in files.items():
        shipped = pd.read_csv(BUILT_IN[year] / f"{name}.csv", keep_default_na=False)
        pd.testing.assert_frame_equal(shipped, frame.reset_index(drop=True), check_dtype=False, rtol=1e-9)
    assert one.tables.latest.equals(pd.period_range(*PERIODS["latest"], freq="M"))


def test_removal_names_its_year_and_its_files(removals):
    for (year, result), name in zip(removals.items(), ("2024", "July 2025 to June 2026"), strict=True):
        assert us_effects(result) == pytest.approx(REMOVAL[str(year)], rel=0.01)
        assert result.record["period"] == name
        assert any(name in line for line in result.headline)
        read = (BUILT_IN[str(year)] / "crop_acres.csv").read_bytes()
        assert result.record["inputs"]["crop_acres.csv"] == hashlib.sha256(read).hexdigest()
    assert any("Pacific-Northwest" in note for note in removals["latest"].notes)


def test_the_range_over_treatments_of_unpooled_milk(written):
    gains = column(pd.read_csv(written / "results.csv"), "removal_consumer_surplus", "counterfactual")
    expected = {"shortfall_class_iv": 306.2, "paper_class_iv": 246, "shortfall_class_iii": 509}
    assert gains[list(expected)].to_dict() == pytest.approx(expected, rel=0.01)
    assert json.loads((written / "run.json").read_text())["period"] == "2024"


def test_a_written_baseline_runs_quietly_and_keeps_its_period(written, removals, caplog):
    result = fmmo_removal.run(written, solver="newton")
    pd.testing.assert_frame_equal(result.results, removals[2024].results, atol=1e-6)
    assert result.record["period"] == "2024"
    assert not caplog.records
    with pytest.raises(InputError, match="Leave out one of the two"):
        fmmo_removal.run(written, {"year": 2025})


def test_a_sweep_over_years():
    swept = fmmo_removal.run(sweep={"year": "2017,2025"}, solver="newton", workers=1)
    assert us_effects(swept, "1.US") == pytest.approx([342.5, -85.5], abs=0.05)
    assert us_effects(swept, "2.US") == pytest.approx(REMOVAL["2025"], rel=0.01)


def test_2017_rebuilt_by_the_papers_rule_gives_its_tables():
    assert [(len(one.cells()), len(one.drifted())) for one in rebuild_of_2017()] == [(40, 0), (30, 0)]


def test_a_baseline_meets_its_totals(period):
    one = period(*PERIODS["2025"])
    update = one.update(Treatment())
    data = one.baseline(update, one.in_force).benchmark
    growth = pd.read_csv(ORDERS.folder / "milk_growth.csv").query("first_month == '2025-01'").set_index("region")
    assert (data.milk_produced / update.base.milk_produced).to_dict() == pytest.approx(
        growth["milk_over_2017"].to_dict()
    )
    assert data.export_value.sum() == pytest.approx(9510e6)
    assert update.unpooled_shares.sum(axis=1) == pytest.approx(1)
    assert data.wedge["Unregulated"].to_numpy() == pytest.approx(1, abs=1e-8)


def test_the_price_indexes_are_those_of_the_forecast_model():
    ours = pd.read_csv(ORDERS.folder / "price_indexes.csv", index_col=0)
    theirs = pd.read_csv(ORDERS.folder.parents[1] / "forecast" / "us" / "quarterly.csv", index_col=0)
    pd.testing.assert_frame_equal(ours, theirs.loc[ours.index, ours.columns])


@given(st.integers(0, 10_000))
def test_ras_recovers_a_scaling_of_rows_and_columns(seed):
    random = np.random.default_rng(seed)
    flows = pd.DataFrame(random.uniform(1, 9, (4, 5)))
    target = flows * np.outer(random.uniform(0.5, 2, 4), [*random.uniform(0.5, 2, 3), 1, 1])
    found = ras(flows.stack(), target.sum(axis=1), target.sum()[:3], "flows")
    np.testing.assert_allclose(found, target.stack(), rtol=1e-9)


def test_a_baseline_needs_twelve_months(capsys):
    assert fmmo_baseline.run.main(["--set", "first_month=2026-01"]) == 2
    assert "is 6 months" in capsys.readouterr().err


QUARTERS = {1: "JAN THRU MAR", 2: "APR THRU JUN", 3: "JUL THRU SEP", 4: "OCT THRU DEC"}
WEBSITE = ["Year", "Period", "Geo Level", "State", "Data Item", "Value"]
API = ["year", "reference_period_desc", "agg_level_desc", "state_name", "short_desc", "Value"]


def save_as_quick_stats(by_quarter, path, headings=WEBSITE):
    rows = [
        (quarter[:4], QUARTERS[int(quarter[-1])], "NATIONAL" if state == "US" else "STATE", state.upper(), item, value)
        for quarter, state, millions in by_quarter.itertuples(index=False)
        for item, value in (
            ("MILK - PRODUCTION, MEASURED IN LB", "(D)" if np.isnan(millions) else f"{1e6 * millions:,.0f}"),
            ("MILK - PRODUCTION, MEASURED IN LB / HEAD", "6,100"),
        )
    ]
    pd.DataFrame(rows, columns=headings).assign(Program="SURVEY").to_csv(path, index=False)


def growth_of_milk(one):
    return one.update(Treatment()).growth.milk


@pytest.mark.parametrize("form", ["website", "api", "by quarter"])
def test_nass_figures_give_the_built_in_growth(reference, period, tmp_path, form):
    by_quarter = pd.read_csv(reference / "fmmo" / "nass_state_milk_quarterly.csv")
    if form == "by quarter":
        by_quarter.to_csv(tmp_path / "nass.csv", index=False)
    else:
        save_as_quick_stats(by_quarter, tmp_path / "6F1A-22C0.csv", WEBSITE if form == "website" else API)
    one = period(*PERIODS["2025"], tmp_path)
    expected = pd.read_csv(ORDERS.folder / "milk_growth.csv").query("first_month == '2025-01'").set_index("region")
    assert growth_of_milk(one).to_dict() == pytest.approx(expected["milk_over_2017"].to_dict(), abs=0.00051)
    assert any("Other States" in note for note in one.stand_ins)


def steady(quarters, factor=1.01):
    """Each state's milk of 2017 times `factor`, spread evenly over the days of a year that is no leap year."""
    states = pd.read_csv(ORDERS.folder / "state_milk_2017.csv")
    days = {"1": 90, "2": 91, "3": 92, "4": 92}
    rows = [(q, state, factor * milk * days[q[-1]] / 365) for q in quarters for _, state, milk in states.to_numpy()]
    return pd.DataFrame(rows, columns=["quarter", "state", "milk"])


def test_any_twelve_months_with_small_states_lumped_or_late(period, tmp_path):
    figures = steady(["2025Q3", "2025Q4", "2026Q1", "2026Q2", "2026Q3"])
    is_lumped = (figures["quarter"] == "2026Q1") & figures["state"].isin(["Alabama", "Wyoming"])
    other_states = pd.DataFrame([("2026Q1", "Other States", figures["milk"][is_lumped].sum())], columns=figures.columns)
    figures.loc[is_lumped | ((figures["quarter"] == "2026Q3") & (figures["state"] == "Maine")), "milk"] = np.nan
    save_as_quick_stats(pd.concat([figures, other_states]), tmp_path / "download.csv")
    one = period("2025-09", "2026-08", tmp_path)
    assert growth_of_milk(one).to_numpy() == pytest.approx(1.01)
    said = " ".join(one.stand_ins)
    assert "lack Maine in July 2026 to August 2026" in said
    assert "price indexes end in 2026Q2" in said


def test_nass_figures_that_fall_short_or_cannot_be_right(period, tmp_path):
    quarters = ["2025Q3", "2025Q4", "2026Q1", "2026Q2", "2026Q3"]
    save_as_quick_stats(steady(quarters[:-1]), tmp_path / "download.csv")
    with pytest.raises(NoBaseline, match="in July 2026 to August 2026"):
        growth_of_milk(period("2025-09", "2026-08", tmp_path))
    save_as_quick_stats(steady(quarters, 0.001), tmp_path / "download.csv")
    with pytest.raises(InputError, match=r"download\.csv.*1,000 times too small"):
        growth_of_milk(period("2025-09", "2026-08", tmp_path))
    save_as_quick_stats(steady(quarters, 1.2), tmp_path / "download.csv")
    with pytest.raises(InputError, match="Florida's total cannot be met"):  # it has no route out for its surplus
        growth_of_milk(period("2025-09", "2026-08", tmp_path))


def test_a_baseline_is_not_taken_for_the_orders_tables(written):
    with pytest.raises(InputError, match="holds a baseline"):
        fmmo_baseline.run(written)
