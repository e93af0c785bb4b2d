"""Entry and exit: both scenarios in Milkshed, against the same model sent to Ipopt through an NL file.

Both routes start from the parameters and the default starting values, and use the same quadrature. Milkshed's time
includes the second solve of each scenario that measures the quadrature error.
"""

import tempfile
import time
from pathlib import Path

import numpy as np
from measure import target
from nl_route import solve_with_ipopt

import milkshed
from milkshed.data.entry_exit.parameters import GERMANY, load_parameters
from milkshed.models.entry_exit.equations import build_model
from milkshed.models.entry_exit.equilibrium import path, solve_both
from milkshed.models.entry_exit.parameters import Array, Industry, Quota
from milkshed.models.entry_exit.quadrature import design
from milkshed.solving import mirror
from milkshed.solving.compiled import compile_model
from milkshed.solving.forms import PRODUCTS
from milkshed.tables import Source


def in_milkshed(industry: Industry) -> tuple[float, list[Array]]:
    """Seconds, and the exit points of each scenario."""
    start = time.perf_counter()
    solved = solve_both(industry, Quota(), lambda model, label, warm=False: milkshed.solve(model))
    return time.perf_counter() - start, [path(one.values.exit_point) for one in solved]


def through_nl_files(industry: Industry, folder: Path) -> tuple[float, list[Array]]:
    start = time.perf_counter()
    m = build_model(industry, Quota(), design(industry))
    seconds = time.perf_counter() - start
    compiled = compile_model(m)  # only to state the sum of products, so it is not charged to this route
    default_start, exit_points = compiled.values(), []
    for in_force in (0.0, 1.0):
        m.in_force.store_values(in_force)
        compiled.load(default_start)
        numbers = compiled.numbers()
        with mirror.narrowed(compiled, *compiled.variable_bounds(numbers)):
            nlp = mirror.as_nlp(compiled, numbers, default_start, PRODUCTS, 1.0)
            start = time.perf_counter()
            solve_with_ipopt(nlp, folder)
            seconds += time.perf_counter() - start
        exit_points.append(path(m.exit_point.extract_values()))
    return seconds, exit_points


def main() -> int:
    industry = Industry(**load_parameters(Source(GERMANY.folder, builtin=True)), horizon=15)
    in_milkshed(industry)  # so that neither route is timed on loading its libraries
    ours, our_points = in_milkshed(industry)
    with tempfile.TemporaryDirectory() as folder:
        theirs, their_points = through_nl_files(industry, Path(folder))
    gap = float(np.abs(np.subtract(our_points, their_points)).max())
    print(f"Both scenarios, seconds: Milkshed {ours:.2f}, through NL files {theirs:.2f}")
    agree = target("Largest difference between their exit points, in millionths", 1e6 * gap, at_most=1)
    return 0 if target("Times faster than through NL files", theirs / ours, at_least=8) and agree else 1


if __name__ == "__main__":
    raise SystemExit(main())
