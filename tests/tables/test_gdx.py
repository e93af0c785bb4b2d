"""GDX in and out. gams_transfer.gdx was written by GAMS Transfer, and results are read with GAMS's bare library."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from fmmo_cases import tables
from toy_experiment import run as toy

from milkshed import InputError
from milkshed.cli import main
from milkshed.common.discovery import data_sets
from milkshed.data.fmmo import US2017
from milkshed.output.gdx import write_results
from milkshed.results import Outcome, diff
from milkshed.tables import Column, Source, Table

gams_gdxgmd = pytest.importorskip("gams_gdxgmd", reason="needs the extra `gams`")
gdx = pytest.importorskip("gams.core.gdx")

FROM_GAMS = Path(__file__).with_name("gams_transfer.gdx")


def parameter(path, name):
    """Its description and its records."""
    handle = gdx.new_gdxHandle_tp()
    gdx.gdxCreateD(handle, str(Path(gams_gdxgmd.__file__).parent), gdx.GMS_SSSIZE)
    gdx.gdxOpenRead(handle, str(path))
    number = gdx.gdxFindSymbol(handle, name)[1]
    records = [gdx.gdxDataReadStr(handle) for _ in range(gdx.gdxDataReadStrStart(handle, number)[1])]
    text = gdx.gdxSymbolInfoX(handle, number)[3]
    gdx.gdxClose(handle)
    gdx.gdxFree(handle)
    return text, {tuple(labels): values[0] for _, labels, values, _ in records}


def assert_same(found, expected):
    assert found.keys() == expected.keys()
    for name, frame in expected.items():
        one, other = (f[list(frame)].sort_values(list(frame)).reset_index(drop=True) for f in (found[name], frame))
        pd.testing.assert_frame_equal(one, other, check_exact=True)


@pytest.mark.parametrize("name", data_sets())
def test_every_data_set_makes_the_round_trip(name, tmp_path):
    dataset, path = data_sets()[name], tmp_path / "Mein Büro.gdx"
    assert main(["template", name, str(path)]) == 0
    source = Source(path)
    assert_same(source.read(dataset.tables), Source(dataset.folder).read(dataset.tables))
    source.warn_of_unread()
    assert source.warnings == []


def test_a_file_from_gams_transfer_with_sets_and_further_symbols():
    source = Source(FROM_GAMS)
    found = source.read(US2017.tables)
    # As text first, since some versions of pandas parse a float one bit off.
    text = {name: pd.read_csv(US2017.folder / f"{name}.csv", dtype=str) for name in tables()}
    assert_same(found, {name: frame.astype({frame.columns[-1]: float}) for name, frame in text.items()})
    source.warn_of_unread()
    (warning,) = source.warnings
    assert warning.startswith("gams_transfer.gdx, symbols elasticity, unknown_rent, endless_rent: not read")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("unknown_rent", r"symbol unknown_rent, row 2 \(Florida\), column usd: the value is missing"),
        ("endless_rent", r"'\+INF' is not a number"),
        ("crop_acres", r"do not have the indices crop_acres\(region\)"),
    ],
)
def test_a_bad_parameter_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        Source(FROM_GAMS).read([Table(name, (Column("region", "name"), Column("usd")), ("region",))])


@pytest.mark.parametrize("kept", [0, 0.01, 0.5, 0.99])
def test_a_file_cut_short_is_refused(tmp_path, kept):
    path = tmp_path / "data.gdx"
    main(["template", "fmmo", str(path)])
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(InputError, match="data.gdx: it is damaged"):
        Source(path).read(US2017.tables)


def test_a_file_that_crashes_the_library_is_refused(tmp_path, monkeypatch):
    (tmp_path / "data.gdx").write_bytes(FROM_GAMS.read_bytes() + b"crash")
    monkeypatch.setattr("subprocess.run", lambda command, **_: subprocess.CompletedProcess(command, -11, b""))
    with pytest.raises(InputError, match="data.gdx: it is damaged"):
        Source(tmp_path / "data.gdx").read(US2017.tables)


def test_a_large_symbol_is_read_when_it_is_asked_for(monkeypatch):
    monkeypatch.setattr("milkshed.tables.gdx.MOST_READ_UNASKED", 600)
    assert len(Source(FROM_GAMS).read(US2017.tables)["product_shipments"]) == len(tables()["product_shipments"])


def test_results_match_the_closed_form(tmp_path):
    assert toy.main(["--set", "tax=2", "--out", str(tmp_path), "--gdx"]) == 0
    unit, price = parameter(tmp_path / "results.gdx", "price")
    expected = {("baseline",): 5, ("counterfactual",): 6, ("change",): 1, ("percent_change",): 20}
    assert (unit, price) == ("dollars", pytest.approx(expected))
    assert toy.main(["--out", str(tmp_path)]) == 0
    assert not (tmp_path / "results.gdx").exists()


def test_results_with_awkward_names_keep_every_figure(tmp_path):
    long = "x" * 70
    values = {("St. Paul", "Crème"): 1, "US": 2, (long + "a", "b"): 3, (long + "b", "b"): 4}
    write_results([diff([], [Outcome("2nd price", "dollars", values)])], tmp_path / "results.gdx")
    _, found = parameter(tmp_path / "results.gdx", "v_2nd_price")
    levels = {key[:2]: value for key, value in found.items() if key[2] == "counterfactual"}
    assert (levels["St. Paul", "Crème"], levels["US", "-"], sorted(levels.values())) == (1, 2, [1, 2, 3, 4])
    assert found["US", "-", "baseline"] == gdx.GMS_SV_NA


def test_a_users_own_results_file_is_kept(tmp_path):
    (tmp_path / "results.gdx").write_text("mine")
    assert toy.main(["--out", str(tmp_path), "--gdx"]) == 2
    assert (tmp_path / "results.gdx").read_text() == "mine"


def test_without_the_extra_the_remedy_comes_before_any_solve(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "gams_gdxgmd", None)
    monkeypatch.setattr("milkshed.running.job.Job.solve", None)
    (tmp_path / "data.gdx").touch()
    for arguments in (["--out", str(tmp_path / "out"), "--gdx"], ["--data", str(tmp_path / "data.gdx")]):
        assert main(["fmmo-removal", *arguments]) == 2
        assert 'pip install -e ".[gams]"' in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
