"""A run's result: its headline and caveats in words, with the tables and figures."""

from collections.abc import Mapping, Sequence

from milkshed.common.names import some
from milkshed.models.gravity.equilibria import Study
from milkshed.models.gravity.outcomes import MONEY, flow_tables, results
from milkshed.models.gravity.parameters import cost_sigmas
from milkshed.models.gravity.symbols import COST_SIGMA
from milkshed.reports.gravity.charts import charts
from milkshed.reports.gravity.exhibits import exhibits, money_decimals, title_of
from milkshed.reports.gravity.shock_words import UnitValues, shock_headline, shock_notes
from milkshed.results import Basis, Result
from milkshed.results.books import books_warning

SHOCK_HORIZON = "one crop year, with the harvest fixed and no storage"
BENCHMARK_HORIZON = "none, since this shares out one period's observed trade"


def summarise(
    studies: Sequence[Study],
    port_states: Mapping[str, str],
    money: str,
    notes: Sequence[str],
    *,
    source: str = "your own tables",
    period: str = "for whatever period they cover",
    unit_values: UnitValues | None = None,
    results_unit: str = MONEY,
) -> Result:
    is_shock = any(study.shock for study in studies)
    if is_shock:
        lines = shock_headline(studies, money, unit_values or {})
    else:
        lines = [f"State trade with trade costs. Values are in {money}.", *map(_benchmark_line, studies)]
    faults = (fault for study in studies for fault in _first_faults(study))
    return Result(
        headline=[*books_warning(faults, "Revenue and trade do not add up"), *lines],
        results=results(studies, results_unit),
        exhibits=exhibits(studies, port_states, money),
        notes=[*(shock_notes(studies) if is_shock else []), *notes, *_cost_notes(studies)],
        charts=charts(studies, money),
        files=flow_tables(studies),
        record={
            "baseline": "benchmark with trade costs" if is_shock else "frictionless anchor",
            "adding_up_gap": max(at.adding_up_gap for study in studies for at in study.equilibria),
        },
        basis=Basis(source, period, SHOCK_HORIZON if is_shock else BENCHMARK_HORIZON, money),
    )


def _first_faults(study: Study) -> Sequence[str]:
    """One faulty edit would otherwise be reported for every solve. The counterfactual's gaps come first."""
    return next((at.faults for at in (study.compared[1], *study.equilibria) if at.faults), ())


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
