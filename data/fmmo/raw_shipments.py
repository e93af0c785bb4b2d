"""Milk shipments as reported, by state and in both directions, turned into the model's one-way flows (section B.2)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import pairwise, product

import pandas as pd

from milkshed.common.names import fold, suggest
from milkshed.output.states import state_code
from milkshed.results import Exhibit
from milkshed.tables import Problems, Source

Flows = dict[tuple[str, str], float]
ANY = " "  # no place has this name


@dataclass(frozen=True)
class Shipments:
    flows: pd.Series
    notes: list[str]
    exhibits: dict[str, Exhibit]


@lru_cache(maxsize=4096)
def _place(name: str) -> str:
    return state_code(name) or fold(name)


def regions_by_place(
    state_map: pd.DataFrame, regions: list[str], own: Source | None, problems: Problems
) -> dict[str, str]:
    """`own` is the source of the user's own map. Table A.1's regions may be absent from the data without fault."""
    region_of: dict[str, str] = {}
    spelling = {fold(region): region for region in regions}
    for row, state, named in state_map[["state", "region"]].itertuples():
        region, problem = spelling.get(fold(named)), ""
        if region is None:
            problem = f"'{named}' is not a region. {suggest(named, regions)}" if own else ""
        elif _place(state) in region_of:
            problem = f"{state} is listed twice. Keep one row."
        elif spelling.get(fold(state)) not in (None, region):
            problem = f"{state} is both a region and a part of {region}. Rename one of them."
        else:
            region_of[_place(state)] = region
        if problem and own is not None:
            problems.add(own.where("state_regions", row), problem)
    return region_of


def tidy(
    raw: pd.DataFrame, regions: list[str], region_of: Mapping[str, str], source: Source, problems: Problems
) -> Shipments:
    gross, by_state = _by_region(raw, regions, region_of, source, problems)
    flows, two_way, loops = one_way(gross)
    series = pd.Series(flows, dtype=float).rename_axis(["origin", "destination"]) if flows else pd.Series(dtype=float)
    notes, exhibits = [], {}
    if by_state:
        by = "your state_regions" if source.has("state_regions") else "the paper's Table A.1"
        notes.append(f"{by_state:,} milk shipments by state were added up into regions by {by}.")
    if two_way or loops:
        changed = [route for route in dict.fromkeys([*gross, *flows]) if gross.get(route) != flows.get(route)]
        frame = pd.DataFrame(
            [(*route, gross.get(route, 0.0) / 1e6, flows.get(route, 0.0) / 1e6) for route in changed],
            columns=["Origin", "Destination", "As given", "As used"],
        ).set_index(["Origin", "Destination"])
        frame["Change"] = frame["As used"] - frame["As given"]
        exhibits["netted_shipments"] = Exhibit("Milk shipments changed by netting, million pounds", frame)
        notes.append(
            f"The model needs one-way milk flows. Two-way routes netted: {two_way}. Loops broken: {loops}. "
            "Each region's production and use are as given."
        )
    return Shipments(series, notes, exhibits)


def _by_region(
    raw: pd.DataFrame, regions: list[str], region_of: Mapping[str, str], source: Source, problems: Problems
) -> tuple[Flows, int]:
    spelling = {fold(region): region for region in regions}
    gross: Flows = defaultdict(float)
    first_row: dict[tuple[str | None, ...], int] = {}  # by route, and by the state at each end or ANY
    by_state = 0

    @cache
    def located(place: str) -> tuple[str | None, str | None]:
        """The region, and the state or None for a whole region."""
        region = spelling.get(fold(place))
        return (region, None) if region else (region_of.get(_place(place)), _place(place))

    for row, *ends, pounds in raw[raw.iloc[:, -1] != 0].astype(object).itertuples():
        (origin, one), (destination, other) = map(located, ends)
        if origin is None or destination is None:
            fault = f"{ends[origin is not None]} is in no region. Give it one in a table state_regions (state, region)."
            problems.add(source.where("milk_shipments", row), fault)
            continue
        overlapping = product([origin], [destination], *((state, None) if state else (ANY,) for state in (one, other)))
        if earlier := [first_row[key] for key in overlapping if key in first_row]:
            fault = f"this milk is also counted in row {min(earlier)}. Give it by state or by region, once."
            problems.add(source.where("milk_shipments", row), fault)
        for key in product([origin], [destination], (one, ANY), (other, ANY)):
            first_row.setdefault(key, row)
        gross[origin, destination] += pounds
        by_state += bool(one or other)
    return dict(gross), by_state


def one_way(gross: Flows) -> tuple[Flows, int, int]:
    """Flows without cycles, and how many two-way routes and longer loops there were.

    A cycle loses its smallest flow on every leg, and each region on it keeps that much more of its own milk.
    """
    flows = dict(gross)

    def cancel(legs: list[tuple[str, str]]) -> None:
        smallest = min(flows[leg] for leg in legs)
        for origin, destination in legs:
            flows[origin, origin] = flows.get((origin, origin), 0.0) + smallest
            flows[origin, destination] -= smallest
            if flows[origin, destination] <= 1e-12 * smallest:  # equal flows may differ by rounding
                del flows[origin, destination]

    two_way = [(i, j) for i, j in flows if i < j and (j, i) in flows]
    for i, j in two_way:
        cancel([(i, j), (j, i)])
    loops = 0
    for loop in _loops(flows):
        cancel(list(pairwise(loop)))
        loops += 1
    return flows, len(two_way), loops


def _loops(flows: Flows) -> Iterator[list[str]]:
    """Each loop, by one depth-first search that goes on after the caller has deleted a leg of it.

    Overlapping loops can be broken in more than one way, so they are met in the order of names, not of rows.
    """
    folded = {region: fold(region) for region in {end for route in flows for end in route}}
    routes = sorted(((i, j) for i, j in flows if i != j), key=lambda route: (folded[route[0]], folded[route[1]]))
    untried: dict[str, list[str]] = {region: [] for region in folded}  # with the next destination last
    for origin, destination in reversed(routes):
        untried[origin].append(destination)
    cleared: set[str] = set()  # regions from which no loop can be reached
    for route in routes:
        for start in reversed(route):
            path = {start: 0}  # with each region's position
            while route in flows and start not in cleared:
                here = next(reversed(path))
                ahead = untried[here]
                if not ahead:
                    cleared.add(path.popitem()[0])
                elif ahead[-1] in cleared or (here, ahead[-1]) not in flows:
                    ahead.pop()
                elif ahead[-1] not in path:
                    path[ahead[-1]] = len(path)
                else:
                    loop = [*list(path)[path[ahead[-1]] :], ahead[-1]]
                    yield loop
                    cut = next(origin for origin, destination in pairwise(loop) if (origin, destination) not in flows)
                    while next(reversed(path)) != cut:
                        path.popitem()
