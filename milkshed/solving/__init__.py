"""Solving any Pyomo model of constraints, complementarity pairs and an optional objective. Knows no economics.

system     reads the model's rows and pairs          translate, compiled   turn them into casadi functions, once
forms      pose pairs for an NLP solver              ipopt, highs, external   run one solver on one form
newton     re-solves warm, and polishes              optimality            writes an optimum's conditions as pairs
residual   judges a point from the Pyomo model       solver                runs the stages in order
"""

from milkshed.solving.solution import Solution
from milkshed.solving.solver import Solver, solve

__all__ = ["Solution", "Solver", "solve"]
