"""The specification: Table 4 of the report, with its 15 behavioural equations and 5 identities.

These equations are both estimated and solved. To add a regressor, add `+ b[k] * term` with an unused k. A term without
a `b` is imposed and not estimated. To add a series, give it a line in series.py. All money is real.
"""

from collections.abc import Callable

from pyomo.environ import log

from milkshed.algebra import Model, Relation, Term
from milkshed.models.forecast.symbols import betas, censored_mean, declare, normal_cdf

LB_PER_METRIC_TON = 2204.62

# The direction in which the report's theory has each series move another. A scenario leaves out a term whose
# estimate has the other sign. Every method's own forecast keeps all terms.
INPUT_PRICES = {"WG": +1, "EI": +1, "TB": +1}
EXPECTED_SIGNS = {
    "COW": {"AMP": +1, "FC": -1, "SCP": -1},
    "PPC": {"AMP": +1, "FC": -1},
    "CHP": {**INPUT_PRICES, "CHQ": +1},
    "BTRP": {**INPUT_PRICES, "BTRQ": +1},
    "NDMP": {**INPUT_PRICES, "NDMQ": +1},
    "WHP": {**INPUT_PRICES, "WHQ": +1},
    "AMP": {"COW": -1, "PPC": -1, "NDMP": +1, "CHP": +1, "WHP": +1, "BTRP": +1, "FC": +1},
    "STEFAT": {"BTRPDI": -1},
    "IMPFAT": {"BTRPDI": +1},
    "EXPFAT": {"BTRPDI": -1},
    "STESS": {"NDMPDI": -1},
    "IMPSS": {"NDMPDI": +1},
    "EXPSS": {"NDMPDI": -1},
}


def structural_equations(m: Model) -> None:
    """Blocks 1 to 3. The report has log(TB); log(1 + TB) keeps the years of near-zero rates from ruling the fit."""

    @m.Constraint(m.ahead, doc="(1.1) Cow inventory")
    def cow_inventory(m: Model, t: int) -> Relation:
        b = betas(m, "COW")
        return log(m.COW[t]) == (
            b[0] + b[1] * log(m.COW[t - 1]) + b[2] * log(m.COW[t - 2]) + b[3] * log(m.AMP[t - 2])
            + b[4] * log(m.FC[t - 2]) + b[5] * log(m.SCP[t - 2]) + b[6] * m.trend[t] + b[7] * m.trend[t] ** 2
            + m.error["COW", t]
        )  # fmt: skip

    @m.Constraint(m.ahead, doc="(1.2) Production per cow")
    def production_per_cow(m: Model, t: int) -> Relation:
        b = betas(m, "PPC")
        return log(m.PPC[t]) == (
            b[0] + b[1] * log(m.PPC[t - 2]) + b[2] * log(m.AMP[t - 2]) + b[3] * log(m.FC[t - 2])
            + b[4] * m.DQ2[t] + b[5] * m.trend[t] + m.error["PPC", t]
        )  # fmt: skip

    @m.Constraint(m.ahead, doc="(1.3) Inverse supply of cheese")
    def cheese_price(m: Model, t: int) -> Relation:
        b = betas(m, "CHP")
        return log(m.CHP[t]) == (
            b[0] + b[1] * log(m.BTRP[t - 1]) + b[2] * log(m.WG[t - 2]) + b[3] * log(m.EI[t - 2])
            + b[4] * log(1 + m.TB[t - 2]) + b[5] * log(m.CHQ[t - 4]) + b[6] * m.DQ1[t]
            + b[7] * m.trend[t] + b[8] * m.trend[t] ** 2 + m.error["CHP", t]
        )  # fmt: skip

    @m.Constraint(m.ahead, doc="(1.4) Inverse supply of butter")
    def butter_price(m: Model, t: int) -> Relation:
        b = betas(m, "BTRP")
        return log(m.BTRP[t]) == (
            b[0] + b[1] * log(m.CHP[t]) + b[2] * log(m.NDMP[t]) + b[3] * log(m.WG[t]) + b[4] * log(m.EI[t])
            + b[5] * log(1 + m.TB[t]) + b[6] * log(m.BTRQ[t - 4])
            + b[7] * m.trend[t] + b[8] * m.trend[t] ** 2 + m.error["BTRP", t]
        )  # fmt: skip

    @m.Constraint(m.ahead, doc="(1.5) Inverse supply of nonfat dry milk")
    def dry_milk_price(m: Model, t: int) -> Relation:
        b = betas(m, "NDMP")
        return log(m.NDMP[t]) == (
            b[0] + b[1] * log(m.CHP[t - 1]) + b[2] * log(m.WG[t - 1]) + b[3] * log(m.EI[t - 1])
            + b[4] * log(1 + m.TB[t - 1]) + b[5] * log(m.NDMQ[t - 4])
            + b[6] * m.trend[t] + b[7] * m.trend[t] ** 2 + m.error["NDMP", t]
        )  # fmt: skip

    @m.Constraint(m.ahead, doc="(1.6) Inverse supply of whey")
    def whey_price(m: Model, t: int) -> Relation:
        b = betas(m, "WHP")
        return log(m.WHP[t]) == (
            b[0] + b[1] * log(m.WHP[t - 2]) + b[2] * log(m.BTRP[t - 1]) + b[3] * log(m.WG[t - 1])
            + b[4] * log(m.EI[t - 1]) + b[5] * log(1 + m.TB[t - 1]) + b[6] * log(m.WHQ[t - 1])
            + b[7] * m.trend[t] + b[8] * m.trend[t] ** 2 + m.error["WHP", t]
        )  # fmt: skip

    @m.Constraint(m.ahead, doc="(1.7) All-milk price: the inverse derived demand for farm milk")
    def all_milk_price(m: Model, t: int) -> Relation:
        b = betas(m, "AMP")
        return log(m.AMP[t]) == (
            b[0] + b[1] * log(m.COW[t - 1]) + b[2] * log(m.PPC[t - 1]) + b[3] * log(m.NDMP[t]) + b[4] * log(m.CHP[t])
            + b[5] * log(m.WHP[t - 1]) + b[6] * log(m.BTRP[t]) + b[7] * log(m.FC[t - 1]) + m.error["AMP", t]
        )  # fmt: skip

    # The report explains beginning stocks. They are the last quarter's ending stocks, so (2.1) and (3.1) are dated
    # one quarter earlier here: the lag of the price gap goes, DQ1 becomes DQ4 and DQ3 becomes DQ2.
    @m.Constraint(m.ahead, doc="(2.1) Stocks, fat basis")
    def fat_stocks(m: Model, t: int) -> Relation:
        b = betas(m, "STEFAT")
        return log(m.STEFAT[t]) == b[0] + b[1] * m.BTRPDI[t] + b[2] * m.DQ4[t] + b[3] * m.DQ2[t] + m.error["STEFAT", t]

    @m.Constraint(m.ahead, doc="(2.2) Imports, fat basis")
    def fat_imports(m: Model, t: int) -> Relation:
        b = betas(m, "IMPFAT")
        return log(m.IMPFAT[t]) == b[0] + b[1] * log(m.IMPFAT[t - 4]) + b[2] * m.BTRPDI[t - 1] + m.error["IMPFAT", t]

    @m.Constraint(m.ahead, doc="(2.3) Exports, fat basis")
    def fat_exports(m: Model, t: int) -> Relation:
        b = betas(m, "EXPFAT")
        return log(m.EXPFAT[t]) == b[0] + b[1] * log(m.EXPFAT[t - 1]) + b[2] * m.BTRPDI[t - 3] + m.error["EXPFAT", t]

    @m.Constraint(m.ahead, doc="(3.1) Stocks, skim basis")
    def skim_stocks(m: Model, t: int) -> Relation:
        b = betas(m, "STESS")
        return log(m.STESS[t]) == b[0] + b[1] * m.NDMPDI[t] + b[2] * m.DQ2[t] + m.error["STESS", t]

    @m.Constraint(m.ahead, doc="(3.2) Imports, skim basis")
    def skim_imports(m: Model, t: int) -> Relation:
        b = betas(m, "IMPSS")
        return log(m.IMPSS[t]) == b[0] + b[1] * log(m.IMPSS[t - 4]) + b[2] * m.NDMPDI[t - 1] + m.error["IMPSS", t]

    @m.Constraint(m.ahead, doc="(3.3) Exports, skim basis")
    def skim_exports(m: Model, t: int) -> Relation:
        b = betas(m, "EXPSS")
        return log(m.EXPSS[t]) == b[0] + b[1] * log(m.EXPSS[t - 1]) + b[2] * m.NDMPDI[t - 3] + m.error["EXPSS", t]


def tobit_removals(m: Model) -> None:
    """Block 4."""

    @m.Expression(m.ahead, doc="(4.1) Net removals before censoring, fat basis")
    def fat_index(m: Model, t: int) -> Term:
        b = betas(m, "GOVNRF")
        return (
            b[0] + b[1] * m.GOVNRF[t - 1] + b[2] * m.GOVNRF[t - 2] + b[3] * m.PRSPBTR[t] + b[4] * m.PRSPBTR[t - 1]
            + b[5] * m.GDP[t - 2]
        )  # fmt: skip

    @m.Expression(m.ahead, doc="(4.2) Net removals before censoring, skim basis")
    def skim_index(m: Model, t: int) -> Term:
        b = betas(m, "GOVNRS")
        return b[0] + b[1] * m.GOVNRS[t - 1] + b[2] * m.GOVNRS[t - 2] + b[3] * m.PRSPCH[t] + b[4] * m.GDP[t - 2]

    @m.Constraint(m.ahead, doc="(4.1) Expected net removals, fat basis")
    def fat_removals(m: Model, t: int) -> Relation:
        return m.GOVNRF[t] == censored_mean(m, "GOVNRF", m.fat_index[t])

    @m.Constraint(m.ahead, doc="(4.2) Expected net removals, skim basis")
    def skim_removals(m: Model, t: int) -> Relation:
        return m.GOVNRS[t] == censored_mean(m, "GOVNRS", m.skim_index[t])


def two_part_removals(m: Model) -> None:
    """The report's alternative to block 4 (Appendix D): a probit for whether there are removals, then how much."""

    @m.Expression(m.ahead, doc="(4.1) Probit index of the decision to remove fat")
    def fat_decision(m: Model, t: int) -> Term:
        b = betas(m, "GOVNRF decision")
        return b[0] + b[1] * m.GOVNRF[t - 1] + b[2] * m.PRSPBTR[t - 1] + b[3] * m.GDP[t - 2]

    @m.Expression(m.ahead, doc="(4.1) Net removals of fat, if there are any")
    def fat_amount(m: Model, t: int) -> Term:
        b = betas(m, "GOVNRF amount")
        return b[0] + b[1] * m.GOVNRF[t - 1] + b[2] * m.GOVNRF[t - 2] + b[3] * m.PRSPBTR[t]

    @m.Expression(m.ahead, doc="(4.2) Probit index of the decision to remove skim solids")
    def skim_decision(m: Model, t: int) -> Term:
        b = betas(m, "GOVNRS decision")
        return b[0] + b[1] * m.PRSPCH[t - 1] + b[2] * m.GDP[t - 2]

    @m.Expression(m.ahead, doc="(4.2) Net removals of skim solids, if there are any")
    def skim_amount(m: Model, t: int) -> Term:
        b = betas(m, "GOVNRS amount")
        return b[0] + b[1] * m.GOVNRS[t - 1] + b[2] * m.GOVNRS[t - 2] + b[3] * m.PRSPCH[t - 1]

    @m.Constraint(m.ahead, doc="(4.1) Expected net removals, fat basis")
    def fat_removals(m: Model, t: int) -> Relation:
        return m.GOVNRF[t] == normal_cdf(m.fat_decision[t]) * m.fat_amount[t]

    @m.Constraint(m.ahead, doc="(4.2) Expected net removals, skim basis")
    def skim_removals(m: Model, t: int) -> Relation:
        return m.GOVNRS[t] == normal_cdf(m.skim_decision[t]) * m.skim_amount[t]


def price_gaps(m: Model) -> None:
    """What links block 1 to blocks 2, 3 and 4."""

    @m.Constraint(m.ahead, doc="Domestic less world butter price")
    def butter_trade_gap(m: Model, t: int) -> Relation:
        return m.BTRPDI[t] == m.BTRP[t] - m.BTRPP[t] / LB_PER_METRIC_TON

    @m.Constraint(m.ahead, doc="Domestic less world nonfat dry milk price")
    def dry_milk_trade_gap(m: Model, t: int) -> Relation:
        return m.NDMPDI[t] == m.NDMP[t] - m.NDMPP[t] / LB_PER_METRIC_TON

    @m.Constraint(m.ahead, doc="Butter price less its support price")
    def butter_support_gap(m: Model, t: int) -> Relation:
        return m.PRSPBTR[t] == m.BTRP[t] - m.BTRSP[t]

    @m.Constraint(m.ahead, doc="Cheese price less its support price")
    def cheese_support_gap(m: Model, t: int) -> Relation:
        return m.PRSPCH[t] == m.CHP[t] - m.CHSP[t]


def identities(m: Model) -> None:
    """Block 5."""

    @m.Constraint(m.ahead, doc="(5.1) Milk production")
    def milk_production(m: Model, t: int) -> Relation:
        return m.MILK[t] == m.COW[t] * m.PPC[t] / 1e6

    @m.Constraint(m.ahead, doc="(5.2) Marketings")
    def marketings(m: Model, t: int) -> Relation:
        return m.MKT[t] == m.MILK[t] - m.FUSE[t]

    @m.Constraint(m.ahead, doc="Stocks carry over, fat basis")
    def fat_carryover(m: Model, t: int) -> Relation:
        return m.STBFAT[t] == m.STEFAT[t - 1]

    @m.Constraint(m.ahead, doc="Stocks carry over, skim basis")
    def skim_carryover(m: Model, t: int) -> Relation:
        return m.STBSS[t] == m.STESS[t - 1]

    @m.Constraint(m.ahead, doc="(5.3) Total supply, fat basis")
    def fat_supply(m: Model, t: int) -> Relation:
        return m.TSFAT[t] == m.MKT[t] + m.STBFAT[t] + m.IMPFAT[t]

    @m.Constraint(m.ahead, doc="(5.3) Total supply, skim basis")
    def skim_supply(m: Model, t: int) -> Relation:
        return m.TSSS[t] == m.MKT[t] + m.STBSS[t] + m.IMPSS[t]

    @m.Constraint(m.ahead, doc="(5.4) Domestic commercial disappearance, fat basis")
    def fat_disappearance(m: Model, t: int) -> Relation:
        return m.DCDFAT[t] == m.TSFAT[t] - m.STEFAT[t] - m.EXPFAT[t] - m.GOVNRF[t]

    @m.Constraint(m.ahead, doc="(5.4) Domestic commercial disappearance, skim basis")
    def skim_disappearance(m: Model, t: int) -> Relation:
        return m.DCDSS[t] == m.TSSS[t] - m.STESS[t] - m.EXPSS[t] - m.GOVNRS[t]

    # (5.5) follows from (5.2) to (5.4), so it cannot be imposed as well. Its gap is solved for, and checked.
    @m.Constraint(m.ahead, doc="(5.5) Overall balance, fat basis")
    def fat_balance(m: Model, t: int) -> Relation:
        surplus = m.MILK[t] - m.FUSE[t] - m.DCDFAT[t] - m.GOVNRF[t]
        return m.GAPFAT[t] == surplus + (m.STBFAT[t] - m.STEFAT[t]) + (m.IMPFAT[t] - m.EXPFAT[t])

    @m.Constraint(m.ahead, doc="(5.5) Overall balance, skim basis")
    def skim_balance(m: Model, t: int) -> Relation:
        surplus = m.MILK[t] - m.FUSE[t] - m.DCDSS[t] - m.GOVNRS[t]
        return m.GAPSS[t] == surplus + (m.STBSS[t] - m.STESS[t]) + (m.IMPSS[t] - m.EXPSS[t])


def build_model(behaviour: Callable[[Model], None] = structural_equations, two_part: bool = False) -> Model:
    """The system for eight quarters. `behaviour` may be one of time_series.py, in place of blocks 1 to 3."""
    m = declare()
    behaviour(m)
    price_gaps(m)
    (two_part_removals if two_part else tobit_removals)(m)
    identities(m)
    return m
