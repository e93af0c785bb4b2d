"""Dearer hauling in words, tables and a chart."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from milkshed.models.fmmo.calibration import Benchmark
from milkshed.models.fmmo.milk_trade import Route
from milkshed.models.fmmo.symbols import MILLION
from milkshed.models.fmmo.trade_costs import Path
from milkshed.results import Chart, Exhibit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ICEBERG = "The factor multiplies the iceberg cost: at 1.1, each pound that arrives takes 10% more milk."


def ending(threshold: float, last: Route | None) -> str:
    if last is None:
        return "No haul pays at any cost."
    rise = f"a cost factor of {threshold:.4f}, a rise of {100 * (threshold - 1):.1f}%"
    return f"Milk trade ends at {rise}. {last[0]} to {last[1]} closes last."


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


def by_factor(path: Path) -> Exhibit:
    headings = {"share_shipped": "Milk shipped, % of value", "open_routes": "Open routes", "markets": "Markets"}
    frame = path.by_factor.rename(columns=headings).rename_axis("Cost factor")
    return Exhibit("Milk trade by cost factor", frame, {"Open routes": 0, "Markets": 0}, printed=False)


def chart(path: Path) -> Chart:
    return Chart("Milk trade as hauling gets dearer", partial(_draw, by_factor(path).frame), (9, 4))


def _draw(frame: pd.DataFrame, figure: Figure) -> None:
    for ax, name in zip(figure.subplots(1, 2), frame.columns[:2], strict=True):
        ax.plot(frame.index, frame[name], drawstyle="default" if name == frame.columns[0] else "steps-post")
        ax.set(xlabel="Factor on the iceberg cost", ylabel=name, ylim=(0, None))
    ax.locator_params(axis="y", integer=True)
