"""Reading and checking the accounts: values by state and by port, and distances or coordinates."""

import re
from dataclasses import dataclass, field

import pandas as pd

from milkshed.common.names import match, suggest
from milkshed.data.gravity.distances import COORDINATES, DISTANCES, check_routes, describe_miles, read_miles
from milkshed.data.gravity.partners import PARTNERS, UNIT_VALUES, read_partners
from milkshed.data.gravity.provenance import BUILT_IN, BUILTIN_NOTE, FOLDERS, OWN, PROXY_NOTE, Provenance, proxy_notes
from milkshed.data.gravity.sizes import check_places, check_rescaling, slip_hint
from milkshed.data.gravity.spellings import respell_states
from milkshed.models.gravity.calibration import ALL_EXPORTED, Accounts
from milkshed.output.states import state_code
from milkshed.parameters import Parameter
from milkshed.parameters.settings import Settings
from milkshed.tables import Column, DataSet, Problems, Source, Table

__all__ = ["BUILTIN_NOTE", "PROXY_NOTE", "TradeData", "load"]

MOST_GOODS, MOST_STATES, MOST_PORTS = 200, 250, 250
LARGEST_VALUE = 1e30
BALANCE_TOLERANCE = 1e-6  # of supply; a gap this small is rounding, and is spread over absorption

STATES = Table(
    "states",
    (
        Column("good", "name", domain="good", defines=True, aliases=("commodity",)),
        Column("state", "name", domain="place", aliases=("region",)),
        Column("production", high=LARGEST_VALUE, unit="any money"),
        Column("absorption", high=LARGEST_VALUE, unit="any money"),
    ),
    key=("good", "state"),
)
PORTS = Table(
    "ports",
    (
        Column("good", "name", domain="good", aliases=("commodity",)),
        Column("port", "name", domain="place"),
        Column("exports", high=LARGEST_VALUE, unit="any money"),
        Column("imports", high=LARGEST_VALUE, unit="any money"),
        Column("state", "name", domain="place", optional=True, blanks=True),
    ),
    key=("good", "port"),
    optional=True,
)
TABLES = (STATES, PORTS, DISTANCES, COORDINATES, PARTNERS, UNIT_VALUES)
SOYBEANS_AND_WHEAT = DataSet(
    "gravity",
    "Oilseeds and wheat by U.S. state and port in 2017, with absorption in proportion to population",
    FOLDERS[2017],
    TABLES,
)
CROPS_2024 = DataSet(
    "gravity_2024", "Corn, sorghum, soybeans and wheat by U.S. state, port and buyer in 2024", FOLDERS[2024], TABLES
)
YEARS = {2017: SOYBEANS_AND_WHEAT, 2024: CROPS_2024}
YEAR = Parameter(
    "year",
    "the built-in data; 2017 has osd (oilseeds) and wht, and 2024 has corn, sorghum, soybeans and wheat, with buyers",
    2017,
    kind="integer",
    choices=tuple(map(str, YEARS)),
)


@dataclass(frozen=True)
class TradeData:
    goods: list[Accounts]  # all over the same states and ports
    port_states: dict[str, str]  # for the ports that lie in one of the states
    money: str
    notes: list[str]
    provenance: Provenance = OWN
    unit_values: dict[str, tuple[float, str]] = field(default_factory=dict)  # as in (10.2, "dollars a bushel")


def source_of_year(source: Source, settings: Settings) -> Source:
    """The built-in data of the year chosen, unless the user gave their own."""
    if source.builtin:
        year = settings.get("year")
        return source if year == YEAR.default else source.beside(YEARS[year].folder, builtin=True)
    if settings.is_set("year"):
        source.warn(
            f"year={settings.get('year')}",
            "it chooses among the built-in data, so this run does not use it: the figures are those of --data.",
        )
        del settings.used["year"]  # or run.json would date the user's figures
    return source


def load(source: Source, rescale_absorption: bool = False) -> TradeData:
    tables = source.read(TABLES)
    problems = Problems()
    tables = respell_states(source, tables, problems)
    states = tables["states"]
    ports = tables.get("ports", pd.DataFrame(columns=["good", "port", "exports", "imports"]))
    state_names, port_names = list(states["state"].unique()), list(ports["port"].unique())
    _check_size(source, states["good"].nunique(), len(state_names), len(port_names))

    about = BUILT_IN[2024 if source.path == CROPS_2024.folder else 2017] if source.builtin else OWN
    money = about.money if source.builtin else Accounts.money
    notes = [*proxy_notes(states), *about.notes]
    for row, port in ports["port"][ports["port"].isin(state_names)].drop_duplicates().items():
        problems.add(
            source.where("ports", row), f"'{port}' is also a state, so its distances are ambiguous. Rename the port."
        )
    port_states = _port_states(source, ports, state_names, problems)
    miles = read_miles(source, tables, list(dict.fromkeys(state_names + port_names)), problems)
    check_places(source, tables, problems)
    partners = read_partners(source, tables, problems)
    goods = []
    for good, rows in states.groupby("good", sort=False):
        by_state = _values(rows, "state", state_names, ["production", "absorption"])
        by_port = _values(ports[ports["good"] == good], "port", port_names, ["exports", "imports"])
        totals = by_state.sum().to_dict() | by_port.sum().to_dict()
        try:
            scale = _absorption_scale(totals, rescale_absorption)
        except ValueError as error:
            where = f"{source.where('states')}, good '{good}' (from row {rows.index[0]})"
            problems.add(where, str(error) + slip_hint(source, totals))
            scale = 1.0
        if abs(scale - 1) > 10 * BALANCE_TOLERANCE:
            check_rescaling(source, problems, good, totals, scale)
            notes.append(f"Absorption of {good} was multiplied by {scale:.6g} in every state to balance the accounts.")
        values = by_state["production"], scale * by_state["absorption"], by_port["exports"], by_port["imports"]
        goods.append(Accounts(good, *values, miles, partners.get(good, pd.DataFrame()), money))
    routes = list(dict.fromkeys(route for data in goods for route in data.routes))
    check_routes(source, tables, miles, routes, problems)
    problems.raise_if_any()
    notes += describe_miles(tables, miles, routes)
    prices = tables.get("unit_values", pd.DataFrame())
    unit_values = {row.good: (row.value, row.unit) for row in prices.itertuples()}
    return TradeData(goods, port_states, about.money, notes, about, unit_values)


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


def _absorption_scale(totals: dict[str, float], may_rescale: bool) -> float:
    """The factor that balances a good's totals exactly. Raises ValueError if there is none, or none is allowed."""
    production, absorption = totals["production"], totals["absorption"]
    exports, imports = totals["exports"], totals["imports"]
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
    by_code = {state_code(state): state for state in reversed(states) if state_code(state)}
    prefixes = {port: re.split(r"[\s_-]", port)[0] for port in ports["port"].unique()}
    by_prefix = {port: match(prefix, states) or by_code.get(state_code(prefix)) for port, prefix in prefixes.items()}
    return {port: state for port, state in by_prefix.items() if state} | given
