"""The names and outlines of the U.S. states, on an Albers map 975 wide and 610 high with Alaska and Hawaii inset."""

import json
from collections import Counter
from collections.abc import Collection
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from milkshed.common.names import fold

NAMES = {
    "AL": "Alabama", "AK": "Alaska", "AZ": "Arizona", "AR": "Arkansas", "CA": "California", "CO": "Colorado",
    "CT": "Connecticut", "DE": "Delaware", "DC": "District of Columbia", "FL": "Florida", "GA": "Georgia",
    "HI": "Hawaii", "ID": "Idaho", "IL": "Illinois", "IN": "Indiana", "IA": "Iowa", "KS": "Kansas", "KY": "Kentucky",
    "LA": "Louisiana", "ME": "Maine", "MD": "Maryland", "MA": "Massachusetts", "MI": "Michigan", "MN": "Minnesota",
    "MS": "Mississippi", "MO": "Missouri", "MT": "Montana", "NE": "Nebraska", "NV": "Nevada", "NH": "New Hampshire",
    "NJ": "New Jersey", "NM": "New Mexico", "NY": "New York", "NC": "North Carolina", "ND": "North Dakota",
    "OH": "Ohio", "OK": "Oklahoma", "OR": "Oregon", "PA": "Pennsylvania", "RI": "Rhode Island",
    "SC": "South Carolina", "SD": "South Dakota", "TN": "Tennessee", "TX": "Texas", "UT": "Utah", "VT": "Vermont",
    "VA": "Virginia", "WA": "Washington", "WV": "West Virginia", "WI": "Wisconsin", "WY": "Wyoming",
}  # fmt: skip
INSET = {"AK", "HI"}

_CODES = {fold(spelling): code for code, name in NAMES.items() for spelling in (code, name)} | {"washingtondc": "DC"}


def state_code(name: str) -> str | None:
    """The postal code of a state given by code or by name, in any case. None if it is not a state."""
    return _CODES.get(fold(str(name).replace(".", "").replace(",", "")))


@cache
def _topology() -> dict[str, Any]:
    """A state is rings of numbered arcs, so neighbours share an arc. Arc `~n` is arc `n` backwards."""
    return json.loads(Path(__file__).with_name("us_states.json").read_text(encoding="utf-8"))


def _arc(number: int) -> np.ndarray:
    return np.array(_topology()["arcs"][number] if number >= 0 else _topology()["arcs"][~number][::-1])


@cache
def _arcs_of(code: str) -> frozenset[int]:
    return frozenset(max(number, ~number) for ring in _topology()["states"][NAMES[code]] for number in ring)


@cache
def rings(code: str) -> list[np.ndarray]:
    return [np.vstack([_arc(number) for number in ring]) for ring in _topology()["states"][NAMES[code]]]


def border(codes: Collection[str]) -> list[np.ndarray]:
    """The lines round a set of states, without those between them."""
    uses = Counter(number for code in codes for number in _arcs_of(code))
    return [_arc(number) for number in sorted(uses) if uses[number] == 1]


def pieces(codes: Collection[str]) -> list[frozenset[str]]:
    """The states in contiguous pieces, roomiest first and insets last."""
    found: list[frozenset[str]] = []
    for code in sorted(codes):
        touching = [piece for piece in found if any(_arcs_of(code) & _arcs_of(other) for other in piece)]
        found = [piece for piece in found if piece not in touching] + [frozenset({code}).union(*touching)]
    return sorted(found, key=lambda piece: (piece <= INSET, -centre(piece)[1]))


@cache
def centre(codes: frozenset[str]) -> tuple[np.ndarray, float]:
    """A point well inside these states and near their middle, and its distance from their border."""
    from matplotlib.path import Path as Outline

    lines = border(codes)
    starts, steps = np.vstack([line[:-1] for line in lines]), np.vstack([np.diff(line, axis=0) for line in lines])
    points = np.linspace(starts.min(axis=0), starts.max(axis=0), 31)
    points = np.stack(np.meshgrid(*points.T), axis=-1).reshape(-1, 2)
    inside = np.any([Outline(ring).contains_points(points) for code in codes for ring in rings(code)], axis=0)
    points = points[inside] if inside.any() else points
    offsets = points[:, None] - starts
    along = np.clip((offsets * steps).sum(axis=2) / np.maximum((steps**2).sum(axis=1), 1e-12), 0, 1)
    room = np.linalg.norm(offsets - along[..., None] * steps, axis=2).min(axis=1)
    best = np.argmax(room - 0.2 * np.linalg.norm(points - points.mean(axis=0), axis=1))
    return points[best], float(room[best])
