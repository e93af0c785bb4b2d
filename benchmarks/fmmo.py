"""The whole FMMO command against Python's start-up, and a warm re-solve against a solve through an NL file."""

import itertools
import tempfile
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import pyomo.environ as pyo
from measure import IMPORTS_ONLY, in_turns, median_seconds, target
from nl_route import solve_with_ipopt

import milkshed
from milkshed.algebra import Model
from milkshed.data.fmmo import US2017, load
from milkshed.models.fmmo.parameters import PARAMETERS, apply_policy, todays_model
from milkshed.parameters.settings import Settings
from milkshed.solving import mirror
from milkshed.solving.catalogue import ROUTES, pyomo_solver
from milkshed.solving.compiled import compile_model
from milkshed.solving.forms import INTERIOR_POINT_OPTIONS, PRODUCTS
from milkshed.solving.starts import restore, save
from milkshed.tables import Source

ROUNDS = 3  # the routes take turns and each keeps its best median, since a machine's speed drifts


def whole_command() -> list[bool]:
    imports, command = in_turns(IMPORTS_ONLY, ["runners/fmmo_removal.py"])
    print(f"Importing Pyomo and pandas: {imports.seconds:.2f} s. The whole command: {command.seconds:.2f} s")
    return [
        target("The command over the imports", command.seconds / imports.seconds, at_most=1.8),
        target("Its peak memory, MB", command.megabytes, at_most=500),
    ]


def warm_resolve(folder: Path) -> list[bool]:
    """Every route starts from the last solution, and zeta for cheese moves by half between solves.

    The NL routes get their sum-of-products model ready made, and skip the polish and the residual check.
    """
    settings = Settings(PARAMETERS)
    m = todays_model(load(Source(US2017.folder), settings).benchmark, settings)
    apply_policy(m, settings)
    milkshed.solve(m)
    start, compiled = save(m), compile_model(m)

    def timed(solve: Callable[[], object], repeats: int) -> tuple[float, float]:
        values = itertools.cycle([0.3, 0.2])

        def again() -> None:
            m.zeta["Cheese"] = next(values)
            solve()

        restore(start)
        again()  # the first pays for loading
        return median_seconds(again, repeats), pyo.value(sum(m.consumer_surplus.values()))

    numbers, rounds = compiled.numbers(), defaultdict(list)
    nlp = mirror.as_nlp(compiled, numbers, compiled.values(), PRODUCTS, 1.0)
    routes = {"Ipopt in casadi": lambda: solve_with_ipopt(nlp, folder)}
    routes |= {name: executable(name, nlp) for name in ("pounce", "ipopt-exe") if ROUTES[name].version()}
    for _ in range(ROUNDS):
        rounds["ours"].append(timed(lambda: milkshed.solve(m, "newton"), 50))
        with mirror.narrowed(compiled, *compiled.variable_bounds(numbers)):
            for name, solve in routes.items():
                rounds[name].append(timed(solve, 4))
    theirs = {name: min(times) for name, times in rounds.items()}
    ours, surplus = theirs.pop("ours")
    print(f"A warm re-solve: {1000 * ours:.1f} ms")
    for name, (seconds, their_surplus) in theirs.items():
        print(f"Through an NL file, {name}: {1000 * seconds:.0f} ms; surplus off by {abs(their_surplus - surplus):.0e}")
    return [target("Speed-up over the fastest of those", min(theirs.values())[0] / ours, at_least=60)]


def executable(name: str, nlp: Model) -> Callable[[], None]:
    solver = pyomo_solver(name)
    return lambda: solver.solve(nlp, options=INTERIOR_POINT_OPTIONS)


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        return 0 if all(whole_command() + warm_resolve(Path(folder))) else 1


if __name__ == "__main__":
    raise SystemExit(main())
