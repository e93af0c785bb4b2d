"""The little that model files share: type names for rules, and the CES price index with its Cobb-Douglas limit."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from pyomo.environ import Expr_if, exp, log

# Pyomo builds components and expressions at run time, so these names document a rule rather than check it.
Model: TypeAlias = Any
Term: TypeAlias = Any  # a number, variable, parameter or expression
Relation: TypeAlias = Any  # an equation, an inequality or a complementarity pair

# Nearer to an elasticity of 1 than this, the power 1 / (1 - elasticity) loses more digits than the limit does.
COBB_DOUGLAS_BAND = 1e-6


def ces(shares_and_prices: Iterable[tuple[Term, Term]], elasticity: Term) -> Term:
    """[sum of share * price ** (1 - elasticity)] ** (1 / (1 - elasticity)), for shares that add up to 1."""
    pairs = list(shares_and_prices)
    is_one = abs(1 - elasticity) <= COBB_DOUGLAS_BAND
    # Pyomo may evaluate both branches, so the unused one must not divide by zero.
    power = Expr_if(IF=is_one, THEN=1.0, ELSE=1 - elasticity)
    return Expr_if(
        IF=is_one,
        THEN=exp(sum(share * log(price) for share, price in pairs)),
        ELSE=sum(share * price**power for share, price in pairs) ** (1 / power),
    )
