"""Find the price wedges or milk quotas that best serve one side."""

import pandas as pd

from milkshed.algebra import Model
from milkshed.common.progress import progress
from milkshed.data.fmmo import US2017, load
from milkshed.errors import SolveError, SolverChoiceError
from milkshed.experiment import experiment
from milkshed.models.fmmo import design as designs
from milkshed.models.fmmo.levers import ELASTICITIES
from milkshed.models.fmmo.outcomes import outcomes
from milkshed.models.fmmo.parameters import PARAMETERS, ROLES, apply_policy, todays_model
from milkshed.parameters import Parameter
from milkshed.parameters.scenarios import scenario_text
from milkshed.parameters.settings import Settings
from milkshed.results import Exhibit, Result, diff
from milkshed.runners._fmmo import compare, equilibrium
from milkshed.running.job import Job
from milkshed.solving.starts import restore, save

OWN_PARAMETERS = (
    Parameter("policy", "which problem to solve", "consumer-wedges", kind="text", choices=tuple(designs.DESIGNS)),
    Parameter("starts", "number of starting points to try", 3, kind="integer", at_least=1, at_most=100),
    Parameter(
        "max_wedge", "wedges lie between this and its inverse; 1 allows none", 10.0, keys=("region",), at_least=1
    ),
)


@experiment(US2017, parameters=[*OWN_PARAMETERS, *ELASTICITIES, *ROLES], starts_at_benchmark=True)
def run(job: Job) -> Result:
    """Federal milk marketing orders: optimal policies.

    consumer-wedges  wedges that maximise U.S. consumer surplus while no region's land rent falls
    consumer-quotas  no wedges, and quotas that maximise it while no region's land rent plus quota rent falls
    producer-wedges  wedges that maximise total land rent while U.S. consumer surplus does not fall
    """
    data = load(job.data, job.settings)
    design = designs.DESIGNS[job.settings.get("policy")]
    plain, problem = (todays_model(data.benchmark, job.settings) for _ in range(2))
    baseline = equilibrium(job, plain, data, "baseline")
    job.solve(problem, "start of the search")
    limits = {} if design.uses_quotas else job.settings.indexed("max_wedge", data.benchmark.regions)
    designs.add_design(problem, data.benchmark, design, limits)
    starts = best_of_several_starts(job, problem, design)

    # What is reported is the plain equilibrium under the policy found, which must agree with the optimum.
    lever = designs.chosen_policy(problem, design)
    policy = {"removed": 1.0} | {f"{lever.name}.{key}": value for key, value in lever.by_index().items()}
    apply_policy(plain, Settings(PARAMETERS).overridden(policy, "the optimal policy"))
    counterfactual = equilibrium(job, plain, data, "counterfactual")
    gap = diff(outcomes(problem, data.benchmark), counterfactual.outcomes)["change"].abs().max()
    if gap > 1e-4:
        raise SolveError(f"In the plain equilibrium the optimal policy gives results up to {gap:.3g} away.")

    result = compare(baseline, counterfactual, data, f"Counterfactual: {design.goal}")
    result.results = pd.concat([result.results, diff([], [lever])], ignore_index=True)
    result.exhibits = {
        "policy": designs.policy_table(problem, data.benchmark, design),
        "starts": starts,
    } | result.exhibits
    result.files["policy.toml"] = scenario_text(f"A local optimum: {design.goal}", policy)
    result.headline.append(
        "This optimum is local: it is the best found from the starts below, and a better one may exist."
    )
    result.notes.append(f"Put back into the plain equilibrium, the policy gives the same results to {gap:.0e}.")
    if count := designs.wedges_at_a_limit(problem, design):
        result.notes.append(f"{count} wedges are at the limit that max_wedge sets.")
    return result


def best_of_several_starts(job: Job, problem: Model, design: designs.Design) -> Exhibit:
    """Leave the best optimum in the model. A start that fails is a row of the table."""
    today = save(problem)
    rows, optima, failure = [], {}, SolveError()
    for number in progress(range(job.settings.get("starts")), "Starts"):
        restore(today)
        start = designs.set_start(problem, design, number)
        try:
            job.solve(problem, f"optimum from start {number + 1}")
        except SolverChoiceError:
            raise
        except SolveError as error:
            rows.append((start, float("nan"), "failed"))
            failure = error
        else:
            rows.append((start, designs.gain(problem), "optimum"))
            optima[designs.gain(problem)] = save(problem)
    if not optima:
        raise failure
    restore(optima[max(optima)])
    columns = ["Start", "Gain over today, million $", "Result"]
    return Exhibit("The objective from each start", pd.DataFrame(rows, columns=columns).set_index("Start"), 3)


if __name__ == "__main__":
    raise SystemExit(run.main())
