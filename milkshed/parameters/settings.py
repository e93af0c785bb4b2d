"""The parameter values of one run: defaults, then scenario files in order, then `--set`."""

import itertools
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from milkshed.common.names import fold, join_keys, match, some, suggest
from milkshed.errors import InputError
from milkshed.parameters.parameter import Parameter
from milkshed.tables import Problems

EVERY_KEY = "*"


@dataclass(frozen=True)
class Layer:
    """Settings from one place. Names are dotted, as in `zeta.Cheese`."""

    origin: str
    values: Sequence[tuple[str, Any]]
    path: Path | None = None  # the scenario file, if that is the place


@dataclass(frozen=True)
class _Assignment:
    where: str
    layer: int
    keys: tuple[str, ...]
    value: Any


class Settings:
    """Checks names and ranges at once, and keys when the runner supplies the data's names.

    A later layer wins. Within a layer the more specific setting wins, so `removed=0` with `removed.Florida=1`
    means the same in either order.
    """

    def __init__(self, parameters: Iterable[Parameter], layers: Iterable[Layer] = ()) -> None:
        self.parameters = {parameter.name: parameter for parameter in parameters}
        self.layers = list(layers)
        self.used: dict[str, Any] = {}  # every value handed out, for run.json
        self._read: set[str] = set()
        self._assignments: dict[str, list[_Assignment]] = {name: [] for name in self.parameters}
        problems = Problems()
        for rank, layer in enumerate(self.layers):
            for dotted, raw in layer.values:
                try:
                    self._assign(f"{layer.origin}, {dotted}", rank, dotted, raw)
                except ValueError as error:
                    problems.add(f"{layer.origin}, {dotted}", str(error))
        problems.raise_if_any()

    def _assign(self, where: str, rank: int, dotted: str, raw: Any) -> None:
        typed, *keys = (part.strip() for part in dotted.split("."))
        if (name := match(typed, self.parameters)) is None:
            raise ValueError(f"there is no parameter '{typed}'. {suggest(typed, self.parameters)}")
        parameter = self.parameters[name]
        if keys and not parameter.keys:
            raise ValueError(f"{name} is a single value. Write {name}=VALUE.")
        try:
            self._assignments[name].append(_Assignment(where, rank, tuple(keys), parameter.convert(raw)))
        except ValueError as error:
            raise ValueError(f"{name} {error}.") from None

    def overridden(self, values: Mapping[str, Any], origin: str) -> "Settings":
        """These settings with one more layer on top."""
        return Settings(self.parameters.values(), [*self.layers, Layer(origin, list(values.items()))])

    def is_set(self, name: str) -> bool:
        return bool(self._assignments[name])

    def get(self, name: str, default: Any = None) -> Any:
        """A single value. `default`, from the data say, replaces the parameter's own."""
        assignments = self._assignments[name]
        fallback = self.parameters[name].default if default is None else default
        self._read.add(name)
        self.used[name] = assignments[-1].value if assignments else fallback
        return self.used[name]

    def indexed(
        self,
        name: str,
        *domains: Iterable[str],
        default: Any = None,
        partial: bool = False,
        needed: Container[Any] | None = None,
    ) -> dict[Any, Any]:
        """Values for every key (one domain) or tuple of keys (several).

        Trailing keys may be left out and `*` stands for all, so `wedge.Florida` sets all of Florida's elements.
        `default` is one value or a mapping. With `partial`, elements that have no value are left out, not refused.
        `needed` limits the result to the elements that the model has.
        """
        names = [list(domain) for domain in domains]
        values = self._defaults(self.parameters[name].default if default is None else default, names)
        problems = Problems()
        resolved = []
        for assignment in self._assignments[name]:
            try:
                resolved.append((assignment, self._select(name, assignment.keys, names)))
            except ValueError as error:
                problems.add(assignment.where, str(error))
        problems.raise_if_any()
        resolved.sort(key=lambda item: (item[0].layer, sum(key != EVERY_KEY for key in item[0].keys)))
        for assignment, selection in resolved:
            values.update(dict.fromkeys(itertools.product(*selection), assignment.value))
        if needed is not None:
            values = {key: value for key, value in values.items() if (key if len(key) > 1 else key[0]) in needed}
        if not partial and (missing := [f"{name}.{join_keys(key)}" for key, value in values.items() if value is None]):
            raise InputError(
                f"There is no default for {some(missing)} ({self.parameters[name].meaning}). "
                f"Give each a value, as in --set {missing[0]}=VALUE."
            )
        values = {key: value for key, value in values.items() if value is not None}
        self._read.add(name)
        if len(names) > 1 and len(values) > 100:  # a matrix of settings is recorded as it was given
            self.used |= {".".join([name, *given.keys]): given.value for given, _ in resolved}
        else:
            self.used |= {f"{name}.{join_keys(key)}": value for key, value in values.items()}
        return {key if len(names) > 1 else key[0]: value for key, value in values.items()}

    def unused(self) -> list[str]:
        """Parameters that the user set but the run never looked at."""
        return [name for name, assignments in self._assignments.items() if assignments and name not in self._read]

    @staticmethod
    def _defaults(default: Any, names: list[list[str]]) -> dict[tuple[str, ...], Any]:
        elements = itertools.product(*names)
        if not hasattr(default, "items"):
            return dict.fromkeys(elements, default)
        known = {fold(join_keys(key)): value for key, value in default.items()}
        return {key: known.get(fold(join_keys(key))) for key in elements}

    def _select(self, name: str, parts: tuple[str, ...], names: list[list[str]]) -> list[list[str]]:
        """The names that dotted keys pick from each domain. A name may itself hold dots, so the longest match wins."""
        parameter = self.parameters[name]
        selection = []
        for noun, domain in zip(parameter.keys, names, strict=True):
            if not parts or parts[0] == EVERY_KEY:
                selection.append(domain)
                parts = parts[1:]
                continue
            spelled = {str(member): member for member in domain}  # a member may be a number, such as a period
            for length in range(len(parts), 0, -1):
                typed = ".".join(parts[:length])
                meant = parameter.aliases.get(match(typed, parameter.aliases) or "", typed)
                if (key := match(typed, spelled) or match(meant, spelled) or _without_dots(typed, spelled)) is not None:
                    break
            else:
                remedy = _out_of_place(parameter, parts[0], names, len(selection)) or suggest(parts[0], spelled)
                raise ValueError(f"there is no {noun} '{parts[0]}'. {remedy}")
            selection.append([spelled[key]])
            parts = parts[length:]
        if parts:
            raise ValueError(f"too many keys. Write {parameter.usage}=VALUE.")
        return selection


def _out_of_place(parameter: Parameter, typed: str, names: list[list[str]], place: int) -> str:
    """The spelling of a key that belongs further right, as in `demand.Cheese` for `demand.*.Cheese`."""
    meant = parameter.aliases.get(match(typed, parameter.aliases) or "", typed)
    for later in range(place + 1, len(names)):
        if key := match(meant, map(str, names[later])):
            spelling = ".".join([parameter.name, *[EVERY_KEY] * later, key])
            return f"The keys are {parameter.usage}, and {EVERY_KEY} stands for all, as in '{spelling}'."
    return ""


def _without_dots(typed: str, names: Iterable[str]) -> str | None:
    """So that `St Lucia` finds St. Lucia. A number keeps its point."""
    return next((name for name in names if fold(re.sub(r"(?<!\d)\.", "", name)) == fold(typed)), None)
