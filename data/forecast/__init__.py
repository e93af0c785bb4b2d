"""Quarterly series for the forecasting model. SOURCES.md says where the built-in figures come from."""

from milkshed.algebra import Model
from milkshed.data.forecast.loader import UNITED_STATES, load, read_quarter
from milkshed.data.forecast.vintages import read_vintages
from milkshed.models.forecast.model import build_model

DATASETS = (UNITED_STATES,)

__all__ = ["DATASETS", "UNITED_STATES", "example_models", "load", "read_quarter", "read_vintages"]


def example_models() -> dict[str, Model]:
    return {"The system of Table 4, eight quarters ahead": build_model()}
