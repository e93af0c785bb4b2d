"""A lever is a parameter that is also a mutable `Param` of a model, under the same name. It is declared once."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from itertools import combinations
from operator import itemgetter
from typing import Any

from milkshed.algebra import Model, lever
from milkshed.common.names import join_keys, match, some
from milkshed.errors import InputError
from milkshed.parameters.parameter import Parameter
from milkshed.parameters.settings import Layer, Settings

TRIAL_STEP = 0.02
# For these units, a value typed in cents or as a percentage is answered with the right spelling.
DOLLARS_A_CWT, RATE, FACTOR = "$/cwt", "rate", "factor"
PREPOSITIONS = {"origin": "from", "destination": "to"}
TAKEN = "The lever {} has a name that the model already uses. Give it another."


@dataclass(frozen=True)
class Lever(Parameter):
    """Each key names a set of the model: `region` is `m.regions`, unless the model passes other `sets`."""

    _: KW_ONLY
    over: str = ""  # the model's set of elements, if the `Param` exists for only some combinations of the keys
    strict: bool = True  # refuse a setting that picks none of those elements
    baseline: float | None = None  # its value before any shock, if that is not the default
    symbol: str = ""  # the name of the `Param`, if the model has another use for the lever's own

    @property
    def at_rest(self) -> Any:
        return self.default if self.baseline is None else self.baseline

    def param(self, m: Model) -> Any:
        symbol = m.component(self.symbol or self.name)
        if symbol is not None and not getattr(symbol, "mutable", False):
            raise InputError(TAKEN.format(self.name))
        return symbol

    def refused(self, reason: str) -> "Lever":
        """For a runner in which this lever must stay at rest."""
        return replace(self, meaning=f"refused here, since {reason}", default=self.at_rest, refusal=reason)

    def convert(self, raw: Any) -> Any:
        try:
            return super().convert(raw)
        except ValueError as error:
            raise ValueError(f"{error}{'' if self.refusal else self._respelled(str(raw).strip())}") from None

    def _respelled(self, typed: str) -> str:
        """What to write for a refused value that looks like cents or a percentage."""
        try:
            number = float(typed.replace("$", "").rstrip("%c¢ "))
        except ValueError:
            return ""
        share = number / 100
        if self.unit == DOLLARS_A_CWT:
            if "%" in typed:
                return ". It is in dollars a hundredweight, not a percentage"
            readings = {f"${number:g}": number} if "$" in typed else {f"{number:g} cents": share}
        elif self.unit == FACTOR and -1 < number < 0 and "%" not in typed:
            readings = {f"a change of {100 * number:+g}%": 1 + number}
        elif self.unit == FACTOR:
            readings = {f"{number:g}% of today's": share, f"a change of {number:+g}%": 1 + share}
        else:
            is_share = self.unit == RATE or (self.at_least, self.at_most) == (0, 1)
            readings = {f"{number:g}%": share} if is_share else {}
        return "".join(f". For {meant}, write {value:g}" for meant, value in readings.items() if self.admits(value))


Sets = Mapping[str, Any]  # for a key such as "origin", the set that it runs over


def declare_levers(m: Model, levers: Iterable[Lever], sets: Sets | None = None) -> None:
    """Give the model a mutable `Param` for each lever, at rest. One whose values differ by key must then be set."""
    for one in levers:
        if one.param(m) is not None:
            raise InputError(TAKEN.format(one.name))
        if one.over and m.component(one.over) is None:
            raise InputError(f"The lever {one.name} is over '{one.over}', and the model has no such set.")
        index = [m.component(one.over)] if one.over else _domains(m, one, sets)
        value = None if isinstance(one.at_rest, Mapping) else one.at_rest
        doc = one.described[0].upper() + one.described[1:]
        m.add_component(one.symbol or one.name, lever(*index, value=value, doc=doc))


def set_levers(m: Model, levers: Iterable[Lever], settings: Settings, sets: Sets | None = None) -> None:
    """Give each `Param` the user's values, or the default. An element that has neither is left as it is."""
    for one in levers:
        symbol = one.param(m)
        if one.keys:
            domains, needed = _domains(m, one, sets), symbol.index_set()
            symbol.store_values(settings.indexed(one.name, *domains, needed=needed, partial=one.default is None))
            if one.over and one.strict and settings.is_set(one.name):
                _require_elements(one, settings, domains, needed)
        elif (value := settings.get(one.name)) is not None:
            symbol.store_values(value)


def _require_elements(one: Lever, settings: Settings, domains: list[Any], elements: Any) -> None:
    """A setting that changes nothing would give an answer to another question than the user's."""
    for layer in settings.layers:
        for dotted, raw in layer.values:
            if not match(dotted.partition(".")[0], [one.name]) or one.convert(raw) == one.default:
                continue
            alone = Settings([one], [Layer(layer.origin, [(dotted, raw)])])
            if alone.indexed(one.name, *domains, default={}, partial=True, needed=elements):
                continue
            names = [join_keys(key) for key in elements]
            first = [*dotted.split("."), ""][1]
            leading = [name for name in names if match(first, name.split(".")[:1])]
            near = leading or [name for name in names if match(first, name.split("."))] or names
            remedy = f"Write {one.usage}=VALUE, with one of: {some(near, 12)}." if near else "These data have none."
            about = elements.doc[0].lower() + elements.doc[1:] if elements.doc else one.over
            raise InputError(f"{layer.origin}, {dotted}: {one.name} applies only to {about}. {remedy}")


def _rest_of(one: Lever, key: Any) -> Any:
    return one.at_rest.get(key) if isinstance(one.at_rest, Mapping) else one.at_rest


def _assign(element: Any, value: float | None) -> None:
    if value is None:
        element.clear()
    else:
        element.set_value(value)


def put_at_rest(m: Model, levers: Iterable[Lever]) -> None:
    for one in levers:
        for key, element in one.param(m).items():
            _assign(element, _rest_of(one, key))


@contextlib.contextmanager
def resting(m: Model, levers: Sequence[Lever]) -> Iterator[None]:
    """Put the levers at rest for a while."""
    before = [(x, x(exception=False)) for one in levers for x in one.param(m).values()]
    put_at_rest(m, levers)
    try:
        yield
    finally:
        for element, value in before:
            _assign(element, value)


def moved(m: Model, one: Lever) -> dict[Any, float]:
    """The elements of a lever that are not at rest."""
    values = {key: element(exception=False) for key, element in one.param(m).items()}
    return {key: value for key, value in values.items() if value is not None and value != _rest_of(one, key)}


def _amount(one: Lever, value: float) -> str:
    return f"{value:.6g} {one.unit}".strip()


def describe_levers(
    m: Model,
    levers: Iterable[Lever],
    amount: Callable[[Lever, float], str] = _amount,
    label: Callable[[Any], str] = join_keys,
) -> list[str]:
    """A phrase for each lever that has moved, as in `subsidy to farms: 1 $/cwt for Florida`."""
    phrases = []
    for one in levers:
        by_value: dict[float, list[Any]] = {}
        for key, value in moved(m, one).items():
            by_value.setdefault(value, []).append(key)
        every = list(one.param(m).index_set())
        parts = [amount(one, value) + _where(one, keys, every, label) for value, keys in by_value.items()]
        if parts:
            phrases.append(f"{one.meaning.partition(';')[0]}: {some(parts, 4)}")
    return phrases


def idle_levers(m: Model, levers: Iterable[Lever], used: Iterable[Any]) -> list[str]:
    """A sentence for each lever that has no element among those `used` by the equations."""
    seen = set(map(id, used))
    idle = [one.name for one in levers if len(one.param(m)) and seen.isdisjoint(map(id, one.param(m).values()))]
    return [f"The lever {name} stands in no equation, so setting it changes nothing." for name in idle]


def trial_shock(m: Model, levers: Iterable[Lever]) -> None:
    """Move every element a little from where it is, each by a different step, so that no slip can hide."""
    count = 0
    for one in levers:
        for element in one.param(m).values():
            count += 1
            if (now := element(exception=False)) is None:
                continue
            step = TRIAL_STEP * (0.5 + count * 0.618 % 1) * (abs(now) or 1)
            element.set_value(next((x for x in (now + step, now - step) if one.admits(x)), now))


def _domains(m: Model, one: Lever, sets: Sets | None) -> list[Any]:
    domains = [(sets or {}).get(key, m.component(f"{key}s")) for key in one.keys]
    for key in (key for key, domain in zip(one.keys, domains, strict=True) if domain is None):
        remedy = 'Keys are a tuple of nouns in the singular, as in keys=("region",).'
        raise InputError(f"The lever {one.name} has the key '{key}', and the model has no set '{key}s'. {remedy}")
    return domains


def _where(one: Lever, keys: Sequence[Any], every: Sequence[Any], label: Callable[[Any], str]) -> str:
    """Keys in few words: by as few of their parts as pick the same elements."""
    if len(keys) == len(every):
        return "" if every[0] is None else " for every product" if one.keys == ("product",) else " everywhere"
    size = len(keys[0]) if isinstance(keys[0], tuple) and len(keys) > 1 else 0
    for places in (places for count in range(1, size) for places in combinations(range(size), count)):
        part = itemgetter(*places)
        names = dict.fromkeys(map(part, keys))
        if len(keys) == sum(part(key) in names for key in every):
            nouns = part(one.keys) if len(one.keys) == size else ""
            return f" {PREPOSITIONS.get(nouns, 'for')} {some(map(label, names))}"
    return f" for {some(map(label, keys))}"
