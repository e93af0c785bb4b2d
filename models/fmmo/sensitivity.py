"""How the results depend on the elasticities: the cases of Table D.5, and the ranges of a Monte Carlo."""

from collections.abc import Callable, Mapping

import pandas as pd
import pyomo.environ as pyo

from milkshed.algebra import Model
from milkshed.common.names import match
from milkshed.errors import InputError, SolveError
from milkshed.models.fmmo.books import faults
from milkshed.models.fmmo.calibration import Benchmark
from milkshed.models.fmmo.equilibrium import solve
from milkshed.models.fmmo.levels import DOLLARS
from milkshed.models.fmmo.levers import ELASTICITIES, LEVERS, SUPPLY_ELASTICITY
from milkshed.models.fmmo.measures import national
from milkshed.models.fmmo.outcomes import outcomes
from milkshed.models.fmmo.parameters import apply_policy, todays_model
from milkshed.models.fmmo.payments import KEEPERS
from milkshed.models.fmmo.supply import SupplySide, set_horizon
from milkshed.parameters import Parameter
from milkshed.parameters.levers import put_at_rest, set_levers
from milkshed.parameters.settings import Settings
from milkshed.results import Outcome, diff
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
        "interval from which an elasticity is drawn, as in range.zeta.Cheese; equal ends hold it fixed. A lever, or "
        "supply_elasticity, is drawn too if it is given one, as in range.feed_cost",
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


def table_d5(models: "Resolver") -> pd.DataFrame:
    cases = _cases(models.central)
    rows = {case: national(models.results(changed, case), models.data) for case, changed in cases.items()}
    return pd.DataFrame(rows).T.rename_axis("Case")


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


def ranges(central: Mapping[str, float], settings: Settings) -> dict[str, tuple[float, float]]:
    valid = {name: settings.parameters[name.partition(".")[0]] for name in central}
    defaults = {}
    for name, value in central.items():
        floor = valid[name].above or 0.0
        defaults[name] = (
            floor + (value - floor) / 2,
            min(floor + (value - floor) * 2, valid[name].at_most or 2 * value),
        )
    valid |= _levers_with_a_range(settings)
    chosen = settings.indexed("range", valid, default=defaults)
    problems = Problems()
    for name, (low, high) in chosen.items():
        if not (valid[name].admits(low) and valid[name].admits(high)):
            problems.add(f"range.{name}", f"[{low:g}, {high:g}] goes too far: {name} must be {valid[name].range}.")
    problems.raise_if_any()
    if all(low == high for low, high in chosen.values()):
        raise InputError("Every range has equal ends, so there is nothing to draw. Widen one, or --set draws=0.")
    return chosen


def _levers_with_a_range(settings: Settings) -> dict[str, Parameter]:
    """By the name that --set takes, with any keys."""
    levers = {one.name: settings.parameters[one.name] for one in (*LEVERS, SUPPLY_ELASTICITY)}
    found: dict[str, Parameter] = {}
    for dotted in (dotted for layer in settings.layers for dotted, _ in layer.values):
        first, *rest = (part.strip() for part in dotted.split("."))
        if rest and match(first, ["range"]) and (name := match(rest[0], levers)):
            drawn = ".".join([name, *rest[1:]])
            found[match(drawn, found) or drawn] = levers[name]
    return found


def measures(results: pd.DataFrame) -> pd.DataFrame:
    """Each result as one figure: a change in its own unit for welfare and net positions, and otherwise in percent."""
    in_levels = (*KEEPERS.values(), "us_milk_share_shipped")
    is_level = results["variable"].isin(in_levels) | (results["unit"].eq(DOLLARS) & results["percent_change"].isna())
    unit = results["unit"].replace("percent of value", "points").where(is_level, "percent")
    return results[["variable", "index"]].assign(
        unit=unit, change=results["change"].where(is_level, results["percent_change"])
    )


class Resolver:
    """Today's policy and the reform, built once and solved again for other elasticities or levers."""

    def __init__(self, data: Benchmark, job: Job) -> None:
        self.data, self.job = data, job
        self.today, self.reform = (todays_model(data, job.settings) for _ in range(2))
        apply_policy(self.reform, job.settings)
        self.central = {name: symbol.value for name, symbol in elasticities(self.today).items()}
        self._supply, self._starts, self._has_drawn_levers = SupplySide(self.today), {}, False
        for model, label in ((self.today, "baseline"), (self.reform, "counterfactual")):
            solve(job, model, f"{label}, to start from", warm=True)
            self._starts[model] = save(model)
        # The accounts that do not balance, in the first solve in which any does not.
        self.faults = faults(self.reform, data) or faults(self.today, data)
        self._balanced = not self.faults

    def results(self, changed: Mapping[str, float], label: str) -> pd.DataFrame:
        self.set_parameters(changed)
        return diff(*(self._outcomes(model, label) for model in (self.today, self.reform)))

    def set_parameters(self, changed: Mapping[str, float]) -> None:
        # Always from the same start, so that a draw does not depend on which one its process solved before.
        for start in self._starts.values():
            restore(start)
        levers = {name: value for name, value in changed.items() if name not in self.central}
        if levers or self._has_drawn_levers:
            settings, self._has_drawn_levers = self.job.settings.overridden(levers, "range"), bool(levers)
            apply_policy(self.reform, settings)
            put_at_rest(self.today, [SUPPLY_ELASTICITY])
            set_levers(self.today, [SUPPLY_ELASTICITY], settings)
        for model in self._starts:
            for name, symbol in elasticities(model).items():
                symbol.set_value(changed.get(name, self.central[name]))
        set_horizon(self.today, self._supply)
        self.reform.cost_elasticity.store_values(self.today.cost_elasticity.extract_values())

    def draw(self, changed: Mapping[str, float]) -> Draw:
        """It fails if its books do not balance, unless those of the central values do not either."""
        self.job.solves.clear()
        if self._balanced:
            self.faults = []
        changes = measures(self.results(changed, "draw"))["change"].tolist()
        if self._balanced and self.faults:
            raise SolveError(" ".join(self.faults))
        solutions = [solution for _, solution in self.job.solves]
        return Draw(changes, max(solution.residual for solution in solutions), stage_counts(solutions))

    def _outcomes(self, m: Model, label: str) -> list[Outcome]:
        solve(self.job, m, label, warm=True)
        self.faults = self.faults or faults(m, self.data)
        return outcomes(m, self.data)


def draw_solver(data: Benchmark, job: Job) -> Callable[[Mapping[str, float]], Draw]:
    """Called once in each process, which builds its own models."""
    return Resolver(data, job).draw
