"""Tables 1 and 2 of the paper beside the results on the built-in data."""

from pathlib import Path

import pandas as pd

from milkshed.data.gravity.loader import SOYBEANS_AND_WHEAT, load
from milkshed.models.gravity.equilibria import study_good
from milkshed.models.gravity.outcomes import trade_by_state
from milkshed.models.gravity.parameters import ELASTICITIES, by_good
from milkshed.parameters.settings import Settings
from milkshed.results.comparison import Comparison, Gap
from milkshed.running.job import Job
from milkshed.tables import Source

PUBLISHED_TABLES = {"osd": "table1_soybeans", "wht": "table2_wheat"}
# Production and exports by port are the model's inputs, so they are not compared.
HEADINGS = {
    "production_share_pct": "Production share, %",
    "exports_prod_share": "Exports by production share",
    "exports_gravity": "Gravity exports",
    "gravity_share_pct": "Gravity share, %",
    "ratio": "Ratio, gravity to production share",
}
COMPUTED = dict(
    zip(("base_percent", "by_share", "gravity", "gravity_percent", "ratio"), HEADINGS.values(), strict=True)
)
TITLES = {"osd": "oilseeds (osd)", "wht": "wheat (wht)"}
ROUNDED = "the inputs are the paper's rounded figures, which leave out the smallest producers"
PROXIES = "the built-in data has absorption by population, no imports, and its own distances and split between ports"
ERROR = "Sum of absolute errors, % of exports"


def published_table(good: str) -> pd.DataFrame:
    """The table by postal code, without its total."""
    table = pd.read_csv(Path(__file__).parent / "published" / f"{PUBLISHED_TABLES[good]}.csv", index_col="state")
    return table.drop(index="TOTAL", columns="name")


def comparisons(job: Job) -> list[Comparison]:
    data = load(Source(SOYBEANS_AND_WHEAT.folder, builtin=True))
    elasticities = by_good(ELASTICITIES, Settings(ELASTICITIES), data.goods)
    found, errors = [], {}
    for number, accounts in enumerate(data.goods, 1):
        study = study_good(accounts, elasticities[accounts.good], job.solve)
        published = published_table(accounts.good)[list(HEADINGS)].rename(columns=HEADINGS)
        computed = trade_by_state(study, "exports", data.port_states).rename(columns=COMPUTED)
        exports = accounts.exports.sum()
        gaps: dict[str | tuple[str, str], Gap] = {
            "Production share, %": Gap(0.06, ROUNDED),
            "Exports by production share": Gap(1.5, ROUNDED),
            "Gravity share, %": Gap(1.0, PROXIES),
            "Ratio, gravity to production share": Gap(0.4, f"{PROXIES}; this tells most on small, populous producers"),
        }
        title = f"Table {number}: state exports of {TITLES[accounts.good]}"
        found.append(Comparison(title, published, computed, Gap(0.01 * exports, PROXIES), gaps))
        errors[TITLES[accounts.good]] = 100 * (computed - published)["Gravity exports"].abs().sum() / exports
    overall = pd.DataFrame({ERROR: errors})
    return [*found, Comparison("Tables 1 and 2: gravity exports as a whole", 0 * overall, overall, Gap(5.0, PROXIES))]
