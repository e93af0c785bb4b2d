"""A parameter that users may set: its meaning, its default and the values it accepts."""

import math
import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal

from milkshed.common.names import match


@dataclass(frozen=True)
class Parameter:
    name: str
    meaning: str
    default: Any = None  # one value, or values by key; None when the data or the runner supplies it
    _: KW_ONLY
    kind: Literal["number", "integer", "text", "interval"] = "number"
    unit: str = ""
    keys: tuple[str, ...] = ()  # what the elements are indexed by, as in ("region", "product")
    at_least: float | None = None
    above: float | None = None
    at_most: float | None = None
    below: float | None = None
    choices: tuple[str, ...] = ()
    aliases: Mapping[str, str] = field(default_factory=dict, compare=False)  # other names for keys
    default_text: str = "from the data"  # what --help says when `default` is None
    refusal: str = ""  # why this runner cannot take a parameter that its model's other runners do

    def convert(self, raw: Any) -> Any:
        """`raw` as a value of this parameter. Raises ValueError with the rest of a sentence if it is not one."""
        if self.refusal:
            raise ValueError(f"cannot apply, since {self.refusal}")
        if self.kind == "text":
            return self._text(raw)
        if self.kind == "interval":
            return self._interval(raw)
        number = _number(raw)
        if not self.admits(number):
            raise ValueError(f"must be {self.range}, not {number:g}")
        return int(number) if self.kind == "integer" else number

    def admits(self, number: float) -> bool:
        return (
            (self.kind != "integer" or number == int(number))
            and (not self.choices or f"{number:.15g}" in self.choices)
            and (self.at_least is None or number >= self.at_least)
            and (self.above is None or number > self.above)
            and (self.at_most is None or number <= self.at_most)
            and (self.below is None or number < self.below)
        )

    @property
    def described(self) -> str:
        return f"{self.meaning} ({self.unit})" if self.unit else self.meaning

    @property
    def range(self) -> str:
        if self.kind == "text" or self.choices:
            return "one of " + ", ".join(self.choices) if self.choices else "text"
        if self.kind == "interval":
            return "two numbers, as in [0.1, 0.4]"
        limits = {"at least": self.at_least, "above": self.above, "at most": self.at_most, "below": self.below}
        words = " and ".join(f"{word} {limit:g}" for word, limit in limits.items() if limit is not None)
        if self.kind == "integer":
            return f"a whole number, {words}" if words else "a whole number"
        return words or "any number"

    @property
    def usage(self) -> str:
        """The name with its optional keys, as in `zeta[.PRODUCT]`."""
        return self.name + "".join(f"[.{key.upper()}" for key in self.keys) + "]" * len(self.keys)

    @property
    def shown_default(self) -> str:
        if isinstance(self.default, Mapping):
            return ", ".join(f"{key} {value:g}" for key, value in self.default.items())
        if self.default is None:
            return self.default_text
        return f"{self.default:g}" if isinstance(self.default, float) else str(self.default) or "none"

    def _text(self, raw: Any) -> str:
        if isinstance(raw, bool) or not isinstance(raw, str | int):
            raise ValueError(f"must be text in quotes, not {raw}")
        text = str(raw).strip()
        if not self.choices:
            return text
        if (choice := match(text, self.choices)) is None:
            raise ValueError(f"must be {self.range}, not '{text}'")
        return choice

    def _interval(self, raw: Any) -> tuple[float, float]:
        ends = raw.strip("[] ").split(",") if isinstance(raw, str) else raw
        if not isinstance(ends, list | tuple) or len(ends) != 2:
            raise ValueError(f"must be {self.range}, not {raw}")
        low, high = map(_number, ends)
        if low > high:
            raise ValueError(f"must give the lower end first: write [{high:g}, {low:g}]")
        return low, high


def number_or_text(typed: str) -> int | float | str:
    for kind in (int, float):
        try:
            return kind(typed)
        except ValueError:
            continue
    return typed


def _number(raw: Any) -> float:
    if isinstance(raw, str) and re.fullmatch(r"\s*[-+]?\d+(,\d+)+(\.\d+)?\s*", raw):
        raise ValueError(f"must be a number with a decimal point and no thousands separators, not '{raw}'")
    try:
        number = float(raw.replace("\u2212", "-") if isinstance(raw, str) else raw)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if isinstance(raw, bool) or not math.isfinite(number):
        raise ValueError(f"must be a number, not '{raw}'")
    return number
