"""What a user may set, and the exogenous paths that the settings describe."""

from datetime import date

import numpy as np

from milkshed.models.forecast.history import History, Paths
from milkshed.models.forecast.market import ELASTICITIES, SHOCKS
from milkshed.models.forecast.series import EXOGENOUS, HORIZON, SERIES
from milkshed.parameters import Parameter
from milkshed.parameters.settings import Settings
from milkshed.tables import Problems

LONGEST_MEMORY, QUARTERLY_MEMORY = 120, 32


class Day(Parameter):
    """Text as in 2024-02-08, or a date from a scenario file or from Python."""

    def convert(self, raw: object) -> str:
        try:
            day = raw if isinstance(raw, date) else date.fromisoformat(str(raw).strip())
        except ValueError:
            day = date.min
        if not 1900 <= day.year <= 2200:
            raise ValueError(f"must be a date written as 2024-02-08, not '{raw}'")
        return f"{day:%Y-%m-%d}"


PARAMETERS = (
    Day(
        "as_of",
        "forecast from the weeks, months and quarters that were published by this date, as in 2024-02-08",
        kind="text",
        default_text="all the data",
    ),
    Parameter(
        "origin",
        "forecast from quarterly data alone, up to this quarter, as in 2023Q4",
        kind="text",
        default_text="the last quarter seen",
    ),
    Parameter(
        "horizon",
        "quarters to forecast, counted from the last quarterly row seen",
        HORIZON,
        kind="integer",
        at_least=1,
        at_most=HORIZON,
    ),
    Parameter(
        "path",
        f"your own baseline figure for an exogenous series ({', '.join(EXOGENOUS)}), in the data's units",
        keys=("series", "quarter"),
        default_text="projected by VARX",
    ),
    Parameter(
        "scale",
        "the scenario: a factor on an exogenous series, so scale.FC=1.2 is feed 20% dearer",
        1.0,
        keys=("series", "quarter"),
        above=0,
        at_most=5,
    ),
    *SHOCKS,
    *ELASTICITIES,
    Parameter("coverage", "the probability of the prediction intervals", 0.9, at_least=0.5, at_most=0.99),
    Parameter(
        "window", "the most quarters in an estimate of a quarterly method", 42, kind="integer", at_least=20, at_most=400
    ),
    Parameter(
        "memory",
        "past origins whose errors set the intervals and, on quarterly data alone, choose the members of `combined`",
        kind="integer",
        at_least=0,
        at_most=LONGEST_MEMORY,
        default_text=f"{LONGEST_MEMORY}, or {QUARTERLY_MEMORY} on quarterly data alone",
    ),
    Parameter("removals", "the model of net removals", "tobit", kind="text", choices=("tobit", "two_part")),
    Parameter(
        "first_origin",
        "where --backtest starts",
        kind="text",
        default_text="2018Q4, or five years before the origin if that is earlier",
    ),
)


def read_paths(settings: Settings, history: History) -> tuple[Paths, Paths]:
    """The exogenous series of the baseline and of the counterfactual."""
    quarters = [str(quarter) for quarter in history.quarters[history.ahead]]
    given = settings.indexed("path", EXOGENOUS, quarters, partial=True)
    factors = settings.indexed("scale", EXOGENOUS, quarters)
    problems = Problems()
    changed = [("path", name) for name, _ in given] + [("scale", name) for (name, _), by in factors.items() if by != 1]
    for parameter, name in changed:
        if name in history.absent:
            problems.add(f"{parameter}.{name}", f"the data lack {name}, so no equation has it. Add its history first.")
    for (name, _), figure in given.items():
        if fault := SERIES[name].fault(figure):
            problems.add(f"path.{name}", fault)
    problems.raise_if_any()
    baseline = history.assumed(
        {name: np.array([given.get((name, at), np.nan) for at in quarters]) for name, _ in given}
    )
    scale = {name: np.array([factors[name, quarter] for quarter in quarters]) for name in baseline}
    # As in the baseline, prices are real: a scenario for the deflator takes them along.
    inflation = {name: scale["GDPDEF"] if SERIES[name].money else 1 for name in baseline}
    return baseline, {name: path * scale[name] * inflation[name] for name, path in baseline.items()}
