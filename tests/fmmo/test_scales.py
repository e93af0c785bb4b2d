"""Slips of units and of direction in the eight tables, and data that only look like one."""

import pandas as pd
import pytest
from fmmo_cases import saved, tables
from hypothesis import given
from hypothesis import strategies as st

from milkshed import InputError
from milkshed.data.fmmo import US2017, load
from milkshed.models.fmmo.parameters import PARAMETERS
from milkshed.parameters.settings import Settings
from milkshed.tables import Source

TABLES = tables()
MONEY = [name for name, frame in TABLES.items() if "usd" in frame.columns[-1]]
POUNDS = ["component_quantities", "milk_shipments"]


def scaled(names, factor, query="index >= 0", frames=TABLES):
    frames = {name: frame.copy() for name, frame in frames.items()}
    for frame in map(frames.get, names):
        frame[frame.columns[-1]] *= frame.eval(query).map({True: factor, False: 1.0})
    return frames


def warnings(frames, folder, trusted=False):
    source = Source(saved(frames, folder), trusted=trusted)
    load(source, Settings(PARAMETERS))
    return source.warnings


@pytest.mark.parametrize(
    "folder", [path.parent for path in US2017.folder.parent.rglob("cropland_rent.csv")], ids=lambda path: path.name
)
def test_built_in_baselines_draw_no_warning(folder):
    source = Source(folder)
    load(source, Settings(PARAMETERS))
    assert source.warnings == []


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.parametrize(("factor", "words"), [(1e3, "1,000 times too large"), (1e-3, "1,000 times too small")])
def test_a_table_out_of_scale_is_named_with_its_factor(tmp_path, table, factor, words):
    with pytest.raises(InputError, match=f"^{table}.csv: .* {words}"):
        warnings(scaled([table], factor), tmp_path)


@given(st.sampled_from(sorted(TABLES)), st.sampled_from([1e-6, 1e-3, 1e-2, 1e2, 1e3]), st.floats(0.01, 1e4))
def test_a_slip_is_found_in_any_currency(tmp_path_factory, table, factor, rate):
    with pytest.raises(InputError, match=f"^{table}.csv: .* {max(factor, 1 / factor):,.0f} times too"):
        warnings(scaled([table], factor, frames=scaled(MONEY, rate)), tmp_path_factory.mktemp("slip"))


@pytest.mark.parametrize(
    ("names", "factor", "warned"),
    [
        (MONEY, 0.85, []),
        (MONEY, 150, ["component_values.csv and milk_shipments.csv"]),
        (POUNDS, 1e-6, ["crop_acres.csv and milk_shipments.csv", "component_values.csv and milk_shipments.csv"]),
        ([name for name in TABLES if name != "cropland_rent"], 1e-4, []),  # a small country
        (["dairy_feed_use_values"], 0.2, []),
        (["dairy_feed_use_values"], 0.05, ["dairy_feed_use_values.csv"]),  # cows on grass
    ],
)
def test_consistent_data_runs(tmp_path, names, factor, warned):
    assert [warning.partition(":")[0] for warning in warnings(scaled(names, factor), tmp_path)] == warned


def test_the_user_may_vouch_for_the_figures(tmp_path):
    (warning,) = warnings(scaled(["crop_acres"], 1e-3), tmp_path, trusted=True)
    assert warning.startswith("crop_acres.csv")


@pytest.mark.parametrize("table", ["crop_acres", "cropland_rent", "component_quantities"])
def test_one_region_out_of_scale_is_refused(tmp_path, table):
    with pytest.raises(InputError, match=rf"{table}.csv, row \d+: in Mideast, .* 1,000 times too small"):
        warnings(scaled([table], 1e-3, "region == 'Mideast'"), tmp_path)


@pytest.mark.parametrize(
    ("table", "query", "key"),
    [
        ("crop_acres", "region == 'Appalachian' and crop == 'Grains'", "Appalachian.Grains"),
        ("component_values", "region == 'Mideast' and product == 'Softs' and component == 'Fat'", "Mideast.Softs.Fat"),
    ],
)
def test_one_figure_out_of_scale_is_pointed_out(tmp_path, table, query, key):
    (warning,) = warnings(scaled([table], 1e-3, query), tmp_path)
    assert warning.startswith(table)
    assert key in warning


def test_reversed_milk_is_refused_though_no_heading_shows_it(tmp_path):
    milk = TABLES["milk_shipments"].rename(columns={"origin": "destination", "destination": "origin"})
    with pytest.raises(InputError, match="milk_shipments.csv: .* swapped"):
        warnings(TABLES | {"milk_shipments": milk}, tmp_path)


def test_a_crop_of_totals_is_refused(tmp_path):
    def with_totals(frame):
        return pd.concat([frame, frame.groupby("region", as_index=False).sum().assign(crop="Total crops")])

    frames = TABLES | {name: with_totals(TABLES[name]) for name in ("crop_acres", "crop_production_values")}
    with pytest.raises(InputError, match="crop_acres.csv, row 62: 'Total crops' is the sum"):
        warnings(frames, tmp_path)
