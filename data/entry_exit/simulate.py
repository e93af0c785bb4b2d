"""Simulated farm panels with known parameters. Run this file to write the built-in one again."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from milkshed.data.entry_exit.panel import SIMULATED

MILK_A_COW = 7_000


@dataclass(frozen=True)
class Truth:
    """Productivity is measured from the mean of the first year, at which a farm makes `typical_output` kg."""

    alpha: float = 0.86
    rho: float = 0.95
    nu_eps: float = -0.0027
    var_eps: float = 0.001
    var_first: float = 0.0085
    nu_g: float = 0.015
    var_g: float = 0.0105
    threshold: float = -0.11
    typical_output: float = 200_000


def simulate_panel(truth: Truth, farms: int, years: int, seed: int) -> pd.DataFrame:
    """Years from 2002, at a constant price. As (24) assumes, the first year is normal and entry equals exit.

    A unit below the threshold closes. A new unit opens on its holding, with a herd at least a quarter larger, which is
    how the calibration tells an entrant. No other herd grows by more than 15%.
    """
    random = np.random.default_rng(seed)
    phi = random.normal(0, np.sqrt(truth.var_first), farms)
    least, most = np.ones(farms), np.full(farms, np.inf)
    records = []
    for year in range(2002, 2002 + years):
        output = truth.typical_output * np.exp(phi / (1 - truth.alpha))
        cows = np.clip(np.round(output / MILK_A_COW), least, most)
        records.append(
            pd.DataFrame({"farm": np.arange(farms) + 1, "year": year, "output": output.round(), "cows": cows})
        )
        leaves = phi < truth.threshold
        least, most = np.where(leaves, np.ceil(1.25 * cows), 1), np.where(leaves, np.inf, np.floor(1.15 * cows))
        drawn = random.normal(truth.nu_g, np.sqrt(truth.var_g), farms)
        phi = np.where(leaves, drawn, truth.rho * phi + random.normal(truth.nu_eps, np.sqrt(truth.var_eps), farms))
    panel = pd.concat(records).astype(int).sort_values(["farm", "year"], ignore_index=True)
    return panel.assign(farm=panel["farm"].map("sim{:04d}".format))


def builtin_panel() -> pd.DataFrame:
    return simulate_panel(Truth(), farms=800, years=6, seed=2003)


if __name__ == "__main__":
    builtin_panel().to_csv(SIMULATED.folder / "panel.csv", index=False, lineterminator="\n")
