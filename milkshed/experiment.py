"""An experiment is one function. The decorator makes it both a command and a function for notebooks."""

from collections.abc import Callable, Sequence
from typing import Any

from milkshed.results import Result
from milkshed.running.procedure import Flag, Procedure
from milkshed.tables import DataSet

__all__ = ["Experiment", "Flag", "experiment"]


class Experiment(Procedure):
    def main(self, arguments: Sequence[str] | None = None) -> int:
        """Run as a command, and return the exit status."""
        from milkshed.command import run_command

        return run_command(self, arguments)


def experiment(dataset: DataSet | None, **details: Any) -> Callable[[Callable[..., Result]], Experiment]:
    """Decorate `def run(job, *flags) -> Result`. Its docstring is the help text, and its first line the title."""
    return lambda body: Experiment(body, dataset, **details)
