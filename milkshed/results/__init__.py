"""What an experiment hands back, the results that a model declares, and its books."""

from milkshed.common.names import join_keys
from milkshed.results.result import (
    RESULT_COLUMNS,
    Basis,
    Chart,
    Exhibit,
    Outcome,
    Result,
    Values,
    column,
    diff,
    full_names,
)

__all__ = [
    "RESULT_COLUMNS",
    "Basis",
    "Chart",
    "Exhibit",
    "Outcome",
    "Result",
    "Values",
    "column",
    "diff",
    "full_names",
    "join_keys",
]
