"""The one-nest baseline of 50 regions against USITC's gegravity, and 11 goods against the imports."""

import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from measure import IMPORTS_ONLY, in_turns, run_python, seconds, target

from milkshed import solve
from milkshed.models.gravity.calibration import Accounts
from milkshed.models.gravity.equilibria import Study, study_good
from milkshed.models.gravity.parameters import SIGMAS

SIGMA = 5.0


def random_regions(count: int, seed: int = 0) -> Accounts:
    """Regions of unequal size, scattered over an area like that of the U.S., with no ports."""
    random = np.random.default_rng(seed)
    names = [f"R{number:03}" for number in range(count)]
    points = random.uniform((0, 0), (2500, 1200), (count, 2))
    miles = np.linalg.norm(points[:, None] - points, axis=2) + 50
    production, absorption = (pd.Series(1000 * random.lognormal(size=count), names) for _ in range(2))
    no_ports = pd.Series(dtype=float)
    absorption *= production.sum() / absorption.sum()
    return Accounts("good", production, absorption, no_ports, no_ports, pd.DataFrame(miles, names, names))


def with_milkshed(data: Accounts) -> Study:
    """Builds the model, solves it without frictions and with them, and reads out the flows."""
    elasticities = {parameter.name: SIGMA for parameter in SIGMAS} | {"distance_elasticity": -1.0}
    return study_good(data, elasticities, lambda model, label: solve(model))


def with_gegravity(data: Accounts) -> Any:
    """Builds the model and solves its baseline."""
    import gegravity

    pairs = np.log(data.miles).stack().rename_axis(["exporter", "importer"]).rename("log_miles").reset_index()
    pairs["output"], pairs["spending"] = pairs["exporter"].map(data.production), pairs["importer"].map(data.absorption)
    columns = {"expend_var_name": "spending", "output_var_name": "output"}
    costs = pd.DataFrame({"name": ["log_miles"], "value": [-1.0], "error": [0.0]})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = gegravity.OneSectorGE(
            gegravity.BaselineData(pairs.assign(year="2017", trade=1.0), trade_var_name="trade", **columns),
            year="2017",
            reference_importer=data.absorption.idxmax(),
            sigma=SIGMA,
            cost_variables=["log_miles"],
            cost_coeff_values=gegravity.CostCoeffs(costs, "name", "value", "error"),
            quiet=True,
            **columns,
        )
        model.build_baseline(omr_rescale=1000)
    return model


def main() -> int:
    for contender in (with_milkshed, with_gegravity):  # so that neither is timed on its imports
        contender(random_regions(4))
    data = random_regions(50)
    turns = [(seconds(lambda: with_milkshed(data)), seconds(lambda: with_gegravity(data))) for _ in range(9)]
    ours, theirs = np.median(turns, axis=0)
    print(f"One nest, 50 regions, model building included: Milkshed {ours:.2f} s, gegravity {theirs:.2f} s")
    met = target("Milkshed's time over gegravity's", ours / theirs, at_most=0.4)

    print(f"The default run, 2 goods: {run_python(['runners/state_trade.py']).seconds:.1f} s")
    accounts = Path(os.environ.get("MILKSHED_REFERENCE", ""), "gravity", "us2017")
    if accounts.is_dir():
        command = ["runners/state_trade.py", "--data", str(accounts.resolve())]
        imports, run = in_turns(IMPORTS_ONLY, command, rounds=5)
        alone = run_python([*command, "--workers", "1"])
        print(
            f"All 11 goods on the authors' accounts: {run.seconds:.1f} s, or {alone.seconds:.1f} s and "
            f"{alone.megabytes:.0f} MB in one process. The imports: {imports.seconds:.2f} s"
        )
        met &= target("The 11 goods over the imports", run.seconds / imports.seconds, at_most=6)
    else:
        print("All 11 goods: not timed. Set MILKSHED_REFERENCE to the folder that holds the authors' accounts.")
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
