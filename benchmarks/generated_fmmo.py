"""FMMO data for any multiple of 12 regions: uneven copies of the built-in economy that all trade with each other."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from milkshed.data.fmmo import US2017, load
from milkshed.models.fmmo.calibration import WORLD, Benchmark
from milkshed.models.fmmo.parameters import PARAMETERS
from milkshed.parameters.settings import Settings
from milkshed.tables import Source


def generated(regions: int, seed: int = 0) -> Benchmark:
    base = load(Source(US2017.folder), Settings(PARAMETERS)).benchmark
    copies = range(regions // len(base.regions))
    random = np.random.default_rng(seed)

    def named(place: str, copy: int) -> str:
        return place if place == WORLD else f"{place}-{copy}"

    def series(like: pd.Series, entries: dict[Any, float], noise: float) -> pd.Series:
        return pd.Series(entries).rename_axis(like.index.names) * random.uniform(1 - noise, 1 + noise, len(entries))

    def regional(values: pd.Series, noise: float = 0.02) -> pd.Series:
        return series(values, {(named(i, c), *rest): v for c in copies for (i, *rest), v in values.items()}, noise)

    products = {
        (named(i, a), named(j, b), n): value / (1 if WORLD in (i, j) else len(copies))
        for (i, j, n), value in base.product_shipments.items()
        for a in copies
        for b in copies
    }
    # A tenth of the milk that crosses a border goes to the next copy, which joins all regions in one market.
    milk: dict[tuple[str, ...], float] = {}
    for (i, j), pounds in base.milk_shipments.items():
        for c in copies:
            for copy, share in ((c, 0.9), (c if i == j else (c + 1) % len(copies), 0.1)):
                route = named(i, c), named(j, copy)
                milk[route] = milk.get(route, 0.0) + share * pounds
    return replace(
        base,
        regions=[named(i, c) for c in copies for i in base.regions],
        product_shipments=series(base.product_shipments, products, 0.02),
        milk_shipments=series(base.milk_shipments, milk, 0.02),
        component_quantities=regional(base.component_quantities),
        component_values=regional(base.component_values),
        crop_values=regional(base.crop_values),
        crop_acres=regional(base.crop_acres),
        purchased_feed=regional(base.purchased_feed),
        rent_per_acre=pd.Series({named(i, c): rent for c in copies for i, rent in base.rent_per_acre.items()}),
    )
