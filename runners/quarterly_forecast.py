"""USDA's quarterly forecasts of milk production, prices, stocks and trade."""

from pathlib import Path

from milkshed.common.progress import progress
from milkshed.data.forecast import UNITED_STATES, load, read_day, read_quarter, read_vintages
from milkshed.experiment import Flag, experiment
from milkshed.models.forecast.backtest import hold_out, roll_origin
from milkshed.models.forecast.combiner import Combiner
from milkshed.models.forecast.methods import Forecaster
from milkshed.models.forecast.outlook import forecast_from
from milkshed.models.forecast.parameters import PARAMETERS
from milkshed.reports.forecast.caveats import caveats
from milkshed.reports.forecast.summary import summarise
from milkshed.results import Result
from milkshed.running.job import Job


@experiment(
    UNITED_STATES,
    parameters=PARAMETERS,
    flags=[
        Flag("backtest", "also forecast from every origin since first_origin, and score the forecasts"),
        Flag("vintages", "a file of USDA's own forecasts by release, to score in the backtest", Path),
    ],
    cases={"dear feed": {"scenario": "dear_feed", "settings": {"memory": 0}}},
    main_results=("MILK", "AMP", "CLASS3", "CLASS4"),
)
def run(job: Job, backtest: bool, vintages: Path | None) -> Result:
    """Quarterly dairy forecast.

    Forecasts up to eight quarters, and their months, from the weeks, months and quarters published by `as_of`. The
    methods of ERS Technical Bulletin 1932 stand beside it; with `origin`, they make the forecast from quarters alone.
    The baseline is the combined forecast. The counterfactual is that forecast with the changes of `scale` and `herd`.
    If the data go beyond what the forecast may see, it is scored against them.
    """
    settings = job.settings
    data = load(job.data, read_quarter(settings, "origin"), read_day(settings, "as_of"))
    official = read_vintages(vintages) if vintages else None
    forecaster = Forecaster(data.frame, job.solve, settings.get("window"), settings.get("removals") == "two_part")
    combiner = Combiner(forecaster, settings, data.recent)
    outlook = forecast_from(forecaster, data.origin, settings, combiner)
    tested = None
    if backtest or vintages:
        first = read_quarter(settings, "first_origin")
        tested = roll_origin(forecaster, first, data.origin, settings, official, progress, combiner)
    notes = data.remarks + caveats(outlook, settings.is_set("path"))
    return summarise(outlook, hold_out(outlook, data.frame, official), tested, notes, data.source)


if __name__ == "__main__":
    raise SystemExit(run.main())
