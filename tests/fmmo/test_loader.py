import csv
from collections import Counter
from dataclasses import replace
from graphlib import TopologicalSorter

import pandas as pd
import pytest
from fmmo_cases import part, saved, tables
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook
from pytest import approx

from milkshed import InputError
from milkshed.data.fmmo import US2017, load
from milkshed.data.fmmo.raw_shipments import one_way
from milkshed.models.fmmo.parameters import PARAMETERS
from milkshed.parameters.settings import Settings
from milkshed.runners.fmmo_removal import run
from milkshed.tables import Source, write_template


def loaded(frames, folder):
    return load(Source(saved(frames, folder)), Settings(PARAMETERS))


def scaled(frames, table, query, factor):
    frame = frames[table]
    frame[frame.columns[-1]] *= frame.eval(query).map({True: factor, False: 1.0})


def with_rows(frame, *rows):
    return pd.concat([frame, pd.DataFrame(rows, columns=frame.columns)], ignore_index=True)


@pytest.mark.parametrize(
    ("table", "query", "factor", "message"),
    [
        ("component_values", "region == 'Florida' and product == 'Cheese'", 1000, r"csv, row \d+: the milk in Florida"),
        ("component_quantities", "region == 'Florida' and product == 'Softs'", 0, r"row \d+: Florida.Softs.Fat has no"),
        ("component_values", "region == 'Florida' and product == 'Butter-Powder'", 0, "no reference price"),
        ("milk_shipments", "origin == destination == 'Florida'", 0, "Florida ships no milk to its own plants"),
        ("milk_shipments", "quantity_lb > 0", 0.01, "components weigh"),
        ("milk_shipments", "quantity_lb > 0", 0, "ships no milk"),
        ("product_shipments", "destination == 'Arizona'", 0, "Arizona buys no dairy"),
        ("crop_production_values", "region == 'Arizona' and crop == 'Silage'", 0, "Arizona grows no Silage"),
        ("dairy_feed_use_values", "region == 'Arizona'", 20, r"row \d+: Arizona's feed, with its Silage, costs"),
        ("crop_production_values", "crop == 'Hay'", 0.01, "needs other buyers"),
        ("cropland_rent", "region == 'Arizona'", 100, "cropland_rent.csv, row 3: rent times acres"),
    ],
)
def test_impossible_data_is_refused(tmp_path, table, query, factor, message):
    frames = tables()
    scaled(frames, table, query, factor)
    with pytest.raises(InputError, match=message):
        loaded(frames, tmp_path)


def edited(folder, table, change):
    """The built-in tables, with `change` made to the text of one."""
    path = saved(tables(), folder) / f"{table}.csv"
    path.write_text(change(path.read_text()), encoding="utf-8")
    return folder


def as_matrix(text, corner, heading=str, turned=False):
    frame = pd.DataFrame(list(csv.DictReader(text.splitlines())))
    side, top = ("destination", "origin") if turned else ("origin", "destination")
    return frame.pivot(index=side, columns=top, values="quantity_lb").rename(columns=heading).to_csv(index_label=corner)


def in_thousands(text):
    rows = [line.rpartition(",") for line in text.splitlines()[1:]]
    return 'region,crop,"Acres (1,000)"\n' + "".join(f"{key},{float(acres) / 1000}\n" for key, _, acres in rows)


def spread_products(text):
    frame = pd.DataFrame(list(csv.DictReader(text.splitlines()))).set_index(["origin", "destination", "product"])
    return frame["value_usd"].unstack().to_csv(index_label=["Dim1", "Dim2"])


def assert_same_levels(found, expected):
    for name, levels in vars(expected).items():
        if isinstance(levels, pd.Series) and name in expected.__dataclass_fields__:
            assert getattr(found, name).to_dict() == approx(levels.to_dict(), rel=1e-12)


@pytest.mark.parametrize(
    ("table", "change"),
    [
        ("cropland_rent", lambda text: text.replace("rent_usd_per_acre", "Rent ($/acre)")),
        ("cropland_rent", lambda text: text.replace("California", "California 1/") + "1/ Irrigated land only.\n"),
        ("crop_acres", in_thousands),
        ("crop_acres", lambda text: text.replace("region,crop,acres", '"Dim1","Dim2","Val"')),
        ("milk_shipments", lambda text: text.replace("Northeast,Upper-Midwest,0.0", "Northeast,Upper-Midwest,Eps")),
        ("milk_shipments", lambda text: as_matrix(text, "", lambda name: name.replace("-", "."))),
        ("milk_shipments", lambda text: as_matrix(text, "To \\ From", turned=True)),
        ("product_shipments", spread_products),
    ],
)
def test_ordinary_forms_give_the_clean_benchmark(benchmark, tmp_path, table, change):
    assert_same_levels(load(Source(edited(tmp_path, table, change)), Settings(PARAMETERS)).benchmark, benchmark)


def test_milk_with_destinations_down_the_side_is_not_reversed(tmp_path):
    with pytest.raises(InputError, match="milk_shipments.csv: .* says 'To'"):
        run(edited(tmp_path, "milk_shipments", lambda text: as_matrix(text, "To", turned=True)))


def test_a_workbook_with_merged_regions_and_a_figure_stored_as_text(benchmark, tmp_path):
    write_template(US2017, path := tmp_path / "data.xlsx")
    book = load_workbook(path)
    for first in range(2, 62, 5):
        book["crop_acres"].merge_cells(f"A{first}:A{first + 4}")
    for (cell,) in book["cropland_rent"]["B2:B13"]:
        cell.value = round(cell.value, 3)
    book["cropland_rent"]["B2"] = "100.626"
    book.save(path)
    found = load(Source(path), Settings(PARAMETERS)).benchmark
    assert_same_levels(found, replace(benchmark, rent_per_acre=benchmark.rent_per_acre.round(3)))


def test_all_problems_come_at_once(tmp_path):
    frames = tables()
    scaled(frames, "component_values", "region == 'Florida'", 100)
    scaled(frames, "cropland_rent", "region == 'Arizona'", 100)
    with pytest.raises(InputError, match=r"(?s)component_values.csv.*cropland_rent.csv"):
        loaded(frames, tmp_path)


def test_an_economy_closed_to_the_world_and_to_milk_trade_solves(tmp_path):
    frames = tables()
    products, milk = frames["product_shipments"], frames["milk_shipments"]
    products["destination"] = products["destination"].where(products["destination"] != "ROW", products["origin"])
    keys = ["origin", "destination", "product"]
    frames["product_shipments"] = products.query("origin != 'ROW'").groupby(keys, as_index=False).sum()
    frames["milk_shipments"] = milk.assign(origin=milk["destination"]).groupby(keys[:2], as_index=False).sum()
    result = run(saved(frames, tmp_path))
    assert part(result, "consumer_surplus")["ROW"] == 0
    assert part(result, "net_milk_sales").abs().max() < 1e-6
    assert result.headline[-1].startswith("No farm milk moves")


def test_shipments_by_state_add_up_to_regions(benchmark, tmp_path):
    frames = tables()
    milk = frames["milk_shipments"]
    upper = milk[milk["origin"] == "Upper-Midwest"]
    halves = [upper.assign(origin=state, quantity_lb=upper["quantity_lb"] / 2) for state in ("wisconsin", "MN")]
    frames["milk_shipments"] = pd.concat([milk.drop(upper.index), *halves])
    data = loaded(frames, tmp_path)
    assert data.benchmark.milk_shipments.to_dict() == approx(benchmark.milk_shipments.to_dict())
    assert "Table A.1" in data.notes[0]


def test_the_users_own_map(benchmark, tmp_path):
    frames = tables()
    frames["milk_shipments"] = frames["milk_shipments"].replace({"origin": {"Southwest": "High Plains"}})
    with pytest.raises(InputError, match="High Plains"):
        loaded(frames, tmp_path)
    frames["state_regions"] = pd.DataFrame({"state": ["High Plains"], "region": ["southwest"]})
    assert loaded(frames, tmp_path).benchmark.milk_shipments.to_dict() == benchmark.milk_shipments.to_dict()


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("Texas", "Central", 5), "row 146: this milk is also counted in row"),
        (("Alaska", "Central", 5), "row 146: Alaska is in no region"),
        (("Wisconsn", "Central", 5), "Did you mean 'Wisconsin'"),
    ],
)
def test_doubtful_shipments_are_refused(tmp_path, row, message):
    frames = tables()
    frames["milk_shipments"] = with_rows(frames["milk_shipments"], row)
    with pytest.raises(InputError, match=message):
        loaded(frames, tmp_path)


def test_two_way_trade_is_netted_back_and_reported(removal, tmp_path):
    frames = tables()
    milk = frames["milk_shipments"].set_index(["origin", "destination"])["quantity_lb"]
    for one, other in (("Northeast", "Mideast"), ("Mideast", "Northeast")):
        milk[one, other] += 1e8
        milk[one, one] -= 1e8
    result = run(saved(frames | {"milk_shipments": milk.reset_index()}, tmp_path))
    assert part(result, "welfare").to_dict() == approx(part(removal, "welfare").to_dict())
    assert result.tables["netted_shipments"].loc[("Mideast", "Northeast"), "Change"] == approx(-100)


def test_a_region_and_its_states_may_not_both_name_a_route(tmp_path):
    frames = tables()
    milk = frames["milk_shipments"].query("not (origin == 'Southwest' and destination == 'Southeast')")
    apart = [("TX", "Georgia", 5), ("TX", "Alabama", 5), ("NM", "Southeast", 5)]
    loaded(frames | {"milk_shipments": with_rows(milk, *apart)}, tmp_path)
    with pytest.raises(InputError, match="row 148: this milk is also counted in row 146"):
        loaded(frames | {"milk_shipments": with_rows(milk, *apart, ("Southwest", "AL", 5))}, tmp_path)


def test_a_loop_loses_its_smallest_flow():
    flows, two_way, loops = one_way({("a", "b"): 5, ("b", "c"): 3, ("c", "a"): 2})
    assert flows == {("a", "b"): 3, ("b", "c"): 1, ("a", "a"): 2, ("b", "b"): 2, ("c", "c"): 2}
    assert (two_way, loops) == (0, 1)


@given(st.dictionaries(st.tuples(*[st.sampled_from("abcdef")] * 2), st.integers(1, 50), min_size=8))
def test_netting_keeps_production_and_use_and_leaves_no_cycle(gross):
    flows, _, _ = one_way(gross)
    for end in (0, 1):
        before, after = (sum((Counter({r[end]: q}) for r, q in one.items()), Counter()) for one in (gross, flows))
        assert after == before
    TopologicalSorter({j: [i for i, k in flows if k == j != i] for j in "abcdef"}).prepare()
    assert one_way(dict(reversed(gross.items())))[0] == flows
