"""Drawing a result's charts in one style, as PNG and SVG."""

import io
import logging
import warnings
from typing import Any

import matplotlib.style
from matplotlib import rcsetup, ticker
from matplotlib.figure import Figure

from milkshed.results import Chart

COLOURS = ["#1d5f8f", "#d1622b", "#2e8b6a", "#a8437a", "#c9a227", "#5aa9d6", "#59636e", "#7b5ea7", "#8c5a3c", "#9bb84a"]
STYLE: dict[str, Any] = {
    "text.parse_math": False,  # dollar signs in units and in users' names are not mathematics
    "svg.fonttype": "none",
    "svg.hashsalt": "milkshed",
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#59636e",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "axes.prop_cycle": rcsetup.cycler(color=COLOURS),
    "grid.color": "#e3e6ea",
    "figure.constrained_layout.h_pad": 0.08,
    "figure.constrained_layout.w_pad": 0.08,
    "legend.frameon": False,
}


def draw(chart: Chart, suffixes: tuple[str, ...] = ("png", "svg")) -> dict[str, bytes]:
    """The chart's files by suffix."""
    images = {}
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        figure = Figure(figsize=chart.inches, layout="constrained")
        chart.draw(figure)
        write_log_ticks_plainly(figure)
        for suffix in suffixes:
            metadata = dict.fromkeys(["Date", "Creator", "Format", "Type"] if suffix == "svg" else [])
            image = io.BytesIO()
            figure.savefig(image, format=suffix, dpi=160, metadata=metadata)
            images[suffix] = image.getvalue()
            figure.set_layout_engine("none")  # the second file keeps the layout of the first
    lacking = "the PNG's font lacks some letters, which the SVG and the report do show"
    for message in dict.fromkeys(lacking if "Glyph" in str(one.message) else str(one.message) for one in caught):
        logging.getLogger("milkshed").warning("In the figure '%s', %s", chart.caption[:60], message)
    return images


def write_log_ticks_plainly(figure: Figure) -> None:
    """Logarithmic axes write their ticks as mathematics, which is switched off."""
    for axis in (axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)):
        if isinstance(axis.get_major_formatter(), ticker.LogFormatterMathtext):
            axis.set_major_formatter(PlainLogFormatter())
        if isinstance(axis.get_minor_formatter(), ticker.LogFormatterMathtext):
            axis.set_minor_formatter(PlainLogFormatter())


class PlainLogFormatter(ticker.LogFormatterSciNotation):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:,.10g}" if super().__call__(x, pos) else ""
