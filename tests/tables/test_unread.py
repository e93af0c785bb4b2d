"""No file or sheet is passed over, or chosen, without a word."""

import json
from pathlib import Path

import pytest
from openpyxl import Workbook

from milkshed import InputError
from milkshed.experiment import experiment
from milkshed.parameters import Parameter
from milkshed.results import Outcome, Result, diff
from milkshed.tables import Column, DataSet, Table

COLUMNS = (Column("region", "name"), Column("usd"))
TABLES = (Table("rent", COLUMNS, ("region",)), Table("ports", COLUMNS, ("region",), optional=True))


@experiment(DataSet("toy", "", Path(__file__).parent, TABLES), parameters=[Parameter("tax", "a tax", 1.0)])
def run(job):
    """The rent, taxed."""
    rent = job.data.read(TABLES)["rent"]["usd"].sum()
    return Result([], diff([], [Outcome("rent", "dollars", rent * job.settings.get("tax"))]))


def folder(path, *names):
    for name in ("rent.csv", *names):
        (path / name).parent.mkdir(exist_ok=True)
        (path / name).write_text("region,usd\nA,1\n")
    return path


def workbook(path, *titles, hidden=()):
    book = Workbook()  # its first sheet stays empty
    for title in titles:
        page = book.create_sheet(title)
        page.append(["region", "usd"])
        page.append(["A", 1])
        page.sheet_state = "hidden" if title in hidden else "visible"
    book.save(path / "data.xlsx")
    return path / "data.xlsx"


@pytest.mark.parametrize("how", [{}, {"sweep": {"tax": [1, 2]}, "workers": 1}])
@pytest.mark.parametrize(
    "name",
    ["ports_2017.csv", "Copy of ports.txt", "rent (2).csv", "harbours.csv", "ports.json", "rent.gdx", "new/rent.csv"],
)
def test_a_file_that_is_not_read_is_named_once(tmp_path, caplog, name, how):
    notes = run(folder(tmp_path, name), **how).notes
    (warning,) = caplog.messages
    assert warning.startswith(name.split("/")[0])
    assert [warning in note for note in notes] == [True]


@pytest.mark.parametrize("how", [{}, {"sweep": {"tax": [1, 2]}, "workers": 1}])
def test_prose_and_milksheds_own_files_draw_no_warning(tmp_path, caplog, how):
    folder(
        tmp_path, "readme.txt", "Notes.xlsx", "SOURCES.md", "cut.toml", "results.csv", "out/results.csv", "out/run.json"
    )
    (tmp_path / "run.json").write_text(json.dumps({"files": ["rent.csv", "results.csv", "run.json"]}))
    assert run(tmp_path, **how).notes == caplog.messages == []


def test_a_sheet_that_is_not_read_is_named(tmp_path, caplog):
    run(workbook(tmp_path, "README", "rent", "ports 2017", "old"))
    assert [message.partition(":")[0] for message in caplog.messages] == [
        "data.xlsx, sheet ports 2017",
        "data.xlsx, sheet old",
    ]


def test_a_hidden_sheet_is_never_read_in_place_of_its_copy(tmp_path, caplog):
    with pytest.raises(InputError, match=r"sheet rent: it is hidden, and the sheet rent \(2\) is shown"):
        run(workbook(tmp_path, "rent", "rent (2)", hidden=["rent"]))
    run(workbook(tmp_path, "rent", "ports", hidden=["rent"]))
    assert "sheet rent: it is hidden" in caplog.text
