"""Data for the entry and exit model: the paper's parameters, and a simulated farm panel."""

from milkshed.algebra import Model
from milkshed.data.entry_exit.panel import SIMULATED
from milkshed.data.entry_exit.parameters import GERMANY, load_parameters
from milkshed.models.entry_exit.equations import build_model
from milkshed.models.entry_exit.parameters import Industry, Quota
from milkshed.models.entry_exit.quadrature import design
from milkshed.tables import Source

DATASETS = (GERMANY, SIMULATED)


def example_models() -> dict[str, Model]:
    industry = Industry(**load_parameters(Source(GERMANY.folder, builtin=True)), horizon=3)
    return {
        "Farm entry and exit, with the quota schedule (27)": build_model(industry, Quota(), design(industry)),
        "Farm entry and exit, with a true cap": build_model(industry, Quota(is_cap=True), design(industry)),
    }
