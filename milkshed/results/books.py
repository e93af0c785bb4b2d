"""The books of a solved model: what each agent receives must equal what it pays out and keeps as rent."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from milkshed.common.names import join_keys, some


@dataclass(frozen=True)
class Account:
    """One agent's money, from the solution's prices and quantities and not from the equation that should ensure it."""

    name: str  # the kind of agent, as in "farms"
    key: Any  # which of them; None if there is one
    receipts: float
    outlays: float  # with the rents

    @property
    def gap(self) -> float:
        return self.receipts - self.outlays


def imbalances(accounts: Iterable[Account], unit: str, tolerance: float) -> list[str]:
    """A sentence for each kind of account with a gap above `tolerance`, the largest first."""
    kinds: dict[str, list[Account]] = {}
    for account in accounts:
        if not abs(account.gap) <= tolerance:
            kinds.setdefault(account.name, []).append(account)
    sentences = {}
    for name, faulty in kinds.items():
        faulty.sort(key=lambda account: -abs(account.gap))
        total = sum(abs(account.gap) for account in faulty)
        signs = {account.gap > 0 for account in faulty}
        how = "differ from" if len(signs) > 1 else "exceed" if True in signs else "fall short of"
        places = some((f"{join_keys(one.key)} {_shown(one.gap)}" for one in faulty if one.key is not None), 3)
        words = f"The account of {name} does not balance: receipts {how} outlays and rents by {_shown(total)} {unit}"
        sentences[f"{words} ({places})." if places else f"{words}."] = total
    return sorted(sentences, key=lambda sentence: -sentences[sentence])


def books_warning(faults: Iterable[str], consequence: str = "Welfare is incomplete") -> list[str]:
    """The lines that go above a headline. There are none if the books balance."""
    lines = [f"WARNING: {fault}" for fault in faults]
    remedy = "an edited equation creates or loses money that nobody pays or receives. Do not quote these results."
    return [*lines, f"WARNING: {consequence}: {remedy}"] if lines else []


def _shown(amount: float) -> str:
    return f"{amount:,.1f}" if abs(amount) >= 10 else f"{amount:.3g}"
