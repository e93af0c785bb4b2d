"""Score a change in the orders' pricing rules: make allowances, differentials, the mover and more."""

from dataclasses import replace
from typing import Any

from milkshed.algebra import Model
from milkshed.data.fmmo.builder import Period, load_period
from milkshed.data.fmmo.growth import NoBaseline
from milkshed.data.fmmo.order_layout import ORDERS
from milkshed.data.fmmo.periods import MONTHS
from milkshed.data.fmmo.uniform_prices import beside_ams
from milkshed.errors import InputError
from milkshed.experiment import experiment
from milkshed.models.fmmo import books, unpooled
from milkshed.models.fmmo.equilibrium import solve
from milkshed.models.fmmo.levers import ELASTICITIES, LEVERS, SUPPLY_ELASTICITY
from milkshed.models.fmmo.outcomes import outcomes
from milkshed.models.fmmo.parameters import todays_model
from milkshed.models.fmmo.repricing import PLANTS_KEEP, Repricing
from milkshed.models.fmmo.supply import ONE_YEAR, set_horizon
from milkshed.models.pricing import parameters as pricing
from milkshed.models.pricing.rules import ALLOWANCES
from milkshed.models.pricing.static import RuleChange
from milkshed.parameters.levers import put_at_rest
from milkshed.reports.fmmo import pricing_equilibrium, pricing_static
from milkshed.results import Result, diff
from milkshed.runners._fmmo import audit_of, compare, equilibrium, under_the_levers
from milkshed.running.job import Job

BY_THE_RULES = {
    **dict.fromkeys(("removed", "wedge_scale"), "the rules set the class prices. Try it with fmmo_scenario"),
    "class_i_change": "the rules set the class prices. Set differential.REGION",
    "processor_margin": "the rules' saving sets the margin. Set plants_keep",
}
PARAMETERS = (
    *MONTHS,
    *pricing.PARAMETERS,
    PLANTS_KEEP,
    SUPPLY_ELASTICITY,
    *unpooled.PARAMETERS,
    *(one.refused(BY_THE_RULES[one.name]) if one.name in BY_THE_RULES else one for one in LEVERS),
    *ELASTICITIES,
)


def _audit(job: Job) -> list[str]:
    period = load_period(job.data, job.settings)
    return audit_of(job, period.baseline(period.update(unpooled.Treatment()), period.in_force))


@experiment(
    ORDERS,
    parameters=PARAMETERS,
    starts_at_benchmark=True,
    audit=_audit,
    main_results=("pool_value.US", "uniform_price", "us_milk_price", "consumer_surplus.US"),
)
def run(job: Job) -> Result:
    """Federal order pricing: one set of rules against another.

    Any months give class prices, pool values and uniform prices, with milk and product prices as they were. Twelve
    months add the equilibrium, under four assumptions. For the amendments of 2025: --scenario amendments_2025
    A lever of the milk model holds under both sets of rules, and only in the equilibrium.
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
    baseline, given = under_the_levers(job, model, data, warm=True)
    if not change.months_changed:
        if given:
            raise InputError("No rule changes, and a lever holds under both sets. To score it, use fmmo_scenario.")
        return pricing_equilibrium.without_a_change(static, compare(baseline, baseline, data, ""))
    shock.apply(model, keep)
    counterfactual = equilibrium(job, model, data, "counterfactual", warm=True)
    assumed = pricing_equilibrium.assumption(model, keep, diff(baseline.outcomes, counterfactual.outcomes))

    four, faults = _four_assumptions(job, model, shock)
    table = pricing_equilibrium.assumptions(four, change, shock)
    findings = [*static.headline, *given, pricing_equilibrium.spread(table)]
    as_set = compare(baseline, counterfactual, data, assumed, findings, faults)
    return pricing_equilibrium.result(static, as_set, table, change, shock)


def _four_assumptions(job: Job, model: Model, shock: Repricing) -> tuple[dict[str, Any], list[str]]:
    """The results by horizon and `plants_keep`, and the first faults in the books."""
    results, faults = {}, list[str]()
    for elasticity, horizon in ((None, "long run"), (ONE_YEAR, "one year")):
        put_at_rest(model, [SUPPLY_ELASTICITY, *(one for one in LEVERS if one.name in BY_THE_RULES)])
        if elasticity:
            model.supply_elasticity.store_values(elasticity)
        set_horizon(model)
        solve(job, model, f"{horizon}, today", warm=True)
        today = outcomes(model, shock.data)
        for keep in (0, 1):
            shock.apply(model, keep)
            solve(job, model, label := f"{horizon}, plants_keep={keep}", warm=True)
            results[label] = diff(today, outcomes(model, shock.data))
            faults = faults or books.faults(model, shock.data)
    return results, faults


if __name__ == "__main__":
    raise SystemExit(run.main())
