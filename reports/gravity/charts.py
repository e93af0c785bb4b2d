"""Maps of exports, imports and exposure by state. Regions that are not U.S. states get bars."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from milkshed.models.gravity.equilibria import Study
from milkshed.reports.gravity.exhibits import money_decimals, title_of, total_by_state, with_revenue_at_stake
from milkshed.results import Chart

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_BARS = 25
Subjects = dict[str, tuple[str, pd.Series, str, str]]  # by name: the caption, values, label and number format


def charts(studies: Sequence[Study], money: str) -> dict[str, Chart]:
    found: Subjects = {}
    if len(hit := with_revenue_at_stake(studies)) > 1:
        together = _revenue_subjects(hit, f"the {len(hit)} goods together", money)
        found |= {f"all_{name}": subject for name, subject in together.items()}
    for study in studies:
        found |= {f"{name}_{study.data.good}": subject for name, subject in _subjects(study, money).items()}
    return {
        name: Chart(caption, partial(_draw, values=values, label=label, fmt=fmt), (9.0, 6.2))
        for name, (caption, values, label, fmt) in found.items()
    }


def _subjects(study: Study, money: str) -> Subjects:
    data, title, amount = study.data, title_of(study), f",.{money_decimals(study)}f"
    before, after = study.compared
    if study.shocked:
        return _revenue_subjects([study], title, money) if with_revenue_at_stake([study]) else {}
    found = {}
    if data.exits:
        exports = after.exports[data.producers]
        found["exports"] = (f"Exports of {title}, by state of production.", exports, f"Exports, in {money}", amount)
        found["export_shift"] = (
            f"How far trade costs move a state's exports of {title} from its production share.",
            100 * (exports / before.exports[data.producers] - 1),
            "Gravity exports against exports by production share, %",
            "+.0f",
        )
    if data.entries:
        imports = after.imports[data.buyers]
        found["imports"] = (f"Imports of {title}, by state of use.", imports, f"Imports, in {money}", amount)
    if not found:
        flows = after.interstate_flows
        shipped = pd.Series({r: flows.loc[r].drop(r).sum() for r in data.producers})
        found["sales"] = (f"Sales of {title} to other states.", shipped, f"Sales, in {money}", amount)
    return found


def _revenue_subjects(studies: Sequence[Study], title: str, money: str) -> Subjects:
    before, after = (total_by_state(studies, side, "revenue") for side in (0, 1))
    change = after - before
    caption = f"Change in farm revenue from {title}"
    return {
        "revenue_amount": (
            f"{caption}, in {money}. This mostly shows the size of each state's crop: see the percentages below.",
            change,
            f"Change in revenue, in {money}",
            "+",
        ),
        "revenue": (
            f"{caption}, in percent. The model understates the differences between regions.",
            100 * change / before,
            "Change in revenue, %",
            "+",
        ),
    }


def _draw(figure: Figure, values: pd.Series, label: str, fmt: str) -> None:
    from milkshed.output import maps

    ax = figure.subplots()
    if 2 * sum(maps.state_code(name) is not None for name in values.index) > len(values):
        maps.choropleth(ax, values.to_dict(), label, fmt=fmt)
        return
    shown = values[values.abs().nlargest(MOST_BARS).index].sort_values()
    bars = ax.barh(range(len(shown)), shown, tick_label=list(shown.index))
    ax.bar_label(bars, list(map(maps.formatter(fmt, list(shown)), shown)), padding=3, fontsize=8)
    ax.margins(x=0.1)
    ax.set_xlabel(label + (f" (the {MOST_BARS} largest of {len(values)})" if len(values) > MOST_BARS else ""))
