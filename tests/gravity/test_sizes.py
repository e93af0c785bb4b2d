"""States under two spellings, and slips of units."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from gravity.small_accounts import PORTS, STATES, accounts, save, tables
from hypothesis import given, settings
from hypothesis import strategies as st

from milkshed import InputError
from milkshed.data.gravity import CROPS_2024, load
from milkshed.output.states import NAMES
from milkshed.runners.state_trade import run
from milkshed.tables import Source

TABLES = tables(accounts())
POINTS = pd.DataFrame(
    {
        "place": [*STATES, *STATES, *PORTS],
        "latitude": [42, 40, 31, 47, 43, 41, 42, 32, 46, 41, 30, 47.6, 40.7],
        "longitude": [-93, -89, -92, -120, -75, -91, -88, -93, -118, -74, -90, -122, -74],
        "weight": range(1, 14),
    }
)


def assert_same_accounts(one, other):
    """The model sees nothing else of the data."""
    for a, b in zip(one.goods, other.goods, strict=True):
        for name in ("production", "absorption", "exports", "imports", "miles", "partner_shares"):
            np.testing.assert_allclose(getattr(a, name), getattr(b, name), rtol=1e-5)


@pytest.mark.parametrize("spelt_out", ["states", "distances", "origins", "coordinates"])
def test_a_states_name_and_its_code_are_one_state(spelt_out, tmp_path):
    clean = TABLES | ({"distances": None, "coordinates": POINTS} if spelt_out == "coordinates" else {})
    clean["ports"] = clean["ports"].assign(state=["LA", "", ""])
    table = "distances" if spelt_out == "origins" else spelt_out
    mixed = clean | {table: clean[table].replace({"origin": NAMES} if spelt_out == "origins" else NAMES)}
    one, other = (load(Source(save(tmp_path / name, **given))) for name, given in (("a", clean), ("b", mixed)))
    assert_same_accounts(one, other)
    spelling = NAMES if spelt_out == "states" else {}
    assert other.port_states == {port: spelling.get(port[:2], port[:2]) for port in PORTS} and one.notes == other.notes


def test_goods_may_spell_a_state_differently_but_one_good_may_not_repeat_it(tmp_path):
    rye = {name: TABLES[name].assign(good="rye").replace(NAMES) for name in ("states", "ports")}
    corn, rye = load(Source(save(tmp_path, **{name: pd.concat([TABLES[name], rye[name]]) for name in rye}))).goods
    pd.testing.assert_series_equal(corn.production, rye.production)
    twice = pd.concat([TABLES["states"], TABLES["states"][:1].replace(NAMES)])
    with pytest.raises(InputError, match="row 7: 'Iowa' repeats 'IA'"):
        load(Source(save(tmp_path, states=twice)))


@pytest.mark.parametrize("names", [{"WA_SEAT": "Washington"}, {"IA": "Georgia", "IL": "GA"}])
def test_places_that_only_look_like_one_state_stay_apart(names, tmp_path):
    renamed = {name: table.replace(names) for name, table in TABLES.items()}
    assert_same_accounts(load(Source(save(tmp_path / "a"))), load(Source(save(tmp_path / "b", **renamed))))


def test_a_route_under_two_spellings_with_two_lengths_is_warned_of(tmp_path):
    other = pd.DataFrame({"origin": ["Iowa"], "destination": ["IL"], "miles": [777]})
    source = Source(save(tmp_path, distances=pd.concat([other, TABLES["distances"]])))
    assert load(source).goods[0].miles.at["IA", "IL"] == accounts().miles.at["IA", "IL"]
    assert "row 2: the distance from IA to IL is also given" in source.warnings[0]


def slips(clean):
    """Each table's numeric columns, together and one at a time, a thousand times too large and too small."""
    for name, table in clean.items():
        numeric = list(table.select_dtypes("number"))
        for columns in [numeric, *([column] for column in numeric if len(numeric) > 1)]:
            for factor in (1e3, 1e-3):
                yield name, table.assign(**{column: factor * table[column] for column in columns})


def assert_no_slip_is_silent(clean, rescale):
    with tempfile.TemporaryDirectory() as folder:
        source = Source(save(Path(folder), **dict.fromkeys(TABLES) | clean))
        expected = load(source, rescale)
        assert source.warnings == []
        for name, table in slips(clean):
            source = Source(save(Path(folder), **dict.fromkeys(TABLES) | {name: table}))
            try:
                found = load(source, rescale)
            except InputError as error:
                assert f"{name}.csv" in str(error)
            else:
                if not any(f"{name}.csv" in warning for warning in source.warnings):
                    assert_same_accounts(found, expected)
            clean[name].to_csv(Path(folder, f"{name}.csv"), index=False)


@settings(max_examples=4)
@given(seed=st.integers(0, 1000), rescale=st.booleans(), located_by=st.sampled_from(["distances", "coordinates"]))
def test_a_table_or_column_scaled_by_a_thousand_is_refused_warned_of_or_harmless(seed, rescale, located_by):
    sizes = np.random.default_rng(seed).uniform(0.5, 1.5, 11)
    data = accounts(300 * sizes[:5], 100 * sizes[5:8], 30 * sizes[8:], seed=seed)
    clean = tables(data)
    clean["partners"] = clean["ports"].drop(columns="imports").assign(country="China")
    if located_by == "coordinates":
        clean = {name: table for name, table in clean.items() if name != "distances"} | {"coordinates": POINTS}
    assert_no_slip_is_silent(clean, rescale)


def test_nor_is_a_slip_in_a_copy_of_the_built_in_data_silent():
    assert_no_slip_is_silent({file.stem: pd.read_csv(file) for file in CROPS_2024.folder.glob("*.csv")}, False)


def test_the_likely_factor_is_named_and_the_user_may_vouch_for_the_figures(tmp_path):
    folder = save(tmp_path, ports=TABLES["ports"].eval("exports = exports / 1000\nimports = imports / 1000"))
    with pytest.raises(InputError, match="exports and imports in ports.csv look 1,000 times too small"):
        run(folder)
    with pytest.raises(InputError, match="ports.csv: .* 1,000 times too small.*--trust-data"):
        run(folder, rescale_absorption=True)
    assert any("used as given" in note for note in run(folder, rescale_absorption=True, trust_data=True).notes)


def test_distances_that_contradict_themselves_or_the_coordinates_are_refused(tmp_path):
    one_way = TABLES["distances"].copy()
    one_way.loc[1, "miles"] /= 1000
    with pytest.raises(InputError, match="from IL to IA, and .* back"):
        load(Source(save(tmp_path, distances=one_way)))
    with pytest.raises(InputError, match="times those between the points in coordinates.csv"):
        load(Source(save(tmp_path, distances=TABLES["distances"].eval("miles = miles / 100"), coordinates=POINTS)))


def test_a_small_country_in_another_currency_runs_without_a_word(tmp_path):
    names = dict(zip(STATES, ["Bern", "Vaud", "Uri", "Zug", "Jura"], strict=True))
    swiss = {
        name: table.replace(names) for name, table in tables(accounts((5e8, 3e8, 6e7, 4e7, 0), (2e8, 0, 0))).items()
    }
    source = Source(save(tmp_path, **swiss | {"distances": swiss["distances"].eval("miles = miles / 30")}))
    assert load(source).notes == source.warnings == []
