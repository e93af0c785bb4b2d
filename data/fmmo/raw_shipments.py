"""Milk shipments as reported, by state and in both directions, turned into the model's one-way flows (section B.2)."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import pandas as pd

from milkshed.common.names import fold, match, suggest
from milkshed.output.states import state_code
from milkshed.results import Exhibit
from milkshed.tables import Problems, Source

Flows = dict[tuple[str, str], float]


@dataclass(frozen=True)
class Shipments:
    flows: pd.Series
    notes: list[str]
    exhibits: dict[str, Exhibit]


def _place(name: str) -> str:
    return state_code(name) or fold(name)


def regions_by_place(
    state_map: pd.DataFrame, regions: list[str], own: Source | None, problems: Problems
) -> dict[str, str]:
    """`own` is the source of the user's own map. Table A.1's regions may be absent from the data without fault."""
    region_of: dict[str, str] = {}
    for row, state, named in state_map[["state", "region"]].itertuples():
        region, problem = match(named, regions), ""
        if region is None:
            problem = f"'{named}' is not a region. {suggest(named, regions)}"
        elif _place(state) in region_of:
            problem = f"{state} is listed twice. Keep one row."
        elif match(state, regions) not in (None, region):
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
    seen: dict[tuple[str, ...], list[tuple[int, list[str | None]]]] = defaultdict(list)
    by_state = 0
    for row, *ends, pounds in raw.itertuples():
        if pounds == 0:
            continue
        where = source.where("milk_shipments", row)
        states = [None if fold(end) in spelling else _place(end) for end in ends]  # None is a whole region
        origin, destination = (spelling.get(fold(end)) or region_of.get(_place(end)) for end in ends)
        if origin is None or destination is None:
            lost = ends[0] if origin is None else ends[1]
            problems.add(where, f"{lost} is in no region. Give it one in a table state_regions (state, region).")
            continue
        for earlier, others in seen[origin, destination]:
            if all(None in (one, other) or one == other for one, other in zip(states, others, strict=True)):
                problems.add(where, f"this milk is also counted in row {earlier}. Give it by state or by region, once.")
        seen[origin, destination].append((row, states))
        gross[origin, destination] += pounds
        by_state += any(states)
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
    while loop := _a_loop(flows):
        cancel(list(pairwise(loop)))
        loops += 1
    return flows, len(two_way), loops


def _a_loop(flows: Flows) -> list[str]:
    """Overlapping loops can be broken in more than one way, so they are met in the order of names, not of rows."""
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for origin, destination in sorted(flows, key=lambda route: (fold(route[0]), fold(route[1]))):
        if origin != destination:
            sorter.add(destination, origin)
    try:
        sorter.prepare()
    except CycleError as error:
        return error.args[1]
    return []
