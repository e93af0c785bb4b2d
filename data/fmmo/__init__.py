"""The FMMO model's data: the loaders, the authors' 2017 tables, the orders' figures and the published results."""

from milkshed.algebra import Model
from milkshed.data.fmmo.layout import US2017
from milkshed.data.fmmo.loader import load
from milkshed.data.fmmo.order_layout import ORDERS
from milkshed.models.fmmo.parameters import PARAMETERS, todays_model
from milkshed.parameters.settings import Settings
from milkshed.tables import Source

DATASETS = (US2017, ORDERS)


def example_models() -> dict[str, Model]:
    settings = Settings(PARAMETERS)
    return {"Federal milk marketing orders": todays_model(load(Source(US2017.folder), settings).benchmark, settings)}
