"""The series of the forecasting model. SOURCES.md says where the built-in figures come from."""

from milkshed.algebra import Model
from milkshed.data.forecast.layout import UNITED_STATES
from milkshed.data.forecast.loader import load, read_day, read_quarter
from milkshed.data.forecast.vintages import read_vintages
from milkshed.models.forecast.as_of import milk_price, product_prices, production, stocks_and_trade
from milkshed.models.forecast.market import declare_market, market_equations
from milkshed.models.forecast.model import build_model

DATASETS = (UNITED_STATES,)

__all__ = ["DATASETS", "UNITED_STATES", "example_models", "load", "read_day", "read_quarter", "read_vintages"]


def example_models() -> dict[str, Model]:
    market = build_model()
    declare_market(market, [f"Q{t}" for t in market.ahead], 0)
    market_equations(market)
    as_of = [equations.build_model() for equations in (product_prices, milk_price, production, stocks_and_trade)]
    return {
        **{f"As of a date: {model.local_name.lower()}": model for model in as_of},
        "The system of Table 4, eight quarters ahead": build_model(),
        "A market that clears, in place of (1.3) to (1.7) and (5.1)": market,
    }
