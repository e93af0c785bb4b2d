"""Section 3.2 on simulated panels, whose parameters are known."""

import numpy as np
import pandas as pd
import pytest
from entry_exit.value_iteration import Farms, confirm
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.stats import norm

from milkshed import InputError
from milkshed.data.entry_exit.panel import SIMULATED
from milkshed.data.entry_exit.simulate import Truth, builtin_panel, simulate_panel
from milkshed.models.entry_exit import calibration, estimation
from milkshed.runners import quota_entry_exit
from milkshed.runners.entry_exit_calibration import run


@pytest.fixture(autouse=True)
def fewer_resamples(monkeypatch):
    monkeypatch.setattr(calibration, "RESAMPLES", 60)


def calibrate(panel, folder, **settings):
    panel.to_csv(folder / "panel.csv", index=False)
    return run(folder, {"horizon": 4} | settings, solver="newton")


def fixed_cost(values, threshold, horizon, price=0.32):
    """(26) by value iteration."""
    farms = Farms(values, low=-0.6, high=1.1)

    def gap(c_f):
        farms.p["c_f"] = c_f
        return farms.decisions([price] * (horizon + 2), [0.0] * (horizon + 1))[0][0] - threshold

    return brentq(gap, 3000, 15000)


def true_values(truth, price=0.32):
    """The simulation's parameters, with productivity centred in 2003 as the calibration has it."""
    spread = truth.var_first**0.5
    cut = truth.threshold / spread
    leave, hazard = norm.cdf(cut), norm.pdf(cut) / norm.sf(cut)
    stayers = truth.rho * spread * hazard + truth.nu_eps
    stayers_var = truth.rho**2 * truth.var_first * (1 + cut * hazard - hazard**2) + truth.var_eps
    mean = (1 - leave) * stayers + leave * truth.nu_g
    var_0 = (1 - leave) * (stayers_var + stayers**2) + leave * (truth.var_g + truth.nu_g**2) - mean**2
    log_output = np.log(truth.typical_output) + mean / (1 - truth.alpha)
    values = {
        "h": truth.alpha * price * np.exp(-log_output * (1 - truth.alpha) / truth.alpha),
        "b": price * np.exp(log_output + var_0 / (1 - truth.alpha) ** 2 / 2),
        "rho": truth.rho,
        "nu_eps": truth.nu_eps - (1 - truth.rho) * mean,
        "var_eps": truth.var_eps,
        "var_0": var_0,
        "nu_g": truth.nu_g - mean,
        "var_g": truth.var_g,
        "exit_threshold": truth.threshold - mean,
    }
    return pd.Series(values | {"c_f": fixed_cost(values, values["exit_threshold"], 4)})


@pytest.mark.parametrize("truth", [Truth(), Truth(rho=0.99, threshold=-0.08), Truth(rho=0.7, var_eps=0.003)])
def test_known_parameters_are_recovered(truth, tmp_path):
    table = calibrate(simulate_panel(truth, farms=1500, years=8, seed=1), tmp_path).tables["parameters"]
    expected = true_values(truth)
    scores = ((table["Value"] - expected) / table["Standard error"])[expected.index].abs()
    assert scores.notna().all() and scores.max() < 3 and (scores < 2).mean() >= 0.8, scores
    assert table.at["rho", "Standard error"] < 0.1 and table.at["c_f", "Standard error"] < 0.15 * expected["c_f"]


def test_the_fixed_cost_satisfies_26_and_the_runner_reads_the_file(tmp_path):
    assert run.main(["--set", "horizon=4", "--set", "entry_multiple=3", "--out", str(tmp_path), "--report"]) == 0
    values = pd.read_csv(tmp_path / "parameters.csv", index_col="name")["value"].to_dict()
    estimates = pd.read_csv(tmp_path / "results.csv").query("variable == 'estimate'").set_index("index")["baseline"]
    assert values["c_f"] == pytest.approx(fixed_cost(values, estimates["exit_threshold"], 4), rel=1e-4)
    assert values["c_e"] == pytest.approx(3 * values["c_f"])
    assert "simulated" in (tmp_path / "report.html").read_text(encoding="utf-8")

    result = quota_entry_exit.run(tmp_path, solver="newton")
    confirm(result, values)
    assert result.results.query("variable == 'price'")["baseline"].iloc[0] == pytest.approx(32)


def test_arellano_bond_sees_through_farm_effects():
    random = np.random.default_rng(3)
    effects = random.normal(0, 1, 4000)
    levels = [effects / 0.5 + random.normal(0, 1 / 0.75**0.5, 4000)]
    for _ in range(6):
        levels.append(0.5 * levels[-1] + effects + random.normal(0, 1, 4000))
    level = np.column_stack(levels) + random.normal(0, 1, 7)  # and through year effects
    level[random.random(level.shape) < 0.1] = np.nan
    found = estimation.arellano_bond(level, estimation.last_year(level) + 0 * level)
    assert found.rho == pytest.approx(0.5, abs=0.08) and found.least_squares > 0.8


def test_the_gmm_step_agrees_with_linearmodels():
    from linearmodels.iv import IVGMM

    random = np.random.default_rng(4)
    z, noise = random.normal(size=(200, 5, 3)), random.normal(size=(200, 5)) * random.uniform(0.2, 3, (200, 1))
    x = z.sum(axis=-1) + noise
    y = 0.7 * x + noise
    outside = IVGMM(
        y.ravel(), None, x.ravel(), z.reshape(-1, 3), weight_type="clustered", clusters=np.arange(1000) // 5
    )
    assert estimation.two_step_gmm(y, x, z, 1000)[0] == pytest.approx(outside.fit().params.iloc[0], abs=1e-10)


@pytest.mark.parametrize("z", [-0.15, -0.07, 0.1])
def test_24_is_the_law_of_motion(z):
    stayers, _ = quad(lambda phi: norm.pdf(z, 0.9 * phi - 0.01, 0.03) * norm.pdf(phi, 0.02, 0.09), -0.08, 1, points=[z])
    expected = stayers + norm.cdf(-0.08, 0.02, 0.09) * norm.pdf(z, 0.015, 0.1)
    assert estimation.next_density(z, -0.08, (0.02, 0.09**2), (0.9, -0.01, 0.03**2), (0.015, 0.01)) == pytest.approx(
        expected
    )


def test_a_price_swing_in_one_year_does_not_move_the_threshold(tmp_path):
    panel = builtin_panel()
    swung = panel.assign(output=panel["output"] * np.where(panel["year"] == 2002, 1.2, 1))
    before, after = (calibrate(one, tmp_path, nu_eps=-0.003).tables["parameters"]["Value"] for one in (panel, swung))
    assert after.to_numpy() == pytest.approx(before.to_numpy(), rel=1e-4)


def test_entrants_may_be_the_farms_that_appear(tmp_path):
    panel = builtin_panel()
    expands = panel["cows"] >= 1.2 * panel.groupby("farm")["cows"].shift()
    renamed = panel.assign(farm=panel["farm"] + "x" + expands.groupby(panel["farm"]).cumsum().astype(str))
    expected = calibrate(panel, tmp_path, c_f=4000).tables["parameters"]["Value"]
    found = calibrate(renamed, tmp_path, c_f=4000, entrants="appearing").tables["parameters"]["Value"]
    assert found.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-3)  # the GMM weights cluster by name


def test_the_builtin_panel_is_what_the_simulator_writes():
    pd.testing.assert_frame_equal(pd.read_csv(SIMULATED.folder / "panel.csv"), builtin_panel())


@pytest.mark.parametrize(
    ("spoil", "settings", "message"),
    [
        (lambda p: p.assign(cows=p["cows"].mask(p.index == 3, 0.1)), {}, "row 5: that is .* kg of milk a cow"),
        (lambda p: p.assign(output=p["output"].mask(p.index == 3, 0)), {}, "row 5.*above zero"),
        (lambda p: p.assign(output=p["cows"], cows=p["output"]), {}, "swapped"),
        (lambda p: pd.concat([p, p.head(1)]), {}, "duplicate of row 2"),
        (lambda p: p[p["year"] == 2002], {}, "covers 2002 to 2002"),
        (lambda p: p, {"base_year": 2020}, "another base_year"),
        (lambda p: p[p["year"] <= 2003], {}, "three successive years"),
        (lambda p: p.head(60), {}, "30 are needed"),
        (lambda p: p, {"expansion": 100}, "0 farms count as entrants"),
        (lambda p: p.assign(output=40_000), {}, "does not vary"),
    ],
)
def test_panels_that_cannot_be_used_are_refused(spoil, settings, message, tmp_path):
    with pytest.raises(InputError, match=f"panel.csv.*{message}"):
        calibrate(spoil(builtin_panel()), tmp_path, **settings)


def warnings_of(result):
    return " ".join(line for line in result.headline if line.startswith("WARNING"))


@pytest.mark.parametrize("rho", [0.8, 0.95, 0.99])
def test_the_headline_recovers_rho(rho, tmp_path):
    result = calibrate(simulate_panel(Truth(rho=rho), farms=800, years=6, seed=2003), tmp_path, c_f=4000)
    used = result.files["parameters"].set_index("name").at["rho", "value"]
    assert used == pytest.approx(rho, abs=0.012) and warnings_of(result) == ""
    assert f"{used:.3f}" in result.headline[1] and "least squares" in result.headline[1]
    assert "your own farm panel, 2002 to 2007" in result.headline[-1]


def test_the_papers_estimator_is_an_option_and_warns_on_its_bound():
    result = run(settings={"estimator": "arellano_bond", "c_f": 4000})
    assert result.tables["parameters"].at["rho", "Value"] == 1
    assert "bound of 1" in warnings_of(result) and "disagree" in warnings_of(result)
    notes = " ".join(run(settings={"c_f": 4000}).notes)
    assert "beyond its bound of 1" in notes and "disagree" in notes


def test_farm_effects_make_the_estimators_disagree(tmp_path):
    panel = simulate_panel(Truth(rho=0.5, threshold=-0.06), farms=800, years=6, seed=5)
    panel[["output", "cows"]] *= np.exp(np.random.default_rng(5).normal(0, 0.4, 800)).repeat(6)[:, None]
    assert "by more than sampling error" in warnings_of(calibrate(panel, tmp_path, c_f=4000))


def test_slips_of_units_in_a_panel(tmp_path):
    panel = builtin_panel()
    with pytest.raises(InputError, match="in 2005.*1,000 times too small"):
        calibrate(panel.assign(output=panel["output"] / np.where(panel["year"] == 2005, 1000, 1)), tmp_path)
    slipped = panel.assign(output=panel["output"] / np.where(panel.index == 5, 100_000, 1000))
    notes = " ".join(calibrate(slipped, tmp_path, c_f=4000, rho=0.95, price=32).notes)
    assert all(words in notes for words in ("1,000 times too small", "in row 7 ", "it is 32 a kg"))
