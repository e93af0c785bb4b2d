"""The baseline builder against the paper's 2017, and the pricing rules against the American Farm Bureau's figures."""

import pandas as pd

from milkshed.data.fmmo.builder import Period, load_period
from milkshed.data.fmmo.layout import FOLDER
from milkshed.data.fmmo.order_layout import FINAL_PRICES, ORDERS
from milkshed.data.fmmo.order_tables import OrderTables
from milkshed.data.fmmo.periods import MONTHS
from milkshed.models.fmmo.unpooled import Treatment
from milkshed.models.pricing.parameters import NAMED_SETS
from milkshed.models.pricing.pools import SECOND
from milkshed.models.pricing.rules import ALLOWANCES, COMPOSITION, Rules, rule_of
from milkshed.models.pricing.static import RuleChange
from milkshed.parameters.settings import Settings
from milkshed.results.comparison import Comparison, Gap, rounding
from milkshed.running.job import Job
from milkshed.tables import Source

PUBLISHED = FOLDER / "published"


def comparisons(job: Job) -> list[Comparison]:
    return [*rebuild_of_2017(), *farm_bureau()]


def rebuild_of_2017() -> list[Comparison]:
    """For the ten federal orders of that year. California had its own."""
    period = _period("2017-01", "2017-12")
    update, orders = period.update(Treatment("paper")), period.pools.orders
    wedges = period.baseline(update, period.in_force).benchmark.wedge.unstack(["component", "product"])
    wedges = wedges[[(k, n) for k in ("Protein", "Other-Solids") for n in ("Beverage", "Cheese")]]
    shares = pd.DataFrame(100 * update.unpooled_shares[:, SECOND:], orders)

    def compared(title: str, file: str, ours: pd.DataFrame, gap: Gap) -> Comparison:
        paper = pd.read_csv(PUBLISHED / file, index_col=0).loc[orders]
        return Comparison(f"{title}, rebuilt from AMS's data", paper, ours.set_axis(paper.columns, axis=1), gap)

    revised = Gap(0.0215, "probably unpooled milk: it comes from the released flows, a later revision than the paper's")
    rounded = Gap(1.85, "probably AMS's rounding to millions of pounds, which is coarse for the smallest classes")
    return [
        compared("Table 2, wedges", "table2_price_wedges.csv", wedges, revised),
        compared("Table B.2, unpooled milk", "tableB2_unpooled_use_pct.csv", shares, rounded),
    ]


def farm_bureau() -> list[Comparison]:
    """The new make allowances in their first three months, and the new composition factors on 2020 to 2023."""
    period = _period("2025-06", "2025-08")
    tables, months = period.tables, period.pools.months
    change = RuleChange(
        period.pools, _with_group(period.in_force, ALLOWANCES, "before_2025", tables, months), period.in_force
    )
    pools = change.effects(change.uniform_price)[ALLOWANCES] * change.pooled_cwt / 1e6
    falls = -100 * change.effects(change.class_price)[ALLOWANCES]

    months = pd.period_range("2020-01", "2023-12", freq="M")
    rules, survey = tables.rules.in_force(months), tables.survey(FINAL_PRICES, months)
    old, new = survey.components(rules), survey.components(_with_group(rules, COMPOSITION, "amended", tables, months))
    rises = {"Class III": new.class_iii - old.class_iii, "Class IV": new.class_iv - old.class_iv}

    published = pd.read_csv(PUBLISHED / "farm_bureau_2025.csv", index_col=["comparison", "row"])

    def compared(title: str, name: str, unit: str, ours: pd.Series, gap: Gap) -> Comparison:
        theirs = published.loc[name].set_axis([unit], axis=1)
        return Comparison(f"Farm Bureau, {title}", theirs, ours.to_frame(unit), gap)

    unstated = Gap(1.5, "its figures are whole cents, and how it averaged the months is not known")
    extremes = pd.Series({"smallest fall": falls.min(), "largest fall": falls.max()})
    return [
        compared("make allowances in June-August 2025", "pool_values", "million dollars", pools, rounding(0)),
        compared("class prices in those months", "class_prices", "cents/cwt", extremes, unstated),
        compared("composition on 2020-23", "composition", "cents/cwt", 100 * pd.DataFrame(rises).mean(), rounding(0)),
    ]


def _period(first: str, last: str) -> Period:
    settings = Settings(MONTHS).overridden({"first_month": first, "last_month": last}, "the replication")
    return load_period(Source(ORDERS.folder, builtin=True), settings)


def _with_group(rules: Rules, group: str, named_set: str, tables: OrderTables, months: pd.PeriodIndex) -> Rules:
    other = tables.rules.as_of(pd.Period(NAMED_SETS[named_set]), months)
    return rules | {name: figures for name, figures in other.items() if rule_of(name).group == group}
