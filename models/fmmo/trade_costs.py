"""Appendix E: dearer milk hauling, up to the cost at which no milk moves between regions."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from milkshed.algebra import Model
from milkshed.common.progress import progress
from milkshed.models.fmmo.books import faults
from milkshed.models.fmmo.calibration import Benchmark
from milkshed.models.fmmo.equilibrium import solve
from milkshed.models.fmmo.milk_trade import Route, markets, open_routes
from milkshed.models.fmmo.outcomes import outcomes
from milkshed.running.job import Job

STEPS = 60
PRECISION = 1e-6  # of a route's closing factor


def autarky_threshold(m: Model, job: Job) -> tuple[float, Route | None]:
    """The least cost factor that ends milk trade, and the last route to close.

    With no trade the factor is left only in (20), so it is the largest ratio of autarky prices along a route.
    """
    for route in m.hauls:
        m.milk_shipped[route].fix(0.0)
    solve(job, m, "autarky")
    m.milk_shipped.unfix()
    ratios = {(i, j): (m.milk_price[j].value - m.freight[i, j]()) / m.farm_price[i].value for i, j in m.hauls}
    last = max(ratios, key=ratios.__getitem__, default=None)
    return (1.0, None) if last is None or ratios[last] <= 1 else (ratios[last], last)


@dataclass(frozen=True)
class Path:
    by_factor: pd.DataFrame
    closes_at: dict[Route, float]
    faults: list[str]  # the accounts that do not balance, at the first factor at which any does not


def trace(m: Model, data: Benchmark, job: Job, threshold: float) -> Path:
    """Lower the cost factor from autarky to 1. A route closes at the highest factor at which its haul still pays."""

    def open_at(factor: float) -> set[Route]:
        m.milk_trade_cost.store_values(factor)
        solve(job, m, f"cost factor {factor:.7g}", warm=True)
        if not unbalanced:
            unbalanced.extend(faults(m, data))
        return open_routes(m)

    def bisect(routes: set[Route], low: float, high: float) -> None:
        """These routes are open at `low` and closed at `high`."""
        middle = (low + high) / 2
        if high - low < PRECISION:
            closes_at.update(dict.fromkeys(routes, middle))
            return
        still_open = routes & open_at(middle)
        for part, ends in ((still_open, (middle, high)), (routes - still_open, (low, middle))):
            if part:
                bisect(part, *ends)

    # Most routes close early, so the steps are finest near 1.
    factors = (1 + PRECISION + (threshold - 1) * np.linspace(1, 0, STEPS + 1) ** 2).tolist()
    closes_at: dict[Route, float] = {}
    unbalanced: list[str] = []
    rows = {}
    for high, low in progress(list(pairwise([factors[0], *factors])), "Cost factors"):
        opened = open_at(low)
        found = {outcome.name: outcome.by_index() for outcome in outcomes(m, data)}
        rows[low] = (found["us_milk_share_shipped"][""], len(opened), len(markets(m)))
        if new := opened - closes_at.keys():
            bisect(new, low, high)
    columns = ["share_shipped", "open_routes", "markets"]
    by_factor = pd.DataFrame.from_dict(rows, orient="index", columns=columns).sort_index()
    return Path(by_factor, {route: closes_at.get(route, 1.0) for route in m.hauls}, unbalanced)
