"""FMMO at 12, 48 and 120 regions: time and memory against the number of trade flows. Each size has its own process."""

import json
import sys
import time
from importlib import import_module

from generated_fmmo import generated
from measure import median_seconds, run_python, target

import milkshed
from milkshed.models.fmmo.parameters import PARAMETERS, apply_policy, todays_model
from milkshed.parameters.settings import Settings

SIZES = (12, 48, 120)
ABOUT = 1.25  # how much faster than the flows a cost may grow


def one_size(regions: int) -> dict[str, float]:
    """Newton from the benchmark, as the runners do for a large model. Imports are left out of the times."""
    import_module("scipy.sparse.linalg")
    data, settings = generated(regions), Settings(PARAMETERS)
    start = time.perf_counter()
    m = todays_model(data, settings)
    milkshed.solve(m, "newton")
    apply_policy(m, settings)
    solution = milkshed.solve(m, "newton")
    seconds = time.perf_counter() - start

    def again() -> None:
        m.zeta["Cheese"] = 0.5 - m.zeta["Cheese"].value
        milkshed.solve(m, "newton")

    flows = len(data.product_shipments) + len(data.milk_shipments)
    return {"flows": flows, "seconds": seconds, "warm": median_seconds(again, 5), "residual": solution.residual}


def main() -> int:
    rows = []
    for regions in SIZES:
        process = run_python([__file__, str(regions)], repeats=3 if regions < 100 else 1)
        rows.append(row := json.loads(process.output) | {"megabytes": process.megabytes})
        print(
            f"{regions} regions, {row['flows']:,} flows: build, baseline and removal {row['seconds']:.2f} s, "
            f"warm re-solve {row['warm']:.3f} s, {row['megabytes']:,.0f} MB, residual {row['residual']:.0e}"
        )
    met = [target("Peak memory, MB", rows[-1]["megabytes"], at_most=4000)]
    for regions, row in list(zip(SIZES, rows, strict=True))[1:]:
        for cost, name in (("seconds", "Time"), ("megabytes", "Memory")):
            growth = row[cost] / rows[0][cost] / (row["flows"] / rows[0]["flows"])
            met.append(target(f"{name} a flow at {regions} regions, over that at 12", growth, at_most=ABOUT))
    return 0 if all(met) else 1


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(one_size(int(sys.argv[1]))))
    else:
        raise SystemExit(main())
