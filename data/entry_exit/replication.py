"""The paper's Table 2 beside the computed one."""

from pathlib import Path
from typing import Any

import pandas as pd

from milkshed.data.entry_exit.parameters import GERMANY, load_parameters
from milkshed.models.entry_exit.equilibrium import solve_both
from milkshed.models.entry_exit.outcomes import by_period
from milkshed.models.entry_exit.parameters import Industry, Quota
from milkshed.results.comparison import Comparison, Gap
from milkshed.running.job import Job
from milkshed.tables import Source

PUBLISHED = Path(__file__).parent / "published"
ROUNDED = "Table 1 is rounded, and its shock variance of 0.0001 is read as 0.001"
# Each published column, with its variable and its known gap.
COLUMNS = {
    "x": ("exit_point", 0.004),
    "M": ("entry_mass", 0.006),
    "mass": ("industry_mass", 0.02),
    "exit_rate_pct": ("exit_rate", 0.35),
    "price_ct": ("price", 0.1),
    "ln_qx": ("exit_log_output", 0.03),
    "quota_cost_ct": ("quota_cost", 0.15),
}


def comparisons(job: Job) -> list[Comparison]:
    industry = Industry(**load_parameters(Source(GERMANY.folder, builtin=True)), horizon=15)
    free, limited = (by_period(one.values) for one in solve_both(industry, Quota(), job.solve))
    limited["exit_rate"] = 100 * limited["exit_mass"]

    names = {column: name for column, (name, _) in COLUMNS.items()}
    published = pd.read_csv(PUBLISHED / "table2_results.csv", index_col=["scenario", "t"]).rename(columns=names)
    gaps: dict[Any, Gap] = {name: Gap(tolerance, ROUNDED) for name, tolerance in COLUMNS.values()}
    undivided = Gap(
        gaps["exit_rate"].tolerance, f"{ROUNDED}. The paper prints the mass that leaves, so that is compared"
    )
    return [
        Comparison("Table 2, without a quota", published.loc["free"], free, gaps["exit_point"], gaps),
        Comparison(
            "Table 2, with the quota",
            published.loc["quota"],
            limited,
            gaps["exit_point"],
            {**gaps, "exit_rate": undivided},
        ),
    ]
