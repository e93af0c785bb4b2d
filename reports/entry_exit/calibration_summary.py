"""A calibration in words and tables, and as the parameters.csv that the quota runner reads."""

import pandas as pd

from milkshed.common.formats import decimals_for
from milkshed.models.entry_exit.calibration import RESAMPLES, Calibration
from milkshed.models.entry_exit.parameters import TABLE_1
from milkshed.reports.entry_exit.charts import fit_chart
from milkshed.results import Basis, Exhibit, Outcome, Result, diff

MEANINGS = {parameter.name: parameter.meaning for parameter in TABLE_1} | {
    "exit_threshold": "Productivity below which farms left before the base year (25)",
    "entrant_value": "Value of an entrant at the base year's price",
    "rho_gmm": "rho by Arellano-Bond, before the limit of 1",
    "rho_least_squares": "rho by least squares, before the limit of 1",
    "first_stage_f": "Strength of the Arellano-Bond instruments",
}
ESTIMATORS = {"least_squares": ("least squares", "rho_least_squares"), "arellano_bond": ("Arellano-Bond", "rho_gmm")}
WEAK_INSTRUMENTS = 10
TELLING_GAP = 2.5  # between the two estimates of rho, in its standard errors
LARGE_GAP = 0.03  # over 15 years, the difference between keeping 46% and 74% of a lead in productivity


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

    warnings, doubts = _doubts_on_rho(calibration)
    money = f",.{decimals_for(estimates['c_f'], 4)}f"
    method = f" by {ESTIMATORS[calibration.estimator][0]}" if calibration.estimator else ""
    return Result(
        [
            *(f"WARNING: {warning}" for warning in warnings),
            f"Calibrated to {farms.size:,} farms in {year}, of which {entrants.size:,} count as entrants, in a panel "
            f"from {panel.years[0]} to {panel.years[-1]}.",
            f"The persistence of productivity is {stated('rho', '.3f')}{method}, and a farm's fixed cost is "
            f"{stated('c_f', money)} a year.",
        ],
        diff([Outcome("estimate", "", estimates), Outcome("standard_error", "", errors)], []),
        {
            "parameters": Exhibit(
                "The calibrated parameters (as the paper's Table 1)",
                table.rename_axis("name"),
                decimals=5,
                row_decimals=[decimals_for(abs(value), 4) if value else 4 for value in estimates],
                note=f"Standard errors come from {RESAMPLES} resamples of the farms. Assumed values count as exact.",
            )
        },
        [*doubts, *_notes(calibration), "With --out DIR, quota_entry_exit --data DIR runs on these parameters."],
        {"fit": fit_chart({f"All farms in {year}": farms, "Entrants": entrants})},
        files={"parameters": written.rename_axis("name").reset_index(name="value")},
    )


def basis(calibration: Calibration, is_simulated: bool) -> Basis:
    years, found = calibration.panel.years, calibration.estimates
    return Basis(
        "a simulated panel that describes no real farms" if is_simulated else "your own farm panel",
        f"{years[0]} to {years[-1]}, with {years[calibration.panel.base]} as the base year",
        f"farms look {found['horizon']:g} years ahead",
        f"kg of milk a year, and money in which a kg sells for {found['price']:g}",
    )


def _doubts_on_rho(calibration: Calibration) -> tuple[list[str], list[str]]:
    """Warnings on the estimate that is used, for the headline, and notes on the other."""
    if not calibration.estimator:
        return [], []
    found, errors = calibration.estimates, calibration.standard_errors
    (choice,) = ESTIMATORS.keys() - {calibration.estimator}
    (name, own), (other_name, other) = ESTIMATORS[calibration.estimator], ESTIMATORS[choice]
    warnings: list[str] = []
    notes: list[str] = []
    if found[own] >= 1:
        warnings.append(
            f"By {name} rho is {found[own]:.3f}, so it is held at its bound of 1, and the fixed cost is solved there. "
            f"By {other_name} it is {found[other]:.3f}. --set rho=VALUE replaces the estimate."
        )
    if not 0 < found[other] < 1:
        notes.append(f"By {other_name} rho is {found[other]:.3f}, beyond its bound of {int(found[other] >= 1)}.")
    gap = found["rho_least_squares"] - found["rho_gmm"]
    both = " and ".join(
        f"{found[key]:.3f} by {words} (standard error {errors[key]:.3f})" for words, key in ESTIMATORS.values()
    )
    if abs(gap) > TELLING_GAP * calibration.estimator_gap_error:
        cause = (
            "Lasting differences between farms, which (22) leaves out, raise least squares, and exits that follow no "
            "sharp point lower Arellano-Bond"
            if gap > 0
            else "Errors in measuring output, or shocks that are linked from year to year, bias both"
        )
        warnings.append(
            f"The estimates of rho disagree by more than sampling error: {both}. {cause}. "
            f"Compare with --set estimator={choice}."
        )
    elif abs(gap) > LARGE_GAP:
        (notes if choice == "arellano_bond" else warnings).append(
            f"The estimates of rho disagree: {both}. Sampling error can explain that, and least squares is the more "
            "precise."
        )
    if found["first_stage_f"] < WEAK_INSTRUMENTS:
        notes.append("The Arellano-Bond instruments are weak, as they are when rho is near 1.")
    return warnings, notes


def _notes(calibration: Calibration) -> list[str]:
    found, notes = calibration.estimates, []
    if calibration.failed_resamples:
        notes.append(
            f"{calibration.failed_resamples} of {RESAMPLES} resamples gave no estimate, so the standard errors are too "
            "small."
        )
    if found.get("entrant_value", float("inf")) < found["c_e"]:
        notes.append("At this price an entrant is worth less than c_e, so few farms or none enter. See entry_multiple.")
    return notes
