"""State exports, imports and interstate trade by gravity, and each state's exposure to a shock."""

from milkshed.common.progress import progress
from milkshed.data.gravity import SOYBEANS_AND_WHEAT, load
from milkshed.experiment import Flag, experiment
from milkshed.models.gravity.equilibria import study_good
from milkshed.models.gravity.parameters import ELASTICITIES, PARAMETERS, by_good, read_shocks
from milkshed.reports.gravity.summary import summarise
from milkshed.results import Result
from milkshed.running.job import Job


@experiment(
    SOYBEANS_AND_WHEAT,
    parameters=PARAMETERS,
    starts_at_benchmark=True,
    flags=[Flag("rescale_absorption", "scale each good's absorption so that its accounts balance")],
    cases={"trade costs": {}, "port closure": {"scenario": "lower_mississippi_closes"}},
)
def run(job: Job, rescale_absorption: bool) -> Result:
    """State trade in farm products.

    Allocates each good's port exports to the states that grew it, and its imports to the states that use them. The
    baseline is the frictionless anchor and the counterfactual has trade costs. If a shock is set, the baseline has
    trade costs and the counterfactual is the shock, with farm quantities fixed.
    """
    data = load(job.data, rescale_absorption)
    elasticities = by_good(ELASTICITIES, job.settings, data.goods)
    shocks = read_shocks(job.settings, data.goods, elasticities)
    goods = progress(data.goods, "Goods") if len(data.goods) > 2 else data.goods
    studies = [study_good(one, elasticities[one.good], job.solve, shocks.get(one.good)) for one in goods]
    return summarise(studies, data.port_states, data.money, data.notes)


if __name__ == "__main__":
    raise SystemExit(run.main())
