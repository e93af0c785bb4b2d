"""Invented markets of any size, for tests and benchmarks."""

import numpy as np
import pandas as pd

from milkshed.models.conduct.calibration import demand_curves, supply_curves
from milkshed.models.conduct.market import Market


def random_market(size: int, seed: int) -> Market:
    """Regions of about Kyushu's size, scattered on a plane. Some are short of milk and some have a surplus."""
    random = np.random.default_rng(seed)
    names = pd.Index([str(number) for number in range(1, size + 1)], name="region")

    def drawn(low: float, high: float) -> pd.Series:
        return pd.Series(random.uniform(low, high, size), names)

    supply = drawn(60, 240)
    regions = pd.concat(
        [
            supply_curves(supply, drawn(90, 110), drawn(0.2, 1.2)),
            demand_curves(supply * drawn(0.2, 0.9), drawn(100, 120), drawn(-1.0, -0.3)),
        ],
        axis=1,
    ).assign(quota=supply * drawn(0.05, 0.3), outside_shipment=supply * drawn(0, 0.2), outside_price=drawn(85, 100))
    places = random.uniform(0, 12, (size, 2))
    distances = np.linalg.norm(places[:, None] - places[None, :], axis=2)
    return Market(regions, pd.DataFrame(distances, names, names), guaranteed_price=80.0, standard_price=67.0)
