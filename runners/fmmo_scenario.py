"""Ask the milk model a question, with the orders kept: a differential, a tariff, dearer feed, a subsidy."""

from dataclasses import replace

from milkshed.algebra import Model
from milkshed.data.fmmo import US2017
from milkshed.data.fmmo.years import YEAR, Baseline, load_year
from milkshed.errors import InputError, SolveError
from milkshed.experiment import experiment
from milkshed.models.fmmo.levers import LEVERS, QUOTA, REMOVED, SUPPLY_ELASTICITY, TRADE_COST, WEDGE_SCALE
from milkshed.models.fmmo.parameters import PARAMETERS, apply_policy, is_shocked, lift_policy, todays_model
from milkshed.models.fmmo.supply import ONE_YEAR, set_horizon, short_run
from milkshed.parameters.levers import FACTOR
from milkshed.parameters.scenarios import description
from milkshed.reports.fmmo import answer, caveats, policy, summary
from milkshed.results import Result, diff
from milkshed.runners._fmmo import MAIN_RESULTS, Equilibrium, audit, equilibrium, warnings
from milkshed.running.job import Job
from milkshed.solving.starts import restore, save

# The other runners take these three factors without an upper limit. Here one catches a percentage.
OWN = {one.name: replace(one, unit=FACTOR, below=caveats.LARGEST_FACTOR) for one in (QUOTA, WEDGE_SCALE, TRADE_COST)}
OWN[REMOVED.name] = replace(REMOVED, default=0.0)


@experiment(
    US2017,
    parameters=[replace(YEAR, default="latest"), *(OWN.get(one.name, one) for one in PARAMETERS)],
    starts_at_benchmark=True,
    audit=audit,
    main_results=MAIN_RESULTS,
)
def run(job: Job) -> Result:
    """Federal milk marketing orders: a question in dollars per hundredweight.

    Today against your settings, with the orders kept unless you set `removed`. It shows one year beside the long run,
    and results.csv holds the long run. With `supply_elasticity` set, both show that horizon alone. With no lever set
    it prints the baseline, and lists the levers and scenarios. For example: --set export_tariff.Cheese=0.25
    """
    data = load_year(job.data, job.settings)
    model = todays_model(data.benchmark, job.settings)
    baseline = equilibrium(job, model, data, "baseline", warm=True)
    today = save(model)
    apply_policy(model, job.settings)
    if not is_shocked(model):
        return described(baseline, {}, data, policy.NO_QUESTION)
    named = caveats.horizon(model)
    solved = {named: (baseline, equilibrium(job, model, data, "counterfactual", warm=True))}
    question, notes = policy.question(model), policy.freight_warning(model)
    if not short_run(model):
        restore(today)
        try:
            solved = one_year(job, model, data) | solved
        except SolveError as error:
            if isinstance(error, InputError):
                raise
            notes.append(f"There are no figures for one year. {str(error).splitlines()[0]}")
        notes.append(f"results.csv holds {named}. For one year, add --scenario one_year.")
    result = described(baseline, solved, data, question)
    result.notes += notes
    return result


def one_year(job: Job, model: Model, data: Baseline) -> dict[str, tuple[Equilibrium, Equilibrium]]:
    """It has a baseline of its own, since farms' fixed inputs then earn a rent today too."""
    lift_policy(model)
    model.supply_elasticity.store_values(ONE_YEAR)
    set_horizon(model)
    baseline = equilibrium(job, model, data, "one year, today", warm=True)
    apply_policy(model, job.settings)
    return {caveats.horizon(model): (baseline, equilibrium(job, model, data, "one year", warm=True))}


def described(
    baseline: Equilibrium, solved: dict[str, tuple[Equilibrium, Equilibrium]], data: Baseline, question: str
) -> Result:
    """`solved` has a baseline and a counterfactual for each horizon. The last is that of results.csv."""
    by_horizon = {name: diff(before.outcomes, after.outcomes) for name, (before, after) in solved.items()}
    results = [*by_horizon.values()][-1] if solved else diff(baseline.outcomes, baseline.outcomes)
    shocked = [after for _, after in solved.values()]
    exhibits = {"farms": answer.farms(results, by_horizon, data.benchmark)}
    exhibits |= answer.class_prices(results, by_horizon, data.benchmark)
    if solved:
        exhibits |= {"gains": answer.gains(by_horizon), "regions": answer.gains_by_region(by_horizon, data.benchmark)}
    else:
        names = [one.name for one in (*LEVERS, SUPPLY_ELASTICITY, YEAR)]
        scenarios = {name: description(path) for name, path in run.scenarios.items()}
        exhibits |= answer.menu([one for one in run.parameters if one.name in names], scenarios)
    if (results["variable"] == "state_milk_value").any():
        exhibits["states"] = answer.by_state(results, by_horizon, data.state_regions, data.state_milk_source)
    basis = data.basis(baseline.horizon, caveats.UNITS)
    shown = replace(basis, horizon="; and ".join(one.horizon for one in shocked or [baseline]))
    off_benchmark = [summary.replication(baseline.benchmark_gap, baseline.residual)]
    return Result(
        headline=[
            *warnings(*(one.faults for one in reversed([baseline, *shocked]))),
            *off_benchmark * (baseline.benchmark_gap >= summary.REPLICATES),
            question,
            shown.sentence,
            *answer.findings(by_horizon),
        ],
        results=results,
        exhibits=exhibits | data.exhibits,
        notes=[*dict.fromkeys(caveat for one in shocked for caveat in one.caveats), *data.notes],
        charts=answer.charts(results, by_horizon, data.state_regions),
        record={"results_horizon": basis.horizon},
        basis=shown,
    )


if __name__ == "__main__":
    raise SystemExit(run.main())
