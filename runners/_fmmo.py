"""The steps that the FMMO runners share: solve an equilibrium, check its books, and report one against another."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from milkshed.algebra import Model
from milkshed.data.fmmo.years import Baseline, load_year
from milkshed.errors import InputError, SolveError
from milkshed.models.fmmo import books
from milkshed.models.fmmo.equilibrium import solve
from milkshed.models.fmmo.levers import LEVERS
from milkshed.models.fmmo.milk_trade import gross_flows, markets, nearest_flows
from milkshed.models.fmmo.outcomes import benchmark_gap, outcomes, state_milk_value
from milkshed.models.fmmo.parameters import apply_policy, is_shocked, todays_model
from milkshed.parameters.levers import idle_levers
from milkshed.reports.fmmo import summary
from milkshed.reports.fmmo.caveats import UNITS, caveats, horizon_in_full
from milkshed.reports.fmmo.policy import changes
from milkshed.reports.fmmo.tables import result_tables
from milkshed.results import Outcome, Result, diff
from milkshed.results.books import books_warning
from milkshed.running.job import Job
from milkshed.solving.compiled import compile_model

# What --compare sets side by side.
MAIN_RESULTS = (
    "us_milk_price",
    "us_milk_produced",
    "consumer_surplus.US",
    "farm_rent.US",
    "land_rent.US",
    "quota_rent.US",
    "processor_rent.US",
    "budget.US",
    "welfare.US",
    "welfare.ROW",
    "farm_price",
    "milk_produced",
)


@dataclass(frozen=True)
class Equilibrium:
    outcomes: list[Outcome]
    markets: list[list[str]]
    residual: float
    benchmark_gap: float
    faults: list[str]  # accounts that do not balance
    horizon: str
    caveats: list[str]


def equilibrium(job: Job, model: Model, data: Baseline, label: str, warm: bool = False) -> Equilibrium:
    residual = solve(job, model, label, warm).residual
    reported, gap = outcomes(model, data.benchmark), benchmark_gap(model)
    if gap < 1e-10:
        ratios = dict.fromkeys(model.milk_routes, 1.0)
    else:
        flows = nearest_flows(model, data.benchmark)
        job.solve(flows, "gross flows", solver="highs")
        ratios = flows.ratio
    reported += [gross_flows(ratios, data.benchmark), state_milk_value(reported, data.state_regions, data.state_milk)]
    faults = books.faults(model, data.benchmark)
    return Equilibrium(reported, markets(model), residual, gap, faults, horizon_in_full(model), caveats(model))


def under_the_levers(job: Job, model: Model, data: Baseline, warm: bool = False) -> tuple[Equilibrium, list[str]]:
    """The baseline of a runner that has its own shock, so that levers hold on both sides, and a line that says so."""
    today = equilibrium(job, model, data, "baseline", warm)
    apply_policy(model, job.settings)
    if not is_shocked(model):
        return today, []
    shocked = equilibrium(job, model, data, "today's orders under the settings", warm)
    given = f"In the baseline and the counterfactual alike: {'; '.join(changes(model))}."
    return replace(shocked, benchmark_gap=today.benchmark_gap, residual=today.residual), [given]


def warnings(*faults: Iterable[str]) -> list[str]:
    """What goes above the headline: the faults of the first of these solves that has any."""
    return books_warning(next(filter(None, faults), []))


def compare(
    baseline: Equilibrium,
    counterfactual: Equilibrium,
    data: Baseline,
    policy: str,
    findings: Iterable[str] = (),
    other_faults: Iterable[str] = (),
) -> Result:
    """`findings` are the runner's own lines of the headline, and `other_faults` those of its other solves."""
    results = diff(baseline.outcomes, counterfactual.outcomes)
    basis = data.basis(counterfactual.horizon, UNITS)
    return Result(
        headline=[
            *warnings(counterfactual.faults, baseline.faults, other_faults),
            summary.replication(baseline.benchmark_gap, baseline.residual),
            *findings,
            f"{policy}.",
            basis.sentence,
            *summary.gains_and_losses(results, data.benchmark),
            *summary.milk_markets(results, baseline.markets, counterfactual.markets, data.state_regions),
        ],
        results=results,
        exhibits=result_tables(results, data.benchmark) | data.exhibits,
        notes=[*data.notes, *counterfactual.caveats],
        charts=summary.charts(results, data.benchmark, data.state_regions),
        basis=basis,
    )


def audit(job: Job, **flags: Any) -> list[str]:
    """For --check: the accounts that do not balance after small shocks to every lever, or else any idle lever."""
    return audit_of(job, load_year(job.data, job.settings))


def audit_of(job: Job, data: Baseline) -> list[str]:
    model = todays_model(data.benchmark, job.settings)
    for label in books.trial_shocks(model):
        try:
            solve(job, model, label, warm=True)
        except SolveError as error:
            if isinstance(error, InputError):
                raise
            return [f"The books cannot be drawn up. {error}"]
        if faults := books.faults(model, data.benchmark):
            return faults
    return idle_levers(model, LEVERS, compile_model(model).inputs)
