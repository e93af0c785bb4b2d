"""The input format: eight tables of levels, and an optional map from states to regions."""

from pathlib import Path

from milkshed.models.fmmo.calibration import WORLD
from milkshed.tables import Column, DataSet, Table

FOLDER = Path(__file__).parent


def _name(domain: str, defines: bool = False) -> Column:
    return Column(domain, "name", domain=domain, defines=defines)


def _ends(*other_places: str) -> tuple[Column, ...]:
    ends = {"origin": "from", "destination": "to"}
    return tuple(
        Column(end, "name", domain="region", extra=other_places, aliases=(word,)) for end, word in ends.items()
    )


def _table(name: str, *columns: Column, is_matrix: bool = False) -> Table:
    """The last column holds the figures, and the others say what each is about."""
    down, across, cells = (column.name for column in (columns[0], columns[1], columns[-1]))
    key = tuple(column.name for column in columns[:-1])
    return Table(name, columns, key, matrix=(down, across, cells) if is_matrix else None)


def tables(states: tuple[str, ...] = ()) -> tuple[Table, ...]:
    """`states` are the places, other than regions, between which milk may be shipped."""
    region, product, component, crop = map(_name, ("region", "product", "component", "crop"))
    value, quantity = Column("value_usd", unit="dollars"), Column("quantity_lb", unit="pounds")
    return (
        _table("cropland_rent", _name("region", True), Column("rent_usd_per_acre", positive=True, unit="dollars/acre")),
        _table("component_values", region, _name("product", True), _name("component", True), value),
        _table("component_quantities", region, product, component, quantity),
        _table("product_shipments", *_ends(WORLD), product, value, is_matrix=True),
        _table("milk_shipments", *_ends(*states), quantity, is_matrix=True),
        _table("crop_production_values", region, _name("crop", True), value, is_matrix=True),
        _table("crop_acres", region, crop, Column("acres", unit="acres", aliases=("acreage",)), is_matrix=True),
        _table("dairy_feed_use_values", region, crop, value, is_matrix=True),
    )


STATE_REGIONS = Table("state_regions", (Column("state", "name"), Column("region", "name")), ("state",), optional=True)
US2017 = DataSet(
    "us2017", "U.S. milk, dairy products and feed crops by marketing order, 2017", FOLDER / "us2017", tables()
)
