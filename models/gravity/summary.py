"""A run's result: its headline and caveats in words, with the tables and figures."""

from collections.abc import Mapping, Sequence

from milkshed.models.gravity.charts import charts
from milkshed.models.gravity.equilibria import Study
from milkshed.models.gravity.exhibits import exhibits, is_affected, money_decimals, title_of
from milkshed.models.gravity.outcomes import flow_tables, results
from milkshed.models.gravity.parameters import cost_sigmas
from milkshed.models.gravity.symbols import COST_SIGMA
from milkshed.names import some
from milkshed.results import Result

CLOSURE_NOTE = (
    "The baseline is the benchmark with trade costs, and the counterfactual is the shock. Its closure is Milkshed's, "
    "not the paper's: farm quantities and world prices of imports are fixed, so revenue moves with the farm price, and "
    "open ports have no limit on capacity. The size of the changes rests on sigma_ports, export_demand_elasticity and "
    "home_demand_elasticity, whose defaults are assumptions, not estimates."
)


def summarise(studies: Sequence[Study], port_states: Mapping[str, str], money: str, notes: Sequence[str]) -> Result:
    is_shock = studies[0].shocked is not None
    subject = "The effect of the shock on farm revenue" if is_shock else "State trade with trade costs"
    lines = map(_shock_line if is_shock else _benchmark_line, studies)
    equilibria = [at for study in studies for at in (study.anchor, study.benchmark, study.shocked) if at]
    return Result(
        headline=[f"{subject}, in {money}.", *lines],
        results=results(studies),
        exhibits=exhibits(studies, port_states, money),
        notes=[*notes, *[CLOSURE_NOTE] * is_shock, *_cost_notes(studies)],
        charts=charts(studies, money),
        files=flow_tables(studies),
        record={
            "baseline": "benchmark with trade costs" if is_shock else "frictionless anchor",
            "adding_up_gap": max(at.adding_up_gap for at in equilibria),
        },
    )


def _benchmark_line(study: Study) -> str:
    data, amount = study.data, f",.{money_decimals(study)}f"
    sentences = []
    for trade, base, ports in (("exports", "production", data.exits), ("imports", "absorption", data.entries)):
        if ports:
            shared, gravity = getattr(study.anchor, trade), getattr(study.benchmark, trade)
            top, moved = gravity.idxmax(), (gravity - shared).abs().sum() / 2 / gravity.sum()
            sentences.append(
                f"{top} {trade} the most, {gravity[top]:{amount}} of {gravity.sum():{amount}}, where its {base} share "
                f"would give {shared[top]:{amount}}. Distance moves {moved:.1%} of {trade} to other states."
            )
    if not sentences:
        local = study.benchmark.interstate_flows.to_numpy().trace() / data.production.sum()
        sentences.append(f"there is no foreign trade, and {local:.1%} of output stays in its own state.")
    return f"For {title_of(study)}, {' '.join(sentences)}"


def _shock_line(study: Study) -> str:
    if not is_affected(study):
        return f"For {title_of(study)}, nothing changes."
    if not study.data.producers:
        return f"For {title_of(study)}, imports change, but no state has revenue at stake."
    before, after = (at.revenue[study.data.producers] for at in study.compared)
    change, amount = after - before, f"+z,.{money_decimals(study)}f"
    relative = change / before
    return (
        f"For {title_of(study)}, revenue changes by {change.sum():{amount}} ({change.sum() / before.sum():+z.1%}): from "
        f"{relative.min():+z.1%} in {relative.idxmin()} to {relative.max():+z.1%} in {relative.idxmax()}. The largest "
        f"sum is {change[change.abs().idxmax()]:{amount}}, in {change.abs().idxmax()}."
    )


def _cost_notes(studies: Sequence[Study]) -> list[str]:
    notes = []
    for kind, name in COST_SIGMA.items():
        if low := [study for study in studies if study.elasticities[name] <= 1]:
            notes.append(
                f"With {name} at 1 or less (for {some(study.data.good for study in low)}), no cost that rises with "
                f"distance can give the distance elasticity. The {kind} costs are those of the default, "
                f"{name}={cost_sigmas(low[0].elasticities)[kind]:g}."
            )
    return notes
