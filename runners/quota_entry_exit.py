"""Farm entry and exit with and without a tradable quota."""

from milkshed.data.entry_exit.parameters import GERMANY, check_scale, load_parameters, paper_notes
from milkshed.experiment import experiment
from milkshed.models.entry_exit.equilibrium import solve_both
from milkshed.models.entry_exit.parameters import PARAMETERS, TABLE_1, industry_from, quota_from
from milkshed.reports.entry_exit.summary import basis, summarise
from milkshed.results import Result
from milkshed.running.job import Job

MAIN_RESULTS = ("exit_rate.0", "quota_cost.0", "industry_mass", "price")
CASES = {
    "quota schedule": {"settings": {"horizon": 8}},
    "quota cap": {"settings": {"horizon": 8, "quota": "cap"}},
}


@experiment(GERMANY, parameters=PARAMETERS, cases=CASES, main_results=MAIN_RESULTS)
def run(job: Job) -> Result:
    """Farm entry and exit under a tradable quota.

    Solves the dynamic equilibrium of Kersting, Hüttel and Odening (2015) twice. The baseline has free entry. In the
    counterfactual an entrant must buy quota, and a farm that leaves sells its own.
    """
    table = load_parameters(job.data)
    industry, quota = industry_from(job.settings, table), quota_from(job.settings, table)
    if not job.data.builtin:
        check_scale(job.data, industry)
    free, limited = solve_both(industry, quota, job.solve, job.settings)
    result = summarise(free, limited, quota)
    result.notes[:0] = paper_notes(table)
    changed = [one.name for one in TABLE_1 if getattr(industry, one.name) != table[one.name]]
    result.basis = basis(job.data.builtin, changed, industry.horizon)
    return result


if __name__ == "__main__":
    raise SystemExit(run.main())
