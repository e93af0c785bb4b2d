"""The parts of the report that the built-in data reach: product prices and the balances start after its sample."""

from pathlib import Path

import pandas as pd

from milkshed.data.forecast.layout import UNITED_STATES
from milkshed.data.forecast.loader import load
from milkshed.models.forecast.estimation import Estimate
from milkshed.models.forecast.methods import METHODS, Forecaster
from milkshed.results.comparison import Comparison, Gap
from milkshed.running.job import Job
from milkshed.tables import Source

PUBLISHED = Path(__file__).parent / "published"
FIRST, LAST = pd.Period("1998Q4"), pd.Period("2009Q1")
OBSERVATIONS = 38  # the block's longest lag takes four of the 42 quarters
REVISED = "NASS has since revised cows and milk per cow"
OTHER_DATA = (
    "revised data, and no MILC payment in the milk price; allowed: the report's standard error, or its rounding"
)


def comparisons(job: Job) -> list[Comparison]:
    data = load(Source(UNITED_STATES.folder, builtin=True)).frame
    summary = pd.read_csv(PUBLISHED / "table2.csv", index_col="series")
    sample = data.loc[FIRST:LAST, summary.index]
    computed = pd.DataFrame({"mean": sample.mean(), "standard deviation": sample.std()})
    estimates = Forecaster(data, job.solve, OBSERVATIONS).estimates(METHODS["ols"], LAST)
    by_name = {estimate.regression.name: estimate for estimate in estimates}
    return [
        Comparison("Table 2: cows and milk per cow, 1998Q4 to 2009Q1", summary, computed, Gap(3, REVISED)),
        _equation("Table 4: cow inventory (1.1), by OLS", by_name["COW"]),
        _equation("Table 4: milk per cow (1.2), by OLS against the report's SUR", by_name["PPC"]),
    ]


def _equation(title: str, estimate: Estimate) -> Comparison:
    table = pd.read_csv(PUBLISHED / "table4.csv", index_col="term", dtype={"coefficient": str})
    table = table[table["equation"] == estimate.regression.name]
    published = table["coefficient"].astype(float)
    rounding = 0.5 * 10.0 ** -table["coefficient"].str.partition(".")[2].str.len()
    allowed = (published / table["t"]).clip(lower=rounding).dropna()
    labels = [term.label if term.series else "constant" for term in estimate.regression.terms.values()]
    computed = pd.Series([*estimate.fit.coefficients, estimate.fit.rmse], [*labels, "RMSE"])
    return Comparison(
        title,
        published.to_frame("estimate"),
        computed.to_frame("estimate"),
        Gap(0.1 * published["RMSE"], f"rounding to two digits, and {REVISED}"),
        {(term, "estimate"): Gap(size, OTHER_DATA) for term, size in allowed.items()},
    )
