"""Rebuild the built-in accounts from open figures: python data/gravity/build.py [FOLDER [YEAR]]

Without a folder it rebuilds both years in place. Of the published tables it reads only the inputs: production and
exports by port. SOURCES.md gives the recipe in words.
"""

import sys
from functools import cache
from pathlib import Path

import pandas as pd

from milkshed.data.gravity.distances import mean_miles
from milkshed.data.gravity.loader import YEARS
from milkshed.data.gravity.places import PLACES, PORT_CITIES, us_places
from milkshed.data.gravity.replication import PUBLISHED_TABLES, published_table

__all__ = ["accounts", "accounts_2024", "build", "us_places"]

POUNDS_A_TONNE = 2204.62
# The paper's customs districts leave out Nogales among those that export its two goods.
PORTS_2017 = [port for port in PORT_CITIES if port != "AZ_NOGA"]


def open_table(name: str) -> pd.DataFrame:
    return pd.read_csv(PLACES.with_name(f"{name}.csv"))


def accounts(population: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The states and ports of 2017."""
    states, ports = [], []
    for good in PUBLISHED_TABLES:
        table = published_table(good).reindex(population.index, fill_value=0)
        absorbed = table["production"].sum() - table["exports_by_port"].sum()
        for state, row in table.iterrows():
            states.append((good, state, row["production"], absorbed * population[state] / population.sum()))
            if row["exports_by_port"]:
                own = [port for port in PORTS_2017 if port.startswith(f"{state}_")]
                ports += [(good, port, row["exports_by_port"] / len(own), 0) for port in own]
    return (
        pd.DataFrame(states, columns=["good", "state", "production", "absorption"]),
        pd.DataFrame(ports, columns=["good", "port", "exports", "imports"]),
    )


def accounts_2024(population: pd.Series) -> dict[str, pd.DataFrame]:
    crops, harvest = open_table("crops").set_index("crop"), open_table("production_2024")
    totals = harvest.groupby("crop")[["thousand_dollars", "thousand_bushels"]].sum()
    price = totals["thousand_dollars"] / totals["thousand_bushels"]
    partners = _exports_2024(crops, price)
    ports = partners.groupby(["good", "port"], as_index=False)["exports"].sum().assign(imports=0)

    livestock = open_table("livestock_receipts_2025").set_index("state")["thousand_dollars"]
    livestock = livestock.reindex(population.index, fill_value=0)
    fed = crops.at["corn", "feed_million_bushels"] / crops.at["corn", "domestic_use_million_bushels"]
    states = {}
    for good, rows in harvest.groupby("crop"):
        production = rows.set_index("state")["thousand_dollars"].reindex(population.index, fill_value=0) / 1000
        grown = production / production.sum()
        feed_grain = fed * livestock / livestock.sum() + (1 - fed) * grown
        shares = {"corn": feed_grain, "sorghum": feed_grain, "soybeans": grown, "wheat": population / population.sum()}
        absorbed = production.sum() - ports.loc[ports["good"] == good, "exports"].sum()
        states[good] = pd.DataFrame({"production": production, "absorption": absorbed * shares[good]})
    return {
        "states": pd.concat(states, names=["good", "state"]).reset_index(),
        "ports": ports,
        "partners": partners,
        "unit_values": pd.DataFrame({"good": price.index, "value": price.to_numpy(), "unit": "dollars a bushel"}),
    }


def _exports_2024(crops: pd.DataFrame, price: pd.Series) -> pd.DataFrame:
    """Million dollars at the farm price, by good, port and country."""
    lots = open_table("inspections_2024")
    lots["million_bushels"] = lots["tonnes"] * POUNDS_A_TONNE / lots["crop"].map(crops["pounds_per_bushel"]) / 1e6
    is_overland = (lots["region"] == "Interior") & (lots["destination"] == "Mexico")
    lots["route"] = lots["region"].mask(is_overland, "Mexico overland")
    to_canada = crops["canada_overland_million_bushels"].dropna().rename("million_bushels").reset_index()
    lots = pd.concat([lots, to_canada.assign(route="Canada overland", destination="Canada")])

    weights = open_table("port_weights")
    weights["share"] = weights["weight"] / weights.groupby(["crop", "route"])["weight"].transform("sum")
    lots = lots.merge(weights, on=["crop", "route"], how="left")
    if (unrouted := lots[lots["port"].isna()]).size:
        raise ValueError(f"port_weights.csv has no port for {unrouted[['crop', 'route']].iloc[0].tolist()}")
    lots["exports"] = lots["million_bushels"] * lots["share"] * lots["crop"].map(price)
    lots = lots.rename(columns={"crop": "good", "destination": "country"})
    return lots.groupby(["good", "port", "country"])["exports"].sum().round(6).reset_index()


@cache
def _all_miles() -> pd.DataFrame:
    return mean_miles(pd.read_csv(PLACES)).round(1)


def _distances(states: list[str], ports: list[str]) -> pd.DataFrame:
    miles = _all_miles().loc[states, [*states, *ports]]
    return miles.rename_axis(index="origin", columns="destination").stack().rename("miles").reset_index()


def build(folder: Path, year: int = 2017) -> None:
    population = pd.read_csv(PLACES).groupby("place")["weight"].sum().drop(list(PORT_CITIES))
    if year == 2017:
        tables = dict(zip(("states", "ports"), (table.round(4) for table in accounts(population)), strict=True))
        ports = PORTS_2017
    else:
        tables = {name: table.round(6) for name, table in accounts_2024(population).items()}
        ports = sorted(set(tables["ports"]["port"]))
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in (tables | {"distances": _distances(list(population.index), ports)}).items():
        table.to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    if sys.argv[2:] and sys.argv[2] not in map(str, YEARS):
        raise SystemExit(f"There are no figures for {sys.argv[2]}. Choose from: {', '.join(map(str, YEARS))}.")
    if sys.argv[1:]:
        build(Path(sys.argv[1]), *map(int, sys.argv[2:3]))
    else:
        for year, dataset in YEARS.items():
            build(dataset.folder, year)
