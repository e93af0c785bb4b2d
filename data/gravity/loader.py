"""Reading and checking the accounts: values by state and by port, and distances or coordinates."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from milkshed.common.names import match, suggest
from milkshed.data.gravity.distances import COORDINATES, DISTANCES, check_routes, describe_miles, read_miles
from milkshed.models.gravity.calibration import ALL_EXPORTED, Accounts
from milkshed.tables import Column, DataSet, Problems, Source, Table

MOST_GOODS, MOST_STATES, MOST_PORTS = 200, 250, 250
LARGEST_VALUE = 1e30
BALANCE_TOLERANCE = 1e-6  # of supply; a gap this small is rounding, and is spread over absorption

STATES = Table(
    "states",
    (
        Column("good", "name", domain="good", defines=True, aliases=("commodity",)),
        Column("state", "name", domain="place", aliases=("region",)),
        Column("production", high=LARGEST_VALUE),
        Column("absorption", high=LARGEST_VALUE),
    ),
    key=("good", "state"),
)
PORTS = Table(
    "ports",
    (
        Column("good", "name", domain="good", aliases=("commodity",)),
        Column("port", "name", domain="place"),
        Column("exports", high=LARGEST_VALUE),
        Column("imports", high=LARGEST_VALUE),
        Column("state", "name", domain="place", optional=True, blanks=True),
    ),
    key=("good", "port"),
    optional=True,
)
TABLES = (STATES, PORTS, DISTANCES, COORDINATES)
SOYBEANS_AND_WHEAT = DataSet(
    "gravity",
    "Soybeans and wheat by U.S. state and port, with absorption in proportion to population",
    Path(__file__).parent / "soybeans_wheat",
    TABLES,
)

PROXY_NOTE = (
    "Absorption is a proxy: each state's share of it is its share of the population, which misplaces crushing, milling "
    "and feeding. Exports by state depend little on it, but the flows between states are only illustrative."
)
BUILTIN_NOTE = "The built-in data has no imports, and splits a state's port exports equally among its ports."


@dataclass(frozen=True)
class TradeData:
    goods: list[Accounts]  # all over the same states and ports
    port_states: dict[str, str]  # for the ports that lie in one of the states
    money: str
    notes: list[str]


def load(source: Source, rescale_absorption: bool = False) -> TradeData:
    tables = source.read(TABLES)
    states = tables["states"]
    ports = tables.get("ports", pd.DataFrame(columns=["good", "port", "exports", "imports"]))
    state_names, port_names = list(states["state"].unique()), list(ports["port"].unique())
    _check_size(source, states["good"].nunique(), len(state_names), len(port_names))

    problems = Problems()
    notes = [PROXY_NOTE] * _has_population_proxy(states) + [BUILTIN_NOTE] * source.builtin
    for row, port in ports["port"][ports["port"].isin(state_names)].drop_duplicates().items():
        problems.add(
            source.where("ports", row), f"'{port}' is also a state, so its distances are ambiguous. Rename the port."
        )
    port_states = _port_states(source, ports, state_names, problems)
    miles = read_miles(source, tables, list(dict.fromkeys(state_names + port_names)), problems)
    goods = []
    for good, rows in states.groupby("good", sort=False):
        by_state = _values(rows, "state", state_names, ["production", "absorption"])
        by_port = _values(ports[ports["good"] == good], "port", port_names, ["exports", "imports"])
        where = f"{source.where('states')}, good '{good}' (from row {rows.index[0]})"
        try:
            scale = _absorption_scale(by_state.sum(), by_port.sum(), rescale_absorption)
        except ValueError as error:
            problems.add(where, str(error))
            scale = 1.0
        if abs(scale - 1) > 10 * BALANCE_TOLERANCE:
            notes.append(f"Absorption of {good} was multiplied by {scale:.6g} in every state to balance the accounts.")
        absorption = scale * by_state["absorption"]
        goods.append(Accounts(good, by_state["production"], absorption, by_port["exports"], by_port["imports"], miles))
    routes = list(dict.fromkeys(route for data in goods for route in data.routes))
    check_routes(source, tables, miles, routes, problems)
    problems.raise_if_any()
    notes += describe_miles(tables, miles, routes)
    return TradeData(goods, port_states, "million dollars" if source.builtin else "the data's unit of money", notes)


def _check_size(source: Source, goods: int, states: int, ports: int) -> None:
    problems = Problems()
    for table, noun, count, most in (
        ("states", "goods", goods, MOST_GOODS),
        ("states", "states", states, MOST_STATES),
        ("ports", "ports", ports, MOST_PORTS),
    ):
        if count > most:
            problems.add(source.where(table), f"it has {count:,} {noun}, and the limit is {most}. Combine some.")
    problems.raise_if_any()


def _values(rows: pd.DataFrame, key: str, names: list[str], columns: list[str]) -> pd.DataFrame:
    """One good's rows. A state or port without a row has none of the good."""
    return rows.set_index(key)[columns].astype(float).reindex(names, fill_value=0.0)


def _absorption_scale(states: pd.Series, ports: pd.Series, may_rescale: bool) -> float:
    """The factor that balances a good's totals exactly. Raises ValueError if there is none, or none is allowed."""
    production, absorption = states["production"], states["absorption"]
    exports, imports = ports["exports"], ports["imports"]
    supply = production + imports
    if supply == 0:
        raise ValueError("it has no production and no imports. Add them, or delete the good's rows.")
    if exports > production * (1 + ALL_EXPORTED):
        raise ValueError(
            f"exports of {exports:,.10g} exceed production of {production:,.10g}. The model has no re-exports or "
            "stocks, so take those out of exports, and check that states and ports use one unit of money."
        )
    available = supply - exports if supply - exports > ALL_EXPORTED * supply else 0.0
    gap = available - absorption
    can_rescale = absorption > 0 or not available
    if can_rescale and (may_rescale or abs(gap) <= BALANCE_TOLERANCE * supply):
        return available / absorption if absorption else 1.0
    remedy = (
        "Correct the values, or add --rescale-absorption to make absorption fit" if can_rescale else "Add absorption"
    )
    raise ValueError(
        f"the accounts do not balance. Production {production:,.10g} + imports {imports:,.10g} "
        f"{'exceed' if gap > 0 else 'fall short of'} absorption {absorption:,.10g} + exports {exports:,.10g} by a gap "
        f"of {abs(gap):,.7g} ({100 * abs(gap) / supply:.3g}% of supply). {remedy}."
    )


def _port_states(source: Source, ports: pd.DataFrame, states: list[str], problems: Problems) -> dict[str, str]:
    """A port's state is given in the column `state`, or begins the port's name, as in LA_NEWO."""
    given: dict[str, str] = {}
    for row, port, state in ports.reindex(columns=["port", "state"]).dropna().itertuples():
        if state not in states:
            fault = f"'{state}' is not a state in {source.where('states')}. {suggest(state, states)}"
            problems.add(source.where("ports", row), fault)
        elif given.setdefault(port, state) != state:
            fault = f"'{port}' is in {state} here and in {given[port]} above. Give it one state."
            problems.add(source.where("ports", row), fault)
    by_prefix = {port: match(re.split(r"[\s_-]", port)[0], states) for port in ports["port"].unique()}
    return {port: state for port, state in by_prefix.items() if state} | given


def _has_population_proxy(states: pd.DataFrame) -> bool:
    """Whether some good has the built-in shares of absorption, as it does in an edited template too."""
    builtin = pd.read_csv(SOYBEANS_AND_WHEAT.folder / "states.csv").groupby("state")["absorption"].sum()
    for _, rows in states.groupby("good"):
        absorption = rows.set_index(rows["state"].str.upper())["absorption"].reindex(builtin.index)
        if absorption.sum() and np.allclose(absorption / absorption.sum(), builtin / builtin.sum(), atol=1e-4):
            return True
    return False
