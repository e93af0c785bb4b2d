"""Appendix E: dearer milk hauling, up to the cost at which no milk moves between regions."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from milkshed.algebra import Model
from milkshed.common.progress import progress
from milkshed.models.fmmo.calibration import Benchmark
from milkshed.models.fmmo.milk_trade import Route, markets, open_routes
from milkshed.models.fmmo.outcomes import outcomes
from milkshed.models.fmmo.symbols import MILLION
from milkshed.results import Chart, Exhibit
from milkshed.running.job import Job

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STEPS = 60
PRECISION = 1e-6  # of a route's closing factor


def autarky_threshold(m: Model, job: Job) -> tuple[float, Route | None]:
    """The least cost factor that ends milk trade, and the last route to close.

    With no trade the factor is left only in (20), so it is the largest ratio of autarky prices along a route.
    """
    for route in m.hauls:
        m.milk_shipped[route].fix(0.0)
    job.solve(m, "autarky")
    m.milk_shipped.unfix()
    ratios = {(i, j): (m.milk_price[j].value - m.freight[i, j]()) / m.farm_price[i].value for i, j in m.hauls}
    last = max(ratios, key=ratios.__getitem__, default=None)
    return (1.0, None) if last is None or ratios[last] <= 1 else (ratios[last], last)


@dataclass(frozen=True)
class Path:
    by_factor: pd.DataFrame
    closes_at: dict[Route, float]


def trace(m: Model, data: Benchmark, job: Job, threshold: float) -> Path:
    """Lower the cost factor from autarky to 1. A route closes at the highest factor at which its haul still pays."""

    def open_at(factor: float) -> set[Route]:
        m.milk_trade_cost.store_values(factor)
        job.solve(m, f"cost factor {factor:.7g}", warm=True)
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
    rows = {}
    for high, low in progress(list(pairwise([factors[0], *factors])), "Cost factors"):
        opened = open_at(low)
        found = {outcome.name: outcome.by_index() for outcome in outcomes(m, data)}
        rows[low] = (found["us_milk_share_shipped"][""], len(opened), len(markets(m)))
        if new := opened - closes_at.keys():
            bisect(new, low, high)
    columns = ["Milk shipped, % of value", "Open routes", "Markets"]
    by_factor = pd.DataFrame.from_dict(rows, orient="index", columns=columns).sort_index().rename_axis("Cost factor")
    return Path(by_factor, {route: closes_at.get(route, 1.0) for route in m.hauls})


def closing_order(path: Path, data: Benchmark) -> Exhibit:
    routes = sorted(path.closes_at, key=lambda route: (round(path.closes_at[route], 6), route))
    frame = pd.DataFrame(
        {
            "Benchmark flow, million lb": [data.milk_shipments[route] / MILLION for route in routes],
            "Closes at factor": [path.closes_at[route] for route in routes],
        },
        index=pd.MultiIndex.from_arrays(
            [[i for i, _ in routes], [j for _, j in routes]], names=["Origin", "Destination"]
        ),
    )
    note = "A route that closes at 1 is one of several tied ways to move the same milk: any rise breaks the tie."
    return Exhibit("The order in which milk routes close", frame, dict(zip(frame, (1, 4), strict=True)), note)


def chart(path: Path) -> Chart:
    return Chart("Milk trade as hauling gets dearer", partial(_draw, path.by_factor), (9, 4))


def _draw(by_factor: pd.DataFrame, figure: Figure) -> None:
    for ax, name in zip(figure.subplots(1, 2), by_factor.columns[:2], strict=True):
        ax.plot(by_factor.index, by_factor[name], drawstyle="default" if name == by_factor.columns[0] else "steps-post")
        ax.set(xlabel="Factor on the iceberg cost", ylabel=name, ylim=(0, None))
    ax.locator_params(axis="y", integer=True)
