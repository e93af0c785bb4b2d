import pickle
import socket
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from toy_experiment import run

from milkshed import InputError, SolveError
from milkshed.experiment import Flag, experiment
from milkshed.results import Outcome, Result, diff
from milkshed.sweeps.monte_carlo import quasi_random, variance_shares
from milkshed.sweeps.pool import Draw, Pool

DRAWS = [{"x": x} for x in range(10)]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_grid_matches_the_closed_form(workers, tmp_path):
    arguments = ["--sweep", "tax=0:2:3", "--sweep", "slope.Demand=1,3", "--workers", str(workers), "--show", "price"]
    assert run.main([*arguments, "--out", str(tmp_path), "--report"]) == 0
    prices = pd.read_csv(tmp_path / "sweep.csv").query("variable == 'price'")
    assert len(prices) == 6
    assert list(prices["counterfactual"]) == approx(list((10 + prices["tax"]) / (prices["slope.Demand"] + 1)))
    assert not list(tmp_path.glob("unfinished*"))


def test_a_failed_point_is_a_row_and_fails_the_run():
    result = run(settings={"slope.Home Supply": 0}, sweep={"slope.Demand": [1, 0]}, workers=1)
    assert result.failed
    assert "1 solved and 1 failed" in result.headline[0]
    assert result.files["sweep"].groupby("point")["error"].first().astype(bool).tolist() == [False, True]


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"taxx": "1,2"}, "Did you mean 'tax'"),
        ({"slope": "1,-1"}, "at least 0"),
        ({"slope.Demnd": "1,2"}, "Did you mean 'Demand'"),
        ({"tax": "0:1"}, "FROM:TO:COUNT"),
        ({"tax": "0:1:200", "slope": "1:2:200"}, "limit of 10,000"),
    ],
)
def test_a_bad_sweep_is_refused(sweep, message):
    with pytest.raises(InputError, match=message):
        run(sweep=sweep, workers=1)


def squares(solved, stop_at=None):
    def solve(draw):
        if draw["x"] == stop_at:
            raise KeyboardInterrupt
        solved.append(draw["x"])
        if draw["x"] == 2:
            raise SolveError("no solution")
        return Draw(draw["x"] ** 2 / 3)

    return lambda: solve


def test_an_interrupted_sweep_resumes_where_it_stopped(tmp_path):
    with pytest.raises(KeyboardInterrupt, match="6 draws had finished. Run the same command"):
        Pool(1, folder=tmp_path).run(squares([], stop_at=6), DRAWS, "inputs")
    (journal,) = tmp_path.iterdir()
    journal.write_bytes(journal.read_bytes()[:-9])  # as if killed while writing
    solved = []
    draws = Pool(1, folder=tmp_path).run(squares(solved), DRAWS, "inputs")
    assert solved == [5, 6, 7, 8, 9]
    assert [draw.values for draw in draws] == [None if x == 2 else x**2 / 3 for x in range(10)]
    assert draws[2].error == "no solution"


def test_other_inputs_or_edited_equations_reuse_nothing(tmp_path, monkeypatch):
    solved = []
    Pool(1, folder=tmp_path).run(squares(solved), DRAWS, "inputs")
    Pool(1, folder=tmp_path).run(squares(solved), DRAWS, "other inputs")
    monkeypatch.setattr("milkshed.sweeps.pool.code_hash", lambda: "edited")
    Pool(1, folder=tmp_path).run(squares(solved), DRAWS, "inputs")
    assert len(solved) == 30


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr("milkshed.sweeps.pool.CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="No Dask scheduler answers"):
            Pool(scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}").run(squares([]), DRAWS, "")


def test_draws_are_seeded_stratified_and_extend():
    ranges = {"b": (0.5, 2), "a": (0, 1)}
    draws = quasi_random(ranges, 64, 7)
    assert ((draws["b"] < 1).sum(), (draws["a"] < 0.25).sum()) == (32, 16)
    pd.testing.assert_frame_equal(quasi_random(dict(reversed(ranges.items())), 40, 7)[["b", "a"]], draws.head(40))
    assert not quasi_random(ranges, 64, 8).equals(draws)


def test_variance_shares_match_a_closed_form():
    """For a + 2b + 6(a - 1/2)(c - 1/2) on the unit cube the variances are 1/12, 4/12, 0 and, jointly, 3/12."""
    draws = quasi_random(dict.fromkeys("abc", (0, 1)), 1024, 0)
    y = draws["a"] + 2 * draws["b"] + 6 * (draws["a"] - 0.5) * (draws["c"] - 0.5)
    assert variance_shares(draws, y.to_frame("y"))["y"].to_numpy() == approx(np.array([1, 4, 0, 3]) * 12.5, abs=0.5)


def test_the_saved_tables_are_those_that_python_gets(tmp_path):
    result = run(settings={"slope.Home Supply": 0}, sweep={"slope.Demand": [1, 0, 2]}, workers=1)
    result.save(tmp_path / "streamed", report=False)
    assert result.results["index"].tolist() == ["1", "1", "3", "3"]
    assert result.results["counterfactual"].tolist() == approx([10, 0, 5, 0], abs=1e-8)
    pickle.loads(pickle.dumps(result)).save(tmp_path / "whole", report=False)
    for name in ("results.csv", "sweep.csv"):
        assert (tmp_path / "streamed" / name).read_text() == (tmp_path / "whole" / name).read_text()


def test_a_sweep_resumes_only_if_a_file_named_by_a_flag_is_the_same(tmp_path):
    seen, rate = [], tmp_path / "rate.txt"

    @experiment(None, parameters=run.parameters, flags=[Flag("rate", "a file", Path)])
    def reading(job, rate):
        if job.settings.get("tax") == 2 and len(seen) < 3:
            raise KeyboardInterrupt
        seen.append(rate.read_text())
        return Result([], diff([], [Outcome("rate", "", float(seen[-1]))]))

    for text, status in (("1", 130), ("1", 130), ("5", 0)):
        rate.write_text(text)
        arguments = ["--sweep", "tax=0,1,2", "--workers", "1", "--rate", str(rate), "--out", str(tmp_path / "out")]
        assert reading.main(arguments) == status
    assert seen == ["1", "1", "5", "5", "5"]


def test_a_lost_scheduler_is_named_and_the_finished_draws_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr("milkshed.sweeps.pool.CONNECT_SECONDS", 2)
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    )

    def slowly(draw):
        time.sleep(0.2)
        return Draw(draw["x"] ** 2 / 3)

    with pytest.importorskip("dask").config.set({"distributed.comm.timeouts.connect": "1s"}), cluster:
        pool = Pool(scheduler=cluster.scheduler_address, folder=tmp_path)
        finished = pool.stream(lambda: slowly, DRAWS, "inputs", "Draws")
        first, _ = next(finished)
        cluster.sync(cluster.scheduler.close)
        with pytest.raises(InputError, match="scheduler at .* was lost.* had finished. Run the same command"):
            list(finished)
    solved = []
    Pool(1, folder=tmp_path).run(squares(solved), DRAWS, "inputs")
    assert solved and first not in solved
