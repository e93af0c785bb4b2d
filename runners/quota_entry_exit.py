"""Farm entry and exit with and without a tradable quota."""

from milkshed.data.entry_exit.parameters import GERMANY, load_parameters, paper_notes
from milkshed.experiment import experiment
from milkshed.models.entry_exit.equilibrium import solve_both
from milkshed.models.entry_exit.parameters import PARAMETERS, industry_from, quota_from
from milkshed.reports.entry_exit.summary import summarise
from milkshed.results import Result
from milkshed.running.job import Job

CASES = {
    "quota schedule": {"settings": {"horizon": 8}},
    "quota cap": {"settings": {"horizon": 8, "quota": "cap"}},
}


@experiment(GERMANY, parameters=PARAMETERS, cases=CASES)
def run(job: Job) -> Result:
    """Farm entry and exit under a tradable quota.

    Solves the dynamic equilibrium of Kersting, Hüttel and Odening (2015) twice. The baseline has free entry. In the
    counterfactual an entrant must buy quota, and a farm that leaves sells its own.
    """
    table = load_parameters(job.data)
    industry, quota = industry_from(job.settings, table), quota_from(job.settings, table)
    free, limited = solve_both(industry, quota, job.solve)
    result = summarise(free, limited, quota)
    result.notes[:0] = paper_notes(table)
    return result


if __name__ == "__main__":
    raise SystemExit(run.main())
