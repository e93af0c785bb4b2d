import pandas as pd
import pytest
from fmmo_cases import part
from pytest import approx

from milkshed import InputError, SolveError
from milkshed.models.fmmo import sensitivity
from milkshed.runners import fmmo_removal
from milkshed.runners.fmmo_sensitivity import run


def test_draws_from_half_to_twice_all_solve():
    """The scenario's own 1,000 draws are in benchmarks/fmmo_draws.py."""
    result = run(scenario="wide_ranges", settings={"draws": 256}, workers=1)
    draws = result.files["draws"]
    assert len(draws) == 256
    assert not result.failed
    assert draws["residual"].max() <= 1e-8
    for name, value in {"epsilon": 0.2, "sigma.Cheese": 4, "zeta.Softs": 0.8, "eta": 0.1}.items():
        assert [draws[name].min(), draws[name].max()] == approx([value / 2, value * 2], rel=0.01)
    assert [draws["theta"].min(), draws["theta"].max()] == approx([1, 2.02], rel=0.01)

    last = draws.iloc[-1]
    alone = fmmo_removal.run(settings={name: last[name] for name in result.tables["ranges"].index})
    assert last["consumer_surplus.US"] == approx(part(alone, "consumer_surplus")["US"], abs=1e-5)
    intervals = result.files["intervals"].set_index(["variable", "index"]).loc["land_rent", "Central"]
    assert draws["land_rent.Central"].between(intervals["lower"], intervals["upper"]).sum() == 256 - 2 * 7
    assert result.tables["ranking"].columns[0] == "U.S. consumer surplus"
    assert result.tables["ranking"].index[0].startswith("zeta")  # as the paper's section on sensitivity finds


def test_one_process_two_and_a_cluster_give_the_same_draws():
    from distributed import LocalCluster

    def draws(**where):
        return run(settings={"draws": 6}, **where).files["draws"].drop(columns="residual")

    alone = draws(workers=1)
    pd.testing.assert_frame_equal(draws(workers=2), alone, rtol=0, atol=1e-7)
    with LocalCluster(host="127.0.0.1", n_workers=1, threads_per_worker=2, dashboard_address=None) as cluster:
        pd.testing.assert_frame_equal(draws(scheduler=cluster.scheduler_address), alone, rtol=0, atol=1e-7)


def test_a_failed_draw_is_counted_and_listed(monkeypatch):
    solve = sensitivity.Resolver.draw

    def failing(self, changed):
        if changed["rho"] > 0.2:
            raise SolveError("no equilibrium here")
        return solve(self, changed)

    monkeypatch.setattr(sensitivity.Resolver, "draw", failing)
    result = run(settings={"draws": 8}, workers=1)
    assert result.failed
    assert "4 failed" in result.headline[1]  # Sobol points put half of eight on each side of the middle
    assert list(result.files["draws"]["error"] != "") == list(result.files["draws"]["rho"] > 0.2)


def test_a_range_outside_the_valid_one_is_refused():
    with pytest.raises(InputError, match=r"range.theta: \[0.5, 2\] goes too far: theta must be above 1"):
        run(settings={"range.theta": [0.5, 2]})
