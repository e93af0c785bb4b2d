"""A shock and its effect on farm revenue, in words."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from milkshed.common.formats import decimals_for
from milkshed.common.names import join_keys, some
from milkshed.models.gravity.equilibria import Study
from milkshed.models.gravity.levers import SHOCK_LEVERS
from milkshed.parameters import Lever
from milkshed.parameters.levers import FACTOR, RATE
from milkshed.reports.gravity.exhibits import changes_by_elasticity, title_of, total_by_state, with_revenue_at_stake

UnitValues = Mapping[str, tuple[float, str]]
MOST_NAMED = 3

CLOSURE_NOTE = (
    "The baseline is the benchmark with trade costs, and the counterfactual is the shock. Its closure is Milkshed's, "
    "not the paper's: farm quantities and world prices of imports are fixed, so revenue moves with the farm price, and "
    "open ports have no limit on capacity. The size of the changes rests on sigma_ports, export_demand_elasticity and "
    "home_demand_elasticity, whose defaults are assumptions, not estimates."
)
HORIZON_NOTE = "This is one crop year, with no storage, replanting or substitution between crops."
SORGHUM_NOTE = (
    "The change for sorghum is probably overstated, since it competes with corn as feed. To allow for that, raise "
    "its home demand elasticity, as with --set home_demand_elasticity.sorghum=5."
)
REGIONS_NOTE = (
    "Regional differences are understated. The amounts by state mostly show the size of the crop, so quote the "
    "percentages beside them."
)
PARTNER_NOTE = (
    "Other countries change their purchases only as U.S. prices move. Trade between third countries is not modelled."
)


def shock_headline(studies: Sequence[Study], money: str, unit_values: UnitValues) -> list[str]:
    lines = [f"The shock: {_describe(studies)}. Values are in {money}."]
    hit = with_revenue_at_stake(studies)
    if len(hit) > 1:
        lines.append(_effect(f"these {len(hit)} goods together", hit))
    lines += [_effect(title_of(one), [one], unit_values.get(one.data.good), len(hit) > 1) for one in hit]
    if imported := [title_of(study) for study in studies if study.is_affected and not study.data.producers]:
        lines.append(f"For {some(imported)}, imports change, but no state has revenue at stake.")
    if still := [title_of(study) for study in studies if not study.is_affected]:
        lines.append(f"For {_listed(still)}, nothing changes.")
    return lines


def shock_notes(studies: Sequence[Study]) -> list[str]:
    hit = [study for study in studies if study.is_affected]
    is_sorghum_hit = any(
        study.data.good.lower() == "sorghum" and study.shock.elasticities["home_demand_elasticity"] <= 1
        for study in hit
        if study.shock
    )
    notes = [CLOSURE_NOTE, HORIZON_NOTE, *[SORGHUM_NOTE] * is_sorghum_hit, *[REGIONS_NOTE] * bool(hit)]
    for study in studies:
        shocked = {c for one in SHOCK_LEVERS if one.keys[-1:] == ("country",) for c in _moved(study, one)}
        buying = {c for shares in study.data.partners.values() for c in shares}
        notes += [PARTNER_NOTE] * bool(shocked)
        if shocked and not shocked & buying:
            notes.append(f"In this data, no {title_of(study)} goes to {some(sorted(shocked))}.")
        elif shocked and (share := _unnamed_share(study)) > 0.001:
            notes.append(
                f"The table partners names no buyer for {share:.1%} of the exports of {title_of(study)}, so no shock "
                "by country reaches that part."
            )
    return list(dict.fromkeys(notes))


def _unnamed_share(study: Study) -> float:
    exports = study.data.exports
    return (exports * pd.Series(study.data.unnamed_shares)).sum() / exports.sum()


def _effect(
    title: str, studies: Sequence[Study], unit_value: tuple[float, str] | None = None, briefly: bool = False
) -> str:
    before, after = (total_by_state(studies, side, "revenue") for side in (0, 1))
    change, total = after - before, before.sum()
    percent = 100 * change / before
    amount = f"+z,.{_amount_decimals(change.abs().sum())}f"
    relative = f"+z.{decimals_for(percent.abs().max(), 2)}f"

    def both(size: float, base: float = total) -> str:
        return f"{size:{amount}} ({100 * size / base:{relative}}%)"

    words = f"For {title}, farm revenue changes by {both(change.sum())}"
    if unit_value:
        step = unit_value[0] * change.sum() / total
        words += f", or {step:+z,.{max(2, decimals_for(abs(step), 2))}f} {unit_value[1]}"
    words += f"{_range(studies, both, briefly)}."
    if briefly:
        return words
    if len(change) == 1:
        return f"{words} All of it is in {change.index[0]}."
    largest = [f"{r} {both(change[r], before[r])}" for r in change.abs().nlargest(MOST_NAMED).index]
    return (
        f"{words} The largest amounts: {', '.join(largest)}. States range from {percent.min():{relative}}% in "
        f"{percent.idxmin()} to {percent.max():{relative}}% in {percent.idxmax()}."
    )


def _range(studies: Sequence[Study], both: Callable[[float], str], briefly: bool) -> str:
    """The elasticity of foreign demand that was used, and the least and the greatest change over the others."""
    exported = [study for study in studies if study.data.exits]
    used = {study.shock.elasticities["export_demand_elasticity"] for study in exported if study.shock}
    if not any(study.by_elasticity for study in studies):
        return f", at the export_demand_elasticity that you set, {used.pop():g}" if len(used) == 1 else ""
    changes = sum(
        changes_by_elasticity(study)
        if study.by_elasticity
        else (study.compared[1].revenue - study.benchmark.revenue).sum()
        for study in studies
    )
    assert isinstance(changes, pd.Series)
    found = changes.dropna()
    words = f", at an assumed export_demand_elasticity of {used.pop():g}" if len(used) == 1 and not briefly else ""
    if len(found) > 1:
        tried = _listed([f"{elasticity:g}" for elasticity in found.index])
        least, most = sorted((found.idxmin(), found.idxmax()), key=lambda elasticity: abs(found[elasticity]))
        words += "; over the elasticities," if briefly else f". Over elasticities of {tried}, the change runs"
        words += f" from {both(found[least])} at {least:g} to {both(found[most])} at {most:g}"
    if failed := [f"{elasticity:g}" for elasticity in changes.index[changes.isna()]]:
        words += f". No equilibrium was found at an elasticity of {some(failed)}"
    return words


def _listed(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if 1 < len(names) <= 12 else some(names)


def _amount_decimals(total: float) -> int:
    return 0 if total >= 100 else decimals_for(total, 3)


def _moved(study: Study, lever: Lever) -> dict[Any, float]:
    values = study.shock.levers.get(lever.name, {}) if study.shock else {}
    by_key = values if isinstance(values, Mapping) else {None: values}
    return {key: value for key, value in by_key.items() if value != lever.default}


def _describe(studies: Sequence[Study]) -> str:
    """So that the headline says what it is the effect of. Goods and keys that share a value share a phrase."""
    closed = sorted(studies[0].shock.closed) if studies[0].shock else []
    events = [f"no trade passes through {some(closed)}"] * bool(closed)
    for lever in SHOCK_LEVERS:
        goods_of: dict[tuple[float, tuple[Any, ...]], list[str]] = {}
        for study in studies:
            moved = _moved(study, lever)
            for value in dict.fromkeys(moved.values()):
                keys = tuple(key for key in moved if moved[key] == value)
                goods_of.setdefault((value, keys), []).append(title_of(study))
        nouns = [key for key in lever.keys if key != "good"]
        for (value, keys), goods in goods_of.items():
            is_everywhere = len(nouns) == 1 and len(keys) == len(studies[0].data.names[nouns[0]]) > 1
            places = f"every {nouns[0]}" if is_everywhere else some(map(join_keys, keys)) if nouns else ""
            what = "every good" if len(goods) == len(studies) > 4 else _listed(goods)
            events.append(_event(lever, value, places, what, is_one=is_everywhere or len(keys) == 1))
    return "; ".join(events) or "none"


def _event(lever: Lever, value: float, places: str, goods: str, is_one: bool) -> str:
    change, s = f"{100 * (value - 1):+.4g}%", "s" * is_one
    match lever.name:
        case "port_cost":
            return f"the cost of trade changes by {change} at {places}"
        case "export_demand":
            return f"foreign demand for {goods} changes by {change} at {places}"
        case "partner_demand" if value == 0:
            return f"{places} stop{s} buying {goods}"
        case "partner_demand":
            return f"demand for {goods} from {places} changes by {change}"
        case "partner_tariff" if value > 0:
            return f"{places} put{s} a tariff of {100 * value:.4g}% on {goods}"
        case "partner_tariff":
            return f"{places} cut{s} the duty-paid price of {goods} by {-100 * value:.4g}%"
    amount = f"{value:.6g} {'' if lever.unit in (FACTOR, RATE) else lever.unit}".strip()
    return f"{lever.meaning.partition(';')[0]}: {amount} for {goods}" + f" in {places}" * bool(places)
