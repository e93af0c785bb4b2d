"""Shocks by buyer: the accounts of 2024 against independent figures, and a user's own table of partners."""

import hashlib
import json

import numpy as np
import pandas as pd
import pytest
from gravity.small_accounts import accounts, save, tables

from milkshed import InputError
from milkshed.data.gravity import CROPS_2024, SOYBEANS_AND_WHEAT, load
from milkshed.models.gravity.parameters import ELASTICITIES, by_good, read_shocks
from milkshed.results import column
from milkshed.runners.state_trade import run
from milkshed.tables import Source

PARTNERS = pd.DataFrame(
    [("corn", "LA_NEWO", "China", 100), ("corn", "LA_NEWO", "St. Lucia", 50), ("corn", "WA_SEAT", "China", 100)],
    columns=["good", "port", "country", "exports"],
)


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    return save(tmp_path_factory.mktemp("own"), partners=PARTNERS)


@pytest.fixture(scope="module")
def china():
    return run(scenario="china_stops_buying_soybeans", settings={"partner_demand.sorghum.China": 0})


def only(good, folder):
    """One good of 2024 as a user's own data, which solves in a quarter of the time."""
    for file in CROPS_2024.folder.glob("*.csv"):
        table = pd.read_csv(file)
        (table[table["good"] == good] if "good" in table else table).to_csv(folder / file.name, index=False)
    return folder


def hashes_of(dataset):
    return {hashlib.sha256(file.read_bytes()).hexdigest() for file in dataset.folder.glob("*.csv")}


# The expected changes are from an independent implementation of the same model and recipe.
def test_china_stops_buying(china):
    change, percent = (column(china.results, "revenue", part) for part in ("change", "percent_change"))
    assert change.filter(like="soybeans.").sum() == pytest.approx(-5322, rel=0.02)
    assert change[["soybeans.IL", "soybeans.IA"]].tolist() == pytest.approx([-816, -709], rel=0.02)
    by_state = percent.filter(like="soybeans.")
    assert [by_state.min(), by_state.max()] == pytest.approx([-13.6, -11.2], rel=0.02)
    totals = column(china.results, "total_revenue", "percent_change").to_dict()
    assert totals == pytest.approx({"corn": 0, "sorghum": -35.4, "soybeans": -12.1, "wheat": 0}, rel=0.02, abs=1e-6)
    over_elasticities = china.tables["elasticity_range"].loc["soybeans", "Change, %"]
    assert over_elasticities[["1", "4", "8"]].tolist() == pytest.approx([-22.1, -12.1, -7.3], rel=0.02)


def test_the_result_says_what_it_is(china):
    assert "China stops buying sorghum and soybeans" in china.headline[0]
    (line,) = (line for line in china.headline if line.startswith("For soybeans"))
    assert "(-12.1%)" in line and "(-7.3%) at 8 to " in line and "(-22.1%) at 1" in line
    assert all(words in china.headline[-1] for words in ("USDA", "2024", "one crop year", "million dollars"))
    for words in ("no storage", "sorghum is probably overstated", "understated", "is a proxy", "Freight Analysis"):
        assert any(words in note for note in china.notes), words
    assert {"revenue_soybeans", "revenue_amount_soybeans", "all_revenue"} <= china.charts.keys()
    assert china.record["settings"]["year"] == 2024 and set(china.record["inputs"].values()) == hashes_of(CROPS_2024)


def test_a_tariff_on_soybeans_costs_most_at_a_middling_elasticity(tmp_path):
    result = run(only("soybeans", tmp_path), {"partner_tariff.soybeans.China": 0.25})
    percent = result.tables["elasticity_range"].loc["soybeans", "Change, %"]
    assert percent[["1", "4", "8"]].tolist() == pytest.approx([-4.4, -6.4, -5.7], rel=0.02)
    assert "-0.64 dollars a bushel" in result.headline[1]
    assert "(-4.4%) at 1 to " in result.headline[1] and "(-6.4%) at 4" in result.headline[1]


def test_sorghum_loses_less_if_feeders_take_it_up(tmp_path):
    chosen = {"partner_demand.sorghum.China": 0, "home_demand_elasticity": 5, "export_demand_elasticity": 4}
    result = run(only("sorghum", tmp_path), chosen)
    assert column(result.results, "total_revenue", "percent_change").item() == pytest.approx(-15, abs=0.5)
    assert not any("overstated" in note for note in result.notes)


def test_state_shares_lie_nearer_the_authors_than_production_shares_do(china, reference):
    theirs = pd.read_csv(reference / "gravity" / "authors_results.csv").set_index(["good", "state"])["exports"]
    for code, goods in {"gro": ["corn", "sorghum"], "osd": ["soybeans"], "wht": ["wheat"]}.items():
        for variable, (low, high) in {"exports": (8.45, 9.35), "revenue": (12.5, 17.5)}.items():
            values = column(china.results, variable, "baseline")
            ours = sum(values[f"{good}." + theirs[code].index].to_numpy() for good in goods)
            assert low < 50 * (ours / ours.sum() - theirs[code] / theirs[code].sum()).abs().sum() < high, code


def test_every_scenario_names_a_buyer_of_its_goods():
    goods = load(Source(CROPS_2024.folder, builtin=True)).goods
    for name in ("china_soybean_tariff", "china_stops_buying", "mexico_stops_buying_corn", "mexico_tariff"):
        settings = run.prepare(None, run.scenario_layers(name), None).settings
        shocks = read_shocks(settings, goods, by_good(ELASTICITIES, settings, goods))
        country = name.partition("_")[0].title()
        moved = [
            data
            for data in goods
            if (levers := shocks[data.good].levers)["partner_demand"][country] != 1 or levers["partner_tariff"][country]
        ]
        assert settings.get("year") == 2024 and moved and all(data.partner_shares[country].any() for data in moved)


@pytest.mark.parametrize(
    ("by_buyer", "factors"),
    [
        ({"partner_demand.corn.China": 0}, (1 - 100 / 250, 0)),
        ({"partner_demand.corn.st lucia": 2}, (1 + 50 / 250, 1)),
        ({"partner_demand.*.St. Lucia": 0.5, "export_demand.corn.LA_NEWO": 0.5}, (0.5 * (1 - 25 / 250), 1)),
        ({"partner_tariff.corn.China": 0.25}, (150 / 250 + 100 / 250 * 1.25**-3, 1.25**-3)),
    ],
)
def test_a_buyers_shock_is_its_share_of_each_ports_demand(own, by_buyer, factors):
    by_port = dict(zip(("export_demand.corn.LA_NEWO", "export_demand.corn.WA_SEAT"), factors, strict=True))
    one, other = (run(own, shock | {"export_demand_elasticity": 3}) for shock in (by_buyer, by_port))
    np.testing.assert_allclose(one.results["counterfactual"], other.results["counterfactual"], rtol=1e-7)
    assert "that you set, 3" in one.headline[1] and "elasticity_range" not in one.tables
    assert any("no buyer for 28.6%" in note for note in one.notes)


def test_each_point_of_the_range_is_the_run_with_that_elasticity(own):
    tariff = {"partner_tariff.corn.China": 0.25}
    ranged = run(own, tariff)
    for elasticity in (1, 8):
        alone = column(run(own, tariff | {"export_demand_elasticity": elasticity}).results, "total_revenue", "change")
        assert ranged.tables["elasticity_range"].at[("corn", str(elasticity)), "Change"] == pytest.approx(alone.item())
    pd.testing.assert_frame_equal(ranged.results, run(own, tariff | {"export_demand_elasticity": 4}).results)


def test_partners_may_be_given_as_shares(own, tmp_path):
    shares = PARTNERS.drop(columns="exports").assign(share=[0.4, 0.2, 1]).rename(columns={"country": "Partner"})
    one, other = (load(Source(folder)).goods[0].partner_shares for folder in (own, save(tmp_path, partners=shares)))
    pd.testing.assert_frame_equal(one, other)


@pytest.mark.parametrize(
    ("partners", "message"),
    [
        (PARTNERS.replace("WA_SEAT", "WA_SEAR"), "row 4: 'WA_SEAR' is not a port in ports.csv. Did you mean 'WA_SEAT'"),
        (PARTNERS.replace("WA_SEAT", "NY_NEWY"), "buyers at NY_NEWY, where ports.csv has no exports"),
        (PARTNERS.assign(exports=[100, 50, 150]), "the buyers at WA_SEAT take 150, but ports.csv has exports of 100"),
        (PARTNERS.drop(columns="exports"), "no column 'exports', nor 'share'"),
    ],
)
def test_partners_that_do_not_fit_the_ports_are_refused(partners, message, tmp_path):
    with pytest.raises(InputError, match=message):
        load(Source(save(tmp_path, partners=partners)))


def test_a_buyers_shock_needs_buyers(own, tmp_path):
    for data in (None, save(tmp_path, accounts())):
        with pytest.raises(InputError, match="Set year=2024"):
            run(data, {"partner_tariff.soybeans.China": 0.25})
    with pytest.raises(InputError, match="Did you mean 'China'"):
        run(own, {"partner_demand.corn.Chine": 0})
    with pytest.raises(InputError, match="For 25%, write 0.25"):
        run(own, {"partner_tariff.corn.China": 25})
    with pytest.raises(InputError, match="one of 2017, 2024, not 2020"):
        run(settings={"year": 2020})


def test_a_buyer_of_another_good_changes_nothing_and_the_run_says_why(tmp_path):
    two = {name: pd.concat([table, table.assign(good="rye")]) for name, table in tables(accounts()).items()}
    result = run(save(tmp_path, states=two["states"], ports=two["ports"], partners=PARTNERS), {"partner_demand.rye": 0})
    assert "nothing changes" in result.headline[1] and "In this data, no rye goes to China, St. Lucia." in result.notes


def test_a_year_beside_own_data_is_warned_of(own, tmp_path, capsys):
    assert run.main(["--data", str(own), "--set", "year=2024", "--out", str(tmp_path)]) == 0
    assert "year=2024: it chooses among the built-in data" in capsys.readouterr().err
    record = json.loads((tmp_path / "run.json").read_text())
    assert "year" not in record["settings"] and "2024" not in record["period"]


def test_a_sweep_over_the_year_reads_both_sets():
    result = run(sweep={"year": "2017,2024"}, workers=1)
    assert {"1.osd.IA", "2.sorghum.KS"} <= set(result.results["index"])
    assert set(result.record["inputs"].values()) == hashes_of(CROPS_2024) | hashes_of(SOYBEANS_AND_WHEAT)
