import pytest
from hypothesis import given
from hypothesis import strategies as st
from toy_experiment import PARAMETERS, run

from milkshed import InputError
from milkshed.parameters.scenarios import read_scenario, scenario_text
from milkshed.parameters.settings import Layer, Settings

CURVES = ["Demand", "Home Supply"]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "mine.toml").write_bytes(text.encode(encoding))
        settings = Settings(PARAMETERS, [read_scenario(tmp_path / "mine.toml")])
        return settings.get("tax"), list(settings.indexed("slope", CURVES).values())

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end(read, encoding, newline):
    assert read(f'description = "Käse"{newline}tax = 2{newline}', encoding) == (2, [1, 1])


@pytest.mark.parametrize(
    "text",
    [
        'slope = { Demand = 2, "Home Supply" = 3 }',
        "[slope]\nDemand = 2\nhome-supply = 3",
        "[Slope]\nDEMAND = 2\nHome Supply = 3  # spaces need no quotes",
        'slope.Demand = 2\nslope."Home Supply" = "3"',
        "slope = 2\nslope.home_supply = 3",
        "slope.home_supply = 3\nslope = 2",
        '"slope.Home Supply" = 3\nslope."*" = 2',
    ],
)
def test_every_way_to_name_an_element(read, text):
    assert read(text) == (1, [2, 3])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\ntax = 0,5", "mine.toml, line 2: .*decimal point"),
        ("tax = .5", "digit on both sides"),
        ("tax = 5%", "0.25 for a share"),
        ("label = “x”", "curly quotes"),
        ("label = first", 'in quotes: "first"'),
        ("tax = 1\ntax = 2", "line 2: .*set twice"),
        ("tax = 1\nTax = 2", "set twice"),
        ("tax = true", "must be a number"),
        ("tax = inf", "must be a number"),
        ("tax = [1, 2]", "must be a number"),
        ("tax: 1", "one NAME = VALUE a line"),
        ("# nothing", "sets nothing"),
        ("taxx = 1\nslope = -1", r"(?s)mine.toml, taxx.*'tax'.*mine.toml, slope.*at least 0"),
        ("#" * 2_000_001, "larger than the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_file_is_refused_with_its_remedy(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_later_file_wins_and_set_comes_last(tmp_path):
    files = [tmp_path / "a.toml", tmp_path / "b.toml"]
    files[0].write_text("tax = 2\nslope.Demand = 5\nslope.home_supply = 5")
    files[1].write_text("tax = 3\nslope = 4")
    used = run(settings={"slope.Demand": 2}, scenario=files).record["settings"]
    assert used == {"tax": 3, "slope.Demand": 2, "slope.Home Supply": 4}


def test_a_name_may_hold_a_dot():
    settings = Settings(PARAMETERS, [Layer("test", [("slope", 1), ("slope.St. Louis", 2)])])
    assert settings.indexed("slope", ["St", "St. Louis"]) == {"St": 1, "St. Louis": 2}


@given(st.dictionaries(st.sampled_from(["a", "b.c d", 'e."f"', "ü=#"]), st.floats(-1e30, 1e30), min_size=1))
def test_a_written_scenario_reads_back_exactly(tmp_path_factory, values):
    path = tmp_path_factory.mktemp("scenario") / "policy.toml"
    path.write_text(scenario_text("A test", values), encoding="utf-8")
    assert dict(read_scenario(path).values) == values
