"""Data for the market conduct model. SOURCES.md gives the credits."""

from pathlib import Path

from milkshed.algebra import Model
from milkshed.data.conduct.loader import load_market
from milkshed.data.conduct.tables import TABLES
from milkshed.models.conduct import programmes, symbols
from milkshed.models.conduct.equations import build_model
from milkshed.models.conduct.structure import Case, Structure
from milkshed.tables import DataSet, Source

FOLDER = Path(__file__).parent
KYUSHU = DataSet("kyushu1989", "Four milk marketing regions of Kyushu, Japan, in 1989", FOLDER / "kyushu1989", TABLES)
KYUSHU_OBSERVED = DataSet(
    "kyushu1989_observed",
    "The same regions, from observed prices, quantities and two elasticities",
    FOLDER / "kyushu1989_observed",
    TABLES,
)
DATASETS = (KYUSHU, KYUSHU_OBSERVED)


def example_models() -> dict[str, Model]:
    market = load_market(Source(KYUSHU.folder, builtin=True))
    case = Case(market, Structure.parse("cournot", market.names))
    equilibrium = build_model(market, [case.structure])
    symbols.set_case(equilibrium, case, {})
    symbols.set_start(equilibrium)
    return {
        "The equilibrium as one MCP": equilibrium,
        "The boards' programme in quantities": programmes.quantity_programme(case),
        "The boards' programme in prices": programmes.price_programme(case),
    }
