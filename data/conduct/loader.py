"""From a user's tables to a Market, refusing what no milk market could be."""

from collections.abc import Collection

import pandas as pd

from milkshed.common.names import match, some, suggest
from milkshed.data.conduct.checks import check_curves, check_observations, check_prices
from milkshed.data.conduct.scale import check_scale
from milkshed.data.conduct.tables import DEMAND_CURVE, SUPPLY_CURVE, TABLES
from milkshed.errors import InputError
from milkshed.models.conduct.calibration import demand_curves, supply_curves
from milkshed.models.conduct.market import MOST_REGIONS, OUTLETS, ROUTE, Market, Observations, Units, flow_totals
from milkshed.models.conduct.parameters import PARAMETERS
from milkshed.parameters.settings import Settings
from milkshed.tables import Problems, Source

PRICES = ("guaranteed_price", "standard_price")
# For each elasticity: the columns that it replaces, the observed point, and the line through that point.
CURVES = {
    "supply_elasticity": (SUPPLY_CURVE, "milk_supply", "pooled_price", supply_curves),
    "demand_elasticity": (DEMAND_CURVE, "fluid_demand", "fluid_price", demand_curves),
}


def load_market(source: Source, settings: Settings | None = None) -> Market:
    """`settings` may give elasticities, which redraw the curves through the observed points."""
    return _Loader(source, settings or Settings(PARAMETERS)).market()


class _Loader:
    def __init__(self, source: Source, settings: Settings) -> None:
        self.source, self.settings, self.problems = source, settings, Problems()
        self.tables = source.read(TABLES)
        self.names = list(self.tables["regions"]["region"])
        if len(self.names) > MOST_REGIONS:
            raise InputError(
                f"{source.where('regions')}: {len(self.names):,} regions are more than the limit of {MOST_REGIONS}, "
                "since there are three flows for every pair. Merge small regions."
            )

    def market(self) -> Market:
        source, tables, problems = self.source, self.tables, self.problems
        parameters = self._parameters()
        regions = self._regions()
        transport, units, observed = self._transport(), self._units(), self._observations(regions)
        drawn = [self._draw_curve(name, regions, parameters, observed) for name in CURVES]
        if all(name in parameters for name in PRICES):
            check_prices(parameters, source, problems)
            guaranteed, standard = (parameters[name][1] for name in PRICES)
            if all(drawn):
                check_curves(regions, guaranteed, standard, source, problems)
            if observed is not None:
                check_observations(observed, regions, guaranteed, tables, source, problems)
        problems.raise_if_any()
        prices = [parameters[name][1] for name in PRICES]
        market = Market(regions.drop(columns="row"), transport, prices[0], prices[1], units, observed)
        check_scale(market, regions["row"], source, problems)
        problems.raise_if_any()
        return market

    def _known(self, table: str, column: str, choices: Collection[str]) -> pd.DataFrame:
        """The table's rows whose entry in `column` is one of `choices`, in that spelling."""
        frame = self.tables[table]
        spelled = {row: match(name, choices) for row, name in frame[column].items()}
        for row, name in frame[column].items():
            if spelled[row] is None:
                self.problems.add(self.source.where(table, row), f"'{name}' is unknown. {suggest(name, choices)}")
        return frame.assign(**{column: pd.Series(spelled)}).dropna(subset=column)

    def _parameters(self) -> dict[str, tuple[int, float]]:
        """The row and the value of each."""
        frame = self._known("parameters", "name", (*PRICES, *CURVES))
        found = {name: (row, float(value)) for row, name, value in frame[["name", "value"]].itertuples()}
        for name, (row, value) in found.items():
            if not (parameter := self.settings.parameters[name]).admits(value):
                fault = f"{name} must be {parameter.range}, not {value:g}. Correct it."
                self.problems.add(self.source.where("parameters", row), fault)
        for name in PRICES:
            if name not in found:
                self.problems.add(self.source.where("parameters"), f"{name} is missing. Add a row for it.")
        return found

    def _regions(self) -> pd.DataFrame:
        regions = self.tables["regions"].rename_axis("row").reset_index().set_index("region")
        for name in self.names:
            if match(name, ("Average", "Total")):
                fault = f"'{name}' would be counted as a region. Delete the row, or rename the region."
                self.problems.add(self.source.where("regions", regions.at[name, "row"]), fault)
        for pair in (SUPPLY_CURVE, DEMAND_CURVE, ("outside_shipment", "outside_price")):
            if len(absent := [column for column in pair if column not in regions]) == 1:
                fault = f"the column {absent[0]} is missing. Give both {' and '.join(pair)}, or neither."
                self.problems.add(self.source.where("regions"), fault)
        if "outside_shipment" not in regions or "outside_price" not in regions:
            return regions.assign(outside_shipment=0.0, outside_price=0.0)
        return regions

    def _transport(self) -> pd.DataFrame:
        """A region's own cost is zero unless it is given. No other cost is guessed."""
        costs = self.tables["transport"].pivot(index="origin", columns="destination", values="cost")
        costs = costs.reindex(index=self.names, columns=self.names)
        gaps = costs.isna().to_dict("index")
        if missing := [f"{i} to {j}" for i in self.names for j in self.names if i != j and gaps[i][j]]:
            fault = f"there is no cost from {some(missing)}. Give both directions; a very high cost closes a route."
            self.problems.add(self.source.where("transport"), fault)
        return costs.fillna(0.0)

    def _units(self) -> Units:
        if "units" not in self.tables:
            return Units()
        given = self._known("units", "name", ("quantity", "price", "value"))
        return Units(**dict(zip(given["name"], given["unit"], strict=True)))

    def _observations(self, regions: pd.DataFrame) -> Observations | None:
        if "observed" not in self.tables:
            if "observed_flows" in self.tables:
                fault = "observed flows need observed prices too. Add the table observed, or remove this one."
                self.problems.add(self.source.where("observed_flows"), fault)
            return None
        prices = self.tables["observed"].set_index("region")
        if missing := [name for name in self.names if name not in prices.index]:
            self.problems.add(self.source.where("observed"), f"region {some(missing)} is missing. Add a row for each.")
        prices = prices.reindex(self.names)
        if "observed_flows" not in self.tables:
            return Observations(prices)
        listed = self._known("observed_flows", "market", OUTLETS).set_index(["origin", "market", "destination"])
        routes = pd.MultiIndex.from_product([self.names, OUTLETS, self.names], names=ROUTE)
        flows = listed["quantity"].reindex(routes, fill_value=0.0)
        totals = flow_totals(flows, regions)
        return Observations(prices.join(totals.drop(columns=prices.columns, errors="ignore")), flows)

    def _draw_curve(
        self, name: str, regions: pd.DataFrame, parameters: dict[str, tuple[int, float]], observed: Observations | None
    ) -> bool:
        """Fill in the curve of each region that has the elasticity `name`. Says whether every region now has one."""
        columns, quantity, price, through = CURVES[name]
        is_given = all(column in regions for column in columns)
        row, default = parameters.get(name, (None, None))
        if is_given and row is not None:
            fault = f"{name} and the columns {' and '.join(columns)} of regions both fix this curve. Keep one."
            self.problems.add(self.source.where("parameters", row), fault)
            return False
        if default is not None and not self.settings.parameters[name].admits(default):
            return False
        elasticity = pd.Series(self.settings.indexed(name, self.names, default=default, partial=True), dtype=float)
        if not is_given and (lacking := [i for i in self.names if i not in elasticity.index]):
            fault = f"region {some(lacking)} has no {name.split('_')[0]} curve. Add the columns {' and '.join(columns)}"
            self.problems.add(self.source.where("regions"), f"{fault}, or give {name} and the table observed.")
            return False
        if elasticity.empty:
            return True
        if observed is None or quantity not in observed.prices or not (observed.prices[quantity] > 0).all():
            fault = f"{name} needs a point to draw the curve through. Give every region's {price} and {quantity}."
            self.problems.add(self.source.where("observed"), fault)
            return False
        point = observed.prices.loc[elasticity.index]
        for column, values in through(point[quantity], point[price], elasticity).items():
            regions.loc[values.index, column] = values
        return True
