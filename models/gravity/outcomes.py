"""The reported variables: the rows of results.csv, and the flows in long form."""

from collections.abc import Mapping, Sequence

import pandas as pd

from milkshed.models.gravity.equilibria import Equilibrium, Study
from milkshed.results import Outcome, diff

MONEY = "money, as in the data"
FLOWS = {"interstate_flows": "state to state", "export_flows": "state to port", "import_flows": "port to state"}


def results(studies: Sequence[Study]) -> pd.DataFrame:
    sides = []
    for side in (0, 1):
        values: dict[tuple[str, str], dict[tuple[str, str], float]] = {}
        for study in studies:
            for variable, series in variables(study, study.compared[side]).items():
                values.setdefault(variable, {}).update({(study.data.good, key): x for key, x in series.items()})
        sides.append([Outcome(name, unit, by_key) for (name, unit), by_key in values.items()])
    return diff(*sides)


def variables(study: Study, at: Equilibrium) -> dict[tuple[str, str], pd.Series]:
    """Values by state or port, under their name and unit. None depends on the numeraire."""
    found = {("exports", MONEY): at.exports, ("imports", MONEY): at.imports}
    if study.shocked:
        return found | {
            ("revenue", MONEY): at.revenue,
            ("farm_price", "benchmark = 1"): at.farm_price / study.benchmark.farm_price,
            ("port_exports", MONEY): at.export_flows.sum(),
            ("port_imports", MONEY): at.import_flows.sum(axis="columns"),
        }
    if is_one_nest(study):
        found |= {(f"{name}_resistance", "index"): values for name, values in resistances(study, at).items()}
    return found


def is_one_nest(study: Study) -> bool:
    """Whether the elasticities that play a part are all one sigma above 1, so that the model is that of section 2."""
    data = study.data
    names = ["sigma_ln", "sigma_nn", *["sigma_dm", "sigma_mm"] * bool(data.entries), *["sigma_x"] * bool(data.exits)]
    sigmas = {study.elasticities[name] for name in names}
    return bool(data.home_sales) and len(sigmas) == 1 and min(sigmas) > 1


def resistances(study: Study, at: Equilibrium) -> Mapping[str, pd.Series]:
    """The multilateral resistances (2) and (10), scaled so that the largest buyer's inward one is 1.

    Farm prices are 1 at the anchor, so by (11) the outward resistance is the inverse of the farm price.
    """
    scale = at.price_index[study.data.absorption.idxmax()]
    return {"inward": at.price_index / scale, "outward": scale / at.farm_price}


def flow_tables(studies: Sequence[Study]) -> dict[str, pd.DataFrame]:
    """Each of the three flow matrices, for all goods, with one row a cell."""
    tables = {}
    for name in FLOWS:
        by_good = {}
        for study in studies:
            before, after = (getattr(side, name).stack() for side in study.compared)
            by_good[study.data.good] = pd.DataFrame({"baseline": before, "counterfactual": after})
        tables[name] = pd.concat(by_good, names=["good"]).reset_index()
    return tables
