"""The paper's tables beside the computed ones. The released data is a later revision than the paper's."""

from dataclasses import replace

import pandas as pd

from milkshed.data.fmmo.layout import FOLDER, US2017
from milkshed.data.fmmo.loader import load
from milkshed.models.fmmo import measures, sensitivity
from milkshed.models.fmmo.calibration import Benchmark
from milkshed.models.fmmo.elasticities import TABLES, implied
from milkshed.models.fmmo.parameters import PARAMETERS, todays_model
from milkshed.models.fmmo.trade_costs import autarky_threshold
from milkshed.parameters.settings import Settings
from milkshed.results.comparison import Comparison, Gap, rounding
from milkshed.running.job import Job
from milkshed.tables import Source

PUBLISHED = FOLDER / "published"
ROUNDING = rounding(2)

Exceptions = dict[str | tuple[str, str], Gap]


def revised(tolerance: float) -> Gap:
    return Gap(tolerance, "the released data revises the paper's milk flows and silage")


def silage(tolerance: float) -> Gap:
    return Gap(tolerance, "the released data revises silage, and with it other crops and the shares of feed and land")


def cells(rows: list[str], columns: list[str], gap: Gap) -> Exceptions:
    return {(row, column): gap for row in rows for column in columns}


FARM_MILK: Exceptions = {
    "price_pct": revised(0.0125),
    "used_pct": revised(0.0125),
    "base_shipped_out_pct": Gap(0.7, "these are the milk flows themselves, as revised"),
    "base_shipped_in_pct": Gap(3.7, "these are the milk flows themselves, as revised"),
}
WELFARE: Exceptions = {
    "consumer_surplus_musd": revised(0.75),
    "land_rents_musd": revised(1.35),
    "land_rents_pct": revised(0.1),
    "welfare_musd": revised(0.8),
    **cells(["US", "Total"], ["consumer_surplus_musd", "land_rents_musd"], Gap(2.6, "the sum of the regions' gaps")),
}
FEED_DEMAND: Exceptions = {
    "silage": silage(0.03),
    **cells(["Central", "Southwest", "Arizona"], ["grains", "oilseeds", "hay"], silage(0.013)),
}
CROP_SUPPLY: Exceptions = {
    "silage_acreage": silage(1.0),
    "silage_output": silage(0.1),
    "other_acreage": silage(0.07),
    "other_output": silage(0.02),
    **cells(["Southwest"], ["grains_acreage", "oilseeds_acreage", "hay_acreage"], silage(0.35)),
    **cells(["Southwest"], ["grains_output", "oilseeds_output"], silage(0.01)),
    **cells(["Southwest"], ["silage_acreage", "other_acreage"], silage(3.2)),
    **cells(["Southwest"], ["silage_output", "other_output"], silage(0.4)),
}


def published(prefix: str) -> pd.DataFrame:
    (path,) = PUBLISHED.glob(f"table{prefix}_*.csv")
    return pd.read_csv(path, index_col=0)


def comparisons(job: Job) -> list[Comparison]:
    job = replace(job, settings=Settings(PARAMETERS))
    data = load(Source(US2017.folder), job.settings).benchmark
    models = sensitivity.Resolver(data, job)
    results = models.results({}, "fmmo removal")
    figures = {"3": measures.farm_milk, "4": measures.components, "5": measures.dairy_products, "6": measures.welfare}
    ours = {number: table(results, data) for number, table in figures.items()} | implied(list(TABLES), data, job)
    ours["D.5"] = sensitivity.table_d5(models)
    ours["2"] = ours["2"][[(k, n) for k in ("Protein", "Other-Solids") for n in ("Beverage", "Cheese")]]
    ours["C.2"] = ours["C.2"][["Grains", "Oilseeds", "Hay", "Silage"]]
    ours["C.3"] = ours["C.3"][["Grains", "Oilseeds", "Hay", "Silage", "Other-Crops"]]

    def compared(number: str, what: str, gap: Gap, exceptions: Exceptions | None = None) -> Comparison:
        paper = published(number.replace(".", ""))
        computed = ours[number].set_axis(paper.columns, axis=1)
        computed = computed if "Total" in computed.index else computed.rename(index={"US": "Total"})
        return Comparison(f"Table {number}, {what}", paper, computed, gap, exceptions or {})

    return [
        compared("1", "milk supply", revised(0.2), cells(["Central", "Southwest"], ["elasticity"], revised(0.72))),
        compared("2", "wedges", ROUNDING),
        compared("3", "farm milk", revised(0.14), FARM_MILK),
        compared("4", "components", revised(0.0305)),
        compared("5", "dairy products", revised(0.032)),
        compared("6", "welfare", revised(0.01), WELFARE),
        compared("C.1", "product demand", ROUNDING),
        compared("C.2", "feed demand", ROUNDING, FEED_DEMAND),
        compared("C.3", "crop supply", ROUNDING, CROP_SUPPLY),
        compared("C.4", "component demand", ROUNDING),
        compared("D.5", "sensitivity", revised(0.04)),
        _trade_threshold(data, job),
    ]


def at_table3_shares(data: Benchmark) -> Benchmark:
    flows = pd.read_csv(PUBLISHED / "milk_shipments_at_table3_shares.csv", index_col=["origin", "destination"])
    return replace(data, milk_shipments=flows["quantity_lb"].astype(float))


def _trade_threshold(data: Benchmark, job: Job) -> Comparison:
    cases = {"released flows": data, "flows at Table 3's shares": at_table3_shares(data)}
    rises = [100 * (autarky_threshold(todays_model(one, job.settings), job)[0] - 1) for one in cases.values()]
    computed = pd.DataFrame({"rise_pct": rises}, index=list(cases))
    southeast = Gap(10.75, "it depends on the Southeast's milk imports, which the released data revises")
    exceptions: Exceptions = {("released flows", "rise_pct"): southeast}
    return Comparison(
        "Appendix E, end of milk trade", computed.assign(rise_pct=74.0), computed, rounding(0), exceptions
    )
