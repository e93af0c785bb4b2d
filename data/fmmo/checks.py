"""Refusing tables that are well formed but cannot describe a dairy economy."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from milkshed.common.names import match
from milkshed.data.fmmo import scales
from milkshed.errors import InputError
from milkshed.models.fmmo.calibration import NATION, WORLD, Benchmark
from milkshed.results import join_keys
from milkshed.tables import Problems, Source

MOST_REGIONS, MOST_OF_A_KIND, MOST_FLOWS = 300, 50, 500_000

Refuse = Callable[[str, Any, str], None]


def require_modest_size(source: Source, regions: list[str], *kinds: list[str]) -> None:
    products = kinds[0]
    if (
        len(regions) > MOST_REGIONS
        or max(map(len, kinds)) > MOST_OF_A_KIND
        or len(regions) ** 2 * len(products) > MOST_FLOWS
    ):
        raise InputError(
            f"{source.path}: {len(regions):,} regions and {len(products):,} products. The limits are "
            f"{MOST_REGIONS} regions, {MOST_OF_A_KIND} each of products, components and crops, and {MOST_FLOWS:,} "
            "possible product flows. Merge some."
        )


def require_possible(data: Benchmark, frames: Mapping[str, pd.DataFrame], source: Source) -> None:
    problems = Problems()

    def refuse(table: str, key: Any, message: str) -> None:
        """Name the first row that starts with `key`, or else the table."""
        frame, parts = frames[table], key if isinstance(key, tuple) else (key,)
        rows = frame.index[(frame.iloc[:, : len(parts)] == list(parts)).all(axis=1)] if parts else []
        problems.add(source.where(table, rows[0] if len(rows) else None), message)

    is_complete = _complete(data, refuse, problems)
    count = len(problems)
    is_in_scale = scales.check_whole_tables(data, source, problems)
    if len(problems) > count:  # every row would fail the checks below
        problems.raise_if_any()
    _plausible_products(data, refuse)
    if is_complete:  # the farm's shares cannot be computed otherwise
        _plausible_farms(data, refuse)
    if is_in_scale and not len(problems):
        scales.check_parts(data, frames, source, problems)
    problems.raise_if_any()


def _complete(data: Benchmark, refuse: Refuse, problems: Problems) -> bool:
    pairs = (
        ("component_values", data.component_values, "component_quantities", data.component_quantities),
        ("crop_production_values", data.crop_values, "crop_acres", data.crop_acres),
    )
    for one, first, other, second in pairs:
        for here, there, lone in (
            (one, other, first.index.difference(second.index)),
            (other, one, second.index.difference(first.index)),
        ):
            for key in lone:
                refuse(here, key, f"{join_keys(key)} has no figure above zero in {there}. Give both, or neither.")
    uses = set(data.component_values.index)
    for region, component in sorted({(i, k) for i, _, k in uses}):
        if (region, data.reference_product, component) not in uses:
            refuse(
                "component_values",
                (),
                f"{region} has no {component} in {data.reference_product}, so its wedges have no reference price. "
                "Add a small quantity at the region's price for that class, and a shipment of the product.",
            )
    for region in data.regions:
        needs = {
            "component_values": (region in data.milk_use_value.index, "uses no milk"),
            "milk_shipments": ((region, region) in data.milk_shipments.index, "ships no milk to its own plants"),
            "product_shipments": (region in data.spending.index, "buys no dairy products"),
            "crop_production_values": ((region, data.silage) in data.crop_values.index, f"grows no {data.silage}"),
        }
        for table, (is_met, lack) in needs.items():
            if not is_met:
                refuse(table, (), f"{region} {lack}. Add the figure, or merge the region with a neighbour.")
        if reserved := match(region, (NATION, WORLD)):
            refuse("cropland_rent", region, f"'{reserved}' is kept for totals and foreign trade. Rename the region.")
    for key in data.purchased_feed.index:
        if key[1] == data.silage:
            message = f"all {data.silage} is fed where it grows, so its use comes from crop_production_values."
            refuse("dairy_feed_use_values", key, f"{message} Delete this row.")
    return not len(problems)


def _plausible_products(data: Benchmark, refuse: Refuse) -> None:
    milk = data.component_values.groupby(level=["region", "product"]).sum()
    sales = data.product_value.reindex(milk.index, fill_value=0.0)
    for region, product in milk.index[milk > sales * (1 + 1e-9)]:
        refuse(
            "component_values",
            (region, product),
            f"the milk in {region}'s {product} is worth {milk[region, product]:,.0f}, more than the "
            f"{sales[region, product]:,.0f} that it sells for in product_shipments. Check both, and their units.",
        )
    for region, product in data.product_value.index.difference(milk.index):
        message = f"{region} ships {product} but puts no milk in it. Add its rows to component_values."
        refuse("product_shipments", (), message)
    for key in data.product_shipments.index:
        if key[0] == key[1] == WORLD:
            refuse("product_shipments", key, f"trade within {WORLD} is outside the model. Delete this row.")


def _plausible_farms(data: Benchmark, refuse: Refuse) -> None:
    units = "Check the figures and their units."
    for region, share in data.feed_share[data.feed_share > 1].items():
        message = f"{region}'s feed, with its {data.silage}, costs {share:.2f} times what its milk earns."
        refuse("dairy_feed_use_values", region, f"{message} {units}")
    grown = data.crop_values.groupby(level="crop").sum()
    for crop, fed in data.purchased_feed.groupby(level="crop").sum().items():
        if fed >= grown.get(crop, 0):
            message = f"dairies feed {fed:,.0f} of {crop}, and only {grown.get(crop, 0):,.0f} is grown."
            refuse("dairy_feed_use_values", (), f"{message} The model needs other buyers for it. {units}")
    # One rent covers all of a region's land, so a minor crop may earn less than it. Silage and the whole may not.
    shares = {
        data.silage: data.land_share.xs(data.silage, level="crop"),
        "crops": data.crop_land_rent.groupby(level="region").sum() / data.crop_values.groupby(level="region").sum(),
    }
    for what, share in shares.items():
        for region in share.index[share > 1]:
            message = f"rent times acres is {share[region]:.2f} times the value of {region}'s {what}."
            refuse("cropland_rent", region, f"{message} {units}")
    solids = data.component_quantities.groupby(level="region").sum() / data.milk_used
    for region in solids.index[solids > 1]:
        message = (
            f"{region}'s components weigh {solids[region]:,.2f} times the milk that it receives in milk_shipments."
        )
        refuse("component_quantities", region, f"{message} Give both in pounds.")
