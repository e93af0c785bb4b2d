"""Solving any Pyomo model of constraints, complementarity pairs and an optional objective. Knows no economics.

Reading    system (rows and pairs), translate and compiled (casadi functions, once), structure (is it square?)
Solving    solver (one solve), search (what is tried, in order), stages (one run and its polish)
           ipopt, highs and external run one of the forms; newton, interior and groping work on a paired system
           optimality writes an optimum's conditions as pairs; spare and restated drop equations and change units
Judging    verdict, on sizes, units and blocks; polish; downhill; residual (from the Pyomo model); failure, faults
"""

from milkshed.solving.solution import Solution
from milkshed.solving.solver import Solver, solve

__all__ = ["Solution", "Solver", "solve"]
