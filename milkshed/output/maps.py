"""Maps of the United States, by state or by groups of states. Call these inside a chart's `draw`."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from milkshed.common.names import fold, some
from milkshed.output import states
from milkshed.output.states import state_code

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["choropleth", "flow_map", "state_code"]

Format = str | Callable[[float], str]  # "+" or "{:+}%" for digits from the data, "+.1f", or a function
Groups = Mapping[str, str] | None  # the group of each state
Areas = dict[Any, list[str]]  # the postal codes of each place

NO_DATA, INK, ARROW = "#dedede", "#1f2933", "#1d5f8f"
NOISE = 1e-8  # what a solver leaves of zero
NEGLIGIBLE = 1e-6  # of the largest value
MOST_ARROWS = 60
WIDEST_ARROW = 13.0  # points
# Where the labels of states too small to hold one go.
CALLOUTS = {
    "VT": (800, 545), "NH": (865, 585), "MA": (945, 468), "RI": (940, 436), "CT": (915, 408),
    "NJ": (905, 380), "DE": (905, 352), "MD": (905, 324), "DC": (905, 296), "HI": (290, 10),
}  # fmt: skip


def choropleth(
    ax: Axes, values: Mapping[Any, float], label: str, groups: Groups = None, fmt: Format | None = None
) -> None:
    """Colour each state, or each group of states, by its value. Zero is white, losses are red and gains blue."""
    from matplotlib.cm import ScalarMappable
    from matplotlib.ticker import FuncFormatter

    numbers = {name: float(value) for name, value in dict(values).items() if math.isfinite(value)}
    areas = _areas(numbers, groups)
    shown = [numbers[name] for name in areas]
    scale = ScalarMappable(*_colour_scale(shown))
    colours = {name: scale.to_rgba(np.array([numbers[name]]))[0] for name in areas}
    _draw_states(ax, areas, colours)
    write = formatter(fmt, shown)
    for name, codes in areas.items():
        title = codes[0] if state_code(name) and groups is None else str(name)
        is_dark = colours[name][:3] @ (0.299, 0.587, 0.114) < 0.5
        for piece in _worth_a_label(codes):
            _label(ax, piece, title, write(numbers[name]), "white" if is_dark else INK, 6.5 if groups is None else 8)
    if shown:
        bar = ax.figure.colorbar(scale, cax=ax.inset_axes((0.3, 0.095, 0.4, 0.022)), orientation="horizontal")
        bar.ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value, 12):z,.10g}"))
        bar.ax.locator_params(nbins=5)
        bar.ax.tick_params(labelsize=8)
        bar.set_label(label, fontsize=9, parse_math=False)
    _footnote(ax, numbers.keys() - areas.keys(), "Grey: no value." if _has_gaps(areas) else "")


def flow_map(ax: Axes, flows: Mapping[tuple[Any, Any], float], label: str, groups: Groups = None) -> None:
    """Draw an arrow from origin to destination, as wide as the flow. A negative flow runs backwards."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import FancyArrowPatch

    sizes = {route: float(size) for route, size in dict(flows).items() if route[0] != route[1] and abs(size) > 0}
    places = dict.fromkeys(place for route in sizes for place in route)
    named = {fold(str(place)) for place in places}
    idle = [group for group in dict(groups if groups is not None else {}).values() if fold(str(group)) not in named]
    areas = _areas([*places, *idle], groups)
    _draw_states(ax, areas, dict.fromkeys(areas, "#f4f1e8"))
    pieces = {name: _worth_a_label(codes) for name, codes in areas.items()}
    spot = {name: states.centre(found[0])[0] for name, found in pieces.items()}
    routes = sorted((route for route in sizes if set(route) <= areas.keys()), key=lambda route: -abs(sizes[route]))
    top = _round_up(abs(sizes[routes[0]])) if routes else 0.0  # so that maps of similar flows share a scale
    for route in routes[:MOST_ARROWS]:
        start, end = (spot[place] for place in (route if sizes[route] > 0 else route[::-1]))
        width = max(WIDEST_ARROW * abs(sizes[route]) / top, 0.4)
        head = width + 5
        style = f"simple,tail_width={width},head_width={head + width / 2},head_length={head}"
        bend = "arc3,rad=0.2"  # so that the flows both ways between two places do not overlap
        look: dict[str, Any] = {"color": ARROW, "alpha": 0.7, "linewidth": 0, "shrinkA": 4, "shrinkB": 5, "zorder": 3}
        ax.add_patch(FancyArrowPatch(tuple(start), tuple(end), arrowstyle=style, connectionstyle=bend, **look))
    for name, found in pieces.items():
        ax.plot(*spot[name], "o", color=INK, markersize=3, zorder=4)
        for piece in found:
            title = areas[name][0] if groups is None else str(name)
            _text(ax, states.centre(piece)[0] - (0, 14), title, INK, 8, halo=True)
    if routes:
        keys = [top, top / 2, top / 10]
        lines = [Line2D([], [], lw=WIDEST_ARROW * key / top, c=ARROW, alpha=0.7, solid_capstyle="butt") for key in keys]
        place: dict[str, Any] = {"loc": "lower center", "ncols": 3, "frameon": False}
        legend = ax.legend(lines, [f"{key:,.12g}" for key in keys], title=label, fontsize=8, title_fontsize=9, **place)
        legend.get_title().set_parse_math(False)
    cut = f"The {MOST_ARROWS} largest of {len(routes):,} flows." if len(routes) > MOST_ARROWS else ""
    _footnote(ax, places.keys() - areas.keys(), cut if routes else "No flows between these places.")


def _round_up(size: float) -> float:
    power = 10.0 ** math.floor(math.log10(size))
    return next(step * power for step in (1, 2, 3, 5, 10) if step * power >= size)


def _areas(names: Iterable[Any], groups: Groups) -> Areas:
    """The states of each name that has a place on the map."""
    if groups is None:
        return {name: [code] for name in names if (code := state_code(name))}
    members: dict[str, list[str]] = {}
    for state, group in dict(groups).items():
        if code := state_code(state):
            members.setdefault(fold(str(group)), []).append(code)
    return {name: members[fold(str(name))] for name in names if fold(str(name)) in members}


def _worth_a_label(codes: list[str]) -> list[frozenset[str]]:
    main, *outlying = states.pieces(codes)
    return [main, *(piece for piece in outlying if not piece <= CALLOUTS.keys())]


def _has_gaps(areas: Areas) -> bool:
    return bool(states.NAMES.keys() - {"DC"} - {code for codes in areas.values() for code in codes})


def _colour_scale(values: list[float]) -> tuple[Any, Any]:
    from matplotlib import colormaps
    from matplotlib.colors import ListedColormap, Normalize

    low, high = min([0.0, *values]), max([0.0, *values])
    reach = max(-low, high)
    if reach < NOISE:  # rounding noise must not be painted as change
        low, high, reach = -1.0, 1.0, 1.0
    low, high = -reach if low < -1e-8 * reach else 0.0, reach if high > 1e-8 * reach else 0.0
    return Normalize(low, high), ListedColormap(colormaps["RdBu"](0.5 + 0.43 * np.linspace(low, high, 255) / reach))


def formatter(fmt: Format | None, values: list[float]) -> Callable[[float], str]:
    """Three digits of the largest value, or the decimals of `fmt`. A value that these would hide gets more."""
    if callable(fmt):
        return fmt
    pattern = fmt if fmt and "{" in fmt else f"{{:{fmt or ''}}}"
    largest = max(map(abs, values), default=0)
    noise = max(NOISE, NEGLIGIBLE * largest)
    if open_ended := re.search(r"\{:(\+?),?\}", pattern):
        zero = pattern.replace(open_ended[0], "0").format()
        pattern = pattern.replace(open_ended[0], f"{{:{open_ended[1]},.{_decimals(largest, 3)}f}}")
    else:
        zero = pattern.format(0.0)

    def write(value: float) -> str:
        if pattern.format(abs(value)) != pattern.format(0.0):
            return pattern.format(value)
        if abs(value) < noise:
            return zero
        digits = 2 if pattern.format(largest) == pattern.format(0.0) else 1
        return re.sub(r"\.\d+f", f".{_decimals(value, digits)}f", pattern).format(value)

    return write


def _decimals(value: float, digits: int) -> int:
    return max(0, digits - 1 - math.floor(math.log10(abs(value)))) if abs(value) >= NOISE else 0


def _draw_states(ax: Axes, areas: Areas, colours: Mapping[Any, Any]) -> None:
    from matplotlib.collections import LineCollection, PolyCollection

    fill = dict.fromkeys(states.NAMES, NO_DATA) | {code: colours[name] for name in areas for code in areas[name]}
    shapes, faces = zip(*((ring, fill[code]) for code in fill for ring in states.rings(code)), strict=True)
    ax.add_collection(PolyCollection(shapes, facecolors=faces, edgecolors="#ffffff90", linewidths=0.5))
    borders = [line for codes in areas.values() for line in states.border(codes)]
    ax.add_collection(LineCollection(borders, colors="#59636e", linewidths=0.6))
    ax.set(xlim=(-10, 1000), ylim=(-100, 610), aspect="equal")
    ax.set_axis_off()


def _label(ax: Axes, piece: frozenset[str], title: str, value: str, colour: str, size: float) -> None:
    spot = states.centre(piece)[0]
    if piece <= CALLOUTS.keys():
        x, y = CALLOUTS[min(piece)]
        ax.plot([spot[0], x], [spot[1], y], color="#59636e", linewidth=0.4)
        _text(ax, (x, y), f" {title} {value} ", INK, size, align="left" if x > spot[0] else "right")
    else:
        _text(ax, spot, f"{title}\n{value}", colour, size, halo=size > 7)


def _text(ax: Axes, at: Any, text: str, colour: str, size: float, halo: bool = False, align: str = "center") -> None:
    box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "alpha": 0.8, "linewidth": 0} if halo else None
    look: dict[str, Any] = {
        "color": INK if halo else colour,
        "fontsize": size,
        "ha": align,
        "va": "center",
        "bbox": box,
    }
    ax.text(at[0], at[1], text, parse_math=False, zorder=5, **look)


def _footnote(ax: Axes, unplaced: Iterable[Any], remark: str) -> None:
    names = sorted(map(str, unplaced))
    lines = [remark, f"Not on the map: {some(names, 4)}." if names else ""]
    ax.text(1000, -15, "\n".join(filter(None, lines)), ha="right", fontsize=7, color="#59636e", parse_math=False)
