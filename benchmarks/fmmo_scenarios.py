"""How often a random mix of levers solves, and what a question costs beside the paper's experiment."""

from typing import Any

import numpy as np
from measure import in_turns, target

from milkshed import SolveError
from milkshed.algebra import Model
from milkshed.common.names import join_keys
from milkshed.data.fmmo.years import load_year
from milkshed.models.fmmo.levers import LEVERS
from milkshed.models.fmmo.parameters import apply_elasticities, apply_policy, todays_model
from milkshed.runners import fmmo_scenario
from milkshed.runners._fmmo import equilibrium
from milkshed.solving.starts import restore, save

MIXES = 300
RANGES = {
    "removed": (0, 1),
    "wedge_scale": (0.8, 1.2),
    "milk_trade_cost": (1, 1.1),
    "quota": (0.85, 1.05),
    "class_i_change": (-2, 3),
    "milk_subsidy": (-1, 2),
    "milk_yield": (0.9, 1.1),
    "feed_cost": (-2, 3),
    "demand": (0.8, 1.2),
    "export_demand": (0.5, 1.5),
    "export_tariff": (0, 0.5),
    "import_tariff": (0, 0.5),
    "processing_cost": (0.8, 1.3),
    "processor_margin": (0, 0.1),
    "haul_cost": (-0.25, 2),
}
HORIZONS: tuple[dict[str, float], ...] = ({}, {}, {"supply_elasticity": 0.12}, {"supply_elasticity": 0.89})


def mix(m: Model, random: np.random.Generator) -> dict[str, Any]:
    """One to five levers, each set everywhere or for one to three of its elements."""
    settings: dict[str, Any] = dict(HORIZONS[random.integers(len(HORIZONS))])
    for position in random.choice(len(LEVERS), random.integers(1, 6), replace=False):
        lever = LEVERS[position]
        keys = [f".{join_keys(key)}" for key in lever.param(m)]
        for key in random.choice(keys, random.integers(1, 4)) if lever.keys and random.random() < 0.6 else [""]:
            settings[lever.name + key] = round(random.uniform(*RANGES[lever.name]), 3)
    return settings


def mixes() -> list[bool]:
    """Each is solved from the benchmark, by the runner's own steps."""
    job = fmmo_scenario.run.prepare(None, [], None)
    data = load_year(job.data, job.settings)
    m, random = todays_model(data.benchmark, job.settings), np.random.default_rng(0)
    start, solved, unbalanced = save(m), 0, 0
    for _ in range(MIXES):
        settings = job.settings.overridden(values := mix(m, random), "the mix")
        restore(start)
        apply_elasticities(m, settings)
        apply_policy(m, settings)
        try:
            unbalanced += bool(equilibrium(job, m, data, "counterfactual", warm=True).faults)
            solved += 1
        except SolveError as error:
            print(f"{values}: {str(error).splitlines()[0]}")
    return [
        target(f"Mixes solved, of {MIXES}", solved, at_least=297),
        target("Mixes whose books do not balance", unbalanced, at_most=0),
    ]


def one_question() -> list[bool]:
    question = ["runners/fmmo_scenario.py", "--set", "export_tariff.Cheese=0.25"]
    removal, scenario = in_turns(["runners/fmmo_removal.py"], question)
    print(f"fmmo_removal: {removal.seconds:.2f} s. fmmo_scenario with one lever: {scenario.seconds:.2f} s")
    return [target("The question over the removal", scenario.seconds / removal.seconds, at_most=1.5)]


def main() -> int:
    return 0 if all(one_question() + mixes()) else 1


if __name__ == "__main__":
    raise SystemExit(main())
