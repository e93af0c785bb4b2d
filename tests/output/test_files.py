import csv
import errno
import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from milkshed.errors import InputError
from milkshed.output import files
from milkshed.results import Chart


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def rows(path):
    return list(csv.reader(path.read_text(encoding="utf-8").splitlines()))


@given(st.lists(st.floats(allow_nan=False), min_size=1))
def test_numbers_come_back_exactly(tmp_path_factory, values):
    path = tmp_path_factory.mktemp("csv") / "x.csv"
    files.write_csv(pd.DataFrame({"x": values, "mixed": pd.Series(values, dtype=object)}), path)
    assert [[float(cell) for cell in row] for row in rows(path)[1:]] == [[value, value] for value in values]


def test_names_are_never_formulas_and_numbers_stay_numbers(result, names, tmp_path):
    files.write(result, tmp_path, report=False)
    header, *body = rows(tmp_path / "results.csv")
    safe = [f"'{name}" for name in names[:4]] + names[4:]
    assert header == ["variable", "index", "unit", "baseline", "counterfactual", "change", "percent_change"]
    assert [row[1] for row in body] == safe
    assert body[0][4:] == ["", "", ""] and float(body[1][6]) == pytest.approx(-100 / 3)
    assert rows(tmp_path / "extra.csv") == [[name] for name in [safe[0], *safe]]
    assert result.results["index"].tolist() == names


def test_the_record_is_strict_json(result, tmp_path):
    odd = {"path": Path("a"), "nan": np.nan, "limit": np.inf, "array": np.arange(2), ("A", "B"): (np.float32(0.5),)}
    result.record["settings"] = odd
    written = files.write(result, tmp_path / "new" / "out", report=False)
    record = json.loads(written[-1].read_text(), parse_constant=pytest.fail)
    assert record["settings"] == {"path": "a", "nan": None, "limit": "inf", "array": [0, 1], "A.B": [0.5]}
    assert record["files"] == sorted(contents(tmp_path / "new" / "out")) == [path.name for path in written]


def test_a_new_run_removes_the_last_report_and_nothing_else(result, tmp_path):
    files.write(result, tmp_path, report=True)
    assert {"report.html", "results.xlsx", "figures/bars.png", "figures/bars.svg"} < contents(tmp_path).keys()
    (tmp_path / "draws.jsonl").write_text("mine")
    result.files = {}
    files.write(result, tmp_path, report=False)
    assert contents(tmp_path).keys() == {"results.csv", "run.json", "draws.jsonl"}


def test_another_experiment_removes_the_report_and_keeps_the_tables(result, tmp_path):
    result.files["policy.toml"] = "removed = 0.5\n"
    files.write(result, tmp_path, report=True)
    result.files, result.record["experiment"] = {}, "another"
    files.write(result, tmp_path, report=False)
    assert contents(tmp_path).keys() == {"results.csv", "run.json", "extra.csv", "policy.toml"}
    assert (tmp_path / "policy.toml").read_text() == "removed = 0.5\n"


def test_the_data_of_a_run_is_neither_replaced_nor_removed(result, tmp_path):
    files.write(result, tmp_path, report=False)
    result.record |= {"data": str(tmp_path), "inputs": {"extra.csv": "hash"}}
    with pytest.raises(InputError, match="extra.csv: it is this run's data"):
        files.write(result, tmp_path, report=False)
    result.files = {}
    files.write(result, tmp_path, report=False)
    assert (tmp_path / "extra.csv").exists()


def test_an_edited_record_cannot_remove_files_outside_the_folder(result, tmp_path):
    out, outside = tmp_path / "out", tmp_path / "keep.txt"
    out.mkdir()
    outside.write_text("mine")
    (out / "link").symlink_to(tmp_path)
    listed = ["../keep.txt", str(outside), "link/keep.txt", "link", ""]
    (out / "run.json").write_text(json.dumps(result.record | {"files": listed}))
    files.write(result, out, report=False)
    assert outside.read_text() == "mine" and (out / "link").is_symlink()


@pytest.mark.parametrize("record", ['{"files": ["keep.txt"]}', "[1]", "not json"])
def test_a_record_that_is_not_milksheds_is_left_alone(result, tmp_path, record):
    (tmp_path / "keep.txt").write_text("mine")
    (tmp_path / "run.json").write_text(record)
    with pytest.raises(InputError, match="run.json: no earlier run here wrote it"):
        files.write(result, tmp_path, report=False)
    assert contents(tmp_path) == {"keep.txt": b"mine", "run.json": record.encode()}


def test_a_failure_while_drawing_changes_nothing(result, tmp_path):
    files.write(result, tmp_path, report=False)
    before = contents(tmp_path)
    result.results["baseline"] = 0.0
    result.charts["bars"] = Chart("Broken", lambda figure: 1 / 0)
    for folder in (tmp_path, tmp_path / "new" / "out"):
        with pytest.raises(ZeroDivisionError):
            files.write(result, folder, report=True)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("failing_move", range(6))
@pytest.mark.parametrize("failure", [PermissionError(errno.EACCES, "In use"), KeyboardInterrupt()])
def test_a_failure_at_any_move_restores_the_earlier_output(result, tmp_path, monkeypatch, failing_move, failure):
    files.write(result, tmp_path, report=False)
    before, moves, replace = contents(tmp_path), iter(range(99)), os.replace

    def unreliable(source, target):
        if next(moves) == failing_move:
            raise failure
        replace(source, target)

    monkeypatch.setattr(os, "replace", unreliable)
    result.results["baseline"] = 0.0
    result.files = {"other": result.results}
    with pytest.raises((InputError, KeyboardInterrupt)):
        files.write(result, tmp_path, report=False)
    assert contents(tmp_path) == before


def test_a_folder_in_the_way_is_left_alone(result, tmp_path):
    (tmp_path / "results.csv").mkdir()
    with pytest.raises(InputError, match="results.csv: a folder has that name"):
        files.write(result, tmp_path, report=False)
    assert contents(tmp_path) == {"results.csv": False}


def test_the_destination_is_checked_without_creating_it(tmp_path):
    files.check_destination(tmp_path / "a" / "b")
    assert not contents(tmp_path)
    (tmp_path / "a").write_text("")
    for folder in (tmp_path / "a", tmp_path / "a" / "b"):
        with pytest.raises(InputError, match="is not a folder"):
            files.check_destination(folder)


def test_one_text_file_replaces_its_predecessor(tmp_path):
    for text in ("old", "ζ new"):
        files.write_text(tmp_path / "a" / "listing.txt", text)
    assert contents(tmp_path) == {"a": False, "a/listing.txt": "ζ new".encode()}
