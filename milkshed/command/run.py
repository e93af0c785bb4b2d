"""A runner as a command: run it, print its tables, write its files, and turn failures into exit statuses."""

import contextlib
import logging
import os
import sys
import traceback
import warnings
from argparse import Namespace
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from milkshed.command.arguments import assignments, parse, solver_options
from milkshed.command.inspection import Finished, Inspection
from milkshed.common import startup
from milkshed.common.discovery import folder_of
from milkshed.errors import InputError, SolveError
from milkshed.output import files, text
from milkshed.parameters.settings import Layer
from milkshed.running.procedure import Procedure
from milkshed.sweeps.pool import Pool

SOLVED, NO_EQUILIBRIUM, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def run_command(experiment: Procedure, arguments: Sequence[str] | None) -> int:
    return exit_status(lambda: _run(experiment, parse(experiment, arguments)))


def exit_status(work: Callable[[], int]) -> int:
    """Run a command, and give a plain message for every failure that a user can mend."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a file gets UTF-8; a terminal may lack a letter of a region's name
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(logging.Formatter("Warning: %(message)s"))
    logger = logging.getLogger("milkshed")
    logger.addHandler(handler)
    try:
        startup.end()
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: logger.warning("%s", message)
            status = work()
        sys.stdout.flush()
        return status
    except (InputError, SolveError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else NO_EQUILIBRIUM
    except KeyboardInterrupt as interrupt:
        print(f"\nInterrupted. {interrupt}", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return SOLVED
    except Exception as error:
        if (place := _place_in_a_model(error)) is None:
            raise
        print(f"Error: {place}\n{type(error).__name__}: {error}\nIf you edited this, check the edit.", file=sys.stderr)
        return BAD_INPUT
    finally:
        logger.removeHandler(handler)


def _place_in_a_model(error: Exception) -> str | None:
    """The line of a model file that failed, since a slip in an edited equation lies deep in Pyomo's traceback."""
    folder = folder_of("models")
    core = Path(__file__).parent.parent
    ours = (folder, core / "solving", core / "output")
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if set(ours) & set(Path(frame.filename).parents)
    ]
    if not frames or folder not in Path(frames[-1].filename).parents or sys.flags.dev_mode:
        return None
    return f"{frames[-1].filename}, line {frames[-1].lineno}, in {frames[-1].name}:\n  {frames[-1].line}"


def _run(experiment: Procedure, given: Namespace) -> int:
    if (given.report or given.gdx) and given.out is None:
        raise InputError(f"--{'report' if given.report else 'gdx'} needs a folder to write to. Add --out DIR.")
    if given.out is not None:
        files.check_destination(given.out, given.data, given.report, given.gdx)
    layers = [*experiment.scenario_layers(given.scenario), Layer("--set", assignments("--set", given.set))]
    options = solver_options(given.solver_option)
    job = experiment.prepare(given.data, layers, given.solver, options=options, form=given.form, log=given.solver_log)
    job.pool = Pool(given.workers, given.scheduler, given.out)
    job.data.trusted = given.trust_data
    flags = {flag.name: getattr(given, flag.name) for flag in experiment.flags}
    audit = experiment.audit and partial(experiment.audit, job.detached(), **experiment.chosen(flags))
    inspection = Inspection(experiment, audit, given.check, given.listing, given.export, given.at)
    if inspection.is_wanted and (given.sweep or given.compare):
        raise InputError("--check, --listing and --export look at one solve. Leave out --sweep and --compare.")
    job.before_solve, job.after_solve = inspection.before_solve, inspection.after_solve
    job.is_watched = inspection.is_wanted
    try:
        with contextlib.redirect_stdout(sys.stderr):  # Pyomo logs to standard output, which is for the tables
            result = experiment.perform(
                job, flags, dict(assignments("--sweep", given.sweep)), given.show, given.compare
            )
    except Finished as finished:
        print(finished.text)
        return SOLVED if finished.passed else NO_EQUILIBRIUM
    listings = inspection.listings()
    written = files.write(result, given.out, given.report, given.gdx) if given.out is not None else []
    job.pool.forget_finished()
    print(text.render(result), *listings, sep="\n\n")
    if written:
        print(f"Wrote {len(written)} files to {given.out}", file=sys.stderr)
    return NO_EQUILIBRIUM if result.failed else SOLVED
