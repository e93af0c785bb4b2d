"""Test a milk order reform against other elasticities."""

from functools import partial

import pandas as pd

from milkshed.common.names import some
from milkshed.data.fmmo import US2017
from milkshed.data.fmmo.years import YEAR, load_year
from milkshed.errors import SolveError
from milkshed.experiment import experiment
from milkshed.models.fmmo import sensitivity
from milkshed.models.fmmo.parameters import PARAMETERS
from milkshed.reports.fmmo import caveats, intervals, policy
from milkshed.reports.fmmo.tables import other_elasticities
from milkshed.results import Exhibit, Result, full_names
from milkshed.runners._fmmo import MAIN_RESULTS, audit, warnings
from milkshed.running.job import Job
from milkshed.sweeps.monte_carlo import quasi_random
from milkshed.sweeps.pool import record_of


@experiment(
    US2017,
    parameters=[*sensitivity.PARAMETERS, YEAR, *PARAMETERS],
    starts_at_benchmark=True,
    audit=audit,
    main_results=MAIN_RESULTS,
)
def run(job: Job) -> Result:
    """Federal milk marketing orders: sensitivity to the elasticities.

    Table D.5 of the paper, then a seeded Monte Carlo over all elasticities, with intervals for every result and a
    ranking of the elasticities. With --out, an interrupted run keeps its finished draws and resumes.
    """
    data = load_year(job.data, job.settings)
    models = sensitivity.Resolver(data.benchmark, job)
    count = job.settings.get("draws")
    ranges = sensitivity.ranges(models.central, job.settings) if count else {}
    models.set_parameters({name: high for name, (_, high) in ranges.items()})  # refuses a lever's unknown keys
    central = models.results({}, "central values")
    removed_is_set = job.settings.is_set("removed")
    notes = [*policy.slips(models.reform, removed_is_set), *data.notes, *caveats.caveats(models.reform)]
    horizon = caveats.horizon_in_full(models.reform)
    if any(name.startswith("supply_elasticity") for name in ranges):
        horizon += ", for the central values; each draw has its own supply elasticity"
    table = other_elasticities(sensitivity.table_d5(models))
    result = monte_carlo(job, models, central, ranges, count) if count else Result([], central)
    result.results, result.basis = central, data.basis(horizon, caveats.UNITS)
    result.headline[:0] = [*warnings(models.faults), f"{policy.removal(models.reform, removed_is_set)}."]
    result.exhibits = {"tableD5": table, **result.exhibits, **data.exhibits}
    result.files["table_d5"] = table.frame.set_axis(map(": ".join, table.frame.columns), axis=1).reset_index()
    result.notes += notes
    return result


def monte_carlo(
    job: Job, models: sensitivity.Resolver, central: pd.DataFrame, ranges: dict[str, tuple[float, float]], count: int
) -> Result:
    inputs = quasi_random(ranges, count, job.settings.get("seed"))
    # A draw sets every elasticity, so these and the draw itself decide its result.
    fixed = {
        name: value for name, value in job.settings.used.items() if name.split(".")[0] not in ("draws", "seed", "range")
    }
    solver = partial(sensitivity.draw_solver, models.data, job.detached())
    draws = job.pool.run(solver, inputs.to_dict("records"), [job.data.hashes, fixed, job.solver, job.solver_is_named])
    changes = pd.DataFrame({number: draw.values for number, draw in enumerate(draws, 1) if not draw.error}).T
    if changes.empty:
        raise SolveError(f"All {count:,} draws failed. The first: {draws[0].error}")

    result = intervals.summarise(sensitivity.measures(central), inputs, changes, models.data.regions)
    result.record = record_of(draws)
    failed = count - len(changes)
    solved = f"{len(changes):,} solved (largest residual {result.record['residual']:.0e})"
    levers = [name for name in ranges if name not in models.central]
    drawn = "the elasticities" + f" and {some(levers)}" * bool(levers)
    result.headline.insert(0, f"Monte Carlo over {drawn}, {count:,} draws: {solved}, {failed:,} failed.")
    if unset := [name for name in levers if not job.settings.is_set(name.partition(".")[0])]:
        result.notes.append(f"The central values are without {some(unset)}, which only the draws move. Add a --set.")
    if failed:
        result.failed = True
        first = next(draw.error for draw in draws if draw.error).splitlines()[0]
        result.notes.insert(
            0, f"The intervals leave out {failed:,} failed draws, listed in draws.csv. The first: {first}"
        )
    limits = pd.DataFrame(ranges, index=["from", "to"]).T.assign(central=models.central).rename_axis("Elasticity")
    result.exhibits["ranges"] = Exhibit("Ranges of the draws", limits, 3, printed=False)
    changes.columns = full_names(central)
    status = inputs.assign(residual=[draw.residual for draw in draws], error=[draw.error for draw in draws])
    result.files["draws"] = status.join(changes).reset_index()
    return result


if __name__ == "__main__":
    raise SystemExit(run.main())
