"""The reported variables: the rows of results.csv, and the flows in long form."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from milkshed.models.gravity.equilibria import FLOWS, Equilibrium, Study
from milkshed.results import Outcome, diff

MONEY = "money, as in the data"
NO_STATE = "(ports in no state)"


def results(studies: Sequence[Study], money: str = MONEY) -> pd.DataFrame:
    sides = []
    for side in (0, 1):
        kinds: dict[str, Outcome] = {}
        values: dict[str, dict[str, float]] = {}
        for study in studies:
            for outcome in outcomes(study, study.compared[side], money):
                kinds[outcome.name] = outcome
                values.setdefault(outcome.name, {}).update(
                    {study.data.good + f".{key}" * bool(key): x for key, x in outcome.by_index().items()}
                )
        sides.append([replace(kinds[name], values=by_key) for name, by_key in values.items()])
    return diff(*sides)


def outcomes(study: Study, at: Equilibrium, money: str) -> list[Outcome]:
    """One good's values, by state or port. None of those listed here depends on the numeraire."""
    found = [Outcome("exports", money, at.exports), Outcome("imports", money, at.imports)]
    if study.shocked:
        found += [
            Outcome("revenue", money, at.revenue),
            Outcome("farm_price", "benchmark = 1", at.farm_price / study.benchmark.farm_price),
            Outcome("port_exports", money, at.export_flows.sum()),
            Outcome("port_imports", money, at.import_flows.sum(axis="columns")),
            Outcome("total_revenue", money, at.revenue.sum()),
            Outcome("total_exports", money, at.exports.sum()),
        ]
    elif is_one_nest(study):
        found += [Outcome(f"{name}_resistance", "index", values) for name, values in resistances(study, at).items()]
    return [*found, *at.declared]


def trade_by_state(study: Study, trade: str, port_states: Mapping[str, str]) -> pd.DataFrame:
    """The columns of Tables 1 and 2, for "exports" or "imports". The base is production or absorption."""
    values = {
        "base": study.data.production if trade == "exports" else study.data.absorption,
        "by_share": getattr(study.anchor, trade),
        "by_port": getattr(study.data, trade).groupby(lambda port: port_states.get(port, NO_STATE)).sum(),
        "gravity": getattr(study.benchmark, trade),
    }
    rows = pd.DataFrame(values).fillna(0.0)
    percent = 100 * rows / rows.sum()
    shares = {"base_percent": percent["base"], "gravity_percent": percent["gravity"]}
    return rows.assign(**shares, ratio=rows["gravity"] / rows["by_share"])[rows.any(axis="columns")]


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
