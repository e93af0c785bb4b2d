"""One spelling for a U.S. state that the tables give both by name and by postal code."""

from collections.abc import Mapping

import pandas as pd

from milkshed.output.states import state_code
from milkshed.tables import Problems, Source

PLACE_COLUMNS = {
    "states": ["state"],
    "ports": ["state"],
    "distances": ["origin", "destination"],
    "coordinates": ["place"],
}


def respell_states(source: Source, tables: Mapping[str, pd.DataFrame], problems: Problems) -> dict[str, pd.DataFrame]:
    """The tables with each state as `states` first spells it. A port called Washington or LA stays a port."""
    states, ports = tables["states"], set(tables["ports"]["port"]) if "ports" in tables else set()
    first: dict[str | None, str] = {}
    for name in states["state"].unique():
        first.setdefault(state_code(name), name)
    first.pop(None, None)
    kept = ports | _distinct_twins(tables)

    def respelt(names: pd.Series) -> pd.Series:
        others = {name: first.get(state_code(name), name) for name in set(names.dropna()) - kept}
        changed = {old: new for old, new in others.items() if old != new}
        return names.replace(changed) if changed else names

    found = dict(tables)
    for name in tables.keys() & PLACE_COLUMNS.keys():
        columns = [column for column in PLACE_COLUMNS[name] if column in tables[name]]
        found[name] = tables[name].assign(**{column: respelt(tables[name][column]) for column in columns})

    for row in states.index[found["states"].duplicated(["good", "state"])]:
        fault = f"'{states.at[row, 'state']}' repeats '{found['states'].at[row, 'state']}' for this good. Keep one row."
        problems.add(source.where("states", row), fault)
    problems.raise_if_any()
    if "distances" in found:
        found["distances"] = _without_repeats(source, tables["distances"], found["distances"])
    return found


def _distinct_twins(tables: Mapping[str, pd.DataFrame]) -> set[str]:
    """Names such as GA and Georgia, where one good has both and each has a place of its own."""
    states = tables["states"].assign(code=tables["states"]["state"].map(state_code)).dropna(subset="code")
    twins = states[states.duplicated(["good", "code"], keep=False)]
    located = {
        place
        for table, column in (("distances", "origin"), ("coordinates", "place"))
        if table in tables
        for place in tables[table][column].unique()
    }
    return {name for _, names in twins.groupby("code")["state"] if set(names) <= located for name in names}


def _without_repeats(source: Source, given: pd.DataFrame, respelt: pd.DataFrame) -> pd.DataFrame:
    """Where a route stands under two spellings, the row spelt as in `states` counts."""
    route = ["origin", "destination"]
    rows = respelt.reset_index(names="row")  # a matrix has many cells to a row
    changes = (given[route].to_numpy() != respelt[route].to_numpy()).sum(axis=1)
    rows = rows.iloc[changes.argsort(kind="stable")]
    differing = rows[rows["miles"] != rows.groupby(route)["miles"].transform("first")]
    if len(differing):
        row, origin, destination = differing.iloc[0][["row", *route]]
        source.warn(
            source.where("distances", row),
            f"the distance from {origin} to {destination} is also given under another spelling, with other miles. "
            f"{len(differing):,} such rows are not used. Delete them, or the others.",
        )
    return rows.drop_duplicates(route).sort_index().set_index("row").rename_axis(None)
