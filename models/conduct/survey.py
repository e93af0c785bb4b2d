"""Many structures at once: how near each is to the observations, and who gains by leaving a coalition."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from milkshed.common.names import some
from milkshed.errors import InputError, SolveError
from milkshed.models.conduct.equilibrium import Economy
from milkshed.models.conduct.market import Observations
from milkshed.models.conduct.outcomes import Equilibrium
from milkshed.models.conduct.structure import Case, Structure, every_structure

# n regions have as many structures as n + 1 things have partitions: 52 at four, 4,140 at seven, 678,570 at ten.
MOST_REGIONS_SURVEYED = 7
MOST_LEAVERS = 12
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
                    self._gains(region, structure, after),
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
        rows = {
            str(structure): {
                **({} if observed is None else distances(found, observed)),
                **found.averages[["fluid_price", "pooled_price"]].add_prefix("average_"),
                **found.welfare,
                "would_leave": self._would_leave(structure),
                "in_paper": not structure.cartels or structure.is_monopoly,
            }
            for structure in structures
            if (found := self.solved.get(structure))
        }
        table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("coalitions")
        score = -table["net_surplus"] if observed is None else table["price_distance"]
        # Structures that are equal but for rounding error share a rank, and keep their order under every solver.
        ranks = pd.Series([1 + int((score < own - 1e-8 * (1 + abs(own))).sum()) for own in score], score.index)
        table.insert(0, "rank", ranks)
        return table.sort_values("rank", kind="stable")

    def _gains(self, region: str, before: Structure, after: Structure) -> bool:
        old, new = (self.solved[structure].regions.at[region, "pooled_price"] for structure in (before, after))
        return bool(new > old + 1e-8 * abs(old))

    def _would_leave(self, structure: Structure) -> str:
        """Empty for a structure without a cartel."""
        ways = exits(structure)
        if any(after not in self.solved for after in ways.values()):
            return "unknown"
        leavers = dict.fromkeys(region for (region, _), after in ways.items() if self._gains(region, structure, after))
        return some(leavers) or ("nobody" if ways else "")


def distances(found: Equilibrium, observed: Observations) -> dict[str, float]:
    """In percent: the root mean square error of the prices, and the share of milk that is on the wrong route."""
    prices = ["fluid_price", "pooled_price"]
    errors = (found.regions[prices] / observed.prices[prices] - 1).to_numpy()
    distance = {"price_distance": 100 * float(np.sqrt(np.mean(errors**2)))}
    if observed.flows is not None:
        misplaced = (found.flows - observed.flows).abs().sum()
        distance["flow_distance"] = 100 * misplaced / (found.flows.sum() + observed.flows.sum())
    return distance
