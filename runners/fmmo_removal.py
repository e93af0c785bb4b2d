"""Remove or reform the price wedges of U.S. milk marketing orders."""

from milkshed.data.fmmo import US2017
from milkshed.data.fmmo.years import YEAR, load_year
from milkshed.experiment import Flag, experiment
from milkshed.models.fmmo.elasticities import TABLES, implied
from milkshed.models.fmmo.parameters import PARAMETERS, apply_policy, todays_model
from milkshed.reports.fmmo import policy
from milkshed.reports.fmmo.tables import calibration_tables
from milkshed.results import Result
from milkshed.runners._fmmo import MAIN_RESULTS, audit, compare, equilibrium
from milkshed.running.job import Job

MORE_TABLES = Flag("tables", "also print these tables; with no number, all six", str, choices=tuple(TABLES), many=True)


@experiment(
    US2017,
    parameters=[YEAR, *PARAMETERS],
    flags=[MORE_TABLES],
    starts_at_benchmark=True,
    cases={"fmmo": {}},
    audit=audit,
    main_results=MAIN_RESULTS,
)
def run(job: Job, tables: list[str] | None) -> Result:
    """Federal milk marketing orders: today's pricing against a reform.

    By default every order's price wedges are removed, as in Hanon, Mérel and Sumner, "The Geographic Footprint of
    U.S. Dairy Policy". For one order voting itself out: --set removed=0 --set removed.Florida=1
    For any other question, with the orders kept, use fmmo_scenario.
    """
    data = load_year(job.data, job.settings)
    model = todays_model(data.benchmark, job.settings)
    baseline = equilibrium(job, model, data, "baseline")
    apply_policy(model, job.settings)
    counterfactual = equilibrium(job, model, data, "counterfactual")

    result = compare(baseline, counterfactual, data, policy.removal(model, job.settings.is_set("removed")))
    result.notes[:0] = policy.slips(model, job.settings.is_set("removed"))
    if tables is not None:
        result.exhibits |= calibration_tables(implied(tables or list(TABLES), data.benchmark, job), data.benchmark)
    return result


if __name__ == "__main__":
    raise SystemExit(run.main())
