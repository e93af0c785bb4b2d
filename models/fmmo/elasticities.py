"""What the calibration implies: the wedges of Table 2, and the elasticities of Tables 1 and C.1 to C.4."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import pyomo.environ as pyo
from pyomo.mpec import Complementarity

from milkshed.algebra import Model
from milkshed.models.fmmo.calibration import NATION, WORLD, Benchmark
from milkshed.models.fmmo.parameters import todays_model
from milkshed.models.fmmo.supply import STEP, SupplySide
from milkshed.results import Exhibit
from milkshed.running.job import Job


def milk_supply(m: Model, data: Benchmark, job: Job) -> Exhibit:
    """Section 6.7: the supply side alone, (22)-(28) and (30)-(31), with all milk prices raised together."""
    m.cost_elasticity.store_values(0.0)
    elasticity = pd.Series(SupplySide(m).elasticities(lambda side: job.solve(side, "milk supply", warm=True)))
    elasticity[NATION] = (elasticity * data.milk_produced).sum() / data.milk_produced.sum()
    return Exhibit("Table 1. Elasticity of milk supply", elasticity.rename_axis("Region").to_frame("Elasticity"))


def wedges(m: Model, data: Benchmark, job: Job) -> Exhibit:
    classes = [(k, n) for k in data.components for n in data.products if n != data.reference_product]
    frame = _grid({(i, (k, n)): wedge for (i, n, k), wedge in m.wedge.items()}, data.regions, classes)
    return Exhibit(f"Table 2. Price wedges: a component's price relative to {data.reference_product}", frame)


def product_demand(m: Model, data: Benchmark, job: Job) -> Exhibit:
    """(47)"""
    cells = {}
    for (j, n), share in m.budget_share.items():
        kappa, epsilon = (m.kappa0, m.epsilon0) if j == WORLD else (m.kappa, m.epsilon)
        cells[j, n] = (kappa - epsilon) * share - kappa
    return Exhibit("Table C.1. Elasticity of product demand", _grid(cells, [*data.regions, WORLD], data.products))


def feed_demand(m: Model, data: Benchmark, job: Job) -> Exhibit:
    """(48)"""
    cells = {key: -m.rho * (1 - share) for key, share in m.ration_share.items()}
    frame = _grid(cells, data.regions, data.crops).dropna(axis=1, how="all")
    return Exhibit("Table C.2. Elasticity of feed demand, with milk output constant", frame)


def crop_supply(m: Model, data: Benchmark, job: Job) -> Exhibit:
    """(49) and (50)"""
    cells = {}
    for i, crop in m.grown:
        land, other_acres = m.land_share[i, crop], 1 - m.acreage_share[i, crop]
        cells[i, (crop, "acreage")] = m.theta * other_acres / land
        cells[i, (crop, "output")] = (m.eta * (1 - land) + (m.theta - 1) * other_acres) / land
    columns = [(crop, measure) for crop in data.crops for measure in ("acreage", "output")]
    return Exhibit("Table C.3. Elasticities of crop supply", _grid(cells, data.regions, columns))


def component_demand(m: Model, data: Benchmark, job: Job) -> Exhibit:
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
    return Exhibit(
        "Table C.4. Elasticity of demand for components, by product", _grid(cells, data.regions, data.products)
    )


TABLES: dict[str, Callable[[Model, Benchmark, Job], Exhibit]] = {
    "1": milk_supply,
    "2": wedges,
    "C.1": product_demand,
    "C.2": feed_demand,
    "C.3": crop_supply,
    "C.4": component_demand,
}


def calibration_tables(numbers: list[str], data: Benchmark, job: Job) -> dict[str, Exhibit]:
    """Each table gets a model of its own, since two of them switch equations off."""
    return {f"table{n.replace('.', '')}": TABLES[n](todays_model(data, job.settings), data, job) for n in numbers}


def _keep_only(m: Model, *kept: Any) -> None:
    for family in m.component_objects((pyo.Constraint, Complementarity), descend_into=False):
        if not any(family is one for one in kept):
            family.deactivate()


def _grid(cells: Mapping[tuple[str, Any], Any], regions: list[str], columns: list[Any]) -> pd.DataFrame:
    values = {name: [pyo.value(cells.get((i, name), float("nan"))) for i in regions] for name in columns}
    return pd.DataFrame(values, index=pd.Index(regions, name="Region"))
