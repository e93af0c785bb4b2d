"""Build the milk model's tables for any twelve months, from AMS's class use and prices."""

from milkshed.data.fmmo.builder import Period, load_period
from milkshed.data.fmmo.order_layout import ORDERS
from milkshed.data.fmmo.periods import MONTHS
from milkshed.experiment import experiment
from milkshed.models.fmmo import books, unpooled
from milkshed.models.fmmo.equilibrium import solve
from milkshed.models.fmmo.outcomes import outcomes
from milkshed.models.fmmo.parameters import PARAMETERS, apply_policy, todays_model
from milkshed.models.fmmo.updating import levels
from milkshed.parameters.settings import Settings
from milkshed.reports.fmmo import baseline as report
from milkshed.results import Outcome, Result, column, diff
from milkshed.runners._fmmo import warnings
from milkshed.running.job import Job


@experiment(
    ORDERS,
    parameters=(*MONTHS, *unpooled.PARAMETERS),
    main_results=("milk_produced.US", "unpooled_milk.US", "removal_consumer_surplus"),
)
def run(job: Job) -> Result:
    """A baseline of the milk model for twelve months, beside that of 2017.

    Pooled milk and its value are measured. Trade and crops are carried forward from 2017, and unpooled milk is imputed.
    --out DIR writes the eight tables, which any other FMMO runner reads with --data DIR.
    """
    period = load_period(job.data, job.settings)
    treatment = unpooled.chosen_treatment(job.settings)
    update = period.update(treatment)
    data = period.baseline(update, period.in_force)

    removals, faults = {}, {}
    for one in unpooled.TREATMENTS:
        removals[one], faults[one] = _removal(job, period, one)
    sensitivity = [
        Outcome(f"removal_{name}", "million dollars", {one.name: by[name] for one, by in removals.items()})
        for name in removals[treatment]
    ]
    results = diff(levels(update.base), [*levels(data.benchmark), *update.pooling(), *sensitivity])
    return Result(
        headline=[*warnings(*faults.values()), *report.headline(results, period.name, treatment.name)],
        results=results,
        exhibits=report.exhibits(results, period.name, data.benchmark.regions),
        notes=list(dict.fromkeys([*period.notes, *data.notes])),
        charts=report.charts(results, period.name),
        files=period.files(data),
        basis=data.basis("the long run, for the effect of removal", "million pounds and million dollars a year"),
    )


def _removal(job: Job, period: Period, treatment: unpooled.Treatment) -> tuple[dict[str, float], list[str]]:
    """The U.S. results of the paper's experiment on this treatment's baseline, and any faults in its books."""
    data, papers = period.baseline(period.update(treatment), period.in_force).benchmark, Settings(PARAMETERS)
    model = todays_model(data, papers)
    job.solve(model, f"baseline, {treatment.name}", warm=True)
    before = outcomes(model, data)
    apply_policy(model, papers)
    solve(job, model, f"counterfactual, {treatment.name}", warm=True)
    results = diff(before, outcomes(model, data))
    effects = {name: column(results, name, "change")["US"] for name in ("consumer_surplus", "land_rent")}
    return effects, books.faults(model, data)


if __name__ == "__main__":
    raise SystemExit(run.main())
