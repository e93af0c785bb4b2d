"""How users name two sets of rules."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from milkshed.common.names import match, some
from milkshed.errors import InputError
from milkshed.models.pricing.rules import MANUFACTURED, RULES, RuleBook, Rules, not_in_force
from milkshed.parameters import Parameter, number_or_text
from milkshed.parameters.settings import Settings
from milkshed.tables import parse_month

IN_FORCE = "in_force"
# A named set is the rules of one month, applied in all.
NAMED_SETS = {"before_2025": "2025-05", "amended": "2025-12"}
MOVERS = {"higher_of": 1.0, "average_of": 0.0}
SETS = f"{IN_FORCE} (each month's own), {', '.join(NAMED_SETS)}, or those of one month, as in 2019-01"


@dataclass(frozen=True)
class _Figure(Parameter):
    """A rule's figure. The debate is held in cents, so a refusal says how to write those."""

    def convert(self, raw: Any) -> Any:
        try:
            return super().convert(raw)
        except ValueError as error:
            cents = number_or_text(str(raw).strip("c¢ "))
            if isinstance(cents, str) or not self.admits(cents / 100):
                raise
            hint = f"It is in {self.unit}, not cents: for {cents:g} cents, write {cents / 100:g}"
            raise ValueError(f"{error}. {hint}") from None


def _figure(name: str, meaning: str, rule: str, **details: Any) -> Parameter:
    limits = RULES[rule]
    return _Figure(
        name, meaning, unit=limits.unit, at_least=0, at_most=limits.most, default_text="as in `rules`", **details
    )


PARAMETERS = (
    Parameter("baseline_rules", f"the rules to start from: {SETS}", IN_FORCE, kind="text"),
    Parameter("rules", "the rules to change to, likewise", IN_FORCE, kind="text"),
    _figure("make_allowance", f"make allowance for {some(MANUFACTURED)}", "make_allowance.whey", keys=("product",)),
    _figure(
        "differential", "Class I differential at the order's principal pricing point", "differential", keys=("region",)
    ),
    Parameter(
        "mover",
        "base Class I skim price, from the advanced Class III and IV",
        kind="text",
        choices=tuple(MOVERS),
        default_text="as in `rules`",
    ),
    _figure("mover_adjuster", "what the mover average_of adds to the average", "mover_adjuster"),
)


def named_set(setting: str, settings: Settings, book: RuleBook, months: pd.PeriodIndex, orders: Sequence[str]) -> Rules:
    typed = settings.get(setting)
    name = settings.used[setting] = match(typed, [IN_FORCE, *NAMED_SETS]) or typed
    if name == IN_FORCE:
        return book.in_force(months)
    try:
        month = pd.Period(parse_month(NAMED_SETS.get(name, name)), "M")
    except InputError:
        raise InputError(f"{setting}: '{typed}' is not a set of rules. Choose from: {SETS}.") from None
    rules = book.as_of(month, months)
    if absent := not_in_force(rules, orders):
        raise InputError(f"{setting}={typed}: no figure for {some(absent, 3)} was in force then. Name a later month.")
    return rules


def own_figures(settings: Settings, orders: Sequence[str]) -> dict[str, float]:
    """The rules that the user sets on top of `rules`."""
    figures = {
        f"{rule}.{key}": figure
        for rule, keys in (("make_allowance", MANUFACTURED), ("differential", orders))
        for key, figure in settings.indexed(rule, keys, partial=True).items()
    }
    figures |= {"higher_of": MOVERS.get(settings.get("mover")), "mover_adjuster": settings.get("mover_adjuster")}
    return {name: figure for name, figure in figures.items() if figure is not None}


def with_figures(rules: Rules, figures: dict[str, float]) -> Rules:
    return rules | {name: np.full_like(rules[name], figure) for name, figure in figures.items()}
