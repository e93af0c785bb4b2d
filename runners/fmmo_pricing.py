"""Score a change in the orders' pricing rules: make allowances, differentials, the mover and more."""

from dataclasses import replace

from milkshed.data.fmmo.builder import Period, load_period
from milkshed.data.fmmo.growth import NoBaseline
from milkshed.data.fmmo.order_layout import ORDERS
from milkshed.data.fmmo.periods import MONTHS
from milkshed.data.fmmo.uniform_prices import beside_ams
from milkshed.experiment import experiment
from milkshed.models.fmmo import unpooled
from milkshed.models.fmmo.levers import ELASTICITIES, SUPPLY_ELASTICITY
from milkshed.models.fmmo.parameters import todays_model
from milkshed.models.fmmo.repricing import PLANTS_KEEP, Repricing, under_four_assumptions
from milkshed.models.pricing import parameters as pricing
from milkshed.models.pricing.rules import ALLOWANCES
from milkshed.models.pricing.static import RuleChange
from milkshed.reports.fmmo import pricing_equilibrium, pricing_static
from milkshed.results import Result
from milkshed.runners._fmmo import compare, equilibrium
from milkshed.running.job import Job

PARAMETERS = (*MONTHS, *pricing.PARAMETERS, PLANTS_KEEP, SUPPLY_ELASTICITY, *unpooled.PARAMETERS, *ELASTICITIES)


@experiment(
    ORDERS,
    parameters=PARAMETERS,
    starts_at_benchmark=True,
    main_results=("pool_value.US", "uniform_price", "us_milk_price", "consumer_surplus.US"),
)
def run(job: Job) -> Result:
    """Federal order pricing: one set of rules against another.

    Any months give class prices, pool values and uniform prices, with milk and product prices as they were. Twelve
    months add the equilibrium, under four assumptions. For the amendments of 2025: --scenario amendments_2025
    """
    period, settings = load_period(job.data, job.settings), job.settings
    pools = period.pools
    before, after = (
        pricing.named_set(name, settings, period.tables.rules, pools.months, pools.orders)
        for name in ("baseline_rules", "rules")
    )
    figures = pricing.own_figures(settings, pools.orders)
    change = RuleChange(pools, before, pricing.with_figures(after, figures))

    rules = pricing_static.describe(settings.used["baseline_rules"], settings.used["rules"], figures)
    static = pricing_static.result(change, rules, period.name, period.source, period.in_force, beside_ams(period))
    static.notes += period.notes
    try:
        return _in_equilibrium(job, period, change, static)
    except NoBaseline as reason:
        return replace(static, headline=[*static.headline, f"There is no equilibrium result. {reason}"])


def _in_equilibrium(job: Job, period: Period, change: RuleChange, static: Result) -> Result:
    update = period.update(unpooled.chosen_treatment(job.settings))
    data = period.baseline(update, change.before)
    values = (period.values(update, rules) for rules in (change.after, change.steps[ALLOWANCES]))
    shock, keep = Repricing(data.benchmark, period.pools.orders, *values), job.settings.get(PLANTS_KEEP.name)

    model = todays_model(data.benchmark, job.settings)
    baseline = equilibrium(job, model, data, "baseline")
    shock.apply(model, keep)
    counterfactual = equilibrium(job, model, data, "counterfactual") if change.months_changed else baseline
    as_set = compare(baseline, counterfactual, data, pricing_equilibrium.assumption(model, keep))
    if not change.months_changed:
        return pricing_equilibrium.without_a_change(static, as_set)
    four = under_four_assumptions(model, shock, lambda label: job.solve(model, label, warm=True))
    return pricing_equilibrium.result(static, as_set, four, change, shock)


if __name__ == "__main__":
    raise SystemExit(run.main())
