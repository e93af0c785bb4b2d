"""State exports, imports and interstate trade by gravity, and each state's exposure to a shock."""

from milkshed.data.gravity import SOYBEANS_AND_WHEAT, load
from milkshed.data.gravity.loader import YEAR, source_of_year
from milkshed.experiment import Flag, experiment
from milkshed.models.gravity.calibration import Accounts
from milkshed.models.gravity.equilibria import Study, audit_good, study_good
from milkshed.models.gravity.levers import ELASTICITIES, PARAMETERS, SHOCK_ELASTICITIES
from milkshed.models.gravity.parameters import by_good, elasticity_ranges, read_shocks
from milkshed.reports.gravity.summary import summarise
from milkshed.results import Result
from milkshed.running.job import Job


def audit(job: Job, rescale_absorption: bool) -> list[str]:
    goods = load(source_of_year(job.data, job.settings), rescale_absorption).goods
    usual, in_a_shock = (by_good(group, job.settings, goods) for group in (ELASTICITIES, SHOCK_ELASTICITIES))
    return [fault for one in goods for fault in audit_good(one, usual[one.good], in_a_shock[one.good], job.solve)]


@experiment(
    SOYBEANS_AND_WHEAT,
    parameters=(YEAR, *PARAMETERS),
    starts_at_benchmark=True,
    audit=audit,
    flags=[Flag("rescale_absorption", "scale each good's absorption so that its accounts balance")],
    cases={"trade costs": {}, "port closure": {"scenario": "lower_mississippi_closes"}},
    main_results=("total_revenue", "revenue"),
)
def run(job: Job, rescale_absorption: bool) -> Result:
    """State trade in farm products.

    Allocates each good's port exports to the states that grew it, and its imports to the states that use them. The
    baseline is the frictionless anchor and the counterfactual has trade costs. If a shock is set, the baseline has
    trade costs and the counterfactual is the shock, with farm quantities fixed. For a shock by buyer, such as
    China, set year=2024.
    """
    job.data = source_of_year(job.data, job.settings)
    data = load(job.data, rescale_absorption)
    elasticities = by_good(ELASTICITIES, job.settings, data.goods)
    shocks = read_shocks(job.settings, data.goods, elasticities)
    ranges = elasticity_ranges(job.settings, data.goods) if shocks else {}

    def study(job: Job, one: Accounts) -> Study:
        return study_good(one, elasticities[one.good], job.solve, shocks.get(one.good), None, ranges.get(one.good, ()))

    studies = job.each(study, data.goods, "Goods")
    about = data.provenance
    return summarise(
        studies,
        data.port_states,
        data.money,
        data.notes,
        source=about.source,
        period=about.period,
        unit_values=data.unit_values,
        results_unit=about.results_unit,
    )


if __name__ == "__main__":
    raise SystemExit(run.main())
