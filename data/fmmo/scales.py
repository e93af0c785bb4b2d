"""Slips of units in the eight tables, found from ratios that are the same in any currency."""

import math
from collections import defaultdict
from collections.abc import Mapping
from statistics import median
from typing import Any, NamedTuple

import pandas as pd

from milkshed.common.names import join_keys
from milkshed.models.fmmo.calibration import WORLD, Benchmark
from milkshed.tables import Problems, Source, contradiction, unusual
from milkshed.tables.problems import TRUST
from milkshed.tables.scale import likely_slip

# A slip of 100 must be refused, and a country that grazes its cows must not be.
CONTRADICTS, UNUSUAL = 40, 10
USUAL_RENT = 120  # dollars an acre


class Ratio(NamedTuple):
    """`usual` is a round U.S. figure. It only sets the scale of a check, and reaches no result."""

    words: str
    usual: float
    powers: dict[str, int]  # of the tables that it is made of
    is_share: bool = True  # it cannot exceed 1, and tables that put it far from the usual cannot all be right

    def describe(self, level: float) -> str:
        return f"{self.words.format(_figure(level))}, where about {self.usual:,g} is usual"


RATIOS = {
    "milk": Ratio(
        "the milk in dairy products is worth {} times what they sell for",
        0.2,
        {"product_shipments": -1, "component_values": 1},
    ),
    "solids": Ratio(
        "components weigh {} times the milk that they come from",
        0.125,
        {"component_quantities": 1, "milk_shipments": -1},
    ),
    "feed": Ratio(
        "purchased feed costs {} times what milk earns", 0.2, {"dairy_feed_use_values": 1, "component_values": -1}
    ),
    "land": Ratio(
        "rent times acres is {} times the value of crops",
        0.2,
        {"cropland_rent": 1, "crop_acres": 1, "crop_production_values": -1},
    ),
    "silage": Ratio(
        "silage is worth {} times what milk earns", 0.12, {"crop_production_values": 1, "component_values": -1}, False
    ),
    "stocking": Ratio(
        "there are {} pounds of milk for each acre of silage", 25_000, {"crop_acres": -1, "milk_shipments": 1}, False
    ),
}
MILK_PRICE = Ratio(
    "milk is worth {} a hundredweight, which the results will call dollars",
    18,
    {"component_values": 1, "milk_shipments": -1},
    False,
)

Totals = Mapping[str, float]


def check_whole_tables(data: Benchmark, source: Source, problems: Problems) -> bool:
    """Refuse a table that is out of scale with the others. Returns whether all are in scale."""
    parts = _parts(data)
    levels = {name: _over(sum(top.values()), sum(bottom.values())) for name, (top, bottom) in parts.items()}
    odd = {name: off for name, off in _offs(levels).items() if not 1 / UNUSUAL <= off <= UNUSUAL}
    blamed = {_likeliest(name, levels): name for name in reversed(odd) if RATIOS[name].is_share}
    for table, name in blamed.items():
        where, evidence = source.where(table), _evidence(name, levels[name], table)
        slip = odd[name] ** RATIOS[name].powers[table]
        if levels[name] > 1:
            problems.add(where, f"{evidence}. The figures look {likely_slip(slip)}. Check their unit.")
        elif odd[name] < 1 / CONTRADICTS:
            contradiction(source, problems, where, evidence, slip)
        else:
            unusual(source, where, evidence, slip)
    if not blamed:
        for name in odd:
            _warn_of_pair(source, RATIOS[name], levels[name])
        _check_dollars(data, parts, source)
    return not blamed


def check_parts(data: Benchmark, frames: Mapping[str, pd.DataFrame], source: Source, problems: Problems) -> None:
    """With whole tables in scale, look for a region or a single figure that is not."""

    def where(table: str, *key: str) -> str:
        frame = frames[table]
        rows = frame.index[(frame.iloc[:, : len(key)] == list(key)).all(axis=1)]
        return source.where(table, rows[0] if len(rows) else None)

    parts, count = _parts(data), (len(problems), len(source.warnings))
    for region in data.regions:
        levels = {name: _over(top[region], bottom[region]) for name, (top, bottom) in parts.items()}
        for name, off in _offs(levels).items():
            if RATIOS[name].is_share and off < 1 / CONTRADICTS:
                table = _likeliest(name, levels)
                found = (where(table, region), f"in {region}, {_evidence(name, levels[name], table)}")
                if name == "feed":  # one region may live on grass
                    unusual(source, *found, off ** RATIOS[name].powers[table])
                else:
                    contradiction(source, problems, *found, off ** RATIOS[name].powers[table])
    _check_direction(parts["solids"][0], parts["solids"][1], parts["stocking"][0], source, problems)
    if count != (len(problems), len(source.warnings)):
        return
    sales = _sums(data.product_shipments, 0, 2)
    for table, other, what, tops, bottoms in (
        ("component_values", "component_quantities", "price", data.component_values, data.component_quantities),
        (
            "crop_acres",
            "crop_production_values",
            "acreage for each dollar of output",
            data.crop_acres,
            data.crop_values,
        ),
        (
            "component_values",
            "product_shipments",
            "share of milk in the value",
            _sums(data.component_values, 0, 1),
            sales,
        ),
    ):
        for key, off in list(_outliers(dict(tops.items()), dict(bottoms.items())).items())[:3]:
            evidence = f"with {other}, the {what} of {join_keys(key)} is {_figure(off)} times that in most regions"
            unusual(source, where(table, *key), evidence, off)


def _warn_of_pair(source: Source, ratio: Ratio, level: float) -> None:
    """Either table may be at fault, or neither."""
    message = f"{ratio.describe(level)}."
    advice = "" if source.trusted else f" Check their units. {TRUST}"
    source.warn(" and ".join(map(source.where, ratio.powers)), message + advice, aloud=not source.trusted)


def _check_dollars(data: Benchmark, parts: Mapping[str, tuple[Totals, Totals]], source: Source) -> None:
    """Tables that agree may still be in thousands or in another currency, while the results will say dollars."""
    price = 100 * _over(sum(parts["milk"][0].values()), sum(parts["solids"][1].values()))
    rent = _over(sum(parts["land"][0].values()), float(data.crop_acres.sum()))
    if price < MILK_PRICE.usual / 5 or price > 5 * MILK_PRICE.usual:
        _warn_of_pair(source, MILK_PRICE, price)
    elif rent < USUAL_RENT / 20 or rent > 20 * USUAL_RENT:
        unusual(source, source.where("cropland_rent"), f"the mean rent is {_figure(rent)} an acre", rent / USUAL_RENT)


def _check_direction(solids: Totals, received: Totals, shipped: Totals, source: Source, problems: Problems) -> None:
    """Milk has nearly the same solids everywhere, so plants' components show which way it flows."""

    def spread(milk: Totals) -> float:
        shares = [_over(solids[region], milk[region]) for region in list(solids)]
        return math.log(max(shares) / min(shares)) if all(share > 0 for share in shares) else math.nan

    if len(solids) > 2 and spread(received) > max(0.25, 3 * spread(shipped)):
        evidence = (
            "each region's pounds in component_quantities fit the milk that it ships, not the milk that it receives"
        )
        source.doubt(source.where("milk_shipments"), f"{evidence}. Are origins and destinations swapped?", problems)


def _parts(data: Benchmark) -> dict[str, tuple[Totals, Totals]]:
    """Each ratio's numerator and denominator, by region."""
    milk, sales = _sums(data.component_values, 0), _sums(data.product_shipments, 0)
    sales.pop(WORLD, None)
    received, shipped = _sums(data.milk_shipments, 1), _sums(data.milk_shipments, 0)
    earned = defaultdict(
        float, {i: pounds * _over(milk[i], received[i]) for i, pounds in shipped.items() if received[i]}
    )
    acres = _sums(data.crop_acres, 0)
    rents = defaultdict(float, {region: rent * acres[region] for region, rent in data.rent_per_acre.items()})

    def silage(values: pd.Series) -> Totals:
        return defaultdict(float, {region: value for (region, crop), value in values.items() if crop == data.silage})

    return {
        "milk": (milk, sales),
        "solids": (_sums(data.component_quantities, 0), received),
        "feed": (_sums(data.purchased_feed, 0), earned),
        "land": (rents, _sums(data.crop_values, 0)),
        "silage": (silage(data.crop_values), earned),
        "stocking": (shipped, silage(data.crop_acres)),
    }


def _sums(values: pd.Series, *levels: int) -> dict[Any, float]:
    """Several times quicker than pandas on tables of this size."""
    sums: dict[Any, float] = defaultdict(float)
    for key, value in zip(values.index, values.tolist(), strict=True):
        sums[tuple(key[level] for level in levels) if len(levels) > 1 else key[levels[0]]] += value
    return sums


def _over(top: float, bottom: float) -> float:
    return top / bottom if top > 0 and bottom > 0 else math.nan


def _offs(levels: Totals) -> dict[str, float]:
    """Each ratio that the data have, as a multiple of the usual."""
    return {name: level / RATIOS[name].usual for name, level in levels.items() if 0 < level < math.inf}


def _likeliest(name: str, levels: Totals) -> str:
    """Of a ratio's tables, the one whose slip would best explain all the ratios."""
    offs = _offs(levels)

    def unexplained(table: str) -> float:
        slip = math.log(offs[name]) * RATIOS[name].powers[table]
        return sum(abs(math.log(off) - slip * RATIOS[other].powers.get(table, 0)) for other, off in offs.items())

    return min(RATIOS[name].powers, key=unexplained)


def _evidence(name: str, level: float, table: str) -> str:
    others = " and ".join(other for other in RATIOS[name].powers if other != table)
    return f"it is out of scale with {others}: {RATIOS[name].describe(level)}"


def _outliers(tops: Mapping[Any, float], bottoms: Mapping[Any, float]) -> dict[Any, float]:
    """The ratios that are far from their median over the regions, which come first in each key."""
    ratios = {key: top / bottoms[key] for key, top in tops.items() if bottoms.get(key)}
    peers = defaultdict(list)
    for key, ratio in ratios.items():
        peers[key[1:]].append(ratio)
    usual = {kind: median(values) for kind, values in peers.items() if len(values) > 2}
    offs = {key: ratio / usual[key[1:]] for key, ratio in ratios.items() if usual.get(key[1:])}
    return {key: off for key, off in offs.items() if not 1 / CONTRADICTS <= off <= CONTRADICTS}


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.{max(0, 1 - math.floor(math.log10(value)))}f}"
