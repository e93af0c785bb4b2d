"""Find the price wedges or milk quotas that best serve one side."""

from typing import Any

import pandas as pd

from milkshed.algebra import Model
from milkshed.common.progress import progress
from milkshed.data.fmmo import US2017
from milkshed.data.fmmo.years import YEAR, load_year
from milkshed.errors import InputError, SolveError, SolverChoiceError
from milkshed.experiment import experiment
from milkshed.models.fmmo import books
from milkshed.models.fmmo import design as designs
from milkshed.models.fmmo.equilibrium import solve
from milkshed.models.fmmo.levers import CLASS_I_CHANGE, QUOTA, REMOVED, WEDGE_SCALE
from milkshed.models.fmmo.outcomes import outcomes
from milkshed.models.fmmo.parameters import PARAMETERS, apply_policy, todays_model
from milkshed.models.fmmo.supply import short_run
from milkshed.parameters import Parameter
from milkshed.parameters.scenarios import scenario_text
from milkshed.parameters.settings import Settings
from milkshed.reports.fmmo import design as report
from milkshed.results import Result, diff
from milkshed.runners._fmmo import MAIN_RESULTS, audit, compare, equilibrium, under_the_levers
from milkshed.running.job import Job
from milkshed.solving.starts import restore, save

OWN_PARAMETERS = (
    Parameter("policy", "which problem to solve", "consumer-wedges", kind="text", choices=tuple(designs.DESIGNS)),
    Parameter("starts", "number of starting points to try", 3, kind="integer", at_least=1, at_most=100),
    Parameter(
        "max_wedge", "wedges lie between this and its inverse; 1 allows none", 10.0, keys=("region",), at_least=1
    ),
)
REASON = "the search chooses the {}. Try it with fmmo_scenario"
CHOSEN = {one.name: one.refused(REASON.format("class prices")) for one in (REMOVED, WEDGE_SCALE, CLASS_I_CHANGE)}


@experiment(
    US2017,
    parameters=[*OWN_PARAMETERS, YEAR, *(CHOSEN.get(one.name, one) for one in PARAMETERS)],
    starts_at_benchmark=True,
    audit=audit,
    main_results=MAIN_RESULTS,
)
def run(job: Job) -> Result:
    """Federal milk marketing orders: optimal policies.

    consumer-wedges  wedges that maximise U.S. consumer surplus while no region's land rent falls
    consumer-quotas  no wedges, and quotas that maximise it while no region's land rent plus quota rent falls
    producer-wedges  wedges that maximise total land rent while U.S. consumer surplus does not fall

    A lever that you set holds in the baseline too: the optimum is measured against today's wedges under that lever.
    """
    design = designs.DESIGNS[job.settings.get("policy")]
    if design.uses_quotas and job.settings.is_set(QUOTA.name):
        raise InputError(f"quota cannot apply, since {REASON.format('quotas')}.")
    data = load_year(job.data, job.settings)
    plain, problem = (todays_model(data.benchmark, job.settings) for _ in range(2))
    baseline, given = under_the_levers(job, plain, data)
    apply_policy(problem, job.settings)
    solve(job, problem, "start of the search")
    limits = {} if design.uses_quotas else job.settings.indexed("max_wedge", data.benchmark.regions)
    designs.add_design(problem, data.benchmark, design, limits)
    gains = best_of_several_starts(job, problem, design)

    # What is reported is the plain equilibrium under the policy found, which must agree with the optimum.
    lever = designs.chosen_policy(problem, design)
    policy = own_settings(job.settings) | {"removed": 1.0}
    policy |= {f"{lever.name}.{key}": value for key, value in lever.by_index().items()}
    apply_policy(plain, Settings([YEAR, *PARAMETERS]).overridden(policy, "the optimal policy"))
    counterfactual = equilibrium(job, plain, data, "counterfactual")
    gap = diff(outcomes(problem, data.benchmark), counterfactual.outcomes)["change"].abs().max()
    if gap > 1e-4:
        raise SolveError(f"In the plain equilibrium the optimal policy gives results up to {gap:.3g} away.")

    goal = report.goal(design, bool(short_run(plain)), job.settings.is_set(QUOTA.name))
    faults = books.faults(problem, data.benchmark)
    result = compare(baseline, counterfactual, data, f"Counterfactual: {goal}", given, faults)
    result.results = pd.concat([result.results, diff([], [lever])], ignore_index=True)
    own = {"policy": report.policy_table(problem, data.benchmark, design), "starts": report.starts_table(gains, design)}
    result.exhibits = own | result.exhibits
    result.files["policy.toml"] = scenario_text(f"A local optimum: {goal}", policy)
    result.headline.append(report.LOCAL)
    result.notes.append(f"Put back into the plain equilibrium, the policy gives the same results to {gap:.0e}.")
    if count := designs.wedges_at_a_limit(problem, design):
        result.notes.append(f"{count} wedges are at the limit that max_wedge sets.")
    return result


def own_settings(settings: Settings) -> dict[str, Any]:
    """What the user set that fmmo_removal needs to reach the same equilibrium."""
    names = [one.name for one in (YEAR, *PARAMETERS) if settings.is_set(one.name)]
    return {name: value for name, value in settings.used.items() if name.partition(".")[0] in names}


def best_of_several_starts(job: Job, problem: Model, design: designs.Design) -> list[float | None]:
    """Leave the best optimum in the model. The gain from each start, or None for one that fails."""
    today = save(problem)
    gains: list[float | None] = []
    optima, failure = {}, SolveError()
    for number in progress(range(job.settings.get("starts")), "Starts"):
        restore(today)
        designs.set_start(problem, design, number)
        try:
            job.solve(problem, f"optimum from start {number + 1}")
        except SolverChoiceError:
            raise
        except SolveError as error:
            gains.append(None)
            failure = error
        else:
            gains.append(gain := designs.gain(problem))
            optima[gain] = save(problem)
    if not optima:
        raise failure
    restore(optima[max(optima)])
    return gains


if __name__ == "__main__":
    raise SystemExit(run.main())
