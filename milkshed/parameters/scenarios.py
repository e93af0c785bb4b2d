"""Scenario files: the settings of `--set`, as TOML."""

import json
import re
import tomllib
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from milkshed.common.names import fold, match, suggest
from milkshed.errors import InputError
from milkshed.parameters.settings import Layer
from milkshed.tables.delimited import decode

MOST_BYTES = 2_000_000


def flatten(settings: Mapping[str, Any], prefix: str = "") -> list[tuple[str, Any]]:
    """Nested tables as dotted names, so that `{"zeta": {"Cheese": 0.4}}` is `zeta.Cheese`."""
    flat = []
    for name, value in settings.items():
        if isinstance(value, Mapping):
            flat += flatten(value, f"{prefix}{name}.")
        else:
            flat.append((f"{prefix}{name}", value))
    return flat


def named_scenarios(folder: Path | None) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob("*.toml"))} if folder else {}


def suits(path: Path, parameters: Iterable[str]) -> bool:
    """Whether a runner has all that the scenario sets. A model's runners share one folder of scenarios."""
    known = {"description", *map(fold, parameters)}
    return all(fold(name.partition(".")[0]) in known for name, _ in flatten(_parse(path)))


def description(path: Path) -> str:
    return str(_parse(path).get("description", ""))


def read_scenario(path: Path, folder: Path | None = None) -> Layer:
    """`path` is a file, or the name of one that ships in `folder`."""
    path = path.expanduser()
    if not path.is_file():
        named = named_scenarios(folder)
        name = match(path.name.removesuffix(".toml"), named) if path.parent == Path() else None
        if name is None:
            hint = f" Nor is it a built-in scenario. {suggest(path.stem, named)}" if named else ""
            raise InputError(f"{path}: there is no such scenario file. Check the path.{hint}")
        path = named[name]
    settings = [(name, value) for name, value in flatten(_parse(path)) if fold(name) != "description"]
    if not settings:
        raise InputError(f"{path.name}: it sets nothing. Write one NAME = VALUE a line; --help lists the names.")
    spellings: dict[str, str] = {}
    for name, _ in settings:
        if fold(name) in spellings:
            raise InputError(f"{path.name}: {name} is set twice (also as {spellings[fold(name)]}). Keep one.")
        spellings[fold(name)] = name
    return Layer(path.name, settings, path)


def scenario_text(about: str, settings: Mapping[str, float]) -> str:
    """A scenario file that `read_scenario` reads back exactly. JSON's strings and numbers are also TOML's."""
    quoted = partial(json.dumps, ensure_ascii=False)
    return "".join(
        f"{quoted(name)} = {quoted(value)}\n" for name, value in ({"description": about} | dict(settings)).items()
    )


def _parse(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"it is larger than the limit of {MOST_BYTES // 10**6} MB. Is it a scenario file?")
        text = decode(path.read_bytes(), path.name)
    except InputError as error:
        remedy = re.sub(r"Save it as .*", "Save it as plain UTF-8 text.", str(error))
        raise InputError(f"{path.name}: {remedy}") from None
    except OSError as error:
        raise InputError(f"{path}: it cannot be read ({error.strerror}). Check its permissions.") from None
    lines = text.replace("\u00a0", " ").splitlines()
    try:
        return tomllib.loads("\n".join(map(_with_quoted_name, lines)) + "\n")
    except RecursionError:
        raise InputError(f"{path.name}: its brackets nest too deeply. Write one NAME = VALUE a line.") from None
    except ValueError as error:
        place = re.search(r"line (\d+)", str(error))
        row = int(place[1]) if place else len(lines)
        line = lines[min(row, len(lines)) - 1].strip()
        raise InputError(f"{path.name}, line {row}: cannot read `{line[:80]}`. {_remedy(line, str(error))}") from None


def _with_quoted_name(line: str) -> str:
    """Let a line be written as for `--set`. Plain TOML refuses spaces in a name, and `x = 0` beside `x.Florida = 1`."""
    bare = re.fullmatch(r"""\s*(\w(?:[^=#"'\[\]{}\\]|"[^"\\]*")*?)\s*(=.*)""", line)
    if bare is None:
        return line
    name = ".".join(part.strip() for part in bare[1].replace('"', "").split("."))
    return f'"{name}" {bare[2]}'


def _remedy(line: str, complaint: str) -> str:
    value = line.partition("=")[2].partition("#")[0].strip()
    if "overwrite" in complaint or "twice" in complaint:
        return "That name is set twice. Keep one."
    if re.search("[“”‘’]", line):
        return 'It has curly quotes. Use straight ones (").'
    if re.fullmatch(r"[-+]?\d+(,\d+)+(\.\d+)?", value):
        return "Write a number with a decimal point and no thousands separators, or put text in quotes."
    if re.fullmatch(r"[-+]?(\.\d+|\d+\.)", value):
        return "Put a digit on both sides of the decimal point, as in 0.5."
    if value.endswith("%"):
        return "Write a plain number, such as 0.25 for a share of 25%."
    if value and value[0] not in "\"'[{":
        return f'Write a plain number, or put text in quotes: "{value[:40]}".'
    return "Write one NAME = VALUE a line, with text in quotes."
