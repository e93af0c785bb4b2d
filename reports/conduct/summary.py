"""A baseline and a counterfactual as one result: the headline, the tables, the figures and the caveats."""

from collections.abc import Iterable
from dataclasses import replace

from milkshed.common.names import some
from milkshed.errors import SolveError
from milkshed.models.conduct.market import Units
from milkshed.models.conduct.outcomes import Equilibrium
from milkshed.models.conduct.structure import Structure
from milkshed.models.conduct.survey import MOST_LEAVERS, Survey, exits
from milkshed.reports.conduct import charts, exhibits
from milkshed.reports.conduct.policy import policy_changes
from milkshed.results import Basis, Result, diff
from milkshed.results.books import books_warning
from milkshed.tables import Source

MOST_STRUCTURES_SHOWN = 60
MOST_REFUSALS_SHOWN = 3
KYUSHU_REGIONS = "Region 1 is Fukuoka, Saga and Nagasaki; 2 is Kumamoto; 3 is Oita; 4 is Miyazaki and Kagoshima."


def summarise(baseline: Equilibrium, counterfactual: Equilibrium) -> Result:
    market, sides = baseline.case.market, (baseline, counterfactual)
    tables = {
        "prices": exhibits.prices(*sides),
        "baseline_flows": exhibits.flows(f"Baseline flows: {baseline.case.name}", baseline.flows, market),
        "counterfactual_flows": exhibits.flows(
            f"Counterfactual flows: {counterfactual.case.name}", counterfactual.flows, market
        ),
    }
    if market.observed is not None and market.observed.flows is not None:
        tables["observed_flows"] = exhibits.flows("Observed flows", market.observed.flows, market)
    tables |= {"welfare": exhibits.welfare(*sides), "regions": exhibits.regional_effects(*sides)}
    figures = {
        draw.__name__: draw(*sides) for draw in (charts.prices, charts.welfare, charts.sales, charts.fluid_flows)
    }
    results = diff(baseline.outcomes(), counterfactual.outcomes())
    return Result(_headline(*sides), results, tables, _notes(*sides), figures | charts.on_the_map(*sides))


def add_basis(result: Result, data: Source, units: Units) -> None:
    result.basis = _basis(data, units)
    if data.builtin:
        prices = result.exhibits["prices"]
        result.exhibits["prices"] = replace(prices, note=f"{KYUSHU_REGIONS} {prices.note}")


def _basis(data: Source, units: Units) -> Basis:
    named = f"prices in {units.price}, milk in {units.quantity}, money in {units.value}"
    if data.builtin:
        source = "four regions of Kyushu, Japan (Kawaguchi, Suzuki and Kaiser)"
        return Basis(source, "1989", "one year's market, after the long-run response of supply", named)
    return Basis(
        "your own tables",
        "for the period that they describe",
        "as long as your supply and demand curves allow",
        "those of your tables, which a table called units can name" if units == Units() else named,
    )


def add_books(
    result: Result, baseline: Equilibrium, counterfactual: Equilibrium, others: Iterable[Equilibrium]
) -> None:
    """A warning above the headline, from the first equilibrium whose books do not balance."""
    places = [("the counterfactual", counterfactual), ("the baseline", baseline)]
    for place, found in [*places, *((one.case.name, one) for one in others if one.faults)]:
        if found.faults:
            result.headline[:0] = books_warning(f"Under {place}: {fault}" for fault in found.faults)
            return


def add_leaving(result: Result, survey: Survey, cartel: Structure) -> None:
    if not cartel.cartels:
        return
    if any(after not in survey.solved and after not in survey.refused for after in exits(cartel).values()):
        result.notes.append(f"Who gains by leaving is worked out only for up to {MOST_LEAVERS} cartel members.")
        return
    table = survey.leaving(cartel)
    if table.empty:
        return
    name = survey.solved[cartel].case.name
    result.exhibits["leaving"] = exhibits.leaving(table, survey.solved[cartel])
    result.files["leaving"] = table.reset_index()
    if leavers := list(table.index[table["gains"]].unique("region")):
        result.headline.append(
            f"Under {name}, farmers in region{'s' * (len(leavers) > 1)} {some(leavers)} would gain by leaving "
            "while the others stay."
        )
    elif len(table) == len(exits(cartel)):
        result.headline.append(f"Under {name}, no region's farmers would gain by leaving their cartel.")


def add_ranking(result: Result, survey: Survey, structures: list[Structure], baseline: Equilibrium) -> None:
    table = survey.ranking(structures)
    result.exhibits["structures"] = exhibits.ranking(table, baseline, MOST_STRUCTURES_SHOWN)
    result.files["structures"] = table.reset_index()
    result.charts["structures"] = charts.structures(table, baseline)
    best = next(found.case for structure, found in survey.solved.items() if str(structure) == table.index[0])
    if "price_distance" in table:
        merit = f"is nearest to the observed prices, with an error of {table['price_distance'].iloc[0]:.1f}%"
    else:
        merit = "has the largest net surplus. The data has no observations to rank them by"
    result.headline.append(f"Of {len(table):,} market structures, {best.name} {merit}.")


def add_refusals(result: Result, survey: Survey) -> None:
    """A structure that the data rules out is a finding. One that a solver failed on fails the run."""
    refused = list(survey.refused.items())
    result.notes += [
        f"The structure {structure} is left out. {error}" for structure, error in refused[:MOST_REFUSALS_SHOWN]
    ]
    if others := [str(structure) for structure, _ in refused[MOST_REFUSALS_SHOWN:]]:
        result.notes.append(f"Also left out: {some(f'[{name}]' for name in others)}.")
    result.failed = any(isinstance(error, SolveError) for _, error in refused)


def _headline(baseline: Equilibrium, counterfactual: Equilibrium) -> list[str]:
    before, after = baseline.case, counterfactual.case
    units = before.market.units
    policy = " and ".join(policy_changes(before.market, after.market))
    if before.structure == after.structure:
        question = f"Under {after.name}, with {policy or 'no change of policy'}:"
    else:
        question = f"Under {after.name} instead of {before.name}{policy and f', and with {policy}'}:"
    decimals = exhibits.price_decimals(baseline)
    old, new = baseline.averages, counterfactual.averages
    moves = {price: _move(old[price], new[price], decimals) for price in ("fluid_price", "pooled_price")}
    gain, places = counterfactual.welfare - baseline.welfare, exhibits.value_decimals(baseline)
    return [
        f"{question} the average fluid price {moves['fluid_price']}, and farmers' pooled price "
        f"{moves['pooled_price']} ({units.price}).",
        f"Farmers {_gain(gain['producer_surplus'], places)}, fluid consumers {_gain(gain['consumer_surplus'], places)} "
        f"and taxpayers {_gain(-gain['budget_cost'], places)} ({units.value}).",
    ]


def _move(old: float, new: float, decimals: int) -> str:
    if old != old or new != new:
        return "is undefined where no fluid milk is sold"
    start, end = (f"{price:,.{decimals}f}" for price in (old, new))
    return f"stays at {end}" if start == end else f"{'rises' if new > old else 'falls'} from {start} to {end}"


def _gain(change: float, decimals: int) -> str:
    return (
        f"{'gain' if change > 0 else 'lose'} {abs(change):,.{decimals}f}"
        if round(change, decimals)
        else "are unaffected"
    )


def _notes(baseline: Equilibrium, counterfactual: Equilibrium) -> list[str]:
    before, after = baseline.case, counterfactual.case
    notes = []
    if before.structure != after.structure and before.market is not after.market:
        notes.append(
            "The changes mix a new structure with a new policy. For the policy alone, set baseline_coalitions=same; "
            "for the structure alone, set baseline_policy=same."
        )
    players = {i for case in (before, after) for members in case.structure.coalitions for i in members}
    if idle := dict.fromkeys(i for (i, _), value in after.conjectures.items() if value and i not in players):
        notes.append(f"Regions outside the coalitions take prices whatever their conjecture: {some(idle)}.")
    if before.structure.cartels or after.structure.cartels:
        notes.append(f"Coalitions pay their farmers by the '{after.pooling}' pooling rule.")
    if tied := [side for side, found in (("baseline", baseline), ("counterfactual", counterfactual)) if found.has_ties]:
        notes.append(
            f"Other flows would be as profitable in the {' and the '.join(tied)}. Those shown keep the most milk at "
            "home, a region's own quota first, and spread the rest evenly. Pooled prices can depend on this choice."
        )
    for side, found in (("baseline", baseline), ("counterfactual", counterfactual)):
        consigned = (found.regions["milk_supply"] - before.market.regions["outside_shipment"]).sum()
        if (unsold := consigned - found.flows.sum()) > 1e-6 * consigned:
            notes.append(
                f"In the {side} {unsold:,.4g} ({before.market.units.quantity}) is not worth selling, and is dumped."
            )
    if len(before.market.names) > exhibits.MOST_REGIONS_PRINTED:
        notes.append("The flows are too many to print. They are in results.csv and the report.")
    return notes
