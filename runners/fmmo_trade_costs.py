"""Raise the cost of hauling milk, until trade between regions ends."""

from dataclasses import replace

import pandas as pd

from milkshed.data.fmmo import US2017
from milkshed.data.fmmo.years import YEAR, load_year
from milkshed.experiment import experiment
from milkshed.models.fmmo import trade_costs
from milkshed.models.fmmo.levers import REMOVED, TRADE_COST
from milkshed.models.fmmo.parameters import PARAMETERS, apply_policy, todays_model
from milkshed.reports.fmmo import trade_costs as report
from milkshed.reports.fmmo.policy import describe_policy
from milkshed.results import Outcome, Result, diff
from milkshed.runners._fmmo import MAIN_RESULTS, audit, compare, equilibrium
from milkshed.running.job import Job

OWN_DEFAULTS = (
    replace(REMOVED, default=0.0),
    replace(TRADE_COST, default=None, default_text="the factor that ends trade"),
)


@experiment(
    US2017,
    parameters=[YEAR, *OWN_DEFAULTS, *(p for p in PARAMETERS if p not in (REMOVED, TRADE_COST))],
    starts_at_benchmark=True,
    audit=audit,
    main_results=("trade_threshold", *MAIN_RESULTS),
)
def run(job: Job) -> Result:
    """Federal milk marketing orders: dearer milk hauling.

    Appendix E of the paper, with today's price wedges unless `removed` is set. Finds the cost factor at which milk
    trade ends and the order in which routes close, and diffs that factor, or `milk_trade_cost`, against today.
    """
    data = load_year(job.data, job.settings)
    model = todays_model(data.benchmark, job.settings)
    baseline = equilibrium(job, model, data, "baseline")

    apply_policy(model, job.settings)
    threshold, last = trade_costs.autarky_threshold(model, job)
    path = trade_costs.trace(model, data.benchmark, job, threshold)
    model.milk_trade_cost.store_values(job.settings.get("milk_trade_cost", default=threshold))
    counterfactual = equilibrium(job, model, data, "counterfactual")

    found = [Outcome("trade_threshold", "factor", threshold), Outcome("route_closes_at", "factor", path.closes_at)]
    ending = [report.ending(threshold, last)]
    result = compare(baseline, counterfactual, data, describe_policy(model), ending, path.faults)
    result.results = pd.concat([diff([], found), result.results], ignore_index=True)
    routes = report.closing_order(path, data.benchmark)
    result.exhibits = {"routes": routes, **result.exhibits, "path": report.by_factor(path)}
    result.charts = {"trade": report.chart(path)} | result.charts
    result.notes.insert(0, report.ICEBERG)
    return result


if __name__ == "__main__":
    raise SystemExit(run.main())
