"""The tables of a conduct data set."""

from milkshed.tables import Column, Table

SUPPLY_CURVE = ("supply_intercept", "supply_slope")
DEMAND_CURVE = ("demand_intercept", "demand_slope")
QUANTITY, PRICE = "any quantity", "any price"


def _region(name: str, *aliases: str) -> Column:
    return Column(name, "name", domain="region", aliases=aliases)


REGIONS = Table(
    "regions",
    (
        Column("region", "name", domain="region", defines=True),
        Column("supply_intercept", low=None, unit=QUANTITY, optional=True),
        Column("supply_slope", optional=True),
        Column("demand_intercept", unit=QUANTITY, positive=True, optional=True),
        Column("demand_slope", positive=True, optional=True),
        Column("quota", unit=QUANTITY),
        Column("outside_shipment", unit=QUANTITY, optional=True),
        Column("outside_price", unit=PRICE, optional=True),
    ),
    key=("region",),
)
TRANSPORT = Table(
    "transport",
    (_region("origin", "from"), _region("destination", "to"), Column("cost", unit=PRICE)),
    key=("origin", "destination"),
    matrix=("origin", "destination", "cost"),
)
PARAMETERS = Table("parameters", (Column("name", "name"), Column("value", low=None)), key=("name",))
OBSERVED = Table(
    "observed",
    (
        _region("region"),
        Column("fluid_price", unit=PRICE, positive=True),
        Column("pooled_price", unit=PRICE, positive=True),
        Column("fluid_demand", unit=QUANTITY, positive=True, optional=True),
        Column("milk_supply", unit=QUANTITY, positive=True, optional=True),
    ),
    key=("region",),
    optional=True,
)
OBSERVED_FLOWS = Table(
    "observed_flows",
    (
        _region("origin", "from"),
        Column("market", "name"),
        _region("destination", "to"),
        Column("quantity", unit=QUANTITY),
    ),
    key=("origin", "market", "destination"),
    optional=True,
    matrix=("origin", "destination", "quantity"),
)
UNITS = Table("units", (Column("name", "name"), Column("unit", "text")), key=("name",), optional=True)

TABLES = (REGIONS, TRANSPORT, PARAMETERS, OBSERVED, OBSERVED_FLOWS, UNITS)
