"""The flags that all runners share, and each runner's --help."""

import argparse
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from milkshed.errors import InputError
from milkshed.parameters import number_or_text
from milkshed.parameters.scenarios import description
from milkshed.running.procedure import Flag, Procedure
from milkshed.solving.catalogue import ROUTES
from milkshed.solving.forms import FORMS


def parse(experiment: Procedure, arguments: Sequence[str] | None) -> argparse.Namespace:
    arguments = sys.argv[1:] if arguments is None else arguments
    parser = argparse.ArgumentParser(
        prog=f"milkshed {experiment.name.replace('_', '-')}",
        usage="%(prog)s [options]",
        description=experiment.description.replace("%(", "%%("),
        epilog=_parameters_and_scenarios(experiment) if {"-h", "--help"} & set(arguments) else None,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # an abbreviation that works today would break when a flag is added
    )
    for flag in experiment.flags:
        _add_own(parser, flag)
    repeated: dict[str, Any] = {"action": "append", "default": []}

    add = parser.add_argument_group("input and output").add_argument
    add("--data", metavar="PATH", type=_path, help="a folder of tables, a workbook or a GDX file (default: built in)")
    add("--trust-data", action="store_true", help="the figures are meant, though their size suggests a slip of units")
    add("--set", metavar="NAME=VALUE", help="change a parameter, or one element as NAME.KEY=VALUE", **repeated)
    add("--scenario", metavar="FILE", help="settings as TOML, or a built-in scenario; later ones win", **repeated)
    add("--out", metavar="DIR", type=_path, help="write results.csv and run.json")
    add("--report", action="store_true", help="with --out: also report.html, results.xlsx and the figures")
    add("--gdx", action="store_true", help="with --out: also results.gdx, for GAMS (needs the extra `gams`)")

    add = parser.add_argument_group("solving").add_argument
    add("--solver", metavar="NAME", help=f"{', '.join(ROUTES)} or a Pyomo solver (default: ipopt, or newton if large)")
    add("--solver-option", metavar="NAME=VALUE", help="pass an option to the solver", **repeated)
    add("--solver-log", action="store_true", help="show the solver's own log")
    add("--form", choices=list(FORMS), help="pose complementarity to an NLP solver this way only")

    add = parser.add_argument_group("after editing an equation").add_argument
    add("--check", action="store_true", help="is it square, does the benchmark hold, and do the books balance?")
    add("--listing", action="store_true", help="list each variable's level beside its margin")
    add("--export", metavar="FILE", type=_path, help="write the model as FILE.nl or FILE.tex, and stop")
    add(
        "--at",
        metavar="LABEL",
        help="the solve that those three look at (default: first for --check, else counterfactual)",
    )

    add = parser.add_argument_group("many runs").add_argument
    add(
        "--compare",
        metavar="SCENARIO",
        nargs="+",
        action="extend",
        default=[],
        help="run these, and set them side by side",
    )
    add(
        "--sweep", metavar="NAME=VALUES", help="run for each of 0,0.5,1 or FROM:TO:COUNT; repeat for a grid", **repeated
    )
    add("--show", metavar="VARIABLE.INDEX", help="a result to tabulate in a sweep or a comparison", **repeated)
    add("--workers", metavar="N", type=int, help="processes to use (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run the draws on this Dask cluster")
    return parser.parse_args(arguments)


def assignments(flag: str, given: Sequence[str]) -> list[tuple[str, str]]:
    pairs = []
    for item in given:
        name, equals, value = item.partition("=")
        if not (equals and name.strip()):
            raise InputError(f"{flag} {item}: write NAME=VALUE, with no spaces. --help lists the names.")
        pairs.append((name.strip(), value.strip()))
    return pairs


def solver_options(given: Sequence[str]) -> dict[str, Any]:
    return {name: number_or_text(value) for name, value in assignments("--solver-option", given)}


def _path(text: str) -> Path:
    if not text.strip():  # an unset shell variable would otherwise mean the current folder
        raise argparse.ArgumentTypeError("the path is empty")
    return Path(text).expanduser()


def _add_own(parser: argparse.ArgumentParser, flag: Flag) -> None:
    details: dict[str, Any] = {"action": "store_true"}
    if flag.kind is not bool:
        details = {"type": _path if flag.kind is Path else flag.kind, "nargs": "*" if flag.many else None}
        details["metavar"] = "{" + ",".join(flag.choices) + "}" if flag.choices else None
    default = "" if flag.default is None else f" (default: {flag.default})"
    parser.add_argument(f"--{flag.name.replace('_', '-')}", help=(flag.help + default).replace("%", "%%"), **details)


def _parameters_and_scenarios(experiment: Procedure) -> str:
    def entry(name: str, words: str) -> list[str]:
        return [f"  {name}", textwrap.fill(words, 100, initial_indent=" " * 6, subsequent_indent=" " * 6)]

    lines = ["parameters, for --set and scenario files:"] if experiment.parameters else []
    for parameter in experiment.parameters:
        words = f"{parameter.described}. Default: {parameter.shown_default}. Range: {parameter.range}."
        lines += entry(parameter.usage, words)
    if scenarios := experiment.scenarios:
        lines += ["", "built-in scenarios:"]
        for name, path in scenarios.items():
            lines += entry(name, description(path))
    return "\n".join(lines).replace("%(", "%%(")
