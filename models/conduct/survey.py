"""Many structures at once: how near each is to the observations, and who gains by leaving a coalition."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from milkshed.common.names import some
from milkshed.errors import InputError, SolveError
from milkshed.models.conduct.equilibrium import Economy
from milkshed.models.conduct.market import Observations
from milkshed.models.conduct.outcomes import VALUES, Equilibrium, average, welfare
from milkshed.models.conduct.structure import Case, Structure, every_structure

# n regions have as many structures as n + 1 things have partitions: 52 at four, 4,140 at seven, 678,570 at ten.
MOST_REGIONS_SURVEYED = 7
MOST_LEAVERS = 12
OBSERVED_PRICES = ("fluid_price", "pooled_price")
WAYS_OUT = {"Cournot player": True, "price taker": False}


def structures_to_survey(regions: Sequence[str]) -> list[Structure]:
    if len(regions) > MOST_REGIONS_SURVEYED:
        raise InputError(
            f"--all-structures takes at most {MOST_REGIONS_SURVEYED} regions (4,140 structures), and each further "
            f"region multiplies their number by five or more. This data has {len(regions)}. Merge regions, or solve "
            "chosen structures with --set coalitions=..."
        )
    return list(every_structure(regions))


def exits(structure: Structure) -> dict[tuple[str, str], Structure]:
    """What each cartel member's leaving would lead to, by (region, what it becomes)."""
    return {
        (region, way): structure.after_leaving(region, as_player=as_player)
        for members in structure.cartels
        for region in members
        for way, as_player in WAYS_OUT.items()
    }


def exits_to_solve(structure: Structure) -> list[Structure]:
    """Each costs a solve, so a very large cartel is not followed up."""
    return list(exits(structure).values()) if sum(map(len, structure.cartels)) <= MOST_LEAVERS else []


class Survey:
    """Equilibria under one policy. A structure that has none is kept with the cause, and does not end the run."""

    def __init__(self, economy: Economy, case: Case, known: Iterable[Equilibrium] = ()) -> None:
        self.economy, self.case = economy, case
        self.solved = {found.case.structure: found for found in known if found.case.market is case.market}
        self.refused: dict[Structure, Exception] = {}

    def solve(self, structures: Iterable[Structure]) -> None:
        for structure in structures:
            if structure in self.solved or structure in self.refused:
                continue
            try:
                case = replace(self.case, structure=structure)
                self.solved[structure] = self.economy.solve(case, f"structure {structure}", nearby=True)
            except (InputError, SolveError) as error:
                self.refused[structure] = error

    def leaving(self, structure: Structure) -> pd.DataFrame:
        """A region gains if its farmers' pooled price, and so their surplus, is higher once it has left."""
        rows = {}
        for (region, way), after in exits(structure).items():
            if structure in self.solved and after in self.solved:
                inside, outside = self.solved[structure].regions, self.solved[after].regions
                others = [i for members in structure.cartels if region in members for i in members if i != region]
                change = outside["producer_surplus"] - inside["producer_surplus"]
                prices = inside.at[region, "pooled_price"], outside.at[region, "pooled_price"]
                rows[region, way] = (
                    *prices,
                    change[region],
                    change[others].sum(),
                    _gains(*prices),
                )
        columns = [
            "pooled_price_inside",
            "pooled_price_outside",
            "own_surplus_change",
            "others_surplus_change",
            "gains",
        ]
        index = pd.MultiIndex.from_tuples(list(rows), names=["region", "becomes"])
        return pd.DataFrame(list(rows.values()), index=index, columns=columns)

    def ranking(self, structures: Iterable[Structure]) -> pd.DataFrame:
        """Nearest to the observed prices first or, without observations, the largest net surplus first."""
        observed = self.case.market.observed
        found = {structure: self.solved[structure] for structure in structures if structure in self.solved}
        columns = _stacked(found.values())
        pooled = {structure: self._pooled_prices(one) for structure, one in self.solved.items()}
        table = pd.DataFrame(
            {
                **({} if observed is None else distances(list(found.values()), observed)),
                **{f"average_{price}": average(columns, price) for price in OBSERVED_PRICES},
                **welfare({name: columns[name].sum(axis=-1) for name in VALUES}),
                "would_leave": [_would_leave(structure, pooled) for structure in found],
                "in_paper": [not structure.cartels or structure.is_monopoly for structure in found],
            },
            index=pd.Index(list(map(str, found)), name="coalitions"),
        )
        score = -table["net_surplus"] if observed is None else table["price_distance"]
        # Structures that are equal but for rounding error share a rank, and keep their order under every solver.
        table.insert(0, "rank", 1 + np.searchsorted(np.sort(score), score - 1e-8 * (1 + score.abs())))
        return table.sort_values("rank", kind="stable")

    @staticmethod
    def _pooled_prices(found: Equilibrium) -> dict[str, float]:
        return dict(zip(found.case.structure.regions, found.regions["pooled_price"].tolist(), strict=True))


def _gains(old: float, new: float) -> bool:
    return bool(new > old + 1e-8 * abs(old))


def _would_leave(structure: Structure, pooled: Mapping[Structure, Mapping[str, float]]) -> str:
    """Empty for a structure without a cartel."""
    ways, inside = exits(structure), pooled[structure]
    if any(after not in pooled for after in ways.values()):
        return "unknown"
    leavers = dict.fromkeys(i for (i, _), after in ways.items() if _gains(inside[i], pooled[after][i]))
    return some(leavers) or ("nobody" if ways else "")


def _stacked(found: Iterable[Equilibrium]) -> dict[str, Any]:
    """Each regional result, with a row for each equilibrium."""
    frames = [one.regions for one in found]
    numbers = np.array([frame.to_numpy() for frame in frames])
    return {name: numbers[:, :, column] for column, name in enumerate(frames[0])}


def distances(found: Sequence[Equilibrium], observed: Observations) -> dict[str, Any]:
    """In percent: the root mean square error of the prices, and the share of milk that is on the wrong route."""
    columns, seen = _stacked(found), observed.prices.loc[found[0].regions.index]
    errors = np.hstack([columns[price] / seen[price].to_numpy() - 1 for price in OBSERVED_PRICES])
    distance = {"price_distance": 100 * np.sqrt(np.mean(errors**2, axis=1))}
    if observed.flows is not None:
        flows, shipped = (
            np.array([one.flows.to_numpy() for one in found]),
            observed.flows.reindex(found[0].flows.index).to_numpy(),
        )
        distance["flow_distance"] = 100 * np.abs(flows - shipped).sum(axis=1) / (flows.sum(axis=1) + shipped.sum())
    return distance
