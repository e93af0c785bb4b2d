"""The figures of the report."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from milkshed.models.conduct.market import FLUID
from milkshed.models.conduct.outcomes import Equilibrium, averages
from milkshed.reports.conduct.exhibits import OUTLET_TITLES, WELFARE_TITLES
from milkshed.results import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_NUMBERED_REGIONS = 8
MOST_LABELS = 25


def prices(baseline: Equilibrium, counterfactual: Equilibrium) -> Chart:
    market = baseline.case.market

    def draw(figure: Figure) -> None:
        rows = np.arange(len(market.names))
        for ax, price in zip(figure.subplots(1, 2, sharey=True), ("fluid_price", "pooled_price"), strict=True):
            ax.hlines(rows, baseline.regions[price], counterfactual.regions[price], color="#c4cad1", zorder=1)
            ax.scatter(baseline.regions[price], rows, label="Baseline")
            ax.scatter(counterfactual.regions[price], rows, label="Counterfactual")
            if market.observed is not None:
                ax.scatter(market.observed.prices[price], rows, marker="|", s=150, color="black", label="Observed")
            ax.set(title=price.replace("_", " ").capitalize(), xlabel=market.units.price, ylim=(len(rows) - 0.5, -0.5))
            ax.set_yticks(rows, market.names)
            ax.grid(axis="x")
        figure.axes[0].set_ylabel("Region")
        figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)

    return Chart("Fluid and pooled prices by region.", draw, (9.0, 2.2 + 0.2 * len(market.names)))


def sales(baseline: Equilibrium, counterfactual: Equilibrium) -> Chart:
    market = baseline.case.market

    def draw(figure: Figure) -> None:
        sides = _flows_by_side(baseline, counterfactual)
        left = np.zeros(len(sides))
        ax = figure.subplots()
        for outlet, title in OUTLET_TITLES.items():
            sold = np.array([flows.xs(outlet, level="outlet").sum() for flows in sides.values()])
            ax.barh(list(sides), sold, left=left, label=title, height=0.6)
            left += sold
        ax.set_xlabel(market.units.quantity)
        ax.invert_yaxis()
        figure.legend(loc="outside lower center", ncols=3)

    return Chart("Where the milk is sold, apart from outside shipments.", draw, (9.0, 2.6))


def fluid_flows(baseline: Equilibrium, counterfactual: Equilibrium) -> Chart:
    market = baseline.case.market
    names = market.names

    def draw(figure: Figure) -> None:
        grids = {
            side: flows.xs(FLUID, level="outlet").unstack().loc[names, names].to_numpy()
            for side, flows in _flows_by_side(baseline, counterfactual).items()
        }
        largest = max(grid.max() for grid in grids.values()) or 1.0
        ticks = range(0, len(names), 1 + len(names) // MOST_LABELS)
        labels = [names[tick] for tick in ticks]
        for ax, (side, grid) in zip(figure.subplots(1, len(grids), sharey=True), grids.items(), strict=True):
            image = ax.imshow(grid, cmap="Blues", vmin=0, vmax=largest)
            ax.set_xticks(ticks, labels, rotation=90 if max(map(len, labels)) * len(labels) > 24 else 0, fontsize=8)
            ax.set_yticks(ticks, labels, fontsize=8)
            ax.set(title=side, xlabel="To")
            for i, j in zip(*np.nonzero(grid), strict=True) if len(names) <= MOST_NUMBERED_REGIONS else ():
                colour = "white" if grid[i, j] > 0.6 * largest else "black"
                ax.text(j, i, f"{grid[i, j]:.3g}", ha="center", va="center", color=colour, fontsize=7)
        figure.axes[0].set_ylabel("From")
        figure.colorbar(image, ax=figure.axes, label=market.units.quantity, shrink=0.8)

    caption = "Fluid milk shipments. Milk on both sides of the diagonal is hauled in both directions."
    return Chart(caption, draw, (9.0, 3.4 if market.observed and market.observed.flows is not None else 4.4))


def welfare(baseline: Equilibrium, counterfactual: Equilibrium) -> Chart:
    def draw(figure: Figure) -> None:
        gains = counterfactual.welfare - baseline.welfare
        gains["budget_cost"] *= -1
        gains = gains.rename(WELFARE_TITLES | {"budget_cost": "Taxpayers"})
        gains[gains.abs() < 1e-9 * baseline.welfare.abs().max()] = 0.0
        ax = figure.subplots()
        bars = ax.barh(gains.index, gains, color=np.where(gains < 0, "C1", "C0"), height=0.6)
        ax.bar_label(bars, [f"{gain:+,.0f}" if abs(gain) >= 100 else f"{gain:+z.3g}" for gain in gains], padding=3)
        ax.axvline(0, color="black", linewidth=0.6)
        ax.set_xlabel(f"Gain ({baseline.case.market.units.value})")
        ax.use_sticky_edges = False
        ax.margins(x=0.15)
        ax.invert_yaxis()

    return Chart("Who gains and who loses in the counterfactual.", draw, (9.0, 2.6))


def structures(ranking: pd.DataFrame, baseline: Equilibrium) -> Chart:
    market = baseline.case.market

    def draw(figure: Figure) -> None:
        ax = figure.subplots()
        x, y = ranking["average_fluid_price"], ranking["average_pooled_price"]
        for in_paper, label in ((False, "With partial coalitions"), (True, "Of the paper's kinds")):
            chosen = ranking["in_paper"] == in_paper
            ax.scatter(x[chosen], y[chosen], s=22, alpha=0.8, label=label)
        first = f"Ranked first: coalitions={x.index[0]}"
        ax.scatter(x.iloc[0], y.iloc[0], s=130, facecolors="none", edgecolors="C2", label=first)
        if market.observed is not None:
            seen = averages(market.observed.prices)[["fluid_price", "pooled_price"]]
            if seen.notna().all():
                ax.scatter(
                    seen["fluid_price"], seen["pooled_price"], marker="+", s=130, color="black", label="Observed"
                )
        ax.set(
            xlabel=f"Average fluid price ({market.units.price})", ylabel=f"Average pooled price ({market.units.price})"
        )
        ax.grid()
        ax.legend()

    return Chart("Every market structure, by what consumers pay and what farmers receive.", draw)


def on_the_map(baseline: Equilibrium, counterfactual: Equilibrium) -> dict[str, Chart]:
    """Maps, if the regions are U.S. states."""
    from milkshed.output.states import state_code

    market = baseline.case.market
    if len(market.names) < 2 or not all(map(state_code, market.names)):
        return {}

    def draw_prices(figure: Figure) -> None:
        from milkshed.output import maps

        change = counterfactual.regions["pooled_price"] - baseline.regions["pooled_price"]
        maps.choropleth(figure.subplots(), change.to_dict(), f"Change in the pooled price ({market.units.price})")

    def draw_flows(figure: Figure) -> None:
        from milkshed.output import maps

        hauled = counterfactual.flows.groupby(["origin", "destination"]).sum()
        maps.flow_map(figure.subplots(), hauled.to_dict(), f"Milk shipped ({market.units.quantity})")

    return {
        "pooled_price_map": Chart("The change in farmers' pooled price.", draw_prices),
        "flow_map": Chart("Milk shipped between states in the counterfactual.", draw_flows),
    }


def _flows_by_side(baseline: Equilibrium, counterfactual: Equilibrium) -> dict[str, pd.Series]:
    sides = {"Baseline": baseline.flows, "Counterfactual": counterfactual.flows}
    observed = baseline.case.market.observed
    return sides if observed is None or observed.flows is None else sides | {"Observed": observed.flows}
