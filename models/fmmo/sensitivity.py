"""How the results depend on the elasticities: the cases of Table D.5, and the ranges of a Monte Carlo."""

from collections.abc import Callable, Mapping

import pandas as pd
import pyomo.environ as pyo

from milkshed.algebra import Model
from milkshed.errors import InputError
from milkshed.models.fmmo.calibration import NATION, WORLD, Benchmark
from milkshed.models.fmmo.levers import ELASTICITIES
from milkshed.models.fmmo.outcomes import outcomes
from milkshed.models.fmmo.parameters import apply_policy, todays_model
from milkshed.parameters import Parameter
from milkshed.parameters.settings import Settings
from milkshed.reports.fmmo.tables import welfare
from milkshed.results import Exhibit, Outcome, column, diff
from milkshed.running.job import Job
from milkshed.running.record import stage_counts
from milkshed.solving.starts import restore, save
from milkshed.sweeps.pool import Draw
from milkshed.tables import Problems

PARAMETERS = (
    Parameter("draws", "number of Monte Carlo draws; 0 for none", 128, kind="integer", at_least=0, at_most=100_000),
    Parameter("seed", "seed of the quasi-random draws", 0, kind="integer", at_least=0, at_most=2**32),
    Parameter(
        "range",
        "interval from which an elasticity is drawn, as in range.zeta.Cheese; equal ends hold it fixed",
        kind="interval",
        keys=("elasticity",),
        default_text="half to twice its value, within its valid range (for theta, half to twice its excess over 1)",
    ),
)


def elasticities(m: Model) -> dict[str, pyo.Param]:
    """Each elasticity of the model, by the name that --set takes."""
    return {
        parameter.name + (f".{key}" if parameter.keys else ""): symbol
        for parameter in ELASTICITIES
        for key, symbol in m.component(parameter.name).items()
    }


def table_d5(models: "Resolver") -> Exhibit:
    cases = _cases(models.central)
    rows = {case: _row(models.results(changed, case), models.data) for case, changed in cases.items()}
    frame = pd.DataFrame(rows).T.rename_axis("Case")
    note = "Welfare is relative to the whole dairy market, and consumer surplus to the buyers' own spending."
    return Exhibit("Table D.5. Results under other elasticities", frame, {"welfare, %": 3}, note)


def _cases(central: Mapping[str, float]) -> dict[str, dict[str, float]]:
    zeta = {name: value for name, value in central.items() if name.startswith("zeta.")}
    return {
        "baseline": {},
        "epsilon0=2 kappa0=3": {"epsilon0": 2.0, "kappa0": 3.0},
        "zeta halved": {name: value / 2 for name, value in zeta.items()},
        "zeta doubled": {name: value * 2 for name, value in zeta.items()},
        "rho=0.5": {"rho": 0.5},
        **{f"theta={theta} eta=0": {"theta": theta, "eta": 0.0} for theta in (1.01, 1.05, 1.1)},
    }


def _row(results: pd.DataFrame, data: Benchmark) -> dict[tuple[str, str], float]:
    table6 = welfare(results, data).frame

    def percent(variable: str) -> float:
        return column(results, variable, "percent_change").item()

    return {
        ("Milk", "value, %"): percent("us_milk_value"),
        ("Milk", "share shipped, points"): column(results, "us_milk_share_shipped", "change").item(),
        ("Dairy products", "value, %"): percent("us_product_value"),
        ("Dairy products", "exports, %"): percent("us_export_value"),
        ("U.S.", "consumer surplus, %"): table6.at[NATION, ("Consumer surplus", "%")],
        ("U.S.", "land rents, %"): table6.at[NATION, ("Land rents", "%")],
        ("U.S.", "welfare, %"): table6.at[NATION, ("Social welfare", "%")],
        (WORLD, "consumer surplus, %"): table6.at[WORLD, ("Consumer surplus", "%")],
        (WORLD, "welfare, %"): table6.at[WORLD, ("Social welfare", "%")],
    }


def ranges(central: Mapping[str, float], settings: Settings) -> dict[str, tuple[float, float]]:
    valid = {name: settings.parameters[name.partition(".")[0]] for name in central}
    defaults = {}
    for name, value in central.items():
        floor = valid[name].above or 0.0
        defaults[name] = (
            floor + (value - floor) / 2,
            min(floor + (value - floor) * 2, valid[name].at_most or 2 * value),
        )
    chosen = settings.indexed("range", central, default=defaults)
    problems = Problems()
    for name, (low, high) in chosen.items():
        if not (valid[name].admits(low) and valid[name].admits(high)):
            problems.add(f"range.{name}", f"[{low:g}, {high:g}] goes too far: {name} must be {valid[name].range}.")
    problems.raise_if_any()
    if all(low == high for low, high in chosen.values()):
        raise InputError("Every range has equal ends, so there is nothing to draw. Widen one, or --set draws=0.")
    return chosen


def measures(results: pd.DataFrame) -> pd.DataFrame:
    """Each result as one figure: a change in its own unit for welfare and net positions, and otherwise in percent."""
    in_levels = ("consumer_surplus", "land_rent", "quota_rent", "welfare", "net_milk_sales", "us_milk_share_shipped")
    is_level = results["variable"].isin(in_levels)
    unit = results["unit"].replace("percent of value", "points").where(is_level, "percent")
    return results[["variable", "index"]].assign(
        unit=unit, change=results["change"].where(is_level, results["percent_change"])
    )


class Resolver:
    """Today's policy and the reform, built once and solved again for other elasticities."""

    def __init__(self, data: Benchmark, job: Job) -> None:
        self.data, self.job = data, job
        self.today, self.reform = (todays_model(data, job.settings) for _ in range(2))
        apply_policy(self.reform, job.settings)
        self.central = {name: symbol.value for name, symbol in elasticities(self.today).items()}
        self._starts = {}
        for model, label in ((self.today, "baseline"), (self.reform, "counterfactual")):
            job.solve(model, f"{label}, to start from", warm=True)
            self._starts[model] = save(model)

    def results(self, changed: Mapping[str, float], label: str) -> pd.DataFrame:
        return diff(
            *(self._outcomes(model, self.central | dict(changed), label) for model in (self.today, self.reform))
        )

    def draw(self, changed: Mapping[str, float]) -> Draw:
        self.job.solves.clear()
        changes = measures(self.results(changed, "draw"))["change"].tolist()
        solutions = [solution for _, solution in self.job.solves]
        return Draw(changes, max(solution.residual for solution in solutions), stage_counts(solutions))

    def _outcomes(self, m: Model, values: Mapping[str, float], label: str) -> list[Outcome]:
        # Always from the same start, so that a draw does not depend on which one its process solved before.
        restore(self._starts[m])
        for name, symbol in elasticities(m).items():
            symbol.set_value(values[name])
        self.job.solve(m, label, warm=True)
        return outcomes(m, self.data)


def draw_solver(data: Benchmark, job: Job) -> Callable[[Mapping[str, float]], Draw]:
    """Called once in each process, which builds its own models."""
    return Resolver(data, job).draw
