"""Calibrate the entry and exit model to a farm panel."""

from milkshed.data.entry_exit.panel import SIMULATED, TABLE, check_price, load_panel
from milkshed.errors import InputError
from milkshed.experiment import experiment
from milkshed.models.entry_exit.calibration import ASSUMED, calibrate
from milkshed.models.entry_exit.estimation import NotIdentified
from milkshed.reports.entry_exit.calibration_summary import basis, summarise
from milkshed.results import Result
from milkshed.running.job import Job


@experiment(SIMULATED, parameters=ASSUMED, main_results=("estimate",))
def run(job: Job) -> Result:
    """The entry and exit model, calibrated to a farm panel.

    Follows section 3.2 of Kersting, Hüttel and Odening (2015). The data is one table, panel, with the columns farm,
    year, output (kg) and cows. With --out DIR it writes DIR/parameters.csv, which quota_entry_exit --data DIR reads.
    """
    panel = load_panel(job.data)
    check_price(job.data, job.settings.get("price"))
    try:
        calibration = calibrate(panel, job.settings, job.solve)
    except NotIdentified as reason:
        raise InputError(f"{job.data.where(TABLE.name)}: {reason}.") from None
    result = summarise(calibration)
    result.basis = basis(calibration, job.data.builtin)
    if not (job.data.builtin or job.settings.is_set("price")):
        result.notes.insert(0, "The price is the paper's 0.32 a kg. It scales b, h, c_f and c_e: --set price=YOURS.")
    if job.data.builtin:
        result.notes.insert(0, "This panel is simulated and describes no real farms. Give your own with --data.")
    return result


if __name__ == "__main__":
    raise SystemExit(run.main())
