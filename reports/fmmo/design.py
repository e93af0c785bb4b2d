"""An optimal policy in words and tables."""

from math import nan

import pandas as pd

from milkshed.algebra import Model
from milkshed.models.fmmo.calibration import Benchmark
from milkshed.models.fmmo.design import Design
from milkshed.results import Exhibit

LOCAL = "This optimum is local: it is the best found from the starts below, and a better one may exist."


def goal(design: Design, short_run: bool = False, has_quota: bool = False) -> str:
    *others, last = ["land", *["farm"] * short_run, *["quota"] * (has_quota or design.uses_quotas)]
    rent = f"{', '.join(others)} and {last} rent" if others else "land rent"
    if design.uses_quotas:
        return f"no wedges, and quotas that maximise U.S. consumer surplus while no region's {rent} falls"
    if design.favours_consumers:
        return f"wedges that maximise U.S. consumer surplus while no region's {rent} falls"
    return f"wedges that maximise {rent} while U.S. consumer surplus does not fall"


def policy_table(m: Model, data: Benchmark, design: Design) -> Exhibit:
    regions = pd.Index(data.regions, name="Region")
    if design.uses_quotas:
        rent = [100 * m.quota_rent[i].value for i in regions]
        quota = [100 * m.milk_produced[i].value if m.quota_rent[i].value > 0 else nan for i in regions]
        frame = pd.DataFrame({"Quota, % of benchmark output": quota, "Rent, % of benchmark milk price": rent}, regions)
        return Exhibit("The optimal quotas", frame, note="A region without a quota is left empty.")
    wedges = m.new_wedge.extract_values()
    classes = [(n, k) for n in data.products for k in data.components if n != data.reference_product]
    frame = pd.DataFrame({use: [wedges.get((i, *use), nan) for i in regions] for use in classes}, regions)
    return Exhibit(f"The optimal wedges: a component's price relative to {data.reference_product}", frame, 3)


def starts_table(gains: list[float | None], design: Design) -> Exhibit:
    """`gains` has None for a start that failed."""
    names = ("no quotas", "random quotas") if design.uses_quotas else ("today's wedges", "no wedges", "random wedges")
    rows = [
        (names[min(number, len(names) - 1)], *((nan, "failed") if gain is None else (gain, "optimum")))
        for number, gain in enumerate(gains)
    ]
    frame = pd.DataFrame(rows, columns=["Start", "Gain over today, million $", "Result"]).set_index("Start")
    return Exhibit("The objective from each start", frame, 3)
