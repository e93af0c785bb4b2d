"""No run replaces what it did not write, mixes with another, or leaves anything behind."""

import os
import signal
import stat
import subprocess
import sys
import threading
import time

import psutil
import pytest
from checkouts import ROOT
from toy_experiment import run

from milkshed.cli import main
from milkshed.common.staging import staged
from milkshed.errors import InputError
from milkshed.output import files

posix = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def python(code, **details):
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tests")} | details.pop("env", {})
    return subprocess.Popen([sys.executable, "-c", code], env=environment, stderr=subprocess.PIPE, **details)


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize("name", ["results.csv", "results.xlsx", "report.html", "extra.csv", "figures/bars.png"])
def test_a_users_own_file_is_never_replaced(result, tmp_path, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=f"{name}: no earlier run here wrote it"):
        files.write(result, tmp_path, report=name != "extra.csv")
    assert contents(tmp_path) == {name: b"mine"}


@pytest.mark.parametrize("name", ["results.csv", "extra.csv", "run.json"])
def test_a_file_that_the_user_has_changed_is_never_replaced(result, tmp_path, name):
    files.write(result, tmp_path, report=False)
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes().replace(b"North", b"N").replace(b"A trial", b"Mine"))
    before = contents(tmp_path)
    with pytest.raises(InputError, match=f"{name}: it has changed since"):
        files.write(result, tmp_path, report=False)
    assert contents(tmp_path) == before


def test_a_changed_file_is_not_removed_either(result, tmp_path, caplog):
    files.write(result, tmp_path, report=False)
    (tmp_path / "extra.csv").write_text("mine")
    result.files = {}
    files.write(result, tmp_path, report=False)
    assert (tmp_path / "extra.csv").read_text() == "mine"
    assert "extra.csv is from an earlier run" in caplog.text


def test_a_table_kept_through_another_experiment_is_still_known(result, tmp_path):
    for experiment, tables in (("a", {"note": "one"}), ("b", {}), ("c", {}), ("a", {"note": "two"})):
        result.record["experiment"], result.files = experiment, tables
        files.write(result, tmp_path, report=False)
    assert (tmp_path / "note").read_text() == "two"


def test_the_refusal_comes_before_the_solve(tmp_path, capsys):
    (tmp_path / "results.xlsx").write_text("mine")
    assert run.main(["--out", str(tmp_path), "--report", "--solver", "absent"]) == 2
    assert "results.xlsx" in capsys.readouterr().err


def test_nothing_is_written_among_the_inputs(tmp_path, capsys):
    assert main(["template", "conduct", str(tmp_path / "data")]) == 0
    before = contents(tmp_path / "data")
    (tmp_path / "link").symlink_to(tmp_path / "data")
    assert main(["market_conduct", "--data", str(tmp_path / "data"), "--out", str(tmp_path / "link")]) == 2
    assert "it holds this run's data" in capsys.readouterr().err
    assert contents(tmp_path / "data") == before
    assert main(["market_conduct", "--out", str(ROOT / "data" / "conduct" / "kyushu1989")]) == 2


def test_a_scenario_in_the_folder_outlives_the_run_that_reads_it(tmp_path):
    first = run()
    first.files["policy.toml"] = "tax = 2\n"
    first.save(tmp_path, report=False)
    assert run.main(["--scenario", str(tmp_path / "policy.toml"), "--out", str(tmp_path)]) == 0
    assert (tmp_path / "policy.toml").read_text() == "tax = 2\n"


@pytest.mark.parametrize("name", ["model.tex", "model.nl"])
def test_an_export_replaces_only_an_unchanged_export(tmp_path, capsys, name):
    export = ["--export", str(tmp_path / name)]
    assert run.main(export) == 0
    assert run.main([*export, "--set", "slope=2"]) == 0
    changed = tmp_path / name.replace(".nl", ".row")
    changed.write_text(changed.read_text() + "mine")
    before = contents(tmp_path)
    assert run.main(export) == 2
    assert f"{changed.name}: it is not an export, or has changed since" in capsys.readouterr().err
    assert contents(tmp_path) == before


def test_a_second_run_waits_for_the_first(result, tmp_path, capsys):
    second = threading.Thread(target=files.write, args=(result, tmp_path, False))
    with staged(tmp_path):
        second.start()
        wait_for(lambda: "Waiting for another run" in capsys.readouterr().err)
        assert not contents(tmp_path)
    second.join()
    assert contents(tmp_path).keys() == {"results.csv", "extra.csv", "run.json"}


@posix
@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("last_move", range(6))
def test_the_next_run_mends_what_a_killed_one_left(result, tmp_path, last_move):
    files.write(result, tmp_path, report=False)
    result.results["baseline"] = 0.0
    result.files = {"extra": result.results}
    if not (child := os.fork()):
        moves, replace = iter(range(99)), os.replace
        os.replace = lambda *paths: os._exit(9) if next(moves) == last_move else replace(*paths)
        try:
            files.write(result, tmp_path, report=False)
        finally:
            os._exit(0)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 9
    assert list(tmp_path.glob(".milkshed-*"))
    result.files = {}
    files.write(result, tmp_path, report=False)
    assert sorted(os.listdir(tmp_path)) == ["results.csv", "run.json"]


@posix
def test_files_and_folders_get_ordinary_permissions(result, tmp_path):
    before = os.umask(0o022)
    try:
        with staged(tmp_path / "out") as stage:
            assert stat.S_IMODE(stage.parent.stat().st_mode) == 0o755
            (stage / "file").touch()
    finally:
        os.umask(before)
    assert stat.S_IMODE((tmp_path / "out" / "file").stat().st_mode) == 0o644


@posix
def test_the_workers_of_a_killed_sweep_end_and_its_journal_goes(tmp_path):
    arguments = ["--sweep", "tax=0:1:3000", "--workers", "2", "--out", str(tmp_path)]
    with python(f"from toy_experiment import run; run.main({arguments})") as parent:
        wait_for(lambda: list(tmp_path.glob("unfinished-*")))
        workers = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
        assert len(workers) >= 2
        wait_for(lambda: not any(one.is_running() and one.status() != psutil.STATUS_ZOMBIE for one in workers))
    assert run.main(["--out", str(tmp_path)]) == 0
    assert sorted(os.listdir(tmp_path)) == ["results.csv", "run.json"]


@posix
def test_ctrl_c_during_start_up_is_quiet():
    script = str(ROOT / "runners" / "fmmo_removal.py")
    code = f"""
import os, runpy, sys
sys.addaudithook(lambda event, args: event == "import" and args[0] == "pyomo" and os.kill(os.getpid(), 2))
sys.argv = [{script!r}]
runpy.run_path({script!r}, run_name="__main__")
"""
    with python(code, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as command:
        assert command.communicate()[1].strip() == b"Interrupted."
    assert command.returncode == 130


def test_output_is_utf8_whatever_the_locale(tmp_path):
    code = f"""
from toy_experiment import run
from milkshed.cli import main
result = run()
result.headline = [result.record.setdefault("place", "Ky\\u016bsh\\u016b")]
result.save({str(tmp_path)!r})
main(["fmmo_removal", "--help"])
"""
    locale = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONIOENCODING": "cp1252"}
    with python(code, env=locale, stdout=subprocess.PIPE) as command:
        assert "Mérel".encode() in command.communicate()[0]
    for name in ("run.json", "report.html"):
        assert "Kyūshū".encode() in (tmp_path / name).read_bytes()
