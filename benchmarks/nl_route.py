"""Plain Pyomo's way to Ipopt, for comparison: write an NL file, read it, differentiate it and solve."""

from pathlib import Path

import casadi as ca
from pyomo.repn.plugins.nl_writer import NLWriter

from milkshed.algebra import Model
from milkshed.solving.forms import IPOPT_OPTIONS


def solve_with_ipopt(nlp: Model, folder: Path) -> None:
    with open(folder / "model.nl", "w") as file:
        # casadi cannot read labels, and each column must stay a variable of the model.
        variables = NLWriter().write(nlp, file, linear_presolve=False, scale_model=False).variables
    problem = ca.NlpBuilder()
    problem.import_nl(str(folder / "model.nl"))
    options = {"print_time": False, "ipopt": IPOPT_OPTIONS | {"print_level": 0, "sb": "yes"}, "expand": True}
    solver = ca.nlpsol("nl", "ipopt", problem, options)
    found = solver(x0=problem.x_init, lbx=problem.x_lb, ubx=problem.x_ub, lbg=problem.g_lb, ubg=problem.g_ub)
    if not solver.stats()["success"]:
        raise SystemExit(f"The NL route stopped with {solver.stats()['return_status']}.")
    for variable, value in zip(variables, found["x"].full().ravel().tolist(), strict=True):
        variable.set_value(value, skip_validation=True)
