"""The tables for people: Tables 1 and 2 for any good, imports, exposure to a shock, and the flow matrices."""

import math
from collections.abc import Hashable, Mapping, Sequence

import pandas as pd

from milkshed.common.formats import decimals_for
from milkshed.models.gravity.equilibria import FLOWS, Study
from milkshed.models.gravity.outcomes import is_one_nest, resistances, trade_by_state
from milkshed.results import Exhibit

TOTAL = "Total"
# The paper's goods, by their GTAP codes. Its Table 1 calls osd soybeans, but the figures are of all oilseeds.
GOOD_NAMES = {
    "c_b": "sugar crops",
    "ctl": "cattle, sheep, goats and horses",
    "gro": "other grains",
    "oap": "other animal products",
    "ocr": "other crops",
    "osd": "oilseeds",
    "pdr": "rice",
    "pfb": "plant fibers",
    "v_f": "vegetables, fruit and nuts",
    "wht": "wheat",
    "wol": "wool",
}


def title_of(study: Study) -> str:
    good = study.data.good
    return f"{GOOD_NAMES[good.lower()]} ({good})" if good.lower() in GOOD_NAMES else good


def money_decimals(study: Study) -> int:
    """Enough to show four digits of the largest value."""
    largest = max(study.data.production.max(), study.data.absorption.max())
    return max(0, 3 - math.floor(math.log10(largest)))


def exhibits(studies: Sequence[Study], port_states: Mapping[str, str], money: str) -> dict[str, Exhibit]:
    """A run with a shock prints the shock's tables, and keeps the benchmark's for the report."""
    shocked = sorted((study for study in studies if study.shocked), key=lambda study: not study.is_affected)
    tables = [(study, shock_exhibits(study, money)) for study in shocked]
    tables += [(study, benchmark_exhibits(study, port_states, money)) for study in studies]
    tables += [(study, flow_exhibits(study, money)) for study in studies]
    found = {f"{name}_{study.data.good}": exhibit for study, by_name in tables for name, exhibit in by_name.items()}
    if len(hit := with_revenue_at_stake(studies)) > 1:
        found = {"all_revenue": _revenue_exhibit(hit, f"the {len(hit)} goods together", money, True)} | found
    return range_exhibits(studies, money) | found


def range_exhibits(studies: Sequence[Study], money: str) -> dict[str, Exhibit]:
    rows = {}
    for study in studies:
        for elasticity, change in changes_by_elasticity(study).items():
            percent = 100 * change / study.benchmark.revenue.sum()
            rows[title_of(study), f"{elasticity:g}"] = {"Change": change, "Change, %": percent}
    if not rows:
        return {}
    frame = pd.DataFrame(rows).T.rename_axis(["Good", "export_demand_elasticity"])
    decimals = {"Change": decimals_for(frame["Change"].abs().max(), 4), "Change, %": 2}
    title = f"The change in all states' farm revenue, by the assumed elasticity of foreign demand, in {money}"
    return {"elasticity_range": Exhibit(title, frame, decimals)}


def changes_by_elasticity(study: Study) -> pd.Series:
    """The change in all states' revenue, or NaN where there is no equilibrium."""
    totals = {elasticity: at.revenue.sum() if at else math.nan for elasticity, at in study.by_elasticity.items()}
    return pd.Series(totals, dtype=float) - study.benchmark.revenue.sum()


def benchmark_exhibits(study: Study, port_states: Mapping[str, str], money: str) -> dict[str, Exhibit]:
    data, digits, printed = study.data, money_decimals(study), not study.shocked
    subject = title_of(study) + (" before the shock" if study.shocked else "")
    found = {}
    for trade in ["exports"] * bool(data.exits) + ["imports"] * bool(data.entries):
        frame = trade_table(study, trade, port_states)
        decimals = {column: 2 if "Ratio" in column else 1 if "%" in column else digits for column in frame.columns}
        found[trade] = Exhibit(f"State {trade} of {subject}, in {money}", frame, decimals, printed=printed)
    title = f"Domestic sales of {subject}, in {money}"
    found["sales"] = Exhibit(title, interstate_table(study), digits, printed=printed and not found)
    if is_one_nest(study):
        frame = pd.DataFrame(resistances(study, study.benchmark)).rename(columns=str.title).rename_axis("State")
        note = f"The inward resistance of {data.absorption.idxmax()}, the largest buyer, is set to 1."
        found["resistances"] = Exhibit(f"Multilateral resistances for {subject}", frame, 4, note, printed)
    return found


def shock_exhibits(study: Study, money: str) -> dict[str, Exhibit]:
    digits, title, printed = money_decimals(study), title_of(study), study.is_affected
    found = {"revenue": _revenue_exhibit([study], title, money, printed)} if study.data.producers else {}
    if study.data.exits or study.data.entries:
        found["ports"] = Exhibit(f"Port trade in {title}, in {money}", port_table(study), digits, "", printed)
    return found


def _revenue_exhibit(studies: Sequence[Study], title: str, money: str, printed: bool) -> Exhibit:
    frame, digits = revenue_table(*studies), min(map(money_decimals, studies))
    decimals: dict[Hashable, int] = {"Benchmark": digits, "Shock": digits}
    for column, least in (("Change", digits + 1), ("Change, %", 2)):
        decimals[column] = max(least, decimals_for(frame["Revenue", column].abs().max() * printed, 3))
    return Exhibit(f"Farm revenue from {title}, in {money}", frame, decimals, "", printed)


def flow_exhibits(study: Study, money: str) -> dict[str, Exhibit]:
    found = {}
    when = "after the shock" if study.shocked else "with trade costs"
    note = "Origins are in rows. Rows and columns of zeros are left out. These flows are modelled, not observed."
    for name, direction in FLOWS.items():
        flows = getattr(study.compared[1], name)
        flows = flows.loc[flows.any(axis="columns"), flows.any()]
        if not flows.empty:
            title = f"Flows of {title_of(study)} from {direction} {when}, in {money}"
            found[name] = Exhibit(title, flows, money_decimals(study) + 1, note, printed=False)
    return found


def trade_table(study: Study, trade: str, port_states: Mapping[str, str]) -> pd.DataFrame:
    """The layout of Tables 1 and 2 for "exports", which the anchor shares out by production, or for "imports"."""
    base = "production" if trade == "exports" else "absorption"
    rows = _with_total(trade_by_state(study, trade, port_states).sort_values("base", ascending=False, kind="stable"))
    rows.loc[TOTAL, "ratio"] = rows.at[TOTAL, "gravity"] / rows.at[TOTAL, "by_share"]
    headings = {
        "base": base.title(),
        "base_percent": f"{base.title()} share, %",
        "by_share": f"{trade.title()} by {base} share",
        "by_port": f"{trade.title()} by port",
        "gravity": f"Gravity {trade}",
        "gravity_percent": "Gravity share, %",
        "ratio": f"Ratio, gravity to {base} share",
    }
    return rows[list(headings)].rename(columns=headings)


def with_revenue_at_stake(studies: Sequence[Study]) -> list[Study]:
    return [study for study in studies if study.shocked and study.is_affected and study.data.producers]


def total_by_state(studies: Sequence[Study], side: int, name: str) -> pd.Series:
    """Revenue or exports of these goods, in the baseline (0) or the counterfactual (1), for the states with any."""
    values = pd.concat([getattr(study.compared[side], name) for study in studies], axis="columns").sum(axis="columns")
    return values[values.index.isin([r for study in studies for r in study.data.producers])]


def revenue_table(*studies: Study) -> pd.DataFrame:
    """Producing states, those that lose the largest share of their revenue first."""
    rows = pd.DataFrame(
        {
            (name.title(), when): total_by_state(studies, side, name)
            for name in ("revenue", "exports")
            for side, when in enumerate(("Benchmark", "Shock"))
        }
    )
    order = (rows["Revenue", "Shock"] / rows["Revenue", "Benchmark"]).round(9).sort_values(kind="stable").index
    rows = _with_total(rows.loc[order])
    change = rows["Revenue", "Shock"] - rows["Revenue", "Benchmark"]
    rows.insert(2, ("Revenue", "Change"), change)
    rows.insert(3, ("Revenue", "Change, %"), 100 * change / rows["Revenue", "Benchmark"])
    return rows


def port_table(study: Study) -> pd.DataFrame:
    columns = {}
    for side, at in zip(("Benchmark", "Shock"), study.compared, strict=True):
        columns["Exports", side] = at.export_flows.sum()
        columns["Imports", side] = at.import_flows.sum(axis="columns")
    rows = pd.DataFrame(columns).sort_index(axis="columns")
    rows = rows.sort_values([("Exports", "Benchmark"), ("Imports", "Benchmark")], ascending=False)
    traded = ["Exports"] * bool(study.data.exits) + ["Imports"] * bool(study.data.entries)
    return _with_total(rows.loc[rows.any(axis="columns"), traded], "Port")


def interstate_table(study: Study) -> pd.DataFrame:
    """What stays in each state, leaves it and enters it."""
    flows = study.benchmark.interstate_flows
    local = pd.Series({state: flows.at[state, state] for state in flows.index})
    columns = {"Within the state": local, "To other states": flows.sum(axis="columns") - local}
    return _with_total(pd.DataFrame(columns | {"From other states": flows.sum() - local}))


def _with_total(rows: pd.DataFrame, label: str = "State") -> pd.DataFrame:
    return pd.concat([rows, rows.sum().to_frame(TOTAL).T]).rename_axis(label)
