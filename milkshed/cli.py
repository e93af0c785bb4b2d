"""The `milkshed` command. Every script in runners/ is a subcommand, so a new one needs no entry here."""

import argparse
import ast
import sys
from collections.abc import Callable, Sequence
from importlib import metadata
from pathlib import Path

from milkshed.command import BAD_INPUT, SOLVED, exit_status
from milkshed.common.discovery import data_sets, folder_of, runner, runner_names
from milkshed.common.names import match, suggest
from milkshed.common.staging import cannot_write, write_text
from milkshed.errors import InputError
from milkshed.solving.catalogue import ROUTES


def main(arguments: Sequence[str] | None = None) -> int:
    typed, *rest = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    if typed in ("--help", "-h", "help"):
        print(_overview())
        return SOLVED
    if typed == "--version":
        print(f"milkshed {metadata.version('milkshed')}")
        return SOLVED
    known = [name.replace("_", "-") for name in (*runner_names(), *TOOLS)]
    if (name := match(typed, known)) is None:
        print(f"Error: there is no command '{typed}'. {suggest(typed, known)}", file=sys.stderr)
        return BAD_INPUT
    if tool := TOOLS.get(name):
        parser = argparse.ArgumentParser(f"milkshed {name}", description=tool.__doc__, allow_abbrev=False)
        return exit_status(lambda: tool(parser, rest) or SOLVED)
    return runner(name).main(rest)


def _solvers(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    """List the solvers that are installed, and how to get the rest."""
    parser.parse_args(arguments)
    for name, route in ROUTES.items():
        version = route.version()
        state = f"installed: {version}" if version else f"not installed. To get it: {route.how_to_get}"
        print(f"{name:<11}{route.what}\n{'':<11}{state}")
    print("Any other name goes to Pyomo's SolverFactory, and must be an NLP solver.")


def _template(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    """Copy a built-in data set to a folder, a workbook or a GDX file, as a start for your own."""
    from milkshed.tables import write_template

    parser.add_argument("name", nargs="?", help="the data set, or a runner that reads it; leave out to list them")
    parser.add_argument("destination", nargs="?", type=Path, help="a new folder, or a new file ending in .xlsx or .gdx")
    given = parser.parse_args(arguments)
    sets = data_sets()
    if given.name is None:
        width = max(map(len, sets)) + 2
        print("\n".join(f"{name:<{width}}{dataset.description}" for name, dataset in sets.items()))
        return
    dataset = None
    if name := match(given.name, sets):
        dataset = sets[name]
    elif name := match(given.name, runner_names()):
        dataset = runner(name).dataset
    if dataset is None:
        raise InputError(f"There is no data set '{given.name}'. {suggest(given.name, sets)}")
    if given.destination is None:
        raise InputError(f"Say where to put it, as in: milkshed template {given.name} my_data")
    write_template(dataset, given.destination)
    print(f"Wrote {given.destination}. Edit it, and run with --data {given.destination}")


def _equations(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    """Write each model's equations as a Markdown page, from its source."""
    from milkshed.export.pages import equation_pages

    _write_pages(equation_pages, parser, arguments)


def _parameters(parser: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    """Write each model's parameters as a Markdown page, from their declarations."""
    from milkshed.export.parameter_pages import parameter_pages

    _write_pages(parameter_pages, parser, arguments)


def _write_pages(pages: Callable[[], dict[str, str]], parser: argparse.ArgumentParser, given: Sequence[str]) -> None:
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args(given).folder
    written = pages()
    for path in (folder / f"{name}.md" for name in written):
        if path.is_file() and b"\nGenerated from " not in path.read_bytes()[:200]:
            raise cannot_write(path, "it is not a generated page. Choose another folder")
    for name, page in written.items():
        write_text(folder / f"{name}.md", page)
        print(f"Wrote {folder / name}.md")


TOOLS: dict[str, Callable[[argparse.ArgumentParser, Sequence[str]], None]] = {
    "solvers": _solvers,
    "template": _template,
    "equations": _equations,
    "parameters": _parameters,
}


def _overview() -> str:
    folder = folder_of("runners")
    lines = ["usage: milkshed COMMAND [options]", "", "experiments:"]
    for name in runner_names():  # read rather than imported, which would load every model
        summary = ast.get_docstring(ast.parse((folder / f"{name}.py").read_bytes())) or ""
        lines.append(f"  {name.replace('_', '-'):<24}{summary.partition(chr(10))[0]}")
    lines += ["", "tools:", *(f"  {name:<24}{tool.__doc__}" for name, tool in TOOLS.items())]
    return "\n".join([*lines, "", "`milkshed COMMAND --help` lists a command's options and parameters."])
