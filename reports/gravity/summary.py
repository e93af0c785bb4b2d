"""A run's result: its headline and caveats in words, with the tables and figures."""

from collections.abc import Mapping, Sequence

from milkshed.common.names import some
from milkshed.models.gravity.equilibria import Study
from milkshed.models.gravity.outcomes import flow_tables, results
from milkshed.models.gravity.parameters import cost_sigmas
from milkshed.models.gravity.shocks import Shock
from milkshed.models.gravity.symbols import COST_SIGMA
from milkshed.reports.gravity.charts import charts
from milkshed.reports.gravity.exhibits import exhibits, is_affected, money_decimals, title_of
from milkshed.results import Result

CLOSURE_NOTE = (
    "The baseline is the benchmark with trade costs, and the counterfactual is the shock. Its closure is Milkshed's, "
    "not the paper's: farm quantities and world prices of imports are fixed, so revenue moves with the farm price, and "
    "open ports have no limit on capacity. The size of the changes rests on sigma_ports, export_demand_elasticity and "
    "home_demand_elasticity, whose defaults are assumptions, not estimates."
)


def summarise(studies: Sequence[Study], port_states: Mapping[str, str], money: str, notes: Sequence[str]) -> Result:
    shocks = {title_of(study): study.shock for study in studies if study.shock}
    is_shock = bool(shocks)
    subject = f"The shock: {_describe(shocks)}" if is_shock else "State trade with trade costs"
    lines = map(_shock_line if is_shock else _benchmark_line, studies)
    equilibria = [at for study in studies for at in (study.anchor, study.benchmark, study.shocked) if at]
    return Result(
        headline=[f"{subject}. Values are in {money}.", *lines],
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
                f"would give {shared[top]:{amount}}. In all, {moved:.1%} of {trade} are reassigned."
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
    most = change.abs().idxmax()
    return (
        f"For {title_of(study)}, revenue changes by {change.sum():{amount}}, or {change.sum() / before.sum():+z.1%}: "
        f"from {relative.min():+z.1%} in {relative.idxmin()} to {relative.max():+z.1%} in {relative.idxmax()}. "
        f"The largest amount is {change[most]:{amount}}, in {most}."
    )


def _describe(shocks: Mapping[str, Shock]) -> str:
    """The shock in words, so that the headline says what it is the effect of."""

    def scaled(what: str, factors: Mapping[str, float]) -> list[str]:
        ports = {factor: [k for k in factors if factors[k] == factor] for factor in factors.values() if factor != 1}
        return [
            f"{what} changes by {100 * (factor - 1):+.4g}% at {'every port' if len(at) == len(factors) else some(at)}"
            for factor, at in ports.items()
        ]

    first = next(iter(shocks.values()))
    events = [f"no trade passes through {some(sorted(first.closed))}"] * bool(first.closed)
    events += scaled("the cost of trade", first.port_cost)
    if len(shocks) > 1 and all(shock.export_demand == first.export_demand for shock in shocks.values()):
        shocks = {"every good": first}
    for title, shock in shocks.items():
        events += scaled(f"foreign demand for {title}", shock.export_demand)
    return "; ".join(events) or "none"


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
