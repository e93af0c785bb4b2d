"""Slips of units in the accounts, the distances and the coordinates."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from milkshed.data.gravity.distances import mean_miles
from milkshed.models.gravity.calibration import LEAST_MILES
from milkshed.output.states import state_code
from milkshed.tables import Problems, Source
from milkshed.tables.scale import contradiction, unusual

FACTORS = (1e2, 1e3, 1e6, 1e9, 1e-2, 1e-3, 1e-6, 1e-9)
FAR = 30  # a ratio beyond this is a slip, and no matter of road against air miles or of kilometres
MOST_USUAL_RESCALING = 5
LEAST_USUAL_TRADE = 0.002  # of production
USUAL_MILES = 1_000  # between two U.S. states
# What may be in another unit than the rest: a table, a name for the figures, and their columns.
SUSPECTS = (
    ("ports", "exports and imports", ["exports", "imports"]),
    ("states", "figures of production", ["production"]),
    ("states", "figures of absorption", ["absorption"]),
    ("ports", "exports", ["exports"]),
    ("ports", "imports", ["imports"]),
)


def slipped(totals: Mapping[str, float]) -> tuple[str, str, float] | None:
    """The table and figures whose unit alone explains why a good's totals do not balance, and their factor."""

    def gap(columns: list[str], factor: float) -> float:
        mended = {name: total / factor if name in columns else total for name, total in totals.items()}
        supply = mended["production"] + mended["imports"]
        return abs(supply - mended["absorption"] - mended["exports"]) / supply

    if not totals["production"] + totals["imports"]:
        return None
    tries = [(gap(columns, factor), table, what, factor) for table, what, columns in SUSPECTS for factor in FACTORS]
    left, table, what, factor = min(tries, key=lambda one: round(one[0], 12))
    return (table, what, factor) if left < 1e-3 * min(gap([], 1), 1) else None


def check_rescaling(source: Source, problems: Problems, good: str, totals: Mapping[str, float], scale: float) -> None:
    """Rescaling absorption balances any figures, so it must not hide a slip in the others."""
    slip = slipped(totals)
    trade = (totals["exports"] + totals["imports"]) / (totals["production"] or 1)
    if slip and not slip[1].endswith("absorption"):
        evidence = f"the accounts of '{good}' balance without rescaling if only the unit of the {slip[1]} is changed"
        contradiction(source, problems, source.where(slip[0]), evidence + _or_the_states(source, slip), slip[2])
    elif scale and not 1 / MOST_USUAL_RESCALING < scale < MOST_USUAL_RESCALING:
        evidence = f"absorption of '{good}' is far from what production and {source.where('ports')} leave for it"
        unusual(source, source.where("states"), evidence, 1 / scale)
    elif totals["production"] and 0 < trade < LEAST_USUAL_TRADE:
        evidence = f"trade in '{good}' is only {100 * trade:.2g}% of its production in {source.where('states')}"
        unusual(source, source.where("ports"), evidence, trade / 0.2)


def slip_hint(source: Source, totals: Mapping[str, float]) -> str:
    if (slip := slipped(totals)) is None:
        return ""
    table, what, factor = slip
    size = f"{max(factor, 1 / factor):,.0f} times too {'large' if factor > 1 else 'small'}"
    return f" The {what} in {source.where(table)} look {size}{_or_the_states(source, slip)}."


def _or_the_states(source: Source, slip: tuple[str, str, float]) -> str:
    return f" (or all of {source.where('states')}, the other way)" if slip[1] == SUSPECTS[0][1] else ""


def check_places(source: Source, tables: Mapping[str, pd.DataFrame], problems: Problems) -> None:
    states = set(tables["states"]["state"])
    are_american = len(states) > 2 and all(map(state_code, states))
    if len(points := tables.get("coordinates", ())):
        _check_coordinates(source, points, are_american)
    if not len(given := tables.get("distances", ())):
        return
    where = source.where("distances")
    miles = given.set_index(["origin", "destination"])["miles"]
    miles = miles[(miles > 0) & (given["origin"] != given["destination"]).to_numpy()]
    if miles.empty:
        return
    is_interstate = miles.index.get_level_values(0).isin(states) & miles.index.get_level_values(1).isin(states)
    middle, interstate, to_ports = miles.median(), miles[is_interstate].median(), miles[~is_interstate].median()

    if len(back := (miles / miles.swaplevel().reindex(miles.index)).loc[lambda ratio: ratio > FAR]):
        a, b = back.idxmax()
        evidence = f"it is {miles[a, b]:,.6g} miles from {a} to {b}, and {miles[b, a]:,.6g} back"
        contradiction(source, problems, where, evidence, back.max())
    elif _is_far(ratio := _over_the_coordinates(miles, tables)):
        evidence = f"its miles are {ratio:,.3g} times those between the points in {source.where('coordinates')}"
        contradiction(source, problems, where, evidence, ratio)
    elif _is_far(to_ports / interstate):
        evidence = f"a port is typically {to_ports:,.4g} miles from a state, and another state {interstate:,.4g}"
        unusual(source, where, evidence, to_ports / interstate)
    elif middle < (USUAL_MILES / FAR if are_american else 5 * LEAST_MILES):
        unusual(source, where, f"half of its distances are {middle:.3g} miles or less", middle / USUAL_MILES)


def _is_far(ratio: float) -> bool:
    return ratio > FAR or ratio < 1 / FAR


def _over_the_coordinates(miles: pd.Series, tables: Mapping[str, pd.DataFrame]) -> float:
    if not len(points := tables.get("coordinates", ())):
        return np.nan
    by_air = mean_miles(points.drop_duplicates("place").assign(weight=1.0)).stack()
    return (miles / by_air[by_air > 0].reindex(miles.index)).median()


def _check_coordinates(source: Source, points: pd.DataFrame, are_american: bool) -> None:
    where = source.where("coordinates")
    for column, usual in (("latitude", 45), ("longitude", 100)):
        if 0 < (largest := points[column].abs().max()) <= np.pi:
            unusual(source, where, f"no {column} is beyond {largest:.3g} degrees", largest / usual)
            return
    latitude, longitude = points["latitude"].median(), points["longitude"].median()
    if are_american and not (18 < latitude < 72 and 65 < abs(longitude) < 300):
        fault = f"its points centre on latitude {latitude:.3g} and longitude {longitude:.3g}, far from the U.S. states"
        source.warn(where, f"{fault} that they name. Check that the two columns are in degrees, and not swapped.")
