"""Reading the orders' pricing rules, which the milk model and the forecast model share."""

from functools import cache
from pathlib import Path

import pandas as pd

from milkshed.common.names import match, some, suggest
from milkshed.models.pricing.rules import RULES, SWITCH, RuleBook, rule_of
from milkshed.tables import Column, Problems, Source, Table

FOLDER = Path(__file__).parent / "fmmo" / "orders"
ORDER_RULES = Table(
    "order_rules",
    (Column("effective", "month"), Column("rule", "name"), Column("value")),
    ("effective", "rule"),
    optional=True,
)
NATIONAL = [name for name, rule in RULES.items() if not rule.by_order]
BY_ORDER = [name for name, rule in RULES.items() if rule.by_order]


@cache
def builtin_rules() -> RuleBook:
    source = Source(FOLDER, builtin=True)
    return rule_book(source.read([ORDER_RULES])[ORDER_RULES.name], source, orders=None)


def read_rules(source: Source) -> RuleBook:
    """The source's own table `order_rules` if it has one, and otherwise the built-in rules."""
    if source.has(ORDER_RULES.name):
        return rule_book(source.read([ORDER_RULES])[ORDER_RULES.name], source, list(builtin_rules().orders))
    built_in = source.beside(FOLDER, builtin=True)  # read again, so that the run records its hash
    return rule_book(built_in.read([ORDER_RULES])[ORDER_RULES.name], built_in, orders=None)


def rule_book(rows: pd.DataFrame, source: Source, orders: list[str] | None) -> RuleBook:
    """`orders` are the orders that rules may name. With None, the table's own spelling holds."""
    orders = orders or list(dict.fromkeys(name.partition(".")[2] for name in rows["rule"] if name.startswith("diff")))
    known = [*NATIONAL, *(f"{rule}.{order}" for rule in BY_ORDER for order in orders)]
    problems = Problems()
    changes: dict[str, dict[pd.Period, float]] = {}
    for row, month, typed, value in rows[["effective", "rule", "value"]].itertuples():
        where = source.where(ORDER_RULES.name, row)
        if (name := typed if typed in known else match(typed, known)) is None:
            problems.add(where, f"there is no rule '{typed}'. {suggest(typed, known)}")
            continue
        rule = rule_of(name)
        if rule.unit == SWITCH and value not in (0, 1):
            problems.add(where, f"{name} is {value:g}. Write {SWITCH}.")
        elif value > rule.most:
            problems.add(where, f"{name} is {value:g}, {too_large(value, rule.most, rule.unit)}.")
        changes.setdefault(name, {})[pd.Period(month, "M")] = value
    if not len(problems) and (missing := [name for name in known if name not in changes]):
        remedy = "Start from the table that `milkshed template orders` copies, and add rows to it."
        problems.add(source.where(ORDER_RULES.name), f"there is no row for {some(missing)}. {remedy}")
    problems.raise_if_any()
    return RuleBook({name: dict(sorted(changes[name].items())) for name in known})


def too_large(value: float, most: float, unit: str) -> str:
    """The rest of a sentence about a figure above its limit."""
    words = f"above the limit of {most:g} {unit}"
    if unit.startswith("$") and value / 100 <= most:
        return f"{words}. If that is cents, write it in dollars: {value / 100:g}"
    return f"{words}. Check its unit"
