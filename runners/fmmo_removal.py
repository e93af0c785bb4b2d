"""Remove or reform the price wedges of U.S. milk marketing orders."""

from milkshed.data.fmmo import US2017, load
from milkshed.experiment import Flag, experiment
from milkshed.models.fmmo.elasticities import TABLES, calibration_tables
from milkshed.models.fmmo.parameters import PARAMETERS, apply_policy, todays_model
from milkshed.reports.fmmo.policy import describe_policy
from milkshed.results import Result
from milkshed.runners._fmmo import compare, equilibrium
from milkshed.running.job import Job

MORE_TABLES = Flag("tables", "also print these tables; with no number, all six", str, choices=tuple(TABLES), many=True)


@experiment(US2017, parameters=PARAMETERS, flags=[MORE_TABLES], starts_at_benchmark=True, cases={"fmmo": {}})
def run(job: Job, tables: list[str] | None) -> Result:
    """Federal milk marketing orders: today's pricing against a reform.

    By default every order's price wedges are removed, as in Hanon, Mérel and Sumner, "The Geographic Footprint of
    U.S. Dairy Policy". For one order voting itself out: --set removed=0 --set removed.Florida=1
    """
    data = load(job.data, job.settings)
    model = todays_model(data.benchmark, job.settings)
    baseline = equilibrium(job, model, data, "baseline")
    apply_policy(model, job.settings)
    counterfactual = equilibrium(job, model, data, "counterfactual")

    result = compare(baseline, counterfactual, data, describe_policy(model))
    if job.settings.is_set("removed") and set(model.removed.extract_values().values()) == {1}:
        result.notes.append("`removed` is 1 in every region that you do not set. For one order alone, add removed=0.")
    if tables is not None:
        result.exhibits |= calibration_tables(tables or list(TABLES), data.benchmark, job)
    return result


if __name__ == "__main__":
    raise SystemExit(run.main())
