"""Tables of forecast accuracy: the report's Tables 5 to 7 for one origin, and the backtest by horizon."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from milkshed.models.forecast.evaluation import OFFICIAL, TARGET, equal_accuracy, scores
from milkshed.models.forecast.methods import METHODS
from milkshed.models.forecast.series import BEHAVIOURAL, FORECAST, HEADLINE, REMOVALS, SERIES
from milkshed.results import Exhibit

HINDSIGHT = "best three"
REPORTS_METHODS = [name for name in METHODS if name not in ("autoregression", "annual_growth")]
MEASURES = {
    "rmse": "RMSE",
    "theil_u_accuracy": "Theil U, accuracy",
    "percent_correct_turns": "Correct turns, %",
    "theil_u_turns": "Theil U, turns",
}
DECIMALS: dict[Hashable, int] = {"RMSE": 3, "Theil U, accuracy": 4, "Correct turns, %": 0}


def hold_out_tables(trials: pd.DataFrame) -> dict[str, Exhibit]:
    rows = trials[trials["variable"].isin([*BEHAVIOURAL, *REMOVALS])]
    if rows.empty:
        return {}
    rows = _with_hindsight(rows)
    span = f"{rows['quarter'].min()} to {rows['quarter'].max()}"
    table = scores(rows, ["variable", "method"], turns_from=2)[list(MEASURES)].rename(columns=MEASURES)
    table = _in_order(table.sort_values("RMSE", kind="stable"))
    in_block_1 = np.array([SERIES[name].block == 1 for name in table.index.get_level_values("variable")])
    note = (
        f"Best first. '{HINDSIGHT}' is the report's AV: the mean of the three of its six methods that turned out best "
        "over these quarters, which nobody could have known. Only those three are listed."
    )
    listed = ~table.index.get_level_values("method").isin(REPORTS_METHODS) | table.index.isin(_best_three(rows))
    accuracy, turns = _best_by_quarter(rows)
    tables = {
        "table5": Exhibit(
            f"Block 1 against what happened, {span} (Table 5)", table[listed & in_block_1], DECIMALS, note
        ),
        "table6": Exhibit(f"Blocks 2 to 4, {span} (Table 6)", table[listed & ~in_block_1], DECIMALS, printed=False),
        "table7_accuracy": Exhibit("The most accurate method up to each quarter (Table 7)", accuracy),
        "table7_turns": Exhibit(
            "The methods with most correct turns up to each quarter (Table 7)", turns, printed=False
        ),
    }
    return {name: exhibit for name, exhibit in tables.items() if not exhibit.frame.empty}


def backtest_tables(trials: pd.DataFrame, coverage: float) -> dict[str, Exhibit]:
    span = f"{trials['quarter'].min()} to {trials['quarter'].max()}"
    table = scores(trials, ["variable", "method", "horizon"])
    # The rows are put back in order afterwards, because unstack(sort=False) mislabels them in pandas 3.0.
    rmse = _in_order(table["rmse"].unstack("horizon").reindex(table.index.droplevel("horizon").unique()))
    methods = rmse.index.get_level_values("method")
    headline = rmse.index.get_level_values("variable").isin(HEADLINE[:2])
    inside = _in_order(table["percent_in_interval"].xs("combined", level="method").unstack("horizon"))
    pooled = scores(trials[trials["method"] != OFFICIAL], ["variable", "method"]).sort_values("rmse")
    note = (
        "Columns are quarters ahead. naive is no change for prices and cows, and else the same quarter a year before."
    )
    tables = {
        "backtest": Exhibit(
            f"Backtest RMSE, {span}, in the data's units", rmse[methods.isin(["combined", "naive"])], 3, note
        ),
        "backtest_methods": Exhibit("Backtest RMSE of each method", rmse[headline & (methods != OFFICIAL)]),
        "backtest_coverage": Exhibit(f"Outcomes inside the {100 * coverage:g}% interval, %", inside, 0),
        "backtest_measures": Exhibit(
            "The measures of Tables 5 and 6, over all origins and horizons",
            _in_order(pooled[list(MEASURES)].rename(columns=MEASURES)),
            DECIMALS,
            printed=False,
        ),
    }
    if OFFICIAL in methods:
        note = (
            "Only the origins and horizons that WASDE forecast. Its figure is the middle of its range. p is that of a "
            "Diebold-Mariano test that combined and WASDE are equally accurate."
        )
        tables["backtest_wasde"] = Exhibit(
            "Backtest RMSE beside WASDE", _beside_official(trials), {"forecasts": 0}, note
        )
    return tables


def _beside_official(trials: pd.DataFrame) -> pd.DataFrame:
    shared = trials.merge(trials.loc[trials["method"] == OFFICIAL, TARGET], on=TARGET)
    table = scores(shared, ["method", "variable", "horizon"]).sort_index()
    parts = {method: table.loc[method, "rmse"] for method in ("combined", "naive", OFFICIAL)}
    parts["forecasts"] = table.loc[OFFICIAL, "forecasts"]
    missed = shared.assign(error=shared["actual"] - shared["value"])
    errors = missed.pivot(index=TARGET, columns="method", values="error").sort_index().groupby(["variable", "horizon"])
    parts["p"] = errors.apply(
        lambda one: equal_accuracy(one["combined"].to_numpy(), one[OFFICIAL].to_numpy(), one.name[1])
    )
    return _in_order(pd.DataFrame(parts).sort_index())


def _best_three(rows: pd.DataFrame) -> pd.MultiIndex:
    rmse = scores(rows[rows["method"].isin(REPORTS_METHODS)], ["variable", "method"])["rmse"]
    return rmse.sort_values(kind="stable").groupby("variable").head(3).index


def _with_hindsight(rows: pd.DataFrame) -> pd.DataFrame:
    best = rows[pd.MultiIndex.from_frame(rows[["variable", "method"]]).isin(_best_three(rows))]
    mean = best.drop(columns="method").groupby([*TARGET, "quarter"], as_index=False).mean()
    return pd.concat([rows, mean.assign(method=HINDSIGHT)], ignore_index=True)


def _best_by_quarter(rows: pd.DataFrame) -> list[pd.DataFrame]:
    accuracy, turns = {}, {}
    for quarter in sorted(rows["quarter"].unique()):
        so_far = scores(rows[rows["quarter"] <= quarter], ["variable", "method"], turns_from=2)
        so_far = so_far[so_far["forecasts"] == so_far.groupby("variable")["forecasts"].transform("max")]
        accuracy[quarter] = so_far["rmse"].groupby("variable").idxmin().map(lambda best: best[1])
        correct = so_far["percent_correct_turns"].dropna()
        winners = correct[correct == correct.groupby("variable").transform("max")]
        if not winners.empty:
            turns[quarter] = winners.reset_index().groupby("variable")["method"].agg(", ".join)
    return [_in_order(pd.DataFrame(best)) for best in (accuracy, turns)]


def _in_order(table: pd.DataFrame) -> pd.DataFrame:
    """Rows in the model's order of variables, and otherwise as they are."""
    return table.iloc[np.argsort([FORECAST.index(name) for name in table.index.get_level_values(0)], kind="stable")]
