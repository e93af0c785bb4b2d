"""Fifty regions (7,500 flows) under Cournot-Nash: the single MCP beside the paper's iteration, both on Ipopt."""

import json
import sys

from measure import run_python, target

REGIONS, SEED = 50, 1


def solve(method: str) -> None:
    from milkshed.data.conduct.solvers import solvers_of
    from milkshed.data.conduct.synthetic import random_market
    from milkshed.models.conduct.equilibrium import Economy
    from milkshed.models.conduct.structure import Case, Structure
    from milkshed.runners.market_conduct import run

    job, market = run.prepare(None, [], "ipopt"), random_market(REGIONS, SEED)
    cournot = Structure.parse("cournot", market.names)
    found = Economy(market, [cournot], solvers_of(job), method).solve(Case(market, cournot), "Cournot-Nash")
    answer = [*found.regions["fluid_price"], *found.regions["pooled_price"], *found.flows]
    print(json.dumps({"flows": len(found.flows), "solves": len(job.solves), "answer": answer}))


def main() -> int:
    runs = {method: run_python([__file__, method]) for method in ("mcp", "qp")}
    reports = {method: json.loads(process.output) for method, process in runs.items()}
    for method, process in runs.items():
        size = f"{reports[method]['flows']:,} flows, {reports[method]['solves']} solves"
        print(f"{method}: {size}, {process.seconds:.1f} s, {process.megabytes:,.0f} MB")
    gap = max(abs(a - b) for a, b in zip(reports["mcp"]["answer"], reports["qp"]["answer"], strict=True))
    met = [
        target("time of the iteration over that of the MCP", runs["qp"].seconds / runs["mcp"].seconds, at_least=1),
        target("peak memory of the MCP, MB", runs["mcp"].megabytes, at_most=2000),
        target("largest gap between their prices and flows, in millionths", gap * 1e6, at_most=1),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    if len(sys.argv) > 1:
        solve(sys.argv[1])
    else:
        raise SystemExit(main())
