"""A lever is a parameter that is also a mutable `Param` of a model, under the same name. It is declared once."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from milkshed.algebra import Model, lever
from milkshed.common.names import join_keys, some
from milkshed.errors import InputError
from milkshed.parameters.parameter import Parameter
from milkshed.parameters.settings import Settings

TRIAL_STEP = 0.02


@dataclass(frozen=True)
class Lever(Parameter):
    """Each key names a set of the model: `region` is `m.regions`, unless the model passes other `sets`."""

    _: KW_ONLY
    over: str = ""  # the model's set of tuples, if the `Param` exists for only some combinations of the keys
    baseline: float | None = None  # its value before any shock, if that is not the default

    @property
    def at_rest(self) -> Any:
        return self.default if self.baseline is None else self.baseline


Sets = Mapping[str, Any]  # for a key such as "origin", the set that it runs over


def declare_levers(m: Model, levers: Iterable[Lever], sets: Sets | None = None) -> None:
    """Give the model a mutable `Param` for each lever, at rest. One whose values differ by key must then be set."""
    for one in levers:
        index = [m.component(one.over)] if one.over else _domains(m, one, sets)
        value = None if isinstance(one.at_rest, Mapping) else one.at_rest
        m.add_component(one.name, lever(*index, value=value, doc=one.described[0].upper() + one.described[1:]))


def set_levers(m: Model, levers: Iterable[Lever], settings: Settings, sets: Sets | None = None) -> None:
    """Give each `Param` the user's values, or the default. An element that has neither is left as it is."""
    for one in levers:
        symbol = m.component(one.name)
        if one.keys:
            domains, needed = _domains(m, one, sets), symbol.index_set()
            symbol.store_values(settings.indexed(one.name, *domains, needed=needed, partial=one.default is None))
        elif (value := settings.get(one.name)) is not None:
            symbol.store_values(value)


def moved(m: Model, one: Lever) -> dict[Any, float]:
    """The elements of a lever that are not at rest."""
    values = m.component(one.name).extract_values()
    rest = one.at_rest
    return {key: x for key, x in values.items() if x != (rest.get(key) if isinstance(rest, Mapping) else rest)}


def describe_levers(m: Model, levers: Iterable[Lever]) -> list[str]:
    """A phrase for each lever that has moved, as in `subsidy to farms: 1 $/cwt in Florida`."""
    phrases = []
    for one in levers:
        by_value: dict[float, list[Any]] = {}
        for key, value in moved(m, one).items():
            by_value.setdefault(value, []).append(key)
        every = list(m.component(one.name).index_set())
        parts = [f"{value:.6g} {one.unit}".strip() + _where(keys, every) for value, keys in by_value.items()]
        if parts:
            phrases.append(f"{one.meaning.partition(';')[0]}: {some(parts, 4)}")
    return phrases


def trial_shock(m: Model, levers: Iterable[Lever]) -> None:
    """Move every element a little from where it is, each by a different step, so that no slip can hide."""
    count = 0
    for one in levers:
        for element in m.component(one.name).values():
            count += 1
            if (now := element(exception=False)) is None:
                continue
            step = TRIAL_STEP * (0.5 + count * 0.618 % 1) * (abs(now) or 1)
            element.set_value(next((x for x in (now + step, now - step) if one.admits(x)), now))


def _domains(m: Model, one: Lever, sets: Sets | None) -> list[Any]:
    domains = [(sets or {}).get(key, m.component(f"{key}s")) for key in one.keys]
    for key in (key for key, domain in zip(one.keys, domains, strict=True) if domain is None):
        raise InputError(f"The lever {one.name} has the key '{key}', and the model has no set '{key}s'.")
    return domains


def _where(keys: Sequence[Any], every: Sequence[Any]) -> str:
    """Keys in few words: by one of their parts alone, if that picks the same elements."""
    if len(keys) == len(every):
        return "" if len(every) == 1 and every[0] is None else " everywhere"
    if isinstance(keys[0], tuple):
        for at in range(len(keys[0])):
            names = dict.fromkeys(key[at] for key in keys)
            if len(keys) == sum(key[at] in names for key in every):
                return f" for {some(names)}"
    return f" for {some(map(join_keys, keys))}"
