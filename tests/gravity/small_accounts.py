"""Small made-up accounts, and the means to solve them and to save them as a user would."""

import numpy as np
import pandas as pd

from milkshed import solve
from milkshed.models.gravity.calibration import Accounts
from milkshed.models.gravity.equilibria import study_good
from milkshed.models.gravity.parameters import ELASTICITIES, SHOCK_ELASTICITIES, SIGMAS
from milkshed.models.gravity.shocks import Shock

STATES = ["IA", "IL", "LA", "WA", "NY"]
PORTS = ["LA_NEWO", "WA_SEAT", "NY_NEWY"]
SIGMA_NAMES = [parameter.name for parameter in SIGMAS]
DEFAULTS = {parameter.name: parameter.default for parameter in ELASTICITIES}
FLOWS = ("interstate_flows", "export_flows", "import_flows")


def accounts(production=(500, 300, 60, 40, 0), exports=(250, 100, 0), imports=(0, 30, 70), use=(2, 3, 1, 1, 4), seed=0):
    """Absorption follows `use` and balances the accounts. The miles differ by direction."""
    names = STATES + PORTS
    miles = np.random.default_rng(seed).uniform(200, 2500, (len(names), len(names)))
    np.fill_diagonal(miles, 80)
    absorbed = sum(production) + sum(imports) - sum(exports)
    return Accounts(
        "corn",
        pd.Series(production, STATES, dtype=float),
        pd.Series(use, STATES) / sum(use) * absorbed,
        pd.Series(exports, PORTS, dtype=float),
        pd.Series(imports, PORTS, dtype=float),
        pd.DataFrame(miles.round(), names, names),
    )


def shock(closed=(), cost=None, demand=None, **elasticities):
    ones = dict.fromkeys(PORTS, 1.0)
    defaults = {parameter.name: parameter.default for parameter in SHOCK_ELASTICITIES}
    return Shock(frozenset(closed), ones | (cost or {}), ones | (demand or {}), defaults | elasticities)


def study(data, shock=None, numeraire=None, solver="ipopt", **elasticities):
    return study_good(data, DEFAULTS | elasticities, lambda model, label: solve(model, solver), shock, numeraire)


def assert_same_flows(one, other, factor=1.0):
    for name in FLOWS:
        np.testing.assert_allclose(factor * getattr(one, name), getattr(other, name), rtol=1e-7)


def assert_adds_up(data, at):
    """(16)-(19), against the data."""
    np.testing.assert_allclose(at.interstate_flows.sum() + at.import_flows.sum(), data.absorption, rtol=1e-7)
    np.testing.assert_allclose(
        at.interstate_flows.sum(axis=1) + at.export_flows.sum(axis=1), data.production, rtol=1e-7
    )
    np.testing.assert_allclose(at.import_flows.sum(axis=1), data.imports, rtol=1e-7)
    np.testing.assert_allclose(at.export_flows.sum(), data.exports, rtol=1e-7)


def tables(data):
    states = pd.DataFrame({"good": data.good, "production": data.production, "absorption": data.absorption})
    ports = pd.DataFrame({"good": data.good, "exports": data.exports, "imports": data.imports})
    distances = data.miles.rename_axis(index="origin", columns="destination").stack().rename("miles")
    return {
        "states": states.reset_index(names="state"),
        "ports": ports.reset_index(names="port"),
        "distances": distances.reset_index(),
    }


def save(folder, data=None, **changed):
    """Write the accounts as CSV files. A table given by name replaces its own, and None leaves it out."""
    folder.mkdir(exist_ok=True)
    for name, table in (tables(data or accounts()) | changed).items():
        if table is not None:
            table.to_csv(folder / f"{name}.csv", index=False)
    return folder
