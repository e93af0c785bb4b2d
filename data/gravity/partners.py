"""Who buys each port's exports, and what a unit of each good sells for. Both tables are optional."""

from collections.abc import Mapping

import pandas as pd

from milkshed.common.names import some, suggest
from milkshed.tables import Column, Problems, Source, Table
from milkshed.tables.scale import contradiction, unusual

ROUNDING = 0.01  # buyers may add up to this much more than their port
LEAST_USUAL_SHARE = 0.011  # of a good's exports; just above what a slip by 100 leaves

PARTNERS = Table(
    "partners",
    (
        Column("good", "name", domain="good", aliases=("commodity",)),
        Column("port", "name", domain="place"),
        Column("country", "name", domain="country", aliases=("partner", "destination", "buyer", "importer")),
        Column("exports", optional=True, aliases=("value",), unit="any money"),
        Column("share", optional=True, high=1),
    ),
    key=("good", "port", "country"),
    optional=True,
)
UNIT_VALUES = Table(
    "unit_values",
    (
        Column("good", "name", domain="good", aliases=("commodity",)),
        Column("value", positive=True),
        Column("unit", "text"),
    ),
    key=("good",),
    optional=True,
)


def read_partners(source: Source, tables: Mapping[str, pd.DataFrame], problems: Problems) -> dict[str, pd.DataFrame]:
    """For every good, each country's share of each port's exports. Empty if the data name no buyers."""
    if (rows := tables.get("partners")) is None or rows.empty:
        return {}
    where = source.where("partners")
    if "ports" not in tables:
        problems.add(where, "it shares out the ports' exports, and the table ports is missing. Add it.")
        return {}
    if "exports" not in rows and "share" not in rows:
        problems.add(where, "it has no column 'exports', nor 'share' (of the port's exports). Add one.")
        return {}
    ports = list(tables["ports"]["port"].unique())
    for row, port in rows["port"][~rows["port"].isin(ports)].drop_duplicates().items():
        fault = f"'{port}' is not a port in {source.where('ports')}. {suggest(port, ports)}"
        problems.add(source.where("partners", row), fault)

    exports = tables["ports"].set_index(["good", "port"])["exports"]
    rows = rows[rows["port"].isin(ports)].join(exports.rename("of_port"), on=["good", "port"]).fillna({"of_port": 0})
    if "exports" not in rows:
        rows["exports"] = rows["share"] * rows["of_port"]
    countries = sorted(set(rows["country"]))
    shares = {}
    for good in tables["states"]["good"].unique():
        own = rows[rows["good"] == good]
        named, of_port = own.groupby("port")["exports"].sum(), own.groupby("port")["of_port"].first()
        _check_totals(source, problems, good, named, of_port)
        values = own.pivot(index="port", columns="country", values="exports")
        values = values.div(named.clip(lower=of_port), axis="index")
        shares[good] = values.reindex(index=ports, columns=countries).astype(float).fillna(0.0)
    return shares


def _check_totals(source: Source, problems: Problems, good: str, named: pd.Series, of_port: pd.Series) -> None:
    where = f"{source.where('partners')}, good '{good}'"
    over = named > (1 + ROUNDING) * of_port
    if idle := list(named.index[over & (of_port == 0)]):
        problems.add(where, f"it has buyers at {some(idle)}, where {source.where('ports')} has no exports. Mend one.")
    elif over.any():
        ratio = named[over].sum() / of_port[over].sum()
        evidence = (
            f"the buyers at {some(named.index[over])} take {named[over].sum():,.6g}, but {source.where('ports')} has "
            f"exports of {of_port[over].sum():,.6g} there"
        )
        contradiction(source, problems, where, evidence, ratio)
    elif 0 < named.sum() < LEAST_USUAL_SHARE * of_port.sum():
        ratio = named.sum() / of_port.sum()
        unusual(source, where, f"its buyers take only {100 * ratio:.2g}% of their ports' exports", ratio)
