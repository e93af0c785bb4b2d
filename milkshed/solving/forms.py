"""Ways to pose complementarity for an NLP solver, shared by the casadi and the Pyomo routes.

Each finite bound of a pair gives a gap (the level's distance from it) and a slack (the margin's part of that sign).
Both are non-negative, and a form says how to drive their product to zero.
"""

from dataclasses import dataclass

from milkshed.algebra import Term


@dataclass(frozen=True)
class Form:
    name: str
    meaning: str
    looseness: tuple[float, ...]  # one solve for each value, each from the last one's solution

    def coupling(self, gap: Term, slack: Term, looseness: Term) -> Term | None:
        """An expression to hold at zero (smoothed) or at most zero (relaxed)."""
        if self is SMOOTHED:
            return gap + slack - (gap * gap + slack * slack + 2 * looseness) ** 0.5
        return gap * slack - looseness if self is RELAXED else None


PRODUCTS = Form("products", "minimise the sum of the pairs' products", (1.0,))
SMOOTHED = Form("smoothed", "smoothed Fischer-Burmeister equations", (1e-1, 1e-3, 1e-5, 1e-8, 1e-11))
RELAXED = Form("relaxed", "each product under a falling bound", (1.0, 1e-2, 1e-4, 1e-6, 1e-9))
FORMS = {form.name: form for form in (PRODUCTS, SMOOTHED, RELAXED)}

# Beside an objective the products are a penalty, weighted by 1 / looseness.
PENALTY_LOOSENESS = (1e-2, 1e-4)

INTERIOR_POINT_OPTIONS = {"tol": 1e-10, "bound_relax_factor": 0.0, "max_iter": 500}
# MUMPS's own permuting and scaling can hang on derivatives as small as those in a normal density's tail.
IPOPT_OPTIONS = INTERIOR_POINT_OPTIONS | {"mumps_permuting_scaling": 0}
