"""A baseline with its period: one of the built-in years, or the user's own tables."""

from dataclasses import dataclass, replace

import pandas as pd

from milkshed.common.names import match
from milkshed.data.fmmo.layout import FOLDER, US2017
from milkshed.data.fmmo.loader import Data, load
from milkshed.data.fmmo.order_layout import FIRST_AND_LAST, ORDERS, RECEIPTS, STATE_MILK_2017, by_state
from milkshed.data.fmmo.periods import BASE_YEAR, LATEST, calendar_year, in_words
from milkshed.data.fmmo.periods import YEAR as YEAR
from milkshed.errors import InputError
from milkshed.output.states import NAMES
from milkshed.parameters.settings import Settings
from milkshed.results import Basis
from milkshed.tables import Column, Source, Table

# All but the first are written by fmmo_baseline.
BUILT_IN = {
    str(BASE_YEAR): US2017.folder,
    "2024": FOLDER / "us2024",
    "2025": FOLDER / "us2025",
    LATEST: FOLDER / "us_latest",
}
PERIOD = Table("period", (*FIRST_AND_LAST, Column("caveats", "text", blanks=True, optional=True)), (), optional=True)
PLACES = ("region", "origin", "destination")

AUTHORS = "the authors' calibration from Census Bureau and USDA figures"
MEASURED = "USDA's pooled milk and prices"
CARRIED = f"(trade and crop patterns are carried forward from {BASE_YEAR})"
BEFORE_CALIFORNIA = (
    f"{BASE_YEAR} is before California joined the federal orders and before the amendments of 2025. "
    "For today's orders, add --set year=latest."
)


@dataclass(frozen=True)
class Baseline(Data):
    source: str  # whose figures, in words
    period: str
    state_milk: dict[str, float]  # weights by state's code, for sharing a region's result among its states
    state_milk_source: str

    def basis(self, horizon: str, units: str) -> Basis:
        return Basis(self.source, self.period, horizon, units)


def load_year(source: Source, settings: Settings) -> Baseline:
    """The tables that `year` names, or those of --data. `settings` must have the parameter `YEAR`."""
    if not source.builtin:
        if settings.is_set("year"):
            raise InputError("`year` chooses a built-in baseline, and --data names your own. Leave out one of the two.")
        return _dated(source, settings, "your own tables")
    year = settings.get("year")
    if year != str(BASE_YEAR):
        return _dated(source.beside(BUILT_IN[year], builtin=True), settings, f"{MEASURED} {CARRIED}")
    data = _dated(source, settings, AUTHORS)
    return replace(data, period=in_words(calendar_year(BASE_YEAR)), notes=[*data.notes, BEFORE_CALIFORNIA])


def _dated(source: Source, settings: Settings, words: str) -> Baseline:
    own = source.read([table for table in (PERIOD, RECEIPTS) if source.has(table.name)])
    data, period = load(source, settings), "for the period that they describe"
    _refuse_states(settings, data)
    if PERIOD.name in own:
        rows = own[PERIOD.name]  # one for each caveat
        (first, last), *others = rows[["first_month", "last_month"]].drop_duplicates().to_numpy()
        if others or first > last:
            raise InputError(f"{source.where(PERIOD.name)}: it must name one period, earlier month first. Correct it.")
        period = in_words(pd.period_range(first, last, freq="M"))
        data = replace(data, notes=[*data.notes, *(rows["caveats"].dropna() if "caveats" in rows else [])])
    if RECEIPTS.name in own:
        return with_period(data, words, period, own[RECEIPTS.name], RECEIPTS, source.where(RECEIPTS.name))
    states = source.beside(ORDERS.folder, builtin=True).read([STATE_MILK_2017])[STATE_MILK_2017.name]
    return with_period(data, words, period, states, STATE_MILK_2017, STATE_MILK_2017.name)


def _refuse_states(settings: Settings, data: Data) -> None:
    """Users think in states, and the model in regions."""
    region_of = {name: i for code, i in data.state_regions.items() for name in (code, NAMES.get(code, code))}
    for layer in settings.layers:
        for dotted, _ in layer.values:
            name, *keys = dotted.split(".")
            nouns = settings.parameters[match(name, settings.parameters) or name].keys
            for noun, key in zip(nouns, keys, strict=False):
                if noun in PLACES and not match(key, data.benchmark.regions) and (state := match(key, region_of)):
                    where = f"{layer.origin}, {dotted}: {state} is a state, and settings are by region."
                    raise InputError(f"{where} Its region is '{region_of[state]}'.")


def with_period(data: Data, source: str, period: str, states: pd.DataFrame, table: Table, where: str) -> Baseline:
    """`states` are the rows of `table`, whose last year gives the states' weights."""
    year = states["year"].max()
    what = f"cash receipts for milk in {year}" if table is RECEIPTS else f"milk production in {year}"
    weights = by_state(states, year, table, where).to_dict()
    return Baseline(**vars(data), source=source, period=period, state_milk=weights, state_milk_source=what)
