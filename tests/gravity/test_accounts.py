"""The loader: the forms that distances take, and what is refused."""

import numpy as np
import pandas as pd
import pytest
from gravity.small_accounts import PORTS, STATES, accounts, save, tables

from milkshed import InputError
from milkshed.data.gravity import SOYBEANS_AND_WHEAT, load
from milkshed.data.gravity.loader import PROXY_NOTE
from milkshed.runners.state_trade import run
from milkshed.tables import Source, write_template

TABLES = tables(accounts())
DEGREE = 69.094  # miles along a great circle


def refusal(folder, data=None, **changed):
    with pytest.raises(InputError) as caught:
        load(Source(save(folder, data, **changed)))
    return str(caught.value)


def miles(folder, **changed):
    return load(Source(save(folder, **changed))).goods[0].miles


def without(*routes):
    return TABLES["distances"].set_index(["origin", "destination"]).drop(list(routes)).reset_index()


def on_the_equator(longitudes):
    return pd.DataFrame({"place": STATES + PORTS, "latitude": 0, "longitude": longitudes})


def test_unbalanced_accounts_are_refused_with_the_gap(tmp_path):
    message = refusal(tmp_path, states=TABLES["states"].assign(absorption=100))
    assert "states.csv, good 'corn'" in message and "gap of 150 (15% of supply)" in message
    assert "--rescale-absorption" in message


def test_a_flag_rescales_absorption(tmp_path, capsys):
    halved = TABLES["states"].assign(absorption=TABLES["states"]["absorption"] / 2)
    folder = save(tmp_path / "halved", states=halved)
    assert run.main(["--data", str(folder)]) == 2
    assert run.main(["--data", str(folder), "--rescale-absorption"]) == 0
    assert "multiplied by 2 " in capsys.readouterr().out
    pd.testing.assert_frame_equal(run(folder, rescale_absorption=True).results, run(save(tmp_path / "whole")).results)


def test_exports_above_production_are_refused_even_with_the_flag(tmp_path):
    with pytest.raises(InputError, match="exports of 950 exceed production of 900"):
        load(Source(save(tmp_path, accounts(exports=(850, 100, 0)))), rescale_absorption=True)


def test_a_good_with_no_supply_is_refused(tmp_path):
    assert "no production and no imports" in refusal(tmp_path, accounts((0,) * 5, (0,) * 3, (0,) * 3))


def test_missing_distances_are_named_with_the_other_problems(tmp_path):
    distances = without(("IA", "LA_NEWO"), ("LA_NEWO", "IA"), ("IL", "IL"), ("IA", "IL"), ("IL", "IA"))
    message = refusal(tmp_path, distances=distances, states=TABLES["states"].assign(absorption=1))
    assert message.startswith("4 problems")
    for part in ("distances.csv", "from 'IA' to 'LA_NEWO'", "within 'IL'", "from 'IA' to 'IL'", "do not balance"):
        assert part in message


def test_a_distance_that_no_flow_needs_may_be_missing(tmp_path):
    assert np.isnan(miles(tmp_path, distances=without(("NY", "NY"))).loc["NY", "NY"])


def test_a_misspelt_place_gets_a_suggestion(tmp_path):
    message = refusal(tmp_path, ports=TABLES["ports"].replace("LA_NEWO", "LA_NEWW"))
    assert "every distance of 'LA_NEWW' is missing" in message and "'LA_NEWO'" in message


def test_distances_of_other_places_are_noted(tmp_path):
    (note,) = load(Source(save(tmp_path, ports=TABLES["ports"].query("port != 'NY_NEWY'"))), True).notes[1:]
    assert "The distances of NY_NEWY are not used" in note


def test_a_distance_given_one_way_serves_both(tmp_path):
    found, given = miles(tmp_path, distances=without(("WA_SEAT", "IA"))), accounts().miles
    assert found.loc["WA_SEAT", "IA"] == given.loc["IA", "WA_SEAT"]
    assert found.loc["WA_SEAT", "IL"] == given.loc["WA_SEAT", "IL"] != given.loc["IL", "WA_SEAT"]


@pytest.mark.parametrize("corner", ["origin", ""])
def test_distances_as_a_matrix(corner, tmp_path):
    found = miles(tmp_path, distances=accounts().miles.reset_index(names=corner))
    pd.testing.assert_frame_equal(found, accounts().miles)


def test_distances_from_coordinates(tmp_path):
    longitudes = np.array([-170, -100, -90, 0, 10, 20, 30, 170])
    found = miles(tmp_path, distances=None, coordinates=on_the_equator(longitudes))
    apart = np.abs(longitudes[:, None] - longitudes)
    np.testing.assert_allclose(found, DEGREE * np.minimum(apart, 360 - apart), rtol=1e-4)
    assert any("under 1 mile" in note and "within IA" in note for note in run(tmp_path).notes)


def test_several_points_give_weighted_means_and_given_distances_win(tmp_path):
    points = on_the_equator(range(0, 80, 10)).assign(weight=3)
    points.loc[len(points)] = ["IA", 4, 0, 1]
    given = pd.DataFrame({"origin": ["IL"], "destination": ["IA"], "miles": [123]})
    found = miles(tmp_path, distances=given, coordinates=points)
    assert found.loc["IA", "IA"] == pytest.approx(2 * 0.75 * 0.25 * 4 * DEGREE, rel=1e-4)
    slant = np.degrees(np.arccos(np.cos(np.radians(4)) * np.cos(np.radians(20))))
    assert found.loc["IA", "LA"] == pytest.approx((0.75 * 20 + 0.25 * slant) * DEGREE, rel=1e-4)
    assert found.loc["IA", "IL"] == 123


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"distances": None}, "the table distances is missing. Add it, or a table of coordinates"),
        ({"distances": None, "coordinates": on_the_equator(range(8))[1:]}, "every distance of 'IA' is missing"),
        ({"coordinates": on_the_equator(range(8)).assign(latitude=-93)}, "row 2, column latitude"),
        ({"coordinates": on_the_equator(range(8)).replace("IL", "ILL")}, "row 3: 'ILL' is not a state or port"),
        ({"distances": TABLES["distances"].assign(miles=1e6)}, "Check its unit"),
        ({"ports": TABLES["ports"].replace("LA_NEWO", "LA")}, "ports.csv, row 2: 'LA' is also a state"),
        ({"ports": TABLES["ports"].replace("corn", "corm")}, "Did you mean 'corn'"),
        ({"ports": TABLES["ports"].assign(state="NYC")}, "'NYC' is not a state in states.csv. Did you mean 'NY'"),
        ({"states": TABLES["states"].assign(production=-1)}, "is negative"),
        ({"states": TABLES["states"].iloc[[0] * 251].assign(state=range(251))}, "251 states, and the limit is 250"),
    ],
)
def test_bad_tables_are_refused(changed, message, tmp_path):
    assert message in refusal(tmp_path, **changed)


def test_a_port_lies_in_the_state_given_or_in_that_of_its_prefix(tmp_path):
    renamed = {name: table.replace({"WA_SEAT": "Seattle", "LA_NEWO": "Gulf"}) for name, table in TABLES.items()}
    renamed["ports"]["state"] = ["LA", "", ""]
    result = run(save(tmp_path, **renamed))
    by_port = result.tables["exports_corn"]["Exports by port"]
    assert by_port[by_port > 0].to_dict() == {"LA": 250, "(ports in no state)": 100, "Total": 350}
    assert result.tables["imports_corn"].loc["NY", "Imports by port"] == 70


def test_the_proxy_is_named_for_a_template_but_not_for_other_data(tmp_path):
    write_template(SOYBEANS_AND_WHEAT, tmp_path / "copy")
    assert load(Source(tmp_path / "copy")).notes == [PROXY_NOTE]
    assert load(Source(save(tmp_path / "own"))).notes == []
