"""What the calibration implies: the wedges of Table 2, and the elasticities of Tables 1 and C.1 to C.4."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import pyomo.environ as pyo
from pyomo.mpec import Complementarity

from milkshed.algebra import Model
from milkshed.models.fmmo.calibration import NATION, WORLD, Benchmark
from milkshed.models.fmmo.measures import by_region
from milkshed.models.fmmo.parameters import todays_model
from milkshed.models.fmmo.supply import STEP, SupplySide
from milkshed.running.job import Job


def milk_supply(m: Model, data: Benchmark, job: Job) -> pd.DataFrame:
    """Section 6.7, at the model's horizon."""
    elasticity = pd.Series(SupplySide(m).elasticities(lambda side: job.solve(side, "milk supply", warm=True)))
    elasticity[NATION] = (elasticity * data.milk_produced).sum() / data.milk_produced.sum()
    return elasticity.rename_axis("Region").to_frame("Elasticity")


def wedges(m: Model, data: Benchmark, job: Job) -> pd.DataFrame:
    classes = [(k, n) for k in data.components for n in data.products if n != data.reference_product]
    return _grid({(i, (k, n)): wedge for (i, n, k), wedge in m.wedge.items()}, data.regions, classes)


def product_demand(m: Model, data: Benchmark, job: Job) -> pd.DataFrame:
    """(47)"""
    cells = {}
    for (j, n), share in m.budget_share.items():
        kappa, epsilon = (m.kappa0, m.epsilon0) if j == WORLD else (m.kappa, m.epsilon)
        cells[j, n] = (kappa - epsilon) * share - kappa
    return _grid(cells, [*data.regions, WORLD], data.products)


def feed_demand(m: Model, data: Benchmark, job: Job) -> pd.DataFrame:
    """(48)"""
    cells = {key: -m.rho * (1 - share) for key, share in m.ration_share.items()}
    return _grid(cells, data.regions, data.crops).dropna(axis=1, how="all")


def crop_supply(m: Model, data: Benchmark, job: Job) -> pd.DataFrame:
    """(49) and (50)"""
    cells = {}
    for i, crop in m.grown:
        land, other_acres = m.land_share[i, crop], 1 - m.acreage_share[i, crop]
        cells[i, (crop, "acreage")] = m.theta * other_acres / land
        cells[i, (crop, "output")] = (m.eta * (1 - land) + (m.theta - 1) * other_acres) / land
    columns = [(crop, measure) for crop in data.crops for measure in ("acreage", "output")]
    return _grid(cells, data.regions, columns)


def component_demand(m: Model, data: Benchmark, job: Job) -> pd.DataFrame:
    """Section 6.8: the demand side alone, (8)-(14), (17) and (29), with one component cost raised at a time."""
    buyers = (m.product_demand, m.dairy_index, m.product_index, m.export_demand, m.export_index, m.export_product_index)
    _keep_only(m, *buyers, m.product_market, m.product_zero_profit, m.import_price)
    m.component_cost.fix(1.0)
    cells = {}
    for key in m.made:
        output = []
        for cost in (1 - STEP, 1 + STEP):
            m.component_cost[key].fix(cost)
            job.solve(m, "component demand", warm=True)
            output.append(m.product_output[key].value)
        m.component_cost[key].fix(1.0)
        cells[key] = (output[1] - output[0]) / (output[1] + output[0]) / STEP
    return _grid(cells, data.regions, data.products)


TABLES: dict[str, Callable[[Model, Benchmark, Job], pd.DataFrame]] = {
    "1": milk_supply,
    "2": wedges,
    "C.1": product_demand,
    "C.2": feed_demand,
    "C.3": crop_supply,
    "C.4": component_demand,
}


def implied(numbers: list[str], data: Benchmark, job: Job) -> dict[str, pd.DataFrame]:
    """These tables, by number. Each gets a model of its own, since one of them switches equations off."""
    return {n: TABLES[n](todays_model(data, job.settings), data, job) for n in numbers}


def _keep_only(m: Model, *kept: Any) -> None:
    for family in m.component_objects((pyo.Constraint, Complementarity), descend_into=False):
        if not any(family is one for one in kept):
            family.deactivate()


def _grid(cells: Mapping[tuple[str, Any], Any], regions: list[str], columns: list[Any]) -> pd.DataFrame:
    values = {name: {i: pyo.value(cells[i, name]) for i in regions if (i, name) in cells} for name in columns}
    return by_region(values, regions)
