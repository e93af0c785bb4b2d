"""The time to net raw milk shipments should grow with their number, and little faster."""

import random
import sys

import pandas as pd
from measure import median_seconds, target

from milkshed.data.fmmo import US2017
from milkshed.data.fmmo.raw_shipments import tidy
from milkshed.tables import Problems, Source


def seconds(places: int, regions: int) -> float:
    """Every place ships to every other."""
    draw = random.Random(0).random
    names = [f"Region {number}" for number in range(regions)]
    ends = names if places == regions else [f"place{number}" for number in range(places)]
    region_of = {end: names[number % regions] for number, end in enumerate(ends)}
    raw = pd.DataFrame([(i, j, draw()) for i in ends for j in ends], columns=["origin", "destination", "quantity_lb"])
    return median_seconds(lambda: tidy(raw, names, region_of, Source(US2017.folder), Problems()))


def main() -> int:
    met = [
        target("Time for 16 times the rows, in 2 regions", seconds(300, 2) / seconds(75, 2), at_most=32),
        target("Time for 16 times the routes between regions", seconds(300, 300) / seconds(75, 75), at_most=48),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
