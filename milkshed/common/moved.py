"""Every module that has moved since a release. It still imports from its old place, as the same module."""

from pyomo.common.deprecation import moved_module

MOVED = {
    "arguments": "command.arguments",
    "comparison": "results.comparison",
    "discovery": "common.discovery",
    "inspection": "command.inspection",
    "job": "running.job",
    "models.conduct.charts": "reports.conduct.charts",
    "models.conduct.exhibits": "reports.conduct.exhibits",
    "models.conduct.summary": "reports.conduct.summary",
    "models.entry_exit.calibration_summary": "reports.entry_exit.calibration_summary",
    "models.entry_exit.charts": "reports.entry_exit.charts",
    "models.entry_exit.summary": "reports.entry_exit.summary",
    "models.fmmo.intervals": "reports.fmmo.intervals",
    "models.fmmo.summary": "reports.fmmo.summary",
    "models.fmmo.tables": "reports.fmmo.tables",
    "models.forecast.caveats": "reports.forecast.caveats",
    "models.forecast.charts": "reports.forecast.charts",
    "models.forecast.class_prices": "data.forecast.class_prices",
    "models.forecast.exhibits": "reports.forecast.exhibits",
    "models.forecast.score_tables": "reports.forecast.score_tables",
    "models.forecast.summary": "reports.forecast.summary",
    "models.gravity.charts": "reports.gravity.charts",
    "models.gravity.exhibits": "reports.gravity.exhibits",
    "models.gravity.summary": "reports.gravity.summary",
    "names": "common.names",
    "output.staging": "common.staging",
    "progress": "common.progress",
    "record": "running.record",
    "scenarios": "parameters.scenarios",
    "settings": "parameters.settings",
    "sweeps.grid": "running.sweep",
}


def keep_old_places() -> None:
    for old, new in MOVED.items():
        moved_module(f"milkshed.{old}", f"milkshed.{new}", msg=None)
