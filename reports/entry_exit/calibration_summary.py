"""A calibration in words and tables, and as the parameters.csv that the quota runner reads."""

import pandas as pd

from milkshed.models.entry_exit.calibration import RESAMPLES, Calibration
from milkshed.models.entry_exit.parameters import TABLE_1
from milkshed.reports.entry_exit.charts import fit_chart
from milkshed.results import Exhibit, Outcome, Result, diff

MEANINGS = {parameter.name: parameter.meaning for parameter in TABLE_1} | {
    "exit_threshold": "Productivity below which farms left before the base year (25)",
    "entrant_value": "Value of an entrant at the base year's price",
    "rho_gmm": "rho by Arellano-Bond, before the limit of 1",
    "rho_least_squares": "rho by least squares, without farm effects",
    "first_stage_f": "Strength of the Arellano-Bond instruments",
}
WEAK_INSTRUMENTS = 10


def summarise(calibration: Calibration) -> Result:
    panel, errors = calibration.panel, calibration.standard_errors
    estimates = calibration.estimates.reindex(list(MEANINGS)).dropna()
    farms, entrants = panel.base_samples()
    year = panel.years[panel.base]
    table = pd.DataFrame({"Value": estimates, "Standard error": errors}, index=estimates.index)
    table.insert(0, "Meaning", pd.Series(MEANINGS))
    written = calibration.estimates[[*(parameter.name for parameter in TABLE_1), "horizon"]]

    def stated(name: str, form: str) -> str:
        return f"{estimates[name]:{form}} " + (
            f"(standard error {errors[name]:{form}})" if name in errors else "(given)"
        )

    return Result(
        [
            f"Calibrated to {farms.size:,} farms in {year}, of which {entrants.size:,} count as entrants, in a panel "
            f"from {panel.years[0]} to {panel.years[-1]}.",
            f"The persistence of productivity is {stated('rho', '.3f')}, and a farm's fixed cost is "
            f"{stated('c_f', ',.0f')}.",
        ],
        diff([Outcome("estimate", "", estimates), Outcome("standard_error", "", errors)], []),
        {
            "parameters": Exhibit(
                "The calibrated parameters (as the paper's Table 1)",
                table.rename_axis("name"),
                decimals=5,
                note=f"Standard errors come from {RESAMPLES} resamples of the farms. Assumed values count as exact.",
            )
        },
        [*_warnings(calibration), "With --out DIR, quota_entry_exit --data DIR runs on these parameters."],
        {"fit": fit_chart({f"All farms in {year}": farms, "Entrants": entrants})},
        files={"parameters": written.rename_axis("name").reset_index(name="value")},
    )


def _warnings(calibration: Calibration) -> list[str]:
    found, errors, notes = calibration.estimates, calibration.standard_errors, []
    if "rho_gmm" in found:
        other = f"Least squares gives {found['rho_least_squares']:.3f}; --set rho=VALUE replaces the estimate."
        if found["first_stage_f"] < WEAK_INSTRUMENTS:
            notes.append(f"The Arellano-Bond instruments are weak, as they are when rho is near 1. {other}")
        if found["rho_gmm"] > 1:
            notes.append(f"Arellano-Bond puts rho at {found['rho_gmm']:.3f}, so it is held at its limit of 1. {other}")
        elif found["rho_least_squares"] - found["rho_gmm"] > 3 * errors["rho_gmm"]:
            notes.append(f"Lasting farm effects, which (22) leaves out, or exits pull Arellano-Bond down. {other}")
    if calibration.failed_resamples:
        notes.append(
            f"{calibration.failed_resamples} of {RESAMPLES} resamples gave no estimate, so the standard errors are too "
            "small."
        )
    if found.get("entrant_value", float("inf")) < found["c_e"]:
        notes.append("An entrant is worth less than c_e at this price, so none may enter. Lower entry_multiple.")
    return notes
