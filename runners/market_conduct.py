"""Market conduct: a structure of milk marketing boards against competition."""

from dataclasses import replace

from milkshed.common.progress import progress
from milkshed.data.conduct import KYUSHU
from milkshed.data.conduct.loader import load_market
from milkshed.data.conduct.solvers import method_for, solvers_of
from milkshed.experiment import Flag, experiment
from milkshed.models.conduct.equilibrium import METHODS, Economy, trial_faults
from milkshed.models.conduct.parameters import PARAMETERS, baseline_and_counterfactual
from milkshed.models.conduct.structure import Structure
from milkshed.models.conduct.survey import MOST_REGIONS_SURVEYED, Survey, exits_to_solve, structures_to_survey
from milkshed.reports.conduct import summary
from milkshed.results import Result
from milkshed.running.job import Job
from milkshed.solving import Solver

FLAGS = (
    Flag(
        "method",
        "mcp: one complementarity problem (the default). qp: the paper's programme inside its iteration (the default "
        "with HiGHS). price-qp: the same in prices",
        str,
        choices=METHODS,
    ),
    Flag("all_structures", f"also solve and rank every market structure, for up to {MOST_REGIONS_SURVEYED} regions"),
)
MAIN_RESULTS = (
    "average_fluid_price",
    "average_pooled_price",
    "pooled_price",
    "total_producer_surplus",
    "total_consumer_surplus",
    "total_budget_cost",
    "net_surplus",
)
CASES = {
    "MCP": {"method": "mcp"},
    "quantity QP": {"method": "qp"},
    "price QP": {"method": "price-qp"},
    "MCP with tied routes": {"method": "mcp", "settings": {"transport_cost": 0}},
}


def audit(job: Job, **flags: object) -> list[str]:
    _, case = baseline_and_counterfactual(load_market(job.data, job.settings), job.settings)
    # The trial is always the MCP, which HiGHS cannot solve.
    return trial_faults(case, solvers_of(replace(job, solver=Solver()) if job.solver.name == "highs" else job))


@experiment(KYUSHU, parameters=PARAMETERS, flags=FLAGS, cases=CASES, audit=audit, main_results=MAIN_RESULTS)
def run(job: Job, method: str | None, all_structures: bool) -> Result:
    """Market conduct of milk marketing boards.

    Kawaguchi, Suzuki and Kaiser's spatial equilibrium, in which farmers take a pooled price while their boards may
    have power in the fluid markets. The baseline is perfect competition and the counterfactual is Cournot-Nash.
    Policy settings change the counterfactual only.
    """
    market = load_market(job.data, job.settings)
    before, after = baseline_and_counterfactual(market, job.settings)
    cartel = after.structure
    if all_structures and not cartel.cartels:
        cartel = Structure.of(market.names, [market.names])
    others = structures_to_survey(market.names) if all_structures else exits_to_solve(cartel)

    economy = Economy(market, [before.structure, after.structure, *others], solvers_of(job), method_for(job, method))
    baseline = economy.solve(before, "baseline")
    counterfactual = economy.solve(after, "counterfactual")
    survey = Survey(economy, after, [baseline, counterfactual])
    survey.solve(progress(others, "structures") if all_structures else others)

    result = summary.summarise(baseline, counterfactual)
    summary.add_basis(result, job.data, market.units)
    if all_structures:
        summary.add_ranking(result, survey, others, baseline)
    summary.add_leaving(result, survey, cartel)
    summary.add_refusals(result, survey)
    summary.add_books(result, baseline, counterfactual, survey.solved.values())
    return result


if __name__ == "__main__":
    raise SystemExit(run.main())
