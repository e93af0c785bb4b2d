"""Rebuild us_states.json from the us-atlas package, whose outlines are the Census Bureau's public-domain boundaries.

npm pack us-atlas@3.0.1 && tar xzf us-atlas-3.0.1.tgz
python -m milkshed.output.make_outlines package
"""

import json
import sys
from pathlib import Path

import numpy as np

TOLERANCE = 0.6  # on a map 975 wide
CREDIT = "Simplified from us-atlas 3.0.1, after the U.S. Census Bureau's public-domain 2017 cartographic boundaries."


def simplify(points: np.ndarray) -> np.ndarray:
    """Douglas-Peucker. The ends stay, so neighbours still meet."""
    if len(points) < 3:
        return points
    chord, offsets = points[-1] - points[0], points - points[0]
    along = np.clip(offsets @ chord / max(chord @ chord, 1e-12), 0, 1)
    distance = np.linalg.norm(offsets - np.outer(along, chord), axis=1)
    far = int(distance.argmax())
    if distance[far] <= TOLERANCE:
        return points[[0, -1]]
    return np.vstack([simplify(points[: far + 1])[:-1], simplify(points[far:])])


def main(package: Path) -> None:
    atlas = json.loads((package / "states-albers-10m.json").read_text())
    scale, shift = atlas["transform"]["scale"], atlas["transform"]["translate"]
    arcs = [simplify(np.cumsum(arc, axis=0) * scale + shift) * (1, -1) + (0, 610) for arc in atlas["arcs"]]
    states = {}
    for state in atlas["objects"]["states"]["geometries"]:
        polygons = [state["arcs"]] if state["type"] == "Polygon" else state["arcs"]
        states[state["properties"]["name"]] = [polygon[0] for polygon in polygons]
    outlines = {
        "credit": CREDIT,
        "licence": " ".join((package / "LICENSE").read_text().split()),
        "states": states,
        "arcs": [np.round(arc, 1).tolist() for arc in arcs],
    }
    Path(__file__).with_name("us_states.json").write_text(json.dumps(outlines, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
