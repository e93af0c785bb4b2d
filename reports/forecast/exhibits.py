"""The tables and files of a forecast."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from milkshed.models.forecast.history import Paths
from milkshed.models.forecast.methods import STRUCTURAL
from milkshed.models.forecast.outlook import Outlook
from milkshed.models.forecast.series import FORECAST, HEADLINE, REMOVALS, SERIES
from milkshed.results import Exhibit, Outcome, diff


def results(outlook: Outlook) -> pd.DataFrame:
    def outcomes(forecast: np.ndarray, paths: Paths, declared: Sequence[Outcome]) -> list[Outcome]:
        frame = pd.concat([outlook.frame(forecast), _path_frame(outlook, paths)])
        series = [Outcome(name, SERIES[name].unit, row, name not in REMOVALS) for name, row in frame.iterrows()]
        return series + [_by_quarter(outcome, outlook.quarters) for outcome in declared]

    baseline = outcomes(outlook.forecasts["combined"], outlook.paths, outlook.declared[0])
    return diff(baseline, outcomes(outlook.scenario["combined"], outlook.scenario_paths, outlook.declared[1]))


def _by_quarter(outcome: Outcome, quarters: list[str]) -> Outcome:
    """A declared result, with the names of the quarters in place of their numbers, which are its last keys."""
    if not isinstance(outcome.values, Mapping):
        return outcome
    values = {}
    for key, value in outcome.values.items():
        *others, t = key if isinstance(key, tuple) else (key,)
        if not isinstance(t, int) or 1 <= t <= len(quarters):
            values[*others, quarters[t - 1] if isinstance(t, int) else t] = value
    return replace(outcome, values=values)


def vantage(outlook: Outlook) -> str:
    return f"as of {outlook.as_of.data.date:%Y-%m-%d}" if outlook.as_of else f"from {outlook.history.origin}"


def forecast_file(outlook: Outlook) -> pd.DataFrame:
    """Only `combined` has intervals. The exogenous series stand under the method `assumed`."""
    frames = {method: outlook.frame(forecast) for method, forecast in outlook.forecasts.items()}
    if outlook.as_of:  # the one member of `combined`, before any path
        frames["as_of"] = outlook.frame(outlook.as_of.with_known_rules(outlook.as_of.projection.quarters))
    frames["assumed"] = _path_frame(outlook, outlook.paths)
    lower, upper = outlook.bounds()
    columns = {
        "value": _stacked(frames),
        "lower": _stacked({"combined": lower}),
        "upper": _stacked({"combined": upper}),
    }
    table = pd.DataFrame(columns, index=columns["value"].index).dropna(subset="value").reset_index()
    return table[["variable", "quarter", "method", *columns]]


def coefficient_file(outlook: Outlook) -> pd.DataFrame:
    rows = [
        (
            method,
            estimate.regression.title,
            term.label,
            coefficient,
            error,
            estimate.fit.rmse,
            estimate.fit.observations,
        )
        for method, estimates in outlook.estimates.items()
        for estimate in estimates
        for term, coefficient, error in zip(
            estimate.regression.terms.values(), estimate.fit.coefficients, estimate.fit.std_errors, strict=True
        )
    ]
    table = pd.DataFrame(
        rows, columns=["method", "equation", "term", "coefficient", "std_error", "rmse", "observations"]
    )
    return table.replace({"term": {"1": "constant"}})


def forecast_tables(outlook: Outlook) -> dict[str, Exhibit]:
    combined = outlook.frame(outlook.forecasts["combined"])
    headline = [name for name in HEADLINE if name in outlook.variables]
    lower, upper = outlook.bounds()
    methods = {method: outlook.frame(forecast) for method, forecast in outlook.forecasts.items()}
    in_balance = combined.index.isin(FORECAST[FORECAST.index("MKT") :])
    tables = {
        "forecast": Exhibit(
            f"The combined forecast {vantage(outlook)}, in nominal units", _described(combined[~in_balance])
        ),
        "balances": Exhibit(
            "Supply and use, billion lb of milk equivalent", _described(combined[in_balance], units=False)
        ),
        "intervals": Exhibit(
            f"{100 * outlook.coverage:g}% prediction intervals",
            _by_variable({"lower": lower, "upper": upper}, headline, ""),
        ),
        "members": Exhibit(
            "Weights in the combined forecast, from the errors known at the origin",
            outlook.weights.where(outlook.weights > 0).rename_axis("variable"),
            note="The other variables follow from these by the identities and the class formulas.",
            printed=outlook.as_of is None,
        ),
        "methods": Exhibit("Each method's forecast", _by_variable(methods, headline, "method"), printed=False),
        "assumed": Exhibit("The exogenous series", _described(_path_frame(outlook, outlook.paths)), printed=False),
        "coefficients": Exhibit(
            "The estimates (Table 4)", _coefficients(outlook), {"estimate": 5, "t": 1}, printed=False
        ),
    }
    return _scenario_tables(outlook, methods, headline) | tables if outlook.has_scenario else tables


def _scenario_tables(outlook: Outlook, baseline: Mapping[str, pd.DataFrame], headline: list[str]) -> dict[str, Exhibit]:
    changes = {
        method: 100 * (outlook.frame(forecast) / baseline[method].where(baseline[method] > 1e-8) - 1)
        for method, forecast in outlook.scenario.items()
    }
    percent = changes["combined"].drop(REMOVALS, errors="ignore")
    moved = (percent.abs() > 1e-6).any(axis=1) | percent.index.isin(headline[:2])
    unmoved = f"No change: {', '.join(percent.index[~moved])}." if not moved.all() else ""
    only = "clears the market and leaves" if outlook.market is not None else "leaves"
    note = f"Only combined {only} out terms with the wrong sign. Where the rows disagree, the data say little."
    tables = {
        "scenario": Exhibit(
            "The scenario against the baseline forecast, % change", percent[moved].rename_axis("variable"), note=unmoved
        ),
        "scenario_methods": Exhibit(
            "The same by estimator, % change", _by_variable(changes, headline[:2], "method"), note=note
        ),
    }
    return tables if len(changes) > 1 else {"scenario": tables["scenario"]}


def _coefficients(outlook: Outlook) -> pd.DataFrame:
    table = coefficient_file(outlook).set_index(["equation", "term"])
    columns = {}
    for method in filter(outlook.estimates.__contains__, STRUCTURAL):
        rows = table[table["method"] == method]
        columns[method, "estimate"], columns[method, "t"] = rows["coefficient"], rows["coefficient"] / rows["std_error"]
    return pd.DataFrame(columns)


def _path_frame(outlook: Outlook, paths: Paths) -> pd.DataFrame:
    return pd.DataFrame({name: path[: outlook.horizon] for name, path in paths.items()}, outlook.quarters).T


def _stacked(frames: Mapping[str, pd.DataFrame]) -> pd.Series:
    return pd.concat(
        {method: frame.stack() for method, frame in frames.items()}, names=["method", "variable", "quarter"]
    )


def _by_variable(frames: Mapping[str, pd.DataFrame], names: list[str], heading: str) -> pd.DataFrame:
    rows = {(name, key): frame.loc[name] for name in names for key, frame in frames.items()}
    return pd.DataFrame(rows).T.rename_axis(["variable", heading])


def _described(frame: pd.DataFrame, units: bool = True) -> pd.DataFrame:
    labels = [SERIES[name].meaning + (f", {SERIES[name].unit}" if units else "") for name in frame.index]
    return frame.set_axis(pd.MultiIndex.from_arrays([frame.index, labels], names=["variable", ""]))
