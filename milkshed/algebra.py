"""The little that model files share: type names, mutable parameters, and two functions with a limit at 1."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from pyomo.environ import Expr_if, Param, Reals, Set, ceil, exp, log

# Pyomo builds components and expressions at run time, so these names document a rule rather than check it.
Model: TypeAlias = Any
Term: TypeAlias = Any  # a number, variable, parameter or expression
Relation: TypeAlias = Any  # an equation, an inequality or a complementarity pair

# Nearer to an elasticity of 1 than this, the power 1 / (1 - elasticity) loses more digits than the limit does.
COBB_DOUGLAS_BAND = 1e-6


def members(keys: Iterable[Any], doc: str, size: int = 1) -> Set:
    """A set of names or, for a `size` above 1, of tuples of names. It may be empty."""
    return Set(initialize=list(keys), dimen=size, doc=doc)


def lever(*index: Any, value: Any = None, doc: str) -> Param:
    """A parameter that may change between solves. Without a `value` it must be given one before the first."""
    start = {} if value is None else {"initialize": value}
    return Param(*index, mutable=True, within=Reals, doc=doc, **start)


def ces(shares_and_prices: Iterable[tuple[Term, Term]], elasticity: Term) -> Term:
    """[sum of share * price ** (1 - elasticity)] ** (1 / (1 - elasticity)), for shares that add up to 1."""
    pairs = list(shares_and_prices)
    is_regular, power = _away_from_zero(1 - elasticity)
    return Expr_if(
        IF=is_regular,
        THEN=sum(share * price**power for share, price in pairs) ** (1 / power),
        ELSE=exp(sum(share * log(price) for share, price in pairs)),
    )


def box_cox(x: Term, power: Term) -> Term:
    """(x ** power - 1) / power, which is log(x) at a power of 0."""
    is_regular, power = _away_from_zero(power)
    return Expr_if(IF=is_regular, THEN=(x**power - 1) / power, ELSE=log(x))


def _away_from_zero(power: Term) -> tuple[Term, Term]:
    """Whether `power` lies outside the band, and a stand-in safe to divide by, as both branches get evaluated."""
    is_regular = ceil(abs(power) - COBB_DOUGLAS_BAND)  # a number, since a test would need rewriting for NL files
    return is_regular, Expr_if(IF=is_regular, THEN=power, ELSE=1.0)
