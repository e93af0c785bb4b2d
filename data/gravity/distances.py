"""Miles between states and ports: as given, or from the coordinates of the places in them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from milkshed.common.names import some, suggest
from milkshed.errors import InputError
from milkshed.models.gravity.calibration import LEAST_MILES
from milkshed.tables import Column, Problems, Source, Table
from milkshed.tables.layout import nearest
from milkshed.tables.problems import MOST_LISTED

EARTH_RADIUS_MILES = 3958.8
MOST_MILES = 25_000  # once round the Earth
MOST_POINTS = 25_000
ROWS_AT_ONCE = 64

DISTANCES = Table(
    "distances",
    (
        Column("origin", "name", domain="place", aliases=("from",)),
        Column("destination", "name", domain="place", aliases=("to",)),
        Column("miles", high=MOST_MILES, unit="miles"),
    ),
    key=("origin", "destination"),
    optional=True,
    matrix=("origin", "destination", "miles"),
)
COORDINATES = Table(
    "coordinates",
    (
        Column("place", "name", domain="place"),
        Column("latitude", low=-90, high=90, aliases=("lat",), unit="degrees"),
        Column("longitude", low=-180, high=180, aliases=("lon", "long", "lng"), unit="degrees"),
        Column("weight", positive=True, optional=True, unit="any quantity"),
    ),
    key=("place", "latitude", "longitude"),
    optional=True,
)

Tables = Mapping[str, pd.DataFrame]
Route = tuple[str, str]


def read_miles(source: Source, tables: Tables, names: list[str], problems: Problems) -> pd.DataFrame:
    """A square table of `names`, with NaN where the distance is unknown. Coordinates fill the gaps in distances."""
    if not tables.keys() & {"distances", "coordinates"}:
        raise InputError(f"{source.path}: the table distances is missing. Add it, or a table of coordinates.")
    miles = pd.DataFrame(np.nan, index=names, columns=names)
    if "distances" in tables:
        given = tables["distances"]
        given = given[given["origin"].isin(names) & given["destination"].isin(names)]
        miles = miles.fillna(given.pivot(index="origin", columns="destination", values="miles"))
        miles = miles.fillna(miles.T)  # a distance given one way serves both ways
    if "coordinates" in tables:
        is_known = tables["coordinates"]["place"].isin(names)
        unknown = tables["coordinates"]["place"][~is_known].drop_duplicates()
        for row, place in unknown[:MOST_LISTED].items():  # skipping one misspelt point would shift its state
            fault = f"'{place}' is not a state or port in the other tables. Correct or delete it."
            problems.add(source.where("coordinates", row), f"{fault} {suggest(place, names)}")
        problems.count_more(len(unknown) - MOST_LISTED)
        points = tables["coordinates"][is_known]
        if len(points) > MOST_POINTS:
            raise InputError(
                f"{source.where('coordinates')}: it has {len(points):,} points, and the limit is {MOST_POINTS:,}. "
                "Keep those with most weight."
            )
        miles = miles.fillna(mean_miles(points.assign(weight=points.get("weight", 1.0))))
    return miles


def check_routes(source: Source, tables: Tables, miles: pd.DataFrame, routes: list[Route], problems: Problems) -> None:
    """Name the routes that have no distance. A place with none at all is one problem, and perhaps a misspelling."""
    present = [name for name in ("distances", "coordinates") if name in tables]
    where = " and ".join(map(source.where, present))
    known = miles.notna().to_dict("index")
    missing = [(a, b) for a, b in routes if not known[a][b]]
    columns = [
        tables[name][key] for name in present for key in ("origin", "destination", "place") if key in tables[name]
    ]
    listed = set(pd.concat(columns))
    spare = sorted(listed - set(miles.index))

    def hint(*places: str) -> str:
        alike = [(place, close) for place in places if (close := nearest(place, spare, 0.6))]
        return f" If '{alike[0][1]}' there means '{alike[0][0]}', spell the two alike." if alike else ""

    for place in dict.fromkeys(place for route in missing for place in route if place not in listed):
        advice = f" Or did you mean '{close}'?" if (close := nearest(place, set(miles.index) & listed, 0.6)) else ""
        problems.add(where, f"every distance of '{place}' is missing. Add them.{hint(place) or advice}")
    pairs = list({frozenset(route): route for route in reversed(missing) if set(route) <= listed}.values())[::-1]
    for a, b in pairs[:MOST_LISTED]:
        route = f"within '{a}'" if a == b else f"from '{a}' to '{b}'"
        problems.add(where, f"the distance {route} is missing. Add it.{hint(a, b)}")
    problems.count_more(len(pairs) - MOST_LISTED)


def describe_miles(tables: Tables, miles: pd.DataFrame, routes: list[Route]) -> list[str]:
    """Notes on the distances that the model uses."""
    notes = ["Distances that were not given are great-circle miles between the coordinates."] * (
        "coordinates" in tables
    )
    if "distances" in tables:
        listed = {*tables["distances"]["origin"], *tables["distances"]["destination"]}
        if unused := sorted(listed - set(miles.index)):
            notes.append(f"The distances of {some(unused)} are not used: no state or port in the data has such a name.")
    lengths = miles.to_dict("index")
    if short := [f"within {a}" if a == b else f"{a} to {b}" for a, b in routes if lengths[a][b] < LEAST_MILES]:
        notes.append(
            f"Distances under {LEAST_MILES:g} mile count as {LEAST_MILES:g}, which makes those routes free of cost and "
            f"draws trade to them: {some(short)}. For a state of any size, give the distance within it, or the "
            "coordinates of several points."
        )
    return notes


def mean_miles(points: pd.DataFrame) -> pd.DataFrame:
    """Weighted means of the great-circle distances between the points of each pair of places, or within one place.

    `points` has the columns place, latitude, longitude and weight.
    """
    from scipy.spatial.distance import cdist

    latitude, longitude = np.radians(points[["latitude", "longitude"]].to_numpy(float)).T
    unit = np.column_stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )
    members = pd.get_dummies(points["place"], dtype=float).mul(points["weight"], axis="index")
    weights = (members / members.sum()).to_numpy()
    means = np.zeros((weights.shape[1],) * 2)
    for start in range(0, len(points), ROWS_AT_ONCE):
        rows = slice(start, start + ROWS_AT_ONCE)
        angles = 2 * np.arcsin(np.minimum(cdist(unit[rows], unit[start:]) / 2, 1))
        angles[:, :ROWS_AT_ONCE] /= 2  # the transpose below supplies the pairs left out, and repeats these
        means += weights[rows].T @ (angles @ weights[start:])
    means = means + means.T
    return pd.DataFrame(EARTH_RADIUS_MILES * means, index=members.columns, columns=members.columns)
