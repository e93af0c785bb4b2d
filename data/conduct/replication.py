"""The paper's Tables 2-5, and the curves that it draws from Table 1, beside the computed ones."""

import pandas as pd

from milkshed.data.conduct import FOLDER, KYUSHU, KYUSHU_OBSERVED
from milkshed.data.conduct.loader import load_market
from milkshed.data.conduct.solvers import method_for, solvers_of
from milkshed.data.conduct.tables import DEMAND_CURVE, SUPPLY_CURVE
from milkshed.models.conduct.equilibrium import Economy
from milkshed.models.conduct.market import OUTLETS, Market
from milkshed.models.conduct.outcomes import flow_matrix, prices_with_averages
from milkshed.models.conduct.structure import Case, Structure
from milkshed.results.comparison import Comparison, Gap
from milkshed.running.job import Job
from milkshed.tables import Source

COALITIONS = {2: "none", 3: "monopoly", 4: "cournot", 5: "2,3,4"}
SYMBOLS = {"fluid_price": "PD", "marginal_revenue": "PS", "pooled_price": "PPP"}

PRICE_GAP = Gap(0.02, "rounded slopes and inferred outside shipments")
POOLED_GAP = Gap(0.06, "outside shipments and their prices are not printed, and are inferred from Table 1")
FLOW_GAP = Gap(0.2, "rounded slopes and inferred outside shipments")


def comparisons(job: Job, method: str | None = None) -> list[Comparison]:
    market = load_market(Source(KYUSHU.folder, builtin=True))
    structures = {number: Structure.parse(text, market.names) for number, text in COALITIONS.items()}
    economy = Economy(market, structures.values(), solvers_of(job), method_for(job, method))
    found = _curves(market)
    for number, structure in structures.items():
        solved = economy.solve(Case(market, structure), f"conduct, Table {number}")
        title = f"Table {number}, {structure.name}"
        prices = prices_with_averages(solved.regions).rename_axis("Region").rename(columns=SYMBOLS)
        found.append(Comparison(f"{title}: prices", published_prices(number), prices, PRICE_GAP, {"PPP": POOLED_GAP}))
        flows = flow_matrix(solved.flows, market.names).rename_axis("From")
        flows.columns = [_heading(*column) for column in flows.columns]
        published = published_flows(number)[flows.columns]
        found.append(Comparison(f"{title}: flows", published, flows, FLOW_GAP))
    return found


def published_prices(number: int) -> pd.DataFrame:
    return _published("prices", number).pivot(index="region", columns="variable", values="value")


def published_flows(number: int) -> pd.DataFrame:
    flows = _published("flows", number)
    flows["column"] = list(map(_heading, flows["market"], flows["destination"]))
    return flows.pivot(index="origin", columns="column", values="value")


def _heading(outlet: str, destination: str) -> str:
    return f"{outlet.replace('_', ' ').capitalize()} {destination}" if outlet in OUTLETS else destination


def _published(name: str, number: int) -> pd.DataFrame:
    table = pd.read_csv(FOLDER / "published" / f"{name}.csv", dtype={"region": str, "origin": str, "destination": str})
    return table[table["table"] == number].copy()


def _curves(printed: Market) -> list[Comparison]:
    drawn = load_market(Source(KYUSHU_OBSERVED.folder, builtin=True)).regions
    demand, supply = list(DEMAND_CURVE), list(SUPPLY_CURVE)
    unexplained = (
        "the printed supply curves imply elasticities of 0.421, not the stated 0.429; the model uses them as printed"
    )
    return [
        Comparison(
            "Demand curves from Table 1", printed.regions[demand], drawn[demand], Gap(0.0005 + 1e-9, "rounding")
        ),
        Comparison(
            "Supply curves from Table 1",
            printed.regions[supply],
            drawn[supply],
            Gap(2.0, unexplained),
            {"supply_slope": Gap(0.02, unexplained)},
        ),
    ]
