"""Money that a lever or a rent moves. Marking an Expression with `@paid` puts it in the books, the budget and welfare.

@paid(m, by="budget", to="farms")
@m.Expression(m.regions, doc="Subsidy on feed [million dollars]")
"""

from collections.abc import Callable, Iterator
from typing import Any

import pyomo.environ as pyo

from milkshed.algebra import Model, Term
from milkshed.common.names import suggest
from milkshed.errors import InputError
from milkshed.models.fmmo.calibration import NATION, WORLD

# These pass on all that they receive, which books.py checks.
AGENTS = ("consumers", "foreign consumers", "plants", "pools", "hauling", "farms", "crop growers", "customs")
# These keep it. Each has a result that is part of welfare.
KEEPERS = {
    "landowners": "land_rent",
    "quota holders": "quota_rent",
    "farm owners": "farm_rent",
    "plant owners": "processor_rent",
    "budget": "budget",
    "foreign governments": "foreign_revenue",
}
# What is paid to "suppliers" is a real cost: nobody in the model receives it.
PARTIES = (*AGENTS, *KEEPERS, "suppliers")
# Every other party is one to a region, so its payments need the region as their first key.
PLACE_OF = {"customs": NATION, "budget": NATION, "foreign consumers": WORLD, "foreign governments": WORLD}


def paid(m: Model, by: str, to: str) -> Callable[[Any], Any]:
    """Mark an Expression as a payment, in million dollars."""

    def marked(rule: Any) -> Any:
        payment = m.component(rule.__name__)
        if getattr(payment, "ctype", None) is not pyo.Expression:
            raise InputError("@paid must stand directly above an @m.Expression.")
        for party in (by, to):
            if party not in PARTIES:
                raise InputError(f"@paid on {payment.name}: there is no party '{party}'. {suggest(party, PARTIES)}")
            if party not in (*PLACE_OF, "suppliers") and any(_first(key) not in m.regions for key in payment):
                raise InputError(f"@paid on {payment.name}: '{party}' are by region, so its first key must be one.")
        payment.parties = by, to
        return rule

    return marked


def receipts(m: Model, *parties: str) -> Iterator[tuple[str, str, int, Term]]:
    """Every payment to (+1) or by (-1) one of these parties, as (party, place, sign, amount)."""
    for payment in m.component_objects(pyo.Expression, descend_into=False):
        for party, sign in zip(getattr(payment, "parties", ()), (-1, 1), strict=False):
            if party in parties:
                for key, amount in payment.items():
                    yield party, PLACE_OF.get(party) or _first(key), sign, amount


def _first(key: Any) -> Any:
    return key[0] if isinstance(key, tuple) else key
