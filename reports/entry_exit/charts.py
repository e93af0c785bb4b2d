"""The figures: farms by size and by productivity over time, the paths of Table 2, and the calibration's fit."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from milkshed.results import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PATHS = {
    "industry_mass": "Farms (period 0 = 1)",
    "exit_rate": "Exit rate, %",
    "entry_mass": "Entrants (farms in period 0 = 1)",
    "price": "Milk price, ct/kg",
    "farm_output": "Mean output of a farm, kg",
    "quota_cost": "Cost of quota, ct/kg",
}


def equilibrium_charts(tables: dict[str, pd.DataFrame], densities: pd.DataFrame) -> dict[str, Chart]:
    inches = (9.0, 3.0 * ((densities["period"].nunique()) // 2))
    return {
        "paths": Chart("The industry over time", partial(_paths, tables), (9.0, 5.5)),
        "farm_size": Chart(
            "Farms by milk output (as in the paper's Figure 6). The area under each curve is 1.",
            partial(_densities, densities, "log_output"),
            inches,
        ),
        "productivity": Chart(
            "Farms by productivity (as in the paper's Figure 5). The area under each curve is the mass of farms.",
            partial(_densities, densities, "productivity"),
            inches,
        ),
    }


def _paths(tables: dict[str, pd.DataFrame], figure: Figure) -> None:
    axes = figure.subplots(2, 3, sharex=True).ravel()
    for ax, (name, title) in zip(axes, PATHS.items(), strict=True):
        for scenario, table in tables.items():
            ax.plot(table.index, table[name].round(4), marker=".", markersize=4, label=scenario)
        ax.set_title(title)
        ax.xaxis.get_major_locator().set_params(integer=True)
        ax.yaxis.set_major_formatter("{x:,.10g}")
        ax.grid(axis="y")
    figure.supxlabel("Period", fontsize="medium")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)


def _densities(densities: pd.DataFrame, over: str, figure: Figure) -> None:
    height = f"{over}_density"
    first, *periods = densities["period"].unique()
    rows, columns = (len(periods) + 1) // 2, min(len(periods), 2)
    axes = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    start = densities[(densities["period"] == first) & (densities["scenario"] == densities["scenario"].iloc[0])]
    place = (lambda values: np.exp(values) / 1000) if over == "log_output" else np.asarray
    for ax, period in zip(axes, periods, strict=False):
        ax.plot(place(start[over]), start[height], color="0.45", linestyle="--", linewidth=1, label="Period 0")
        for scenario, part in densities[densities["period"] == period].groupby("scenario", sort=False):
            ax.plot(place(part[over]), part[height], label=scenario)
        ax.set_title(f"Period {period}")
    for ax in axes[len(periods) :]:
        ax.remove()
    visible = place(densities.loc[densities[height] > 0.003 * densities[height].max(), over])
    axes[0].set(xscale="log" if over == "log_output" else "linear", xlim=(visible.min(), visible.max()), ylim=(0, None))
    figure.supxlabel("Milk a farm, tonnes (log scale)" if over == "log_output" else "Productivity", fontsize="medium")
    figure.supylabel("Density", fontsize="medium")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)


def fit_chart(samples: dict[str, np.ndarray]) -> Chart:
    """`samples` holds log output, by the title of its panel."""

    def draw(figure: Figure) -> None:
        for ax, (title, sample) in zip(figure.subplots(1, 2, sharex=True, sharey=True), samples.items(), strict=True):
            ax.hist(sample, bins="auto", density=True, color="0.8", label="Panel")
            scores = np.linspace(-3.5, 3.5, 141)
            fitted = np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi * sample.var(ddof=1))
            ax.plot(sample.mean() + sample.std(ddof=1) * scores, fitted, label="Fitted normal")
            ax.set(title=f"{title} ({len(sample):,})", xlabel="Log of milk output in kg")
        figure.axes[0].set_ylabel("Density")
        figure.axes[0].legend()

    return Chart("The lognormal fits to farm output (as in the paper's Figures 3 and 4)", draw, (9.0, 3.8))
