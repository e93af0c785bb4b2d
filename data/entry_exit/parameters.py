"""The table of parameter values: one row for each of Table 1, and optionally the horizon and the quota's."""

import math
from pathlib import Path

from milkshed.common.names import match, some, suggest
from milkshed.models.entry_exit.parameters import PARAMETERS, TABLE_1, Industry, further_levers
from milkshed.tables import Column, DataSet, Problems, Source, Table
from milkshed.tables.scale import unusual

TABLE = Table("parameters", (Column("name", "name", aliases=("parameter",)), Column("value", low=None)), key=("name",))
GERMANY = DataSet(
    "germany2003",
    "Table 1 of the entry and exit paper: West German dairy farms in 2003",
    Path(__file__).parent / "germany2003",
    (TABLE,),
)
PRICES = (0.05, 0.35, 5.0)  # of a kg of milk: the least, the usual and the most without a warning
USUAL_PRICE = "where about 0.35 is usual in euros or dollars"
ERRATUM = (
    "Erratum: the paper's Table 1 prints the shock variance var_eps as 0.0001, but its Table 2 follows from 0.001, "
    "which the built-in data holds. --scenario printed_variance gives the results of the printed figure."
)
SCOPE = "These figures describe the paper's West German industry. They are no forecast of U.S. farm numbers."
EXIT_RATE = (
    "The exit rate is the share of the period's farms that leave. For the quota, the paper prints the mass that leaves "
    "instead (exit_mass in results.csv)."
)


def load_parameters(source: Source) -> dict[str, float]:
    frame = source.read([TABLE])[TABLE.name]
    known = {one.name: one for one in PARAMETERS if one.kind != "text" and one not in further_levers()}
    problems = Problems()
    values, named = {}, set()
    for row, typed, value in zip(frame.index, frame["name"], frame["value"], strict=True):
        if (name := match(typed, known)) is None:
            problems.add(source.where(TABLE.name, row), f"there is no parameter '{typed}'. {suggest(typed, known)}")
            continue
        named.add(name)
        try:
            values[name] = known[name].convert(value)
        except ValueError as error:
            problems.add(source.where(TABLE.name, row), f"{name} {error}. Correct it. ({known[name].meaning}.)")
    if missing := [parameter.name for parameter in TABLE_1 if parameter.name not in named]:
        problems.add(source.where(TABLE.name), f"there is no value for {some(missing, 14)}. Add a row for each.")
    problems.raise_if_any()
    return values


def check_scale(source: Source, industry: Industry) -> None:
    """Warn where the user's money or milk seems to be in more than one unit."""
    where, log_price = source.where(TABLE.name), industry.log_prices()[0]
    profit = math.exp(industry.log_variable_profit(log_price, industry.nu_0, industry.var_0))
    margin = f"b, h and the rest give the average farm a margin of {profit:,.6g} over its variable cost"
    for evidence, ratio, (low, usual, high) in (
        (f"c_f is {industry.c_f:,.6g}, and {margin}", industry.c_f / profit, (0.01, 0.35, 10)),
        (f"c_e is {industry.c_e:,.6g}, and {margin}", industry.c_e / profit, (0.05, 3, 100)),
        (f"b and h put milk at {math.exp(log_price):,.3g} a kg, {USUAL_PRICE}", math.exp(log_price), PRICES),
    ):
        if 0 < ratio < low or ratio > high:
            unusual(source, where, evidence, ratio / usual)


def paper_notes(table: dict[str, float]) -> list[str]:
    """How the paper's printed figures differ, for a run on the paper's data or on a copy of it."""
    paper = load_parameters(Source(GERMANY.folder, builtin=True))
    is_paper = all(table[name] == value for name, value in paper.items() if name != "var_eps")
    return [ERRATUM, SCOPE, EXIT_RATE] if is_paper else []
