"""The FMMO model's data: the loader, the authors' 2017 tables and the paper's published results."""

from milkshed.algebra import Model
from milkshed.data.fmmo.layout import US2017
from milkshed.data.fmmo.loader import load
from milkshed.models.fmmo.parameters import PARAMETERS, todays_model
from milkshed.parameters.settings import Settings
from milkshed.tables import Source

DATASETS = (US2017,)


def example_models() -> dict[str, Model]:
    settings = Settings(PARAMETERS)
    return {"Federal milk marketing orders": todays_model(load(Source(US2017.folder), settings).benchmark, settings)}
