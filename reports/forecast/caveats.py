"""What must be said beside a forecast: which equations the data changed, and how."""

from milkshed.models.forecast.estimation import Estimate
from milkshed.models.forecast.history import FEWEST_QUARTERS
from milkshed.models.forecast.outlook import Outlook
from milkshed.models.forecast.series import FORECAST, REMOVALS, SERIES
from milkshed.models.forecast.specification import Regression
from milkshed.reports.forecast.months import as_of_caveats


def caveats(outlook: Outlook, has_paths: bool) -> list[str]:
    notes = [*_absent_series(outlook), *outlook.history.notes]
    notes += [f"The method {name} is left out. {reason}" for name, reason in outlook.failures.items()]
    if why := outlook.why_quarterly.rstrip("."):
        notes.append(f"The forecast as of a date cannot be made, so no week or month is used: {why}.")
    notes += as_of_caveats(outlook.as_of) if outlook.as_of else []
    if outlook.has_scenario or has_paths:
        used = [one for one in outlook.estimates["combined"] if outlook.market is None or one.regression.name != "AMP"]
        dropped = _dropped_terms([estimate.regression for estimate in outlook.estimates["ols"]], used)
        if outlook.market is not None:
            notes.append(
                "Prices clear the market: demand for milk has an assumed elasticity of "
                f"{outlook.market.demand_elasticity.value:g} (demand_elasticity), and the effects on prices are "
                "roughly inverse to it. Quarters that have a published week or month do not change."
            )
        notes.append(
            "Paths and scenarios move the combined forecast through the equations of Table 4, estimated by OLS"
            + (f" without these terms, whose signs came out against the report's theory: {dropped}" if dropped else "")
            + ". The report built those equations to forecast, so read the effects as associations."
        )
    return [*notes, "The intervals rest on past errors. --backtest shows how often they have really held."]


def _absent_series(outlook: Outlook) -> list[str]:
    history, specification = outlook.history, outlook.specification
    estimated = [estimate.regression for estimate in outlook.estimates["ols"]]
    notes = []
    if lacking := [name for name in SERIES if name in history.absent and name in history.unknown]:
        note = f"The data lack {', '.join(lacking)} in some or all of the {FEWEST_QUARTERS} quarters up to the origin."
        if left_out := [one.title for one in specification.regressions if one.series in lacking]:
            note += f" Equations left out: {', '.join(left_out)}."
        if dropped := _dropped_terms(specification.regressions, outlook.estimates["ols"]):
            note += f" Terms left out: {dropped}."
        if missing := [name for name in FORECAST if name not in outlook.variables]:
            note += f" There is no forecast of {', '.join(missing)}."
        notes.append(note)
    for name in SERIES:
        if name in history.absent - history.unknown - set(REMOVALS):
            gaps = {gap for gap, formula in specification.identities.items() if name in formula.series}
            users = [one.number for one in estimated if any(term.series & gaps for term in one.terms.values())]
            if users:
                where = ", ".join(f"({number})" for number in dict.fromkeys(users))
                series = SERIES[name]
                notes.append(f"The data lack {name} ({series.meaning.lower()}), so in {where} {series.if_absent}.")
    if ended := [one for one in specification.regressions if one.series in history.absent.intersection(REMOVALS)]:
        names = " or ".join(dict.fromkeys(one.series for one in ended))
        equations = " and ".join(dict.fromkeys(f"({one.number})" for one in ended))
        notes.append(f"The data have no recent run of net removals in {names}, so zero takes the place of {equations}.")
    return notes


def _dropped_terms(regressions: list[Regression], estimates: list[Estimate]) -> str:
    whole = {regression.name: regression for regression in regressions}
    parts = []
    for kept in (estimate.regression for estimate in estimates):
        if labels := [term.label for position, term in whole[kept.name].terms.items() if position not in kept.terms]:
            parts.append(f"{', '.join(labels)} in ({kept.number})")
    return "; ".join(parts)
