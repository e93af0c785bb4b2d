"""The steps that the FMMO runners share: solve an equilibrium, and report one against another."""

from dataclasses import dataclass

from milkshed.algebra import Model
from milkshed.data.fmmo.loader import Data
from milkshed.models.fmmo.milk_trade import gross_flows, markets, nearest_flows
from milkshed.models.fmmo.outcomes import benchmark_gap, outcomes
from milkshed.reports.fmmo import summary
from milkshed.reports.fmmo.tables import result_tables
from milkshed.results import Outcome, Result, diff
from milkshed.running.job import Job

# Ipopt's time grows much faster than the model. Beyond this many product flows, Newton goes first by default.
LARGE = 5_000


@dataclass(frozen=True)
class Equilibrium:
    outcomes: list[Outcome]
    markets: list[list[str]]
    residual: float
    benchmark_gap: float


def equilibrium(job: Job, model: Model, data: Data, label: str) -> Equilibrium:
    residual = job.solve(model, label, warm=len(model.product_routes) > LARGE).residual
    reported, gap = outcomes(model, data.benchmark), benchmark_gap(model)
    if gap < 1e-10:
        ratios = dict.fromkeys(model.milk_routes, 1.0)
    else:
        flows = nearest_flows(model, data.benchmark)
        job.solve(flows, "gross flows", solver="highs")
        ratios = flows.ratio
    return Equilibrium([*reported, gross_flows(ratios, data.benchmark)], markets(model), residual, gap)


def compare(baseline: Equilibrium, counterfactual: Equilibrium, data: Data, policy: str) -> Result:
    results = diff(baseline.outcomes, counterfactual.outcomes)
    if baseline.benchmark_gap < 1e-7:
        replication = f"The unshocked model replicates the benchmark (residual {baseline.residual:.0e})."
    else:
        replication = (
            f"WARNING: the unshocked model lies up to {100 * baseline.benchmark_gap:.3g}% from the benchmark, so an "
            "edited equation no longer fits the data (--check names it). Changes are measured from that solution."
        )
    return Result(
        headline=[
            replication,
            f"{policy}.",
            *summary.gains_and_losses(results, data.benchmark),
            *summary.milk_markets(results, baseline.markets, counterfactual.markets, data.state_regions),
        ],
        results=results,
        exhibits=result_tables(results, data.benchmark) | data.exhibits,
        notes=list(data.notes),
        charts=summary.charts(results, data.benchmark, data.state_regions),
    )
