"""Units as headings state them: `Acres (1,000)`, `Rent, $/ha`, `quantity_million_lb`."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from milkshed.common.names import fold
from milkshed.errors import InputError
from milkshed.tables.schema import Column

POUND, ACRE, MILE = 0.45359237, 0.40468564224, 1.609344  # in kilograms, hectares and kilometres

_MULTIPLES = {
    word: size
    for words, size in {
        "hundred hundreds": 1e2,
        "thousand thousands thous thou ths k": 1e3,
        "million millions mil mill mln mn mio": 1e6,
        "billion billions bil bill bln bn": 1e9,
        "trillion trillions": 1e12,
    }.items()
    for word in words.split()
}
# Only measures of one kind are converted. A ton may be short or metric, and no currency is turned into another.
_MEASURES = {
    word: measure
    for words, measure in {
        "$ usd dollar dollars dol": ("dollars", 1.0),
        "¢ cent cents": ("dollars", 0.01),
        "€ eur euro euros": ("euros", 1.0),
        "¥ jpy yen": ("yen", 1.0),
        "£ gbp": ("sterling", 1.0),
        "lb lbs pound pounds": ("weight", POUND),
        "cwt hundredweight": ("weight", 100 * POUND),
        "kg kgs kilo kilos kilogram kilograms": ("weight", 1.0),
        "t mt tonne tonnes": ("weight", 1e3),
        "ton tons": ("tons", 1.0),
        "acre acres ac": ("area", ACRE),
        "ha hectare hectares": ("area", 1.0),
        "mile miles mi": ("length", MILE),
        "km kms kilometre kilometres kilometer kilometers": ("length", 1.0),
        "head hd cow cows": ("head", 1.0),
        "people persons person": ("people", 1.0),
        "% percent pct": ("percent", 1.0),
        "bu bushel bushels": ("bushels", 1.0),
        "gal gallon gallons": ("gallons", 1.0),
        "litre litres liter liters": ("litres", 1.0),
    }.items()
    for word in words.split()
}
_NOUNS = {"length": "distance", "area": "area", "weight": "weight", "dollars": "value"}
_PER = ("/", "per", "a", "an")
_FILLERS = ("in", "of", "x", "us")
_WORD = re.compile(r"\d(?:[\d,.]*\d)?s?|[^\W\d_]+|[$¢€¥£%/]")
_BRACKETED = re.compile(r"([^(\[]+)[(\[](.+)[)\]]")


class Amount(NamedTuple):
    """`1,000 lb` is 1,000 of a weight whose size is 0.45 kg."""

    multiple: float = 1.0
    kind: str = ""
    size: float = 1.0


class Unit(NamedTuple):
    of: Amount
    per: Amount


@lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    text = unicodedata.normalize("NFKC", text).lower().replace("u.s.", "us ")
    text = re.sub(r"metric[ _]ton\w*", "tonne", text).replace("per cent", "percent")
    return tuple(_WORD.findall(re.sub(r"(?<=\$) ?mm?\b|\bm(?= ?(\$|usd))", " million", text)))


def _multiple(word: str) -> float | None:
    digits = re.sub(r"[,.s]", "", word)
    return 10.0 ** digits.count("0") if re.fullmatch(r"100+|(000)+", digits) else _MULTIPLES.get(word)


def _amount(words: Sequence[str]) -> Amount | None:
    count, measures = 1.0, set()
    for word in words:
        if multiple := _multiple(word):
            count *= multiple
        elif word in _MEASURES:
            measures.add(_MEASURES[word])
        elif word not in (*_FILLERS, "1"):
            return None
    return Amount(count, *next(iter(measures), ("", 1.0))) if len(measures) < 2 else None


@lru_cache(maxsize=4096)
def parse_unit(text: str) -> Unit | None:
    """The unit, if the text is one and nothing more."""
    words = _words(text)
    cut = next((at for at, word in enumerate(words) if word in _PER), len(words))
    of, per = _amount(words[:cut]), _amount(words[cut + 1 :])
    if of is None or per is None or of == per == Amount() or (cut < len(words) and not per.kind):
        return None
    return Unit(of, per)


def is_free(column: Column) -> bool:
    """Whether the user chooses the column's unit."""
    return column.unit.startswith("any ")


def stated_unit(heading: str, column: Column, is_only_figure: bool) -> str | None:
    """The unit in a heading for this column: "" if it has none, and None if the heading is not this column's."""
    words, bracketed = _words(heading), _BRACKETED.fullmatch(heading)
    names, wanted = [_words(name) for name in (column.name, *column.aliases)], parse_unit(column.unit)
    stems = [tuple(word for word in name if not (parse_unit(word) or word == "per")) for name in names if column.unit]
    # `rent` will do for `rent_usd_per_acre`. `distance` for `miles`, or `milk` for `milk_million_lb`, needs its unit.
    if words in names or (words and words in stems and not (wanted and wanted.of.multiple != 1)):
        return ""
    nouns = [(_NOUNS[wanted.of.kind],)] if is_only_figure and wanted and wanted.of.kind in _NOUNS else []
    for name in filter(None, (*names, *stems, *nouns)):
        if bracketed and _words(bracketed[1]) == name:
            return "" if name in names and re.fullmatch(r"(19|20)\d\d", bracketed[2]) else bracketed[2]
        for start, rest in ((words[: len(name)], words[len(name) :]), (words[-len(name) :], words[: -len(name)])):
            if start == name and parse_unit(" ".join(rest)):
                return " ".join(rest)
    alone = parse_unit(heading)
    return heading if is_only_figure and alone and wanted and alone.of.kind == wanted.of.kind else None


def factor_for(stated: str, column: Column) -> float:
    """What turns the stated unit into the column's. Raises InputError, without the place, if nothing does."""
    given, wanted = parse_unit(stated), parse_unit(column.unit)
    if fold(stated) == fold(column.unit) or (given and is_free(column)):
        return 1.0
    if column.unit.startswith("index") and re.search(r"index|= ?100\b", stated, re.IGNORECASE):
        return 1.0
    if given and wanted and (factor := _conversion(given, wanted)):
        return factor
    if is_free(column) or not column.unit:
        advice = f"Did you mean '{column.name}'? Rename it only when the figures are in the model's unit"
        raise InputError(f"is in '{stated}', which cannot be checked against the model's unit. {advice}.")
    advice = f"Convert the figures first, then head the column '{column.name}'."
    if given and given.of.kind in ("euros", "yen", "sterling"):
        advice = f"No currency is converted. Put all tables in one currency, and head the column '{column.name}'."
    raise InputError(f"is in '{stated}', which cannot be turned into {column.unit}. {advice}")


def _conversion(given: Unit, wanted: Unit) -> float | None:
    def ratio(one: Amount, other: Amount) -> float:
        return one.multiple / other.multiple * (one.size / other.size if one.kind else 1.0)

    if given.of.kind not in ("", wanted.of.kind) or given.per.kind not in ("", wanted.per.kind):
        return None
    factor = ratio(given.of, wanted.of)
    if given.per.kind:
        factor /= ratio(given.per, wanted.per)
    if math.isclose(factor, 1):
        return 1.0
    return None if wanted.per.kind and not given.per.kind else factor  # cents for what weight?


def other_unit_in(remark: str, column: Column) -> str | None:
    """Words in a title or a footnote, such as `thousand`, that speak of another unit than the column's."""
    if (wanted := parse_unit(column.unit)) is None:
        return None
    sizes = {amount.kind: amount.size for amount in wanted}
    for word in _words(remark):
        if len(word) < 2 or word in ("mill", "bill", "100", "mn", "mt"):  # ordinary words, and two states
            continue
        kind, size = _MEASURES.get(word, ("", 0.0))
        if (_multiple(word) or wanted.of.multiple) != wanted.of.multiple or (kind and sizes.get(kind, size) != size):
            return word
    return None
