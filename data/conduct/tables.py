"""The tables of a conduct data set."""

from milkshed.tables import Column, Table

SUPPLY_CURVE = ("supply_intercept", "supply_slope")
DEMAND_CURVE = ("demand_intercept", "demand_slope")


def _region(name: str, *aliases: str) -> Column:
    return Column(name, "name", domain="region", aliases=aliases)


REGIONS = Table(
    "regions",
    (
        Column("region", "name", domain="region", defines=True),
        Column("supply_intercept", low=None, optional=True),
        Column("supply_slope", optional=True),
        Column("demand_intercept", positive=True, optional=True),
        Column("demand_slope", positive=True, optional=True),
        Column("quota"),
        Column("outside_shipment", optional=True),
        Column("outside_price", optional=True),
    ),
    key=("region",),
)
TRANSPORT = Table(
    "transport",
    (_region("origin", "from"), _region("destination", "to"), Column("cost")),
    key=("origin", "destination"),
    matrix=("origin", "destination", "cost"),
)
PARAMETERS = Table("parameters", (Column("name", "name"), Column("value", low=None)), key=("name",))
OBSERVED = Table(
    "observed",
    (
        _region("region"),
        Column("fluid_price", positive=True),
        Column("pooled_price", positive=True),
        Column("fluid_demand", positive=True, optional=True),
        Column("milk_supply", positive=True, optional=True),
    ),
    key=("region",),
    optional=True,
)
OBSERVED_FLOWS = Table(
    "observed_flows",
    (_region("origin", "from"), Column("market", "name"), _region("destination", "to"), Column("quantity")),
    key=("origin", "market", "destination"),
    optional=True,
    matrix=("origin", "destination", "quantity"),
)
UNITS = Table("units", (Column("name", "name"), Column("unit", "text")), key=("name",), optional=True)

TABLES = (REGIONS, TRANSPORT, PARAMETERS, OBSERVED, OBSERVED_FLOWS, UNITS)
